//! Laying a bound out for a terminal or for a paper.

use std::fmt;

use super::atom::{Measure, Opaque, Var};
use super::entry::Assumption;
use super::formula::Formula;
use super::notation::{Notation, latex_text};
use super::{Bound, Explanation, Figures};

/// A line of LaTeX is broken between summands once it shows about this many characters.
const LATEX_WIDTH: usize = 56;

/// `subject ≤ formula`, and why.
struct Row<'a> {
    subject: String,
    relation: &'static str,
    formula: Formula,
    remark: &'a str,
}

impl Notation {
    fn row<'a>(self, subject: &str, formula: &Formula, remark: &'a str) -> Row<'a> {
        Row {
            subject: self.words(subject),
            relation: self.at_most(),
            formula: formula.clone(),
            remark,
        }
    }
}

impl Explanation {
    fn title(&self) -> String {
        let place = self.place.as_ref().map(|place| format!(" at {place}"));
        format!("recursion {}{}", self.name, place.unwrap_or_default())
    }

    fn rows(&self, notation: Notation) -> Vec<Row<'_>> {
        let mut rows = vec![notation.row("depth", &self.depth, &self.reason)];
        let arguments = self.arguments.iter();
        rows.extend(arguments.map(|(name, length)| Row {
            subject: notation.length(name),
            ..notation.row("", length, "")
        }));
        rows.push(notation.row("size", &self.size, ""));
        rows.push(notation.row("one step", &self.step, ""));
        if !self.shared.is_zero() {
            rows.push(notation.row("shared", &self.shared, "paid once, by all steps together"));
        }
        rows.push(notation.row("last step", &self.last_step, ""));
        rows.push(notation.row("cost", &self.cost, ""));
        rows
    }
}

/// Indented, to stand under its bound.
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  {}\n{}", self.title(), text_rows(&self.rows(Notation::Text), "    "))
    }
}

impl Assumption {
    fn sentence(&self, notation: Notation) -> String {
        let name = self.answer.names().function(self.function);
        let length =
            |n| notation.name(&if self.arity == 1 { "n".to_owned() } else { format!("n{n}") });
        let lengths: Vec<_> = (1..=self.arity).map(length).collect();
        let function = notation.inline(&notation.name(name));
        let Some(kind) = self.measure else {
            return format!("{function} is charged as an oracle, which costs 1 to pass");
        };
        let measure = notation.inline(&notation.measure(name, kind, &lengths));
        let on = format!("on at most {} bits", notation.inline(&lengths.join(", ")));
        match (kind, self.function) {
            (Measure::Length, Opaque::Oracle(_)) => {
                format!("{measure} is the length of {function}'s longest answer {on}")
            }
            (Measure::Length, Opaque::Parameter(_)) => format!(
                "{measure} is the length of {function}'s longest answer {on}, and {function} is charged as an oracle"
            ),
            (Measure::Cost, _) => format!("{measure} is the cost of {function}'s dearest run {on}"),
            (Measure::Gain, _) => {
                let args: Vec<_> = (1..=self.arity).map(|n| format!("x{n}")).collect();
                let call = notation.length(&format!("{name} {}", args.join(" ")));
                let answer = self.answer.summands(notation).join(" + ");
                let claim = notation.inline(&format!("{call} {} {answer}", notation.at_most()));
                format!(
                    "{claim} is assumed: every definition of {function}'s type has such a bound"
                )
            }
        }
    }
}

impl Bound {
    /// A sentence for each thing that the bound takes for granted: the size of each list, each
    /// function parameter, and each measure of an oracle that it uses.
    pub fn assumptions(&self) -> impl Iterator<Item = String> {
        self.sentences(Notation::Text)
    }

    /// Whether it uses a measure of an oracle or a function parameter.
    pub fn is_second_order(&self) -> bool {
        self.assumptions.iter().any(|assumption| assumption.measure.is_some())
    }

    /// A sentence for each list, which explains its variables.
    pub fn legend(&self) -> impl Iterator<Item = String> {
        self.lists(Notation::Text)
    }

    fn sentences(&self, notation: Notation) -> impl Iterator<Item = String> {
        let functions = self.assumptions.iter().map(move |one| one.sentence(notation));
        self.lists(notation).chain(functions)
    }

    fn lists(&self, notation: Notation) -> impl Iterator<Item = String> {
        self.words.iter().filter(|word| !word.counts().is_empty()).map(move |list| {
            let most: Vec<_> = list.variables.clone().map(|it| self.symbol(it, notation)).collect();
            let (bits, counts) = most.split_last().expect("a list has dimensions");
            let (name, counts) = (notation.name(&list.name), counts.join(" lists of at most "));
            format!(
                "{} has at most {counts} elements of at most {bits} bits",
                notation.inline(&name)
            )
        })
    }

