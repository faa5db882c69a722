//! The words that are keywords only where the program does not bind them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Fun,
    Case,
    Of,
    AndAlso,
    OrElse,
    /// A keyword of ML that only an `.sml` file has.
    Foreign,
}

const KEYWORDS: [(&str, Keyword); 13] = [
    ("fun", Keyword::Fun),
    ("case", Keyword::Case),
    ("of", Keyword::Of),
    ("andalso", Keyword::AndAlso),
    ("orelse", Keyword::OrElse),
    ("datatype", Keyword::Foreign),
    ("type", Keyword::Foreign),
    ("exception", Keyword::Foreign),
    ("raise", Keyword::Foreign),
    ("handle", Keyword::Foreign),
    ("local", Keyword::Foreign),
    ("structure", Keyword::Foreign),
    ("op", Keyword::Foreign),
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
