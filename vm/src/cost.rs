//! The cost of each evaluation rule. The machines, lowering and the bounds all read it here.

/// A rule of the paper's evaluation relation. A run costs the sum over its derivation's nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    Val,
    Env,
    Crec,
    Cons,
    Destr,
    Test,
    Down,
    If,
    App,
    Oracle,
}

/// A node's own cost: `fixed + max(per_bit × length, if_empty)`, where `if_empty ≤ per_bit`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Price {
    pub fixed: u32,
    pub per_bit: u32,
    pub if_empty: u32,
}

impl Price {
    pub const UNIT: Price = Price { fixed: 1, per_bit: 0, if_empty: 0 };

    /// Of so many nodes that measure one word.
    pub fn times(self, nodes: u32) -> Price {
        let [fixed, per_bit, if_empty] =
            [self.fixed, self.per_bit, self.if_empty].map(|n| n * nodes);
        Price { fixed, per_bit, if_empty }
    }

    /// The cost of a node that measures a word of this length, or 0 if it measures none.
    #[inline]
    pub fn at(self, length: u64) -> u64 {
        u64::from(self.fixed) + (u64::from(self.per_bit) * length).max(self.if_empty.into())
    }
}

impl Rule {
    pub const ALL: [Rule; 10] = {
        use Rule::*;
        [Val, Env, Crec, Cons, Destr, Test, Down, If, App, Oracle]
    };

    #[inline]
    pub const fn price(self) -> Price {
        match self {
            // max(1, |z|) for a word z; 1 for a function.
            Rule::Env => Price { fixed: 0, per_bit: 1, if_empty: 1 },
            // 2|z| + 1, where z is the right operand.
            Rule::Down => Price { fixed: 1, per_bit: 2, if_empty: 0 },
            // |answer| + 1 on the last argument; 1 before it.
            Rule::Oracle => Price { fixed: 1, per_bit: 1, if_empty: 0 },
            _ => Price::UNIT,
        }
    }

    pub fn name(self) -> &'static str {
        ["Val", "Env", "Crec", "Cons", "Destr", "Test", "Down", "If", "App", "Oracle"]
            [self as usize]
    }
}

/// What a run adds up.
#[derive(Clone, Copy)]
pub enum Tariff {
    Cost,
    CostOf(Rule),
    CountOf(Rule),
}

impl Tariff {
    #[inline]
    pub fn price(self, rule: Rule) -> Price {
        match self {
            Tariff::CostOf(only) | Tariff::CountOf(only) if only != rule => Price::default(),
            Tariff::CountOf(_) => Price::UNIT,
            Tariff::Cost | Tariff::CostOf(_) => rule.price(),
        }
    }
}

/// What a node of the clock test measures, in terms of the first argument `v`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measures {
    Nothing,
    /// `|v| + n` bits.
    FirstArgumentPlus(u32),
}

/// The nodes of `if down (c0 a) (c0 v) then … else …` outside its branches, where `a` is the clock.
/// Together they cost `2|v| + max(1, |v|) + 8`.
pub const CLOCK_TEST: [(Rule, Measures); 7] = [
    (Rule::If, Measures::Nothing),
    (Rule::Down, Measures::FirstArgumentPlus(1)),
    (Rule::Cons, Measures::Nothing),
    (Rule::Val, Measures::Nothing),
    (Rule::Cons, Measures::Nothing),
    (Rule::Env, Measures::FirstArgumentPlus(0)),
    (Rule::Val, Measures::Nothing),
];

/// How often a rule was applied, and what those nodes cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub count: u64,
    pub cost: u64,
}
