//! Laying a bound out for a terminal or for a paper.

use std::collections::HashSet;
use std::fmt;

use super::Bound;
use super::atom::Measure;
use super::entry::{Assumption, Explanation};
use super::formula::Formula;
use super::notation::{Notation, latex_text};

/// Summands on one line of LaTeX.
const SUMMANDS_PER_LINE: usize = 4;

/// `subject ≤ formula`, and why.
struct Row<'a> {
    subject: String,
    formula: &'a Formula,
    remark: String,
}

impl Notation {
    /// Prose, within a formula.
    fn words(self, text: &str) -> String {
        match self {
            Notation::Text => text.to_owned(),
            Notation::Latex => format!(r"\text{{{}}}", latex_text(text)),
        }
    }

    /// A formula, within prose.
    fn inline(self, formula: &str) -> String {
        if self == Notation::Text { formula.to_owned() } else { format!("${formula}$") }
    }

    fn row<'a>(self, subject: &str, formula: &'a Formula) -> Row<'a> {
        Row { subject: self.words(subject), formula, remark: String::new() }
    }
}

impl Explanation {
    fn title(&self) -> String {
        let place = self.place.as_ref().map(|place| format!(" at {place}"));
        format!("recursion {}{}", self.name, place.unwrap_or_default())
    }

    fn rows(&self, notation: Notation) -> Vec<Row<'_>> {
        let remark = match &self.scanned {
            _ if self.each_step.is_zero() && self.shared.is_zero() => "it makes no call".to_owned(),
            Some(parameter) => format!("each call shortens {parameter}"),
            None => "by the clock".to_owned(),
        };
        let mut rows = vec![Row { remark, ..notation.row("depth", &self.depth) }];
        rows.extend(self.arguments.iter().map(|(name, formula)| Row {
            subject: notation.length(name),
            ..notation.row("", formula)
        }));
        rows.push(notation.row("result", &self.value));
        rows.push(notation.row("one step", &self.each_step));
        if !self.shared.is_zero() {
            let remark = "besides, for the bits that they consume".to_owned();
            rows.push(Row { remark, ..notation.row("all steps", &self.shared) });
        }
        rows.push(notation.row("last step", &self.last_step));
        rows.push(notation.row("total", &self.cost));
        rows
    }
}

impl Assumption {
    fn sentence(&self, notation: Notation) -> String {
        let numbered = |stem: &str| -> Vec<String> {
            let name = |n| if self.arity == 1 { stem.to_owned() } else { format!("{stem}{n}") };
            (1..=self.arity).map(|n| notation.name(&name(n))).collect()
        };
        let lengths = numbered("n");
        let measure = notation.inline(&notation.measure(&self.function, self.measure, &lengths));
        let function = notation.inline(&notation.name(&self.function));
        let on = format!("on arguments of at most {} bits", notation.inline(&lengths.join(", ")));
        match self.measure {
            Measure::Length => {
                format!("{measure} is the length of {function}'s longest answer {on}")
            }
            Measure::Cost => format!("{measure} is the cost of {function}'s dearest run {on}"),
            Measure::Gain => {
                let args: Vec<_> = (1..=self.arity).map(|n| format!("x{n}")).collect();
                let call = notation.length(&format!("{} {}", self.function, args.join(" ")));
                let at_most = if notation == Notation::Text { "≤" } else { r"\le" };
                let answer = self.answer.summands(notation).join(" + ");
                let claim = notation.inline(&format!("{call} {at_most} {answer}"));
                format!(
                    "{claim} is assumed: every definition of {function}'s type has such a bound"
                )
            }
        }
    }
}

impl Bound {
    /// A sentence for each measure of an oracle or a function parameter that the bound uses.
    pub fn assumptions(&self) -> impl Iterator<Item = String> {
        self.assumptions.iter().map(|assumption| assumption.sentence(Notation::Text))
    }

    /// A fragment of a document that loads `amsmath`.
    pub fn latex(&self) -> String {
        let notation = Notation::Latex;
        let title = latex_text(&self.signature());
        let mut out = format!("\\paragraph{{{title}}} Degree {}.\n", self.degree());
        out += &latex_rows(&self.rows(notation));
        out.extend(self.assumptions.iter().map(|one| one.sentence(notation) + ".\n"));
        out.extend(distinct(self.explanations.iter().map(|recursion| {
            let rows = latex_rows(&recursion.rows(notation));
            format!("In the {}:\n{rows}", latex_text(&recursion.title()))
        })));
        out
    }

    fn signature(&self) -> String {
        self.parameters.iter().fold(self.name.clone(), |all, one| all + " " + one)
    }

    fn rows(&self, notation: Notation) -> [Row<'_>; 2] {
        [notation.row("cost", &self.cost), notation.row("size", &self.size)]
    }
}

/// The signature and degree, both bounds, what they assume, and any explanation.
impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: degree {}", self.signature(), self.degree())?;
        f.write_str(&text_rows(&self.rows(Notation::Text), "  "))?;
        self.assumptions().try_for_each(|sentence| writeln!(f, "  where {sentence}"))?;
        let blocks = self.explanations.iter().map(|recursion| {
            format!(
                "  {}\n{}",
                recursion.title(),
                text_rows(&recursion.rows(Notation::Text), "    ")
            )
        });
        distinct(blocks).try_for_each(|block| f.write_str(&block))
    }
}

/// A recursion that is called twice in the same way is explained once.
fn distinct(blocks: impl Iterator<Item = String>) -> impl Iterator<Item = String> {
    let mut seen = HashSet::new();
    blocks.filter(move |block| seen.insert(block.clone()))
}

fn text_rows(rows: &[Row], indent: &str) -> String {
    let width = rows.iter().map(|row| row.subject.chars().count()).max().unwrap_or(0);
    let line = |Row { subject, formula, remark }: &Row| {
        let remark = if remark.is_empty() { String::new() } else { format!("   ({remark})") };
        format!("{indent}{subject:width$} ≤ {formula}{remark}\n")
    };
    rows.iter().map(line).collect()
}

fn latex_rows(rows: &[Row]) -> String {
    let line = |Row { subject, formula, remark }: &Row| {
        let summands = formula.summands(Notation::Latex);
        let lines: Vec<_> =
            summands.chunks(SUMMANDS_PER_LINE).map(|some| some.join(" + ")).collect();
        let mut line = format!("  {subject} &\\le {}", lines.join(" \\\\\n    &\\quad + "));
        if !remark.is_empty() {
            line += &format!(" \\quad {}", Notation::Latex.words(&format!("({remark})")));
        }
        line
    };
    let lines: Vec<_> = rows.iter().map(line).collect();
    format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", lines.join(" \\\\\n"))
}
