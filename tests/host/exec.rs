//! `--oracle 'NAME=exec:COMMAND'`.
//!
//! An oracle's processes share `atrvm`'s standard error, and a test reads that to its end. So a
//! process that was left running would hold up the test, and then say that it survived.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::common::{ATRVM, Finished, Scratch};

const TWICE: &str = "oracle f : N_e -> N_d  val main = fn (x : N_e) => f (f x)";
const GRANDCHILD: &str = "(sleep 20; echo survived >&2) &";

fn run_with(command: &str, more: &[&str]) -> Finished {
    let scratch = Scratch::with("p.atr", TWICE);
    scratch.write("long", format!("0b{}", "1".repeat(300_000)));
    let oracle = format!("f=exec:{command}");
    let finished = scratch.atrvm(["run", "p.atr", "--oracle", &oracle].iter().chain(more));
    assert!(!finished.stderr.contains("survived\n"), "{finished}");
    finished
}

#[test]
fn a_program_answers_a_line_for_a_line() {
    let append = "while read x; do printf ' %s0 \\r\\n' $x; done";
    assert_eq!(run_with(append, &["1"]).success(), "0b100\ncost 14\n");
    assert_eq!(run_with("cat", &["ε"]).success(), "ε\ncost 9\n");
}

#[test]
fn a_question_longer_than_a_pipe_is_answered_while_it_is_asked() {
    assert_eq!(run_with("cat", &["@long", "--json"]).json()["value"], "1".repeat(300_000));
}

#[test]
fn each_question_is_asked_once_and_the_program_may_finish() {
    let program = "oracle g : N_d -> N_d -> N_bd  val main = down (g 1 ε) (down (g ε 2) (g 1 ε))";
    let scratch = Scratch::with("p.atr", program);
    let logging = r#"g=exec:while read x; do log="$log[$x]"; echo 1; done; echo "$log" > log"#;
    scratch.atrvm(["run", "p.atr", "--oracle", logging]).success();
    assert_eq!(scratch.read_text("log"), "[1,][,10]\n");
}

#[test]
fn a_program_is_not_started_until_it_is_asked() {
    let scratch = Scratch::with("p.atr", "oracle f : N_e -> N_d  val main = ε");
    scratch.atrvm(["run", "p.atr", "--oracle", "f=exec:touch started"]).success();
    assert!(!scratch.path("started").exists());
}

#[test]
fn a_fault_names_the_oracle_and_the_question() {
    for (command, question, fault) in [
        ("exit 7", "1", "ended without an answer (exit status: 7)"),
        ("no-such-command", "1", "ended without an answer (exit status: 127)"),
        ("read x; echo 00", "00", "ended without an answer (exit status: 0)"),
        ("printf 01", "1", "ended without an answer"),
        ("sleep 20 & exit 7", "1", "ended without an answer (exit status: 7)"),
        ("exec >&-; sleep 20", "1", "closed its output without an answer"),
        ("echo 0b1", "1", "printed \"0b1\", where an answer is a line of 0s and 1s"),
        ("echo 0 1", "1", "printed \"0 1\""),
        ("printf 'Ready> '; sleep 20", "1", "printed \"Ready>\""),
        ("cat /dev/zero", "1", "printed \"\\0\\0"),
        ("yes 1", "1", "printed more than one line for a question"),
    ] {
        let message = format!("oracle `f` was asked \"{question}\", but `{command}` {fault}");
        run_with(command, &["1"]).fails(1, &message);
    }
}

#[test]
fn a_surplus_line_that_comes_late_is_not_passed_over() {
    let late = "read x; echo 0; read x; echo 0; cat; echo 1";
    assert!(run_with(late, &["1"]).stderr.contains("its answers may be out of step"));
    assert_eq!(run_with("cat; echo Goodbye", &["1"]).stderr, "");
}

#[test]
fn a_program_that_never_reads_or_never_stops_runs_out_of_time() {
    for command in ["sleep 20", "while :; do printf 1; done"] {
        run_with(command, &["@long", "--oracle-timeout", "0.1"])
            .fails(1, "gave no answer within 0.1 s");
    }
}

#[test]
fn an_endless_answer_is_held_to_the_limits_as_it_arrives() {
    let endless = "while :; do printf %04096d 0; done";
    for machine in ["tiered", "cek"] {
        let run = |limit, amount| {
            run_with(
                endless,
                &["1", limit, amount, "--oracle-timeout", "inf", "--machine", machine],
            )
        };
        run("--fuel", "100000").fails(3, "out of fuel");
        run("--max-memory", "100kB").fails(3, "--max-memory");
    }
    run_with("cat", &["0b1111", "--fuel", "20"]).success();
}

#[test]
fn nothing_is_left_running_after_a_run() {
    run_with(&format!("{GRANDCHILD} cat"), &["1"]).success();
    run_with(&format!("{GRANDCHILD} cat"), &["1", "--fuel", "8"]).fails(3, "out of fuel");
    run_with(&format!("trap '' TERM; {GRANDCHILD} cat; wait"), &["1"]).success();
    run_with(&format!("{GRANDCHILD} echo no; wait"), &["1"]).fails(1, "printed \"no\"");
    if Scratch::new().shell("command -v timeout && command -v pgrep").status == Some(0) {
        let regrouped = format!("timeout 30 sh -c '{GRANDCHILD} echo no; wait'; exit");
        run_with(&regrouped, &["1"]).fails(1, "printed \"no\"");
    }
}

#[test]
fn nothing_is_left_running_after_a_signal() {
    let scratch = Scratch::with("p.atr", TWICE);
    let oracle = format!("f=exec:{GRANDCHILD} echo started >&2; wait");
    for signal in ["INT", "TERM", "KILL"] {
        let mut command = scratch.command(ATRVM);
        command.args(["run", "p.atr", "1", "--oracle", &oracle]).stderr(Stdio::piped());
        let mut atrvm = command.spawn().unwrap();
        let (mut stderr, mut said) = (BufReader::new(atrvm.stderr.take().unwrap()), String::new());
        stderr.read_line(&mut said).unwrap();
        scratch.shell(&format!("kill -s {signal} {}", atrvm.id())).success();
        stderr.read_to_string(&mut said).unwrap();
        assert!(!atrvm.wait().unwrap().success());
        assert!(said.starts_with("started\n") && !said.contains("survived\n"), "{said}");
    }
}

#[test]
fn a_program_that_uses_the_terminal_or_stops_its_group_is_ended() {
    let scratch = Scratch::with("p.atr", TWICE);
    let line = "atrvm run p.atr 1 --oracle 'f=exec:read a </dev/tty' --oracle-timeout inf";
    scratch.terminal(line).expect("it waits for the terminal").exits(1);
    run_with("kill -s STOP 0", &["1", "--oracle-timeout", "0.1"]).fails(1, "gave no answer");
}

#[test]
fn time_spent_suspended_is_not_the_programs() {
    let suspending = "read x; kill -s STOP $PPID; sleep 3; kill -s CONT $PPID; sleep 0.1; echo 1";
    run_with(suspending, &["1", "--oracle-timeout", "2"]).success();
}
