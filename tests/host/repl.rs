//! `atrvm repl`, fed by a pipe or typed at.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::common::{ATRVM, Finished, Scratch, run};

fn repl_in(scratch: &Scratch, options: &[&str], script: &str) -> Finished {
    run(scratch.command(ATRVM).arg("repl").args(options), script)
}

fn repl(script: &str) -> Finished {
    repl_in(&Scratch::new(), &[], script)
}

#[test]
fn an_expression_has_the_value_and_the_cost_that_run_gives() {
    let definitions = "val list = [5, 3, 8]\nval sort = ins_sort\n";
    let scratch = Scratch::with("p.atr", format!("{definitions}val main = sort list"));
    let ran = scratch.shell("atrvm run p.atr --as list").success();
    let typed = ran.replacen('\n', " : N_◇□◇\n", 1);
    assert_eq!(
        repl(&format!("{definitions}:as list\nsort list\nsort")).success(),
        format!("list : N_◇\nsort : N_ε -> N_◇\n{typed}<function> : N_ε -> N_◇\n")
    );
}

#[test]
fn an_input_goes_on_while_it_is_unfinished_or_indented() {
    for script in [
        "val f =\nfn (x : N_e) =>\n\nif x\nthen down x\nx else ε\nf 1\n",
        "val f = fn (x : N_e) => if x then down x x else tail\n  ε\nf\n  1",
        "(* two\nlines *)\nval f = fn (x : N_e) => if x then down x x else ε;\n  f 1;\n",
        "\u{FEFF}  val f = fn (x : N_e) =>\r\n    if x then down x x else ε\r\n  f 1\r\n",
    ] {
        assert_eq!(repl(script).success(), "f : N_ε -> N_ε\n0b1 : N_◇\ncost 13\n", "{script}");
    }
}

#[test]
fn an_error_within_a_long_input_is_reported_once() {
    let finished = repl("if 1 then ) else\nif 1 then 2\nelse 3\n4");
    assert_eq!(finished.stderr.matches("error[").count(), 1, "{finished}");
    assert_eq!(finished.success(), "0b100 : N_◇\ncost 1\n");
}

#[test]
fn a_later_definition_shadows_and_changes_no_earlier_one() {
    let output = repl("val x = 1\nval y = x\nval x = 2 val head = x\ny\nhead").success();
    assert!(output.ends_with("0b1 : N_◇\ncost 1\n0b10 : N_◇\ncost 1\n"), "{output}");
}

#[test]
fn an_error_keeps_the_definitions_and_adds_none() {
    for (input, message) in [
        ("val x = 2 val y = z", "`z` is not defined"),
        ("c0 c0 x", "--> <input 2>:1:4"),
        ("x val y = 1", "expected the end of the expression"),
        ("mul 1000 1000", "out of fuel"),
        (":load none.atr", "cannot read none.atr"),
        (":oracle f", "write NAME=TABLE.json"),
        (":trace head", "give it its arguments"),
        (":type (* *)", "an expression must follow"),
        (":type", "write `:type EXPR`"),
        (":as hex", "bits, number or list"),
        (":lod x", "did you mean `:load`?"),
    ] {
        let script = format!("val x = 1\n{input}\nx");
        let finished = repl_in(&Scratch::new(), &["--fuel", "50"], &script);
        assert!(finished.stderr.contains(message), "{finished}");
        assert_eq!(finished.success(), "x : N_◇\n0b1 : N_◇\ncost 1\n");
    }
    assert!(repl("val x = (1").stderr.contains("found the end of the text"));
}

#[test]
fn commands_agree_with_the_programs() {
    let scratch = Scratch::with("p.atr", "val main = tail [1]");
    assert_eq!(repl(":t cons\n  ε\n:quit\n1").success(), "N_◇ -> N_◇\n");
    assert_eq!(repl(":bound tail").success(), scratch.shell("atrc bound --std tail").success());
    let traced = scratch.shell("atrvm trace p.atr").success();
    let answered = repl_in(&scratch, &["p.atr"], ":trace main").success();
    assert_eq!(answered.replace("ε : N_□◇\n", "ε\n"), format!("main : N_□◇\n{traced}"));
    assert!(repl(":help").success().contains(":bound EXPR"));
}

#[test]
fn a_file_is_loaded_as_source_or_bytecode() {
    let scratch = Scratch::with("my lib/p.atr", "import \"q.atr\" val main = head list");
    scratch.write("my lib/q.atr", "val list = [6]");
    scratch.atrc(["compile", "my lib/p.atr"]).success();
    let cost = &scratch.atrvm(["run", "my lib/p.atr", "--json"]).json()["cost"];
    for load in [":load my lib/p.atr", ":l my\\ lib/p.atrb", "import \"my lib/p.atr\""] {
        let output = repl_in(&scratch, &[], &format!("val main = 1\n{load}\nmain")).success();
        let expected = format!("main : N_◇\nlist : N_◇\nmain : N_□◇\n0b110 : N_□◇\ncost {cost}\n");
        assert_eq!(output, expected);
    }
}

