//! The bound of an ML entry, in the sizes of its ML arguments: that of its core definition, with the
//! longest code at those sizes in the place of each word's length.

use std::collections::BTreeMap;
use std::sync::Arc;

use atr_vm::coding::{Codec, Interface, Lengths, MlType};
use atr_vm::{DefId, Program};

use super::budget::{self, Budget, Limit};
use super::polynomial::Polynomial;
use super::variables::{
    LIST, LISTS, NUMBER, NUMBERS, Noun, STRING, TREE, Variables, WordParameter, written_names,
};
use super::{Amount, Bound, Formula};

impl Variables {
    /// A parameter for each curried argument, with a count for each of its levels.
    pub fn of_ml(program: &Program, id: DefId, interface: &Interface) -> Variables {
        let (mut names, mut next) = (written_names(program, id).into_iter(), 0);
        let mut fresh = |count: usize| {
            next += count;
            next - count..next
        };
        let parameter = |(position, codec): (usize, &Arc<Codec>)| {
            let parts: Vec<_> = names.by_ref().take(codec.parts().len()).collect();
            let name =
                parts.into_iter().collect::<Option<Vec<_>>>().map(|parts| match &parts[..] {
                    [only] => only.clone(),
                    _ => format!("({})", parts.join(", ")),
                });
            let variables = fresh(codec.levels() + 1);
            let magnitude = interface.is_tallied(position).then(|| fresh(1).start);
            let (noun, widths) = (noun(codec), BTreeMap::new());
            (name, WordParameter { position, noun, variables, widths, magnitude })
        };
        let (parameters, words) = interface.params.iter().enumerate().map(parameter).unzip();
        Variables::new(program, id, parameters, words, true)
    }
}

/// Bounds on one part of an entry's arguments.
pub struct PartSize {
    /// Of its code.
    pub bits: Amount,
    /// Its constructors with fields, at any depth.
    pub nodes: Amount,
    /// The bits of its numbers, and their magnitude if that is given in unary.
    pub width: Amount,
    pub value: Amount,
}

impl Variables {
    /// For each part of each argument of the entry whose variables these are.
    pub fn parts(&self, interface: &Interface) -> Vec<PartSize> {
        let (budget, mut parts) = (&Budget::new(0, budget::STEPS), Vec::new());
        let amount = |polynomial| Amount(budget.check().ok().and(Some(polynomial)));
        for (codec, word) in interface.params.iter().zip(&self.words) {
            let sizes = InSizes { word, budget };
            let counts = codec.longest_in(&sizes).into_iter().zip(codec.most_nodes_in(&sizes));
            parts.extend(counts.map(|(bits, nodes)| PartSize {
                bits: amount(bits),
                nodes: amount(nodes),
                width: amount(Polynomial::variable(word.bits())),
                value: Amount(word.magnitude.map(Polynomial::variable)),
            }));
        }
        parts
    }
}

impl Bound {
    /// The bound with this cost and size, if both are known.
    pub fn of_amounts(variables: Variables, cost: Amount, size: Amount) -> Option<Bound> {
        let (names, budget) = (Arc::new(variables.names.clone()), Budget::new(0, budget::STEPS));
        let formulas = |amount: Amount| Some(vec![Formula::new(&amount.0?, &names, &budget)]);
        let (costs, sizes) = (formulas(cost)?, formulas(size)?);
        let (assumptions, explanations) = Default::default();
        budget.check().ok().map(|()| Bound { variables, costs, sizes, assumptions, explanations })
    }

    /// The lesser of two bounds on one entry. It shows the formulas of the lowest degree, and among
    /// those the least on lists of 64 bytes.
    pub fn and(mut self, other: Bound) -> Bound {
        let is_growing = |variable| self.variables.is_growing(variable);
        let all =
            self.variables.words.iter().flat_map(|it| it.variables.clone().chain(it.magnitude));
        let values = all.map(|it| (it, if is_growing(it) { 64u32 } else { 8 }.into())).collect();
        for (own, its) in [(&mut self.costs, other.costs), (&mut self.sizes, other.sizes)] {
            own.extend(its);
            own.sort_by_cached_key(|it| (it.degree_in(is_growing), it.estimate(&values)));
        }
        self.explanations.extend(other.explanations);
        self
    }
}

fn noun(codec: &Codec) -> Noun {
    let counted: Vec<_> = codec.parts().iter().filter(|&&part| codec.levels_of(part) > 0).collect();
    match counted[..] {
        [] if *codec.ty(Codec::ROOT) == MlType::Int => NUMBER,
        [] => NUMBERS,
        [&only] => match codec.ty(only) {
            MlType::List(_) => LIST,
            MlType::String if codec.parts().len() == 1 => STRING,
            MlType::String => LIST,
            _ if codec.is_recursive(only) => TREE,
            _ => LISTS,
        },
        _ => LISTS,
    }
}

/// `in_words` is the bound of the entry's core definition.
pub(super) fn in_sizes(
    in_words: Bound,
    variables: Variables,
    interface: &Interface,
) -> Result<Bound, Limit> {
    let budget = &Budget::new(0, budget::STEPS);
    let (mut lengths, mut owners) = (Vec::new(), Vec::new());
    for (codec, word) in interface.params.iter().zip(&variables.words) {
        lengths.extend(codec.longest_in(&InSizes { word, budget }));
        owners.resize(lengths.len(), word);
    }
    let tallies = interface.entry.tallied.iter().filter_map(|&part| owners[part].magnitude);
    lengths.extend(tallies.map(Polynomial::variable));
    let lengths = in_words.variables.words.iter().map(WordParameter::bits).zip(lengths).collect();

    let names = Arc::new(variables.names.clone());
    let composed =
        |all: &[Formula]| all.iter().map(|it| it.composed(&lengths, &names, budget)).collect();
    let (costs, sizes) = (composed(&in_words.costs), composed(&in_words.sizes));
    budget.check()?;
    Ok(Bound { variables, costs, sizes, ..in_words })
}

/// Lengths as polynomials in the size of one argument.
struct InSizes<'a> {
    word: &'a WordParameter,
    budget: &'a Budget,
}

impl Lengths for InSizes<'_> {
    type Length = Polynomial;

    fn constant(&self, bits: u64) -> Polynomial {
        Polynomial::constant(bits)
    }

    fn number(&self, is_char: bool) -> Polynomial {
        let digits = if is_char {
            Polynomial::constant(u8::BITS)
        } else {
            Polynomial::variable(self.word.bits())
        };
        digits + &Polynomial::constant(1u32)
    }

    fn repeated(&self, length: Polynomial, level: usize) -> Polynomial {
        match self.word.variables.clone().take(self.word.depth()).nth(level) {
            Some(count) => length.times(&Polynomial::variable(count), self.budget),
            None => Polynomial::ZERO,
        }
    }

    fn sum(&self, one: Polynomial, other: Polynomial) -> Polynomial {
        one + &other
    }

    fn max(&self, one: Polynomial, other: Polynomial) -> Polynomial {
        one.join(&other)
    }
}
