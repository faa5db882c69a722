//! Small random changes to an ML value that keep it within its size.

use std::ops::Range;

use atr_vm::Word;
use atr_vm::coding::{Node, TypeId, Value};
use num_bigint::{BigInt, Sign};
use oorandom::Rand32;

use super::mutation::{change_bits, rearrange, span};
use crate::form::{below, coin};
use crate::ml::{Lean, MlForm, Numbers};

/// A change that passes the size is dropped, and after so many the input stays as it is.
const ATTEMPTS: usize = 8;

pub fn mutated(form: &MlForm, input: &Word, random: &mut Rand32) -> Word {
    let parent = form.value(input);
    let attempt = |_| {
        let mut value = parent.clone();
        change(form, &mut value, random)?;
        let counts = form.codec.size_of(&value).counts;
        counts.iter().zip(&form.size.counts).all(|(count, most)| count <= most).then_some(value)
    };
    (0..ATTEMPTS).find_map(attempt).map_or_else(|| input.clone(), |it| form.codec.encode(&it))
}

fn change(form: &MlForm, value: &mut Value, random: &mut Rand32) -> Option<()> {
    let at = (!value.is_empty()).then(|| below(random, value.len()))?;
    let (ty, here) = (value[at].ty(), at..form.codec.end(value, at));
    match (below(random, 8), &value[at]) {
        (0..5, Node::Number(_, number)) => {
            value[at] = Node::Number(ty, changed_number(form, ty, number, random))
        }
        (0..6, _) if let Some(mut elements) = form.elements(value, at) => {
            let span = span(elements.len(), random);
            if below(random, 6) == 0 {
                elements[span.clone()].sort();
                coin(random).then(|| elements[span].reverse());
            } else {
                let donor = fresh(form, random);
                let spare = form.elements(&donor, any(form, &donor, ty, random)?.start)?;
                let spare = spare.first()?;
                rearrange(&mut elements, span, |_| spare.clone(), random);
            }
            form.replace_elements(value, at, elements);
        }
        // Two subtrees change places, which changes a tree's form and keeps its size.
        (0..4 | 6, _) => {
            let other = any(form, value, ty, random)?;
            let (first, second) = if other.start < at { (other, here) } else { (here, other) };
            (first.end <= second.start).then_some(())?;
            let pieces = [second.clone(), first.end..second.start, first.clone()];
            let swapped = pieces.map(|piece| &value[piece]).concat();
            value.splice(first.start..second.end, swapped);
        }
        _ => {
            let donor = if coin(random) { value.clone() } else { fresh(form, random) };
            value.splice(here, donor[any(form, &donor, ty, random)?].iter().cloned());
        }
    }
    Some(())
}

fn fresh(form: &MlForm, random: &mut Rand32) -> Value {
    form.grow(Lean::Random, Numbers::Random, random)
}

/// The nodes of some subtree of this type.
fn any(form: &MlForm, value: &[Node], ty: TypeId, random: &mut Rand32) -> Option<Range<usize>> {
    let places: Vec<_> = (0..value.len()).filter(|&at| value[at].ty() == ty).collect();
    let start = (!places.is_empty()).then(|| places[below(random, places.len())])?;
    Some(start..form.codec.end(value, start))
}

fn changed_number(form: &MlForm, ty: TypeId, number: &BigInt, random: &mut Rand32) -> BigInt {
    if !form.is_char(ty) && below(random, 8) == 0 {
        return -number;
    }
    let mut bits: Vec<bool> =
        (0..number.bits()).rev().map(|at| number.magnitude().bit(at)).collect();
    change_bits(&mut bits, random);
    let digits: Vec<u8> = bits.into_iter().take(form.bits(ty) as usize).map(u8::from).collect();
    let sign = if number.sign() == Sign::Minus { Sign::Minus } else { Sign::Plus };
    BigInt::from_radix_be(sign, &digits, 2).unwrap_or_default()
}
