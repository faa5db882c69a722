//! Source files, and places in them.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// A file's text, and its names.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// For messages: the path as the user would type it.
    pub path: String,
    /// For bytecode: a path that does not depend on where the compiler runs.
    pub name: String,
    /// The same for every path to one file.
    pub identity: PathBuf,
    pub text: String,
    pub language: Language,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Atr,
    Sml,
}

impl Language {
    /// What a file's ending says.
    pub fn of(path: &Path) -> Language {
        let is_ml = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sml"));
        if is_ml { Language::Sml } else { Language::Atr }
    }
}

impl SourceFile {
    /// Text that is in no file.
    pub fn named(name: &str, text: impl Into<String>) -> Self {
        let (text, language) = (text.into(), Language::of(name.as_ref()));
        SourceFile {
            path: name.into(),
            name: name.into(),
            identity: PathBuf::new(),
            text,
            language,
        }
    }
}

/// Bytes of a source file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
