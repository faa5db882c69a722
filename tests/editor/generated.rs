//! The formatter on generated programs, which are spaced and commented at random.

use atr_compiler::{NoImports, SourceFile};
use atr_model::Case;
use fastrand::Rng;

use crate::fmt::formatted;

/// Programs with every form that the core lacks. Each expression is a number, so all of them type.
struct Sugared {
    rng: Rng,
    scope: Vec<String>,
}

impl Sugared {
    fn program(seed: u64) -> String {
        let mut generator = Sugared { rng: Rng::with_seed(seed), scope: Vec::new() };
        let template = "fun first [] = # | first ($ :: _) = @ val constant = # \
                        fun main ($, $ : num) [$] : num = @ | main _ _ = constant;";
        generator.filled(template, 3)
    }

    /// `$` binds a name, which the next `@` sees. `#` and `@` are expressions, and `?` an operand.
    fn filled(&mut self, template: &str, depth: u32) -> String {
        let (mut text, mut bound) = (String::new(), Vec::new());
        for c in template.chars() {
            text += &match c {
                '$' => {
                    let stem = self.rng.choice(["x", "a_rather_long_name_", "größe"]).unwrap();
                    bound.push(format!("{stem}{}", self.rng.u16(..)));
                    bound.last().unwrap().clone()
                }
                '@' => {
                    let outer = self.scope.len();
                    self.scope.append(&mut bound);
                    let expr = self.expr(depth);
                    self.scope.truncate(outer);
                    expr
                }
                '#' => self.expr(depth),
                '?' => self.operand(depth),
                _ => c.into(),
            };
        }
        text
    }

    fn expr(&mut self, depth: u32) -> String {
        let templates = [
            "?",
            "? + ? * ? - ?",
            "? % ? + if ? ≤ ? then ? else ?",
            "if ? < ? andalso ? = ? orelse ? <> ? then # else #",
            "if and true (? > ?) then # else #",
            "(case [#, #] of [] => # | [$] => @ | $ :: $ :: _ => @)",
            "(case (#, #) of ($, $) => @)",
            "(fn $ => fn ($, _) => @) ? (#, #)",
            "fold (fn $ _ => down (@) 9) ? [1, 20, 300,]",
            "length(? :: append [#] [])",
        ];
        let template = if depth == 0 { "?" } else { self.rng.choice(templates).unwrap() };
        self.filled(template, depth.saturating_sub(1))
    }

    fn operand(&mut self, depth: u32) -> String {
        let templates = [
            "(#)",
            "(? : num)",
            "succ(#)",
            "let val $ = # in @ end",
            "let val $ = # in let val ($, $) = (#, #); in @ end end",
            "let val $ = # fun g 0 = # | g _ = # in g (@) end",
            "let val case = # val of = case in of end",
        ];
        if depth == 0 || self.rng.bool() {
            let literal = self.rng.u16(..).to_string();
            return self.scope.get(self.rng.usize(..=self.scope.len())).unwrap_or(&literal).clone();
        }
        let template = self.rng.choice(templates).unwrap();
        self.filled(template, depth - 1)
    }
}

fn programs() -> impl Iterator<Item = (String, Rng)> {
    let core = (0..150).map(|seed| (Case::generate(seed).source(), seed));
    let sugared = (0..60).map(|seed| (Sugared::program(seed), seed));
    core.chain(sugared).map(|(source, seed)| (source, Rng::with_seed(seed)))
}

/// `source` with one of `gaps` for each stretch of space. A gap's `#` becomes a number.
fn respaced(source: &str, gaps: &[&str], rng: &mut Rng) -> String {
    let gap = |(index, word): (usize, &str)| {
        word.to_owned() + &rng.choice(gaps).unwrap().replace('#', &index.to_string())
    };
    source.split_whitespace().enumerate().map(gap).collect()
}

/// The bytecode without its source, and each definition's comment without its indentation.
fn compiled(source: &str) -> (Vec<u8>, Vec<String>) {
    let file = SourceFile::named("p.atr", source);
    let compilation = atr_compiler::compile(file, Some(atr_stdlib::library()), &mut NoImports);
    let reports: Vec<_> = compilation.reports.iter().map(|report| report.render(false)).collect();
    let mut program = compilation.program.unwrap_or_else(|| panic!("{}", reports.join("\n")));
    let docs =
        program.definitions().filter_map(|(_, found)| Some(found.source.as_ref()?.doc.clone()));
    let docs =
        docs.map(|doc| doc.lines().map(str::trim_start).collect::<Vec<_>>().join("\n")).collect();
    program.strip();
    (program.to_bytes(), docs)
}

#[test]
fn it_changes_only_space_and_only_once() {
    let comments =
        [" (* # *) ", " (* # *)\n", "\n(* # *) ", "\n\n(* #\n  more *)\n", "\n(*#*)(*#*)\n\n"];
    let gaps = [&[" "; 40][..], &["\n", "\n\n\n\t"], &comments].concat();
    for (source, mut rng) in programs() {
        for source in [respaced(&source, &gaps, &mut rng), source] {
            let once = formatted(&source);
            let ink = |text: &str| text.split_whitespace().collect::<String>();
            assert_eq!(ink(&once), ink(&source));
            assert!(compiled(&once) == compiled(&source), "{source}\n{once}");
            assert_eq!(formatted(&once), once, "{source}");
        }
    }
}

#[test]
fn the_authors_line_breaks_make_no_difference() {
    for (source, mut rng) in programs() {
        let source = source.replace("(* val (* nested *) ε *)", "");
        let [one, other] = [&[" "][..], &["\n", "  ", "\t\n  "]]
            .map(|gaps| formatted(&respaced(&source, gaps, &mut rng)));
        assert_eq!(one, other);
        assert!(one.lines().all(|line| line == line.trim_end()), "{one}");
    }
}
