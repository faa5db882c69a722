//! What every command has: help with an example that works, completions, and a place in the manual.

use std::fs;

use crate::common::{Scratch, repository};

/// The lines of a help text from a heading that starts with `heading` to the next empty one.
fn section<'h>(help: &'h str, heading: &str) -> Vec<&'h str> {
    let from_heading = help.lines().skip_while(|line| !line.starts_with(heading));
    from_heading.skip(1).take_while(|line| !line.is_empty()).map(str::trim).collect()
}

fn help(command: &str) -> String {
    let mut words = command.split(' ').chain(["-h"]);
    let scratch = Scratch::new();
    if words.next() == Some("atrc") { scratch.atrc(words) } else { scratch.atrvm(words) }.success()
}

/// Each program, and each of its commands.
fn commands() -> Vec<String> {
    let of_program = |program: &str| {
        let help = help(program);
        let names = section(&help, "Commands:").into_iter().filter_map(|l| l.split(' ').next());
        let named = names.filter(|name| *name != "help").map(|name| format!("{program} {name}"));
        named.chain([program.to_owned()]).collect::<Vec<_>>()
    };
    [of_program("atrc"), of_program("atrvm")].concat()
}

#[cfg(unix)]
#[test]
fn every_help_has_an_example_that_works() {
    let scratch = Scratch::with("sort.atr", "val main = ins_sort");
    scratch.write("prog.atr", "val main = fn (x : N_e) => c0 x");
    scratch.write("twice.atr", "oracle f : N_e -> N_d\nval main = fn (x : N_e) => f (f x)");
    scratch.write("table.json", r#"{"default": "0", "entries": []}"#).write("list.txt", "[2, 1]");
    scratch.write("gcd.atr", "val main = mod");
    for (name, sort) in [("sort", "merge"), ("merge", "merge"), ("insertion", "insertion")] {
        let source = fs::read(repository(&format!("examples/{sort}_sort.sml"))).unwrap();
        scratch.write(format!("{name}.sml"), source);
    }
    for command in commands() {
        let help = help(&command);
        let examples = section(&help, "Example");
        assert!(examples.iter().any(|example| example.contains(&command)), "{help}");
        for example in examples {
            let finished = scratch.shell(example);
            assert_eq!(finished.status, Some(0), "{example}\n{finished}");
        }
    }
}

#[test]
fn the_manual_has_every_command_and_option() {
    let page = fs::read_to_string(repository("docs/commands.md")).unwrap();
    for command in commands() {
        assert!(page.contains(&format!("`{command}")), "{command}");
        let help = help(&command);
        for line in section(&help, "Options:") {
            let option = line.split(' ').find(|word| word.starts_with("--")).unwrap();
            assert!(page.contains(&format!("`{option}")), "{command} {option}");
        }
    }
}

#[test]
fn completions_know_the_commands_and_their_options() {
    let scratch = Scratch::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = scratch.atrc(["completions", shell]).success();
        assert!(["atrc", "explain", "message-format"].iter().all(|word| script.contains(word)));
        let script = scratch.atrvm(["completions", shell]).success();
        assert!(["atrvm", "trace", "max-memory"].iter().all(|word| script.contains(word)));
    }
}
