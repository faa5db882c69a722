//! The ML types of an entry, as far as reading and showing values needs them.

use std::fmt;

use super::{Form, Layout};

/// A type without variables or functions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum MlType {
    Int,
    Char,
    String,
    List(Box<MlType>),
    /// In the order of the labels: numbers by value, then names. A tuple's are `1`, `2` and so on.
    Record(Vec<(String, MlType)>),
    /// An index into [`Signature::datatypes`]. `bool` and `exn` are datatypes too.
    Data(usize),
}

/// A datatype at particular type arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datatype {
    /// As ML writes it, such as `int tree`.
    pub name: String,
    /// In the order of the declaration.
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub name: String,
    pub argument: Option<MlType>,
}

/// What an entry takes and gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// One for each curried argument.
    pub params: Vec<MlType>,
    pub result: MlType,
    pub datatypes: Vec<Datatype>,
}

impl MlType {
    /// What a tuple or record stands for, at any depth. Any other type is its own one part.
    pub fn parts(&self) -> Vec<&MlType> {
        match self {
            MlType::Record(fields) => fields.iter().flat_map(|(_, ty)| ty.parts()).collect(),
            _ => vec![self],
        }
    }

    /// The types of a record's labels, or of a list's or string's element.
    pub fn members(&self) -> Vec<&MlType> {
        match self {
            MlType::Record(members) => members.iter().map(|(_, ty)| ty).collect(),
            MlType::List(element) => vec![element],
            MlType::String => vec![&MlType::Char],
            _ => Vec::new(),
        }
    }

    /// Whether it is written in parentheses. `unit` is, and `{1 : int}` is not.
    pub fn is_tuple(&self) -> bool {
        let MlType::Record(members) = self else { return false };
        members.len() != 1
            && members.iter().zip(1..).all(|((label, _), at)| *label == at.to_string())
    }

    /// Of a type that is no record.
    pub fn form(&self, datatypes: &[Datatype]) -> Form {
        match self {
            MlType::Int | MlType::Char => Form::Atom,
            MlType::Data(index) => {
                Layout::form_of(datatypes[*index].constructors.iter().map(|it| it.fields().len()))
            }
            _ => Form::Stream,
        }
    }

    /// As ML writes it, given the name of each datatype.
    pub(super) fn written<'n>(&self, name: &impl Fn(usize) -> &'n str) -> String {
        let operand = |ty: &MlType| match ty.written(name) {
            product if ty.is_tuple() && !ty.members().is_empty() => format!("({product})"),
            other => other,
        };
        match self {
            MlType::Int => "int".to_owned(),
            MlType::Char => "char".to_owned(),
            MlType::String => "string".to_owned(),
            MlType::Data(index) => name(*index).to_owned(),
            MlType::List(element) => operand(element) + " list",
            MlType::Record(members) if members.is_empty() => "unit".to_owned(),
            MlType::Record(_) if self.is_tuple() => {
                self.members().into_iter().map(operand).collect::<Vec<_>>().join(" * ")
            }
            MlType::Record(members) => {
                let member =
                    |(label, ty): &(String, MlType)| format!("{label}: {}", ty.written(name));
                format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

impl Datatype {
    pub fn arguments(&self) -> impl Iterator<Item = &MlType> {
        self.constructors.iter().flat_map(|constructor| &constructor.argument)
    }
}

impl Constructor {
    /// The parts of its argument.
    pub fn fields(&self) -> Vec<&MlType> {
        self.argument.iter().flat_map(MlType::parts).collect()
    }
}

impl Signature {
    /// The parts of all the arguments.
    pub fn parts(&self) -> Vec<&MlType> {
        self.params.iter().flat_map(MlType::parts).collect()
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = |ty: &MlType| ty.written(&|index| &self.datatypes[index].name);
        self.params.iter().try_for_each(|param| write!(f, "{} -> ", written(param)))?;
        f.write_str(&written(&self.result))
    }
}
