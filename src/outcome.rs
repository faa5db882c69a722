//! [`Outcome`]: a finished run.

use std::fmt;

use atr_views::{Measured, Notation, Warnings};
use atr_vm::coding::Raised;

use crate::{Location, Word};

/// What a run gave, and what it cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    value: Word,
    cost: u64,
    steps: Option<u64>,
    notation: Notation,
    warnings: Vec<Warning>,
}

impl Outcome {
    pub(crate) fn new(call: &atr_vm::Call<'_>, outcome: atr_vm::Outcome) -> Outcome {
        let warnings = Warning::all(Warnings::of(call.program(), [&outcome]));
        let notation = Notation::of(call.program(), call.entry());
        Outcome { value: Word(outcome.value), cost: outcome.cost, steps: None, notation, warnings }
    }

    pub(crate) fn measured(call: &atr_vm::Call<'_>, run: Measured) -> Outcome {
        Outcome { steps: run.steps, ..Outcome::new(call, run.outcome) }
    }

    /// The value.
    pub fn value(&self) -> &Word {
        &self.value
    }

    /// The value as `atrvm run` shows it: by its ML type or a `fun`'s shape, as in `[(1, true)]`, and
    /// otherwise as bits.
    pub fn literal(&self) -> String {
        self.notation.show_or_bits(&self.value.0)
    }

    /// The exception with which a trace, a profile or a search of ML ended. The literal is then
    /// `raise` and the exception.
    pub fn exception(&self) -> Option<Exception> {
        let Notation::Ml(interface) = &self.notation else { return None };
        let Raised { name, argument, place } = interface.raised(&self.value.0)?;
        let (line, column) = (place.line as usize, place.column as usize);
        let location = Location { file: place.file, line, column };
        Some(Exception { name, argument, location, cost: self.cost })
    }

    /// The sum of the costs of the rules that were applied. It is the same on every machine.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// The calls of `fun`s, if the call's [metric](crate::Call::metric) is steps. A trace has none.
    pub fn steps(&self) -> Option<u64> {
        self.steps
    }

    /// How many calls returned ε because a recursion's clock ran out.
    pub fn cut_offs(&self) -> u64 {
        self.count(WarningKind::CutOff)
    }

    /// How many times a `down` that is no mere comparison gave ε for a word that is not ε.
    pub fn drops(&self) -> u64 {
        self.count(WarningKind::Drop)
    }

    /// Where calls were cut off and words were dropped. Any is usually a mistake in the program.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn count(&self, kind: WarningKind) -> u64 {
        self.warnings.iter().filter(|one| one.kind == kind).map(Warning::count).sum()
    }
}

/// An ML exception that nothing handled. It displays as a message for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exception {
    /// Its constructor, such as `Fail`.
    pub name: String,
    /// As ML writes it, if there is one that holds no function.
    pub argument: Option<String>,
    /// Where it was raised.
    pub location: Location,
    /// That of the whole run.
    pub cost: u64,
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "uncaught exception {}", self.name)?;
        self.argument.iter().try_for_each(|argument| write!(f, " {argument}"))?;
        write!(f, "\n --> {}", self.location)
    }
}

/// A place at which a run lost part of its value. It displays as a message for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    details: atr_views::Warning,
}

/// The kinds of [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// A recursion's clock ran out.
    CutOff,
    /// A `down` dropped a word.
    Drop,
}

impl Warning {
    pub(crate) fn all(Warnings { cut_offs, drops }: Warnings) -> Vec<Warning> {
        let of_kind = |(kind, all): (_, Vec<_>)| {
            all.into_iter().map(move |details| Warning { kind, details })
        };
        [(WarningKind::CutOff, cut_offs), (WarningKind::Drop, drops)]
            .into_iter()
            .flat_map(of_kind)
            .collect()
    }

    /// What happened.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// How often it happened here.
    pub fn count(&self) -> u64 {
        self.details.count
    }

    /// Where it happened, unless the program is stripped.
    pub fn location(&self) -> Option<Location> {
        self.details.location.clone().map(Location::new)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "warning: {}", self.details)
    }
}
