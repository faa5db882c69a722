//! The shapes of the standard library's functions.

use std::collections::HashMap;
use std::sync::LazyLock;

use atr_syntax::parse_signature;
use atr_vm::Signature;

const SHAPES: &[(&str, &str)] = &[
    ("true false", "bool"),
    ("not", "bool -> bool"),
    ("and or", "bool -> bool -> bool"),
    ("cat", "word -> word -> word"),
    ("rev", "word -> word"),
    ("len_lt len_leq len_eq eq", "word -> word -> bool"),
    ("normalize succ", "num -> num"),
    ("is_zero", "num -> bool"),
    ("num_eq leq lt geq gt", "num -> num -> bool"),
    ("add sub mul div mod min max", "num -> num -> num"),
    ("nil", "'a list"),
    ("cons", "'a -> 'a list -> 'a list"),
    ("head", "'a list -> 'a"),
    ("tail reverse", "'a list -> 'a list"),
    ("append", "'a list -> 'a list -> 'a list"),
    ("length", "'a list -> num"),
    ("nth", "'a list -> num -> 'a"),
    ("member", "'a -> 'a list -> bool"),
    ("take drop", "num -> 'a list -> 'a list"),
    ("zip", "'a list -> 'b list -> ('a * 'b) list"),
    ("concat", "'a list list -> 'a list"),
    ("sum", "num list -> num"),
    ("insert", "num -> num list -> num list"),
    ("merge", "num list -> num list -> num list"),
    ("ins_sort select sel_sort merge_sort quick_sort", "num list -> num list"),
    ("sort_by", "('a -> 'a -> bool) -> 'a list -> 'a list"),
    ("prn", "(word -> 'a -> 'a) -> 'a -> word -> 'a"),
    ("iterate", "('a -> 'a) -> 'a -> word -> 'a"),
    ("fold fold_right", "('a -> 'b -> 'b) -> 'b -> 'a list -> 'b"),
    ("map", "('a -> 'b) -> 'a list -> 'b list"),
    ("filter", "('a -> bool) -> 'a list -> 'a list"),
];

/// The shapes of the library's public definition with this name.
pub fn library_signature(name: &str) -> Option<&'static Signature> {
    static PARSED: LazyLock<HashMap<&str, Signature>> = LazyLock::new(|| {
        let entries = SHAPES.iter().flat_map(|(names, text)| {
            let signature = parse_signature(text).expect("the table is well formed");
            names.split(' ').map(move |name| (name, signature.clone()))
        });
        entries.collect()
    });
    PARSED.get(name)
}
