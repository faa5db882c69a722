//! Prints the programs for some seeds: `cargo run -p atr-model --example show 17 18`.

fn main() -> Result<(), std::num::ParseIntError> {
    for seed in std::env::args().skip(1) {
        println!("(* seed {seed} *)\n{}", atr_model::Case::generate(seed.parse()?).source());
    }
    Ok(())
}
