//! [`Call`]: the arguments, oracles and limits of one run.

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

use atr_compiler::MlProgram;
use atr_host::{Failure, Given, Scope};
use atr_views::{CallBound, Measure, Operand, Parameter, Subject};
use atr_vm::limits::guard_stack;
use atr_vm::{Budget, Oracles};

use crate::error::OracleError;
use crate::{Error, ErrorKind, Figures, Metric, Outcome, Word};

/// A definition with its arguments, oracles and limits. [`Program::call`](crate::Program::call)
/// begins one.
///
/// Give an argument for each parameter, in order, with [`word`](Call::word),
/// [`function`](Call::function) and [`argument`](Call::argument).
#[must_use = "a call does nothing until it is run"]
pub struct Call<'a> {
    program: &'a atr_vm::Program,
    source: Option<&'a MlProgram>,
    entry: String,
    metric: Metric,
    counted: Option<String>,
    arguments: Vec<Given>,
    oracles: Vec<(String, Closure<'a>)>,
    budget: Budget<'static>,
}

type Closure<'a> = Box<dyn FnMut(&[Word]) -> Result<Word, OracleError> + Send + 'a>;

impl<'a> Call<'a> {
    pub(crate) fn new(
        program: &'a atr_vm::Program,
        source: Option<&'a MlProgram>,
        entry: &str,
    ) -> Self {
        let (metric, counted, arguments, oracles, budget) = Default::default();
        Call {
            program,
            source,
            entry: entry.to_owned(),
            metric,
            counted,
            arguments,
            oracles,
            budget,
        }
    }

    /// Gives the next parameter a word. Any word suits any label, but a `fun` needs one of its shape,
    /// and gets each `num` without leading zeros. An ML entry needs the code of a value, such as
    /// [`Outcome::value`] gives where no exception can be raised.
    pub fn word(mut self, word: Word) -> Self {
        self.arguments.push(Given::Word(word.0));
        self
    }

