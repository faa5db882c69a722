//! What only a terminal is shown.

use crate::common::Scratch;

const ASKING: &str = "oracle f : N_e -> N_d  val main = fn (x : N_e) => f x";

#[test]
fn only_a_terminal_gets_colour_and_shortened_values() {
    let scratch = Scratch::with("long.txt", format!("0b{}", "1".repeat(5000)));
    let on_terminal = |line: &str| scratch.terminal(line).exits(0);
    let run = "atrvm run --std rev @long.txt";
    let shown = on_terminal(run);
    assert!(["1…1", "5000 bits", "\x1b"].iter().all(|part| shown.contains(part)), "{shown}");
    assert!(!on_terminal(&format!("NO_COLOR=1 {run}")).contains('\x1b'));
    let piped = on_terminal(&format!("{run} | cat"));
    assert!(piped.contains(&"1".repeat(5000)) && !piped.contains('\x1b'), "{piped}");
}

#[test]
fn slow_work_shows_progress_on_a_terminal() {
    for (command, progress) in [("run ask.atr 5", "running"), ("sweep ask.atr", "0 of 6 runs done")]
    {
        let scratch = Scratch::with("ask.atr", ASKING);
        scratch.write(
            "f.sh",
            "until test -f seen; do sleep 0.05; done; while read x; do echo 1; done",
        );
        let mut terminal = scratch.terminal(&format!("atrvm {command} --oracle 'f=exec:sh f.sh'"));
        terminal.expect(progress);
        scratch.write("seen", "");
        terminal.exits(0);
    }
}

#[test]
fn a_pipe_gets_no_progress() {
    let scratch = Scratch::with("ask.atr", ASKING);
    let oracle = "f=exec:sleep 1.3; while read -r bits; do echo 1; done";
    let finished = scratch.atrvm(["run", "ask.atr", "5", "--oracle", oracle]);
    assert_eq!((finished.status, finished.stderr.as_str()), (Some(0), ""));
}
