//! The ML types of an entry, as far as reading and showing values needs them.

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
}

impl Signature {
    /// The parts of all the arguments.
    pub fn parts(&self) -> Vec<&MlType> {
        self.params.iter().flat_map(MlType::parts).collect()
    }
}
