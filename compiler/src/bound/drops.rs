//! Proving that a `down` drops no word: its left operand is never the longer.

use std::rc::Rc;

use atr_vm::{Instr, Pc};

use super::envelope::{Envelope, Piece};
use super::evaluate::Evaluator;
use super::facts::Facts;
use super::function::Value;
use super::polynomial::Polynomial;
use super::potential::Potential;
use super::recurrence::Recurrence;
use super::scope::{Binding, Scope};
use super::skeleton::Skeleton;
use super::solver::Solver;
use super::substitution::{Given, Substitution};

/// A `down`, and what has to be shown of each evaluation of it.
pub(super) struct Watch {
    down: Pc,
    obligations: Vec<Obligation>,
}

/// That `length`, where `facts` hold, is at most `room`.
struct Obligation {
    length: Envelope,
    room: Polynomial,
    facts: Facts,
}

impl Watch {
    pub fn new(down: Pc) -> Self {
        Watch { down, obligations: Vec::new() }
    }
}

impl Evaluator<'_> {
    /// Whether the watched `down` was reached, and is sure to keep its word.
    pub fn never_drops(&self) -> bool {
        let is_met = |one: &Obligation| {
            one.length.is_within(&Envelope::strict(one.room.clone()), &one.facts, self.budget)
        };
        let is_proved =
            |watch: &Watch| !watch.obligations.is_empty() && watch.obligations.iter().all(is_met);
        self.watch.as_ref().is_some_and(is_proved) && self.budget.check().is_ok()
    }

    pub fn note_down(&mut self, pc: Pc, scope: &Scope, word: &Potential, bound: &Potential) {
        let Some(mut watch) = self.watch.take_if(|watch| watch.down == pc) else { return };
        let suffixes = word.identity.0.zip(bound.identity.0);
        let is_suffix =
            suffixes.is_some_and(|(own, its)| own.of == its.of && own.dropped >= its.dropped);
        watch.obligations.push(Obligation {
            length: if is_suffix { Envelope::zero() } else { word.bits.clone() },
            room: self.shortest(self.program.end(pc + 1), scope),
            facts: self.context.facts.clone(),
        });
        self.watch = Some(watch);
    }

    /// A lower bound on the length of a term's value.
    fn shortest(&self, pc: Pc, scope: &Scope) -> Polynomial {
        let added =
            (pc..).take_while(|&pc| matches!(self.program.instr(pc), Instr::Cons(_))).count();
        let inner = match self.program.instr(pc + added as Pc) {
            Instr::Const(word) => Some(Polynomial::constant(word.len())),
            Instr::Var(index) => match scope.get(*index) {
                Binding::Value(Value::Word(word)) => {
                    let name = word.identity.name();
                    name.filter(|&name| word.bits == Envelope::carrying(name))
                        .map(Polynomial::variable)
                }
                _ => None,
            },
            _ => None,
        };
        inner.unwrap_or_default() + &Polynomial::constant(added)
    }

    /// Bounds the recursive call's value, where an obligation has it, by the recursion's own solution.
    pub fn note_recurrence(&mut self, recurrence: &Recurrence) {
        let (body, precision, budget) = (&recurrence.body, self.precision, self.budget);
        let Some(watch) = &mut self.watch else { return };
        let results = body.results();
        for obligation in watch
            .obligations
            .iter_mut()
            .filter(|one| one.length.mentions(|it| results.contains(&it)))
        {
            let frame = self.known.frame(&vec![Skeleton::Word; body.frame.words.len() - 1]);
            let solved =
                Solver::new(recurrence, &frame.unknowns(budget), precision, budget).value();
            let at_site = |args: &[Rc<Potential>], facts: &Facts| -> Vec<Piece> {
                let given = frame.given(args);
                let substitution =
                    Substitution { own: frame.variables.clone(), given: &given, precision, budget };
                substitution.envelope(&solved.bits).guarded(facts).pieces().to_vec()
            };
            let pieces = body.sites.iter().flat_map(|site| at_site(&site.args, &site.facts));
            let given = [Given::from(Envelope::of(pieces.chain([Piece::default()]), budget))];
            let substitution =
                Substitution { own: results.clone(), given: &given, precision, budget };
            obligation.length = substitution.envelope(&obligation.length);
        }
    }
}
