//! A shape at a size: the set of words from which an input is drawn.

use std::iter::repeat_with;

use atr_vm::{Shape, Size, Word};
use oorandom::Rand32;

use crate::ml::{Lean, MlForm, Numbers};
use crate::pattern::Pattern;

/// Each number is the most bits or elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Number(u64),
    Truth,
    List(u64, Box<Form>),
    Tuple(Vec<Form>),
    /// It is a whole argument, and never a part of another form.
    Ml(MlForm),
}

impl Form {
    /// Each level of the shape takes the next count, and a number none. A part that may be any word
    /// takes those that no level does. The size should [suit](suits) the shape.
    pub fn of(shape: &Shape, size: &Size) -> Form {
        let (levels, spare) = size.counts.split_at(depth(shape).min(size.counts.len()));
        let any = spare.iter().rfold(Form::Number(size.bits), |all, count| all.listed(*count));
        Form::within(shape, levels, size.bits, &any)
    }

    fn within(shape: &Shape, counts: &[u64], bits: u64, any: &Form) -> Form {
        match (shape, counts) {
            (Shape::Word | Shape::Any(_), _) => any.clone(),
            (Shape::Bool, _) if bits > 0 => Form::Truth,
            (Shape::Num, _) => Form::Number(bits.max(1)),
            (Shape::Bool, _) | (_, []) => Form::Number(bits),
            (Shape::Tuple(parts), [_, inner @ ..]) => {
                Form::Tuple(parts.iter().map(|part| Form::within(part, inner, bits, any)).collect())
            }
            (Shape::List(element), [count, inner @ ..]) => {
                Form::within(element, inner, bits, any).listed(*count)
            }
        }
    }

    fn listed(self, count: u64) -> Form {
        Form::List(count, Box::new(if count == 0 { Form::Number(0) } else { self }))
    }

    /// The least size that covers every word of the form.
    pub fn size(&self) -> Size {
        match self {
            Form::Number(bits) => Size::of_word(*bits),
            Form::Ml(form) => form.size.clone(),
            Form::Truth => Size::of_word(1),
            Form::List(count, element) => element.size().listed(*count),
            Form::Tuple(parts) => {
                let part = parts.iter().map(Form::size).fold(Size::default(), Size::join);
                part.listed(parts.len() as u64)
            }
        }
    }

    /// The form of a list's element or a tuple's part.
    pub fn part(&self, index: usize) -> &Form {
        match self {
            Form::List(_, element) => element,
            Form::Tuple(parts) => &parts[index],
            _ => self,
        }
    }

    /// The word with every list full, and each number or truth value from `leaf`, left to right.
    pub fn filled(&self, leaf: &mut dyn FnMut(&Form) -> Word) -> Word {
        match self {
            Form::List(count, element) => {
                Word::from_list((0..*count).map(|_| element.filled(leaf)))
            }
            Form::Tuple(parts) => Word::from_list(parts.iter().map(|part| part.filled(leaf))),
            _ => leaf(self),
        }
    }

    /// Every list is full, and every number starts with 1 and has all its bits.
    pub fn random(&self, random: &mut Rand32) -> Word {
        if let Form::Ml(form) = self {
            return form.input(Lean::Random, Numbers::Random, random);
        }
        self.filled(&mut |leaf| match *leaf {
            Form::Number(bits) => {
                [true].into_iter().chain(repeat_with(|| coin(random))).take(bits as usize).collect()
            }
            _ => truth(coin(random)),
        })
    }

    /// The word with the elements of its outermost lists in ascending or descending order.
    pub fn sorted(&self, word: Word, descending: bool) -> Word {
        if let Form::Ml(form) = self {
            return form.sorted(&word, descending);
        }
        match (self, word.to_list()) {
            (Form::List(..), Some(mut elements)) => {
                sort(&mut elements);
                if descending {
                    elements.reverse();
                }
                Word::from_list(elements)
            }
            (Form::Tuple(forms), Some(parts)) => Word::from_list(
                forms.iter().zip(parts).map(|(form, part)| form.sorted(part, descending)),
            ),
            _ => word,
        }
    }

    pub fn has_list(&self) -> bool {
        match self {
            Form::List(..) => true,
            Form::Tuple(parts) => parts.iter().any(Form::has_list),
            Form::Ml(form) => form.codec.levels() > 0,
            Form::Number(_) | Form::Truth => false,
        }
    }

