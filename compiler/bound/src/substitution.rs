//! Carrying a bound out of the function body in whose terms it was found.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::atom::{Atom, Head, Prefix, Suffix, Var};
use super::budget::Budget;
use super::envelope::{Envelope, PIECES, Piece};
use super::facts::{Facts, Subject};
use super::polynomial::Polynomial;
use super::potential::{Identity, Potential, Remainder, most_blocks, named_blocks};
use super::template::Precision;

/// Occurrences of prefixes in a length that is substituted, and so perhaps raised to a power.
const PREFIXES_IN_A_LENGTH: usize = 3;

/// What a variable stands for.
#[derive(Clone)]
pub(super) struct Given {
    bound: Envelope,
    flattened: OnceCell<Polynomial>,
    /// The word that it names, if that is one word.
    pub word: Option<Rc<Potential>>,
}

impl From<Envelope> for Given {
    fn from(bound: Envelope) -> Self {
        Given { bound, flattened: OnceCell::new(), word: None }
    }
}

impl Given {
    pub fn bound(&self) -> &Envelope {
        &self.bound
    }
}

/// Gives bounds for the first of a body's `own` names. The rest stand for other words at each call, so
/// what is said of them is forgotten. All other names stay.
pub(super) struct Substitution<'a> {
    pub own: Range<Var>,
    pub given: &'a [Given],
    pub precision: Precision,
    pub budget: &'a Budget,
}

/// One piece of the bound of each of some variables.
type Choice<'a> = Vec<(Var, &'a Piece)>;

impl Substitution<'_> {
    pub fn polynomial(&self, polynomial: &Polynomial) -> Polynomial {
        self.choosing(polynomial, &Choice::new())
    }

    pub fn envelope(&self, envelope: &Envelope) -> Envelope {
        Envelope::of(envelope.pieces().iter().flat_map(|piece| self.pieces(piece)), self.budget)
    }

    /// A maximum within a piece is brought outside it: always for the carried variable, which keeps
    /// the form safe, and for other linear ones while the pieces are few, which keeps `n − 1` exact.
    pub fn pieces(&self, piece: &Piece) -> Vec<Piece> {
        let Some(guard) = self.facts(&piece.guard) else { return Vec::new() };
        let strict =
            piece.plus.linear_variables().filter(|&variable| Some(variable) != piece.carried);
        let mut choices = vec![Choice::new()];
        for variable in piece.carried.into_iter().chain(strict) {
            let Some(pieces) = self.given(variable).map(|given| given.bound.pieces()) else {
                continue;
            };
            let is_carried = Some(variable) == piece.carried;
            if is_carried || pieces.len() == 1 || choices.len() * pieces.len() <= PIECES {
                let each = choices.iter().flat_map(|choice| {
                    pieces.iter().map(move |its| [choice.as_slice(), &[(variable, its)]].concat())
                });
                choices = each.collect();
            }
        }
        let chosen = |choice: Choice| {
            let plus = self.choosing(&piece.plus, &choice);
            let mut new =
                Piece { guard: guard.clone(), plus, minus: piece.minus.clone(), ..*piece };
            for (variable, its) in choice {
                new.guard = new.guard.and(&its.guard);
                new.minus += &piece.plus.slope(Atom::Variable(variable)).times_at_least(&its.minus);
                if Some(variable) == piece.carried {
                    new.carried = its.carried;
                }
            }
            new
        };
        choices.into_iter().map(chosen).collect()
    }

    pub fn potential(&self, word: &Potential) -> Potential {
        Potential {
            identity: word.identity.0.map_or(Identity::UNKNOWN, |suffix| self.suffix(suffix)),
            remainder: word.remainder.and_then(|remainder| self.remainder(remainder)),
            if_empty: word.if_empty.as_ref().and_then(|facts| self.facts(facts)),
            ..word.mapped(&|bound| self.envelope(bound))
        }
    }

    pub fn remainder(&self, remainder: Remainder) -> Option<Remainder> {
        Some(Remainder { prefix: self.prefix(remainder.prefix)?, ..remainder })
    }

    fn choosing(&self, polynomial: &Polynomial, choice: &Choice) -> Polynomial {
        let budget = self.budget;
        polynomial.rewrite(budget, |atom| match (atom, atom.head()) {
            (Atom::Variable(variable), _) => match choice.iter().find(|(own, _)| own == variable) {
                Some((_, piece)) => piece.plus.clone(),
                None => self.flattened(*variable),
            },
            (_, Some(Head::Blocks(prefix))) => self.blocks(prefix, &atom.args()[0], choice),
            _ => rebuilt(atom, |arg| self.choosing(arg, choice), budget),
        })
    }

    fn flattened(&self, variable: Var) -> Polynomial {
        let Some(given) = self.given(variable) else { return Polynomial::variable(variable) };
        let flatten = || {
            let flattened = given.bound.flattened(self.precision, self.budget);
            with_few_prefixes(flattened, PREFIXES_IN_A_LENGTH, self.budget)
        };
        given.flattened.get_or_init(flatten).clone()
    }

    fn blocks(&self, prefix: Prefix, length: &Polynomial, choice: &Choice) -> Polynomial {
        let Prefix { word, bit, width } = prefix;
        let list = self.word(word.of).filter(|_| word.dropped == 0);
        list.and_then(|list| list.first_element(bit, width, self.budget)).unwrap_or_else(|| {
            let chosen = self.choosing(length, choice);
            // A name goes only with a length that holds on every path.
            let prefix = self
                .prefix(prefix)
                .filter(|_| choice.is_empty() || chosen == self.polynomial(length));
            let named = prefix.and_then(|prefix| named_blocks(prefix, &chosen, self.budget));
            named.unwrap_or_else(|| most_blocks(chosen, width))
        })
    }

    fn facts(&self, facts: &Facts) -> Option<Facts> {
        facts.iter().try_fold(Facts::NONE, |all, (subject, least)| {
            Some(all.and(&self.fact(subject, least)?))
        })
    }

    fn fact(&self, subject: Subject, least: u32) -> Option<Facts> {
        let (Subject::Variable(name)
        | Subject::IsEmpty(name)
        | Subject::IsShort(name)
        | Subject::Called(name)
        | Subject::Starts { word: name, .. }) = subject;
        if !self.own.contains(&name) {
            return Some(Facts::at_least(subject, least));
        }
        match (subject, self.given(name), self.word(name)) {
            (Subject::Variable(_), Some(given), _) => given.bound.reaching(least),
            (Subject::IsEmpty(_), _, Some(word)) => word.if_empty.clone(),
            (Subject::IsShort(_), _, Some(word)) => {
                Some(word.identity.name().map(Subject::IsShort).into_iter().collect())
            }
            (Subject::Starts { bit, holds, .. }, _, Some(word)) => Some(
                word.identity
                    .name()
                    .map(|word| Subject::Starts { word, bit, holds })
                    .into_iter()
                    .collect(),
            ),
            _ => Some(Facts::NONE),
        }
    }

    fn given(&self, variable: Var) -> Option<&Given> {
        self.given.get(variable.checked_sub(self.own.start)?)
    }

    fn word(&self, name: Var) -> Option<&Potential> {
        self.given(name)?.word.as_deref()
    }

    fn suffix(&self, suffix: Suffix) -> Identity {
        match self.word(suffix.of) {
            Some(word) => word.identity.dropping(suffix.dropped),
            None => Identity(Some(suffix).filter(|_| !self.own.contains(&suffix.of))),
        }
    }

    fn prefix(&self, prefix: Prefix) -> Option<Prefix> {
        Some(Prefix { word: self.suffix(prefix.word).0?, ..prefix })
    }
}

