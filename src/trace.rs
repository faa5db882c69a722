//! A run's derivation, and the machine's steps.

use std::io::Write;
use std::ops::Range;

use atr_views::trace::{self, Format, Innermost, State, TraceError};

use crate::{Call, Error, ErrorKind, Location, Outcome};

/// How [`Call::trace`] shows a derivation, and how much of it.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Trace(trace::Trace);

impl Trace {
    /// A line for each rule as it is charged, with the running total.
    pub fn text() -> Trace {
        Trace::new(Format::Text)
    }

    /// A JSON object for each rule as it is charged.
    pub fn json_lines() -> Trace {
        Trace::new(Format::JsonLines)
    }

    /// The derivation from its root down, with each node's value and subtotal.
    pub fn tree() -> Trace {
        Trace::new(Format::Tree)
    }

    /// The derivation as a LaTeX document.
    pub fn latex() -> Trace {
        Trace::new(Format::Latex)
    }

    /// Leaves out the nodes that are further than this from the root.
    pub fn depth(self, depth: usize) -> Trace {
        Trace(trace::Trace { depth: Some(depth), ..self.0 })
    }

    /// Leaves out all after this many nodes. A tree or a document has a million by default.
    pub fn limit(self, nodes: u64) -> Trace {
        Trace(trace::Trace { limit: Some(nodes), ..self.0 })
    }

    fn new(format: Format) -> Trace {
        Trace(trace::Trace { format, ..Default::default() })
    }
}

/// A state of the CEK machine, and the transition from it. Long terms and words are shortened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The term to evaluate, or the value to hand to the continuation.
    pub control: String,
    /// Whether the control is a value.
    pub returns: bool,
    /// The control's text, if it is a term of the source.
    pub span: Option<Range<Location>>,
    /// The innermost few variables in scope, each with its value.
    pub environment: Vec<(String, String)>,
    /// How many more are in scope.
    pub bindings_left_out: usize,
    /// The next few terms that await a value, each with a hole `□` for it.
    pub continuation: Vec<String>,
    /// How many more await one.
    pub frames_left_out: usize,
    /// The cost of the run before the transition.
    pub cost: u64,
    /// The name and the cost of each rule that the transition applies.
    pub rules: Vec<(&'static str, u64)>,
}

impl Call<'_> {
    /// Runs the call, and writes its derivation as `atrvm trace` does.
    ///
    /// ```
    /// let program = atr::Program::compile("val main = c0 0b11")?;
    /// let mut tree = Vec::new();
    /// program.call("main").trace(atr::Trace::tree().depth(3), &mut tree)?;
    /// assert!(String::from_utf8_lossy(&tree).contains(r#"c0 0b11 ⇓ "011""#));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn trace(self, trace: Trace, mut out: impl Write) -> Result<Outcome, Error> {
        self.with_call(|call, oracles, budget| {
            match trace.0.write(call, oracles, budget, &mut out) {
                Ok(outcome) => Ok(Outcome::new(call, outcome)),
                Err(TraceError::Run(error)) => Err(error.into()),
                Err(TraceError::Output(cause)) => {
                    Err(Error::new(ErrorKind::Save, format!("cannot write the trace: {cause}")))
                }
            }
        })
    }

    /// The machine's steps with these numbers, from 0. There are fewer if the run ends first.
    ///
    /// Each call runs from the start to the last step that is wanted, so ask for many at a time.
    ///
    /// ```
    /// let program = atr::Program::compile("val main = c0 0b11")?;
    /// let steps = program.call("main").steps(0..100)?;
    /// assert_eq!(steps[2].continuation, ["c0 □"]);
    /// assert_eq!(steps.last().map(|last| (last.returns, last.cost)), Some((true, 2)));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn steps(self, numbers: Range<u64>) -> Result<Vec<Step>, Error> {
        let steps = self
            .with_call(|call, oracles, budget| Ok(trace::steps(call, oracles, budget, numbers)?))?;
        Ok(steps.into_iter().map(Step::new).collect())
    }

    /// Runs the call, and counts its [steps](Call::steps).
    pub fn step_count(self) -> Result<u64, Error> {
        self.with_call(|call, oracles, budget| Ok(trace::step_count(call, oracles, budget)?))
    }
}

impl Step {
    fn new(trace::Step { state, span, cost, rules }: trace::Step) -> Step {
        let State { control, returns, environment, continuation } = state;
        let Innermost { shown: environment, left_out: bindings_left_out } = environment;
        let Innermost { shown: continuation, left_out: frames_left_out } = continuation;
        Step {
            control,
            returns,
            span: span.map(|span| Location::new(span.start)..Location::new(span.end)),
            environment,
            bindings_left_out,
            continuation,
            frames_left_out,
            cost,
            rules: rules.into_iter().map(|(rule, cost)| (rule.name(), cost)).collect(),
        }
    }
}
