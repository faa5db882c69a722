//! An entry with its arguments: the term `entry K1 … Kn`, whose derivation a run is.

use std::collections::BTreeSet;

use crate::cek::{self, Observer};
use crate::cost::Tally;
use crate::tuned::{self, Optimisation, Refusal};
use crate::{Budget, DefId, Oracles, Outcome, Program, Rule, RunError, Type, Word};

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
    #[error("`{entry} : {ty}` takes {}, but was given {given}", counted(ty.arity()))]
    Count { entry: String, ty: Type, given: usize },
    #[error("argument {position} of `{entry} : {ty}` must {problem}")]
    Misfit { entry: String, ty: Type, position: usize, problem: String },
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

/// A definition applied to all its arguments.
#[derive(Clone, Debug)]
pub struct Call<'p> {
    program: &'p Program,
    entry: DefId,
    arguments: Vec<Argument>,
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
                ty: ty.clone(),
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
                    ty: ty.clone(),
                    position: index + 1,
                    problem,
                });
            }
        }
        Ok(Call { program, entry, arguments })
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

    /// Runs as fast as it can.
    pub fn run(&self, oracles: &mut Oracles<'_>, budget: Budget<'_>) -> Result<Outcome, RunError> {
        tuned::run(self, oracles, budget)
    }

    /// Runs one rule at a time, and shows each to `observer`.
    pub fn trace(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
        observer: &mut impl Observer,
    ) -> Result<Outcome, RunError> {
        cek::run(self, oracles, budget, observer)
    }

    /// Runs, and divides the cost among the rules, in the order of [`Rule::ALL`].
    pub fn tally(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<(Outcome, [Tally; Rule::ALL.len()]), RunError> {
        tuned::tally(self, oracles, budget)
    }

    /// Runs, and says which optimisations that used.
    pub fn optimisations(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<BTreeSet<Optimisation>, Refusal> {
        tuned::optimisations(self, oracles, budget)
    }
}

impl Program {
    /// What the tuned machine runs for an entry. Its function parameters stand as oracles.
    pub fn lowered(&self, entry: DefId) -> Result<String, Refusal> {
        let params = self.definition(entry).ty.params.iter().zip(self.parameter_names(entry));
        let stand_in = |(index, (param, name)): (usize, (&Type, Option<&str>))| match name {
            _ if param.is_word() => Argument::Word(Word::empty()),
            Some(name) => Argument::Oracle(name.to_owned()),
            None => Argument::Oracle(format!("#{}", index + 1)),
        };
        let arguments = params.enumerate().map(stand_in).collect();
        tuned::listing(&Call { program: self, entry, arguments })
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
