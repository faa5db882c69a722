//! Loops that are finite automata, on words whose lengths lie on both sides of each machine word.

use std::collections::BTreeSet;

use atr_optimiser::Optimisation;
use atr_vm::Word;

use crate::seeds;
use crate::tiering::{last_call, program};
use fastrand::Rng;

pub const KERNELS: [Optimisation; 13] = {
    use Optimisation::*;
    [
        KernelSkip,
        KernelMap,
        KernelWeightedMap,
        KernelSpread,
        KernelSkipPairs,
        KernelGather,
        KernelCompare,
        KernelCombine,
        KernelLatch,
        KernelByTable,
        UnrolledKernel,
        FusedKernels,
        JoinedOutput,
    ]
};

/// Around the limits of a short run, of a step, and of one and two machine words.
pub const LENGTHS: [usize; 26] = [
    0, 1, 2, 7, 8, 9, 24, 25, 30, 31, 32, 33, 48, 49, 52, 53, 56, 61, 62, 63, 64, 65, 124, 127,
    128, 129,
];

/// `body` in the last round of a recursion, as only the loops inside a hot one start as kernels.
/// Each round before it may double the optimiser's allowance.
pub fn in_a_recursion(body: &str) -> String {
    format!(
        "val main = fn (x : N_e) (y : N_e) (z : N_e) =>
           letrec wait : N_e -> N_e -> N_dbdbdbd = fn clock left =>
             if left then wait clock (d left) else {body}
           in wait 15 15 end"
    )
}

/// A word that most loops read to its end, or nearly, and then some noise.
fn long_run(rng: &mut Rng, length: usize) -> Word {
    let (kind, noise) = (rng.u8(..5), *rng.choice(&[0, 0, 1, 2, 70]).unwrap());
    let bit = |place: usize| match kind {
        _ if place >= length => rng.bool(),
        0 | 1 => kind == 1,
        2 if place.is_multiple_of(2) => true,
        _ => rng.bool(),
    };
    (0..length + noise).map(bit).collect()
}

/// Checks a program on words of these lengths, and gives the optimisations that it used.
pub fn check(source: &str, rng: &mut Rng, lengths: &[usize]) -> BTreeSet<Optimisation> {
    let (program, mut used) = (program(source), BTreeSet::new());
    for &length in lengths {
        let x = long_run(rng, length);
        let other_length = *rng.choice(&LENGTHS).unwrap();
        let y = match rng.u8(..4) {
            0 => x.clone(),
            1 => x.bits().enumerate().map(|(place, bit)| bit != (place + 1 == length)).collect(),
            2 => long_run(rng, length),
            _ => long_run(rng, other_length),
        };
        let words = [x, y, long_run(rng, other_length)];
        let run = last_call(&program, &words);
        let agrees = std::panic::AssertUnwindSafe(|| run.check_against_trace(u64::MAX));
        assert!(std::panic::catch_unwind(agrees).is_ok(), "{source}\n{words:?}");
        // Some optimisations show only on words that are long enough.
        if used.is_empty() || length == 129 {
            used.extend(run.optimisations());
        }
    }
    used
}

#[test]
fn each_of_the_librarys_loops_is_a_kernel_and_agrees_at_every_length() {
    use Optimisation::*;
    let exclusive_or = "letrec go : N_e -> N_e -> N_e -> N_d = fn c a b =>
          if a then
            if t1 a then (if t1 b then c0 (go c (d a) (d b)) else c1 (go c (d a) (d b)))
            else if t1 b then c1 (go c (d a) (d b)) else c0 (go c (d a) (d b))
          else b
        in go x x y end";
    let last_difference = "letrec go : N_e -> N_e -> N_e -> N_d -> N_d = fn c a b last =>
          if a then
            if t1 a then (if t1 b then go c (d a) (d b) last else go c (d a) (d b) (c0 eps))
            else if t1 b then go c (d a) (d b) (c1 eps) else go c (d a) (d b) last
          else last
        in go x x y 1 end";
    let mut rng = Rng::with_seed(5);
    for (body, kernel) in [
        ("normalize x", KernelSkip),
        ("succ (rev x)", KernelMap),
        ("rev x", KernelWeightedMap),
        ("cat x y", KernelWeightedMap),
        ("cons x y", KernelSpread),
        ("cat x (c1 (d y))", JoinedOutput),
        ("tail x", KernelSkipPairs),
        ("head x", KernelGather),
        ("head (cons x y)", KernelGather),
        ("cons (head x) (tail x)", FusedKernels),
        ("eq x y", KernelCompare),
        ("leq x y", KernelCompare),
        (exclusive_or, KernelCombine),
        (last_difference, KernelLatch),
        ("add x y", KernelByTable),
        ("sub x y", KernelByTable),
        ("mod x 10", UnrolledKernel),
    ] {
        let used = check(&in_a_recursion(body), &mut rng, &LENGTHS);
        assert!(used.contains(&kernel), "{body} uses {used:?}");
    }
}