#[cfg(unix)]
#[test]
fn an_oracle_keeps_its_answers_until_it_is_bound_anew() {
    let scratch = Scratch::with("t.json", r#"{"default": "000"}"#);
    let counting = "f=exec:n=; while read x; do n=1$n; echo $n; done";
    let script = "oracle f : N_e -> N_d\nf ε\nf 1\nf ε\n:oracle f=t.json\nf ε";
    let output = repl_in(&scratch, &["--oracle", counting], script).success();
    let values: Vec<_> = output.lines().filter_map(|line| line.split_once(" : ")).collect();
    assert_eq!(
        values.iter().map(|v| v.0).collect::<Vec<_>>(),
        ["f", "0b1", "0b11", "0b1", "0b000"]
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_a_run_and_keeps_the_definitions() {
    // Each oracle says when the run is under way.
    let spin = "down (f ε) (iterate (fn y => iterate (fn z => mod (mul big big) big) y big) 1 big)";
    for (oracle, run) in [("sleep 20", "f ε"), ("echo 1", spin)] {
        let scratch = Scratch::new();
        let mut command = scratch.command(ATRVM);
        command.args(["repl", "--oracle", &format!("f=exec:echo started >&2; {oracle}")]);
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut repl = piped.spawn().unwrap();
        let big = format!("0b{}", "1".repeat(2_000));
        let script = format!("oracle f : N_e -> N_d val big = {big}\n{run}\nt1 big\n");
        repl.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
        let mut remarks = BufReader::new(repl.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(remarks.next().unwrap(), "started");
        scratch.shell(&format!("kill -s INT {}", repl.id())).success();
        assert_eq!(remarks.collect::<Vec<_>>(), ["error: interrupted"]);
        let output = String::from_utf8(repl.wait_with_output().unwrap().stdout).unwrap();
        assert!(output.ends_with("0b0 : N_◇\ncost 2\n"), "{output}");
    }
}

#[test]
fn it_is_the_last_value_and_is_not_run_again() {
    let output = repl(":as number\nmul 6 7\nit\nnowhere\nval x = it\nsucc\nit x\nval it = 1\nit");
    let output = output.success();
    let lines: Vec<_> = output.lines().collect();
    assert_eq!(lines[2..5], ["42 : N_◇", "cost 1", "x : N_◇"]);
    assert!(lines[6].starts_with("43 : ") && lines[9] == "1 : N_◇", "{output}");
}

#[test]
fn advice_is_in_the_prompts_own_words() {
    let errors = repl("oracle f : N_e -> N_d\nf 1").stderr;
    assert!(errors.contains("not bound; `:oracle f=") && !errors.contains("--oracle"), "{errors}");
}

#[test]
fn a_path_is_read_however_it_is_quoted() {
    let scratch = Scratch::with("my table.json", r#"{"default": "000"}"#);
    for binding in
        ["f=my table.json", "f = \"my table.json", "f='my table.json'", "'f=my table.json'"]
    {
        let output =
            repl_in(&scratch, &[], &format!(":oracle {binding}\noracle f : N_e -> N_d\nf 1"));
        assert!(output.stdout.contains("0b000"), "{binding}\n{output}");
    }
}

#[cfg(unix)]
mod at_a_terminal {
    use super::*;

    #[test]
    fn a_byte_that_is_not_utf8_loses_no_definition() {
        for term in ["xterm", "dumb"] {
            let scratch = Scratch::new();
            let mut terminal = scratch.terminal(&format!("TERM={term} atrvm repl"));
            terminal.expect("atr> ").send("val x = 5\n").expect("x : N_◇").expect("atr> ");
            terminal.send(b"caf\xe9\n").expect("UTF-8").expect("atr> ");
            terminal.send("x\n").expect("0b101").expect("atr> ").send("\x04").exits(0);
        }
    }

    #[test]
    fn a_resize_after_ctrl_v_keeps_the_session_and_the_line() {
        let scratch = Scratch::new();
        let mut terminal = scratch.terminal("exec atrvm repl");
        terminal.expect("atr> ").send("c0 5\x16").expect("5");
        // Nothing shows when Ctrl-V has been read, and a resize before then draws nothing.
        assert!((40..1000).any(|columns| terminal.resize(columns).soon_shows("atr> c0 5")));
        terminal.send("\n").expect("0b0101").expect("atr> ").send("\x04").exits(0);
    }

    #[test]
    fn a_dumb_terminal_has_ctrl_c_and_keeps_its_prompts() {
        let scratch = Scratch::new();
        let mut terminal = scratch.terminal("TERM=dumb exec atrvm repl > answers");
        terminal.expect("atr> ").send("val x = (1\n").expect("...> ").send("half\x03");
        terminal.expect("atr> ").send("2\n").expect("atr> ").send("\x04").exits(0);
        assert_eq!(scratch.read_text("answers"), "0b10 : N_◇\ncost 1\n");
    }

    #[test]
    fn oracle_accepts_what_tab_completes() {
        let scratch = Scratch::with("my (own) table.json", r#"{"default": "000"}"#);
        let mut terminal = scratch.terminal("atrvm repl");
        terminal.expect("atr> ").send("oracle guess : N_e -> N_d\n").expect("binds it");
        terminal.expect("atr> ").send(":oracle g\tmy\t\nguess 1\n").expect("0b000");
    }
}
