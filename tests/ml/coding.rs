//! ML's values as text and as words, with no compiler: the types are written by hand.

use std::io::Write;
use std::process::Command;

use atr_compiler::Language;
use atr_vm::coding::{
    Codec, Constructor, Datatype, Entry, Exception, Exceptions, Form, Location, MlType, Signature,
};
use atr_vm::{Program, Word};

use crate::common::{Scratch, run, seeds};
use MlType::{Char, Data, Int};

const DECLARATIONS: &str = "
datatype tree = Leaf | Node of tree * int * tree
datatype rose = Rose of int * rose list
datatype t = A | B | U of unit | Only of t | ++ of t * t | R of {x: char, y: string} | O of t option";

const BOOL: MlType = Data(0);
const TREE: MlType = Data(1);
const ROSE: MlType = Data(2);
const MIXED: MlType = Data(3);

fn list(element: MlType) -> MlType {
    MlType::List(element.into())
}

fn record<const N: usize>(members: [(&str, MlType); N]) -> MlType {
    MlType::Record(members.map(|(label, ty)| (label.to_owned(), ty)).into())
}

fn tuple<const N: usize>(parts: [MlType; N]) -> MlType {
    MlType::Record((1..).map(|at: u32| at.to_string()).zip(parts).collect())
}

fn datatypes() -> Vec<Datatype> {
    let datatype = |name: &str, constructors: Vec<(&str, Option<MlType>)>| Datatype {
        name: name.into(),
        constructors: (constructors.into_iter())
            .map(|(name, argument)| Constructor { name: name.into(), argument })
            .collect(),
    };
    let mixed = vec![
        ("A", None),
        ("B", None),
        ("U", Some(tuple([]))),
        ("Only", Some(MIXED)),
        ("++", Some(tuple([MIXED, MIXED]))),
        ("R", Some(record([("x", Char), ("y", MlType::String)]))),
        ("O", Some(Data(4))),
    ];
    vec![
        datatype("bool", vec![("false", None), ("true", None)]),
        datatype("tree", vec![("Leaf", None), ("Node", Some(tuple([TREE, Int, TREE])))]),
        datatype("rose", vec![("Rose", Some(tuple([Int, list(ROSE)])))]),
        datatype("t", mixed),
        datatype("t option", vec![("NONE", None), ("SOME", Some(MIXED))]),
    ]
}

fn codec(ty: &MlType) -> Codec {
    Codec::new(ty, &datatypes())
}

