//! The bound on an entry's cost follows its source, and no run exceeds it.

use atr::{Inputs, Language, Metric, Program};

use crate::common::seeds;

const ORDERS: [(&str, &str); 15] = [
    ("reverse", "n²"),
    ("count", "n²"),
    ("product", "n³"),
    ("insertion", "n³"),
    ("late", "n³"),
    ("quicksort", "n³"),
    ("suffixes", "n⁴"),
    ("inorder", "n³"),
    ("mirror", "n³"),
    ("search", "n⁴"),
    ("evens", "n²"),
    ("sums", "n³ k³"),
    ("words", "n³"),
    ("gcd", "n⁴"),
    ("upto", "2^(2n) n"),
];

fn compile() -> Program {
    Program::compile_as(include_str!("cost.sml"), Language::Sml).unwrap()
}

#[test]
fn each_form_of_recursion_has_its_order() {
    let program = compile();
    let order = |name| program.definition(name).unwrap().bound().unwrap().order(Metric::Cost);
    let found = ORDERS.map(|(name, _)| (name, order(name).unwrap().to_string()));
    assert_eq!(found, ORDERS.map(|(name, order)| (name, order.to_owned())));
}

#[test]
fn no_run_exceeds_the_bound() {
    let (program, mut runs) = (compile(), 0);
    for (seed, (name, _)) in seeds(1).flat_map(|seed| ORDERS.map(|entry| (seed, entry))) {
        for kind in ["random", "signed", "descending", "left", "right"] {
            let inputs = Inputs::default().kind(kind).sizes([1, 2, 3, 7]).bits(6).seed(seed);
            if !program.call(name).can_sweep(&inputs) {
                continue;
            }
            for point in program.call(name).sweep(&inputs).unwrap().points() {
                let cost = u128::from(point.cost.unwrap());
                assert!(cost <= point.bound.unwrap(), "{name}, {kind}, {seed}: {point:?}");
                runs += 1;
            }
        }
    }
    assert!(runs >= 4 * ORDERS.len());
}

#[test]
fn bytecode_has_a_bound_without_its_source() {
    let program = compile();
    let stored = Program::from_bytes(&program.to_bytes()).unwrap();
    let call = |program: &Program| {
        let call = || program.call("quicksort").argument("[5, 4, 3, 2, 1]");
        (u128::from(call().run().unwrap().cost()), call().bound().unwrap().cost())
    };
    let ((cost, from_source), (_, from_bytecode)) = (call(&program), call(&stored));
    assert!(cost <= from_source && from_source < from_bytecode);
}
