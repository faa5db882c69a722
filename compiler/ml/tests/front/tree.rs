//! What elaboration hands on: the typed tree, the files, and the names for an editor.

use atr_diagnostic::SourceFile;
use atr_ml::elaborate::{Elaboration, elaborate};
use atr_ml::fault::Kind;
use atr_ml::source::{FileId, Span};
use atr_ml::translate::BASIS;
use atr_ml::typed::{Binding, Expr, ExprKind, Primitive, Program, Type};
use atr_syntax::{ImportError, Loader};

use crate::elaborated;

fn program(text: &str) -> Program {
    let result = elaborated(text);
    result.program.unwrap_or_else(|| panic!("{:?}", result.faults))
}

/// Where `word` last stands in `text`.
fn place(text: &str, word: &str) -> Span {
    let start = text.rfind(word).expect("it is in the text") as u32;
    Span { file: FileId::ROOT, start, end: start + word.len() as u32 }
}

fn expr_at(program: &Program, span: Span) -> &Expr {
    program.exprs.values().find(|expr| expr.span == span).expect("an expression stands there")
}

#[test]
fn a_use_through_a_signature_has_the_arguments_of_its_declaration() {
    let text = "structure S :> sig type t val make : char -> t val keep : t -> 'a -> t end = struct
                  type t = string val make = str fun keep x y = x
                end
                val x = S.keep (S.make #\"a\") 1";
    let program = program(text);
    let ExprKind::Var(var, args) = &expr_at(&program, place(text, "S.keep")).kind else { panic!() };
    assert_eq!(program.variables[*var].name, "keep");
    let args: Vec<_> = args.iter().map(|&arg| &program.types[arg]).collect();
    assert_eq!(args, [&Type::String, &Type::Int]);
}

#[test]
fn a_recursive_use_has_the_parameters_of_its_group() {
    let text = "fun first x y = second y and second z = first [] z";
    let program = program(text);
    let declaration = program.declarations.last().expect("there is one");
    let Binding::Fun(functions) = &declaration.binding else { panic!() };
    assert_eq!([functions[0].arity(), functions[1].arity()], [2, 1]);
    let ExprKind::Var(_, args) = &expr_at(&program, place(text, "first")).kind else { panic!() };
    let params = declaration.params.iter().map(|&param| Type::Var(param));
    assert_eq!(args.len(), 3);
    assert!(args.iter().map(|&arg| program.types[arg].clone()).eq(params));
}

#[test]
fn fields_keep_their_order_and_orders_are_resolved() {
    let text = "val r = {b = \"a\" < \"b\", 10 = 1 >= 2, 9 = ()}";
    let program = program(text);
    let record = expr_at(&program, place(text, &text[8..]));
    let ExprKind::Record(fields) = &record.kind else { panic!() };
    assert!(fields.iter().map(|&(index, _)| index).eq([2, 1, 0]));
    let ExprKind::Var(less, _) = expr_at(&program, place(text, "<")).kind else { panic!() };
    assert!(program.variables[less].name == "<" && program.variables[less].span.is_in_basis());
    let of_ints = &expr_at(&program, place(text, ">=")).kind;
    assert!(matches!(of_ints, ExprKind::Primitive(Primitive::GreaterOrEqual)));
}

#[test]
fn a_declaration_has_its_claim_and_its_comment() {
    let text = "val a = 1 (* Of a. *)
                val b = 2
                (* Of f. *)
                (*@ size <= 3, calls <= (n + 1)^2 * 2 + n *)
                fun f x = x";
    let program = program(text);
    let [.., b, f] = &program.declarations[..] else { panic!() };
    assert_eq!((b.doc.as_deref(), f.doc.as_deref()), (None, Some("Of f.")));
    assert_eq!(f.keyword, place(text, "fun"));
    let claim = f.claim.clone().expect("it has one");
    assert_eq!((claim.calls, claim.size), (Some(vec![2, 5, 2]), Some(vec![3])));
}

#[test]
fn exports_are_the_visible_values_in_order() {
    let program = program(
        "val z = 1 val y = 2 local val hidden = 3 in structure S = struct val b = 4 val a = 5 end end
         functor Unused () = struct val c = 6 end open List structure L = List val z = 7",
    );
    let names: Vec<_> = program.exports.iter().map(|export| export.name.as_str()).collect();
    assert_eq!(names, ["y", "S.b", "S.a", "z"]);
    assert!(
        program
            .variables
            .values()
            .all(|variable| variable.name != "c" || variable.span.is_in_basis())
    );
}

#[test]
fn a_name_has_its_type_and_binding_despite_errors() {
    let text = "(* Twice. *)\nfun double (item : int) = item * 2 val wrong = double true val (";
    let result = elaborated(text);
    let at = |word| {
        let inside = place(text, word).start + 1;
        result.mention_at(Span { file: FileId::ROOT, start: inside, end: inside })
    };
    let (double, item) = (at("double").expect("a name"), at("item").expect("a name"));
    assert_eq!(double.binding, Some(place(&text[..30], "double")));
    assert_eq!(
        (double.shown_type.as_deref(), double.doc.as_deref()),
        (Some("int -> int"), Some("Twice."))
    );
    assert_eq!(
        (item.binding, item.shown_type.as_deref()),
        (Some(place(&text[..35], "item")), Some("int"))
    );
    assert!(at("val").is_none());
}

/// Files by their names. The first is the root.
struct Folder<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Folder<'_> {
    fn load(&mut self, _: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        let found = self.0.iter().find(|(name, _)| *name == path);
        let (_, text) =
            found.ok_or(ImportError { cause: "no such file".into(), is_limit: false })?;
        Ok(SourceFile { identity: path.into(), ..SourceFile::named(path, *text) })
    }
}

fn with_files(files: &[(&str, &str)]) -> Elaboration {
    let root = Folder(files).load(&SourceFile::named("", ""), files[0].0).expect("it is there");
    elaborate(BASIS, root, &mut Folder(files))
}

#[test]
fn a_use_brings_names_and_fixities_each_time() {
    let result = with_files(&[
        ("main", "use \"lib\"; val x = \"a\"; use \"lib\"; val y = x ++ 1"),
        ("lib", "infix ++ fun a ++ b = a + b val x = 1"),
    ]);
    assert_eq!(result.faults, []);
    assert_eq!(result.files.file(FileId(2)).name, "lib");
}

#[test]
fn a_bad_use_is_reported_in_the_file_that_holds_it() {
    let fault = |files| {
        let faults = with_files(files).faults;
        faults.iter().map(|fault| (fault.kind, fault.marks[0].0.file.0)).collect::<Vec<_>>()
    };
    assert_eq!(fault(&[("a", "use \"b\";"), ("b", "use \"c\";")]), [(Kind::MissingImport, 2)]);
    assert_eq!(fault(&[("a", "use \"b\";"), ("b", "use \"a\";")]), [(Kind::ImportCycle, 2)]);
    assert_eq!(fault(&[("a", "use \"b\";"), ("b", "val x = y")]), [(Kind::UnknownName, 2)]);
    assert_eq!(fault(&[("a", "val _ = use \"b\";")]), [(Kind::UnknownName, 1)]);
}
