//! Runs one ATR program on several threads, each with its own Rust closure as the oracle.
//!
//! `cargo run --example embed`

use std::thread;

use atr::{Error, Outcome, Program, Word};

/// The longest answer that `f` gives on any suffix of a word.
const SOURCE: &str = "
    oracle f : N_◇ -> N_□◇

    val longest : N_ε -> N_□◇ = fn word =>
      letrec go : N_ε -> N_ε -> N_□◇ -> N_□◇ = fn clock rest best =>
        if rest then go clock (d rest) (if len_lt best (f rest) then f rest else best) else best
      in go word word ε end
";

fn longest_power(program: &Program, exponent: u32) -> Result<Outcome, Error> {
    program
        .call("longest")
        .word("101101".parse()?)
        .oracle("f", |question| {
            let power = question[0].to_number().and_then(|n| n.checked_pow(exponent));
            Ok(Word::from_number(power.ok_or("the power has over 128 bits")?))
        })
        .fuel(100_000)
        .max_memory(16 << 20)
        .run()
}

fn main() -> Result<(), Error> {
    let program = &Program::compile(SOURCE)?;
    thread::scope(|scope| {
        let runs = [1, 2, 20, 30].map(|n| (n, scope.spawn(move || longest_power(program, n))));
        for (exponent, run) in runs {
            match run.join().expect("a run does not panic") {
                Ok(outcome) => {
                    let (bits, cost) = (outcome.value().len(), outcome.cost());
                    println!("x^{exponent}: {bits} bits, cost {cost}");
                }
                Err(error) => println!("x^{exponent}: {error}"),
            }
        }
    });
    Ok(())
}
