//! The library's two listings: `atrc library`, and the tables of docs/library.md.

use std::fmt::Write;
use std::{env, fs};

use atr_compiler::bound::Analysis;
use atr_stdlib::{library, sections, source, synopsis};

use crate::common::{Scratch, repository};

const MARKER: &str =
    "<!-- The rest is generated from stdlib/atr: UPDATE_DOCS=1 cargo test --test library -->\n";

fn tables() -> String {
    let mut analysis = Analysis::new(library());
    let mut tables = String::new();
    for section in sections() {
        writeln!(tables, "\n## {}\n", section.title).unwrap();
        tables += "| Call | Shape | Type | Degree | Gives |\n|---|---|---|---|---|\n";
        for id in section.definitions {
            let (call, ty) = (synopsis(id), &library().definition(id).ty);
            let degree = analysis.bound(id).unwrap().degree();
            let doc = source(id).doc.split_whitespace().collect::<Vec<_>>().join(" ");
            let doc = doc.replace('|', "\\|");
            let shape = atr_compiler::library_signature(&library().definition(id).name).unwrap();
            writeln!(tables, "| `{call}` | `{shape}` | `{ty}` | {degree} | {doc} |").unwrap();
        }
    }
    tables
}

#[test]
fn the_page_is_made_from_the_source() {
    let path = repository("docs/library.md");
    let page = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (introduction, found) = page.split_once(MARKER).unwrap();
    if env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(path, [introduction, MARKER, &tables()].concat()).unwrap();
    }
    let difference = similar::TextDiff::from_lines(found, &tables()).unified_diff().to_string();
    assert!(difference.is_empty(), "docs/library.md is stale\n{difference}{MARKER}");
}

#[test]
fn the_command_lists_what_is_public_and_nothing_else() {
    let scratch = Scratch::new();
    let listing = scratch.atrc(["library"]).success();
    for (_, definition) in library().definitions() {
        let line = format!("\n{} : {}\n", definition.name, definition.ty);
        assert_eq!(listing.contains(&line), definition.visible, "{line}");
    }
    assert!(listing.contains("    mul m n  (degree 3 in bits)\n    m × n."), "{listing}");
    scratch.atrc(["library", "significant"]).fails(2, "`significant`");
    scratch.atrc(["library", "fodl"]).fails(2, "did you mean `fold`?");
}
