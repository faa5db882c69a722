//! Direct style as OCaml.

use super::direct::{Block, Compute, Function, Module, Statement};
use super::syntax::{Syntax, indent};

const OCAML: Syntax = Syntax {
    length: ".len",
    bit: ".bit",
    rest: ".rest",
    equals: "=",
    cell: |length, bit, rest| format!("{{ len = {length}; bit = {bit}; rest = {rest} }}"),
    choice: |condition, then, otherwise| format!("(if {condition} then {then} else {otherwise})"),
};

pub fn source(module: &Module) -> String {
    let mut text = include_str!("runtime.ml").to_string();
    for (name, word) in &module.constants {
        text += &format!("\nlet {name} = parse \"0b{word}\"\n");
    }
    for Function { name, params, body } in &module.functions {
        let keyword = if body.free_names().contains(name) { "let rec" } else { "let" };
        text += &format!("\n{keyword} {name} {} =\n{}", params.join(" "), indent(&block(body)));
    }
    let entry = module.functions.last().expect("there is an entry");
    let args: String =
        (1..=entry.params.len()).map(|index| format!(" (argument {index})")).collect();
    text + &format!("\nlet () = report ({}{args})\n", entry.name)
}

fn block(block: &Block) -> String {
    let statements = block.statements.iter().map(|statement| match statement {
        Statement::Let(name, bound @ (Compute::If(..) | Compute::Closure(..))) => {
            format!("let {name} =\n{}in\n", indent(&compute(bound)))
        }
        Statement::Let(name, bound) => format!("let {name} = {} in\n", compute(bound)),
        Statement::Charge(cost) => format!("cost := !cost + {};\n", OCAML.cost(cost)),
    });
    statements.chain([compute(&block.result)]).collect()
}

fn compute(compute: &Compute) -> String {
    match compute {
        Compute::Value(expr) => OCAML.expr(expr),
        Compute::Call(callee, args) => {
            args.iter().fold(callee.to_string(), |call, arg| call + " " + &OCAML.expr(arg))
        }
        Compute::If(condition, then, otherwise) => {
            let (then, otherwise) = (indent(&block(then)), indent(&block(otherwise)));
            let condition = OCAML.condition(condition);
            format!("if {condition} then begin\n{then}end else begin\n{otherwise}end")
        }
        Compute::Closure(params, body) => {
            format!("fun {} ->\n{}", params.join(" "), indent(&block(body)))
        }
    }
}
