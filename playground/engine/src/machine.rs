//! The CEK machine, a step at a time.

use std::ops::Range;

use atr::Step;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Failure;
use crate::call::Invocation;

/// Steps that a search looks at in one run of the machine: few at first, and then twice as many.
const FIRST_STRETCH: u64 = 64;
const LONGEST_STRETCH: u64 = 1 << 15;

/// Where to look for a step whose control is a term of the editor's text, and not of the library.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Seek {
    Forward,
    Backward,
}

/// The step with this number, or the last if the run is shorter. With `seek`, the nearest from there
/// on that is in the editor's text, or else the one at that end of the run.
pub fn step(call: &Invocation, number: u64, seek: Option<Seek>) -> Result<Value, Failure> {
    let source = call.source();
    let steps = |numbers: Range<u64>| -> Result<Vec<(u64, Step)>, Failure> {
        Ok(numbers.clone().zip(call.of(&source)?.steps(numbers)?).collect())
    };
    let span = |step: &Step| source.span(step.span.as_ref()?);
    let is_own = |(_, step): &(u64, Step)| span(step).is_some();
    let (mut edge, mut stretch) = (number, FIRST_STRETCH);
    let found = loop {
        match seek {
            None => break steps(number..number + 1)?.pop(),
            Some(Seek::Forward) => {
                let ahead = steps(edge..edge + stretch)?;
                if ahead.is_empty() || ahead.iter().any(is_own) {
                    break ahead.into_iter().find(is_own);
                }
                edge += stretch;
            }
            Some(Seek::Backward) => {
                let behind = steps(edge.saturating_sub(stretch)..edge + 1)?;
                if edge <= stretch || behind.iter().any(is_own) {
                    break behind.into_iter().rfind(|step| step.0 == 0 || is_own(step));
                }
                edge -= stretch;
            }
        }
        stretch = LONGEST_STRETCH.min(2 * stretch);
    };
    let (number, step) = match found {
        Some(found) => found,
        None => {
            let count = call.of(&source)?.step_count()?;
            steps(count.saturating_sub(1)..count)?.pop().ok_or("the run has no step")?
        }
    };
    let rule = |(name, cost): &(&str, u64)| json!({"name": name, "cost": cost.to_string()});
    let is_last = step.returns && step.continuation.is_empty();
    Ok(json!({
        "number": number,
        "outcome": is_last.then(|| call.run()).transpose()?,
        "control": step.control,
        "returns": step.returns,
        "span": span(&step),
        "place": step.span.as_ref().map(|span| span.start.to_string()),
        "environment": step.environment,
        "bindingsLeftOut": step.bindings_left_out,
        "continuation": step.continuation,
        "framesLeftOut": step.frames_left_out,
        "cost": step.cost.to_string(),
        "rules": step.rules.iter().map(rule).collect::<Value>(),
    }))
}
