//! Proofs that a `down` drops no word.

use atr_model::Case;
use atr_optimiser::Run;
use atr_vm::{Argument, Budget, Call, DefId, Instr, Oracles, Pc, Program};
use fastrand::Rng;

use crate::seeds;

fn compile(source: &str) -> Program {
    crate::compile(source, true).unwrap()
}

/// Each `down` in the code of `id`, and whether it is proved to keep its word.
fn verdicts(program: &Program, id: DefId) -> Vec<(Pc, bool)> {
    let proved = atr_compiler::harmless_downs(program, atr_stdlib::library(), id);
    let downs = program.code_of(id).filter(|&pc| *program.instr(pc) == Instr::Down);
    downs.map(|pc| (pc, proved.contains(&pc))).collect()
}

fn is_proved(body: &str) -> bool {
    let program = compile(&format!("val main = fn (x : N_ε) (y : N_ε) => {body}"));
    verdicts(&program, program.default_entry().unwrap())[0].1
}

#[test]
fn a_word_that_cannot_be_the_longer_is_kept() {
    for body in [
        "down (tail x) x",
        "down (head (tail x)) x",
        "down (rev x) x",
        "down (succ x) (c0 x)",
        "if x then down (c1 (d x)) x else y",
        "letrec copy : N_ε -> N_ε -> N_◇ = fn b r => if r then c1 (copy b (d r)) else ε in down (copy x x) x end",
        "letrec copy : N_ε -> N_ε -> N_ε = fn b r => if r then down (c1 (copy b (d r))) r else ε in copy x x end",
    ] {
        assert!(is_proved(body), "{body}");
    }
}

#[test]
fn a_word_that_can_be_the_longer_is_not() {
    for body in [
        "down (succ x) x",
        "down (c1 (d x)) x",
        "down x y",
        "down x (tail x)",
        "down (cat x y) (cat x x)",
        "fold (fn item all => cons (down (succ item) item) all) nil x",
        "letrec grow : N_ε -> N_ε -> N_ε = fn b r => if r then down (c0 (c1 (grow b (d r)))) r else ε in grow x x end",
    ] {
        assert!(!is_proved(body), "{body}");
    }
}

#[test]
fn no_run_drops_a_word_where_that_is_disproved() {
    let (mut proofs, mut drops) = (0, 0);
    for seed in seeds(200) {
        let (program, mut rng) = (compile(&Case::generate(seed).source()), Rng::with_seed(seed));
        let id = program.default_entry().unwrap();
        let verdicts = verdicts(&program, id);
        proofs += verdicts.iter().filter(|(_, is_proved)| *is_proved).count();
        for bits in [0, 1, 2, 5, 20, 20] {
            let mut word = || atr_model::random_word(rng.u64(..), rng.usize(..=bits));
            let words =
                (0..program.definition(id).ty.arity()).map(|_| word().into_iter().collect());
            let Ok(call) = Call::new(&program, id, words.map(Argument::Word).collect()) else {
                break;
            };
            let budget = Budget { fuel: 1_000_000, ..Budget::default() };
            let Ok(outcome) = call.run(&mut Oracles::default(), budget) else { continue };
            for (&pc, dropped) in &outcome.drops {
                drops += 1;
                assert!(!verdicts.contains(&(pc, true)), "seed {seed}: {dropped:?}");
            }
        }
    }
    assert!(proofs > 10 && drops > 10, "{proofs} proofs, {drops} drops");
}
