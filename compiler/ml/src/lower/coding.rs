//! Code that builds, tests and takes apart the codes of values, and bounds on their lengths. No
//! other part of the lowering knows bits. `atr_vm::coding` defines them.

use std::collections::HashSet;

use atr_core::{BinderId, ExprId};
use atr_vm::coding::{CLOSE, END, Form, Layout, OPEN};
use la_arena::ArenaMap;
use num_bigint::{BigInt, Sign};

use super::code::Code;
use crate::ir::{DatatypeId, Program, Type};
use crate::sizes::{Length, Size};

/// How a word is found again after it is put in a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Atom,
    /// A stream with no `OPEN` in it. A finite automaton finds its end.
    Flat,
    Nested,
}

impl Field {
    pub fn form(self) -> Form {
        if self == Field::Atom { Form::Atom } else { Form::Stream }
    }

    /// The routines that give such a field from the front of a stream, and what follows it.
    fn routines(self) -> [&'static str; 2] {
        match self {
            Field::Atom => ["first_atom", "after_atom"],
            Field::Flat => ["first_flat", "after_flat"],
            Field::Nested => ["first_stream", "after_stream"],
        }
    }
}

/// The coding of a datatype: one of the program's, or one that the lowering makes up.
pub(super) struct Sum {
    layout: Layout,
    pub constructors: Vec<Vec<Field>>,
}

/// A test of a code's constructor, with something for each outcome.
pub(super) enum Choice<T> {
    Made(T),
    If(ExprId, Box<[Choice<T>; 2]>),
}

impl<T> Choice<T> {
    /// Puts the outcomes together with `branch`, which is given a test and its two sides.
    pub fn join(self, branch: &mut impl FnMut(ExprId, T, T) -> T) -> T {
        match self {
            Choice::Made(outcome) => outcome,
            Choice::If(test, sides) => {
                let [then, otherwise] = sides.map(|side| side.join(branch));
                branch(test, then, otherwise)
            }
        }
    }
}

impl Sum {
    pub fn new(constructors: Vec<Vec<Field>>) -> Sum {
        let forms = |fields: &Vec<Field>| fields.iter().map(|field| field.form()).collect();
        Sum {
            layout: Layout::new(&constructors.iter().map(forms).collect::<Vec<_>>()),
            constructors,
        }
    }

    /// So many constructors without fields.
    pub fn enumeration(count: usize) -> Sum {
        Sum::new(vec![Vec::new(); count])
    }

    pub fn tag_bits(&self, constructor: usize) -> u64 {
        self.layout.tags[constructor].len() as u64
    }

    pub fn longest_tag(&self) -> u64 {
        self.layout.tags.iter().map(|tag| tag.len() as u64).max().unwrap_or(0)
    }

    pub fn construct(&self, code: &mut Code, constructor: usize, values: &[ExprId]) -> ExprId {
        let tag = &self.layout.tags[constructor];
        if values.is_empty() {
            return code.word(tag.iter().copied());
        }
        let fields = join_fields(code, &self.constructors[constructor], values);
        code.prefixed(tag, fields)
    }

    /// Bindings that give `names` the fields of `word`, which has this constructor.
    pub fn destruct(
        &self,
        code: &mut Code,
        constructor: usize,
        word: ExprId,
        names: &[BinderId],
    ) -> Vec<(BinderId, ExprId)> {
        let fields = code.shortened(self.layout.tags[constructor].len(), word);
        split_fields(code, &self.constructors[constructor], fields, names)
    }

    /// Tests `word` until it is known which of `outcomes`, one for each constructor, it leads to.
    /// An outcome that several constructors share may stand more than once.
    pub fn choose<T: Copy + PartialEq>(
        &self,
        code: &mut Code,
        word: ExprId,
        outcomes: &[T],
    ) -> Choice<T> {
        let empty = self.layout.empty;
        let others: Vec<usize> = (0..outcomes.len()).filter(|&it| Some(it) != empty).collect();
        match empty {
            Some(empty) if others.iter().all(|&it| outcomes[it] == outcomes[empty]) => {
                Choice::Made(outcomes[empty])
            }
            Some(empty) => {
                let others = self.choose_by_tag(code, word, outcomes, &others);
                Choice::If(word, Box::new([others, Choice::Made(outcomes[empty])]))
            }
            None => self.choose_by_tag(code, word, outcomes, &others),
        }
    }

    fn choose_by_tag<T: Copy + PartialEq>(
        &self,
        code: &mut Code,
        word: ExprId,
        outcomes: &[T],
        candidates: &[usize],
    ) -> Choice<T> {
        let (first, last) = (candidates[0], candidates[candidates.len() - 1]);
        if candidates.iter().all(|&it| outcomes[it] == outcomes[first]) {
            return Choice::Made(outcomes[first]);
        }
        // The tags are in order, so the outer two differ first.
        let tags = &self.layout.tags;
        let index = tags[first].iter().zip(&tags[last]).take_while(|(a, b)| a == b).count();
        let (zeros, ones) = candidates.split_at(candidates.partition_point(|&it| !tags[it][index]));
        let sides = [zeros, ones].map(|side| self.choose_by_tag(code, word, outcomes, side));
        Choice::If(code.has_bit(word, index, false), Box::new(sides))
    }
}

