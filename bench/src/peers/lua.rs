//! Direct style as Lua, for both LuaJIT and Lua 5.4. Tail recursion becomes `while`.

use super::direct::{Block, Compute, Expr, Function, Module, Name, Statement};
use super::syntax::{Syntax, indent};

const LUA: Syntax = Syntax {
    length: "[1]",
    bit: "[2]",
    rest: "[3]",
    equals: "==",
    cell: |length, bit, rest| format!("{{{length}, {bit}, {rest}}}"),
    choice: |condition, then, otherwise| format!("({condition} and {then} or {otherwise})"),
};

/// Where a result goes.
#[derive(Clone, Copy)]
enum Target<'a> {
    Return,
    /// As `Return`, inside the `while` of this function.
    Loop(&'a Function),
    Declare(&'a Name),
    Assign(&'a Name),
}

pub fn source(module: &Module) -> String {
    let mut text = include_str!("runtime.lua").to_string();
    for (name, word) in &module.constants {
        text += &format!("\nlocal {name} = parse(\"0b{word}\")\n");
    }
    for function @ Function { name, params, body } in &module.functions {
        let body = match body.ends_in_call_of(name) {
            true => format!("while true do\n{}end", block(body, Target::Loop(function))),
            false => statements(body, Target::Return),
        };
        text += &format!("\nlocal function {name}({})\n{}end\n", params.join(", "), indent(&body));
    }
    let entry = module.functions.last().expect("there is an entry");
    let args: Vec<_> = (1..=entry.params.len()).map(|index| format!("argument({index})")).collect();
    text + &format!("\nreport({}({}))\n", entry.name, args.join(", "))
}

fn block(block: &Block, target: Target) -> String {
    indent(&statements(block, target))
}

fn statements(block: &Block, target: Target) -> String {
    let statements = block.statements.iter().map(|statement| match statement {
        Statement::Let(name, bound) => compute(bound, Target::Declare(name)),
        Statement::Charge(cost) => format!("cost = cost + {}\n", LUA.cost(cost)),
    });
    statements.chain([compute(&block.result, target)]).collect()
}

fn compute(computed: &Compute, target: Target) -> String {
    let value = match (computed, target) {
        (Compute::If(..), Target::Declare(name)) => {
            return format!("local {name}\n{}", compute(computed, Target::Assign(name)));
        }
        (Compute::If(condition, then, otherwise), _) => {
            let (then, otherwise) = (block(then, target), block(otherwise, target));
            return format!("if {} then\n{then}else\n{otherwise}end\n", LUA.condition(condition));
        }
        (Compute::Call(callee, args), Target::Loop(function)) if *callee == function.name => {
            let (changed, values): (Vec<Name>, Vec<String>) = (function.params.iter().zip(args))
                .filter(|&(param, arg)| *arg != Expr::Var(param.clone()))
                .map(|(param, arg)| (param.clone(), LUA.expr(arg)))
                .unzip();
            return format!("{} = {}\n", changed.join(", "), values.join(", "));
        }
        (Compute::Call(callee, args), _) => {
            let args: Vec<_> = args.iter().map(|arg| LUA.expr(arg)).collect();
            format!("{callee}({})", args.join(", "))
        }
        (Compute::Closure(params, body), _) => {
            format!("function({})\n{}end", params.join(", "), block(body, Target::Return))
        }
        (Compute::Value(expr), _) => LUA.expr(expr),
    };
    match target {
        Target::Return | Target::Loop(_) => format!("return {value}\n"),
        Target::Declare(name) => format!("local {name} = {value}\n"),
        Target::Assign(name) => format!("{name} = {value}\n"),
    }
}
