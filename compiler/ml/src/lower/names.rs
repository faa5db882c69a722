//! ML's names as names of the core.

/// The name of a variable that the user has not named.
pub(super) const UNNAMED: &str = "it";

const RESERVED: [&str; 17] = [
    "N", "_", "c0", "c1", "crec", "d", "down", "eps", "false", "fn", "import", "letrec", "oracle",
    "rec", "t0", "t1", "true",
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
