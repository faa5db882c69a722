//! The IR of a program, and what its evaluator makes of it.

use atr_compiler::{NoImports, SourceFile};
use atr_ml::fault::Fault;
use atr_ml::ir::{Evaluator, Limits, Program, Run, Stop, Value};
use atr_ml::{elaborate, simplify, translate, typed};
use atr_vm::coding::{Datatype, MlType};

pub fn typed(source: &str) -> typed::Program {
    let root = SourceFile::named("p.sml", source);
    let elaboration = elaborate::elaborate(translate::BASIS, root, &mut NoImports);
    let errors: Vec<_> = elaboration.faults.iter().filter(|it| !it.kind.is_warning()).collect();
    elaboration.program.unwrap_or_else(|| panic!("{source}\n{errors:?}"))
}

pub fn verbatim(source: &str) -> Result<Program, Fault> {
    translate::translate_verbatim(&typed(source))
}

pub fn simplified(source: &str) -> Program {
    simplify::simplify(verbatim(source).unwrap_or_else(|fault| panic!("{source}\n{fault:?}")))
}

/// Of an entry that takes `()`.
pub fn run(program: &Program, name: &str, limits: Limits) -> Run {
    let entry = program.entries.iter().find(|entry| entry.name == name).unwrap();
    Evaluator::new(program).run(entry.function, Vec::new(), limits)
}

/// The value as Poly/ML prints it, or `raise` and the exception. Nothing, at a limit.
pub fn literal(program: &Program, name: &str, run: &Run) -> Option<String> {
    let signature = &program.entries.iter().find(|entry| entry.name == name).unwrap().signature;
    match &run.outcome {
        Ok(parts) => Some(show(&signature.result, &mut parts.iter(), &signature.datatypes, false)),
        Err(Stop::Uncaught { exception, .. }) => {
            let (index, fields) = exception.as_data().unwrap();
            let it = &program.exceptions.constructors[index];
            let shown = constructed(&it.name, &it.argument, fields, &program.exceptions.datatypes);
            Some(format!("raise {shown}"))
        }
        Err(Stop::OutOfFuel | Stop::OutOfMemory) => None,
    }
}

fn constructed(
    name: &str,
    argument: &Option<MlType>,
    fields: &[Value],
    datatypes: &[Datatype],
) -> String {
    match argument {
        Some(ty) => format!("{name} {}", show(ty, &mut fields.iter(), datatypes, true)),
        None => name.to_string(),
    }
}

fn show(
    ty: &MlType,
    parts: &mut std::slice::Iter<Value>,
    datatypes: &[Datatype],
    is_argument: bool,
) -> String {
    match ty {
        MlType::Int => parts.next().unwrap().as_number().unwrap().to_string().replace('-', "~"),
        MlType::Char => format!("#\"{}\"", escaped(parts.next().unwrap())),
        MlType::String => {
            format!(
                "\"{}\"",
                cells(parts.next().unwrap()).map(|it| escaped(&it[0])).collect::<String>()
            )
        }
        MlType::List(element) => {
            let shown = cells(parts.next().unwrap())
                .map(|it| show(element, &mut it.iter(), datatypes, false));
            format!("[{}]", shown.collect::<Vec<_>>().join(", "))
        }
        MlType::Record(fields) => {
            let is_tuple = fields.first().is_none_or(|field| field.0 == "1");
            let field = |(label, ty): &(String, MlType)| match show(ty, parts, datatypes, false) {
                shown if is_tuple => shown,
                shown => format!("{label} = {shown}"),
            };
            let shown = fields.iter().map(field).collect::<Vec<_>>().join(", ");
            if is_tuple { format!("({shown})") } else { format!("{{{shown}}}") }
        }
        MlType::Data(datatype) => {
            let (index, fields) = parts.next().unwrap().as_data().unwrap();
            let it = &datatypes[*datatype].constructors[index];
            let shown = constructed(&it.name, &it.argument, fields, datatypes);
            if is_argument && it.argument.is_some() { format!("({shown})") } else { shown }
        }
    }
}

/// The fields of each `::`.
fn cells(list: &Value) -> impl Iterator<Item = &[Value]> {
    fn fields(list: &Value) -> Option<&[Value]> {
        Some(list.as_data().unwrap().1).filter(|fields| !fields.is_empty())
    }
    std::iter::successors(fields(list), |cell| fields(&cell[cell.len() - 1]))
}

fn escaped(character: &Value) -> String {
    match u8::try_from(character.as_number().unwrap()).unwrap() {
        code @ 7..=13 => format!("\\{}", char::from(b"abtnvfr"[usize::from(code) - 7])),
        code @ ..32 => format!("\\^{}", char::from(code + 64)),
        code @ (b'"' | b'\\') => format!("\\{}", char::from(code)),
        code @ 127.. => format!("\\{code}"),
        code => char::from(code).into(),
    }
}