    /// A word of this form, as an argument that reads back as that word.
    pub fn literal(&self, word: &Word) -> String {
        let parts = || {
            let parts = word.to_list().expect("the word has this form");
            let shown = parts.iter().enumerate().map(|(at, part)| self.part(at).literal(part));
            shown.collect::<Vec<_>>().join(", ")
        };
        let is_plain_number =
            word.len() == 1 || word.len() <= 64 && word.bits().next() == Some(true);
        match self {
            Form::List(..) => format!("[{}]", parts()),
            Form::Tuple(_) => format!("({})", parts()),
            Form::Ml(form) => form.codec.show(&form.value(word)),
            Form::Truth => (!word.is_empty()).to_string(),
            Form::Number(_) if is_plain_number => word.to_decimal(),
            Form::Number(_) => bits(word),
        }
    }
}

/// The numbers of an example.
pub const SAMPLES: [u128; 11] = [5, 3, 8, 1, 9, 2, 7, 4, 6, 3, 2];

/// A small argument of a shape, for a first try: `[5, 3, 8, 1]`.
pub fn example(shape: &Shape) -> String {
    let (pattern, mut places) = (Pattern::of(shape, Some(4)), (0..SAMPLES.len()).cycle());
    let form = Form::of(shape, &pattern.at(4 / pattern.degree().clamp(1, 4) as u64));
    let word = form.filled(&mut |leaf| match (leaf, places.next().unwrap_or(0)) {
        (Form::Truth, place) => truth(place % 2 == 0),
        (_, place) => Word::from_number(SAMPLES[place]),
    });
    form.literal(&word)
}

/// A word as an argument, bit for bit.
pub fn bits(word: &Word) -> String {
    Shape::Word.show(word).expect("every word is a word")
}

pub fn coin(random: &mut Rand32) -> bool {
    random.rand_u32() >> 31 == 1
}

pub fn below(random: &mut Rand32, end: usize) -> usize {
    random.rand_range(0..end as u32) as usize
}

pub fn truth(is_true: bool) -> Word {
    is_true.then_some(false).into_iter().collect()
}

/// Numeric order, for numbers without leading zeros.
pub fn sort(words: &mut [Word]) {
    words.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.bits().cmp(b.bits())));
}

/// The levels of lists and tuples in a shape.
pub fn depth(shape: &Shape) -> usize {
    shape.parts().iter().map(|part| 1 + depth(part)).max().unwrap_or(0)
}

/// Whether a size has a count for each level of the shape, room for each tuple, and no count that
/// nothing takes.
pub fn suits(shape: &Shape, counts: &[u64]) -> bool {
    fn has_room(shape: &Shape, counts: &[u64]) -> bool {
        shape.parts().iter().all(|part| match (shape, counts) {
            (_, []) => false,
            (Shape::Tuple(parts), [count, ..]) if *count < parts.len() as u64 => false,
            (_, [_, inner @ ..]) => has_room(part, inner),
        })
    }
    fn is_open(shape: &Shape) -> bool {
        matches!(shape, Shape::Word | Shape::Any(_)) || shape.parts().iter().any(is_open)
    }
    has_room(shape, counts) && (counts.len() == depth(shape) || is_open(shape))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_has_its_shape_and_reads_back_within_its_size() {
        for (shape, size, least) in [
            ("word", "3x2x5", "3x2x5"),
            ("num", "70", "70"),
            ("(num * bool) list", "4x9x6", "4x2x6"),
            ("num * num list", "2x3x4", "2x27"),
            ("'a list", "0x4x4", "0x0"),
        ] {
            let (shape, size): (Shape, Size) = (shape.parse().unwrap(), size.parse().unwrap());
            assert!(suits(&shape, &size.counts));
            let form = Form::of(&shape, &size);
            let word = form.random(&mut Rand32::new(1));
            let written = atr_compiler::parse_argument(&form.literal(&word)).unwrap();
            assert!(shape.admits(&word) && written.word == word, "{shape}");
            assert_eq!([written.size.to_string(), form.size().to_string()], [least; 2]);
        }
    }

    #[test]
    fn a_size_must_reach_each_level_of_a_shape() {
        for (shape, counts) in
            [("num list", &[][..]), ("num", &[4]), ("num * num", &[1]), ("'a list list", &[4])]
        {
            assert!(!suits(&shape.parse().unwrap(), counts), "{shape}");
        }
    }
}
