//! What a program that was compiled from ML says of itself and of its entries.

use std::fmt;

use super::{Datatype, Form, MlType, Signature};

/// A place in an ML file, counted from 1. It displays as `file:line:column`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// What it takes to show an exception that leaves any entry of a program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exceptions {
    /// The constructors of `exn`, in the order of its layout.
    pub constructors: Vec<Exception>,
    /// Those that the arguments' types name.
    pub datatypes: Vec<Datatype>,
    /// The places that raise. An exception's code holds an index into them.
    pub places: Vec<Location>,
}

/// A constructor of `exn`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exception {
    pub name: String,
    /// The forms of its fields, on which the layout of `exn` depends.
    pub fields: Vec<Form>,
    /// Absent if it has none, or one that cannot be shown, such as a function.
    pub argument: Option<MlType>,
}

/// An ML definition that can be run.
///
/// Its core definition takes a word for each part of its arguments, and then the tallies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// As `--entry` spells it: `main`, or `Queue.push`.
    pub name: String,
    pub signature: Signature,
    /// Whether its result starts with the bit that tells a value from an exception.
    pub can_raise: bool,
    /// The parts for which it takes a tally: a word of zeros, as long as the largest magnitude of
    /// an integer or character in that part.
    pub tallied: Vec<usize>,
    /// The weakest footing of any recursion that it reaches.
    pub footing: Footing,
}

/// What the knowledge that no clock runs out, and that no word is dropped, rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Footing {
    #[default]
    Proved,
    Assumed,
    Claimed,
}

impl Entry {
    /// A proved entry that raises nothing and takes no tally.
    pub fn new(name: impl Into<String>, signature: Signature) -> Entry {
        let (can_raise, tallied, footing) = Default::default();
        Entry { name: name.into(), signature, can_raise, tallied, footing }
    }

    /// How many words its core definition takes.
    pub fn arity(&self) -> usize {
        self.signature.parts().len() + self.tallied.len()
    }
}

/// One line, for a listing.
impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "entry {} : {}", self.name, self.signature)?;
        f.write_str(if self.can_raise { ", can raise" } else { "" })?;
        self.tallied.iter().try_for_each(|part| write!(f, ", tallies word {}", part + 1))?;
        f.write_str(match self.footing {
            Footing::Proved => ", proved",
            Footing::Assumed => ", proved from assumptions",
            Footing::Claimed => ", claimed",
        })
    }
}
