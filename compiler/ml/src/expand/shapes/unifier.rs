//! Shapes with unknowns, and their unification.

use std::collections::HashMap;
use std::rc::Rc;

use atr_vm::limits::{self, with_stack};
use atr_vm::{Shape, Signature, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id(usize);

pub(super) const WORD: Id = Id(0);
pub(super) const NUM: Id = Id(1);
pub(super) const BOOL: Id = Id(2);

#[derive(Clone)]
pub(super) enum Form {
    Unknown(Unknown),
    Same(Id),
    /// It fits every shape but a function's.
    Word,
    Num,
    Bool,
    List(Id),
    Tuple(Rc<[Id]>),
    Arrow(Id, Id),
}

#[derive(Clone, Copy)]
pub(super) struct Unknown {
    /// How many `fun`s are around all its uses. It is generalised on leaving the innermost.
    depth: u32,
    may_be_function: bool,
    /// Whether it has met `word`. It is then `word` unless something says more.
    pub is_raw: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clash {
    Differ,
    HoldsItself,
    /// A function where only a word can be.
    Function,
    TooLarge,
}

pub(super) struct Unifier {
    forms: Vec<Form>,
    pub depth: u32,
    /// The parts that the present operation may still visit.
    allowance: usize,
}

impl Unifier {
    pub fn new() -> Self {
        Unifier { forms: vec![Form::Word, Form::Num, Form::Bool], depth: 0, allowance: 0 }
    }

    pub fn add(&mut self, form: Form) -> Id {
        self.forms.push(form);
        Id(self.forms.len() - 1)
    }

    pub fn unknown(&mut self) -> Id {
        self.add(Form::Unknown(Unknown { depth: self.depth, may_be_function: true, is_raw: false }))
    }

    /// The shape of some word.
    pub fn value(&mut self) -> Id {
        self.add(Form::Unknown(Unknown {
            depth: self.depth,
            may_be_function: false,
            is_raw: false,
        }))
    }

    pub fn arrows(&mut self, params: &[Id], result: Id) -> Id {
        params.iter().rfold(result, |rest, param| self.add(Form::Arrow(*param, rest)))
    }

    /// A shape with the arrows of `ty`, and `leaf` for each of its labels.
    pub fn of_type(&mut self, ty: &Type, leaf: fn(&mut Self) -> Id) -> Id {
        let params: Vec<_> = ty.params.iter().map(|param| self.of_type(param, leaf)).collect();
        let result = leaf(self);
        self.arrows(&params, result)
    }

    pub fn of_signature(&mut self, signature: &Signature, variables: &mut HashMap<u32, Id>) -> Id {
        let params = signature.params.iter().map(|param| self.of_signature(param, variables));
        let params: Vec<_> = params.collect();
        let result = self.of_shape(&signature.result, variables);
        self.arrows(&params, result)
    }

    fn of_shape(&mut self, shape: &Shape, variables: &mut HashMap<u32, Id>) -> Id {
        let form = match shape {
            Shape::Word => return WORD,
            Shape::Num => return NUM,
            Shape::Bool => return BOOL,
            Shape::Any(number) => return *variables.entry(*number).or_insert_with(|| self.value()),
            Shape::List(element) => Form::List(self.of_shape(element, variables)),
            Shape::Tuple(parts) => {
                Form::Tuple(parts.iter().map(|part| self.of_shape(part, variables)).collect())
            }
        };
        self.add(form)
    }

    pub fn find(&self, mut id: Id) -> (Id, Form) {
        while let Form::Same(next) = self.forms[id.0] {
            id = next;
        }
        (id, self.forms[id.0].clone())
    }

    fn spend(&mut self) -> Result<(), Clash> {
        self.allowance = self.allowance.checked_sub(1).ok_or(Clash::TooLarge)?;
        Ok(())
    }

    pub fn unify(&mut self, a: Id, b: Id) -> Result<(), Clash> {
        self.allowance = 8 * limits::SHAPE_SIZE;
        self.join(a, b)
    }

    fn join(&mut self, a: Id, b: Id) -> Result<(), Clash> {
        self.spend()?;
        let (a, b) = (self.find(a), self.find(b));
        // The newer of two unknowns points at the older, which keeps chains short.
        match if a.0.0 > b.0.0 { (a, b) } else { (b, a) } {
            ((a, _), (b, _)) if a == b => Ok(()),
            ((other, _), (_, Form::Word)) => {
                let raw = Unknown { depth: u32::MAX, may_be_function: false, is_raw: true };
                self.restrict(other, raw, None)
            }
            ((id, Form::Unknown(unknown)), (other, _))
            | ((other, _), (id, Form::Unknown(unknown))) => {
                self.restrict(other, unknown, Some(id))?;
                self.forms[id.0] = Form::Same(other);
                Ok(())
            }
            ((_, Form::List(a)), (_, Form::List(b))) => with_stack(|| self.join(a, b)),
            ((_, Form::Tuple(a)), (_, Form::Tuple(b))) if a.len() == b.len() => {
                a.iter().zip(&*b).try_for_each(|(a, b)| with_stack(|| self.join(*a, *b)))
            }
            ((_, Form::Arrow(p, r)), (_, Form::Arrow(q, s))) => {
                with_stack(|| self.join(p, q).and_then(|()| self.join(r, s)))
            }
            _ => Err(Clash::Differ),
        }
    }

    /// Passes on to `id` what is known of the unknown `absent`, which it must not hold.
    fn restrict(&mut self, id: Id, known: Unknown, absent: Option<Id>) -> Result<(), Clash> {
        self.spend()?;
        let inner = Unknown { may_be_function: true, is_raw: false, ..known };
        let parts = match self.find(id) {
            (id, _) if Some(id) == absent => return Err(Clash::HoldsItself),
            (id, Form::Unknown(own)) => {
                self.forms[id.0] = Form::Unknown(Unknown {
                    depth: own.depth.min(known.depth),
                    may_be_function: own.may_be_function && known.may_be_function,
                    is_raw: own.is_raw || known.is_raw,
                });
                return Ok(());
            }
            (_, Form::Arrow(..)) if !known.may_be_function => return Err(Clash::Function),
            (_, Form::Arrow(param, rest)) => vec![param, rest],
            (_, Form::List(element)) => vec![element],
            (_, Form::Tuple(parts)) => parts.to_vec(),
            _ => return Ok(()),
        };
        parts.into_iter().try_for_each(|part| with_stack(|| self.restrict(part, inner, absent)))
    }

    /// A copy of `id` with a new unknown for each that is deeper than `depth`.
    pub fn instance(&mut self, id: Id, depth: u32) -> Result<Id, Clash> {
        self.allowance = limits::SHAPE_SIZE;
        self.copy(id, depth, &mut HashMap::new())
    }

    fn copy(&mut self, id: Id, depth: u32, copies: &mut HashMap<Id, Id>) -> Result<Id, Clash> {
        self.spend()?;
        let found = self.find(id);
        let mut copy = |part: Id| with_stack(|| self.copy(part, depth, copies));
        let form = match found {
            (_, Form::Unknown(own)) if own.depth > depth && own.is_raw => return Ok(WORD),
            (id, Form::Unknown(own)) if own.depth > depth => {
                return Ok(*copies.entry(id).or_insert_with(|| self.value()));
            }
            (_, Form::List(element)) => Form::List(copy(element)?),
            (_, Form::Tuple(parts)) => {
                Form::Tuple(parts.iter().map(|part| copy(*part)).collect::<Result<_, _>>()?)
            }
            (_, Form::Arrow(param, rest)) => Form::Arrow(copy(param)?, copy(rest)?),
            (id, _) => return Ok(id),
        };
        Ok(self.add(form))
    }

    /// `id` as it stands, unless it is too large. `variables` numbers the unknowns.
    pub fn read(&self, id: Id, variables: &mut Vec<Id>) -> Option<Signature> {
        self.read_within(id, variables, &mut limits::SHAPE_SIZE.clone())
    }

    fn read_within(&self, id: Id, variables: &mut Vec<Id>, left: &mut usize) -> Option<Signature> {
        *left = left.checked_sub(1)?;
        let mut read = |part: Id| with_stack(|| self.read_within(part, variables, left));
        let shape = match self.find(id) {
            (_, Form::Arrow(param, rest)) => {
                let (param, mut rest) = (read(param)?, read(rest)?);
                rest.params.insert(0, param);
                return Some(rest);
            }
            (_, Form::List(element)) => Shape::list(read(element)?.result),
            (_, Form::Tuple(parts)) => Shape::Tuple(
                parts.iter().map(|part| Some(read(*part)?.result)).collect::<Option<_>>()?,
            ),
            (_, Form::Num) => Shape::Num,
            (_, Form::Bool) => Shape::Bool,
            (id, Form::Unknown(unknown)) if !unknown.is_raw => {
                let number = variables.iter().position(|known| *known == id).unwrap_or_else(|| {
                    variables.push(id);
                    variables.len() - 1
                });
                Shape::Any(number as u32)
            }
            _ => Shape::Word,
        };
        Some(shape.into())
    }
}
