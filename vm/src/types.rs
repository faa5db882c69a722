//! Labels and types, with the two relations between them: subtyping and shift.

use std::fmt;

/// A label, by rank: ε is 0, ◇ is 1, □◇ is 2, ◇□◇ is 3, and so on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

impl Label {
    pub const EMPTY: Label = Label(0);
    pub const DIAMOND: Label = Label(1);
    /// One that is left out, as in a bare `N`. No verified program has it.
    pub const UNKNOWN: Label = Label(u32::MAX);

    /// Even ranks are oracular, odd ranks computational.
    pub fn is_oracular(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The least computational label at or above this one.
    pub fn computational(self) -> Label {
        Label(self.0 | 1)
    }

    /// The least oracular label at or above this one.
    pub fn oracular(self) -> Label {
        Label(self.0.next_multiple_of(2))
    }

    /// The least shift, an even number, that takes this label to `other` or above.
    pub fn shift_to_reach(self, other: Label) -> u32 {
        other.0.saturating_sub(self.0).next_multiple_of(2)
    }

    pub fn shifted(self, shift: u32) -> Label {
        Label(self.0 + shift)
    }
}

/// The word type with this label, as in `N_□◇`, or by its rank where that is too long to read.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Label::UNKNOWN {
            return f.write_str("N");
        }
        if self.0 > 15 {
            return write!(f, "N_{}", self.0);
        }
        f.write_str(if self.0 == 0 { "N_ε" } else { "N_" })?;
        (1..=self.0)
            .rev()
            .try_for_each(|rank| f.write_str(if rank % 2 == 1 { "◇" } else { "□" }))
    }
}

/// `params[0] -> params[1] -> … -> N_result`. A word type has no parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub params: Vec<Type>,
    pub result: Label,
}

impl Type {
    pub const MAX_LEVEL: usize = 2;

    pub fn word(label: Label) -> Type {
        Type { params: Vec::new(), result: label }
    }

    pub fn is_word(&self) -> bool {
        self.params.is_empty()
    }

    pub fn arity(&self) -> usize {
        self.params.len()
    }

    /// How many labels it holds.
    pub fn size(&self) -> usize {
        1 + self.params.iter().map(Type::size).sum::<usize>()
    }

    pub fn level(&self) -> usize {
        self.params.iter().map(|param| param.level() + 1).max().unwrap_or(0)
    }

    /// The type that is left once `count` arguments are given.
    pub fn after(&self, count: usize) -> Type {
        Type { params: self.params[count..].to_vec(), result: self.result }
    }

    /// Uniform shift: the same even number added to every rank.
    pub fn shifted(&self, shift: u32) -> Type {
        let params = self.params.iter().map(|param| param.shifted(shift)).collect();
        Type { params, result: self.result.shifted(shift) }
    }

    pub fn highest_label(&self) -> Label {
        self.params.iter().map(Type::highest_label).fold(self.result, Label::max)
    }

    /// Whether the two differ only in labels.
    pub fn has_shape_of(&self, other: &Type) -> bool {
        self.arity() == other.arity()
            && self.params.iter().zip(&other.params).all(|(a, b)| a.has_shape_of(b))
    }

    /// Subtyping: covariant in the result, contravariant in the parameters.
    pub fn is_subtype_of(&self, other: &Type) -> bool {
        self.arity() == other.arity()
            && self.result <= other.result
            && self.params.iter().zip(&other.params).all(|(a, b)| b.is_subtype_of(a))
    }

    /// The least shift at which every label that this type takes in is as high as the one that
    /// `expected` gives it. A further shift only raises what it gives out, so if any shift makes
    /// this a subtype of `expected`, this one does.
    pub fn shift_to_accept(&self, expected: &Type) -> u32 {
        let params = self.params.iter().zip(&expected.params);
        params.map(|(own, given)| own.result.shift_to_reach(given.result)).max().unwrap_or(0)
    }

    /// Whether some shift of this type is a subtype of `expected`.
    pub fn fits(&self, expected: &Type) -> bool {
        self.shifted(self.shift_to_accept(expected)).is_subtype_of(expected)
    }

    /// Whether an arbitrary function may have this type: it takes words, each of a rank below the
    /// result's, so that no recursion can feed an answer back as a question.
    pub fn suits_an_oracle(&self) -> bool {
        self.level() == 1 && self.params.iter().all(|param| param.result < self.result)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for param in &self.params {
            if param.is_word() { write!(f, "{param} -> ") } else { write!(f, "({param}) -> ") }?;
        }
        self.result.fmt(f)
    }
}
