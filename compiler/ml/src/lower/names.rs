//! ML's names as names of the core.

use crate::ir::{Program, Type, Var};

/// The user's name for a variable, or else one that says its type: `tree` for an `int tree`.
pub(super) fn of_variable(program: &Program, var: Var) -> String {
    let variable = &program.variables[var];
    identifier(match (&variable.name, variable.ty) {
        (Some(name), _) => name,
        (None, Type::Int) => "number",
        (None, Type::Char) => "char",
        (None, Type::Data(id)) => {
            let is_word = |word: &&str| word.starts_with(|c: char| c.is_ascii_alphabetic());
            program.datatypes[id].name.rsplit([' ', '.']).next().filter(is_word).unwrap_or("value")
        }
    })
}

const RESERVED: &[&str] = &[
    "else", "end", "if", "in", "let", "then", "val", "N", "_", "c0", "c1", "crec", "d", "down",
    "eps", "false", "fn", "import", "letrec", "oracle", "rec", "t0", "t1", "true",
];

/// `Queue.push` is `Queue_push`, `++` is `plus_plus`, and `d` is `d'`.
pub(super) fn identifier(name: &str) -> String {
    let mut text = String::new();
    for character in name.chars() {
        if character.is_ascii_alphanumeric() || matches!(character, '_' | '\'') {
            text.push(character);
        } else {
            if !text.is_empty() && !text.ends_with('_') {
                text.push('_');
            }
            text += spelling(character);
        }
    }
    if text.starts_with("N_") || !text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        text.insert(0, 'x');
    }
    if RESERVED.contains(&text.as_str()) { text + "'" } else { text }
}

fn spelling(symbol: char) -> &'static str {
    match symbol {
        '@' => "append",
        '^' => "caret",
        '+' => "plus",
        '-' => "minus",
        '*' => "star",
        '/' => "slash",
        '<' => "less",
        '>' => "greater",
        '=' => "equal",
        '|' => "bar",
        '&' => "amp",
        ':' => "colon",
        '~' => "tilde",
        '.' | ' ' => "",
        _ => "op",
    }
}

#[test]
fn a_name_becomes_an_identifier_of_the_core() {
    let names = ["Queue.push", "++", "d", "N_e", "N.e", "Set.@", "x'"].map(identifier);
    assert_eq!(names, ["Queue_push", "plus_plus", "d'", "xN_e", "xN_e", "Set_append", "x'"]);
}
