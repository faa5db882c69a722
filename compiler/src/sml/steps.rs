//! The steps of an ML entry: counted by the IR's evaluator, and bounded by the prover.

use std::collections::BTreeSet;

use atr_diagnostic::closest_name;
use atr_ml::ir::{self, Evaluator, Limits, Stop};
use atr_ml::sizes::Prover;
use atr_ml::sizes::steps::Steps;
use atr_ml::source::Span;
use atr_vm::coding::{Codec, Location, Node};
use atr_vm::{DefId, Program, RunError};

use super::MlProgram;

/// Counts all of an entry's steps, or the calls of one function.
#[derive(Clone, Debug)]
pub struct StepCounter<'p> {
    source: &'p MlProgram,
    entry: &'p ir::Entry,
    /// The name that was asked for, and the declarations that it means.
    counted: Option<(String, BTreeSet<Span>)>,
}

/// A function as it runs under one chain of callers. A recursion is one such context.
#[derive(Clone, Debug)]
pub struct StepContext<'p> {
    pub name: &'p str,
    /// Of its declaration, which all copies of a function share.
    pub location: Location,
    pub is_in_basis: bool,
    /// An earlier context, except at the entry.
    pub caller: Option<usize>,
    pub steps: u64,
}

/// Why steps cannot be counted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoSteps {
    #[error("only Standard ML has steps, and `{0}` is not from an .sml file; it has a cost")]
    NotMl(String),
    #[error("bytecode has no steps; to count those of `{0}`, give its .sml file")]
    Bytecode(String),
    #[error("the program calls no `fun` named `{name}`{hint}")]
    Unknown { name: String, hint: String },
}

impl<'p> StepCounter<'p> {
    /// `source` is the ML that `program` was compiled from, if that is at hand.
    pub fn new(
        program: &Program,
        source: Option<&'p MlProgram>,
        id: DefId,
        counted: Option<&str>,
    ) -> Result<Self, NoSteps> {
        let name = program.definition(id).title();
        let entry = source.and_then(|it| it.ir.entries.iter().rfind(|entry| entry.name == name));
        match (&program.definition(id).ml, source.zip(entry)) {
            (None, _) => Err(NoSteps::NotMl(name.to_owned())),
            (_, None) => Err(NoSteps::Bytecode(name.to_owned())),
            (_, Some((source, entry))) => {
                let named = |name: &str| Ok((name.to_owned(), declarations(source, name)?));
                Ok(StepCounter { source, entry, counted: counted.map(named).transpose()? })
            }
        }
    }

    /// "steps", or "calls of merge".
    pub fn title(&self) -> String {
        self.counted.as_ref().map_or("steps".to_owned(), |(name, _)| format!("calls of {name}"))
    }

    fn counts(&self, function: &ir::Function) -> bool {
        self.counted.as_ref().is_none_or(|(name, spans)| {
            function.name == unqualified(name) && spans.contains(&function.span)
        })
    }

    /// The steps of a run on these arguments. It must be known to end: the evaluator has no clocks.
    pub fn count<'a>(
        &self,
        arguments: impl IntoIterator<Item = (&'a Codec, &'a [Node])>,
        memory: usize,
    ) -> Result<u64, RunError> {
        Ok(self.steps_of(&self.run(arguments, Limits { memory, ..Limits::default() })?))
    }

    /// The steps of a run that need not end, unless it executes more than `statements`, and how many
    /// it did execute.
    pub fn count_within<'a>(
        &self,
        arguments: impl IntoIterator<Item = (&'a Codec, &'a [Node])>,
        statements: u64,
    ) -> Result<(u64, u64), RunError> {
        let run = self.run(arguments, Limits { fuel: statements, ..Limits::default() })?;
        Ok((self.steps_of(&run), run.fuel_spent))
    }

    fn steps_of(&self, run: &ir::Run) -> u64 {
        run.steps_of(|function| self.counts(&self.source.ir.functions[function]))
    }

    /// As [`count`](Self::count), by context. The entry's is the first.
    pub fn contexts<'a>(
        &self,
        arguments: impl IntoIterator<Item = (&'a Codec, &'a [Node])>,
        memory: usize,
    ) -> Result<Vec<StepContext<'p>>, RunError> {
        let context = |ir::Context { function, caller, steps }| {
            let function = &self.source.ir.functions[function];
            StepContext {
                name: &function.name,
                location: self.source.files.location(function.span),
                is_in_basis: function.span.is_in_basis(),
                caller,
                steps: if self.counts(function) { steps } else { 0 },
            }
        };
        Ok(self
            .run(arguments, Limits { memory, ..Limits::default() })?
            .contexts
            .into_iter()
            .map(context)
            .collect())
    }

    fn run<'a>(
        &self,
        arguments: impl IntoIterator<Item = (&'a Codec, &'a [Node])>,
        limits: Limits,
    ) -> Result<ir::Run, RunError> {
        let args = arguments.into_iter().flat_map(|(codec, value)| parts(codec, value)).collect();
        let run = Evaluator::new(&self.source.ir).run(self.entry.function, args, limits);
        match run.outcome {
            Ok(_) | Err(Stop::Uncaught { .. }) => Ok(run),
            Err(Stop::OutOfMemory) => Err(RunError::OutOfMemory(limits.memory)),
            Err(Stop::OutOfFuel) => Err(RunError::OutOfFuel(limits.fuel)),
        }
    }

    pub(crate) fn prover(&self) -> Prover<'p> {
        Prover::new(&self.source.ir, &self.source.groups)
    }

    /// The error says why there is no bound.
    pub(crate) fn prove(&self, prover: &mut Prover<'p>) -> Result<Steps, String> {
        let steps = prover.steps(self.entry, &|function| self.counts(function));
        steps.map_err(|fault| fault.message)?.map_err(|it| format!("it is not proved {}", it.fact))
    }
}

fn unqualified(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// `Queue.push` is that one `fun`. A plain name is each of the user's that has it, or else each of
/// the Basis.
fn declarations(source: &MlProgram, name: &str) -> Result<BTreeSet<Span>, NoSteps> {
    let funs = || source.ir.functions.values().filter(|function| function.is_step);
    let named = funs().filter(|function| function.name == unqualified(name)).map(|it| it.span);
    let (basis, own): (BTreeSet<_>, BTreeSet<_>) = named.partition(|span| span.is_in_basis());
    let found = if name == unqualified(name) {
        if own.is_empty() { basis } else { own }
    } else {
        let name = source.value(Some(name)).map(|value| value.span);
        let declares = |span: &Span| {
            name.is_some_and(|it| it.file == span.file && span.range().contains(&it.range().start))
        };
        own.into_iter().filter(declares).collect()
    };
    if !found.is_empty() {
        return Ok(found);
    }
    let near = closest_name(unqualified(name), funs().map(|function| function.name.as_str()));
    let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
    Err(NoSteps::Unknown { name: name.to_owned(), hint })
}

/// The IR's value for each part of an argument.
fn parts(codec: &Codec, value: &[Node]) -> Vec<ir::Value> {
    // From the end, so a constructor finds its fields on top, the first uppermost.
    let mut stack = Vec::new();
    for node in value.iter().rev() {
        let built = match node {
            Node::Number(_, number) => ir::Value::number(number.clone()),
            Node::Constructor(_, index) => {
                let fields = stack.drain(stack.len() - codec.fields(node).len()..);
                ir::Value::construct(*index, fields.rev().collect())
            }
        };
        stack.push(built);
    }
    stack.reverse();
    stack
}
