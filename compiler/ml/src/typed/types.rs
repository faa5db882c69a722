//! Types, interned. As a tree a type can be exponentially larger than its program, so a walk over
//! one must remember the parts that it has seen.

use std::collections::HashMap;
use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use atr_vm::limits::with_stack;

use super::DatatypeId;

/// Two types of one [`Types`] are equal exactly when their ids are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(u32);

/// A parameter of one declaration or datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeVar(pub u32);

/// The name of a field. Numbers come first, in their order, and then names.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    Number(u32),
    Name(Arc<str>),
}

impl Label {
    /// The label of a tuple's part, counted from 0.
    pub fn of_part(index: usize) -> Label {
        Label::Number(index as u32 + 1)
    }

    /// Whether a record with these sorted labels is written as a tuple, or as `unit`.
    pub fn are_of_tuple<'a>(labels: impl ExactSizeIterator<Item = &'a Label>) -> bool {
        labels.len() != 1 && labels.enumerate().all(|(i, label)| *label == Label::of_part(i))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Label::Number(number) => number.fmt(f),
            Label::Name(name) => name.fmt(f),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Var(TypeVar),
    Int,
    Char,
    String,
    Exception,
    /// Sorted by label. A tuple has the labels 1, 2, …, and `unit` has none.
    Record(Vec<(Label, TypeId)>),
    Function(TypeId, TypeId),
    Data(DatatypeId, Vec<TypeId>),
}

#[derive(Clone, Debug, Default)]
pub struct Types {
    /// Each type, and whether it is closed.
    types: Vec<(Type, bool)>,
    ids: HashMap<Type, TypeId>,
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        if let Some(&id) = self.ids.get(&ty) {
            return id;
        }
        let is_closed = match &ty {
            Type::Var(_) => false,
            Type::Int | Type::Char | Type::String | Type::Exception => true,
            Type::Record(fields) => fields.iter().all(|&(_, field)| self.is_closed(field)),
            Type::Function(from, to) => self.is_closed(*from) && self.is_closed(*to),
            Type::Data(_, args) => args.iter().all(|&arg| self.is_closed(arg)),
        };
        let id = TypeId(self.types.len() as u32);
        self.types.push((ty.clone(), is_closed));
        self.ids.insert(ty, id);
        id
    }

    /// The number of distinct types.
    pub fn count(&self) -> usize {
        self.types.len()
    }

    /// Whether it mentions no type variable.
    pub fn is_closed(&self, ty: TypeId) -> bool {
        self.types[ty.0 as usize].1
    }

    /// Replaces each variable for which `image` gives a type.
    pub fn substitute(&mut self, ty: TypeId, image: &dyn Fn(TypeVar) -> Option<TypeId>) -> TypeId {
        self.substitute_once(ty, image, &mut HashMap::new())
    }

    fn substitute_once(
        &mut self,
        ty: TypeId,
        image: &dyn Fn(TypeVar) -> Option<TypeId>,
        done: &mut HashMap<TypeId, TypeId>,
    ) -> TypeId {
        if self.is_closed(ty) {
            return ty;
        }
        if let Some(&result) = done.get(&ty) {
            return result;
        }
        let mut copy = self[ty].clone();
        let mut replace =
            |part: &mut TypeId| *part = with_stack(|| self.substitute_once(*part, image, done));
        match &mut copy {
            Type::Var(var) => return image(*var).unwrap_or(ty),
            Type::Int | Type::Char | Type::String | Type::Exception => {}
            Type::Record(fields) => fields.iter_mut().for_each(|(_, field)| replace(field)),
            Type::Function(from, to) => [from, to].into_iter().for_each(replace),
            Type::Data(_, args) => args.iter_mut().for_each(replace),
        }
        let result = self.intern(copy);
        done.insert(ty, result);
        result
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.types[ty.0 as usize].0
    }
}
