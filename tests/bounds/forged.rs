//! Bytecode that the verifier admits, whatever it does to labels and affinity, gets a refusal or a
//! sound bound.

use std::sync::Arc;

use atr_compiler::bound::{Analysis, BoundError, Flaw};
use atr_model::Case;
use atr_vm::{DefId, Definition, Instr, Label, Program, Recursion, Type, Word};
use fastrand::Rng;

use crate::trial::{Coverage, Trial};
use crate::{compile, seeds};

/// `original` with one term or instruction changed, if that still verifies.
fn mutated(original: &Program, rng: &mut Rng) -> Option<Program> {
    let at = rng.u32(..original.code_len() as u32);
    let owner = original.code_of(original.owner(at));
    let term = |pc| (pc..original.end(pc)).map(|pc| original.instr(pc).clone()).collect::<Vec<_>>();
    let mut new = term(at);
    match (rng.u8(..6), &mut new[0]) {
        (0, _) => new = term(rng.u32(owner)),
        (1, _) => new.insert(0, rng.choice([Instr::Destr, Instr::Cons(true)])?),
        (2, Instr::Destr | Instr::Cons(_) | Instr::Test(_) | Instr::Down) => new = term(at + 1),
        (_, Instr::Var(index)) => *index = rng.u32(..*index + 3),
        (_, Instr::Def(id)) => *id = rng.u32(..original.owner(at)),
        (_, Instr::Test(bit) | Instr::Cons(bit)) => *bit ^= true,
        (_, Instr::Crec(recursion)) => {
            Arc::make_mut(recursion).clock = [true; 2].into_iter().collect()
        }
        _ => return None,
    }
    let mut program = Program::default();
    for (id, definition) in original.definitions() {
        let code = original.code_of(id).flat_map(|pc| match pc {
            _ if pc == at => new.clone(),
            _ if (at..original.end(at)).contains(&pc) => Vec::new(),
            _ => vec![original.instr(pc).clone()],
        });
        program.define(Definition { source: None, ..definition.clone() }, code.collect()).ok()?;
    }
    Some(program)
}

/// Mutates a program a few times, and tries its last definition. Says whether that was refused.
fn check_mutant(mut program: Program, seed: u64, coverage: &mut Coverage) -> bool {
    let mut rng = Rng::with_seed(seed);
    for _ in 0..rng.usize(1..4) {
        program = (0..100).find_map(|_| mutated(&program, &mut rng)).unwrap_or(program);
    }
    let id = program.definitions().len() as DefId - 1;
    let mut trial = Trial::new(&program, seed);
    let Ok(bound) = Analysis::explaining(&program).bound(id) else { return true };
    let shown = atr_compiler::Complexity::from(bound.clone());
    assert!(shown.latex().contains("cost") && shown.to_string().contains("cost"));
    let mut result =
        [2, 9, 30, 200].iter().try_for_each(|&bits| trial.check(id, &bound, bits, coverage));
    if bound.assumptions().next().is_none() {
        let words = program.definition(id).ty.params.iter().filter(|ty| ty.is_word());
        let depths: Vec<_> = words.map(|_| rng.choice([0, 1, 1, 1, 2]).unwrap()).collect();
        result = result.and_then(|()| trial.check_lists(id, &depths, 8, coverage));
    }
    result.unwrap_or_else(|error| panic!("{}\nseed {seed}: {error}", program.disassembly()));
    false
}

/// Mutants of list programs test the lemmas, and what the analysis infers of prefixes.
#[test]
fn no_run_of_a_mutant_exceeds_its_bound() {
    let programs = compile(crate::tightness::PROGRAMS);
    let over_words = programs.definitions().filter(|(_, definition)| definition.ty.level() == 1);
    let functions: Vec<_> = over_words.map(|(id, _)| programs.excerpt(id)).collect();
    let (mut coverage, mut refused) = (Coverage::default(), 0);
    for seed in seeds(300) {
        let original = match seed % 3 {
            0 => compile(&Case::generate(seed).source()),
            _ => Rng::with_seed(seed).choice(&functions).unwrap().clone(),
        };
        refused += usize::from(check_mutant(original, seed, &mut coverage));
    }
    println!("{refused} refused, {coverage:?}");
    assert!(refused > 0 && coverage.runs > 10 * refused, "{refused} refused, {coverage:?}");
}

/// The flaw in `crec ε (rec f : N_ε -> N_ε => fn x => body)`, where `x` is 0 and `f` is 1.
fn flaw(body: &[Instr]) -> Flaw {
    let ty = Type { params: vec![Type::word(Label::EMPTY)], result: Label::EMPTY };
    let crec = Instr::Crec(Arc::new(Recursion { clock: Word::empty(), ty: ty.clone() }));
    let definition = Definition::new("f", ty);
    let mut program = Program::default();
    let id = program.define(definition, [&[crec], body].concat()).unwrap();
    match Analysis::new(&program).bound(id) {
        Err(BoundError::IllTyped { flaw, .. }) => flaw,
        other => panic!("{other:?}"),
    }
}

#[test]
fn each_flaw_is_named() {
    use Instr::*;
    // f (f x)
    assert_eq!(flaw(&[App, Var(1), App, Var(1), Var(0)]), Flaw::CalledTwice);
    // (fn g => g x) f
    assert_eq!(flaw(&[App, Fn { arity: 1 }, App, Var(0), Var(1), Var(1)]), Flaw::CallEscapes);
    // f (c0 x), whose clock never runs out
    assert_eq!(flaw(&[App, Var(1), Cons(false), Var(0)]), Flaw::UnsafeGrowth);
}
