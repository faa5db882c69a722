//! Where ML would read a text otherwise, it keeps its meaning and gets a warning.

use atr::Program;

fn warnings(source: &str) -> String {
    let program = Program::compile(source).unwrap_or_else(|error| panic!("{error}"));
    let codes: Vec<_> = program.diagnostics().map(|warning| warning.code.to_string()).collect();
    codes.join(" ")
}

#[test]
fn each_departure_is_warned_of() {
    for (source, codes) in [
        ("fun main l = sum (rev l)", "W003"),
        ("fun main l = rev l", "W003"),
        ("fun main l = rev (rev l)", "W003 W003"),
        ("fun main rows = map rev rows", "W003"),
        ("fun main l = let fun back x = rev x in 1 :: back l end", "W003"),
        ("fun main a b = rev (a, b)", "W003"),
        ("val main = fn l => sum (rev l)", "W003"),
        ("val main = rev [1, 2]", "W003"),
        ("fun first a _ = a  fun main n = first succ(5) n", "W004"),
        ("fun first a _ = a  val main = fn n => first succ(5) n", "W004"),
        ("fun main l = add length(l) sum(l)", "W004 W004"),
        ("fun main x = case x of LESS => 0", "W005"),
        ("fun main (NONE, x :: Empty) = x | main _ = 0", "W005 W005"),
        ("fun main l = map (fn true => 1) l", "W005"),
        ("fun main l = let val nil = l in 0 end", "W005"),
        ("val false = 2 > 1", "W005"),
        ("fun SOME x = [x]", "W005"),
    ] {
        assert_eq!(warnings(source), codes, "{source}");
    }
}

#[test]
fn bits_and_the_papers_notation_get_no_warning() {
    for source in [
        "fun main (w : word) = rev (rev w)",
        "fun main w = c0 (rev w)",
        "fun main n = rev n + 1",
        "fun main (words : word list) = map rev words",
        "fun rev l = reverse l  fun main l = sum (rev l)",
        "val main = fn x => rev x",
        "val main = fn w l => leq w head(l)",
        "val main = fn true => true",
        "fun main l = add(1)(head(l)) + add 1 (head(l)) + succ(sum l) + add 1 d(5)",
        "fun main true nil = 0 | main _ _ = 1",
    ] {
        assert_eq!(warnings(source), "", "{source}");
    }
}
