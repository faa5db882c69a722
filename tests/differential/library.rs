//! The machines agree on useful programs too: the stdlib's functions, given words, lists,
//! and one another.

use std::panic::{AssertUnwindSafe, catch_unwind};

use atr_model::random_word;
use atr_vm::{Argument, Call, DefId, Program, Type, Word};
use fastrand::Rng;

use crate::compare::machines::Run;
use crate::{assert_enough, seeds};

#[test]
fn the_machines_agree_on_the_stdlib() {
    let library = atr_stdlib::library();
    let visible = library.definitions().filter(|(_, definition)| definition.visible);
    let functions: Vec<DefId> = visible.map(|(id, _)| id).collect();
    let runs = seeds(4 * functions.len() as u64).map(|seed| {
        let entry = functions[(seed % functions.len() as u64) as usize];
        let Some(call) = random_call(&mut Rng::with_seed(seed), library, entry, &functions) else {
            return false;
        };
        let run = Run { call, oracles: Vec::new() };
        catch_unwind(AssertUnwindSafe(|| run.check_against_trace(200_000))).unwrap_or_else(|_| {
            panic!("seed {seed}: {} {:?}", library.definition(entry).name, run.call.arguments())
        })
    });
    assert_enough(runs, 70);
}

/// Tries functions as arguments until they fit.
fn random_call<'p>(
    rng: &mut Rng,
    library: &'p Program,
    entry: DefId,
    functions: &[DefId],
) -> Option<Call<'p>> {
    let (max_bits, lists) = (rng.choice([10, 70, 200, 1_500])?, rng.bool());
    let mut argument = |param: &Type| match param.is_word() {
        true if lists => Argument::Word(list(rng, max_bits)),
        true => Argument::Word(word(rng, max_bits)),
        false => Argument::Definition(functions[rng.usize(..functions.len())]),
    };
    (0..100).find_map(|_| {
        let arguments = library.definition(entry).ty.params.iter().map(&mut argument).collect();
        Call::new(library, entry, arguments).ok()
    })
}

fn word(rng: &mut Rng, max_bits: usize) -> Word {
    random_word(rng.u64(..), rng.usize(..=max_bits)).into_iter().collect()
}

fn list(rng: &mut Rng, max_bits: usize) -> Word {
    let widest = rng.usize(1..=max_bits.min(80));
    Word::from_list((0..rng.usize(..=max_bits / widest)).map(|_| word(rng, widest)))
}
