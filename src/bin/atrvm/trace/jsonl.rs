//! `--format jsonl`: an object for each node, as it is charged.

use std::io::{self, Write};

use atr_vm::cek::{Charge, Part, StateView};
use serde_json::{Value, json};

use super::Gap;
use super::state::State;
use super::stream::Lines;
use super::terms::{Terms, Widths};
use crate::outline::with_position;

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

    fn write(&mut self, object: &Value) -> io::Result<()> {
        let mut line = serde_json::to_vec(object)?;
        line.push(b'\n');
        self.out.write_all(&line)
    }
}

impl Lines for JsonLines<'_> {
    fn state(&mut self, state: StateView<'_>) -> io::Result<()> {
        self.state = Some(State::new(&self.terms, state));
        Ok(())
    }

    fn node(&mut self, charge: Charge<'_>) -> io::Result<()> {
        let Charge { site, depth, rule, cost, total, .. } = charge;
        let object = json!({
            "rule": rule.name(),
            "cost": cost,
            "total": total,
            "depth": depth,
            "term": self.terms.node(charge.into()),
            "function": self.terms.function(site).name,
        });
        let mut object = with_position(object, self.terms.position(site));
        if site.part.is_clock_test() {
            object["clock_test"] = true.into();
        }
        if site.part == Part::CutOff {
            object["cut_off"] = true.into();
        }
        if let Some(state) = &self.state {
            object["machine"] = machine(state);
        }
        self.write(&object)
    }

    fn gap(&mut self, Gap { nodes, cost }: Gap, total: u64) -> io::Result<()> {
        self.write(&json!({"rule": null, "cost": cost, "total": total, "left_out": nodes}))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn machine(State { control, returns, environment, continuation }: &State) -> Value {
    let binding = |(name, value): &(String, String)| json!({"name": name, "value": value});
    json!({
        "control": control,
        "returns": returns,
        "environment": environment.shown.iter().map(binding).collect::<Value>(),
        "bindings_left_out": environment.left_out,
        "continuation": continuation.shown,
        "frames_left_out": continuation.left_out,
    })
}
