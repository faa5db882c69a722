//! Values to words and back, by the rules of [`super::layout`].

use num_bigint::{BigInt, BigUint, Sign};

use super::codec::{Codec, Node, TypeId, Value};
use super::{CLOSE, END, Form, Layout, MlType, OPEN};
use crate::Word;

/// A word is the code of no value of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it stops being the code of a value at bit {0}")]
pub struct IllFormed(pub usize);

/// What comes next in a stream.
#[derive(Clone, Copy)]
enum Next {
    Field { ty: TypeId, is_last: bool },
    Close,
}

fn expect(pending: &mut Vec<Next>, fields: &[TypeId]) {
    let next = |(after, &ty)| Next::Field { ty, is_last: after == 0 };
    pending.extend(fields.iter().rev().enumerate().map(next));
}

impl Codec {
    pub(super) fn form(&self, ty: TypeId) -> Form {
        self.types[ty].layout.form
    }

    /// A value as one word, as an entry gives it.
    pub fn encode(&self, value: &[Node]) -> Word {
        self.encode_as(self.parts(), value)
    }

    /// A word for each part of a value, as an entry takes it.
    pub fn encode_parts(&self, value: &[Node]) -> Vec<Word> {
        self.split(value).into_iter().map(|part| self.encode_as(&[part[0].ty()], part)).collect()
    }

    fn encode_as(&self, parts: &[TypeId], value: &[Node]) -> Word {
        if let [only] = parts
            && self.form(*only) == Form::Atom
        {
            return self.head(&value[0]).into_iter().collect();
        }
        let (mut word, mut nodes, mut pending) = (Word::empty(), value.iter(), Vec::new());
        let mut put = |bits: &[bool]| bits.iter().for_each(|&bit| word.append(bit.into(), 1));
        expect(&mut pending, parts);
        while let Some(next) = pending.pop() {
            let Next::Field { ty, is_last } = next else {
                put(CLOSE);
                continue;
            };
            let node = nodes.next().expect("a value has a node for each field");
            if self.form(ty) == Form::Atom {
                self.head(node).into_iter().for_each(|bit| put(&[true, bit]));
                put(END);
                continue;
            }
            if !is_last {
                put(OPEN);
                pending.push(Next::Close);
            }
            put(&self.head(node));
            expect(&mut pending, self.fields(node));
        }
        word
    }

    /// All the bits of an atom, or the tag of a stream.
    fn head(&self, node: &Node) -> Vec<bool> {
        match node {
            Node::Constructor(ty, index) => self.types[*ty].layout.tags[*index].clone(),
            Node::Number(_, number) if number.sign() == Sign::NoSign => Vec::new(),
            Node::Number(_, number) => {
                let digits = (0..number.bits()).map(|at| number.magnitude().bit(at));
                [number.sign() == Sign::Minus].into_iter().chain(digits).collect()
            }
        }
    }

    /// The inverse of [`Codec::encode`].
    pub fn decode(&self, word: &Word) -> Result<Value, IllFormed> {
        Reader { word, at: 0 }.rest_as_value(self)
    }
}

pub(super) struct Reader<'w> {
    pub word: &'w Word,
    pub at: usize,
}

impl Reader<'_> {
    pub fn fault(&self) -> IllFormed {
        IllFormed(self.at)
    }

    fn sees(&self, bits: &[bool]) -> bool {
        let is_there = |(at, &bit)| self.word.slice(at, 1) == u64::from(bit);
        self.at + bits.len() <= self.word.len() && (self.at..).zip(bits).all(is_there)
    }

    pub fn takes(&mut self, bits: &[bool]) -> bool {
        let is_next = self.sees(bits);
        self.at += if is_next { bits.len() } else { 0 };
        is_next
    }

    pub fn demand(&mut self, bits: &[bool]) -> Result<(), IllFormed> {
        if self.takes(bits) { Ok(()) } else { Err(self.fault()) }
    }

    pub fn rest_as_value(&mut self, codec: &Codec) -> Result<Value, IllFormed> {
        match *codec.parts() {
            [only] if codec.form(only) == Form::Atom => {
                let bits: Vec<bool> = self.word.bits().skip(self.at).collect();
                Ok(vec![atom_node(codec, only, &bits).ok_or(self.fault())?])
            }
            _ => self.rest_as_fields(codec),
        }
    }

    pub fn rest_as_fields(&mut self, codec: &Codec) -> Result<Value, IllFormed> {
        let (mut value, mut pending) = (Vec::new(), Vec::new());
        expect(&mut pending, codec.parts());
        while let Some(next) = pending.pop() {
            match next {
                Next::Close => self.demand(CLOSE)?,
                Next::Field { ty, .. } if codec.form(ty) == Form::Atom => {
                    value.push(atom_node(codec, ty, &self.atom()?).ok_or(self.fault())?);
                }
                Next::Field { ty, is_last } => {
                    if !is_last {
                        self.demand(OPEN)?;
                        pending.push(Next::Close);
                    }
                    let node = Node::Constructor(ty, self.constructor(&codec.types[ty].layout)?);
                    expect(&mut pending, codec.fields(&node));
                    value.push(node);
                }
            }
        }
        if self.at == self.word.len() { Ok(value) } else { Err(self.fault()) }
    }

    /// The bits of an atom that is a field.
    pub fn atom(&mut self) -> Result<Vec<bool>, IllFormed> {
        let mut bits = Vec::new();
        while !self.takes(END) {
            let bit = [false, true].into_iter().find(|&bit| self.takes(&[true, bit]));
            bits.push(bit.ok_or(self.fault())?);
        }
        Ok(bits)
    }

    /// Which constructor stands next, as a field.
    pub fn constructor(&mut self, layout: &Layout) -> Result<usize, IllFormed> {
        let found = match layout.form {
            Form::Atom => tagged(layout, &self.atom()?),
            Form::Stream if self.at == self.word.len() || self.sees(CLOSE) => layout.empty,
            Form::Stream => (0..layout.tags.len())
                .find(|&index| Some(index) != layout.empty && self.takes(&layout.tags[index])),
        };
        found.ok_or(self.fault())
    }
}

fn tagged(layout: &Layout, bits: &[bool]) -> Option<usize> {
    layout.tags.iter().position(|tag| tag == bits)
}

fn atom_node(codec: &Codec, ty: TypeId, bits: &[bool]) -> Option<Node> {
    Some(match codec.ty(ty) {
        MlType::Int => Node::Number(ty, integer(bits)?),
        MlType::Char => Node::Number(ty, u8::try_from(integer(bits)?).ok()?.into()),
        _ => Node::Constructor(ty, tagged(&codec.types[ty].layout, bits)?),
    })
}

/// Each integer has one code, so its highest digit is 1.
pub(super) fn integer(bits: &[bool]) -> Option<BigInt> {
    match bits {
        [] => Some(BigInt::ZERO),
        [is_negative, digits @ ..] if digits.last() == Some(&true) => {
            let limb =
                |digits: &[bool]| digits.iter().rfold(0, |high, &d| high << 1 | u32::from(d));
            let sign = if *is_negative { Sign::Minus } else { Sign::Plus };
            Some(BigInt::from_biguint(sign, BigUint::new(digits.chunks(32).map(limb).collect())))
        }
        _ => None,
    }
}
