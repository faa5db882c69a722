//! What Tab offers: commands, file names, keywords and the names in scope.

use std::cell::Cell;
use std::collections::BTreeSet;

use rustyline::completion::{Completer, FilenameCompleter, Pair, extract_word, unescape};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::command::{Command, USAGES};

const NOTATIONS: &str = "auto bits bool list num number word";

#[derive(Default)]
pub struct Completion {
    /// With the keywords.
    pub names: BTreeSet<String>,
    pub oracles: Vec<String>,
    /// The line as it was last drawn, and the place of the cursor.
    pub drawn: Cell<(String, usize)>,
}

impl Completion {
    /// Where the word that ends `line` starts, and what it could become.
    fn candidates(&self, line: &str) -> (usize, Vec<Pair>) {
        let among = |(start, word): (usize, &str), all: &mut dyn Iterator<Item = &str>| {
            let fitting: BTreeSet<_> = all.filter(|name| name.starts_with(word)).collect();
            let pair = |name: &str| Pair { display: name.into(), replacement: name.into() };
            (start, fitting.into_iter().map(pair).collect())
        };
        if line.starts_with(':') && !line.contains(char::is_whitespace) {
            return among((0, line), &mut USAGES.iter().map(|usage| usage.name));
        }
        let ends_name = |c: char| !c.is_alphanumeric() && !"_'.".contains(c);
        let word = extract_word(line, line.len(), None, ends_name);
        // With something after it, a command is whole even before its operand is begun.
        match Command::parse(&format!("{line}_")) {
            Ok((Command::As, _)) => among(word, &mut NOTATIONS.split(' ')),
            Ok((Command::Oracle, binding)) if !binding.contains('=') => {
                let bindings: Vec<_> = self.oracles.iter().map(|name| format!("{name}=")).collect();
                among(word, &mut bindings.iter().map(String::as_str))
            }
            Ok((Command::Load | Command::Oracle, _)) => files(line),
            _ if line.matches('"').count() % 2 == 1
                && (line.contains("import") || line.contains("use ")) =>
            {
                files(line)
            }
            _ => among(word, &mut self.names.iter().map(String::as_str)),
        }
    }
}

fn files(line: &str) -> (usize, Vec<Pair>) {
    FilenameCompleter::new().complete_path(line, line.len()).unwrap_or_default()
}

/// The path that Tab means by `text`: after a quote, which it leaves open, or with escapes.
pub fn path(text: &str) -> String {
    const ESCAPE: Option<char> = if cfg!(windows) { None } else { Some('\\') };
    let inside =
        |quote| text.strip_prefix(quote).map(|rest| rest.strip_suffix(quote).unwrap_or(rest));
    inside('\'').map_or_else(|| unescape(inside('"').unwrap_or(text), ESCAPE).into(), Into::into)
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(self.candidates(&line[..cursor]))
    }
}

impl Hinter for Completion {
    type Hint = String;

    /// The editor asks whenever it draws the line, which it shows us in no other way.
    fn hint(&self, line: &str, cursor: usize, _: &Context<'_>) -> Option<String> {
        self.drawn.set((line.to_owned(), cursor));
        None
    }
}

impl Highlighter for Completion {}

impl Validator for Completion {}

impl Helper for Completion {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_place_offers_what_can_stand_there() {
        let names = ["insert", "ins_sort", "l'", "let", "letrec"].map(Into::into).into();
        let completion = Completion { names, oracles: vec!["f".into()], ..Default::default() };
        for (line, start, offered) in [
            (":t", 0, ":trace :type"),
            (":as num l", 8, "list"),
            (":oracle ", 8, "f="),
            (":type ε (ins", 10, "ins_sort insert"),
            ("fn x => l", 8, "l' let letrec"),
            (":load Cargo.t", 6, "Cargo.toml"),
            (":oracle f=Cargo.t", 10, "Cargo.toml"),
            ("import \"Cargo.t", 8, "Cargo.toml"),
        ] {
            let (from, pairs) = completion.candidates(line);
            let words: Vec<_> = pairs.into_iter().map(|pair| pair.replacement).collect();
            assert_eq!((from, words.join(" ").as_str()), (start, offered), "{line}");
        }
    }
}
