//! The stdlib on large inputs: `cons` of a very long word, and `ins_sort` of a long list in little
//! memory. Each runs once, and its value is checked against Rust's.

use anyhow::Result;
use atr_vm::Word;

use super::Bench;
use crate::measure::Failure;
use crate::report::{Figures, cell, grouped, mebibytes, progress, seconds};
use crate::workloads::{noise, numbers, rng, sorted};

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut figures =
        Figures::new("The stdlib on large inputs", &["function", "size", "seconds", "MiB"]);
    let (bits, count) = (bench.scaled(1_000_000), bench.scaled(3_000));
    let (word, list) = (noise(&mut rng(), bits), numbers(&mut rng(), count));
    let checks = [
        ("cons", bits, "bits", vec![word.clone(), Word::empty()], Word::from_list([word])),
        ("ins_sort", count, "numbers", vec![list.clone()], sorted(&list)),
    ];
    for (name, size, unit, arguments, expected) in checks {
        progress("large", name);
        let process = bench.job(name, &arguments)?.atrvm_of(&["--std", name])?;
        let timing = bench.time(&process)?.and_then(|sample| {
            let is_right = sample.answer()["value"] == expected.to_string();
            if is_right { Ok(sample) } else { Err(Failure::Failed("its value is wrong".into())) }
        });
        bench.expect_success(name, &timing);
        let size = format!("{} {unit}", grouped(size as u64));
        let (seconds, mebibytes) = (cell(&timing, seconds), cell(&timing, mebibytes));
        figures.row([name.into(), size, seconds, mebibytes]);
    }
    figures.print();
    Ok(())
}
