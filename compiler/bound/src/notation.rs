//! The two ways of writing the parts of a formula.

use super::atom::Measure;
use super::coefficient::Coefficient;
use super::formula::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Text,
    /// For math mode, with `amsmath`.
    Latex,
}

impl Notation {
    fn pick(self, text: &'static str, latex: &'static str) -> &'static str {
        if self == Notation::Text { text } else { latex }
    }

    pub fn max(self, operands: &[String]) -> String {
        format!("{}({})", self.pick("max", r"\max"), operands.join(", "))
    }

    pub fn at_most(self) -> &'static str {
        self.pick("≤", r"\le")
    }

    /// Prose, within a formula.
    pub fn words(self, text: &str) -> String {
        match self {
            Notation::Text => text.to_owned(),
            Notation::Latex => format!(r"\text{{{}}}", latex_text(text)),
        }
    }

    /// A formula, within prose.
    pub fn inline(self, formula: &str) -> String {
        if self == Notation::Text { formula.to_owned() } else { format!("${formula}$") }
    }

    pub fn logarithm(self, operand: &str) -> String {
        let [open, close] = [self.pick("⌈log₂", r"\lceil\log_2"), self.pick("⌉", r"\rceil")];
        format!("{open} {operand}{close}")
    }

    pub fn symbol(self, symbol: &Symbol) -> String {
        match symbol {
            Symbol::Bits(word) => self.length(word),
            Symbol::Letter(letter) => self.name(letter),
            Symbol::Quantity(what, word) => format!("{}({})", self.words(what), self.name(word)),
        }
    }

    /// One of the user's names.
    pub fn name(self, name: &str) -> String {
        match self {
            Notation::Text => name.to_owned(),
            Notation::Latex => {
                let stem = name.trim_end_matches('\'');
                format!(r"\textit{{{}}}{}", latex_text(stem), &name[stem.len()..])
            }
        }
    }

    pub fn length(self, name: &str) -> String {
        format!("{}{}{}", self.pick("|", r"\lvert"), self.name(name), self.pick("|", r"\rvert"))
    }

    pub fn measure(self, function: &str, measure: Measure, args: &[String]) -> String {
        let subscripted = |word: &str| match self {
            Notation::Text => format!("{word}_{function}"),
            Notation::Latex => format!(r"\mathrm{{{word}}}_{{{}}}", self.name(function)),
        };
        let head = match measure {
            Measure::Length => self.length(function),
            Measure::Gain => subscripted("gain"),
            Measure::Cost => subscripted("cost"),
        };
        if args.is_empty() { head } else { format!("{head}({})", args.join(", ")) }
    }

    pub fn exponent(self, exponent: u32) -> String {
        const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
        let raised = |digit: u8| SUPERSCRIPTS[usize::from(digit - b'0')];
        match self {
            _ if exponent == 1 => String::new(),
            Notation::Text => exponent.to_string().bytes().map(raised).collect(),
            Notation::Latex => format!("^{{{exponent}}}"),
        }
    }

    /// As in `3n²·m/2`, `2|x|` and `2·cost_f(0)`.
    pub fn product(self, coefficient: &Coefficient, factors: &[String]) -> String {
        let (product, (over, under)) =
            (factors.join(self.pick("·", r"\,")), coefficient.fraction());
        let numerator = if over == 1u32.into() && !factors.is_empty() {
            product
        } else if product.chars().take(2).filter(char::is_ascii_alphabetic).count() == 2 {
            format!("{over}·{product}")
        } else {
            format!("{over}{product}")
        };
        if under == 1 { numerator } else { format!("{numerator}/{under}") }
    }
}

/// `text` for LaTeX's text mode. What pdfLaTeX has no glyph for is written as its code point.
pub(super) fn latex_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '_' | '#' | '$' | '%' | '&' | '{' | '}' => format!(r"\{c}"),
        _ if c.is_ascii_alphanumeric() || " .,:;'()[]/+-=*".contains(c) => c.to_string(),
        _ => format!("(U+{:04X})", u32::from(c)),
    };
    text.chars().map(escaped).collect()
}
