//! A `down` that drops a word is reported, unless its result is only tested.

use atr_optimiser::Run as _;
use atr_vm::{Budget, Drops, Oracles, Word};
use fastrand::Rng;

use crate::compare::machines::Run;
use crate::tiering::{last_call, program};

/// What `main "111" "1"` drops, where `x` and `y` are those words. The machines must agree.
fn drops(definitions: &str, body: &str) -> Vec<Drops> {
    let program = program(&format!("{definitions}\nval main = fn (x : N_e) (y : N_e) => {body}"));
    let run = last_call(&program, &[Word::from_number(7), Word::from_number(1)]);
    assert!(run.check_against_trace(u64::MAX));
    reported(&run)
}

fn reported(run: &Run<'_>) -> Vec<Drops> {
    let outcome = run.call.run(&mut Oracles::default(), Budget::default()).unwrap();
    outcome.drops.into_values().collect()
}

const FITS: &str = "val fits = fn (a : N_e) (b : N_e) => down a b";

/// A recursion over `x` with a parameter `p`, which starts as `first`.
fn recursion(body: &str, first: &str) -> String {
    format!("letrec f : N_e -> N_e -> N_e -> N_e = fn c r p => {body} in f x x ({first}) end")
}

#[test]
fn a_comparison_is_not_reported() {
    for body in [
        "if down x y then x else y",
        "let val p = down x y in if p then x else if p then y else x end",
        "if (if y then down x y else x) then x else y",
        "if down (down x y) x then x else y",
        "if fits x y then x else y",
        "and (not (down x y)) (fits x y)",
        "filter (fn z => down x y) [1, 2]",
        "let val unused = down x y in x end",
        &recursion("if r then f c (d r) (down x y) else if p then x else y", "down x y"),
        &format!("if {} then x else y", recursion("if r then f c (d r) p else p", "down x y")),
    ] {
        assert_eq!(drops(FITS, body), [], "{body}");
    }
}

#[test]
fn any_other_use_is_reported() {
    for body in [
        "down x y",
        "fits x y",
        "let val p = down x y in if p then x else p end",
        "if down y (down x y) then x else y",
        "if t1 (down x y) then x else y",
        "cons (down x y) nil",
        "map (fn z => down x y) [1]",
        &recursion("if r then f c (d r) p else p", "down x y"),
    ] {
        assert_eq!(drops(FITS, body), [Drops { count: 1, length: 3, bound: 1 }], "{body}");
    }
}

#[test]
fn the_first_drop_is_the_first_in_the_order_of_evaluation() {
    let on_the_way_down = "if r then f c (d r) (down r eps) else p";
    assert_eq!(
        drops("", &recursion(on_the_way_down, "y")),
        [Drops { count: 3, length: 3, bound: 0 }]
    );
    let on_the_way_back = "if r then let val z = f c (d r) p in down r eps end else p";
    assert_eq!(
        drops("", &recursion(on_the_way_back, "y")),
        [Drops { count: 3, length: 1, bound: 0 }]
    );
}

#[test]
fn the_library_drops_nothing_of_well_formed_input() {
    let mut rng = Rng::with_seed(3);
    let mut word = || atr_model::random_word(rng.u64(..), rng.usize(..7)).into_iter().collect();
    let on_words = "rev cat eq normalize num_eq lt succ add sub mul div mod".split(' ');
    let on_words = on_words.map(|name| match name {
        "rev" | "normalize" | "succ" => format!("{name} x"),
        _ => format!("{name} x y"),
    });
    let on_lists = "head l,reverse l,length l,nth l x,member x l,ins_sort l,sel_sort l,\
        sort_by geq l,filter is_zero l,map succ l,insert x l,append l l";
    for body in on_words.chain(on_lists.split(',').map(str::to_owned)) {
        let program = program(&format!("val main = fn (x : N_e) (y : N_e) (l : N_e) => {body}"));
        for count in (0..6).cycle().take(60) {
            let words = [word(), word(), Word::from_list((0..count).map(|_| word()))];
            assert_eq!(reported(&last_call(&program, &words)), [], "{body} of {words:?}");
        }
    }
}
