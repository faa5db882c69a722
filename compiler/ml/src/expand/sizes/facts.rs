//! What the tests on a path say of terms.

use atr_vm::limits::with_stack;
use smallvec::SmallVec;

use super::term::{Lemma, Store, TermId, WordTerm};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    Empty,
    NonEmpty,
    NonZero,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Facts {
    known: SmallVec<[(TermId, Fact); 6]>,
    /// Whether they contradict each other, so that no run takes the path.
    pub are_absurd: bool,
}

impl Facts {
    pub fn len(&self) -> usize {
        self.known.len()
    }

    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        self.known.iter().map(|(term, _)| *term)
    }

    pub fn retain(&mut self, is_kept: impl Fn(TermId) -> bool) {
        self.known.retain(|(term, _)| is_kept(*term));
    }

    pub fn hold(&self, term: TermId, fact: Fact) -> bool {
        self.known.contains(&(term, fact))
    }

    /// With the outcome of a test.
    pub fn given(&self, store: &Store, test: TermId, is_true: bool) -> Facts {
        let mut facts = self.clone();
        facts.assume(store, test, if is_true { Fact::NonEmpty } else { Fact::Empty });
        facts
    }

    fn assume(&mut self, store: &Store, term: TermId, fact: Fact) {
        use Fact::*;
        if self.hold(term, fact) {
            return;
        }
        let is_true = fact != Empty;
        self.are_absurd |= self.hold(term, if is_true { Empty } else { NonEmpty });
        let truth = |term| store.constant(term).map(|word| !word.is_empty());
        let is_zero = |term| store.constant(term).map(|word| !word.bits().any(|bit| bit));
        let of = |is_true| if is_true { NonEmpty } else { Empty };
        let consequences = match (store.term(term), fact) {
            (WordTerm::Constant(word), _) => {
                self.are_absurd |= word.is_empty() == is_true;
                return;
            }
            (&WordTerm::Lemma(Lemma::Length, list, _), NonZero) => {
                vec![(term, NonEmpty), (list, NonEmpty)]
            }
            // Division by 0 gives 0.
            (&WordTerm::Lemma(Lemma::Div | Lemma::Mod, number, divisor), NonZero) => {
                vec![(term, NonEmpty), (number, NonZero), (divisor, NonZero)]
            }
            (&WordTerm::Lemma(Lemma::Sub, number, _), NonZero) => {
                vec![(term, NonEmpty), (number, NonZero)]
            }
            (_, NonZero) => vec![(term, NonEmpty)],
            (
                &WordTerm::Test(_, word) | &WordTerm::Destr(word) | &WordTerm::Tail(word),
                NonEmpty,
            ) => {
                vec![(word, NonEmpty)]
            }
            (&WordTerm::If(test, then, otherwise), _) if truth(then) == Some(!is_true) => {
                vec![(test, Empty), (otherwise, fact)]
            }
            (&WordTerm::If(test, then, otherwise), _) if truth(otherwise) == Some(!is_true) => {
                vec![(test, NonEmpty), (then, fact)]
            }
            (&WordTerm::Lemma(lemma, a, b), _) => {
                let from = |(constant, other): (TermId, TermId)| match lemma {
                    Lemma::Eq if truth(constant) == Some(false) => Some((other, of(!is_true))),
                    Lemma::NumEq if is_zero(constant) == Some(!is_true) => Some((other, NonZero)),
                    Lemma::Leq if is_true && constant == a && is_zero(a) == Some(false) => {
                        Some((b, NonZero))
                    }
                    Lemma::Leq if !is_true => Some((a, NonZero)),
                    _ => None,
                };
                [(a, b), (b, a)].into_iter().filter_map(from).collect()
            }
            _ => Vec::new(),
        };
        self.known.push((term, fact));
        consequences
            .into_iter()
            .for_each(|(term, fact)| with_stack(|| self.assume(store, term, fact)));
    }
}