/// Constants as they may be given, and as they are shown.
fn samples() -> Vec<(MlType, &'static str, &'static str)> {
    vec![
        (list(Int), "1 :: (~2) :: [0x1F, (* c *) 0]", "[1, ~2, 31, 0]"),
        (tuple([BOOL, tuple([]), list(tuple([]))]), "(true,(),[(),()])", "(true, (), [(), ()])"),
        (
            MlType::String,
            r#""a\n\t\"\\\001\127\200\u0041\^G\  \'""#,
            r#""a\n\t\"\\\^A\127\200A\a'""#,
        ),
        (list(Char), r##"[#"a",#"\000",#"\""]"##, r##"[#"a", #"\^@", #"\""]"##),
        (
            record([("2", Int), ("10", Int), ("a", BOOL)]),
            "{a=false,2=1,10=2}",
            "{10 = 2, 2 = 1, a = false}",
        ),
        (record([("1", Int)]), "{1=5}", "{1 = 5}"),
        (tuple([Int, Int]), "{2=5,1=6}", "(6, 5)"),
        (TREE, "Node(Node(Leaf,~1,Leaf),0,Leaf)", "Node (Node (Leaf, ~1, Leaf), 0, Leaf)"),
        (ROSE, "Rose(1,[Rose(2,[]),Rose(3,nil)])", "Rose (1, [Rose (2, []), Rose (3, [])])"),
        (MIXED, "Only (Only A ++ U ())", "Only (++ (Only A, U ()))"),
        (MIXED, "op++ (B, O (SOME (O NONE)))", "++ (B, O (SOME (O NONE)))"),
        (MIXED, r#"R {y = "", x = #"x"}"#, r#"R {x = #"x", y = ""}"#),
    ]
}

#[test]
fn a_constant_comes_back_from_its_code_and_from_its_text() {
    for (ty, given, shown) in samples() {
        let codec = codec(&ty);
        let value = codec.parse(given).expect(given);
        assert_eq!(codec.show(&value), shown);
        assert_eq!(codec.parse(shown).as_ref(), Ok(&value));
        assert_eq!(codec.decode(&codec.encode(&value)), Ok(value));
    }
}

#[test]
fn values_are_shown_as_poly_ml_shows_them() {
    if Command::new("poly").arg("-v").output().is_err() {
        let _ = writeln!(std::io::stderr(), "skipped, as there is no poly");
        return;
    }
    let mut script = format!("PolyML.print_depth 100; {DECLARATIONS}; infix ++;\n");
    for (ty, given, _) in samples() {
        let ty = codec(&ty).name();
        script += &format!("print (\"> \" ^ PolyML.makestring (({given}) : {ty}) ^ \"\\n\");\n");
    }
    let printed = run(&mut Command::new("poly"), script).stdout;
    let printed: Vec<_> = printed.lines().filter_map(|line| line.strip_prefix("> ")).collect();
    assert_eq!(printed, samples().iter().map(|sample| sample.2).collect::<Vec<_>>());
}

#[test]
fn the_codes_are_those_of_the_manual() {
    for (ty, text, bits) in [
        (Int, "6", "0 011"),
        (Int, "-1", "1 1"),
        (list(Int), "[6, 0]", "10 10 11 11 00  00"),
        (list(list(Int)), "[[0], []]", "010 00 011  010 011"),
    ] {
        let codec = codec(&ty);
        assert_eq!(codec.encode(&codec.parse(text).unwrap()).to_string(), bits.replace(' ', ""));
    }
}

#[test]
fn a_faulty_constant_is_refused_at_its_place() {
    for (ty, text, place, message) in [
        (list(Int), "[1, true]", "true", "expected `int`, found `true`"),
        (list(Int), "[1, 2.5]", "2.5", "no integer"),
        (list(Int), "[1, (2]", "]", "closes none"),
        (list(Int), "[1,,2]", ",", "found nothing"),
        (Int, "", "", "found nothing"),
        (Int, "é", "é", "no place"),
        (tuple([Int, Int]), "(1, 2, 3)", "(1, 2, 3)", "expected `int * int`, found a tuple of 3"),
        (record([("a", Int), ("b", Int)]), "{a = 1}", "{a = 1}", "lacks the label `b`"),
        (record([("a", Int)]), "{a = 1, a = 2}", "a", "given twice"),
        (MlType::String, r#""\256""#, r"\256", "no character"),
        (Char, r#"#"ab""#, r#"#"ab""#, "exactly one"),
        (TREE, "Leaf 1", "Leaf 1", "takes no argument"),
        (MIXED, "Only Only A", "Only Only A", "takes one argument"),
        (MIXED, "A ++ A ++ A", "A ++ A ++ A", "several ways"),
    ] {
        let error = codec(&ty).parse(text).expect_err(text);
        assert!(error.message.contains(message), "{text}: {error}");
        assert_eq!(&text[error.span], place);
    }
}

#[test]
fn any_text_is_read_or_refused_with_a_place() {
    for seed in seeds(3000) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (ty, given, _) = random.choice(samples()).unwrap();
        let mut text: Vec<char> = given.chars().collect();
        for _ in 0..random.usize(1..4) {
            let (at, new) =
                (random.usize(..text.len()), "()[]{},\"\\#~.*=é 0A:".chars().collect::<Vec<_>>());
            text.splice(at..at + random.usize(..2), random.choice(new));
        }
        let text: String = text.into_iter().take(random.usize(..80)).collect();
        let codec = codec(&ty);
        match codec.parse(&text) {
            Ok(value) => assert_eq!(codec.parse(&codec.show(&value)), Ok(value)),
            Err(error) => assert!(text.get(error.span).is_some(), "{text}"),
        }
    }
}

#[test]
fn a_word_is_the_code_of_one_value_or_of_none() {
    for (ty, ..) in samples() {
        let codec = codec(&ty);
        for (length, bits) in
            (0..12).flat_map(|length| (0..1 << length).map(move |it| (length, it)))
        {
            let word: Word = (0..length).map(|at| bits >> at & 1 == 1).collect();
            if let Ok(value) = codec.decode(&word) {
                assert_eq!(codec.encode(&value), word);
                let longest = codec.longest(&codec.size_of(&value));
                let parts = codec.encode_parts(&value);
                assert!(parts.iter().zip(longest).all(|(part, most)| part.len() as u64 <= most));
            }
        }
    }
}

#[test]
fn depth_takes_no_stack_and_a_linear_code() {
    const DEPTH: usize = 100_000;
    let text = "Node (".repeat(DEPTH) + "Leaf" + &", 1, Leaf)".repeat(DEPTH);
    let codec = codec(&TREE);
    let word = codec.encode(&codec.parse(&text).unwrap());
    assert_eq!(word.len(), 12 * DEPTH);
    assert!(codec.show(&codec.decode(&word).unwrap()) == text);
}

#[test]
fn a_size_has_a_count_for_each_level() {
    for (ty, text, size) in [
        (tuple([Int, BOOL]), "(~5, true)", "3"),
        (list(tuple([Int, MlType::String])), r#"[(1, "abc"), (2, "")]"#, "2x3x7"),
        (tuple([list(Int), list(list(Int))]), "([1, 1, 1], [[1, 1]])", "3x2x1"),
        (ROSE, "Rose (1, [Rose (2, [Rose (3, [])])])", "3x2"),
        (list(TREE), "[Node (Leaf, 0, Node (Leaf, 0, Leaf))]", "1x2x0"),
    ] {
        let codec = codec(&ty);
        assert_eq!(codec.size_of(&codec.parse(text).unwrap()).to_string(), size);
    }
    assert_eq!(codec(&list(Int)).longest(&"64x8".parse().unwrap()), [64 * 20]);
}

/// Core text whose last definition is an ML entry.
pub fn ml_program(core: &str, entry: Entry) -> Program {
    let mut program = atr_host::compile_text(core, Language::Atr).unwrap().program;
    let exception =
        |name: &str, fields, argument| Exception { name: name.into(), fields, argument };
    let exceptions = Exceptions {
        constructors: vec![
            exception("Div", vec![], None),
            exception("Fail", vec![Form::Stream], Some(MlType::String)),
        ],
        datatypes: Vec::new(),
        places: vec![Location { file: "p.sml".into(), line: 3, column: 7 }],
    };
    program.set_ml(exceptions).unwrap();
    program.set_ml_entry(program.default_entry().unwrap(), entry).unwrap();
    program
}

pub fn entry(params: Vec<MlType>, result: MlType) -> Entry {
    Entry::new("S.main", Signature { params, result, datatypes: datatypes() })
}

#[test]
fn an_entry_gets_its_parts_and_then_its_tallies() {
    let entry =
        Entry { tallied: vec![1], ..entry(vec![tuple([BOOL, list(Int)]), tuple([])], BOOL) };
    let program = ml_program("val f = fn a b tally => a", entry);
    assert_eq!(Program::from_bytes(&program.to_bytes()).as_ref(), Ok(&program));
    let scratch = Scratch::with("p.atrb", program.to_bytes());
    let json = scratch.atrvm(["run", "p.atrb", "(true,[~3])", "()", "--json"]).json();
    assert_eq!(json["args"], serde_json::json!(["0", "11111100", "000"]));
    assert_eq!(json["literal"], "true");
    scratch.atrvm(["run", "p.atrb", "(true,[300000000])", "()"]).fails(3, "in unary");
    scratch.atrvm(["run", "p.atrb"]).fails(2, "`S.main : bool * int list -> unit -> bool` takes 2");
}

#[test]
fn an_exception_is_shown_with_its_place() {
    let raising = |code: &str| {
        let entry = Entry { can_raise: true, ..entry(vec![], Int) };
        let program = ml_program(&format!("val f = 0b{}", code.replace(' ', "")), entry);
        Scratch::with("p.atrb", program.to_bytes()).atrvm(["run", "p.atrb"])
    };
    assert_eq!(raising("0 11").success(), "~1\ncost 1\n");
    raising("1 00").fails(1, "uncaught exception Div\n --> p.sml:3:7");
    raising("1 00 00 10 11 00").fails(1, r#"uncaught exception Fail "\^A""#);
}

#[test]
fn generated_inputs_have_their_type_and_their_size() {
    for ty in [TREE, ROSE, MIXED, list(ROSE), list(tuple([MlType::String, Int, BOOL]))] {
        let program = ml_program("val f = fn x => rev x", entry(vec![ty.clone()], tuple([])));
        let (scratch, codec) = (Scratch::with("p.atrb", program.to_bytes()), codec(&ty));
        let kinds: &[&str] = match ty {
            Data(1 | 2) => &["random", "descending", "signed", "balanced", "left", "right"],
            _ => &["random", "ascending"],
        };
        let line = "atrvm sweep p.atrb --sizes 7 --bits 8 --save-inputs . --input";
        scratch.shell(&format!("{line} {}", kinds.join(","))).success();
        let size = "7x".repeat(codec.levels()) + "8";
        let worst =
            scratch.atrvm(["worst", "p.atrb", "--at", &size, "--runs", "300", "--json"]).json();
        assert!(worst["cost"].as_u64() <= worst["bound"].as_u64());
        let texts = kinds.iter().map(|kind| scratch.read_text(format!("{kind}-7.txt")));
        for text in texts.chain([worst["args"][0].as_str().unwrap().to_owned()]) {
            let size = codec.size_of(&codec.parse(&text).unwrap());
            assert!(size.counts.iter().all(|&count| count <= 7) && size.bits <= 8, "{text}");
            assert!(ty == MIXED || size.counts[0] == 7, "{text}");
        }
    }
}

#[test]
fn a_table_is_read_by_its_type() {
    let ty = list(tuple([Int, BOOL]));
    let program = ml_program("val f = fn x => x", entry(vec![ty.clone()], ty));
    let scratch = Scratch::with("p.atrb", program.to_bytes());
    scratch.write("t.csv", "n,ok\n-5,TRUE\n7,false\n");
    let shown = scratch.atrvm(["run", "p.atrb", "@t.csv"]).success();
    assert!(shown.starts_with("[(~5, true), (7, false)]\n"), "{shown}");
    scratch.write("t.csv", "1,true\n2,3\n");
    scratch.atrvm(["run", "p.atrb", "@t.csv"]).fails(1, "line 2: expected `bool`");
}

#[test]
fn damaged_ml_types_are_refused_or_harmless() {
    let mut program = ml_program("val f = fn x => x", entry(vec![MIXED], MIXED));
    program.strip();
    let (bytes, mut refused) = (program.to_bytes(), 0);
    for (at, byte) in (14..bytes.len()).flat_map(|at| [0, 1, 3, 5, 99].map(|byte| (at, byte))) {
        let mut bytes = bytes.clone();
        bytes[at] = byte;
        let sum = crc32fast::hash(&[&bytes[..10], &bytes[14..]].concat());
        bytes[10..14].copy_from_slice(&sum.to_le_bytes());
        let Ok(program) = atr::Program::from_bytes(&bytes) else {
            refused += 1;
            continue;
        };
        let Some(entry) = program.entry() else { continue };
        let examples = entry.parameters().into_iter().filter_map(|it| it.ml_example);
        if let Ok(outcome) = examples.fold(entry.call(), |call, it| call.argument(&it)).run() {
            assert!(!outcome.literal().is_empty());
        }
    }
    assert!(refused > bytes.len());
}
