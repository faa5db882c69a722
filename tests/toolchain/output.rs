//! A command writes its output whole, and destroys nothing.

use std::fs;

use crate::common::Scratch;

#[test]
fn a_compiled_program_runs_without_its_source() {
    let scratch = Scratch::with("p.atr", "val main = ins_sort");
    scratch.atrc(["compile", "p.atr"]).success();
    fs::remove_file(scratch.path("p.atr")).unwrap();
    let output = scratch.atrvm(["run", "p.atrb", "[5,3,8,1]", "--as", "list"]).success();
    assert!(output.starts_with("[1, 3, 5, 8]\ncost "), "{output}");
}

#[test]
fn a_failed_compile_leaves_the_earlier_output() {
    let scratch = Scratch::with("p.atr", "val main = (");
    scratch.write("p.atrb", "earlier").atrc(["compile", "p.atr"]).fails(1, "E006");
    assert_eq!(scratch.read_text("p.atrb"), "earlier");
    scratch.write("p.atr", "val main = 1");
    scratch.atrc(["compile", "p.atr", "-o", "nowhere/p.atrb"]).fails(1, "cannot write nowhere");
    scratch.atrc(["compile", "p.atr", "-o", "."]).fails(1, "cannot write .");
}

#[test]
fn no_source_is_overwritten_under_any_name() {
    let scratch = Scratch::with("p.atr", "import \"q.atr\"");
    scratch.write("q.atr", "val main = 1").write("odd.atrb", "val main = 1");
    fs::hard_link(scratch.path("p.atr"), scratch.path("link")).unwrap();
    for output in ["p.atr", "./p.atr", "q.atr", "link"] {
        scratch.atrc(["compile", "p.atr", "-o", output]).fails(2, "would overwrite the source");
    }
    scratch.atrc(["compile", "odd.atrb"]).fails(2, "would overwrite the source");
    assert_eq!(scratch.read_text("p.atr"), "import \"q.atr\"");
    assert_eq!(scratch.read_text("q.atr"), scratch.read_text("odd.atrb"));
}

#[test]
fn a_sweep_writes_over_nothing_that_it_reads_or_has_written() {
    let files = [
        ("p.atr", "import \"q.atr\" val main = fn (x : N_e) (y : N_e) => f x"),
        ("q.atr", "oracle f : N_e -> N_d"),
        ("f.json", r#"{"default": "1"}"#),
        ("y.txt", "5"),
    ];
    let scratch = Scratch::new();
    files.iter().for_each(|(name, text)| _ = scratch.write(name, text));
    let sweep = |outputs: &str| {
        let line = format!("sweep p.atr _ @y.txt --oracle f=f.json --sizes 1 {outputs}");
        scratch.atrvm(line.split(' '))
    };
    for (name, text) in files {
        sweep(&format!("--csv ./{name}")).fails(2, "would overwrite");
        sweep(&format!("--svg {name}")).fails(2, "would overwrite");
        assert_eq!(scratch.read_text(name), text);
    }
    sweep("--csv out --svg ./out").fails(2, "different paths");
    assert!(!scratch.path("out").exists());
    sweep("--csv out --svg other").success();
}

#[cfg(unix)]
#[test]
fn a_write_that_is_cut_short_leaves_the_earlier_output() {
    let scratch = Scratch::with("p.atr", "val main = ins_sort");
    scratch.write("p.atrb", "earlier");
    scratch.shell("trap '' XFSZ; ulimit -f 1; atrc compile p.atr").fails(1, "cannot write p.atrb");
    assert_eq!(scratch.shell("cat p.atrb; ls -A").success(), "earlierp.atr\np.atrb\n");
}

#[cfg(unix)]
#[test]
fn links_pipes_and_permissions_stay_what_they_are() {
    let scratch = Scratch::with("p.atr", "val main = 1");
    for line in [
        "touch real && ln -s real link && atrc compile p.atr -o link && test -L link && atrvm run real",
        "chmod 600 real && atrc compile p.atr -o real && ls -l real | grep -q rw------- && atrvm run real",
        "mkfifo pipe && (atrc compile p.atr -o pipe & atrvm run pipe) && test -p pipe",
        "atrc compile - -o - < p.atr | atrvm run -",
    ] {
        assert_eq!(scratch.shell(line).success(), "0b1\ncost 1\n", "{line}");
    }
    scratch.shell("ln -s p.atr alias; atrc compile p.atr -o alias").fails(2, "would overwrite");
    scratch.shell("atrc compile - -o p.atr < p.atr").fails(2, "would overwrite");
}

#[cfg(unix)]
#[test]
fn a_dangling_link_gets_its_file() {
    let scratch = Scratch::with("p.atr", "val main = 1");
    let line = "mkdir d && ln -s real d/link && atrc compile p.atr -o d/link && test -L d/link";
    assert_eq!(scratch.shell(&format!("{line} && atrvm run d/real")).success(), "0b1\ncost 1\n");
    scratch.shell("ln -s loop loop; atrc compile p.atr -o loop").fails(1, "lead in a circle");
}

#[cfg(unix)]
#[test]
fn a_stream_is_added_to_and_never_replaced() {
    for output in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/5 5>> log"] {
        let scratch = Scratch::with("log", "earlier\n");
        let csv = scratch.shell("atrvm sweep --std rev --sizes 4 --csv -").success();
        scratch.shell(&format!("atrvm sweep --std rev --sizes 4 --csv {output}")).success();
        assert!(scratch.read_text("log").starts_with(&format!("earlier\n{csv}")), "{output}");
    }
}
