//! The bits of a value.
//!
//! A tuple or record stands for its parts, in the order of their labels, and a string is a list of
//! characters. Any other value is one word, in one of two forms.
//!
//! - An **atom** is an integer, a character, or a constructor of a datatype that has no fields at
//!   all. Zero is ε. Any other integer is its sign, 1 for minus, and then its binary digits, lowest
//!   first. A character is its ordinal. Such a constructor is its [tag](Layout::tags).
//! - A **stream** is any other constructor: its tag, then its fields. It is made of four tokens:
//!   `1b` for the bit b, [`END`], [`OPEN`] and [`CLOSE`].
//!
//! As a field, an atom is a token for each of its bits, and `END`. A stream stands unchanged between
//! `OPEN` and `CLOSE`, or bare if it is the last field. Nothing is escaped twice, so a code's length
//! is linear in its value's size; and a list shares its tail.
//!
//! ```text
//! 6          0 011
//! [6, 0]     10 10 11 11 00   00
//! [[0], []]  010 00 011   010 011
//! ```
//!
//! An entry takes a word for each part of its arguments. One result is its own word, and several
//! are the fields of a stream. If the entry can raise an exception, a 0 comes before the result. An
//! exception is a 1, then two fields: the number of the place that raised it, and its value.

/// The token that ends an atom.
pub const END: &[bool] = &[false, false];
/// The tokens around a stream that is a field, but not the last.
pub const OPEN: &[bool] = &[false, true, false];
pub const CLOSE: &[bool] = &[false, true, true];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Atom,
    Stream,
}

/// How the constructors of one datatype are told apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub form: Form,
    /// The first constructor without fields. Its code is ε, and no other's is.
    pub empty: Option<usize>,
    /// The bits with which each constructor's code starts. Those of the constructors other than
    /// `empty` are a prefix code, so a list needs none.
    pub tags: Vec<Vec<bool>>,
}

impl Layout {
    /// The form of a datatype whose constructors have these numbers of fields.
    pub fn form_of(field_counts: impl IntoIterator<Item = usize>) -> Form {
        if field_counts.into_iter().all(|count| count == 0) { Form::Atom } else { Form::Stream }
    }

    /// The layout of a datatype whose constructors have fields of these forms.
    pub fn new(constructors: &[Vec<Form>]) -> Layout {
        let form = Layout::form_of(constructors.iter().map(Vec::len));
        let empty = constructors.iter().position(Vec::is_empty);
        let others = constructors.len() - usize::from(empty.is_some());
        let mut choices = prefix_code(others).into_iter();
        let tag = |(index, fields): (usize, &Vec<Form>)| {
            if Some(index) == empty {
                return Vec::new();
            }
            let choice = choices.next().unwrap_or_default();
            match form {
                Form::Atom if choice.is_empty() => vec![false],
                Form::Atom => choice,
                Form::Stream => {
                    let mut tag: Vec<bool> = choice.into_iter().flat_map(|b| [true, b]).collect();
                    // Each node holds an `END` or an `OPEN` of its own, by which nodes are counted.
                    if fields[..] == [Form::Stream] {
                        tag.extend(END);
                    }
                    tag
                }
            }
        };
        Layout { form, empty, tags: constructors.iter().enumerate().map(tag).collect() }
    }
}

/// So many words of nearly equal length, in order, of which none starts another.
fn prefix_code(count: usize) -> Vec<Vec<bool>> {
    if count <= 1 {
        return vec![Vec::new(); count];
    }
    let half = |bit: bool, count| {
        prefix_code(count).into_iter().map(move |rest| [vec![bit], rest].concat())
    };
    half(false, count / 2).chain(half(true, count - count / 2)).collect()
}