/// A stream of these fields.
pub(super) fn join_fields(code: &mut Code, fields: &[Field], values: &[ExprId]) -> ExprId {
    let mut rest = None;
    for (&field, &value) in fields.iter().zip(values).rev() {
        if field != Field::Atom && rest.is_none() {
            rest = Some(value);
            continue;
        }
        let after = rest.unwrap_or_else(|| code.empty());
        let known = code.constant(value).map(|word| word.bits().collect::<Vec<_>>());
        rest = Some(match (field, known) {
            (Field::Atom, None) => code.routine("put_atom", &[value, after]),
            (_, None) => code.routine("put_stream", &[value, after]),
            (Field::Atom, Some(bits)) => {
                let tokens = bits.into_iter().flat_map(|bit| [true, bit]);
                code.prefixed(&tokens.chain(END.iter().copied()).collect::<Vec<_>>(), after)
            }
            (_, Some(bits)) => code.prefixed(&[OPEN, &bits, CLOSE].concat(), after),
        });
    }
    rest.unwrap_or_else(|| code.empty())
}

/// Bindings that give `names` the fields of `stream`.
pub(super) fn split_fields(
    code: &mut Code,
    fields: &[Field],
    mut stream: ExprId,
    names: &[BinderId],
) -> Vec<(BinderId, ExprId)> {
    let mut bindings = Vec::new();
    for (index, (&field, &name)) in fields.iter().zip(names).enumerate() {
        let [first, after] = field.routines();
        if index + 1 == fields.len() {
            let last = if field == Field::Atom { code.scan(first, stream, name) } else { stream };
            bindings.push((name, last));
        } else {
            let rest = code.fresh("fields");
            bindings.push((rest, stream));
            let rest = code.local(rest);
            bindings.push((name, code.scan(first, rest, name)));
            stream = code.scan(after, rest, name);
        }
    }
    bindings
}

/// Results as one word.
pub(super) fn pack(code: &mut Code, fields: &[Field], values: &[ExprId]) -> ExprId {
    if let [only] = values { *only } else { join_fields(code, fields, values) }
}

/// Bindings that give `names` the results in `word`.
pub(super) fn unpack(
    code: &mut Code,
    fields: &[Field],
    word: ExprId,
    names: &[BinderId],
) -> Vec<(BinderId, ExprId)> {
    if let [only] = names { vec![(*only, word)] } else { split_fields(code, fields, word, names) }
}

pub(super) fn integer(code: &mut Code, number: &BigInt) -> ExprId {
    let sign = (number.sign() != Sign::NoSign).then(|| number.sign() == Sign::Minus);
    let digits = (0..number.bits()).map(|index| number.magnitude().bit(index));
    code.word(sign.into_iter().chain(digits))
}

/// The codings of a program's datatypes.
pub(super) struct Codings<'p> {
    program: &'p Program,
    sums: ArenaMap<DatatypeId, Sum>,
}

/// The bits of a character's magnitude.
const CHAR_WIDTH: u64 = 8;

