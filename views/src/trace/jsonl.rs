//! An object for each node, as it is charged.

use std::io::{self, Write};

use atr_vm::cek::{Part, StateView};

use super::Gap;
use super::state::State;
use super::stream::Lines;
use super::terms::{Dropped, Node, Terms, Widths};
use crate::{Json, Object, object};

pub const WIDTHS: Widths = Widths { term: 100, word: 64 };

pub struct JsonLines<'t> {
    terms: Terms<'t>,
    out: &'t mut dyn Write,
    /// The state from which the machine is making its transition.
    state: Option<State>,
}

impl<'t> JsonLines<'t> {
    pub fn new(terms: Terms<'t>, out: &'t mut dyn Write) -> Self {
        JsonLines { terms, out, state: None }
    }
}

impl Lines for JsonLines<'_> {
    fn state(&mut self, state: StateView<'_>) -> io::Result<()> {
        self.state = Some(State::new(&self.terms, state));
        Ok(())
    }

    fn node(&mut self, node: Node, depth: usize, total: u64) -> io::Result<()> {
        let Node { subterm, rule, cost, .. } = node;
        let mut object = object! {
            "rule": rule.name(),
            "cost": cost,
            "total": total,
            "depth": depth,
            "term": self.terms.node(node),
            "function": &self.terms.function(subterm).name,
        }
        .at(&self.terms.position(subterm).map(Into::into));
        if subterm.part.is_clock_test() {
            object.set("clock_test", true);
        }
        if subterm.part == Part::CutOff {
            object.set("cut_off", true);
        }
        if let Some(Dropped { length, bound }) = node.dropped {
            object.set("dropped", object! {"length": length, "bound": bound});
        }
        if let Some(state) = &self.state {
            object.set("machine", machine(state));
        }
        writeln!(self.out, "{object}")
    }

    fn gap(&mut self, Gap { nodes, cost }: Gap, total: u64) -> io::Result<()> {
        let object = object! {"rule": Json::Null, "cost": cost, "total": total, "left_out": nodes};
        writeln!(self.out, "{object}")
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn machine(State { control, returns, environment, continuation }: &State) -> Object {
    let binding = |(name, value): &(String, String)| object! {"name": name, "value": value};
    object! {
        "control": control,
        "returns": *returns,
        "environment": environment.shown.iter().map(binding).collect::<Json>(),
        "bindings_left_out": environment.left_out,
        "continuation": continuation.shown.iter().collect::<Json>(),
        "frames_left_out": continuation.left_out,
    }
}
