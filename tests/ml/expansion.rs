//! What ML expands to: its form, its cost, and that it stands alone.

use crate::common::{Scratch, repository};

const CURRIED: &str = "
fun insert x [] = [x]
  | insert x (y :: rest) = if x <= y then x :: y :: rest else y :: insert x rest
fun sort [] = []
  | sort (x :: rest) = insert x (sort rest)";

const TUPLED: &str = "
fun insert (x, []) = [x]
  | insert (x, y :: rest) = if x <= y then x :: y :: rest else y :: insert (x, rest)
fun sort [] = []
  | sort (x :: rest) = insert (x, sort rest)";

const BOTTOM_UP: &str = "
fun pairs (a :: b :: rest) = merge a b :: pairs rest
  | pairs runs = runs
fun merge_all [] = []
  | merge_all [run] = run
  | merge_all runs = merge_all (pairs runs)
fun sort list = merge_all (map (fn x => [x]) list)";

fn cost(scratch: &Scratch, file: &str, list: &[u8]) -> f64 {
    scratch.atrvm(["run", file, &format!("{list:?}"), "--json"]).json()["cost"].as_f64().unwrap()
}

/// Random bytes, then the same ascending and descending.
fn lists() -> [Vec<u8>; 3] {
    let mut random = fastrand::Rng::with_seed(1);
    let bytes: Vec<u8> = (0..48).map(|_| random.u8(..)).collect();
    let mut sorted = bytes.clone();
    sorted.sort();
    [bytes, sorted.clone(), sorted.into_iter().rev().collect()]
}

/// The text of one definition in a program's expansion, on one line.
fn definition(source: &str, name: &str) -> String {
    let text = Scratch::with("a.sml", source).atrc(["expand", "a.sml"]).success();
    let own = text.split("\n\n").find(|it| it.starts_with(&format!("val {name} :"))).expect(&text);
    own.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn insertion_sort_costs_little_more_than_in_the_papers_coding() {
    let scratch = Scratch::with("curried.sml", CURRIED);
    scratch.write("tupled.sml", TUPLED).copy("examples/insertion_sort.atr");
    for list in lists() {
        let curried = cost(&scratch, "curried.sml", &list);
        assert_eq!(cost(&scratch, "tupled.sml", &list), curried);
        assert!(curried <= 1.5 * cost(&scratch, "examples/insertion_sort.atr", &list));
    }
}

#[test]
fn merge_sort_costs_little_more_top_down_than_bottom_up() {
    let scratch = Scratch::with("bottom_up.atr", BOTTOM_UP);
    scratch.copy("examples/merge_sort.sml");
    for list in lists() {
        let top_down = cost(&scratch, "examples/merge_sort.sml", &list);
        assert!(top_down <= 2.0 * cost(&scratch, "bottom_up.atr", &list));
    }
}

#[test]
fn an_expansion_keeps_the_users_names() {
    let source = std::fs::read_to_string(repository("examples/tree_sort.sml")).unwrap();
    let text = Scratch::with("a.sml", source).atrc(["expand", "a.sml"]).success();
    let is_own = |it: &&str| {
        ["insert", "inorder", "main"].iter().any(|name| it.starts_with(&format!("val {name} :")))
    };
    insta::assert_snapshot!(text.split("\n\n").filter(is_own).collect::<Vec<_>>().join("\n\n"));
}

#[test]
fn an_expansion_stands_alone_with_the_same_value_and_cost() {
    let source = "
        structure N = struct fun d (down, c0) = down div c0 end
        infix ++  fun xs ++ ys = xs @ ys
        fun evens [] = [] | evens (x :: r) = N.d (100, x) :: odds r
        and odds [] = [] | odds (_ :: r) = evens r
        fun last eps = (evens eps ++ odds eps handle Div => [], \"ok\")
        val example = last [1]";
    let scratch = Scratch::with("a.sml", source);
    scratch.write("a.atr", scratch.atrc(["expand", "a.sml"]).success());
    for (list, literal) in [("[5,~3,8]", r#"([20, 12, ~34], "ok")"#), ("[1,0]", r#"([], "ok")"#)] {
        let ml = scratch.atrvm(["run", "a.sml", list, "--json"]).json();
        assert_eq!(ml["literal"], literal);
        let word = format!("0b{}", ml["args"][0].as_str().unwrap());
        let core = scratch.atrvm(["run", "a.atr", "--no-std", &word, "--json"]).json();
        assert_eq!((&core["value"], &core["cost"]), (&ml["value"], &ml["cost"]));
    }
}

#[test]
fn a_loop_that_only_adds_or_takes_parts_has_no_ruler_and_no_stack() {
    for source in [
        "fun f [] = [] | f (x :: r) = x + 1 :: f r",
        "fun f ([], sum) = sum | f (x :: r, sum) = f (r, x + sum)",
        "fun f ([], back) = back | f (x :: r, back) = f (r, (x : int) :: back)",
    ] {
        let text = definition(source, "f");
        assert!(
            text.contains("letrec") && !text.contains("down") && !text.contains("stack"),
            "{text}"
        );
    }
}

#[test]
fn only_a_rearrangement_has_its_argument_as_ruler() {
    assert!(definition(CURRIED, "sort").contains("(down (sort clock rest) list)"));
    // As many elements, but the first can stand for each.
    let copying = CURRIED.replace("x :: y :: rest else", "y :: y :: rest else");
    assert!(definition(&copying, "sort").contains("widest"));
    let run = Scratch::with("a.sml", copying).atrvm(["run", "a.sml", "[0,0,0,1000000]"]).success();
    assert_eq!(run.lines().next(), Some("[1000000, 1000000, 1000000, 1000000]"));
}

#[test]
fn a_large_arm_that_many_leaves_share_is_not_copied() {
    let tests: String = (0..80).map(|it| format!("if a = {it} then {it} * b else ")).collect();
    let source = format!(
        "fun f (1 :: 2 :: 3 :: _, _) = 0 | f (_, 4 :: 5 :: _) = 1
           | f (a :: _, b :: _) = {tests} a - b | f _ = 2"
    );
    assert_eq!(definition(&source, "f").matches("int_sub").count(), 1);
    let scratch = Scratch::with("a.sml", source);
    for (lists, value) in [
        ("([1,2,3],[])", "0"),
        ("([],[4,5])", "1"),
        ("([1,2,9],[4,6])", "4"),
        ("([99],[4])", "95"),
        ("([1,2],[])", "2"),
    ] {
        assert_eq!(scratch.atrvm(["run", "a.sml", lists, "--json"]).json()["literal"], value);
    }
}

#[test]
fn a_code_is_linear_in_a_deep_value() {
    let source = "datatype rose = Rose of int * rose list
        fun main xs = foldl (fn (x, t) => Rose (x, [t, Rose (x, [])])) (Rose (1, [])) xs";
    let scratch = Scratch::with("a.sml", source);
    let bits = |depth| {
        let run =
            scratch.atrvm(["run", "a.sml", &format!("{:?}", vec![1; depth]), "--json"]).json();
        run["value"].as_str().unwrap().len()
    };
    assert_eq!(bits(60) - bits(40), bits(40) - bits(20));
}
