//! ML evaluates each `val` outside a function before any entry runs, whether it is used or not. The
//! IR evaluates one only where it is used. The two differ if it raises, so that is an error here.

use crate::fault::{Fault, Kind};
use crate::ir::{Evaluator, FunctionId, Limits, Program, Stop};

/// For all of one program's `val`s. What is not evaluated by then is taken to raise nothing.
const FUEL: u64 = 2_000_000;

pub(super) fn check(
    program: &Program,
    loads: impl Iterator<Item = FunctionId>,
) -> Result<(), Fault> {
    let loads: Vec<FunctionId> = loads.collect();
    if loads.is_empty() {
        return Ok(());
    }
    let can_raise = program.reaching_raise(|_| true);
    let (mut evaluator, mut fuel) = (Evaluator::new(program), FUEL);
    for load in loads.into_iter().filter(|load| can_raise.contains(load)) {
        let run = evaluator.run(load, Vec::new(), Limits { fuel, memory: 64 << 20 });
        fuel -= run.fuel_spent;
        if let Err(Stop::Uncaught { exception, place }) = run.outcome
            && let Some((index, _)) = exception.as_data()
        {
            let name = &program.datatypes[program.exception].constructors[index].name;
            let declaration = program.functions[load].span;
            let mut fault = Fault::new(Kind::IllFormed, format!("uncaught exception {name}"))
                .at(declaration, "this `val` raises it")
                .note("a `val` outside every function is evaluated before any entry can run");
            if !place.is_in_basis() && !declaration.range().contains(&place.range().start) {
                fault = fault.at(place, "raised here");
            }
            return Err(fault);
        }
    }
    Ok(())
}