/// Puts one polynomial in the place of each `chosen` variable.
pub(super) fn replacing(
    polynomial: &Polynomial,
    chosen: &impl Fn(Var) -> bool,
    new: &Polynomial,
    budget: &Budget,
) -> Polynomial {
    polynomial.rewrite(budget, |atom| match atom {
        _ if !atom.mentions(chosen) => atom.clone().into(),
        Atom::Variable(_) => new.clone(),
        _ => rebuilt(atom, |arg| replacing(arg, chosen, new, budget), budget),
    })
}

/// Puts its own polynomial in the place of each of some variables, all at once.
pub(super) fn composed(
    polynomial: &Polynomial,
    new: &BTreeMap<Var, Polynomial>,
    budget: &Budget,
) -> Polynomial {
    polynomial.rewrite_whole(budget, |atom| match atom {
        Atom::Variable(variable) if let Some(new) = new.get(variable) => new.clone(),
        _ => rebuilt(atom, |arg| composed(arg, new, budget), budget),
    })
}

/// Bounds the blocks of each prefix by its word's length.
pub(super) fn without_prefixes(polynomial: &Polynomial, budget: &Budget) -> Polynomial {
    forgetting_prefixes(polynomial, &|_| true, budget)
}

/// The same bound, but with no prefixes if it has more than `most`: to keep many apart is too much
/// work.
pub(super) fn with_few_prefixes(
    polynomial: Polynomial,
    most: usize,
    budget: &Budget,
) -> Polynomial {
    let prefixes = polynomial.atoms().filter(|atom| atom.is_blocks()).count();
    if prefixes > most { without_prefixes(&polynomial, budget) } else { polynomial }
}

/// Bounds the blocks of each `chosen` prefix by its word's length.
pub(super) fn forgetting_prefixes(
    polynomial: &Polynomial,
    chosen: &impl Fn(&Atom) -> bool,
    budget: &Budget,
) -> Polynomial {
    let mut is_forgotten = |atom: &Atom| atom.is_blocks() && chosen(atom);
    if !polynomial.any(is_forgotten) {
        return polynomial.clone();
    }
    polynomial.rewrite(budget, |atom| match atom.any(&mut is_forgotten) {
        true => rebuilt(atom, |arg| forgetting_prefixes(arg, chosen, budget), budget),
        false => atom.clone().into(),
    })
}

/// A bound on `atom` with new arguments. A prefix loses its name.
fn rebuilt(
    atom: &Atom,
    new_arg: impl Fn(&Polynomial) -> Polynomial,
    budget: &Budget,
) -> Polynomial {
    let mut args: Vec<_> = atom.args().iter().map(new_arg).collect();
    match atom.head() {
        None => atom.clone().into(),
        Some(Head::Max) => Polynomial::greatest(&args, budget),
        Some(Head::Log) => args[0].logarithm(budget),
        Some(Head::Blocks(prefix)) => most_blocks(args.remove(0), prefix.width),
        Some(head @ Head::Function(..)) => Atom::applied(head, args, budget).into(),
    }
}
