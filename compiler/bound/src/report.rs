//! Laying a bound out for a terminal or for a paper.

use std::fmt;

use super::atom::{Measure, Opaque};
use super::entry::Assumption;
use super::formula::Formula;
use super::notation::{Notation, latex_text};
use super::order::subscript;
use super::{Bound, Explanation, Figures, Order, Variables};

/// A line of LaTeX is broken between summands once it shows about this many characters.
const LATEX_WIDTH: usize = 56;

/// A brief table leaves out a formula that would not fit in two lines of a terminal.
const BRIEF_WIDTH: usize = 2 * 80 - "  steps ≤ ".len();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// A long formula is left out.
    Brief,
    Full,
}

/// `subject ≤ formula`, and why.
struct Row<'a> {
    subject: String,
    relation: &'static str,
    /// Each as it is written, and as wide as it is in text.
    summands: Vec<(String, usize)>,
    remark: &'a str,
}

impl Row<'_> {
    fn formula(&self) -> String {
        self.summands.iter().map(|it| it.0.as_str()).collect::<Vec<_>>().join(" + ")
    }

    fn is_brief(&self) -> bool {
        self.formula().chars().count() <= BRIEF_WIDTH
    }
}

impl Notation {
    fn row<'a>(self, subject: &str, formula: &Formula, remark: &'a str) -> Row<'a> {
        let widths = formula.summands(Notation::Text).into_iter().map(|it| it.chars().count());
        let summands = formula.summands(self).into_iter().zip(widths).collect();
        Row { subject: self.words(subject), relation: self.at_most(), summands, remark }
    }

    /// As in `O(n log n)`.
    pub fn order(self, order: &Order) -> String {
        self.inline(&format!("O({})", order.written(self)))
    }
}

impl Formula {
    /// Whether it fits in two lines.
    pub fn is_brief(&self) -> bool {
        Notation::Text.row("", self, "").is_brief()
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
            |n| notation.name(&format!("n{}", subscript(if self.arity == 1 { 0 } else { n })));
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
                let args: Vec<_> = (1..=self.arity).map(|n| format!("x{}", subscript(n))).collect();
                let call = notation.length_of_call(name, &args);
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
        let functions = self.assumptions.iter().map(|one| one.sentence(Notation::Text));
        self.legend().chain(functions)
    }

    /// Whether it uses a measure of an oracle or a function parameter.
    pub fn is_second_order(&self) -> bool {
        self.assumptions.iter().any(|assumption| assumption.measure.is_some())
    }

    /// The oracles and function parameters that its order takes to be linear.
    pub fn unknown_functions(&self) -> Vec<&str> {
        let functions = self.cost().measures().into_iter().map(|(function, _)| function);
        let mut names: Vec<_> = functions.map(|it| self.cost().names().function(it)).collect();
        names.dedup();
        names
    }

    /// A sentence for each list, which explains its variables.
    pub fn legend(&self) -> impl Iterator<Item = String> {
        self.variables.legend(Notation::Text)
    }
}

/// What stands under a definition's orders: its formulas, what they assume, and any explanation.
pub struct Table<'b> {
    pub variables: &'b Variables,
    /// The summands of a bound on steps, in the table's notation.
    pub steps: Option<Vec<String>>,
    pub bound: Option<&'b Bound>,
}

