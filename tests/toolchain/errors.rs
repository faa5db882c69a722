//! What each error says. A snapshot shows every program above its messages.

use atr_compiler::Code;
use serde_json::Value;

use crate::common::{Scratch, repository};

/// One test for each code: all its programs must give that code first.
macro_rules! messages {
    ($($name:ident $code:literal: $programs:expr;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(transcript($code, &$programs));
        }
    )*};
}

fn transcript(code: &str, programs: &[&str]) -> String {
    let shown = programs.iter().map(|source| {
        let checked = Scratch::with("p.atr", source).atrc(["check", "p.atr"]);
        assert!(checked.stderr.lines().next().unwrap_or("").contains(code), "{source}\n{checked}");
        format!("----- source\n{source}\n----- messages\n{checked}")
    });
    shown.collect::<Vec<_>>().join("\n")
}

messages! {
    stray_character "E001": [
        "val a = 1 ^ 2",
        "val a = ~1",
        "# a comment\nval a = 1",
        "val a = '01'",
        "val a = 1.5",
        "val a = \u{200b}1",
        "val a = 1 *)",
        "val 名前 = (* 説明 *)\t{ 1 }",
    ];
    unclosed "E002": ["val a = 1 (* one (* two *)\nval b = 2", "val a = \"01\nval b = 2"];
    bad_literal "E003": ["val a = 0b012", "val a = \"hello\"", "val a = 0x1f"];
    ambiguous_numeral "E004": ["val a = 0110", "val a = [1, 007]"];
    bad_label "E005": ["val a : N_b = 1", "val a : N_◇◇ = 1"];
    unexpected_token "E006": [
        "cons 1 nil",
        "fun f 0 = 1\n  | g n = n",
        "fun f 0 = 1\n  | f m n = n",
        "fun even [] = true\n  | even (_ :: r) = odd r\nand odd l = not (even l)",
        "datatype colour = Red | Green",
        "fun f (x : int) = x",
        "fun f x = case x of [] -> 0",
        "fun f x = 0 - -1",
        "val twice x = c0 (c0 x)",
        "val rec f = fn x => f x",
        "val f = fn x : N_e => x",
        "val f = fn (x : N_e) -> x",
        "val f : N_e -> N_e = fn d => d",
        "val f : N_e => N_e = fn x => x",
        "val f : int = 1",
        "val a = if 1 then 2\nval b = 3",
        "val a = c0 c1 ε",
        "val a = down 1",
        "val a = c0 (c1 ε\nval b = 3",
        "val a = c0 ε)",
        "val a = let x = 1 in x end",
        "val a = let val x = 1 in x",
        "val a = [1 2]",
    ];
    unknown_name "E101": [
        "val main = ins_srot [2, 1]",
        "val f : N_e -> N_e = fn x => f (d x)",
        "val a = cons 1 nil\nmain = a",
        "val a = later\nval later = 1",
    ];
    missing_import "E102": ["import \"nowhere.atr\"\nval a = from_there"];
    import_cycle "E103": ["import \"p.atr\""];
    label_too_high "E201": [
        "val f : N_e -> N_e = fn x => c0 x",
        "val a : N_e = 5",
        "val f : N_e -> N_e = fn l => if l then tail l else cons 1 l",
        "val f : N_e -> N_d = fn l => ins_sort (ins_sort l)",
        "val f : N_e -> N_e = ins_sort",
        "val f : N_d -> N_e = fn x => x",
        "val f = letrec go : N_bd -> N_e = fn b => 1 in go end",
        "val copy = letrec go : N_e -> N_e -> N_e =\n    fn b x => if x then c1 (go b (d x)) else ε\n  in go end",
        "val sort : N_e -> N_d = fn l =>\n  letrec go : N_e -> N_e -> N_d =\n    fn b r => if r then insert (head r) (go b (tail r)) else ε\n  in go l l end",
        "val f = letrec go : N_e -> N_e -> N_d = fn c r =>\n    if r then cons (succ (head r)) (go c (tail r)) else nil\n  in go end",
        "val f = letrec go : N_e -> N_e -> N_d = fn c r =>\n    if r then let val x = go c (d r) in cat x x end else 1\n  in go end",
    ];
    wrong_shape "E202": [
        "val a = c0 (cons 1)",
        "val f = fn (x : N_e) => if x then head else tail",
        "val f = fn (x : N_e) => if x then fn y => y else x",
        "val a = cons head nil",
        "val f = fn (x : N_e) => c0 head x",
        "val f : N_e -> N_d = fn x y => cons x y",
        "val f : N_e -> N_e -> N_d = fn x => c0 x",
        "val apply = fn (f : N_e -> N_e) (x : N_e) => f x\nval a = apply 1 head",
    ];
    too_many_arguments "E203": [
        "val a = head tail [1, 2]",
        "val f = fn (x : N_e) => x x",
        "val f = fn (x : N_e) => c0 x x",
        "fun half n = n div 2",
    ];
    level_too_high "E205": [
        "val f : ((N_e -> N_e) -> N_e) -> N_e = fn g => ε",
        "val f = fn (g : (N_e -> N_e) -> N_e) => g head",
    ];
    let_binds_function "E206": [
        "val a = let val f = fn (x : N_e) => x in f ε end",
        "val a = let val l = cons 1 in l end",
    ];
    function_does_not_fit "E207": [
        "val a = iterate ins_sort [2, 1] 1",
        "val a = fn (y : N_e) => iterate (fn l => ins_sort l) y y",
        "val a = fn (y : N_e) => iterate (fn x => mul x x) y y",
        "val k : (N_d -> N_d) -> N_d = fn f => iterate f 1 ε\nval j : (N_e -> N_d) -> N_d = k",
    ];
    oracle_type "E208": ["oracle f : N_d -> N_d", "oracle x : N_d", "oracle f : (N_e -> N_d) -> N_bd"];
    no_labels_fit "E209": [
        "val f = letrec go = fn c r =>\n    if r then let val x = go c (d r) in cat x x end else 1\n  in go end",
        "val sort = fn l =>\n  letrec go = fn c r => if r then insert (head r) (go c (tail r)) else nil in go l l end",
        "val f = letrec go = fn c => go (c0 c) in go end",
        "val f = fn l => fold (fn x acc => append acc (cons x nil)) nil l",
    ];
    recursion_on_functions "E301": [
        "fun f g [] = g 0\n  | f g (x :: r) = f (fn y => g (x + y)) r",
        "val a = letrec go : N_e -> (N_e -> N_e) -> N_e = fn b f => f b in go end",
        "val a = letrec x : N_e = ε in x end",
    ];
    parameters_not_as_declared "E302": [
        "val a = letrec go : N_e -> N_e -> N_e = fn x => go (d x) in go end",
        "val a = letrec go : N_e -> N_e = fn b x => x in go end",
        "val a = letrec go : N_e -> N_e = fn (b : N_d) => ε in go end",
    ];
    repeated_parameter "E303": ["val a = letrec go : N_e -> N_d -> N_e = fn b b => ε in go end"];
    computational_below_clock "E304": [
        "val a = letrec go : N_d -> N_d = fn b => go (c0 b) in go end",
        "val a = letrec go : N_bd -> N_d -> N_bd = fn b x => b in go end",
        "val a = letrec go : N_bd -> N_d = fn b => 1 in go end",
    ];
    two_calls "E401": [
        "fun sort [] = []\n  | sort (p :: r) = sort (filter (gt p) r) @ p :: sort (filter (leq p) r)",
        "val f = letrec go : N_e -> N_e -> N_d =\n    fn b x => cons (go b (d x))\n                   (go b (d (d x)))\n  in go end",
        "val f = letrec go : N_e -> N_e = fn b => let val r = go b in go r end in go end",
    ];
    call_in_test "E402": ["val f = letrec go : N_e -> N_e = fn b => if go b then b else ε in go end"];
    call_in_own_argument "E403": ["val f = letrec go : N_e -> N_e = fn b => go (go b) in go end"];
    call_right_of_down "E404": ["val f = letrec go : N_e -> N_e = fn b => down b (go b) in go end"];
    call_in_function "E405": [
        "fun f [] = []\n  | f (x :: r) = concat (map (fn y => f (tail y)) [r, r])",
        "val twice = fn (f : N_e -> N_e) (x : N_e) => f (f x)\nval f = letrec go : N_e -> N_e = fn b => twice (fn x => go x) b in go end",
        "val twice = fn (f : N_e -> N_d) => f ε\nval f = letrec go : N_e -> N_d = fn b => twice (leq (go b)) in go end",
        "val f = letrec go : N_e -> N_e = fn b => (fn x y => go x) b b in go end",
    ];
    call_in_other_recursion "E406": [
        "fun f [] = 0\n  | f (x :: r) = let fun g y = y + f r in g x end",
        "val f = letrec outer : N_e -> N_e = fn b =>\n    letrec inner : N_e -> N_e = fn c => outer c in inner b end\n  in outer end",
    ];
    incomplete_call "E407": [
        "fun f [] = 0\n  | f (x :: r) = sum (map f [r, r])",
        "val f = letrec go : N_e -> N_e -> N_e = fn b x => if x then go (d x) else x in go end",
        "val twice = fn (f : N_e -> N_e) (x : N_e) => f (f x)\nval f = letrec go : N_e -> N_e = fn b => twice go b in go end",
    ];
    shifted_recursion "E408": [
        "val f = letrec go : N_e -> N_e = fn b => down (go (c0 b)) b in go end",
        "val f = letrec go : N_e -> N_e -> N_d = fn b acc => go b (c1 acc) in go end",
        "val f = letrec go : N_e -> N_d -> N_d = fn b l => go b (ins_sort l) in go end",
        "val f = letrec go : N_e -> N_e = fn b => (fn (x : N_e) => go x) (c0 b) in go end",
    ];
    shape_misfit "E501": [
        "fun f [] = 0\n  | f (x :: r) = x :: f r",
        "fun f [] = []\n  | f (x :: r) = f r :: x",
        "fun f n = if n % 2 then 1 else 0",
        "fun f x y = max (x, y)",
        "fun f x = [succ, x]",
        "fun f (x : bool) = x + 1",
        "fun f x = x :: [1, [2]]",
        "fun twice x = x * 2\nval a = twice [1]",
    ];
    missing_case "E502": [
        "fun first (x :: _) = x",
        "fun zip [] [] = []\n  | zip (x :: xs) (y :: ys) = (x, y) :: zip xs ys",
        "fun f p = case p of (0, true) => 1 | (1, _) => 2 | (_, false) => 3",
        "fun f l = let val [x, y] = l in x + y end",
    ];
    nothing_shorter "E504": [
        "fun f [] = 0\n  | f (x :: r) = f (r @ [x])",
        "fun f n = if n = 1 then 0 else f (n / 2)",
        "fun f (x :: xs) ys = f xs (x :: ys)\n  | f [] (y :: ys) = f [y] ys\n  | f [] [] = 0",
    ];
    counts "E505": [
        "fun fact 0 = 1\n  | fact n = n * fact (n - 1)",
        "fun upto i n = if i > n then [] else i :: upto (i + 1) n",
    ];
    can_double "E506": [
        "fun subsets [] = [[]]\n  | subsets (x :: r) = let val s = subsets r in s @ map (fn t => x :: t) s end",
        "fun f [] n = n\n  | f (_ :: r) n = f r (n * n)",
        "fun f l = fold (fn _ all => all @ all) [1] l",
    ];
    unproved "E507": ["fun f g [] = []\n  | f g (x :: r) = f g r @ [g x]"];
    unused_clause "W002": ["fun f _ = 0\n  | f [] = 1"];
    rev_of_list "W003": ["fun f (x :: r) = rev r\n  | f [] = []", "fun pal l = l = rev l"];
    touching_call "W004": ["fun first a _ = a\nfun main n = first succ(5) n", "fun main n = add 1 succ(n)"];
    bound_constructor "W005": ["fun f NONE = 0", "fun f x = let val true = x > 5 in 1 end"];
    equals_for_arrow "W001": ["val f = fn (x : N_e) = x"];
    several_definitions "E201": [
        "val a : N_e = 1\nval b = (\nval c = cons a b\nval e = haed a\nval g : N_e = c0 a",
    ];
}

