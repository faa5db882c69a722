//! A call as the page's fields describe it.

use std::collections::BTreeMap;
use std::rc::Rc;

use atr::{Call, Definition, Parameter, Shape};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Failure;
use crate::source::Source;

/// Bytes that a run may hold. A phone's browser ends a page that takes much more.
const MEMORY: usize = 256 << 20;

#[derive(Deserialize, PartialEq)]
pub struct Invocation {
    source: String,
    entry: String,
    arguments: Vec<String>,
    /// For each declared oracle, the function that answers in its place.
    oracles: BTreeMap<String, String>,
    fuel: String,
    /// The value is shown by this shape, if it has it.
    shape: Option<String>,
}

impl Invocation {
    pub fn source(&self) -> Rc<Source> {
        Source::of(&self.source)
    }

    /// Whether an argument is written as a list or a tuple.
    pub fn has_list(&self) -> bool {
        self.arguments.iter().any(|text| text.contains(['[', '(']))
    }

    pub fn of<'s>(&'s self, source: &'s Source) -> Result<Call<'s>, Failure> {
        self.call(source, false)
    }

    /// The call for a sweep, which keeps the functions and makes the words.
    pub fn with_inputs<'s>(&'s self, source: &'s Source) -> Result<Call<'s>, Failure> {
        self.call(source, true)
    }

    fn call<'s>(&'s self, source: &'s Source, has_inputs: bool) -> Result<Call<'s>, Failure> {
        let entry = source.program()?.definition(&self.entry)?;
        let mut call = self.begin(entry, source)?;
        for (index, (parameter, text)) in entry.parameters().iter().zip(&self.arguments).enumerate()
        {
            call = match parameter.arity {
                0 if has_inputs => call.input(),
                _ if text.is_empty() => return Err(missing(entry, index, parameter).into()),
                _ => call.argument(text),
            };
        }
        Ok(call)
    }

    /// The call with its limits and its oracles.
    fn begin<'s>(&'s self, entry: Definition<'s>, source: &'s Source) -> Result<Call<'s>, Failure> {
        let fuel =
            self.fuel.parse().map_err(|_| format!("`{}` is no amount of fuel", self.fuel))?;
        let limited = move |call: Call<'s>| call.fuel(fuel).max_memory(MEMORY);
        let mut call = limited(entry.call());
        for (name, function) in &self.oracles {
            if function.is_empty() {
                return Err(format!("`{name}` is empty: name a function to answer for it").into());
            }
            let function = source.program()?.definition(function)?;
            call = call.oracle(name, move |question| {
                let call = question.iter().cloned().fold(limited(function.call()), Call::word);
                Ok(call.run()?.value().clone())
            });
        }
        Ok(call)
    }

    pub fn run(&self) -> Result<Value, Failure> {
        let (source, shape) =
            (self.source(), self.shape.as_deref().map(str::parse::<Shape>).transpose()?);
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

/// What to say of an empty field.
fn missing(entry: Definition<'_>, index: usize, parameter: &Parameter) -> String {
    let Parameter { name, arity, shape, .. } = parameter;
    let name = name.as_ref().map_or(format!("argument {}", index + 1), |name| format!("`{name}`"));
    let advice = match (arity, shape) {
        (0, None) => "write a word, such as 0b1011, or eps for the empty one".to_owned(),
        (0, Some(shape)) => format!("write a `{shape}`, such as {}", shape.example()),
        _ => format!("name a function that fits `{} : {}`", entry.name(), entry.ty()),
    };
    format!("{name} is empty: {advice}")
}
