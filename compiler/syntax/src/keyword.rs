//! The words that are keywords only where the program does not bind them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Fun,
    Case,
    Of,
    AndAlso,
    OrElse,
    /// A keyword of ML that we lack, with what to write.
    Foreign(&'static str),
}

const NO_DATATYPES: Keyword = Keyword::Foreign(
    "ATR has no `datatype` or `type`: use tuples and lists, such as [] and [x] for an option, or a number as a tag",
);
const NO_EXCEPTIONS: Keyword = Keyword::Foreign(
    "ATR has no exceptions: give a default value, or a list that is empty on failure",
);
const NO_MODULES: Keyword =
    Keyword::Foreign("ATR has no modules: use `let … in … end`, or `import \"file.atr\"`");

const KEYWORDS: [(&str, Keyword); 13] = [
    ("fun", Keyword::Fun),
    ("case", Keyword::Case),
    ("of", Keyword::Of),
    ("andalso", Keyword::AndAlso),
    ("orelse", Keyword::OrElse),
    ("datatype", NO_DATATYPES),
    ("type", NO_DATATYPES),
    ("exception", NO_EXCEPTIONS),
    ("raise", NO_EXCEPTIONS),
    ("handle", NO_EXCEPTIONS),
    ("local", NO_MODULES),
    ("structure", NO_MODULES),
    ("op", Keyword::Foreign("ATR has no `op`: use the library's names, such as `add` for `+`")),
];

/// The set of those words that are bound, and so are names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rebound(u16);

impl Rebound {
    pub fn of(is_bound: impl Fn(&str) -> bool) -> Rebound {
        let bound = KEYWORDS.iter().map(|(word, _)| *word).filter(|word| is_bound(word));
        bound.fold(Rebound::default(), Rebound::with)
    }

    pub fn with(self, name: &str) -> Rebound {
        Rebound(self.0 | position(name).map_or(0, |index| 1 << index))
    }

    pub(super) fn keyword(self, name: &str) -> Option<Keyword> {
        position(name).filter(|index| self.0 & 1 << index == 0).map(|index| KEYWORDS[index].1)
    }
}

fn position(name: &str) -> Option<usize> {
    KEYWORDS.iter().position(|(word, _)| *word == name)
}