/// The file name and text of each program in a section of the manual's page.
fn programs(section: &str) -> impl Iterator<Item = (&str, &str)> {
    section.split("```").skip(1).step_by(2).map(|block| {
        let (fence, text) = block.split_once('\n').unwrap();
        let repaired = if fence == "sml" { "repaired.sml" } else { "repaired.atr" };
        (fence.split_once(" file=").map_or(repaired, |named| named.1), text)
    })
}

#[test]
fn every_code_is_explained_by_a_wrong_program_and_its_repair() {
    let page = std::fs::read_to_string(repository("docs/errors.md")).unwrap();
    assert_eq!(Scratch::new().atrc(["explain"]).success().lines().count(), Code::ALL.len());
    for code in Code::ALL {
        let (id, scratch) = (code.id(), Scratch::new());
        let section = page.split("\n### ").find(|section| section.starts_with(id)).expect(id);
        let explanation = scratch.atrc(["explain", &id.to_lowercase()]).success();
        for (name, text) in programs(section) {
            scratch.write(name, text);
            assert!(text.lines().all(|line| explanation.contains(line)), "{explanation}");
        }
        let flag = match code {
            Code::NeedsAnnotation | Code::NotReached => continue,
            Code::NeedsLibrary => Some("--no-std"),
            Code::NotStrict => Some("--strict"),
            _ => None,
        };
        let ending = if section.contains("```sml") { "sml" } else { "atr" };
        let [wrong, repaired] = ["wrong", "repaired"].map(|stem| format!("{stem}.{ending}"));
        let wrong =
            scratch.atrc(["check", &wrong, "--message-format", "json"].into_iter().chain(flag));
        let message: Value = serde_json::from_str(&wrong.stderr).expect(id);
        assert_eq!(message["code"], id, "{wrong}");
        let status = if code.is_warning() {
            0
        } else if *code == Code::OverLimit {
            3
        } else {
            1
        };
        assert_eq!(wrong.status, Some(status), "{wrong}");
        let repaired = scratch.atrc(["check", &repaired]);
        assert_eq!((repaired.status, repaired.stderr.as_str()), (Some(0), ""), "{id}");
    }
}

#[test]
fn an_explanation_is_plain_text() {
    insta::assert_snapshot!(Scratch::new().atrc(["explain", "E408"]).success());
    Scratch::new().atrc(["explain", "E999"]).fails(2, "there is no code");
}

#[test]
fn editors_get_one_json_object_for_each_message() {
    let scratch = Scratch::with("p.atr", "val f = fn (x : N_ε) = x\nval a : N_ε =\n  c0 ε");
    let messages = |file| -> Vec<Value> {
        let stderr = scratch.atrc(["compile", file, "--message-format", "json"]).fails(1, "");
        stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let all = messages("p.atr");
    insta::assert_snapshot!(serde_json::to_string_pretty(&all).unwrap());
    let unreadable = &messages("missing.atr")[0];
    assert!(unreadable["message"].as_str().unwrap().starts_with("cannot read missing.atr"));
    assert!(unreadable.as_object().unwrap().keys().eq(all[0].as_object().unwrap().keys()));
}