impl Table<'_> {
    /// Indented lines.
    pub fn text(&self, detail: Detail) -> String {
        let mut rows = self.rows(Notation::Text);
        if detail == Detail::Brief && !rows.iter().all(Row::is_brief) {
            rows = self.brief_rows();
        }
        let sentences = self.sentences(Notation::Text).map(|it| format!("  where {it}\n"));
        let explanations = self.explanations().map(Explanation::to_string);
        text_rows(&rows, "  ") + &sentences.chain(explanations).collect::<String>()
    }

    /// A fragment of a document that loads `amsmath`.
    pub fn latex(&self) -> String {
        let notation = Notation::Latex;
        let mut out = latex_rows(&self.rows(notation));
        out.extend(self.sentences(notation).map(|sentence| format!("Here {sentence}.\n")));
        out.extend(self.explanations().map(|recursion| {
            let rows = latex_rows(&recursion.rows(notation));
            format!("In the {}:\n{rows}", latex_text(&recursion.title()))
        }));
        out
    }

    fn explanations(&self) -> impl Iterator<Item = &Explanation> {
        self.bound.iter().flat_map(|bound| &bound.explanations)
    }

    fn sentences(&self, notation: Notation) -> impl Iterator<Item = String> {
        let functions = self.bound.iter().flat_map(|bound| &bound.assumptions);
        self.variables.legend(notation).chain(functions.map(move |one| one.sentence(notation)))
    }

    fn steps_row(&self, notation: Notation) -> Option<Row<'static>> {
        let summands = self.steps.as_ref()?.iter().map(|it| (it.clone(), it.chars().count()));
        let (subject, relation) = (notation.words("steps"), notation.at_most());
        Some(Row { subject, relation, summands: summands.collect(), remark: "" })
    }

    fn rows(&self, notation: Notation) -> Vec<Row<'static>> {
        let mut rows = Vec::from_iter(self.steps_row(notation));
        let Some(bound) = self.bound else { return rows };
        let ([cost, size], meanings) = Formula::abbreviated([bound.cost(), bound.size()]);
        rows.extend([notation.row("cost", &cost, ""), notation.row("size", &size, "")]);
        rows.extend(meanings.into_iter().map(|(name, formula)| Row {
            subject: notation.name(&name),
            relation: "=",
            ..notation.row("", &formula, "")
        }));
        rows
    }

    /// No abbreviations, and the number of its terms in the place of a long formula.
    fn brief_rows(&self) -> Vec<Row<'static>> {
        let steps = self.steps_row(Notation::Text).map(|row| (row.summands.len(), row));
        let formulas = self.bound.iter().flat_map(|it| [("cost", it.cost()), ("size", it.size())]);
        let rows = formulas.map(|(name, it)| (it.terms_count(), Notation::Text.row(name, it, "")));
        let brief = |(terms, row): (usize, Row<'static>)| match row.is_brief() {
            true => row,
            false => {
                let text = format!("… ({terms} terms, which `atrc bound --full` prints)");
                Row { summands: vec![(text, 0)], ..row }
            }
        };
        steps.into_iter().chain(rows).map(brief).collect()
    }
}

/// Its whole table.
impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = Table { variables: &self.variables, steps: None, bound: Some(self) };
        f.write_str(&table.text(Detail::Full))
    }
}

impl Figures {
    /// The values of the unknowns, as in `|w| = 12, |f|(12) = 3`.
    pub fn unknowns(&self) -> String {
        let measures = self.measures.iter().map(|(measure, value)| format!("{measure} = {value}"));
        self.equations(Notation::Text).chain(measures).collect::<Vec<_>>().join(", ")
    }

    /// A sentence to follow [`Table::latex`].
    pub fn latex(&self) -> String {
        let at: String = self.equations(Notation::Latex).map(|one| format!("${one}$, ")).collect();
        let lead = if at.is_empty() { "That is, " } else { "At " };
        let steps = self.steps.as_ref().map(|steps| format!("the steps are at most ${steps}$, "));
        let steps = steps.unwrap_or_default();
        format!(
            "{lead}{at}{steps}the cost is at most ${}$ and the size at most ${}$.",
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
        self.steps.iter().try_for_each(|steps| write!(f, "steps ≤ {steps}, "))?;
        write!(f, "cost ≤ {}, size ≤ {}", self.cost, self.size)
    }
}

fn text_rows(rows: &[Row], indent: &str) -> String {
    let width = rows.iter().map(|row| row.subject.chars().count()).max().unwrap_or(0);
    let line = |row @ Row { subject, relation, remark, .. }: &Row| {
        let formula = row.formula();
        let remark = if remark.is_empty() { String::new() } else { format!("   ({remark})") };
        format!("{indent}{subject:width$} {relation} {formula}{remark}\n")
    };
    rows.iter().map(line).collect()
}

fn latex_rows(rows: &[Row]) -> String {
    let lines: Vec<_> = rows.iter().map(latex_row).collect();
    format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", lines.join(" \\\\\n"))
}

fn latex_row(Row { subject, relation, summands, remark }: &Row) -> String {
    let summands = summands.iter().enumerate().map(|(index, (one, wide))| {
        if index == 0 { (one.clone(), *wide) } else { (format!("+ {one}"), wide + "+ ".len()) }
    });
    let remark = (!remark.is_empty()).then(|| format!("({remark})"));
    let remark = remark.map(|it| (format!(r"\quad {}", Notation::Latex.words(&it)), it.len() + 6));
    let (mut row, mut width) = (format!("  {subject} &{relation}"), 0);
    for (piece, wide) in summands.chain(remark) {
        if width > 0 && width + wide > LATEX_WIDTH {
            row += " \\\\\n    &\\quad";
            width = 0;
        }
        row += &format!(" {piece}");
        width += wide;
    }
    row
}
