//! An entry with its arguments: the term `entry K1 … Kn`, whose derivation a run is.

use std::sync::Arc;

use crate::coding::Guard;
use crate::{DefId, Pc, Program, Type, Word, limits};

/// What an entry's parameter is given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    Word(Word),
    /// The oracle that is bound to this name when the call runs.
    Oracle(String),
    /// A definition's term.
    Definition(DefId),
}

/// Why arguments do not suit an entry. Positions count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CallError {
    #[error("`{entry} : {ty}` takes {}, but was given {given}", counted(*takes))]
    Count { entry: String, ty: String, takes: usize, given: usize },
    #[error("argument {position} of `{entry} : {ty}` must {problem}")]
    Misfit { entry: String, ty: String, position: usize, problem: String },
    #[error("`{entry}` cannot be run: {what} is over the limit of {} bits", limits::WORD_BITS)]
    OverLimit { entry: String, what: &'static str },
}

fn counted(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}

/// An oracle symbol in a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Declared(DefId),
    /// The entry's argument with this index.
    Argument(u32),
}

/// What runs a call. All give the same outcome.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Machine {
    /// The CEK machine, which hands each hot recursion to the optimiser.
    #[default]
    Tiered,
    /// The CEK machine alone.
    Cek,
    /// For tests: a recursion is hot in this round, whatever the run has spent.
    #[doc(hidden)]
    HotAfter(u32),
}

/// A definition applied to all its arguments.
#[derive(Clone, Debug)]
pub struct Call<'p> {
    program: &'p Program,
    entry: DefId,
    arguments: Vec<Argument>,
    machine: Machine,
    is_guarded: bool,
}

impl<'p> Call<'p> {
    /// Any word suits a word parameter, whatever its label: it is an input.
    pub fn new(
        program: &'p Program,
        entry: DefId,
        arguments: Vec<Argument>,
    ) -> Result<Self, CallError> {
        let (name, ty) = (&program.definition(entry).name, &program.definition(entry).ty);
        if arguments.len() != ty.arity() {
            return Err(CallError::Count {
                entry: name.clone(),
                ty: ty.to_string(),
                takes: ty.arity(),
                given: arguments.len(),
            });
        }
        let shift_for = |(param, argument): (&Type, &Argument)| match argument {
            Argument::Definition(id) => {
                param.result.shift_to_reach(program.definition(*id).ty.result)
            }
            _ => 0,
        };
        let shift = ty.params.iter().zip(&arguments).map(shift_for).max().unwrap_or(0);
        for (index, (param, argument)) in ty.params.iter().zip(&arguments).enumerate() {
            if let Some(problem) = misfit(program, param, shift, argument) {
                return Err(CallError::Misfit {
                    entry: name.clone(),
                    ty: ty.to_string(),
                    position: index + 1,
                    problem,
                });
            }
        }
        Ok(Call::unchecked(program, entry, arguments))
    }

    /// A call whose arguments may not fit, to be looked at and not run.
    pub fn unchecked(program: &'p Program, entry: DefId, arguments: Vec<Argument>) -> Self {
        Call { program, entry, arguments, machine: Machine::default(), is_guarded: true }
    }

    /// The same call, to run on this machine.
    #[must_use]
    pub fn on(self, machine: Machine) -> Self {
        Call { machine, ..self }
    }

    /// The same call, to run as the paper would: no [`Guard`] ends it.
    #[must_use]
    pub fn unguarded(self) -> Self {
        Call { is_guarded: false, ..self }
    }

    /// What ends the run if the `crec` at `pc` is cut off, or the `down` there drops a word.
    pub fn guard(&self, pc: Pc) -> Option<&'p Arc<Guard>> {
        self.program.definition(self.program.owner(pc)).guard.as_ref().filter(|_| self.is_guarded)
    }

    pub fn machine(&self) -> Machine {
        self.machine
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    pub fn entry(&self) -> DefId {
        self.entry
    }

    pub fn arguments(&self) -> &[Argument] {
        &self.arguments
    }

    /// An oracle's name, and how many words it takes.
    pub fn oracle(&self, symbol: Symbol) -> (&str, u32) {
        let (name, ty) = match symbol {
            Symbol::Declared(id) => {
                (&self.program.definition(id).name, &self.program.definition(id).ty)
            }
            Symbol::Argument(index) => match &self.arguments[index as usize] {
                Argument::Oracle(name) => {
                    (name, &self.program.definition(self.entry).ty.params[index as usize])
                }
                other => unreachable!("{other:?} is no oracle"),
            },
        };
        (name, ty.arity() as u32)
    }
}

/// What is wrong with `argument` for a parameter of an entry that is shifted by `shift`.
fn misfit(program: &Program, param: &Type, shift: u32, argument: &Argument) -> Option<String> {
    match argument {
        Argument::Word(_) if !param.is_word() => {
            Some(format!("be a function of type {param}, not a word"))
        }
        Argument::Oracle(name) if param.is_word() => {
            Some(format!("be a word, not the oracle `{name}`"))
        }
        Argument::Oracle(name) if !param.suits_an_oracle() => Some(format!(
            "be a definition, not the oracle `{name}`: in {param} an argument's rank is not below the result's, so an oracle could be iterated into exponential growth"
        )),
        Argument::Definition(id) if !program.definition(*id).ty.fits(&param.shifted(shift)) => {
            let given = program.definition(*id);
            Some(format!("fit {param}, and `{} : {}` does not at any shift", given.name, given.ty))
        }
        _ => None,
    }
}
