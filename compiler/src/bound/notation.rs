//! The two ways of writing the parts of a formula.

use num_bigint::BigUint;

use super::atom::Measure;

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

    pub fn max(self) -> &'static str {
        self.pick("max", r"\max")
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

    pub fn rounded_up(self, dividend: &str, divisor: u32) -> String {
        format!("{}{dividend}/{divisor}{}", self.pick("⌈", r"\lceil "), self.pick("⌉", r"\rceil"))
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

    pub fn product(self, coefficient: &BigUint, factors: &[String]) -> String {
        let product = factors.join(self.pick("·", r"\,"));
        if *coefficient == 1u32.into() && !factors.is_empty() {
            product
        } else if product.starts_with(char::is_alphabetic) {
            format!("{coefficient}·{product}")
        } else {
            format!("{coefficient}{product}")
        }
    }
}

/// `text` for LaTeX's text mode. What pdfLaTeX has no glyph for is written as its code point.
pub(super) fn latex_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '_' | '#' | '$' | '%' | '&' | '{' | '}' => format!(r"\{c}"),
        _ if c.is_ascii_alphanumeric() || " .,:;'()/+-=*".contains(c) => c.to_string(),
        _ => format!("(U+{:04X})", u32::from(c)),
    };
    text.chars().map(escaped).collect()
}
