//! Oracles as JSON: `{"default": "0", "entries": [{"args": ["01"], "value": "110"}]}`.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

use atr_vm::{Word, abridged};
use serde::{Deserialize, Deserializer, de};

use crate::{Failure, read_text};

/// A finite function, with perhaps one answer for all other questions.
#[derive(Debug)]
pub struct Table {
    path: String,
    /// Each question's answer, and the number of its first entry.
    answers: HashMap<Vec<Word>, (Word, usize)>,
    /// The words in each question, unless there are no entries.
    arity: Option<usize>,
    default: Option<Word>,
}

/// An unknown key is refused, since a misspelt `entries` would make every answer the default.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TableFile {
    default: Option<Bits>,
    #[serde(default)]
    entries: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"an entry such as {"args": ["01"], "value": "110"}"#)]
struct Entry {
    args: Vec<Bits>,
    value: Bits,
}

impl Table {
    pub fn read(path: &Path) -> Result<Table, Failure> {
        let (text, path) = (read_text(path)?, path.display());
        Table::parse(&text, path.to_string())
            .map_err(|cause| Failure::faulty(format!("{path}: {cause}")))
    }

    fn parse(text: &str, path: String) -> Result<Table, String> {
        let json = plain_json(text);
        let start = json.trim_start().chars().next();
        if start != Some('{') {
            let found = start.map_or("it is empty".into(), |c| format!("it starts with {c:?}"));
            return Err(format!(
                r#"{found}, but a table is a JSON object, such as {{"default": "0", "entries": [{{"args": ["01"], "value": "110"}}]}}"#
            ));
        }
        let file: TableFile = serde_json::from_str(&json).map_err(|cause| cause.to_string())?;
        let arity = file.entries.first().map(|entry| entry.args.len());
        let mut answers = HashMap::with_capacity(file.entries.len());
        for (Entry { args, value: Bits(value) }, number) in file.entries.into_iter().zip(1..) {
            if let Some(arity) = arity.filter(|arity| *arity != args.len()) {
                let count = args.len();
                return Err(format!("entry {number} has {count} `args`, but entry 1 has {arity}"));
            }
            let question = args.into_iter().map(|Bits(word)| word).collect();
            let (earlier, first) = answers.entry(question).or_insert((value.clone(), number));
            if *earlier != value {
                return Err(format!(
                    "entries {first} and {number} have the same `args`, but the values {} and {}",
                    abridged(earlier),
                    abridged(&value)
                ));
            }
        }
        Ok(Table { path, answers, arity, default: file.default.map(|Bits(word)| word) })
    }

    pub fn answer(&self, question: &[Word]) -> Result<Word, String> {
        let (path, count) = (&self.path, question.len());
        if let Some(arity) = self.arity.filter(|arity| *arity != count) {
            return Err(format!("the entries of {path} have {arity} `args`, not {count}"));
        }
        let answer = self.answers.get(question).map(|(answer, _)| answer).or(self.default.as_ref());
        answer.cloned().ok_or_else(|| format!("{path} has no entry for that, and no default"))
    }
}

/// Undoes what editors and people do to JSON: odd spaces, curly quotes and trailing commas. A table's
/// strings hold only keys and bits, so none that is valid changes; nor does any line or column.
fn plain_json(text: &str) -> String {
    let closes = |rest: &str| rest.trim_start().starts_with([']', '}']);
    let plain = |(at, c): (usize, char)| match c {
        '“' | '”' | '„' | '″' => '"',
        ',' if closes(&text[at + 1..]) => ' ',
        _ if c != '\n' && (c.is_whitespace() || c == '\u{FEFF}') => ' ',
        _ => c,
    };
    text.char_indices().map(plain).collect()
}

/// A word as a string of bits. A JSON number is refused: 10 could be two bits or four.
struct Bits(Word);

impl<'de> Deserialize<'de> for Bits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Bits, D::Error> {
        deserializer.deserialize_str(BitsVisitor)
    }
}

struct BitsVisitor;

impl de::Visitor<'_> for BitsVisitor {
    type Value = Bits;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"bits in quotes, such as "0110""#)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Bits, E> {
        let explained = |cause| format!(r#"{cause} (words are written like "0110", and ε as "")"#);
        text.parse().map(Bits).map_err(|cause| E::custom(explained(cause)))
    }
}
