//! An ML type at a size: the values from which an input is drawn.

use std::sync::Arc;

use atr_vm::coding::{CONS, Codec, MlType, Node, TypeId, Value, Variant};
use atr_vm::{Size, Word};
use num_bigint::{BigInt, BigUint};
use oorandom::Rand32;

use crate::form::{below, coin};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MlForm {
    pub codec: Arc<Codec>,
    pub size: Size,
    /// For each type, the least count of its group that a value needs, or `NO_VALUE`.
    least: Vec<u64>,
}

const NO_VALUE: u64 = u64::MAX;

/// Bits in one generated value. It takes some hundred times the memory of its code.
pub const MOST_BITS: usize = 1 << 25;

/// Which subtree of a node gets the nodes below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lean {
    Random,
    Balanced,
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// Each has all its bits, and a character is a small letter if there are bits enough.
    Random,
    /// The same, with random signs.
    Signed,
    Ones,
    Zeros,
    /// A 1 and then zeros.
    Powers,
    /// The greatest, counting down.
    Falling,
}

impl MlForm {
    /// The size has a count for each level. A count grows if the type has no value so small.
    pub fn new(codec: Arc<Codec>, size: &Size) -> MlForm {
        let least = vec![NO_VALUE; codec.type_count()];
        let mut form = MlForm { codec, size: size.clone(), least };
        loop {
            let least = |ty| match form.codec.ty(ty) {
                MlType::Int | MlType::Char | MlType::Record(_) => 0,
                _ => (form.codec.variants(ty).iter().map(|it| form.need(ty, it)).min())
                    .unwrap_or(NO_VALUE),
            };
            let next: Vec<u64> = (0..form.least.len()).map(least).collect();
            if std::mem::replace(&mut form.least, next) == form.least {
                break;
            }
        }
        let floor = form.least.iter().copied().filter(|&it| it != NO_VALUE).max().unwrap_or(0);
        form.size.counts.iter_mut().for_each(|count| *count = floor.max(*count));
        form
    }

    /// The smallest values of a type, unless it has none, as `datatype t = T of t`, or they may be
    /// too large to make.
    pub fn smallest(codec: &Arc<Codec>) -> Option<MlForm> {
        let form = MlForm::new(codec.clone(), &Size { counts: vec![0; codec.levels()], bits: 0 });
        let has_value = codec.parts().iter().all(|&part| form.least[part] != NO_VALUE);
        (has_value && form.is_within(MOST_BITS)).then_some(form)
    }

    /// Whether no code of the form has more than `limit` bits.
    pub fn is_within(&self, limit: usize) -> bool {
        self.codec.longest(&self.size).into_iter().fold(0, u64::saturating_add) <= limit as u64
    }

    /// The least count for each of a constructor's fields in its own group. What a carrier holds
    /// takes at least one, so that its cells are within the count too.
    fn shares(&self, ty: TypeId, variant: &Variant) -> Vec<u64> {
        let own = variant.fields.iter().filter(|&&field| self.codec.are_together(field, ty));
        let mut shares: Vec<u64> = own.map(|&field| self.least[field]).collect();
        if let Some(first) = shares.first_mut().filter(|_| self.codec.is_carrier(ty)) {
            *first = 1.max(*first);
        }
        shares
    }

    /// The least count for a value that starts with this constructor.
    fn need(&self, ty: TypeId, variant: &Variant) -> u64 {
        if variant.fields.iter().any(|&field| self.least[field] == NO_VALUE) {
            return NO_VALUE;
        }
        let is_node =
            !variant.fields.is_empty() && self.codec.is_recursive(ty) && !self.codec.is_carrier(ty);
        self.shares(ty, variant).into_iter().fold(is_node.into(), u64::saturating_add)
    }

