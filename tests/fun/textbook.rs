//! Programs as people write them. Each starts with comments such as `(* main [2,1] = [1, 2] *)`.

use crate::common::Scratch;
use crate::{assert_expands, compile, programs};

#[test]
fn each_gives_its_results_and_expands_to_the_same_term() {
    for (path, source) in programs("tests/fun/textbook") {
        let program =
            compile(&source, true).unwrap_or_else(|error| panic!("{}\n{error}", path.display()));
        assert_expands(&source, &program, true);
        let scratch = Scratch::with("p.atrb", program.to_bytes());
        let examples =
            source.lines().filter_map(|line| line.strip_prefix("(* main ")?.strip_suffix(" *)"));
        for (arguments, expected) in examples.map(|example| example.split_once(" = ").unwrap()) {
            let shown = scratch
                .atrvm(["run", "p.atrb", "--strict"].into_iter().chain(arguments.split(' ')))
                .success();
            assert_eq!(shown.lines().next(), Some(expected), "{}", path.display());
        }
    }
}

#[test]
fn insertion_sort_costs_little_more_than_the_library_s() {
    let list = format!("{:?}", (0..40).map(|index| index * 97 % 256).collect::<Vec<_>>());
    let scratch = Scratch::with("p.atr", include_str!("textbook/insertion_sort.atr"));
    let cost = |entry| {
        scratch.atrvm(["run", "p.atr", "--json", "--entry", entry, &list]).json()["cost"]
            .as_u64()
            .unwrap()
    };
    scratch.write("p.atr", scratch.read_text("p.atr") + "val library = ins_sort");
    assert!(2 * cost("main") <= 3 * cost("library"));
}
