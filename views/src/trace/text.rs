//! A table with a row for each rule, as it is charged.

use std::io::{self, Write};

use atr_vm::cek::StateView;

use super::state::{Innermost, State};
use super::stream::Lines;
use super::terms::{Node, Terms, Widths};
use super::{Gap, remark_on};

pub const WIDTHS: Widths = Widths { term: 44, word: 40 };

pub struct Text<'t> {
    terms: Terms<'t>,
    out: &'t mut dyn Write,
}

impl<'t> Text<'t> {
    pub fn start(terms: Terms<'t>, out: &'t mut dyn Write) -> io::Result<Self> {
        writeln!(out, "  cost    total  depth  rule    {:1$}  where", "term", WIDTHS.term)?;
        Ok(Text { terms, out })
    }
}

impl Lines for Text<'_> {
    fn state(&mut self, state: StateView<'_>) -> io::Result<()> {
        let State { control, returns, environment, continuation } = State::new(&self.terms, state);
        writeln!(self.out, "\nC  {}{control}", if returns { "return " } else { "" })?;
        let binding = |(name, value): &(String, String)| format!("{name} = {value}");
        writeln!(self.out, "E  {}", listed(&environment, binding, ", ", "∅"))?;
        writeln!(self.out, "K  {}", listed(&continuation, String::clone, "  ▷  ", "halt"))
    }

    fn node(&mut self, node: Node, depth: usize, total: u64) -> io::Result<()> {
        let Node { subterm, rule, cost, .. } = node;
        let (rule, term) = (rule.name(), self.terms.node(node));
        write!(self.out, "{cost:>6} {total:>8} {depth:>6}  {rule:6}  {term:0$}  ", WIDTHS.term)?;
        write!(self.out, "{}", self.terms.function(subterm).name)?;
        if let Some(position) = self.terms.position(subterm) {
            write!(self.out, " {position}")?;
        }
        writeln!(self.out, "{}", remark_on(node))
    }

    fn gap(&mut self, gap: Gap, total: u64) -> io::Result<()> {
        writeln!(self.out, "{:>6} {total:>8} {:6}  {:6}  {gap}", gap.cost, "", "…")
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn listed<T>(items: &Innermost<T>, show: fn(&T) -> String, between: &str, empty: &str) -> String {
    let more = (items.left_out > 0).then(|| format!("… {} more", items.left_out));
    let all: Vec<_> = items.shown.iter().map(show).chain(more).collect();
    if all.is_empty() { empty.to_owned() } else { all.join(between) }
}
