//! The verifier: code is one well-scoped term that has its definition's type, labels aside.
//!
//! That is all that the machines rely on. Labels are the compiler's business: code that lies about
//! them may run for long, but fuel and the memory limit still stop it.

use std::ops::Range;

use crate::coding::{Datatype, Entry, Exceptions, MlType};
use crate::limits::{self, with_stack};
use crate::{Definition, Instr, Pc, Program, Signature, Source, Type};

/// Why a definition cannot join a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum VerifyError {
    #[error("{0}")]
    Malformed(&'static str),
    #[error("instruction {0} {1}")]
    BadInstruction(Pc, &'static str),
    #[error("{0} is over the limit of {1}")]
    OverLimit(&'static str, usize),
}

/// A type without labels: the arity of each parameter, the last parameter first.
type Skeleton = Vec<u32>;

fn skeleton_of(ty: &Type) -> Skeleton {
    ty.params.iter().rev().map(|param| param.arity() as u32).collect()
}

/// Checks a definition that would follow `program`, and returns where each of its terms ends.
pub(crate) fn definition(
    program: &Program,
    definition: &Definition,
    code: &[Instr],
) -> Result<Vec<Pc>, VerifyError> {
    check_name(&definition.name)?;
    within(program.code_len() + code.len(), limits::INSTRUCTIONS, "the number of instructions")?;
    within(program.definitions().len() + 1, limits::DEFINITIONS, "the number of definitions")?;
    within(
        program.label_count() + labels(definition, code),
        limits::LABELS,
        "the number of labels",
    )?;
    check_type(&definition.ty)?;
    let has_arrows = |signature: &Signature| signature.has_arrows_of(&definition.ty);
    let fits = definition.signature.as_ref().map_or(!definition.is_fun, has_arrows);
    ensure(fits, "the shapes do not match the type")?;
    definition.ml.iter().try_for_each(|entry| ml_entry(entry, &definition.ty))?;
    definition.source.iter().try_for_each(|source| check_source(source, code))?;
    if code.is_empty() {
        ensure(definition.ty.suits_an_oracle(), "no oracle may have this type")?;
        return Ok(Vec::new());
    }
    let mut verifier = Verifier { program, code, ends: Vec::new(), scope: Vec::new() };
    let skeleton = verifier.term(0)?;
    ensure(verifier.ends.len() == code.len(), "code follows the end of the term")?;
    ensure(skeleton == skeleton_of(&definition.ty), "the term does not have the declared type")?;
    Ok(verifier.ends)
}

pub(crate) fn ml_entry(entry: &Entry, ty: &Type) -> Result<(), VerifyError> {
    let signature = &entry.signature;
    check_name(&entry.name)?;
    check_ml_types(signature.params.iter().chain([&signature.result]), &signature.datatypes)?;
    within(signature.params.len(), limits::ARITY, "the number of parameters")?;
    let takes_its_words = ty.level() <= 1 && ty.arity() == entry.arity();
    ensure(takes_its_words, "the ML types do not match the type")?;
    let parts = entry.signature.parts().len();
    ensure(entry.tallied.iter().all(|&part| part < parts), "a tally is of no argument")
}

pub(crate) fn exceptions(exceptions: &Exceptions) -> Result<(), VerifyError> {
    let Exceptions { constructors, datatypes, .. } = exceptions;
    constructors.iter().try_for_each(|exception| check_name(&exception.name))?;
    check_ml_types(constructors.iter().flat_map(|exception| &exception.argument), datatypes)
}

fn check_ml_types<'t>(
    types: impl Iterator<Item = &'t MlType>,
    datatypes: &'t [Datatype],
) -> Result<(), VerifyError> {
    for Datatype { name, constructors } in datatypes {
        ensure(!name.contains(char::is_control), "a datatype's name is not one line")?;
        constructors.iter().try_for_each(|constructor| check_name(&constructor.name))?;
    }
    let roots = types.chain(datatypes.iter().flat_map(Datatype::arguments));
    let mut pending: Vec<_> = roots.map(|ty| (ty, 0)).collect();
    while let Some((ty, depth)) = pending.pop() {
        within(depth, limits::ML_TYPE_DEPTH, "the depth of an ML type")?;
        match ty {
            MlType::Data(index) => ensure(*index < datatypes.len(), "a datatype is missing")?,
            MlType::Record(members) => {
                members.iter().try_for_each(|(label, _)| check_name(label))?
            }
            _ => {}
        }
        pending.extend(ty.members().into_iter().map(|member| (member, depth + 1)));
    }
    Ok(())
}

fn check_name(name: &str) -> Result<(), VerifyError> {
    ensure(!name.is_empty(), "the name is empty")?;
    ensure(name.chars().all(is_name_char), "the name is not one word")
}

/// How many labels a definition's type and its recursions' types hold.
pub(crate) fn labels(definition: &Definition, code: &[Instr]) -> usize {
    let in_recursions = code.iter().map(|instr| match instr {
        Instr::Crec(recursion) => recursion.ty.size(),
        _ => 0,
    });
    definition.ty.size() + in_recursions.sum::<usize>()
}

fn ensure(holds: bool, otherwise: &'static str) -> Result<(), VerifyError> {
    holds.then_some(()).ok_or(VerifyError::Malformed(otherwise))
}

fn within(amount: usize, limit: usize, what: &'static str) -> Result<(), VerifyError> {
    (amount <= limit).then_some(()).ok_or(VerifyError::OverLimit(what, limit))
}

fn check_type(ty: &Type) -> Result<(), VerifyError> {
    ensure(ty.level() <= Type::MAX_LEVEL, "a type's level is above 2")?;
    within(ty.arity(), limits::ARITY, "the number of parameters")?;
    within(ty.result.0 as usize, limits::RANK as usize, "a label's rank")?;
    ty.params.iter().try_for_each(check_type)
}

fn check_source(source: &Source, code: &[Instr]) -> Result<(), VerifyError> {
    let binders: usize = code.iter().map(Instr::binder_count).sum();
    let in_text = |span: &Range<u32>| source.text.get(span.start as usize..span.end as usize);
    ensure(
        source.spans.len() == code.len()
            && source.binders.len() == binders
            && source.spans.iter().chain(&source.binders).all(|span| in_text(span).is_some()),
        "the source positions do not match the code",
    )?;
    let fits = |(binder, name): (&u32, &String)| {
        (*binder as usize) < binders && name.chars().all(is_name_char)
    };
    ensure(source.supplied.iter().all(fits), "a supplied name is not one word for one variable")
}

fn is_name_char(c: char) -> bool {
    !c.is_control() && !c.is_whitespace()
}

struct Verifier<'p> {
    program: &'p Program,
    code: &'p [Instr],
    /// One entry for each instruction read so far.
    ends: Vec<Pc>,
    /// The arity of each variable in scope. All take only words.
    scope: Vec<u32>,
}

