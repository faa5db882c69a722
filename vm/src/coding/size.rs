//! The sizes of ML values, such as `64x8`, and the longest code at a size.
//!
//! Types that recur through each other are a *group*, and each group on the way into a value takes
//! the size's next count. A count limits the group's constructors with fields: a list's elements,
//! or a tree's nodes. A list or option through which a datatype recurs is a *carrier*. It adds no
//! level and no nodes, and the same count limits its cells. So `Node (1, [Node (2, [])])` is `2x2`.

use std::collections::HashMap;

use super::codec::{Codec, Node, Row, TypeId, Variant};
use super::{CLOSE, END, Form, MlType, OPEN};
use crate::Size;
use crate::limits::with_stack;

/// The strongly connected components of the types, by Tarjan's algorithm.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Groups {
    /// Each after those that its fields belong to.
    all: Vec<Group>,
    index: HashMap<TypeId, usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Group {
    members: Vec<TypeId>,
    is_recursive: bool,
    /// The most recursive groups on a way in, this one included.
    levels: usize,
}

impl Groups {
    pub fn of(types: &[Row]) -> Groups {
        let (mut groups, mut places) = (Groups::default(), HashMap::new());
        for ty in 0..types.len() {
            groups.visit(types, ty, &mut Vec::new(), &mut places);
        }
        groups
    }

    /// Returns the lowest place on `path` that `ty` reaches.
    fn visit(
        &mut self,
        types: &[Row],
        ty: TypeId,
        path: &mut Vec<TypeId>,
        places: &mut HashMap<TypeId, usize>,
    ) -> usize {
        if let Some(&place) = places.get(&ty) {
            return if self.index.contains_key(&ty) { usize::MAX } else { place };
        }
        let place = path.len();
        places.insert(ty, place);
        path.push(ty);
        let fields =
            |ty: TypeId| types[ty].variants.iter().flat_map(|it| it.fields.iter().copied());
        let reached = fields(ty).map(|field| with_stack(|| self.visit(types, field, path, places)));
        let lowest = reached.min().unwrap_or(usize::MAX);
        if lowest >= place {
            let (members, is_recursive) = (path.split_off(place), lowest == place);
            let inner =
                members.iter().flat_map(|&it| fields(it)).filter_map(|it| self.index.get(&it));
            let inner = inner.map(|&group| self.all[group].levels).max().unwrap_or(0);
            self.index.extend(members.iter().map(|&member| (member, self.all.len())));
            self.all.push(Group {
                members,
                is_recursive,
                levels: inner + usize::from(is_recursive),
            });
        }
        lowest
    }
}

impl Codec {
    fn group(&self, ty: TypeId) -> &Group {
        &self.groups.all[self.groups.index[&ty]]
    }

    /// How many counts a size of the whole type has.
    pub fn levels(&self) -> usize {
        self.parts().iter().map(|&part| self.levels_of(part)).max().unwrap_or(0)
    }

    pub fn levels_of(&self, ty: TypeId) -> usize {
        self.group(ty).levels
    }

    /// Whether its group takes a count.
    pub fn is_recursive(&self, ty: TypeId) -> bool {
        self.group(ty).is_recursive
    }

    pub fn are_together(&self, one: TypeId, other: TypeId) -> bool {
        self.groups.index[&one] == self.groups.index[&other]
    }

    pub fn is_carrier(&self, ty: TypeId) -> bool {
        let carries = |ty: TypeId| {
            let names = self.variants(ty).iter().map(|it| it.name.as_str());
            matches!(self.ty(ty), MlType::List(_)) || names.eq(["NONE", "SOME"])
        };
        carries(ty) && !self.group(ty).members.iter().all(|&member| carries(member))
    }

    /// The least size that covers a value.
    pub fn size_of(&self, value: &[Node]) -> Size {
        let mut size = Size { counts: vec![0; self.levels()], bits: 0 };
        // A structure is known by the place of its root.
        let mut counts: HashMap<(usize, Option<TypeId>), u64> = HashMap::new();
        // For each field to come: its parent's type and root, and the level of what is inside that.
        let mut parents: Vec<(TypeId, usize, usize)> = Vec::new();
        for (at, node) in value.iter().enumerate() {
            let (ty, fields) = (node.ty(), self.fields(node).len());
            let (root, inside) = match parents.pop() {
                Some((parent, root, inside)) if self.are_together(parent, ty) => (root, inside),
                parent => (at, parent.map_or(0, |it| it.2) + usize::from(self.is_recursive(ty))),
            };
            parents.extend(std::iter::repeat_n((ty, root, inside), fields));
            if let Node::Number(_, number) = node {
                size.bits = size.bits.max(number.bits());
            } else if fields > 0 && self.is_recursive(ty) {
                let count = counts.entry((root, self.is_carrier(ty).then_some(ty))).or_default();
                *count += 1;
                size.counts[inside - 1] = size.counts[inside - 1].max(*count);
            }
        }
        size
    }

    /// For each part, a length that no code passes at this size, or `u64::MAX` if there is none
    /// below it. Some code has that length, if the type has only lists, records and numbers.
    pub fn longest(&self, size: &Size) -> Vec<u64> {
        self.longest_in(size)
    }

    /// The same in any arithmetic.
    pub fn longest_in<A: Lengths>(&self, lengths: &A) -> Vec<A::Length> {
        let node = |ty, others: &[A::Length]| self.longest_node(ty, others, lengths);
        self.heaviest(lengths, node, |ty| self.longest_leaf(ty))
    }

