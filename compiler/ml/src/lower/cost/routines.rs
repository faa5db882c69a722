//! The cost of a call of the runtime, and the length of its value.
//!
//! The analysis of bytecode bounds each routine in the lengths of its arguments. A lemma does better
//! for the few that stop early, at the end of a field or after halving. The tests below hold each
//! lemma against the runtime's code.

use std::collections::HashMap;

use atr_bound::{Amount, Analysis, Bound};
use atr_vm::{DefId, Program};

use super::{Outcome, walk};

/// A routine that passes over the first field of a stream of `s` bits. Each part of its cost is
/// `a·s + b`, written `[a, b]`.
struct Scan {
    name: &'static str,
    /// For two bits of the stream: one of an atom, or two of a field that is a stream.
    each: [u64; 2],
    once: [u64; 2],
}

const SCANS: [Scan; 6] = [
    Scan { name: "first_atom", each: [7, 30], once: [9, 25] },
    Scan { name: "after_atom", each: [6, 24], once: [7, 25] },
    Scan { name: "first_flat", each: [7, 31], once: [10, 33] },
    Scan { name: "after_flat", each: [7, 29], once: [8, 34] },
    Scan { name: "first_stream", each: [8, 36], once: [13, 51] },
    Scan { name: "after_stream", each: [8, 36], once: [10, 48] },
];

impl Scan {
    fn outcome(&self, stream: &Amount, field: Amount) -> Outcome {
        let linear = |[slope, fixed]: [u64; 2]| stream * slope + fixed;
        let rounds = if self.name.ends_with("atom") { field.clone() } else { field.halved() };
        let cost = &rounds * &linear(self.each) + &linear(self.once);
        Outcome { cost, bits: if self.name.starts_with("first") { field } else { stream.clone() } }
    }
}

/// Halving costs `3x² + 23x + 29` on `x` bits, and the lengths halve.
fn logarithm(length: &Amount) -> Outcome {
    let (digits, linear) = (length.digits(), |slope, fixed| length * slope + fixed);
    Outcome { cost: length * &linear(4, 53) + &(&digits * &linear(4, 49)) + 21, bits: digits }
}

pub(super) struct Routines<'p> {
    runtime: &'p Program,
    analysis: Analysis<'p>,
    bounds: HashMap<DefId, Option<Bound>>,
}

impl<'p> Routines<'p> {
    pub fn new(runtime: &'p Program) -> Self {
        Routines { runtime, analysis: Analysis::new(runtime), bounds: HashMap::new() }
    }

    pub fn name(&self, id: DefId) -> &'p str {
        &self.runtime.definition(id).name
    }

    /// The body of a routine on words of these lengths. One that scans finds a `field` of so many bits.
    pub fn body(&mut self, id: DefId, args: &[Amount], field: Amount) -> Outcome {
        let name = self.name(id);
        if let Some(scan) = SCANS.iter().find(|scan| scan.name == name) {
            return scan.outcome(&args[0], field.or_better(args[0].clone()));
        } else if name == "logarithm" {
            return logarithm(&args[0]);
        }
        let bound = self.bounds.entry(id).or_insert_with(|| self.analysis.bound(id).ok());
        let [cost, bits] = bound.as_ref().map_or([Amount::UNKNOWN; 2], |it| it.on_lengths(args));
        Outcome { cost: cost.less(walk::entry(args.len() as u64)), bits }
    }
}

#[cfg(test)]
mod tests {
    use atr_vm::coding::{CLOSE, END, OPEN};
    use atr_vm::cost::Tariff;
    use atr_vm::runtime::Runtime;
    use atr_vm::{Argument, Budget, Call, Oracles, Word, cek};
    use fastrand::Rng;

    use super::*;

    fn atom(rng: &mut Rng, length: usize) -> Vec<bool> {
        (0..length).flat_map(|_| [true, rng.bool()]).chain(END.iter().copied()).collect()
    }

    /// Fields that nest at most `depth` deep.
    fn stream(rng: &mut Rng, depth: usize) -> Vec<bool> {
        let (count, longest) = (rng.usize(0..3), rng.usize(0..20));
        let mut fields: Vec<_> = (0..count).map(|_| atom(rng, longest)).collect();
        if depth > 0 {
            fields.insert(rng.usize(0..=count), [OPEN, &stream(rng, depth - 1), CLOSE].concat());
        }
        fields.concat()
    }

    fn check(name: &str, word: &[bool], field: usize) {
        let runtime = atr_stdlib::ml_runtime();
        let id = runtime.find(name).unwrap();
        let argument = Argument::Word(word.iter().copied().collect::<Word>());
        let (call, oracles) =
            (Call::unchecked(runtime, id, vec![argument]), &mut Oracles::default());
        let machine = Runtime::new(&call, oracles, Budget::default(), Tariff::Cost);
        let run = cek::run(machine, &mut (), &mut ()).unwrap();
        let [length, field] = [word.len(), field].map(|it| Amount::from(it as u64));
        let Outcome { cost, bits } = Routines::new(runtime).body(id, &[length], field);
        let covers = |most: Amount, taken: u64| most.clone().join(&taken.into()) == most;
        assert!(
            covers(cost.clone() + walk::entry(1), run.cost),
            "{name} {word:?}: {}, {cost:?}",
            run.cost
        );
        assert!(covers(bits, run.value.len() as u64), "{name} {word:?}");
    }

    #[test]
    fn each_lemma_covers_its_routine() {
        let rng = &mut Rng::with_seed(1);
        for round in 0..200 {
            let rest = if rng.bool() { stream(rng, round % 50) } else { Vec::new() };
            let first = [atom(rng, round % 40), rest.clone()].concat();
            ["first_atom", "after_atom"].iter().for_each(|name| check(name, &first, round % 40));
            let nested = [OPEN.repeat(round), CLOSE.repeat(round)].concat();
            for (kind, field) in
                [("flat", stream(rng, 0)), ("stream", stream(rng, round % 30)), ("stream", nested)]
            {
                let word = [OPEN, &field, CLOSE, &rest].concat();
                check(&format!("first_{kind}"), &word, field.len());
                check(&format!("after_{kind}"), &word, field.len());
            }
            check("logarithm", &vec![false; round], 0);
        }
    }
}
