//! Holds README.md and docs/*.md to what the programs do.
//!
//! Each page has a scratch directory with copies of `examples/` and `bench/workloads/`, and has
//! `atrc` and `atrvm` on its PATH. Its code blocks are taken in order:
//!
//! | Fence | Meaning |
//! |---|---|
//! | `console` | Each `$ command` is run by `sh`, and must print the lines after it, on standard output and error together. A `\` continues a command, and `$?` is the status of the one before. A line of `...` matches any lines, and `...` within a line any text. One that needs Python is skipped aloud where there is none. |
//! | `atr` | Must compile. |
//! | `LANGUAGE file=NAME` | Is saved as `NAME`, for later commands. |
//! | `LANGUAGE from=PATH` | Must be a part of that file, word for word. |
//! | `sh` | Is not run, so it may not hold a command of ours. |
//!
//! A relative link must lead to a file, and to a heading if it names one.
//! `PAGE=tutorial cargo test --test docs` checks only the pages with that in their name.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use similar::TextDiff;

use common::{Scratch, skips_for_python};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const ELLIPSIS: &str = "...";

/// A line of a page, and what is wrong there.
type Fault = (usize, String);

struct Block {
    line: usize,
    fence: String,
    text: String,
}

#[derive(Default)]
struct Page {
    blocks: Vec<Block>,
    links: Vec<(usize, String)>,
    anchors: Vec<String>,
}

impl Page {
    fn parse(markdown: &str) -> Page {
        let mut page = Page::default();
        let mut text = String::new();
        let mut fence = String::new();
        for (event, range) in Parser::new_ext(markdown, Options::ENABLE_TABLES).into_offset_iter() {
            let line = || 1 + markdown[..range.start].matches('\n').count();
            match event {
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::Start(Tag::CodeBlock(kind)) => {
                    text.clear();
                    fence = match kind {
                        CodeBlockKind::Fenced(fence) => fence.to_string(),
                        CodeBlockKind::Indented => String::new(),
                    };
                }
                Event::Text(more) | Event::Code(more) => text.push_str(&more),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                Event::End(TagEnd::CodeBlock) => page.blocks.push(Block {
                    line: line(),
                    fence: fence.clone(),
                    text: text.clone(),
                }),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push((line(), dest_url.to_string()))
                }
                _ => {}
            }
        }
        page
    }
}

/// The name by which a link reaches a heading, as GitHub makes it.
fn anchor(heading: &str) -> String {
    let kept = |c: &char| c.is_alphanumeric() || matches!(c, '-' | '_');
    heading.to_lowercase().replace(' ', "-").chars().filter(kept).collect()
}

fn check_link(page: &Path, link: &str) -> Result<(), String> {
    if link.contains(':') {
        return Ok(());
    }
    let (file, heading) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.parent().unwrap().join(file) };
    if !target.exists() {
        return Err(format!("the link {link} leads to no file"));
    }
    let anchors = || Page::parse(&fs::read_to_string(&target).unwrap()).anchors;
    if !heading.is_empty() && !anchors().iter().any(|anchor| anchor == heading) {
        return Err(format!("the link {link} leads to no heading"));
    }
    Ok(())
}

/// Where a page's commands run.
struct Shell {
    scratch: Scratch,
    last_status: i32,
}

impl Shell {
    fn new() -> Shell {
        let scratch = Scratch::new();
        scratch.copy("examples").copy("bench/workloads");
        Shell { scratch, last_status: 0 }
    }

    fn run(&mut self, command: &str) -> String {
        let line = format!("exec 2>&1; (exit {}); {command}", self.last_status);
        let finished = self.scratch.shell(&line);
        self.last_status = finished.status.unwrap_or(1);
        finished.stdout + &finished.stderr
    }

    fn check_block(&mut self, block: &Block) -> Vec<Fault> {
        let (language, option) = block.fence.split_once(' ').unwrap_or((&block.fence, ""));
        let is_ours = |line: &str| line.starts_with("atrc ") || line.starts_with("atrvm ");
        let fault = match (language, option.split_once('=')) {
            (_, Some(("file", name))) => {
                self.scratch.write(name, &block.text);
                None
            }
            (_, Some(("from", path))) => {
                let whole = fs::read_to_string(Path::new(ROOT).join(path)).unwrap_or_default();
                (!whole.contains(&block.text)).then(|| format!("this is not a part of {path}"))
            }
            _ if !option.is_empty() => Some(format!("`{option}` means nothing on a fence")),
            ("", _) => Some("this block names no language; plain text is `text`".to_owned()),
            ("sh", _) if block.text.lines().any(is_ours) => {
                Some("`sh` blocks are not run; use `console`".to_owned())
            }
            ("atr", _) => {
                self.scratch.write("block.atr", &block.text);
                let output = self.run("atrc check block.atr");
                (self.last_status != 0).then(|| format!("this does not compile\n{output}"))
            }
            ("console", _) => return self.check_session(block),
            _ => None,
        };
        fault.map(|fault| (block.line, fault)).into_iter().collect()
    }