    fn symbol(&self, variable: Var, notation: Notation) -> String {
        notation.inline(&notation.symbol(&self.cost().names().variable(variable)))
    }

    /// As in `3` or `3 in n`.
    fn written_degree(&self, notation: Notation) -> String {
        let counts: Vec<_> = self.counts().map(|count| self.symbol(count, notation)).collect();
        let preposition = if counts.is_empty() { "" } else { " in " };
        format!("{}{preposition}{}", self.degree(), counts.join(", "))
    }

    /// A fragment of a document that loads `amsmath`.
    pub fn latex(&self) -> String {
        let notation = Notation::Latex;
        let title = latex_text(&self.signature());
        let mut out = format!("\\paragraph{{{title}}} Degree {}.\n", self.written_degree(notation));
        out += &latex_rows(&self.rows(notation));
        out.extend(self.sentences(notation).map(|sentence| format!("Here {sentence}.\n")));
        out.extend(self.explanations.iter().map(|recursion| {
            let rows = latex_rows(&recursion.rows(notation));
            format!("In the {}:\n{rows}", latex_text(&recursion.title()))
        }));
        out
    }

    fn signature(&self) -> String {
        self.parameters.iter().fold(self.name.clone(), |all, one| all + " " + one)
    }

    fn rows(&self, notation: Notation) -> Vec<Row<'_>> {
        let ([cost, size], meanings) = Formula::abbreviated([self.cost(), self.size()]);
        let meanings = meanings.into_iter().map(|(name, formula)| Row {
            subject: notation.name(&name),
            relation: "=",
            formula,
            remark: "",
        });
        let bounds = [notation.row("cost", &cost, ""), notation.row("size", &size, "")];
        bounds.into_iter().chain(meanings).collect()
    }
}

/// The signature and degree, both bounds, what they assume, and any explanation.
impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: degree {}", self.signature(), self.written_degree(Notation::Text))?;
        f.write_str(&text_rows(&self.rows(Notation::Text), "  "))?;
        self.assumptions().try_for_each(|sentence| writeln!(f, "  where {sentence}"))?;
        self.explanations.iter().try_for_each(|recursion| recursion.fmt(f))
    }
}

impl Figures {
    /// The values of the unknowns, as in `|w| = 12, |f|(12) = 3`.
    pub fn unknowns(&self) -> String {
        let measures = self.measures.iter().map(|(measure, value)| format!("{measure} = {value}"));
        self.equations(Notation::Text).chain(measures).collect::<Vec<_>>().join(", ")
    }

    /// A sentence to follow [`Bound::latex`].
    pub fn latex(&self) -> String {
        let at: String = self.equations(Notation::Latex).map(|one| format!("${one}$, ")).collect();
        let lead = if at.is_empty() { "That is, " } else { "At " };
        format!(
            "{lead}{at}the cost is at most ${}$ and the size at most ${}$.",
            self.cost, self.size
        )
    }

    fn equations(&self, notation: Notation) -> impl Iterator<Item = String> {
        self.variables.iter().map(move |(it, value)| format!("{} = {value}", notation.symbol(it)))
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.variables.is_empty() {
            write!(f, "at {}: ", self.unknowns())?;
        }
        write!(f, "cost ≤ {}, size ≤ {}", self.cost, self.size)
    }
}

fn text_rows(rows: &[Row], indent: &str) -> String {
    let width = rows.iter().map(|row| row.subject.chars().count()).max().unwrap_or(0);
    let line = |Row { subject, relation, formula, remark }: &Row| {
        let remark = if remark.is_empty() { String::new() } else { format!("   ({remark})") };
        format!("{indent}{subject:width$} {relation} {formula}{remark}\n")
    };
    rows.iter().map(line).collect()
}

fn latex_rows(rows: &[Row]) -> String {
    let lines: Vec<_> = rows.iter().map(latex_row).collect();
    format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", lines.join(" \\\\\n"))
}

fn latex_row(Row { subject, relation, formula, remark }: &Row) -> String {
    // Each piece is as wide as it is in text.
    let pieces = |notation: Notation| {
        let summands = formula.summands(notation).into_iter().enumerate();
        let summands =
            summands.map(|(index, one)| if index == 0 { one } else { format!("+ {one}") });
        let remark = (!remark.is_empty()).then(|| notation.words(&format!("({remark})")));
        summands.chain(remark.map(|remark| format!(r"\quad {remark}")))
    };
    let (mut row, mut width) = (format!("  {subject} &{relation}"), 0);
    for (piece, text) in pieces(Notation::Latex).zip(pieces(Notation::Text)) {
        let wide = text.chars().count();
        if width > 0 && width + wide > LATEX_WIDTH {
            row += " \\\\\n    &\\quad";
            width = 0;
        }
        row += &format!(" {piece}");
        width += wide;
    }
    row
}
