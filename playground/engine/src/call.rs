//! A call as the page's fields describe it.

use std::collections::BTreeMap;
use std::rc::Rc;

use atr::{Call, Definition, Shape};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Failure;
use crate::source::Source;

/// Bytes that a run may hold. A phone's browser ends a page that takes much more.
const MEMORY: usize = 256 << 20;

#[derive(Deserialize)]
pub struct Invocation {
    source: String,
    entry: String,
    arguments: Vec<String>,
    /// For each declared oracle, the function that answers in its place.
    oracles: BTreeMap<String, String>,
    fuel: String,
}

impl Invocation {
    pub fn source(&self) -> Rc<Source> {
        Source::of(&self.source)
    }

    pub fn of<'s>(&'s self, source: &'s Source) -> Result<Call<'s>, Failure> {
        let call = self.begin(source.program()?.definition(&self.entry)?, source)?;
        Ok(self.arguments.iter().fold(call, |call, text| call.argument(text)))
    }

    /// The call for a sweep, which keeps the functions and makes the words.
    pub fn with_inputs<'s>(&'s self, source: &'s Source) -> Result<Call<'s>, Failure> {
        let entry = source.program()?.definition(&self.entry)?;
        let arguments = entry.parameters().into_iter().zip(&self.arguments);
        Ok(arguments.fold(self.begin(entry, source)?, |call, (parameter, text)| {
            if parameter.arity == 0 { call.input() } else { call.argument(text) }
        }))
    }

    /// The call with its limits and its oracles.
    fn begin<'s>(&'s self, entry: Definition<'s>, source: &'s Source) -> Result<Call<'s>, Failure> {
        let fuel =
            self.fuel.parse().map_err(|_| format!("`{}` is no amount of fuel", self.fuel))?;
        let limited = move |call: Call<'s>| call.fuel(fuel).max_memory(MEMORY);
        let mut call = limited(entry.call());
        for (name, function) in &self.oracles {
            let function = source.program()?.definition(function)?;
            call = call.oracle(name, move |question| {
                let call = question.iter().cloned().fold(limited(function.call()), Call::word);
                Ok(call.run()?.value().clone())
            });
        }
        Ok(call)
    }

    /// The value is shown by `shape` if it has that one.
    pub fn run(&self, shape: Option<&str>) -> Result<Value, Failure> {
        let (source, shape) = (self.source(), shape.map(str::parse::<Shape>).transpose()?);
        let outcome = self.of(&source)?.run()?;
        let shown = shape.and_then(|shape| Some((shape.show(outcome.value())?, shape.to_string())));
        let (value, shape) = shown.unzip();
        let bound = self.of(&source)?.bound().ok().map(|figures| figures.cost());
        Ok(json!({
            "value": value.unwrap_or_else(|| outcome.literal()),
            "shape": shape,
            "cost": outcome.cost().to_string(),
            "bound": bound.filter(|bound| *bound < u128::MAX).map(|bound| bound.to_string()),
            "warnings": outcome.warnings().iter().map(ToString::to_string).collect::<Value>(),
        }))
    }
}
