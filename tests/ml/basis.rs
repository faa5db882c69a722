//! The Basis, held to Poly/ML's.

use atr_ml::ir::Limits;

use crate::{ir, poly};

const PRELUDE: &str = include_str!("basis_prelude.sml");
const CASES: &str = include_str!("basis_cases.sml");

#[test]
fn a_built_in_type_keeps_its_own_name() {
    let source =
        "fun f (n, c, s, () : unit) = (Int.max (n, 1), Char.compare (c, c), String.size s)";
    let shown = &ir::typed(source).exports[0].shown_type;
    assert_eq!(shown, "int * char * string * unit -> int * order * int");
}

#[test]
fn each_function_gives_and_raises_what_poly_ml_does() {
    let cases: Vec<String> = CASES.lines().map(String::from).collect();
    let entries =
        cases.iter().enumerate().map(|(index, case)| format!("fun case{index} () = {case}\n"));
    let program = ir::simplified(&(PRELUDE.to_string() + &entries.collect::<String>()));
    let Some(expected) = poly::outcomes(&[(PRELUDE.into(), cases.clone())]) else { return };
    for (index, (case, expected)) in cases.iter().zip(&expected[0]).enumerate() {
        let name = format!("case{index}");
        let run = ir::run(&program, &name, Limits::default());
        assert_eq!(ir::literal(&program, &name, &run).as_ref(), Some(expected), "{case}");
    }
}
