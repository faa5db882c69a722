//! [`Call`]: the arguments, oracles and limits of one run.

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

use atr_host::Failure;
use atr_vm::{Argument, Budget, Oracles};

use crate::error::OracleError;
use crate::{Error, ErrorKind, Word};

/// A definition with its arguments, oracles and limits. [`Program::call`](crate::Program::call)
/// begins one.
///
/// Give an argument for each parameter, in order, with [`word`](Call::word) and
/// [`function`](Call::function).
#[must_use = "a call does nothing until it is run"]
pub struct Call<'a> {
    program: &'a atr_vm::Program,
    entry: String,
    operands: Vec<Operand>,
    oracles: Vec<(String, Closure<'a>)>,
    budget: Budget<'static>,
}

#[derive(Debug)]
enum Operand {
    Word(Word),
    Function(String),
}

type Closure<'a> = Box<dyn FnMut(&[Word]) -> Result<Word, OracleError> + Send + 'a>;

impl<'a> Call<'a> {
    pub(crate) fn new(program: &'a atr_vm::Program, entry: &str) -> Self {
        let (operands, oracles, budget) = Default::default();
        Call { program, entry: entry.to_owned(), operands, oracles, budget }
    }

    /// Gives the next parameter a word. Any word suits any label.
    pub fn word(mut self, word: Word) -> Self {
        self.operands.push(Operand::Word(word));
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
        self.operands.push(Operand::Function(name.to_owned()));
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

    /// Runs the call to its end, on this thread.
    pub fn run(self) -> Result<Outcome, Error> {
        let oracle_error = OnceLock::new();
        let mut oracles = Oracles::default();
        for (name, closure) in self.oracles {
            oracles.bind(name, answerer(closure, &oracle_error));
        }

        let wrong_call = |failure: Failure| Error::from_failure(failure, ErrorKind::Call);
        let mut program = Cow::Borrowed(self.program);
        let entry = atr_host::find_or_link(&mut program, &self.entry, true).map_err(wrong_call)?;
        let arguments = self.operands.into_iter().map(|operand| match operand {
            Operand::Word(word) => Ok(Argument::Word(word.0)),
            Operand::Function(name) => {
                atr_host::function_argument(&mut program, &name, oracles.is_bound(&name), true)
            }
        });
        let arguments = arguments.collect::<Result<_, _>>().map_err(wrong_call)?;
        let call = atr_vm::Call::new(&program, entry, arguments)
            .map_err(|cause| Error::new(ErrorKind::Call, cause))?;

        let outcome = call.run(&mut oracles, self.budget);
        drop(oracles);
        let outcome = outcome.map_err(|cause| Error::from_run(cause, oracle_error.into_inner()))?;
        let cut_offs = outcome.cut_offs.values().sum();
        Ok(Outcome { value: Word(outcome.value), cost: outcome.cost, cut_offs })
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
        call.field("entry", &self.entry).field("arguments", &self.operands).finish_non_exhaustive()
    }
}

/// What a run gave, and what it cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    value: Word,
    cost: u64,
    cut_offs: u64,
}

impl Outcome {
    /// The value.
    pub fn value(&self) -> &Word {
        &self.value
    }

    /// The sum of the costs of the rules that were applied. It is the same on every machine.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// How many calls returned ε because a recursion's clock ran out. Any is usually a mistake in
    /// the program, and `atrvm run` says where.
    pub fn cut_offs(&self) -> u64 {
        self.cut_offs
    }
}