    /// A value that is as large as the size allows, or nearly.
    pub fn grow(&self, lean: Lean, numbers: Numbers, random: &mut Rand32) -> Value {
        let codec = &self.codec;
        // Each field to come, with its level, and its count unless it starts a structure.
        let mut pending: Vec<_> = codec.parts().iter().rev().map(|&ty| (ty, 0, None)).collect();
        let mut value = Vec::new();
        while let Some((ty, level, count)) = pending.pop() {
            if codec.variants(ty).is_empty() {
                value.push(Node::Number(ty, BigInt::ZERO));
                continue;
            }
            let is_recursive = codec.is_recursive(ty);
            let count =
                count.unwrap_or_else(|| if is_recursive { self.size.counts[level] } else { 0 });
            let index = self.choose(ty, count, random);
            let variant = &codec.variants(ty)[index];
            let mut shares = self.shares(ty, variant);
            lean.share_out(count - self.need(ty, variant), &mut shares, random);
            pending.extend(variant.fields.iter().rev().map(|&field| {
                if codec.are_together(field, ty) {
                    (field, level, shares.pop())
                } else {
                    (field, level + usize::from(is_recursive), None)
                }
            }));
            value.push(Node::Constructor(ty, index));
        }
        self.number(&mut value, numbers, random);
        value
    }

    /// A constructor that fits the count, from among those that can hold the most.
    fn choose(&self, ty: TypeId, count: u64, random: &mut Rand32) -> usize {
        let capacity = |variant: &Variant| {
            let need = self.need(ty, variant);
            let recurs = variant.fields.iter().any(|&field| self.codec.are_together(field, ty));
            let is_deep = variant.fields.iter().any(|&field| self.codec.levels_of(field) > 0);
            (need <= count).then_some((recurs, need > 0 || is_deep))
        };
        let capacities: Vec<_> = self.codec.variants(ty).iter().map(capacity).collect();
        let most = capacities.iter().max();
        let best: Vec<_> =
            (0..capacities.len()).filter(|&at| Some(&capacities[at]) == most).collect();
        best[below(random, best.len())]
    }

    pub fn has_integer(&self) -> bool {
        (0..self.codec.type_count()).any(|ty| *self.codec.ty(ty) == MlType::Int)
    }

    pub fn has_tree(&self) -> bool {
        let is_tree =
            |ty| matches!(self.codec.ty(ty), MlType::Data(_)) && self.codec.is_recursive(ty);
        (0..self.codec.type_count()).any(is_tree)
    }

    /// The most bits in a number of this type.
    pub fn bits(&self, ty: TypeId) -> u64 {
        if self.is_char(ty) { self.size.bits.min(u8::BITS.into()) } else { self.size.bits }
    }

    pub fn is_char(&self, ty: TypeId) -> bool {
        *self.codec.ty(ty) == MlType::Char
    }

    fn number(&self, value: &mut Value, numbers: Numbers, random: &mut Rand32) {
        let count = numbers_in(value).count() as u64;
        for ((ty, number), place) in numbers_in(value).zip(0u64..) {
            let bits = self.bits(ty);
            let ones = || (BigInt::from(1) << bits) - 1;
            *number = match numbers {
                _ if bits == 0 => BigInt::ZERO,
                Numbers::Zeros => BigInt::ZERO,
                Numbers::Ones => ones(),
                Numbers::Powers => BigInt::from(1) << (bits - 1),
                // If there are too few numbers of this length, neighbours share one.
                Numbers::Falling => ones() - place * count.min(1 << (bits.min(32) - 1)) / count,
                _ if self.is_char(ty) && bits >= 7 => {
                    (usize::from(b'a') + below(random, 26)).into()
                }
                _ => {
                    let limbs = (0..bits.div_ceil(32)).map(|_| random.rand_u32()).collect();
                    let magnitude =
                        BigInt::from(BigUint::new(limbs)) & ones() | BigInt::from(1) << (bits - 1);
                    let is_negative =
                        numbers == Numbers::Signed && !self.is_char(ty) && coin(random);
                    if is_negative { -magnitude } else { magnitude }
                }
            };
        }
    }