    /// Gives the next parameter a function: the [`oracle`](Call::oracle) with this name, else the
    /// program's definition, else the standard library's. Its type must fit.
    ///
    /// ```
    /// use atr::{Program, Word};
    ///
    /// let list = |numbers: [u128; 3]| Word::from_list(numbers.map(Word::from_number));
    /// let program = Program::compile("val descending = fn (x : N_e) (y : N_e) => leq y x")?;
    /// let outcome = program.call("sort_by").function("descending").word(list([5, 3, 8])).run()?;
    /// assert_eq!(*outcome.value(), list([8, 5, 3]));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn function(mut self, name: &str) -> Self {
        self.arguments.push(Given::Function(name.to_owned()));
        self
    }

    /// Gives the next parameter what `atrvm run` would make of this text: a literal such as `42`,
    /// `0b0110` or `[(1, true)]`, an ML constant, or for a function, a name. No file is read.
    pub fn argument(mut self, text: &str) -> Self {
        self.arguments.push(Given::Text(text.to_owned()));
        self
    }

    /// Leaves the next parameter to the inputs of [`sweep`](Call::sweep) or [`worst`](Call::worst).
    pub fn input(mut self) -> Self {
        self.arguments.push(Given::Input);
        self
    }

    /// Binds an oracle that the program declares, or one that [`function`](Call::function) names,
    /// in place of any earlier one with this name.
    ///
    /// `answer` gets one word for each of the oracle's parameters. It is asked each question once
    /// in a run, on the thread that runs. If it fails, the run ends with [`ErrorKind::Oracle`].
    ///
    /// ```
    /// use atr::{Program, Word};
    ///
    /// let program = Program::compile("oracle f : N_e -> N_d  val main = f (f 3)")?;
    /// let call = program.call("main").oracle("f", |question| {
    ///     let n = question[0].to_number().ok_or("the number is too large")?;
    ///     Ok(Word::from_number(n * n))
    /// });
    /// assert_eq!(call.run()?.value().to_number(), Some(81));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn oracle<F>(mut self, name: &str, answer: F) -> Self
    where
        F: FnMut(&[Word]) -> Result<Word, Box<dyn std::error::Error + Send + Sync>> + Send + 'a,
    {
        self.oracles.push((name.to_owned(), Box::new(answer)));
        self
    }

    /// Makes the run fail with [`ErrorKind::OutOfFuel`] exactly if it costs more than `fuel`.
    /// Without this, the cost may reach 2⁶³ − 1.
    ///
    /// ```
    /// use atr::{ErrorKind, Program};
    ///
    /// let program = Program::compile("val main = (fn x => c0 x) 0b11")?;
    /// assert_eq!(program.call("main").fuel(7).run()?.cost(), 7);
    /// assert_eq!(program.call("main").fuel(6).run().unwrap_err().kind(), ErrorKind::OutOfFuel);
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn fuel(mut self, fuel: u64) -> Self {
        self.budget.fuel = fuel;
        self
    }

    /// Makes the run fail with [`ErrorKind::OutOfMemory`] if its words, environments, pending calls
    /// and oracles' answers need more than `bytes`. The default is 1 GiB.
    ///
    /// Unlike its cost, the memory that a run needs may change between releases.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.budget.memory = bytes;
        self
    }

    /// Chooses what a [profile](Call::profile), a [sweep](Call::sweep) or a [search](Call::worst)
    /// measures. With [`Metric::Steps`] a run also has its [steps](Outcome::steps), and the call fails
    /// unless the program was compiled from Standard ML source. Fuel always limits the cost.
    ///
    /// ```
    /// use atr::{Language, Metric, Program};
    ///
    /// let source = "fun sum [] = 0 | sum (x :: xs) = x + sum xs";
    /// let program = Program::compile_as(source, Language::Sml)?;
    /// let outcome = program.call("sum").argument("[5, 3, 8]").metric(Metric::Steps).run()?;
    /// assert_eq!(outcome.steps(), Some(4));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn metric(self, metric: Metric) -> Self {
        Call { metric, counted: None, ..self }
    }

    /// Measures steps, and counts only the calls of the `fun` with this name.
    pub fn count(self, function: &str) -> Self {
        Call { metric: Metric::Steps, counted: Some(function.to_owned()), ..self }
    }

    /// Runs the call to its end, on this thread.
    pub fn run(self) -> Result<Outcome, Error> {
        let outcome = self.with_subject(false, |subject, oracles, budget| {
            Ok(Outcome::measured(&subject.call(&[]), subject.run(&[], oracles, budget)?))
        })?;
        outcome.exception().map_or(Ok(outcome), |exception| Err(Error::raised(exception)))
    }

    /// The most that the call can cost, without running it. This holds for all arguments of the
    /// same sizes and lengths. It fails if the cost depends on an oracle.
    ///
    /// ```
    /// let program = atr::Program::compile("val main = ins_sort")?;
    /// let call = program.call("main").argument("[5, 3, 8]");
    /// let most = call.bound()?.cost();
    /// assert!(u128::from(call.run()?.cost()) <= most);
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn bound(&self) -> Result<Figures, Error> {
        let (program, entry, operands) = self.resolve(false)?;
        let subject = Subject::new(self.entry.clone(), &program, entry, operands)?;
        let subject = subject.measuring(self.measure(), self.source)?;
        let bound = guard_stack(|| CallBound::of(&subject))??;
        let (_, mut figures) = bound.figures(None)?;
        figures.steps = bound.steps()?;
        Ok(Figures { figures, caveat: bound.complexity().caveat() })
    }

    fn measure(&self) -> Measure<'_> {
        match self.metric {
            Metric::Cost => Measure::Cost,
            Metric::Steps => Measure::Steps { counted: self.counted.as_deref() },
        }
    }

    /// What a sweep's caption says of the arguments.
    pub(crate) fn fixed_arguments(&self) -> String {
        atr_views::fixed_arguments(self.arguments.iter().map(|given| match given {
            Given::Text(text) | Given::Function(text) => Some(text.clone()),
            Given::Word(word) => Some(atr_views::Notation::Bits.show_or_bits(word)),
            Given::File { name, .. } => Some(format!("@{name}")),
            Given::Input => None,
        }))
    }

    /// Does `work` with the machine's form of the call.
    pub(crate) fn with_call<R>(
        self,
        work: impl FnOnce(&atr_vm::Call<'_>, &mut Oracles<'_>, Budget<'_>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.with_subject(false, |subject, oracles, budget| {
            work(&subject.call(&[]), oracles, budget)
        })
    }

    /// The same, where a call that `has_inputs` has gaps for them.
    pub(crate) fn with_subject<R>(
        self,
        has_inputs: bool,
        work: impl FnOnce(Subject<'_>, &mut Oracles<'_>, Budget<'_>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let (program, entry, operands) = self.resolve(has_inputs)?;
        let subject = Subject::new(self.entry.clone(), &program, entry, operands)?;
        let subject = subject.measuring(self.measure(), self.source)?;
        let oracle_error = OnceLock::new();
        let mut oracles = Oracles::default();
        for (name, closure) in self.oracles {
            oracles.bind(name, answerer(closure, &oracle_error));
        }
        let result = guard_stack(|| work(subject, &mut oracles, self.budget))?;
        drop(oracles);
        result.map_err(|error| error.caused_by(oracle_error.into_inner()))
    }

    /// The program with the library's functions that the call names, the entry, and its operands.
    fn resolve(
        &self,
        has_inputs: bool,
    ) -> Result<(Cow<'a, atr_vm::Program>, atr_vm::DefId, Vec<Operand>), Error> {
        let wrong_call = |failure: Failure| Error::from_failure(failure, ErrorKind::Call);
        let mut program = Cow::Borrowed(self.program);
        let id = atr_host::find_or_link(&mut program, &self.entry, true).map_err(wrong_call)?;
        let parameters = Parameter::all(&program, id);
        let oracles = self.oracles.iter().map(|(name, _)| name.as_str()).collect();
        let mut scope =
            Scope { program: &mut program, oracles, with_library: true, notes: &mut Vec::new() };
        let operand = |(index, given): (usize, &Given)| {
            scope.operand(index + 1, parameters.get(index).unwrap_or(&Parameter::WORD), given)
        };
        let operands = self.arguments.iter().enumerate().map(operand);
        let mut operands: Vec<_> = operands.collect::<Result<_, _>>().map_err(wrong_call)?;
        if has_inputs {
            operands.resize(operands.len().max(parameters.len()), Operand::Gap);
        }
        let message = match (has_inputs, operands.iter().any(|one| matches!(one, Operand::Gap))) {
            (false, true) => "only `sweep` and `worst` make an input".to_owned(),
            (true, false) => format!("`{}` has no parameter left for an input", self.entry),
            _ => return Ok((program, id, operands)),
        };
        Err(Error::new(ErrorKind::Call, message))
    }
}

/// The machine takes only an error's text, so the error itself is left in `failed`.
fn answerer<'a>(
    mut closure: Closure<'a>,
    failed: &'a OnceLock<OracleError>,
) -> atr_vm::Answerer<'a> {
    Box::new(move |question| {
        let question: Vec<Word> = question.iter().cloned().map(Word).collect();
        let answer = closure(&question).map(|answer| answer.0);
        answer.map_err(|error| format!("it failed: {}", failed.get_or_init(|| error)))
    })
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut call = f.debug_struct("Call");
        call.field("entry", &self.entry).field("arguments", &self.arguments).finish_non_exhaustive()
    }
}
