//! What profiles say.

use insta::assert_snapshot;

use crate::common::{Scratch, repository};
use crate::{atrvm, program, readers};

const SOURCE: &str = "val each : (N_d -> N_d) -> N_e -> N_d = fn step word =>
  letrec walk : N_e -> N_e -> N_d = fn b rest =>
    if rest then step (walk b (d rest)) else ε
  in walk word word end
val pad : N_d -> N_d = fn x => c0 x
val alias = pad
val main : N_e -> N_d = fn w =>
  let val first = each alias w in
    each (fn x => down (each (fn y => c1 y) w) first) (d w)
  end";

#[test]
fn tables() {
    assert_snapshot!(format!("{SOURCE}\n\n{}", atrvm(&program(SOURCE), "profile p.atr 5 --top 7")));
}

#[test]
fn a_recursion_takes_one_frame_and_a_passed_function_its_own() {
    assert_snapshot!(atrvm(&program(SOURCE), "profile p.atr 5 --format folded"));
}

#[test]
fn a_call_counts_when_it_has_all_its_arguments() {
    let profile = atrvm(&program(SOURCE), "profile p.atr 5 --format json").json();
    let functions = profile["functions"].as_array().unwrap();
    let calls = |name| functions.iter().find(|f| f["name"] == name).unwrap()["calls"].clone();
    // Three walks over 3 bits, and one over 2.
    let names = ["main", "each", "each.walk", "pad", "alias", "main.fn", "main.fn#2"];
    assert_eq!(names.map(calls), [1, 4, 15, 3, 1, 2, 6]);
}

#[test]
fn the_clock_tests_cost_what_the_model_says() {
    let scratch = program("val main = crec ε (rec f : N_e -> N_e => fn b => f b)");
    let profile = atrvm(&scratch, "profile p.atr 0b00000 --json").json();
    // Six tests pass and one fails, each for 2|v| + max(1, |v|) + 8.
    assert_eq!(profile["clock_cost"], 7 * 23);
    assert_eq!(profile["functions"][0]["calls"], 7);
}

#[test]
fn namesakes_are_told_apart() {
    let scratch = program("val f = c0 ε  val f = c1 f  val f = d f");
    let folded = atrvm(&scratch, "profile p.atr --format folded").success();
    assert_eq!(folded, "f 1\nf;f#3 1\nf;f#3;f#2 2\n");
}

#[test]
fn a_flame_graph_has_a_box_for_each_stack() {
    let view =
        |format| atrvm(&Scratch::new(), &format!("profile --std tail [5] --format {format}"));
    let folded = view("folded").success();
    let own: Vec<_> = readers::folded(&folded).into_iter().map(|(_, cost)| cost).collect();
    let boxes = [("tail", 0), ("tail.skip", 1), ("clock", 2)];
    let boxes = boxes.map(|(name, row)| (name.to_owned(), own[row..].iter().sum()));
    assert_eq!(readers::flame_graph(&view("svg").success()), boxes);
}

#[test]
fn the_manuals_flame_graph_is_what_its_command_draws() {
    let page = std::fs::read_to_string(repository("docs/tracing.md")).unwrap();
    let command = page.lines().find_map(|line| line.strip_suffix(" > flame.svg")).unwrap();
    let drawn = Scratch::new().copy("examples/sort.atr").shell(&command[2..]).success();
    let kept = std::fs::read_to_string(repository("docs/flame.svg")).unwrap();
    assert!(drawn == kept, "run `{} > docs/flame.svg`", &command[2..]);
}
