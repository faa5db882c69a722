//! A call as the page's fields describe it.

use std::collections::BTreeMap;
use std::rc::Rc;

use atr::{Call, Definition, Error, Exception, Figures, Metric, Parameter, Shape};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Failure;
use crate::source::{Language, Source};

/// Bytes that a run may hold. A phone's browser ends a page that takes much more.
const MEMORY: usize = 256 << 20;

#[derive(Deserialize, PartialEq)]
pub struct Invocation {
    source: String,
    language: Language,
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
        Source::of(&self.source, self.language)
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

    /// An uncaught exception is an outcome too, as its run has a cost.
    pub fn run(&self) -> Result<Value, Failure> {
        let (source, shape) =
            (self.source(), self.shape.as_deref().map(str::parse::<Shape>).transpose()?);
        let metric = if self.language == Language::Sml { Metric::Steps } else { Metric::Cost };
        let ran = self.of(&source)?.metric(metric).run();
        if let Some(exception) = ran.as_ref().err().and_then(Error::exception) {
            return Ok(raised(&source, exception));
        }
        let outcome = ran?;
        let shown = shape.and_then(|shape| Some((shape.show(outcome.value())?, shape.to_string())));
        let (value, shape) = shown.unzip();
        let figures = self.of(&source)?.metric(metric).bound().ok();
        let digits = |bound: u128| (bound < u128::MAX).then(|| bound.to_string());
        Ok(json!({
            "value": value.unwrap_or_else(|| outcome.literal()),
            "shape": shape,
            "cost": outcome.cost().to_string(),
            "bound": figures.as_ref().map(Figures::cost).and_then(digits),
            "steps": outcome.steps().map(|steps| steps.to_string()),
            "stepBound": figures.as_ref().and_then(Figures::steps).and_then(digits),
            "caveat": figures.as_ref().and_then(Figures::caveat),
            "warnings": outcome.warnings().iter().map(ToString::to_string).collect::<Value>(),
        }))
    }
}

fn raised(source: &Source, exception: &Exception) -> Value {
    let Exception { name, argument, location, cost, .. } = exception;
    json!({
        "exception": argument.as_ref().map_or(name.clone(), |argument| format!("{name} {argument}")),
        "place": location.to_string(),
        "offset": source.offset(location),
        "cost": cost.to_string(),
    })
}

/// What to say of an empty field.
fn missing(entry: Definition<'_>, index: usize, parameter: &Parameter) -> String {
    let Parameter { name, arity, shape, ml_type, ml_example, .. } = parameter;
    let name = name.as_ref().map_or(format!("argument {}", index + 1), |name| format!("`{name}`"));
    let advice = match (arity, shape, ml_type) {
        (.., Some(ty)) => {
            let example = ml_example.as_ref().map(|example| format!(", such as {example}"));
            format!("write a constant of type `{ty}`{}", example.unwrap_or_default())
        }
        (0, None, _) => "write a word, such as 0b1011, or eps for the empty one".to_owned(),
        (0, Some(shape), _) => format!("write a `{shape}`, such as {}", shape.example()),
        _ => format!("name a function that fits `{} : {}`", entry.name(), entry.ty()),
    };
    format!("{name} is empty: {advice}")
}
