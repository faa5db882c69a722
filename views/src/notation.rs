//! How values are shown. Whatever is shown can be given back as an argument.

use std::str::FromStr;
use std::sync::Arc;

use atr_vm::coding::Interface;
use atr_vm::{DefId, Program, Shape, Word, limits};

use crate::demanded_shapes;

/// A longer number could not be read back, as a decimal digit holds more than three bits.
const NUMBER_BITS: usize = 3 * limits::DECIMAL_DIGITS;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Bits,
    /// In decimal, where that reads back as the very same word.
    Number,
    /// Each element as a [`Notation::Number`] if it is one, else as bits.
    List,
    /// As ML would show a value of this shape.
    Shape(Shape),
    /// As the result of this ML entry.
    Ml(Arc<Interface>),
}

impl Notation {
    /// How an entry's value is shown unless the user says otherwise: by its ML type, or a `fun`'s by
    /// its shape.
    pub fn of(program: &Program, entry: DefId) -> Notation {
        if let Some(interface) = Interface::of(program, entry) {
            return Notation::Ml(interface.into());
        }
        demanded_shapes(program.definition(entry))
            .map_or(Notation::Bits, |shapes| Notation::Shape(shapes.result.clone()))
    }

    /// The word as a literal, or why it has none in this notation.
    pub fn show(&self, word: &Word) -> Result<String, String> {
        match self {
            Notation::Bits => Ok(bits(word)),
            Notation::Ml(interface) => interface.show(word).map_err(|cause| cause.to_string()),
            Notation::Number => Ok(number(word)?),
            Notation::List => {
                let elements = word.to_list().ok_or("it ends in the middle of an element")?;
                let shown = elements.iter().map(|word| number(word).unwrap_or_else(|_| bits(word)));
                Ok(format!("[{}]", shown.collect::<Vec<_>>().join(", ")))
            }
            Notation::Shape(shape) if has_long_number(shape, word) => {
                Err("a number in it is too long".into())
            }
            Notation::Shape(shape) => shape.show(word).ok_or_else(|| format!("it is no `{shape}`")),
        }
    }

    /// The word as a literal, in bits if it has none in this notation.
    pub fn show_or_bits(&self, word: &Word) -> String {
        self.show(word).unwrap_or_else(|_| bits(word))
    }
}

impl FromStr for Notation {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Notation, &'static str> {
        match text {
            "bits" => Ok(Notation::Bits),
            "number" => Ok(Notation::Number),
            "list" => Ok(Notation::List),
            _ => text.parse().map(Notation::Shape).or(Err(
                "write bits, number or list, or a shape of word, num and bool, such as `num list list` or `(num * bool) list`",
            )),
        }
    }
}

/// With `0b`, since a shell would take quotes away and leave a decimal number.
fn bits(word: &Word) -> String {
    if word.is_empty() { "ε".to_owned() } else { format!("0b{word}") }
}

fn number(word: &Word) -> Result<String, &'static str> {
    match word.bits().next() {
        None => Err("it is empty"),
        Some(false) if word.len() > 1 => Err("it has leading zeros"),
        _ if word.len() > NUMBER_BITS => Err("it is too long"),
        _ => Ok(word.to_decimal()),
    }
}

fn has_long_number(shape: &Shape, word: &Word) -> bool {
    word.len() > NUMBER_BITS
        && match shape {
            Shape::Word | Shape::Bool => false,
            Shape::Num | Shape::Any(_) => true,
            Shape::List(_) | Shape::Tuple(_) => {
                let mut parts =
                    shape.parts().iter().cycle().zip(word.to_list().unwrap_or_default());
                parts.any(|(shape, part)| has_long_number(shape, &part))
            }
        }
}