impl Verifier<'_> {
    /// Reads the next term.
    fn term(&mut self, depth: usize) -> Result<Skeleton, VerifyError> {
        within(depth, limits::TERM_DEPTH, "the depth of a term")?;
        let pc = self.ends.len();
        self.ends.push(0);
        let outer_scope = self.scope.len();
        let skeleton = with_stack(|| self.instruction(pc, depth + 1))?;
        self.scope.truncate(outer_scope);
        self.ends[pc] = self.ends.len() as Pc;
        Ok(skeleton)
    }

    fn instruction(&mut self, pc: usize, depth: usize) -> Result<Skeleton, VerifyError> {
        let bad = |what| VerifyError::BadInstruction(pc as Pc, what);
        let require = |holds: bool, otherwise| holds.then_some(()).ok_or(bad(otherwise));
        match self.code.get(pc).ok_or(bad("is missing"))? {
            Instr::Const(word) => {
                within(word.len(), limits::WORD_BITS, "the length of a word")?;
                Ok(Skeleton::new())
            }
            Instr::Var(index) => {
                let arity = self.scope.iter().rev().nth(*index as usize);
                Ok(vec![0; *arity.ok_or(bad("names a variable that is not in scope"))? as usize])
            }
            Instr::Def(id) => {
                let earlier = (*id as usize) < self.program.definitions().len();
                require(earlier, "names no earlier definition")?;
                Ok(skeleton_of(&self.program.definition(*id).ty))
            }
            Instr::Fn { arity } => {
                within(*arity as usize, limits::ARITY, "the number of parameters")?;
                self.scope.push(*arity);
                let mut skeleton = self.term(depth)?;
                skeleton.push(*arity);
                within(skeleton.len(), limits::ARITY, "the number of parameters")?;
                Ok(skeleton)
            }
            Instr::App => {
                let mut skeleton = self.term(depth)?;
                let arity = skeleton.pop().ok_or(bad("applies a word"))?;
                let fits = self.term(depth)? == vec![0; arity as usize];
                require(fits, "has an argument of the wrong type")?;
                Ok(skeleton)
            }
            Instr::Crec(recursion) => {
                check_type(&recursion.ty)?;
                within(recursion.clock.len(), limits::WORD_BITS, "the length of a word")?;
                require(recursion.ty.level() == 1, "recurses on something other than words")?;
                let skeleton = skeleton_of(&recursion.ty);
                self.scope.push(skeleton.len() as u32);
                self.scope.extend(&skeleton);
                require(self.term(depth)?.is_empty(), "has a function as its body")?;
                Ok(skeleton)
            }
            Instr::Letrec => {
                require(matches!(self.code.get(pc + 1), Some(Instr::Crec(_))), "names no crec")?;
                let arity = self.term(depth)?.len();
                self.scope.push(arity as u32);
                self.term(depth)
            }
            on_words @ (Instr::Cons(_)
            | Instr::Destr
            | Instr::Test(_)
            | Instr::Down
            | Instr::If) => {
                for _ in 0..on_words.operand_count() {
                    require(self.term(depth)?.is_empty(), "has a function as an operand")?;
                }
                Ok(Skeleton::new())
            }
        }
    }
}
