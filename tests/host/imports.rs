//! `import "path.atr"`.

use crate::common::Scratch;

/// `app/main.atr` imports `lib/left.atr` and `lib/right.atr`, and both import `lib/base/bit.atr`.
fn diamond() -> Scratch {
    let main =
        "import \"../lib/left.atr\" import \"../lib/right.atr\"\nval main = left (right (bit ε))";
    let scratch = Scratch::with("app/main.atr", main);
    scratch
        .write("lib/left.atr", "import \"base/bit.atr\" val left = fn (x : N_d) => c0 (bit x)")
        .write("lib/right.atr", "import \"./base/../base/bit.atr\" val right = bit")
        .write("lib/base/bit.atr", "\nval bit = fn (x : N_d) => c1 x");
    scratch
}

#[test]
fn paths_are_relative_to_the_importing_file() {
    let scratch = diamond();
    for line in
        ["atrvm run app/main.atr", "cd app; atrvm run main.atr", "cd lib; atrvm run ../app/*"]
    {
        assert_eq!(scratch.shell(&format!("{line} --json")).json()["value"], "0111");
    }
}

#[test]
fn a_file_imported_twice_is_compiled_once_wherever_the_compiler_runs() {
    let scratch = diamond();
    scratch.shell("atrc compile app/main.atr -o a.atrb; cd app; atrc compile main.atr").success();
    assert_eq!(scratch.read("a.atrb"), scratch.read("app/main.atrb"));
    let program = atr_vm::Program::from_bytes(&scratch.read("a.atrb")).unwrap();
    let places = program.definitions().map(|(_, definition)| {
        let source = definition.source.as_ref().unwrap();
        format!("{} {}:{}", definition.name, source.file, source.line)
    });
    assert_eq!(
        places.collect::<Vec<_>>(),
        [
            "bit ../lib/base/bit.atr:2",
            "left ../lib/left.atr:1",
            "right ../lib/right.atr:1",
            "main main.atr:2"
        ]
    );
}

#[test]
fn a_ladder_of_diamonds_is_not_walked_path_by_path() {
    let scratch = Scratch::with("d/60.atr", "val main = 5");
    for rung in 0..60 {
        scratch
            .write(format!("d/{rung}.atr"), format!("import \"../d/{}.atr\" ", rung + 1).repeat(2));
    }
    assert_eq!(scratch.shell("atrvm run d/0.atr").success(), "0b101\ncost 1\n");
}

#[test]
fn an_imported_file_sees_none_of_its_importer_and_may_be_shadowed() {
    let scratch = Scratch::with("lib.atr", "val x = 1  val main = x");
    scratch.write("p.atr", "val x = 2  import \"lib.atr\"  val y = x  val x = 3  val last = main");
    for (entry, value) in [("", "1"), ("--entry y", "1"), ("--entry x", "11")] {
        assert_eq!(
            scratch.shell(&format!("atrvm run p.atr --json {entry}")).json()["value"],
            value
        );
    }
    scratch.write("lib.atr", "val main = x");
    scratch.shell("atrc check p.atr").fails(1, "--> lib.atr:1:12");
}

#[test]
fn an_error_names_its_own_file_once() {
    let scratch = diamond();
    scratch.write("lib/base/bit.atr", "\nval bit : N_d -> N_d = fn x => c1 y");
    let errors = scratch.shell("atrc check app/main.atr").fails(1, "--> lib/base/bit.atr:2:35");
    assert_eq!(errors.matches("error[").count(), 1, "{errors}");
}

#[test]
fn a_missing_file_or_a_cycle_shows_the_chain() {
    let scratch = diamond();
    let chain = "app/main.atr → lib/left.atr → lib/base/bit.atr →";
    for (import, problem) in [
        ("gone.atr", "cannot read lib/base/gone.atr"),
        ("../../app/main.atr", "app/main.atr imports itself"),
        ("bit.atr", "lib/base/bit.atr imports itself"),
        ("..", "cannot read lib"),
    ] {
        scratch.write("lib/base/bit.atr", format!("import \"{import}\""));
        let errors = scratch.shell("atrc check app/main.atr").fails(1, problem);
        assert!(errors.contains(chain) && errors.contains("--> lib/base/bit.atr:1:1"), "{errors}");
        assert_eq!(errors.matches("error[").count(), 1, "{errors}");
    }
}

#[test]
fn only_source_files_are_imported() {
    let scratch = Scratch::with("p.atr", "import \"-\"");
    scratch.shell("echo 'val main = 1' | atrc check p.atr").fails(1, "cannot read ./-");
    scratch.write("lib.atr", "val x = 1").write("p.atr", "import \"lib.atrb\"");
    scratch.shell("atrc compile lib.atr; atrc check p.atr").fails(1, "bytecode");
}

#[cfg(target_os = "linux")]
#[test]
fn links_and_odd_directory_names_do_not_change_what_is_imported() {
    let scratch = diamond();
    for line in [
        "ln -s app/main.atr link.atr; atrvm run link.atr",
        "mkdir deep; ln -s ../app deep/link; atrvm run deep/link/main.atr",
        "odd=$(printf 'caf\\351'); mkdir $odd; cp -r app lib $odd; atrvm run $odd/app/main.atr",
    ] {
        assert_eq!(scratch.shell(&format!("{line} --json")).json()["value"], "0111");
    }
    scratch.write("lib/base/bit.atr", "import \"../../link.atr\"");
    scratch.shell("atrc check app/main.atr").fails(1, "imports itself");
}
