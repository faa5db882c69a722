//! A definition as its caller sees it: what it takes, and how it is described.

use std::sync::Arc;

use atr_compiler::Written;
use atr_vm::coding::{Codec, Interface, Node};
use atr_vm::{CallError, DefId, Definition, Program, Shape, Signature, Size, Word};

use crate::{Operand, SizeError, Subject};

/// The shapes that a definition holds its arguments to, and shows its value by. Only a `fun` has
/// them: those of a `val` are advice.
pub fn demanded_shapes(definition: &Definition) -> Option<&Signature> {
    definition.signature.as_ref().filter(|_| definition.is_fun)
}

/// A definition's ML type or its shapes if it has any, else its type.
pub fn description(Definition { ml, signature, ty, .. }: &Definition) -> String {
    match (ml, signature) {
        (Some(entry), _) => entry.signature.to_string(),
        (_, Some(shapes)) => shapes.to_string(),
        _ => ty.to_string(),
    }
}

/// That a definition was given another number of arguments than it has [`Parameter`]s.
pub fn miscount(definition: &Definition, given: usize) -> CallError {
    let (ty, takes) = match &definition.ml {
        Some(entry) => (entry.signature.to_string(), entry.signature.params.len()),
        None => (definition.ty.to_string(), definition.ty.arity()),
    };
    CallError::Count { entry: definition.title().to_owned(), ty, takes, given }
}

/// Fails with advice if the definition is an ML entry whose arguments cannot have these sizes.
pub fn check_sizes(program: &Program, entry: DefId, sizes: &[Size]) -> Result<(), SizeError> {
    let definition = program.definition(entry);
    let Some(ml) = &definition.ml else { return Ok(()) };
    let gaps = vec![Operand::Gap; ml.signature.params.len()];
    let subject = Subject::new(definition.title().to_owned(), program, entry, gaps);
    subject.map_err(|error| SizeError::Unsuitable(error.to_string()))?.check(sizes)?;
    match sizes.iter().find(|size| size.bits == u64::MAX) {
        Some(size) => Err(SizeError::OverLimit { size: size.clone(), limit: usize::MAX }),
        None => Ok(()),
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Absent from oracles and from stripped code.
    pub name: Option<String>,
    pub is_function: bool,
    /// What its argument must be, if that is a word.
    pub shape: Shape,
    /// The type of an ML entry's parameter. Its argument is held as one word until the call.
    pub codec: Option<Arc<Codec>>,
}

impl Parameter {
    /// It takes any word.
    pub const WORD: Parameter =
        Parameter { name: None, is_function: false, shape: Shape::Word, codec: None };

    pub fn all(program: &Program, entry: DefId) -> Vec<Parameter> {
        let (definition, names) = (program.definition(entry), program.parameter_names(entry));
        if let Some(interface) = Interface::of(program, entry) {
            let mut names = names.into_iter();
            let parameter = |codec: Arc<Codec>| {
                let parts: Vec<_> = names.by_ref().take(codec.parts().len()).collect();
                let name = if let [only] = parts[..] { only.map(str::to_owned) } else { None };
                Parameter { name, codec: Some(codec), ..Parameter::WORD }
            };
            return interface.params.into_iter().map(parameter).collect();
        }
        let parameter = |(index, ty): (usize, &atr_vm::Type)| {
            let shapes = demanded_shapes(definition).filter(|_| ty.is_word());
            Parameter {
                name: names.get(index).copied().flatten().map(str::to_owned),
                is_function: !ty.is_word(),
                shape: shapes.map_or(Shape::Word, |all| all.params[index].result.clone()),
                codec: None,
            }
        };
        definition.ty.params.iter().enumerate().map(parameter).collect()
    }
}

/// A word with its size as a value of `shape`.
pub fn measured(word: Word, shape: &Shape) -> Written {
    let size = match parts(&word, shape) {
        Some(parts) => {
            let count = parts.len() as u64;
            let sizes = parts.into_iter().map(|(word, shape)| measured(word, shape).size);
            sizes.fold(Size::default(), Size::join).listed(count)
        }
        None => Size::of_word(word.len() as u64),
    };
    Written { word, size }
}

/// An ML value as one word, with its size.
pub fn measured_ml(value: &[Node], codec: &Codec) -> Written {
    Written { word: codec.encode(value), size: codec.size_of(value) }
}

/// An argument as a parameter of this shape gets it.
pub fn admitted(written: Written, shape: &Shape) -> Written {
    let word = canonical(written.word.clone(), shape);
    if word == written.word { written } else { measured(word, shape) }
}

/// The same value of `shape`, with each `num` in it as its numeral is coded: with no leading zero,
/// and zero as `0`. Lists and tuples are compared bit by bit, so a number must have one code.
pub(crate) fn canonical(word: Word, shape: &Shape) -> Word {
    match shape {
        Shape::Num if word.bits().next() == Some(true) => word,
        Shape::Num if word.bits().any(|bit| bit) => word.bits().skip_while(|bit| !bit).collect(),
        Shape::Num => Word::from_number(0),
        _ => match parts(&word, shape) {
            Some(parts) => {
                Word::from_list(parts.into_iter().map(|(word, shape)| canonical(word, shape)))
            }
            None => word,
        },
    }
}

/// The elements of a list or the parts of a tuple, each with its shape.
fn parts<'s>(word: &Word, shape: &'s Shape) -> Option<Vec<(Word, &'s Shape)>> {
    let words = shape.parts().first().and_then(|_| word.to_list())?;
    Some(words.into_iter().zip(shape.parts().iter().cycle()).collect())
}