/// A random automaton over `a` and `b`, with a `flag` and an accumulator `acc`.
struct Generator<'r> {
    rng: &'r mut Rng,
    /// The bits that a round reads, and what it leaves of `a` and `b`.
    reads: &'static [&'static str],
    rests: &'static str,
    has_state: bool,
    accumulates: bool,
    written: usize,
    /// The chance, in percent, that a path ends the loop, and that it is unlike the others.
    exits: u8,
    irregular: u8,
}

impl Generator<'_> {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn round(&mut self, depth: usize, has_ended: bool) -> String {
        let Some(word) = self.reads.get(depth) else { return self.path(has_ended) };
        let [one, zero] = [(); 2].map(|()| self.round(depth + 1, has_ended));
        let end = if self.chance(70) { self.exit() } else { self.round(depth + 1, true) };
        match self.chance(self.irregular) {
            true => format!("(if t1 {word} then {one} else if {word} then {zero} else {end})"),
            false => format!("(if {word} then (if t1 {word} then {one} else {zero}) else {end})"),
        }
    }

    fn path(&mut self, has_ended: bool) -> String {
        let test = match () {
            _ if self.has_state => self.pick(&["flag", "t1 flag"]),
            _ if self.accumulates && self.chance(self.irregular) => "acc",
            _ => return self.call(has_ended),
        };
        format!("(if {test} then {} else {})", self.call(has_ended), self.call(has_ended))
    }

    fn call(&mut self, has_ended: bool) -> String {
        if self.chance(if has_ended { 30 } else { self.exits }) {
            return self.exit();
        }
        let count = if self.chance(self.irregular) { self.rng.usize(..3) } else { self.written };
        let conses: String = (0..count).map(|_| self.pick(&["c0 (", "c1 ("])).collect();
        let (rests, closing) = (self.rests, ")".repeat(count));
        let flag = if self.has_state { self.pick(&["eps", "0", "1"]) } else { "flag" };
        let call = match self.accumulates {
            true => format!("go c {rests} {flag} ({conses}acc{closing})"),
            false => format!("{conses}go c {rests} {flag} acc{closing}"),
        };
        match self.chance(self.irregular) {
            true => format!("let val u = {} in {call} end", self.pick(&["a", "b", "acc", "d a"])),
            false => format!("({call})"),
        }
    }

    fn exit(&mut self) -> String {
        let words = ["acc", "acc", "a", "(d a)", "(c1 b)", "z", "flag", "eps", "(cat z acc)"];
        self.pick(&words).to_owned()
    }
}

fn random_automaton(rng: &mut Rng) -> String {
    let inputs: [(&[&str], _); 3] =
        [(&["a"], "(d a) b"), (&["a", "(d a)"], "(d (d a)) b"), (&["a", "b"], "(d a) (d b)")];
    let (reads, rests) = inputs[rng.usize(..3)];
    let mut generator = Generator {
        reads,
        rests,
        has_state: rng.u8(..3) == 0,
        accumulates: rng.bool(),
        written: rng.usize(..3),
        exits: *rng.choice(&[0, 0, 25]).unwrap(),
        irregular: *rng.choice(&[0, 0, 30]).unwrap(),
        rng,
    };
    let round = generator.round(0, false);
    // Unless a loop reads `b`, `acc` or `flag`, it is a word from outside, which no kernel measures.
    let second = if reads.contains(&"b") { generator.pick(&["y", "y", "(c1 y)"]) } else { "0" };
    let first = generator.pick(&["x", "x", "x", "(d x)", "(c0 (c1 x))", "\"1101\""]);
    let clock = generator.pick(&[first, first, first, "y", "z", "(c1 z)"]);
    let start = if generator.accumulates { generator.pick(&["eps", "z"]) } else { "eps" };
    let call = format!("go {clock} {first} {second} eps {start}");
    let calls = if generator.chance(20) { format!("append ({call}) ({call})") } else { call };
    let ty = "N_bd -> N_bd -> N_bd -> N_dbd -> N_dbd -> N_dbd";
    in_a_recursion(&format!("letrec go : {ty} = fn c a b flag acc => {round} in {calls} end"))
}

#[test]
fn the_machines_agree_on_random_automata() {
    let mut kernels = Vec::new();
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let lengths = [(); 5].map(|()| *rng.choice(&LENGTHS).unwrap());
        let used = check(&random_automaton(rng), rng, &lengths);
        kernels.push(KERNELS.iter().any(|kernel| used.contains(kernel)));
    }
    crate::assert_enough(kernels, 60);
}
