//! Operands. `c0`, `c1` and `d` are not statements of lowered code, but ways to look at a register.

/// A register. Each holds one word, and there are no frames: every name in the code has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Reg(pub u32);

impl Reg {
    /// Always holds ε.
    pub const EMPTY: Reg = Reg(0);
}

/// The word in `base`, without its first `dropped` bits, behind `added` known ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct View {
    /// The added bits, the leftmost lowest.
    pub prefix: u32,
    pub added: u32,
    pub dropped: u32,
    pub base: Reg,
}

impl From<Reg> for View {
    fn from(base: Reg) -> Self {
        View { prefix: 0, added: 0, dropped: 0, base }
    }
}

impl View {
    /// The most bits that a view adds, and the most that it drops.
    pub const REACH: u32 = 32;

    pub const EMPTY: View = View::constant(0, 0);

    /// `"0"`, which a test gives when it holds.
    pub const TRUE: View = View::constant(0, 1);

    pub const fn constant(prefix: u32, added: u32) -> View {
        View::adding(prefix, added, Reg::EMPTY)
    }

    pub const fn adding(prefix: u32, added: u32, base: Reg) -> View {
        View { prefix, added, dropped: 0, base }
    }

    pub const fn dropping(dropped: u32, base: Reg) -> View {
        View { prefix: 0, added: 0, dropped, base }
    }

    pub fn is_constant(self) -> bool {
        self.base == Reg::EMPTY
    }

    /// How much longer this is than its base, if that has the bits to drop.
    pub fn growth(self) -> i32 {
        self.added as i32 - self.dropped as i32
    }

    /// The added bits, the rightmost lowest.
    pub fn reversed_prefix(self) -> u32 {
        self.prefix.reverse_bits().unbounded_shr(u32::BITS - self.added)
    }

    /// This constant and then `rest`, if that is within reach.
    pub fn before(self, rest: View) -> Option<View> {
        self.is_constant().then_some(View { base: rest.base, ..self })?.over(rest)
    }

    /// This view with `inner` in place of its base, if that is within reach.
    pub fn over(self, inner: View) -> Option<View> {
        let cancelled = self.dropped.min(inner.added);
        let added = self.added + inner.added - cancelled;
        let dropped =
            if inner.is_constant() { 0 } else { inner.dropped + self.dropped - cancelled };
        let prefix = self.prefix | inner.prefix.unbounded_shr(cancelled).unbounded_shl(self.added);
        (added.max(dropped) <= View::REACH).then_some(View { prefix, added, dropped, ..inner })
    }
}

/// What a branch asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    NonEmpty(View),
    Starts(View, bool),
    /// The first word is no longer than the second.
    Fits(View, View),
}

impl Test {
    pub fn operands(self) -> impl Iterator<Item = View> {
        let (first, second) = match self {
            Test::NonEmpty(word) | Test::Starts(word, _) => (word, None),
            Test::Fits(word, bound) => (word, Some(bound)),
        };
        std::iter::once(first).chain(second)
    }

    /// The same question about other words.
    pub fn try_map<E>(self, mut change: impl FnMut(View) -> Result<View, E>) -> Result<Test, E> {
        Ok(match self {
            Test::NonEmpty(word) => Test::NonEmpty(change(word)?),
            Test::Starts(word, bit) => Test::Starts(change(word)?, bit),
            Test::Fits(word, bound) => Test::Fits(change(word)?, change(bound)?),
        })
    }
}
