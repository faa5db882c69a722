//! What a few functions do to lists and numbers, which lengths in bits cannot show.
//!
//! A lemma goes with the code in `lemmas.atr`, whatever its names and labels. It speaks only of the
//! value: the cost of that code is found like any other.

use std::rc::Rc;
use std::sync::LazyLock;

use atr_diagnostic::SourceFile;
use atr_syntax::{NoImports, compile_core};
use atr_vm::{DefId, Program};

use super::budget::Budget;
use super::contents::{Contents, DigitOrder};
use super::envelope::Envelope;
use super::facts::Subject;
use super::potential::Potential;
use super::template::Precision;

static CODE: LazyLock<Program> = LazyLock::new(|| {
    let source = SourceFile::named("lemmas.atr", include_str!("lemmas.atr"));
    compile_core(source, &mut NoImports).expect("the lemmas' code compiles")
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lemma {
    Cons,
    Head,
    Tail,
    Cat,
    /// The sum of the arguments, or of the one argument and 1.
    Add(DigitOrder),
}

const LEMMAS: [(&str, Lemma); 7] = [
    ("cons", Lemma::Cons),
    ("head", Lemma::Head),
    ("tail", Lemma::Tail),
    ("cat", Lemma::Cat),
    ("add", Lemma::Add(DigitOrder::HighestFirst)),
    ("succ", Lemma::Add(DigitOrder::HighestFirst)),
    ("increment", Lemma::Add(DigitOrder::LowestFirst)),
];

impl Lemma {
    pub fn about(program: &Program, id: DefId) -> Option<Lemma> {
        let matches =
            |name| CODE.find(name).is_some_and(|known| program.has_code_of(id, &CODE, known));
        LEMMAS.into_iter().find(|(name, _)| matches(name)).map(|(_, lemma)| lemma)
    }

    /// `value`, the result for `args` in bits, with what the lemma adds to it.
    pub fn refine(
        self,
        mut value: Potential,
        args: &[Rc<Potential>],
        precision: Precision,
        budget: &Budget,
    ) -> Potential {
        let contents = match (self, args[0].as_list(), args[args.len() - 1].as_list()) {
            (Lemma::Head, _, Some(list)) => return list.part(0).clone(),
            (Lemma::Tail, _, Some(list)) => {
                let is_short = args[0].identity.name().map(Subject::IsShort).into_iter().collect();
                value.if_empty = value.if_empty.map(|facts| facts.and(&is_short));
                list.tail(budget).into()
            }
            (Lemma::Cons, _, Some(list)) => list.prepended(&args[0], budget).into(),
            (Lemma::Cat, Some(front), Some(back)) => front.followed_by(&back, budget).into(),
            (Lemma::Add(order), ..) if precision >= Precision::Sums => {
                let unit = Envelope::constant(1u32);
                let [count, width] = args[0].as_sum(order);
                let [more, wider] =
                    args.get(1).map_or([unit.clone(), unit.clone()], |its| its.as_sum(order));
                let width = width.join(wider, budget).join(unit, budget);
                Contents::Sum { order, count: count.plus(&more, budget), width }
            }
            _ => return value,
        };
        Potential { contents, ..value }
    }
}
