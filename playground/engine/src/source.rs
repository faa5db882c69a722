//! The editor's text, compiled.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use atr::{Error, Location, Program};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Failure;
use crate::latest::Latest;

/// What the API calls text that is in no file.
const FILE: &str = "source";

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum Language {
    Atr,
    Sml,
}

impl From<Language> for atr::Language {
    fn from(language: Language) -> Self {
        match language {
            Language::Atr => atr::Language::Atr,
            Language::Sml => atr::Language::Sml,
        }
    }
}

pub struct Source {
    pub text: String,
    pub language: atr::Language,
    /// For each line, its first byte and the UTF-16 units before it.
    lines: Vec<(usize, usize)>,
    compiled: OnceCell<Result<Program, Error>>,
}

impl Source {
    pub fn of(text: &str, language: Language) -> Rc<Source> {
        thread_local!(static SOURCE: Latest<(String, Language), Source> = const { Latest::new() });
        SOURCE.with(|latest| {
            latest.get((text.to_owned(), language), |_| Source::new(text, language.into()))
        })
    }

    fn new(text: &str, language: atr::Language) -> Source {
        let (mut lines, mut start) = (Vec::new(), (0, 0));
        for line in text.split('\n') {
            lines.push(start);
            start = (start.0 + line.len() + 1, start.1 + line.encode_utf16().count() + 1);
        }
        Source { text: text.to_owned(), language, lines, compiled: OnceCell::new() }
    }

    pub fn compiled(&self) -> Result<&Program, &Error> {
        self.compiled.get_or_init(|| Program::compile_as(&self.text, self.language)).as_ref()
    }

    pub fn program(&self) -> Result<&Program, Failure> {
        self.compiled().map_err(|error| error.to_string().into())
    }

    /// A place as the editor counts it, in UTF-16 units. There is none for a place in the library.
    pub fn offset(&self, location: &Location) -> Option<usize> {
        let (byte, units) = self.lines.get(location.line - 1).filter(|_| location.file == FILE)?;
        let before = self.text[*byte..].chars().take(location.column - 1);
        Some(units + before.map(char::len_utf16).sum::<usize>())
    }

    pub fn span(&self, span: &Range<Location>) -> Option<Value> {
        Some(json!({"from": self.offset(&span.start)?, "to": self.offset(&span.end)?}))
    }
}
