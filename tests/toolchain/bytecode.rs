//! Bytecode from anywhere: old, new, damaged or forged.

use std::fs;

use atr_vm::{LoadError, Program};
use serde_json::Value;

use crate::common::{Scratch, repository};
use crate::compile;
use crate::exercise::{self, sealed};

/// Files that release 0.1 wrote, with their sources and runs. They are never written again.
const FIXTURES: &str = "tests/fixtures/v1";
const HEADER_BYTES: usize = 14;

fn fixture(name: &str) -> Vec<u8> {
    fs::read(repository(FIXTURES).join(name)).unwrap()
}

/// A file that defines `main`, with this type and code.
fn forged(ty: &[u8], instructions: u8, code: &[u8]) -> Vec<u8> {
    let section = [b"\x01\x01\x04main", ty, &[instructions], code].concat();
    sealed(&[&[1, section.len() as u8], &section[..]].concat())
}

#[test]
fn version_1_files_keep_their_values_and_costs() {
    let scratch = Scratch::new();
    for entry in fs::read_dir(repository(FIXTURES)).unwrap().map(Result::unwrap) {
        scratch.write(entry.file_name(), fs::read(entry.path()).unwrap());
    }
    for run in serde_json::from_slice::<Vec<Value>>(&fixture("runs.json")).unwrap() {
        let arguments = run["arguments"].as_str().unwrap().split(' ');
        let outcome = scratch.atrvm(["run", "--json"].into_iter().chain(arguments)).json();
        assert_eq!((&outcome["value"], &outcome["cost"]), (&run["value"], &run["cost"]), "{run}");
    }
}

#[test]
fn disassembly() {
    let scratch = Scratch::new();
    for (name, entry) in [("plain", "main"), ("stripped", "ticks"), ("oracles", "main")] {
        scratch.write("p.atrb", fixture(&format!("{name}.atrb")));
        let listing = scratch.atrc(["disasm", "p.atrb", "--entry", entry]).success();
        insta::assert_snapshot!(format!("disassembly_{name}"), listing);
    }
}

#[test]
fn lowered_form() {
    let source = "val main = prn (fn rest below => if t1 rest then c0 below else d below) ε";
    let scratch = Scratch::with("p.atr", source);
    insta::assert_snapshot!(
        "lowered_prn",
        scratch.atrc(["disasm", "p.atr", "--lowered"]).success()
    );
    let head = scratch.atrc(["disasm", "--std", "head", "--lowered"]).success();
    insta::assert_snapshot!("lowered_head", head);
}

#[test]
fn only_the_library_code_that_is_used_is_linked() {
    let program = compile("val main = fn (l : N_e) => head (head l)").unwrap();
    let names: Vec<_> = program.definitions().map(|(_, def)| def.name.as_str()).collect();
    assert_eq!(names, ["head", "main"]);
}

#[test]
fn every_truncation_and_every_flipped_bit_is_refused() {
    let whole = fixture("oracles.atrb");
    for length in 0..whole.len() {
        let loaded = Program::from_bytes(&whole[..length]);
        assert!(matches!(loaded, Err(LoadError::Truncated { .. })), "{length}: {loaded:?}");
    }
    for bit in 0..8 * whole.len() {
        let mut damaged = whole.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(Program::from_bytes(&damaged).is_err(), "bit {bit}");
    }
}

#[test]
fn a_refusal_gives_the_reason() {
    let whole = fixture("stripped.atrb");
    let with = |at: usize, byte: u8| [&whole[..at], &[byte], &whole[at + 1..]].concat();
    let word = [0, 0];
    for (file, reason) in [
        (Vec::new(), "truncated"),
        (whole[..100].to_vec(), "truncated: it has 100 bytes of at least 360"),
        ([&whole[..], b"\r\n"].concat(), "2 bytes follow its end"),
        (with(0, b'?'), "magic number"),
        (with(4, 2), "version 2, which is newer"),
        (with(100, !whole[100]), "checksum"),
        (sealed(&[&whole[HEADER_BYTES..], &[0x7f, 0]].concat()), "of a newer format"),
        (sealed(&[]), "the definitions are missing"),
        (sealed(b"\x01\x04\xff\xff\xff\x7f"), "a count is too large"),
        (forged(&word, 1, &[0x10]), "no such opcode"),
        (forged(&word, 1, &[0xc0]), "not in scope"),
        (forged(&word, 1, &[0x03, 0]), "names no earlier definition"),
        (forged(&word, 3, &[0x06, 0, 0]), "applies a word"),
        (forged(&word, 3, &[0x07, 0x04, 0]), "has a function as an operand"),
        (forged(&word, 2, &[0x04, 0]), "does not have the declared type"),
        (forged(&word, 2, &[0x0c, 0]), "is missing"),
        (forged(&word, 2, &[0, 0]), "code follows the end"),
    ] {
        let scratch = Scratch::with("p.atrb", file);
        scratch.atrvm(["run", "p.atrb"]).fails(1, reason);
    }
}

#[test]
fn an_unknown_optional_section_is_skipped() {
    let whole = fixture("stripped.atrb");
    let extended = sealed(&[&whole[HEADER_BYTES..], b"\xf0\x03new"].concat());
    assert_eq!(Program::from_bytes(&extended).unwrap(), Program::from_bytes(&whole).unwrap());
}

#[test]
fn forged_code_that_never_ends_is_stopped_by_fuel_and_by_memory() {
    // crec ε (rec f : N_ε -> N_ε => fn b => BODY), where the clock grows with each call.
    let endless = |body: &[u8]| {
        let code = [&[0x0e, 0, 1, 0, 0, 0], body].concat();
        Scratch::with("p.atrb", forged(&[1, 0, 0, 0], 1 + body.len() as u8, &code))
    };
    let looping = endless(&[0x06, 0xc1, 0x07, 0xc0]);
    let deepening = endless(&[0x0c, 0x06, 0xc1, 0x07, 0xc0, 0xc0]);
    for scratch in [looping, deepening] {
        for command in [&["run"][..], &["run", "--rules"], &["profile"]] {
            let run =
                |limit: [&str; 2]| scratch.atrvm([command, &["p.atrb", "1"], &limit].concat());
            run(["--fuel", "1000000"]).fails(3, "out of fuel");
            run(["--max-memory", "100kB"]).fails(3, "memory");
        }
    }
}

#[test]
fn random_forgeries_are_refused_or_run_within_limits() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut loaded = 0;
    for name in ["stripped.atrb", "oracles.atrb"] {
        let original = fixture(name).split_off(HEADER_BYTES);
        for _ in 0..1500 {
            let mut body = original.clone();
            for _ in 0..rng.usize(1..3) {
                let byte = if rng.bool() { rng.u8(..0x10) } else { rng.u8(0xc0..0xc4) };
                body[rng.usize(..original.len())] = byte;
            }
            loaded += usize::from(exercise::bytecode(&body));
        }
    }
    assert!(loaded > 200, "only {loaded} forgeries reached the machines");
}
