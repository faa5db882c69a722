//! The values that a gap takes: those of a shape, or of an ML type.

use std::fmt;
use std::sync::Arc;

use atr_vm::coding::Codec;
use atr_vm::{Shape, Size, Word};

use crate::form::{self, Form};
use crate::ml::MlForm;
use crate::pattern::Pattern;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Domain<'s> {
    Shape(&'s Shape),
    /// `is_tallied` if the entry needs its numbers in unary too.
    Ml {
        codec: &'s Arc<Codec>,
        is_tallied: bool,
    },
}

impl Domain<'_> {
    /// How many counts its sizes have.
    pub fn depth(self) -> usize {
        match self {
            Domain::Shape(shape) => form::depth(shape),
            Domain::Ml { codec, .. } => codec.levels(),
        }
    }

    /// Every list, string and tree has n elements.
    pub fn pattern(self, bits: Option<u64>) -> Pattern {
        match self {
            Domain::Shape(shape) => Pattern::of(shape, bits),
            Domain::Ml { .. } => Pattern { counts: vec![None; self.depth()], bits },
        }
    }

    pub fn is_tallied(self) -> bool {
        matches!(self, Domain::Ml { is_tallied: true, .. })
    }

    pub fn suits(self, size: &Size) -> bool {
        match self {
            Domain::Shape(shape) => form::suits(shape, &size.counts),
            Domain::Ml { .. } => size.counts.len() == self.depth(),
        }
    }

    pub fn admits(self, word: &Word) -> bool {
        match self {
            Domain::Shape(shape) => shape.admits(word),
            Domain::Ml { codec, .. } => codec.decode(word).is_ok(),
        }
    }

    pub fn form(self, size: &Size) -> Form {
        match self {
            Domain::Shape(shape) => Form::of(shape, size),
            Domain::Ml { codec, .. } => Form::Ml(MlForm::new(codec.clone(), size)),
        }
    }

    /// Whether an input of this size, with its tally, could pass `limit` bits.
    pub fn is_over(self, size: &Size, limit: usize) -> bool {
        match self {
            // Each level of lists doubles a length.
            Domain::Shape(_) => {
                size.counts.len() > limit.ilog2() as usize
                    || size.length().is_none_or(|length| length > limit as u64)
            }
            Domain::Ml { codec, is_tallied } => {
                !MlForm::new(codec.clone(), size).is_within(limit)
                    || is_tallied && size.bits > limit.ilog2().into()
            }
        }
    }
}

impl fmt::Display for Domain<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Domain::Shape(shape) => shape.fmt(f),
            Domain::Ml { codec, .. } => f.write_str(&codec.name()),
        }
    }
}
