//! How values are shown. Whatever is shown reads back as the same word.

use atr_vm::Word;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Notation {
    #[default]
    Bits,
    Number,
    List,
}

impl Notation {
    /// The word as a literal, unless it has none in this notation.
    pub fn show(self, word: &Word) -> Result<String, &'static str> {
        match self {
            Notation::Bits => Ok(bits(word)),
            Notation::Number => number(word),
            Notation::List => {
                let elements = word.to_list().ok_or("it ends in the middle of an element")?;
                let shown = elements.iter().map(|word| number(word).unwrap_or_else(|_| bits(word)));
                Ok(format!("[{}]", shown.collect::<Vec<_>>().join(", ")))
            }
        }
    }
}

/// With `0b`, since a shell would take quotes away and leave a decimal number.
pub fn bits(word: &Word) -> String {
    if word.is_empty() { "ε".to_owned() } else { format!("0b{word}") }
}

fn number(word: &Word) -> Result<String, &'static str> {
    match word.bits().next() {
        None => Err("it is empty"),
        Some(false) if word.len() > 1 => Err("it has leading zeros"),
        // A decimal digit holds more than three bits.
        _ if word.len() > 3 * atr_vm::limits::DECIMAL_DIGITS => Err("it is too long"),
        _ => Ok(word.to_decimal()),
    }
}
