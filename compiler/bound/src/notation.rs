//! The ways of writing the parts of a formula.

use num_bigint::BigUint;

use super::atom::Measure;
use super::coefficient::Coefficient;
use super::formula::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Text,
    /// As text, but with `^` before each exponent.
    Carets,
    /// For math mode, with `amsmath`.
    Latex,
}

pub(super) const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
pub(super) const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

pub(super) fn in_digits(number: u64, digits: [char; 10]) -> String {
    number.to_string().bytes().map(|digit| digits[usize::from(digit - b'0')]).collect()
}

impl Notation {
    fn pick(self, text: &'static str, latex: &'static str) -> &'static str {
        if self == Notation::Latex { latex } else { text }
    }

    pub fn max(self, operands: &[String]) -> String {
        format!("{}({})", self.pick("max", r"\max"), operands.join(", "))
    }

    pub fn at_most(self) -> &'static str {
        self.pick("≤", r"\le")
    }

    /// Prose, within a formula.
    pub fn words(self, text: &str) -> String {
        if self == Notation::Latex {
            format!(r"\text{{{}}}", latex_text(text))
        } else {
            text.into()
        }
    }

    /// Prose, outside a formula.
    pub fn prose(self, text: &str) -> String {
        if self == Notation::Latex { latex_text(text) } else { text.to_owned() }
    }

    /// A formula, within prose.
    pub fn inline(self, formula: &str) -> String {
        if self == Notation::Latex { format!("${formula}$") } else { formula.to_owned() }
    }

    pub fn log(self) -> &'static str {
        self.pick("log", r"\log")
    }

    pub fn power_of_two(self, exponent: &str) -> String {
        format!("2^{}{exponent}{}", self.pick("", "{"), self.pick("", "}"))
    }

    pub fn logarithm(self, operand: &str) -> String {
        let [open, close] = [self.pick("⌈log₂", r"\lceil\log_2"), self.pick("⌉", r"\rceil")];
        format!("{open} {operand}{close}")
    }

    pub(super) fn symbol(self, symbol: &Symbol) -> String {
        match symbol {
            Symbol::Bits(word) => self.length(word),
            Symbol::Letter(letter) => self.name(letter),
            Symbol::Power(exponent) => format!("({})", self.power_of_two(&self.symbol(exponent))),
            Symbol::Quantity(what, word) => format!("{}({})", self.words(what), self.name(word)),
        }
    }

    /// One of the user's names, or a letter with its subscript.
    pub fn name(self, name: &str) -> String {
        if self != Notation::Latex {
            return name.to_owned();
        }
        let unprimed = name.trim_end_matches('\'');
        let stem = unprimed.trim_end_matches(SUBSCRIPTS);
        let digit = |digit| SUBSCRIPTS.iter().position(|it| *it == digit).map(|it| it.to_string());
        let number: String = unprimed[stem.len()..].chars().filter_map(digit).collect();
        let subscript = if number.is_empty() { number } else { format!("_{{{number}}}") };
        format!(r"\textit{{{}}}{subscript}{}", latex_text(stem), &name[unprimed.len()..])
    }

    pub fn length(self, name: &str) -> String {
        self.length_of_call(name, &[])
    }

    /// As in `|f x₁ x₂|`.
    pub fn length_of_call(self, function: &str, args: &[String]) -> String {
        let names = [function].into_iter().chain(args.iter().map(String::as_str));
        let call =
            names.map(|name| self.name(name)).collect::<Vec<_>>().join(self.pick(" ", r"\;"));
        format!("{}{call}{}", self.pick("|", r"\lvert"), self.pick("|", r"\rvert"))
    }

    pub fn measure(self, function: &str, measure: Measure, args: &[String]) -> String {
        let subscripted = |word: &str| match self {
            Notation::Text | Notation::Carets => format!("{word}_{function}"),
            Notation::Latex => format!(r"\mathrm{{{word}}}_{{{}}}", self.name(function)),
        };
        let head = match measure {
            Measure::Length => self.length(function),
            Measure::Gain => subscripted("gain"),
            Measure::Cost => subscripted("cost"),
        };
        if args.is_empty() { head } else { format!("{head}({})", args.join(", ")) }
    }

    pub fn exponent(self, exponent: u64) -> String {
        match self {
            _ if exponent == 1 => String::new(),
            Notation::Text => in_digits(exponent, SUPERSCRIPTS),
            Notation::Carets => format!("^{exponent}"),
            Notation::Latex => format!("^{{{exponent}}}"),
        }
    }

    /// As in `3n²·m/2`, `2|x|` and `2·cost_f(0)`.
    pub(super) fn product(self, coefficient: &Coefficient, factors: &[String]) -> String {
        let (over, under) = coefficient.fraction();
        self.fraction(over, under.into(), factors)
    }

    /// The same, for a coefficient in lowest terms.
    pub fn fraction(self, over: BigUint, under: BigUint, factors: &[String]) -> String {
        let product = factors.join(self.pick("·", r"\,"));
        let numerator = if over == 1u32.into() && !factors.is_empty() {
            product
        } else if product.chars().take(2).filter(char::is_ascii_alphabetic).count() == 2 {
            format!("{over}·{product}")
        } else {
            format!("{over}{product}")
        };
        if under == 1u32.into() { numerator } else { format!("{numerator}/{under}") }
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
