//! Large inputs: what is ordinary works, and what is past a limit is refused with exit status 3.

use std::fs;

use atr_vm::limits;

use crate::common::{Finished, Scratch, repository};
use crate::compile;

const MAIN: &str = "val main = fn (x : N_e) => ";

fn nested(depth: usize, before: &str, inside: &str, after: &str) -> String {
    format!("{}{inside}{}", before.repeat(depth), after.repeat(depth))
}

/// Runs a line with 4 GiB of address space, where the system can enforce that.
fn capped(scratch: &Scratch, line: &str) -> Finished {
    let cap = if cfg!(target_os = "linux") { "ulimit -v 4194304;" } else { "" };
    scratch.shell(&format!("{cap}{line}"))
}

#[cfg(unix)]
#[test]
fn nesting_past_the_limit_is_refused_briefly() {
    const DEPTH: usize = 200_000;
    for source in [
        MAIN.to_owned() + &nested(DEPTH, "(", "x", ")"),
        MAIN.to_owned() + &nested(DEPTH, "c0 (", "x", ")"),
        MAIN.to_owned() + &nested(DEPTH, "[", "", "]"),
        MAIN.to_owned() + &nested(DEPTH, "x ", "", ""),
        format!("oracle f : {}", nested(DEPTH, "N_e -> ", "N_d", "")),
        format!("oracle f : {}", nested(DEPTH, "(", "N_d", ")")),
        nested(DEPTH, "(*", "", "*)"),
    ] {
        let message = capped(&Scratch::with("p.atr", source), "atrc check p.atr").fails(3, "E901");
        assert!(message.len() < 1000, "{message}");
    }
}

#[cfg(unix)]
#[test]
fn every_command_refuses_what_is_too_deep() {
    let scratch = Scratch::with("p.atr", MAIN.to_owned() + &nested(200_000, "[", "", "]"));
    scratch.write("list", nested(200_000, "[", "", "]"));
    for command in ["atrc compile", "atrc disasm", "atrc bound", "atrvm sweep", "atrvm profile"] {
        capped(&scratch, &format!("{command} p.atr")).fails(3, "the depth of nesting");
    }
    for command in ["run", "trace"] {
        capped(&scratch, &format!("atrvm {command} --std head @list")).fails(3, "the depth of");
    }
}

#[cfg(unix)]
#[test]
fn a_long_chain_of_branches_and_a_long_list_are_ordinary() {
    let chain = MAIN.to_owned() + &nested(10_000, "if t0 x then ε else ", "x", "");
    let scratch = Scratch::with("p.atr", chain);
    let output = capped(&scratch, "atrc compile p.atr && atrvm run p.atrb 1").success();
    assert_eq!(output, format!("0b1\ncost {}\n", 3 + 10_000 * 4 + 2));

    scratch.write("list", format!("[7, {}]", "12345, ".repeat(100_000)));
    let output = capped(&scratch, "atrvm run --std head @list --as number").success();
    assert!(output.starts_with("7\n"), "{output}");
}

#[test]
fn an_error_on_a_huge_line_shows_a_glimpse_of_each_place() {
    let source = format!("val f : N_e -> N_e = fn x => {}c0 x", "if x then x else ".repeat(100));
    insta::assert_snapshot!(Scratch::with("p.atr", source).atrc(["check", "p.atr"]));
}

#[test]
fn uses_of_a_val_are_not_expanded() {
    let doubling = (0..200).map(|n| format!("val f{} = fn (x : N_e) => f{n} (f{n} x)\n", n + 1));
    let source = format!("val f0 = fn (x : N_e) => d x\n{}", doubling.collect::<String>());
    assert_eq!(compile(&source).unwrap().code_len(), 3 + 200 * 6);
    let scratch = Scratch::with("p.atr", source);
    scratch.atrvm(["run", "p.atr", "1", "--fuel", "100000"]).fails(3, "out of fuel");
}

/// Checking each argument at two shifts would take 2ⁿ steps, and pass the limit on steps.
#[test]
fn nested_function_arguments_that_need_shifts_are_checked_few_times() {
    let source = format!(
        "val apply = fn (f : N_e -> N_e) (x : N_e) => f x
         val main = fn (high : N_bdbd) (x : N_e) => {}",
        nested(5_000, "apply (fn x => if x then high else ", "x", ") x")
    );
    assert_eq!(crate::verdict(&source), "N_□◇□◇ -> N_ε -> N_□◇□◇");
}

#[test]
fn a_huge_file_or_literal_is_refused() {
    let scratch = Scratch::new();
    let file = fs::File::create(scratch.path("p.atr")).unwrap();
    file.set_len(limits::SOURCE_BYTES as u64 + 1).unwrap();
    scratch.atrc(["check", "p.atr"]).fails(3, "over the limit of 64 MiB");
    scratch.atrvm(["run", "--std", "head", "@p.atr"]).fails(3, "over the limit of 64 MiB");
    assert_eq!(compile(&format!("val a = {}", nested(40, "[", "1", "]"))).err(), Some("E901"));
    let digits = "9".repeat(limits::DECIMAL_DIGITS + 1);
    assert_eq!(compile(&format!("val a = {digits}")).err(), Some("E901"));
}

#[test]
fn the_manual_states_each_limit() {
    let page = fs::read_to_string(repository("docs/limits.md")).unwrap().replace(',', "");
    let counts = [
        limits::INSTRUCTIONS,
        limits::DEFINITIONS,
        limits::LABELS,
        limits::EXPRESSIONS,
        limits::NESTING,
        limits::TERM_DEPTH,
        limits::IMPORT_DEPTH,
        limits::ARITY,
        limits::RANK as usize,
        limits::WORD_BITS,
        limits::DECIMAL_DIGITS,
    ];
    let sizes = [limits::SOURCE_BYTES, limits::BYTECODE_BYTES].map(|n| format!("{} MiB", n >> 20));
    for limit in counts.map(|count| count.to_string()).into_iter().chain(sizes) {
        assert!(page.contains(&format!("| {limit} |")), "{limit}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn stack_is_taken_in_proportion_to_need() {
    let chain = |depth| MAIN.to_owned() + &nested(depth, "if t0 x then ε else ", "x", "");
    let run = |depth, kibibytes: u32| {
        let line = format!("ulimit -v {kibibytes}; atrvm run p.atr 1");
        Scratch::with("p.atr", chain(depth)).shell(&line)
    };
    assert!(run(200, 200_000).success().starts_with("0b1\n"));
    run(49_000, 90_000).fails(3, "nests so deeply");
}