    /// For each part, the most constructors with fields that it has, at any depth.
    pub fn most_nodes_in<A: Lengths>(&self, lengths: &A) -> Vec<A::Length> {
        let node = |ty, others: &[A::Length]| {
            let weight = |Variant { fields, .. }: &Variant| {
                let inner = fields.iter().filter(|&&field| !self.are_together(field, ty));
                let own = lengths.constant(u64::from(!fields.is_empty()));
                inner.fold(own, |sum, &field| lengths.sum(sum, others[field].clone()))
            };
            self.variants(ty).iter().map(weight).fold(lengths.constant(0), |a, b| lengths.max(a, b))
        };
        self.heaviest(lengths, node, |_| 0)
    }

    /// The most that each part weighs. `node` weighs a number or a constructor with fields, given the
    /// weights of the types in other groups, and `leaf` any other constructor.
    fn heaviest<A: Lengths>(
        &self,
        lengths: &A,
        node: impl Fn(TypeId, &[A::Length]) -> A::Length,
        leaf: impl Fn(TypeId) -> u64,
    ) -> Vec<A::Length> {
        let zero = || lengths.constant(0);
        let mut inner = vec![zero(); self.types.len()];
        for level in (0..=self.levels()).rev() {
            let mut here = vec![zero(); self.types.len()];
            for group in &self.groups.all {
                let others = if group.is_recursive { &inner } else { &here };
                let node = |ty: TypeId| node(ty, others);
                let (carriers, nodes): (Vec<_>, Vec<_>) =
                    group.members.iter().partition(|&&ty| self.is_carrier(ty));
                let longest = nodes.into_iter().map(node).fold(zero(), |a, b| lengths.max(a, b));
                let node = carriers.into_iter().map(node).fold(longest, |a, b| lengths.sum(a, b));
                for &ty in &group.members {
                    let leaf = lengths.constant(leaf(ty));
                    here[ty] = if group.is_recursive {
                        lengths.sum(lengths.repeated(node.clone(), level), leaf)
                    } else {
                        lengths.max(node.clone(), leaf)
                    };
                }
            }
            inner = here;
        }
        self.parts().iter().map(|&part| inner[part].clone()).collect()
    }

    /// The longest tag of a constructor without fields.
    fn longest_leaf(&self, ty: TypeId) -> u64 {
        let tags = self.variants(ty).iter().zip(&self.types[ty].layout.tags);
        let leaves = tags.filter(|(variant, _)| variant.fields.is_empty());
        leaves.map(|(_, tag)| tag.len() as u64).max().unwrap_or(0)
    }

    /// The longest number, or constructor with fields. A field in its own group counts as a leaf.
    fn longest_node<A: Lengths>(&self, ty: TypeId, others: &[A::Length], lengths: &A) -> A::Length {
        let plus = |length, bits: usize| lengths.sum(length, lengths.constant(bits as u64));
        let field = |field: TypeId, is_last: bool| {
            let length = if self.are_together(field, ty) {
                lengths.constant(self.longest_leaf(field))
            } else {
                others[field].clone()
            };
            match self.form(field) {
                Form::Atom => plus(lengths.sum(length.clone(), length), END.len()),
                Form::Stream if is_last => length,
                Form::Stream => plus(length, OPEN.len() + CLOSE.len()),
            }
        };
        let node = |(Variant { fields, .. }, tag): (&Variant, &Vec<bool>)| {
            let fields = fields.iter().rev().enumerate().map(|(after, &it)| field(it, after == 0));
            fields.fold(lengths.constant(tag.len() as u64), |a, b| lengths.sum(a, b))
        };
        match self.ty(ty) {
            MlType::Int => lengths.number(false),
            MlType::Char => lengths.number(true),
            _ => (self.variants(ty).iter().zip(&self.types[ty].layout.tags).map(node))
                .fold(lengths.constant(0), |a, b| lengths.max(a, b)),
        }
    }
}

/// Arithmetic on bounds for the lengths of codes: numbers at a [`Size`], or polynomials in one.
pub trait Lengths {
    type Length: Clone;

    fn constant(&self, bits: u64) -> Self::Length;
    /// Of an integer or a character, with its sign.
    fn number(&self, is_char: bool) -> Self::Length;
    /// `length` times the count at `level`, which is 0 past the last.
    fn repeated(&self, length: Self::Length, level: usize) -> Self::Length;
    fn sum(&self, one: Self::Length, other: Self::Length) -> Self::Length;
    fn max(&self, one: Self::Length, other: Self::Length) -> Self::Length;
}

/// It saturates.
impl Lengths for Size {
    type Length = u64;

    fn constant(&self, bits: u64) -> u64 {
        bits
    }

    fn number(&self, is_char: bool) -> u64 {
        let bits = if is_char { self.bits.min(u8::BITS.into()) } else { self.bits };
        bits.saturating_add(u64::from(bits > 0))
    }

    fn repeated(&self, length: u64, level: usize) -> u64 {
        length.saturating_mul(self.counts.get(level).copied().unwrap_or(0))
    }

    fn sum(&self, one: u64, other: u64) -> u64 {
        one.saturating_add(other)
    }

    fn max(&self, one: u64, other: u64) -> u64 {
        one.max(other)
    }
}