    fn check_session(&mut self, block: &Block) -> Vec<Fault> {
        let mut faults = Vec::new();
        let mut lines = (block.line + 1..).zip(block.text.lines()).peekable();
        while let Some((line, text)) = lines.next() {
            let Some(mut command) = text.strip_prefix("$ ").map(str::to_owned) else {
                return vec![(line, "a `console` block starts with `$ command`".to_owned())];
            };
            while let Some((_, more)) = lines.next_if(|_| command.ends_with('\\')) {
                command = format!("{command}\n{more}");
            }
            let mut expected = String::new();
            while let Some((_, text)) = lines.next_if(|(_, text)| !text.starts_with("$ ")) {
                expected = expected + text + "\n";
            }
            if skips_for_python(&command) {
                continue;
            }
            let printed = self.run(&command);
            if !lines_match(&trimmed_lines(&expected), &trimmed_lines(&printed)) {
                faults.push((line, format!("$ {command}\n{}", difference(&expected, &printed))));
            }
        }
        faults
    }
}

/// A reader sees no space at the end of a line, and no empty line at the end of an output.
fn trimmed_lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn lines_match(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        ([], _) => printed.is_empty(),
        ([first, rest @ ..], _) if first.trim() == ELLIPSIS => {
            (0..=printed.len()).any(|skipped| lines_match(rest, &printed[skipped..]))
        }
        ([first, rest @ ..], [line, later @ ..]) => {
            line_matches(first, line) && lines_match(rest, later)
        }
        (_, []) => false,
    }
}

fn line_matches(expected: &str, printed: &str) -> bool {
    let Some((start, rest)) = expected.split_once(ELLIPSIS) else { return expected == printed };
    printed.strip_prefix(start).is_some_and(|printed| {
        (0..=printed.len()).filter_map(|at| printed.get(at..)).any(|end| line_matches(rest, end))
    })
}

/// A printed line that matches a line of the page is shown as that line, and so as no difference.
fn difference(expected: &str, printed: &str) -> String {
    let patterns = || expected.lines().filter(|line| line.trim() != ELLIPSIS);
    let as_on_page = |line| patterns().find(|pattern| line_matches(pattern, line)).unwrap_or(line);
    let printed: String = printed.lines().flat_map(|line| [as_on_page(line), "\n"]).collect();
    TextDiff::from_lines(expected, &printed).unified_diff().header("page", "printed").to_string()
}

fn faults(path: &Path, markdown: &str) -> Vec<Fault> {
    let page = Page::parse(markdown);
    let mut shell = Shell::new();
    let in_blocks = page.blocks.iter().flat_map(|block| shell.check_block(block));
    let in_links =
        page.links.iter().filter_map(|(line, link)| Some((*line, check_link(path, link).err()?)));
    in_blocks.chain(in_links).collect()
}

fn pages() -> Vec<PathBuf> {
    let wanted = env::var("PAGE").unwrap_or_default();
    let directories = [PathBuf::from(ROOT), Path::new(ROOT).join("docs")];
    let entries = directories.iter().flat_map(fs::read_dir).flatten().map(Result::unwrap);
    let mut pages: Vec<_> = entries
        .filter(|entry| entry.file_name().to_string_lossy().contains(&wanted))
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .collect();
    pages.sort();
    pages
}

#[test]
fn every_page_is_true() {
    let report = |path: PathBuf| -> Vec<String> {
        let name = path.strip_prefix(ROOT).unwrap().display();
        let faults = faults(&path, &fs::read_to_string(&path).unwrap());
        faults.into_iter().map(|(line, fault)| format!("{name}:{line}: {fault}")).collect()
    };
    let checks: Vec<_> =
        pages().into_iter().map(|page| thread::spawn(move || report(page))).collect();
    let reports: Vec<_> = checks.into_iter().flat_map(|check| check.join().unwrap()).collect();
    assert!(reports.is_empty(), "\n{}", reports.join("\n\n"));
}

#[test]
fn each_false_claim_is_found_on_its_line() {
    let markdown = r#"[here](Cargo.toml) [elsewhere](https://example.org)
[wrong](nowhere.md)
```atr file=one.atr
val main = 1
```
```console
$ atrvm run one.atr \
    --as number
1
c... 1
$ atrvm run one.atr --fuel 0
...
$ echo $?
3
$ echo wrong
...
right
```
```atr
val wrong = nowhere
```
```toml from=Cargo.toml
wrong = true
```
```sh
atrc check wrong.atr
```
"#;
    let faults = faults(&Path::new(ROOT).join("page.md"), markdown);
    assert_eq!(faults.iter().map(|(line, _)| *line).collect::<Vec<_>>(), [15, 19, 22, 25, 2]);
    assert!(faults[0].1.contains("-right\n+wrong"), "{}", faults[0].1);
}
