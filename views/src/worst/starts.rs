//! Inputs that are the worst case of many programs.

use std::iter::repeat_n;

use atr_vm::Word;
use oorandom::Rand32;

use crate::form::{Form, truth};
use crate::ml::{Lean, MlForm, Numbers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// The greatest numbers, counting down. They differ only in their last bits.
    Falling,
    Rising,
    Ones,
    Random,
    Descending,
    Ascending,
    Zeros,
    /// Every number is a 1 and then zeros.
    Powers,
    /// Every number is ε.
    Blank,
    /// Only the first number is not ε.
    OneLong,
    /// Every list is empty.
    Empty,
    /// A word that codes a falling list of numbers with this many bits.
    Coded(u64),
    /// ML's trees lean so, and hold the greatest numbers in ascending order.
    Leaning(Lean),
    /// ML's integers have random signs.
    Signed,
}

use Start::*;

/// Beyond this many gaps, all get the same start.
const MOST_MIXED: usize = 4;

/// A start for each gap, run by run, the first run last. All gaps get each start, and then each
/// gap in turn differs from the others.
pub fn for_gaps(forms: &[Form]) -> Vec<Vec<Start>> {
    let mut all = vec![
        Falling, Rising, Ones, Random, Descending, Ascending, Zeros, Powers, Blank, OneLong, Empty,
    ];
    if forms.iter().any(|form| matches!(form, Form::Number(_))) {
        all.extend([1, 2, 4, 8].map(Coded));
    }
    if forms.iter().any(|form| matches!(form, Form::Ml(_))) {
        all.retain(|start| !matches!(start, Blank | OneLong));
        all.extend([Lean::Balanced, Lean::Left, Lean::Right].map(Leaning));
        all.push(Signed);
    }
    let mut runs: Vec<_> = all.iter().map(|start| vec![*start; forms.len()]).collect();
    if (2..=MOST_MIXED).contains(&forms.len()) {
        for (others, gap) in [Ones, Zeros, Falling]
            .into_iter()
            .flat_map(|start| (0..forms.len()).map(move |gap| (start, gap)))
        {
            let mixed = |start: &Start| {
                (0..forms.len()).map(|at| if at == gap { *start } else { others }).collect()
            };
            runs.extend(all.iter().filter(|start| **start != others).map(mixed));
        }
    }
    runs.reverse();
    runs
}

impl Start {
    pub fn input(self, form: &Form, random: &mut Rand32) -> Word {
        match (self, form) {
            (Random, _) => form.random(random),
            (Descending | Ascending, _) => form.sorted(form.random(random), self == Descending),
            (Rising, _) => form.sorted(Falling.input(form, random), false),
            (_, Form::Ml(form)) => self.ml_input(form, random),
            (Empty, Form::List(..)) => Word::empty(),
            (Coded(bits), Form::Number(length)) => {
                let list = Form::List(length / (2 * bits + 1), Box::new(Form::Number(bits)));
                Falling.input(&list, random)
            }
            _ => {
                let (count, mut places) = (leaves(form), 0..);
                form.filled(&mut |leaf| self.leaf(leaf, places.next().unwrap_or(0), count))
            }
        }
    }

    fn ml_input(self, form: &MlForm, random: &mut Rand32) -> Word {
        let numbers = match self {
            Leaning(lean) => {
                return form.sorted(&form.input(lean, Numbers::Falling, random), false);
            }
            Empty if let Some(smallest) = MlForm::smallest(&form.codec) => {
                return smallest.input(Lean::Random, Numbers::Zeros, random);
            }
            Ones => Numbers::Ones,
            Zeros => Numbers::Zeros,
            Powers => Numbers::Powers,
            Signed => Numbers::Signed,
            _ => Numbers::Falling,
        };
        form.input(Lean::Random, numbers, random)
    }

    /// The number or truth value at this place among `count`.
    fn leaf(self, form: &Form, place: u64, count: u64) -> Word {
        let Form::Number(bits) = *form else { return truth(!matches!(self, Zeros | Blank)) };
        match self {
            Blank | Empty => Word::empty(),
            OneLong if place > 0 => Word::empty(),
            Ones | OneLong | Zeros => repeat_n(self != Zeros, bits as usize).collect(),
            Powers => (0..bits).map(|at| at == 0).collect(),
            _ => {
                // If there are too few numbers of this length, neighbours share one.
                let numbers = 1 << (bits.clamp(1, 32) - 1);
                let below_greatest = place * count.min(numbers) / count;
                (0..bits).rev().map(|at| at >= 64 || below_greatest >> at & 1 == 0).collect()
            }
        }
    }
}

fn leaves(form: &Form) -> u64 {
    match form {
        Form::List(count, element) => count * leaves(element),
        Form::Tuple(parts) => parts.iter().map(leaves).sum(),
        _ => 1,
    }
}
