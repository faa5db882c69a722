//! Small random changes that keep an input within its form.

use std::ops::Range;

use atr_vm::Word;
use oorandom::Rand32;

use crate::form::{Form, below, coin, sort, truth};

/// The inputs after one change, or with falling odds a few.
pub fn mutant(forms: &[Form], parent: &[Word], random: &mut Rand32) -> Vec<Word> {
    let mut inputs = parent.to_vec();
    while !inputs.is_empty() {
        let (gap, other) = (below(random, forms.len()), below(random, forms.len()));
        inputs[gap] = if other != gap && forms[other] == forms[gap] && below(random, 8) == 0 {
            inputs[other].clone()
        } else {
            mutated(&forms[gap], &inputs[gap], random)
        };
        if below(random, 3) > 0 {
            break;
        }
    }
    inputs
}

fn mutated(form: &Form, word: &Word, random: &mut Rand32) -> Word {
    let parts = || word.to_list().expect("an input has its form");
    match form {
        Form::Ml(form) => super::ml::mutated(form, word, random),
        Form::Truth => truth(word.is_empty()),
        Form::Number(most) => {
            let mut bits: Vec<bool> = word.bits().collect();
            change_bits(&mut bits, random);
            bits.into_iter().take(*most as usize).collect()
        }
        Form::List(most, element) => {
            let mut elements = parts();
            change_elements(&mut elements, element, random);
            Word::from_list(elements.into_iter().take(*most as usize))
        }
        Form::Tuple(forms) => Word::from_list(mutant(forms, &parts(), random)),
    }
}

pub fn change_bits(bits: &mut Vec<bool>, random: &mut Rand32) {
    let span = span(bits.len(), random);
    match below(random, 8) {
        0..3 => bits[span].iter_mut().take(1).for_each(|bit| *bit ^= true),
        3 => bits[span].iter_mut().for_each(|bit| *bit = coin(random)),
        // Adds or takes away one.
        4 => {
            let carries = coin(random);
            let last = bits.iter().rposition(|bit| *bit != carries).unwrap_or(0);
            bits[last..].iter_mut().for_each(|bit| *bit ^= true);
        }
        _ => rearrange(bits, span, coin, random),
    }
}

fn change_elements(elements: &mut Vec<Word>, form: &Form, random: &mut Rand32) {
    let span = span(elements.len(), random);
    match below(random, 10) {
        0..3 => elements[span].iter_mut().take(1).for_each(|one| *one = mutated(form, one, random)),
        // The same change to each.
        3 => {
            let seed = random.rand_u32().into();
            elements[span]
                .iter_mut()
                .for_each(|one| *one = mutated(form, one, &mut Rand32::new(seed)));
        }
        4 => {
            sort(&mut elements[span.clone()]);
            if coin(random) {
                elements[span].reverse();
            }
        }
        _ => rearrange(elements, span, |random| form.random(random), random),
    }
}

/// The changes that suit bits and elements alike. The caller cuts what has grown too long.
pub fn rearrange<T: Clone>(
    items: &mut Vec<T>,
    span: Range<usize>,
    fresh: impl Fn(&mut Rand32) -> T,
    random: &mut Rand32,
) {
    if span.is_empty() {
        return items.push(fresh(random));
    }
    let anywhere = below(random, items.len());
    match below(random, 8) {
        0 => items.swap(span.start, anywhere),
        1 => items[span].reverse(),
        2 => {
            let moved = items.remove(span.start);
            items.insert(anywhere, moved);
        }
        3 => {
            let copied = items[anywhere].clone();
            items[span].fill(copied);
        }
        // Repeats the span to the end.
        4 => (span.end..items.len()).for_each(|at| items[at] = items[at - span.len()].clone()),
        5 => drop(items.drain(span)),
        6 => items[span.start] = fresh(random),
        _ => items.insert(anywhere + usize::from(coin(random)), fresh(random)),
    }
}

/// Each order of magnitude of its length is as likely. It is empty only if `len` is 0.
pub fn span(len: usize, random: &mut Rand32) -> Range<usize> {
    let Some(magnitudes) = len.checked_ilog2() else { return 0..0 };
    let longest = 1 << below(random, magnitudes as usize + 2);
    let length = len.min(1 + below(random, longest));
    let start = below(random, len - length + 1);
    start..start + length
}
