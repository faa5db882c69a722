//! Programs with a few wrong variables, operators or numbers. In many a part overlaps, a value doubles,
//! or the recursion never ends, and what is still proved of them must still hold.

use atr_ml::ir::{Block, Function, Operation, Primitive, Program, Statement, Type, Var};
use atr_ml::translate::translate;
use fastrand::Rng;

use crate::{programs, runs, seeds, typed};

/// Changes the statement that `countdown` reaches, if it can. A divisor's test is left alone.
fn mutate(
    block: &mut Block,
    countdown: &mut usize,
    other: &mut dyn FnMut(Var) -> Var,
    random: &mut Rng,
) {
    use Primitive::*;
    for Statement { operation, span, .. } in &mut block.statements {
        *countdown = countdown.wrapping_sub(1);
        match operation {
            _ if *countdown != 0 || span.is_in_basis() => {}
            Operation::Number(number) if *number > 0.into() => *number = random.u8(1..4).into(),
            Operation::Primitive(operator @ (Add | Subtract | Multiply), _) if random.bool() => {
                *operator = [Add, Subtract, Multiply][random.usize(..3)];
            }
            Operation::Primitive(Less, args) if random.bool() => args.reverse(),
            Operation::Primitive(Add | Subtract | Multiply | Less, args)
            | Operation::Construct(_, args)
            | Operation::Call(_, args) => {
                if let Some(arg) = random.choice(args) {
                    *arg = other(*arg);
                }
            }
            _ => {}
        }
        operation.blocks_mut().for_each(|block| mutate(block, countdown, other, random));
    }
}

fn mutant(program: &mut Program, random: &mut Rng) {
    let is_users =
        |function: &Function| !function.span.is_in_basis() && !function.body.statements.is_empty();
    let functions: Vec<_> =
        program.functions.iter().filter(|(_, it)| is_users(it)).map(|(id, _)| id).collect();
    let (mut wanted, mut choices) = (random.usize(1..=3), random.fork());
    for _ in 0..100 {
        let id = functions[random.usize(..functions.len())];
        let function = &mut program.functions[id];
        let (before, vars) = (function.body.clone(), function.bound_vars());
        let ty = |var: Var| -> Type { program.variables[var].ty };
        let mut other = |old: Var| {
            choices
                .choice(vars.iter().filter(|&&var| ty(var) == ty(old)).collect::<Vec<_>>())
                .map_or(old, |&var| var)
        };
        mutate(
            &mut function.body,
            &mut random.usize(1..=before.all_statements().count()),
            &mut other,
            random,
        );
        if format!("{before:?}") == format!("{:?}", function.body) || program.check().is_err() {
            program.functions[id].body = before;
        } else if wanted == 1 {
            return;
        } else {
            wanted -= 1;
        }
    }
}

#[test]
fn no_run_of_a_mutant_passes_a_bound() {
    let programs = programs();
    let hold = |seed: u64| {
        let (name, source) = &programs[Rng::with_seed(seed).usize(..programs.len())];
        let mut program = translate(&typed(source)).unwrap();
        mutant(&mut program, &mut Rng::with_seed(seed));
        runs::prove_and_hold(&program, &format!("{name}, seed {seed}:\n{program}"), seed)
    };
    assert!(seeds(24).map(hold).sum::<usize>() > 0);
}