impl<'p> Codings<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut codings = Codings { program, sums: ArenaMap::default() };
        for (id, datatype) in program.datatypes.iter() {
            let constructors = datatype.constructors.iter().map(|it| codings.fields(&it.fields));
            let sum = Sum::new(constructors.collect());
            codings.sums.insert(id, sum);
        }
        codings
    }

    pub fn sum(&self, ty: Type) -> &Sum {
        let Type::Data(id) = ty else { panic!("a number has no constructors") };
        &self.sums[id]
    }

    pub fn fields(&self, types: &[Type]) -> Vec<Field> {
        types.iter().map(|&ty| self.field(ty)).collect()
    }

    pub fn field(&self, ty: Type) -> Field {
        let opens = |fields: &[Type]| fields.iter().rev().skip(1).any(|&ty| !self.is_atom(ty));
        if self.is_atom(ty) {
            Field::Atom
        } else if self.constructors_within(ty).any(|(.., fields)| opens(fields)) {
            Field::Nested
        } else {
            Field::Flat
        }
    }

    fn is_atom(&self, ty: Type) -> bool {
        let Type::Data(id) = ty else { return true };
        let counts = self.program.datatypes[id].constructors.iter().map(|it| it.fields.len());
        Layout::form_of(counts) == Form::Atom
    }

    /// Each constructor that a value of this type can hold: its datatype, its index and its fields.
    fn constructors_within(
        &self,
        ty: Type,
    ) -> impl Iterator<Item = (DatatypeId, usize, &'p [Type])> {
        let (mut pending, mut seen, program) = (vec![ty], HashSet::new(), self.program);
        let datatypes = std::iter::from_fn(move || {
            loop {
                if let Type::Data(id) = pending.pop()?
                    && seen.insert(id)
                {
                    pending.extend(
                        program.datatypes[id].constructors.iter().flat_map(|it| &it.fields),
                    );
                    return Some(id);
                }
            }
        });
        datatypes.flat_map(move |id| {
            let constructors = program.datatypes[id].constructors.iter().enumerate();
            constructors.map(move |(index, it)| (id, index, &it.fields[..]))
        })
    }

    /// The width of the numbers in a value of this type, if the type alone bounds it.
    pub fn fixed_width(&self, ty: Type) -> Option<u64> {
        let inner = self.constructors_within(ty).flat_map(|(.., fields)| fields.iter().copied());
        inner.chain([ty]).try_fold(0, |width, ty| match ty {
            Type::Int => None,
            Type::Char => Some(CHAR_WIDTH),
            Type::Data(_) => Some(width),
        })
    }

    /// The most bits that a value of this type and size has.
    pub fn longest(&self, ty: Type, size: &Size) -> Length {
        let [own, node] = self.bits(ty).map(|(widths, fixed)| linear(widths, &size.width, fixed));
        if self.is_atom(ty) {
            return own;
        }
        Length::Sum(vec![Length::Product(vec![size.nodes.clone(), node]), own])
    }

    /// The most bits in a value of this type that has no nodes, and the most that a node adds. Each
    /// is so many widths, and so many more.
    pub fn bits(&self, ty: Type) -> [(u64, u64); 2] {
        let (mut most_integers, mut most_fixed) = (0, 0);
        for (id, index, fields) in self.constructors_within(ty).filter(|it| !it.2.is_empty()) {
            let (mut integers, mut fixed) = (0, self.sums[id].layout.tags[index].len() as u64);
            for (place, &field) in fields.iter().enumerate() {
                let (own_integers, own_fixed) = self.own_bits(field);
                integers += 2 * own_integers;
                fixed += match self.is_atom(field) {
                    true => 2 * own_fixed + END.len() as u64,
                    false if place + 1 == fields.len() => own_fixed,
                    false => own_fixed + (OPEN.len() + CLOSE.len()) as u64,
                };
            }
            (most_integers, most_fixed) = (most_integers.max(integers), most_fixed.max(fixed));
        }
        [self.own_bits(ty), (most_integers, most_fixed)]
    }

    /// The most bits that the routine `nodes` gives for each node: one for each `END` and `OPEN`.
    pub fn counted_of_each_node(&self, ty: Type) -> u64 {
        let counted = |(.., fields): (_, _, &[Type])| match fields {
            [others @ .., last] if !self.is_atom(*last) => others.len().max(1),
            _ => fields.len(),
        };
        self.constructors_within(ty).map(counted).max().unwrap_or(0) as u64
    }

    /// How far the routine `widest` can pass a value's width. It takes a tag and the atom after it,
    /// which is a sign and digits or else a tag too, for one atom.
    pub fn widest_beyond_width(&self, ty: Type) -> u64 {
        let tags = self.constructors_within(ty).map(|(id, index, _)| self.sums[id].tag_bits(index));
        1 + 2 * tags.max().unwrap_or(0)
    }

    /// The bits that each node takes besides the digits of its atoms, if all nodes in a value of
    /// this type are alike, as in a list of numbers or a binary tree, and its leaves take none.
    pub fn bits_of_each_node(&self, ty: Type) -> Option<u64> {
        let Type::Data(id) = ty else { return None };
        let (constructors, layout) =
            (&self.program.datatypes[id].constructors, &self.sums[id].layout);
        let node = 1 - layout.empty.filter(|_| constructors.len() == 2 && !self.is_atom(ty))?;
        let fields = &constructors[node].fields;
        let around = |(place, &field): (usize, &Type)| match field == ty {
            true if place + 1 == fields.len() => Some(0),
            true => Some(OPEN.len() + CLOSE.len()),
            false => self.is_atom(field).then_some(END.len()),
        };
        let bits: usize = fields.iter().enumerate().map(around).sum::<Option<_>>()?;
        Some((bits + layout.tags[node].len()) as u64)
    }

    /// The most bits in a value of this type that has no nodes: so many widths, and so many more.
    fn own_bits(&self, ty: Type) -> (u64, u64) {
        match ty {
            Type::Int => (1, 1),
            Type::Char => (0, 1 + CHAR_WIDTH),
            Type::Data(id) => {
                let Sum { layout, constructors } = &self.sums[id];
                let leaves = layout.tags.iter().zip(constructors).filter(|it| it.1.is_empty());
                (0, leaves.map(|(tag, _)| tag.len() as u64).max().unwrap_or(0))
            }
        }
    }
}

fn linear(factor: u64, length: &Length, constant: u64) -> Length {
    let multiple = Length::Product(vec![Length::Constant(factor), length.clone()]);
    Length::Sum(vec![multiple, Length::Constant(constant)])
}