    pub fn input(&self, lean: Lean, numbers: Numbers, random: &mut Rand32) -> Word {
        self.codec.encode(&self.grow(lean, numbers, random))
    }

    pub fn value(&self, input: &Word) -> Value {
        self.codec.decode(input).expect("an input has its form")
    }

    /// Puts each list's elements in order, and any other part's integers from left to right, which
    /// makes a search tree.
    pub fn sorted(&self, input: &Word, descending: bool) -> Word {
        fn sort<T: Ord>(items: &mut [T], descending: bool) {
            items.sort_by(|a, b| if descending { b.cmp(a) } else { a.cmp(b) });
        }
        let part = |part: &[Node]| {
            let mut part = part.to_vec();
            if let Some(mut elements) = self.elements(&part, 0) {
                sort(&mut elements, descending);
                self.replace_elements(&mut part, 0, elements);
            } else {
                let integers = numbers_in(&mut part).filter(|(ty, _)| !self.is_char(*ty));
                let places: Vec<&mut BigInt> = integers.map(|(_, number)| number).collect();
                let mut sorted: Vec<BigInt> = places.iter().map(|it| (**it).clone()).collect();
                sort(&mut sorted, descending);
                places.into_iter().zip(sorted).for_each(|(place, number)| *place = number);
            }
            part
        };
        let value: Value =
            self.codec.split(&self.value(input)).into_iter().flat_map(part).collect();
        self.codec.encode(&value)
    }

    /// Those of the list or string that starts at `at`, if one does.
    pub fn elements(&self, value: &[Node], mut at: usize) -> Option<Vec<Value>> {
        matches!(self.codec.ty(value[at].ty()), MlType::List(_) | MlType::String).then(|| {
            let mut elements = Vec::new();
            while let Node::Constructor(_, CONS) = value[at] {
                let parts = &self.codec.fields(&value[at])[1..];
                let end = parts.iter().fold(at + 1, |start, _| self.codec.end(value, start));
                elements.push(value[at + 1..end].to_vec());
                at = end;
            }
            elements
        })
    }

    pub fn replace_elements(&self, value: &mut Value, at: usize, elements: Vec<Value>) {
        let (cell, nil) = (Node::Constructor(value[at].ty(), CONS), self.codec.end(value, at) - 1);
        let cells =
            elements.into_iter().flat_map(|element| [cell.clone()].into_iter().chain(element));
        value.splice(at..nil, cells);
    }
}

fn numbers_in(value: &mut [Node]) -> impl Iterator<Item = (TypeId, &mut BigInt)> {
    value.iter_mut().filter_map(|node| match node {
        Node::Number(ty, number) => Some((*ty, number)),
        Node::Constructor(..) => None,
    })
}

impl Lean {
    fn share_out(self, mut spare: u64, shares: &mut [u64], random: &mut Rand32) {
        for (after, share) in shares.iter_mut().rev().enumerate().rev() {
            let more = match self {
                _ if after == 0 => spare,
                Lean::Left => spare,
                Lean::Right => 0,
                Lean::Balanced => spare / (after as u64 + 1),
                Lean::Random => below(random, spare as usize + 1) as u64,
            };
            *share += more;
            spare -= more;
        }
    }
}

/// A small argument of an ML type, for a first try, unless the type has none.
pub fn example(codec: &Arc<Codec>) -> Option<String> {
    MlForm::smallest(codec)?;
    let count = if codec.levels() > 1 { 2 } else { 4 };
    let form = MlForm::new(codec.clone(), &Size { counts: vec![count; codec.levels()], bits: 7 });
    form.is_within(1 << 16).then_some(())?;
    let mut value = form.grow(Lean::Balanced, Numbers::Random, &mut Rand32::new(1));
    let integers = numbers_in(&mut value).filter(|(ty, _)| !form.is_char(*ty));
    integers.zip(crate::form::SAMPLES.iter().cycle()).for_each(|((_, it), &new)| *it = new.into());
    Some(codec.show(&value))
}
