//! What later releases must keep: each function's name, type and cost, and that calls compose.

use std::fmt::Write;

use atr_stdlib::{library, sections};

use crate::common::Scratch;
use crate::{compile, run, word};

/// At least one for each public definition, through most of its branches.
const CALLS: &str = r#"true; false; not ε; and 1 1; or ε 1
    cat "01" "1"; rev "011"; len_lt 1 2; len_leq 2 3; len_eq 2 3; eq 5 5; eq 5 4
    normalize "0011"; is_zero "00"; num_eq "01" 1; leq 5 6; leq 9 "011"; lt 5 6; geq 5 6; gt 6 5
    succ 11; add 45 29; add 1 12; sub 44 29; sub 3 5; mul 13 11; div 100 7; mod 100 7
    nil; cons 5 [3]; head [5,3]; tail [5,3]; append [5] [3]; reverse [5,3]; length [5,3,8]
    nth [5,3,8] 2; member 3 [5,3,8]
    insert 4 [3,5]; ins_sort [5,3,8,1]; select [5,3,8,1]; sel_sort [5,3,8,1]; sort_by geq [5,3,8,1]
    prn cat ε 5; iterate succ 0 "000"; fold add 0 [5,3]; fold_right add 0 [5,3]; map succ [5,3]
    filter is_zero [5,0]
    min 5 3; max 5 3; take 2 [5,3,8]; drop 2 [5,3,8]; concat [[5],[3,8]]; zip [5,3] [8]; sum [5,3,8]
    merge [3,8] [1,5]; merge_sort [5,3,8,1]; quick_sort [5,3,8,1]"#;

#[test]
fn types_and_costs() {
    let mut table = String::new();
    for id in sections().into_iter().flat_map(|section| section.definitions) {
        let (name, ty) = (&library().definition(id).name, &library().definition(id).ty);
        writeln!(table, "{name} : {ty}").unwrap();
        let calls = CALLS.split([';', '\n']).map(str::trim);
        let calls: Vec<_> = calls.filter(|call| call.split(' ').next() == Some(name)).collect();
        assert!(!calls.is_empty(), "no call pins the cost of `{name}`");
        for call in calls {
            let outcome = run(&compile(&format!("val main = {call}")), "main", &[]);
            writeln!(table, "    {call} = {:?}, cost {}", outcome.value, outcome.cost).unwrap();
        }
    }
    insta::assert_snapshot!(table);
}

/// The costs are those of the paper's own list operations, from an independent evaluator.
#[test]
fn list_operations_cost_what_the_papers_do() {
    for (entry, arguments, cost) in [
        ("cons", &["2", "[]"][..], 107),
        ("cons", &["ε", "[1]"], 31),
        ("head", &["[5,3]"], 434),
        ("head", &["[]"], 28),
        ("tail", &["[5,3]"], 358),
        ("tail", &["[]"], 27),
    ] {
        let words: Vec<_> = arguments.iter().map(|literal| word(literal)).collect();
        assert_eq!(run(library(), entry, &words).cost, cost, "{entry} {arguments:?}");
    }
}

/// None of these needs a `down`, or a label above what its result's length calls for.
#[test]
fn calls_compose() {
    let program = compile(
        "val mean : N_e -> N_d = fn l => div (fold add 0 l) (length l)
         val product : N_e -> N_d = fold mul 1
         val squares : N_e -> N_d = fold (fn x sum => add (mul x x) sum) 0
         val greatest : N_e -> N_d = fold (fn x best => if gt x best then x else best) 0
         val teens : N_e -> N_e = filter (fn x => and (leq 13 x) (not (leq 20 x)))
         val second_odd : N_e -> N_e = fn l => nth (sort_by geq (filter (fn x => eq (mod x 2) 1) l)) 1
         val distinct : N_e -> N_d = fold_right (fn x seen => if member x seen then seen else cons x seen) nil
         val of_decimal : N_e -> N_dbd = fold (fn digit n => add (mul 10 n) digit) 0
         val is_palindrome : N_e -> N_d = fn l => eq l (reverse l)
         val doubled_sum = fn (l : N_e) => fold add 0 (map (fn x => mul x 2) l)
         val squared_successors = fn (l : N_e) => map (fn x => mul x x) (map succ l)

         val fibonacci : N_e -> N_d = fn ruler =>
           letrec next : N_e -> N_e -> N_d -> N_d -> N_d = fn clock rest a b =>
             if rest then next clock (d rest) b (add a b) else a
           in next ruler ruler 0 1 end

         val digit_sum : N_e -> N_d = fn n =>
           letrec sum : N_e -> N_d -> N_d = fn clock n =>
             if is_zero n then 0 else add (mod n 10) (sum clock (div n 10))
           in sum n n end

         val power_of_3_mod_1001 : N_e -> N_d = fn exponent =>
           prn (fn bits x => let val square = mod (mul x x) 1001 in
                               if t1 bits then mod (mul square 3) 1001 else square end)
               1 (rev exponent)",
    );
    for (entry, argument, value) in [
        ("mean", "[5,3,8,1]", "4"),
        ("product", "[5,3,8]", "120"),
        ("squares", "[3,4]", "25"),
        ("greatest", "[5,3,8,1]", "8"),
        ("teens", "[12,13,19,20]", "[13,19]"),
        ("second_odd", "[5,3,8,7]", "5"),
        ("distinct", "[1,2,1,3,2]", "[1,3,2]"),
        ("of_decimal", "[2,0,0,7]", "2007"),
        ("is_palindrome", "[4,9,4]", "0"),
        ("doubled_sum", "[5,3]", "16"),
        ("squared_successors", "[5,3]", "[36,16]"),
        ("fibonacci", "0b0000000000", "55"),
        ("digit_sum", "98765", "35"),
        ("power_of_3_mod_1001", "10", "991"),
    ] {
        assert_eq!(run(&program, entry, &[word(argument)]).value, word(value), "{entry}");
    }
}

#[test]
fn only_a_functional_that_iterates_limits_its_step() {
    let check = |call: &str| {
        let call = call.replace("STEP", "(fn x => mul (succ x) (succ x))");
        Scratch::with("p.atr", format!("val main = fn (l : N_e) => {call}"))
            .atrc(["check", "p.atr"])
    };
    check("map STEP l").success();
    check("iterate STEP l l").fails(1, "feed such a result");
}
