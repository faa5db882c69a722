//! One ML type and all that it mentions, as a table by which values are read, coded and shown.

use std::collections::HashMap;

use num_bigint::BigInt;

use super::size::Groups;
use super::{Datatype, Form, Layout, MlType};

/// An index into a [`Codec`]'s types.
pub type TypeId = usize;

/// A value as its numbers and constructors, each before its fields. A record adds none, so
/// `([7], 2)` is `::`, 7, `nil`, 2. As it is flat, nothing recurses on a value's depth.
pub type Value = Vec<Node>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// An integer, or a character's ordinal.
    Number(TypeId, BigInt),
    /// By its index in its datatype.
    Constructor(TypeId, usize),
}

impl Node {
    pub fn ty(&self) -> TypeId {
        let (Node::Number(ty, _) | Node::Constructor(ty, _)) = self;
        *ty
    }
}

/// The constructors of a list or a string.
pub const NIL: usize = 0;
pub const CONS: usize = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Codec {
    pub(super) types: Vec<Row>,
    pub(super) groups: Groups,
    datatype_names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Row {
    pub ty: MlType,
    /// A record's types, in the order of its labels, or a list's element.
    pub members: Vec<TypeId>,
    /// What it stands for: itself, unless it is a record.
    pub parts: Vec<TypeId>,
    pub variants: Vec<Variant>,
    pub layout: Layout,
}

/// A constructor of a datatype, a list or a string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub name: String,
    pub(super) argument: Option<TypeId>,
    pub fields: Vec<TypeId>,
}

impl Codec {
    /// The type that the codec is for.
    pub const ROOT: TypeId = 0;

    /// `datatypes` are those that a verified program gives with `ty`.
    pub fn new(ty: &MlType, datatypes: &[Datatype]) -> Codec {
        let (mut found, mut ids) = (vec![ty], HashMap::from([(ty, Codec::ROOT)]));
        let mut next = 0;
        while let Some(&ty) = found.get(next) {
            let mentioned = match ty {
                MlType::Data(index) => datatypes[*index].arguments().collect(),
                _ => ty.members(),
            };
            for ty in mentioned {
                ids.entry(ty).or_insert_with(|| {
                    found.push(ty);
                    found.len() - 1
                });
            }
            next += 1;
        }

        let all = |types: Vec<&MlType>| types.into_iter().map(|ty| ids[ty]).collect::<Vec<_>>();
        let variant = |name: &str, argument: Option<&MlType>, fields| Variant {
            name: name.to_owned(),
            argument: argument.map(|ty| ids[ty]),
            fields: all(fields),
        };
        let variants = |ty| match ty {
            &MlType::Data(index) => (datatypes[index].constructors.iter())
                .map(|it| variant(&it.name, it.argument.as_ref(), it.fields()))
                .collect(),
            MlType::List(_) | MlType::String => {
                let cell = [ty.members()[0].parts(), vec![ty]].concat();
                vec![variant("nil", None, Vec::new()), variant("::", None, cell)]
            }
            _ => Vec::new(),
        };
        let forms: Vec<Form> = found.iter().map(|ty| ty.form(datatypes)).collect();
        let row = |ty| {
            let variants: Vec<Variant> = variants(ty);
            let fields = |it: &Variant| it.fields.iter().map(|&field| forms[field]).collect();
            let layout = Layout::new(&variants.iter().map(fields).collect::<Vec<_>>());
            Row {
                ty: ty.clone(),
                members: all(ty.members()),
                parts: all(ty.parts()),
                variants,
                layout,
            }
        };
        let types: Vec<Row> = found.iter().copied().map(row).collect();
        let datatype_names = datatypes.iter().map(|datatype| datatype.name.clone()).collect();
        Codec { groups: Groups::of(&types), types, datatype_names }
    }

    /// The types of the value's parts.
    pub fn parts(&self) -> &[TypeId] {
        &self.types[Codec::ROOT].parts
    }

    pub fn type_count(&self) -> usize {
        self.types.len()
    }

    pub fn ty(&self, id: TypeId) -> &MlType {
        &self.types[id].ty
    }

    /// A number has none.
    pub fn variants(&self, id: TypeId) -> &[Variant] {
        &self.types[id].variants
    }

    pub fn fields(&self, node: &Node) -> &[TypeId] {
        match *node {
            Node::Constructor(ty, index) => &self.variants(ty)[index].fields,
            Node::Number(..) => &[],
        }
    }

    /// Where the part or field that starts at `start` ends.
    pub fn end(&self, value: &[Node], start: usize) -> usize {
        let (mut end, mut wanted) = (start, 1);
        while wanted > 0 {
            wanted = wanted - 1 + self.fields(&value[end]).len();
            end += 1;
        }
        end
    }

    /// The nodes of each part of a value.
    pub fn split<'v>(&self, mut value: &'v [Node]) -> Vec<&'v [Node]> {
        let mut next = |_| value.split_off(..self.end(value, 0)).unwrap_or_default();
        self.parts().iter().map(&mut next).collect()
    }

    /// The whole type as ML writes it.
    pub fn name(&self) -> String {
        self.name_of(Codec::ROOT)
    }

    pub(super) fn name_of(&self, id: TypeId) -> String {
        self.ty(id).written(&|index| self.datatype_name(index))
    }

    pub fn datatype_name(&self, index: usize) -> &str {
        &self.datatype_names[index]
    }
}
