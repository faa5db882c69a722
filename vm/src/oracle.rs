//! The oracles of a run. An oracle is a function, so each answer is remembered.

use std::collections::HashMap;

use crate::{RunError, Word};

/// Gives the answer to a question, or says why it cannot.
pub type Answerer<'o> = Box<dyn FnMut(&[Word]) -> Result<Word, String> + Send + 'o>;

/// The same, but told the most bits that the run can take, so that it need not read more.
pub type BoundedAnswerer<'o> = Box<dyn FnMut(&[Word], usize) -> Result<Word, NoAnswer> + Send + 'o>;

/// Why a [`BoundedAnswerer`] gives no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoAnswer {
    /// The answer has more bits than the run can take.
    TooLong,
    Failed(String),
}

/// Oracles by name. They may serve several runs, which then get the same answers.
#[derive(Default)]
pub struct Oracles<'o> {
    bound: HashMap<String, Oracle<'o>>,
    bytes: usize,
}

struct Oracle<'o> {
    answerer: BoundedAnswerer<'o>,
    answers: HashMap<Vec<Word>, Word>,
    bytes: usize,
}

impl<'o> Oracles<'o> {
    pub fn bind(&mut self, name: impl Into<String>, mut answerer: Answerer<'o>) {
        let unbounded = move |question: &[Word], _| answerer(question).map_err(NoAnswer::Failed);
        self.bind_bounded(name, Box::new(unbounded));
    }

    pub fn bind_bounded(&mut self, name: impl Into<String>, answerer: BoundedAnswerer<'o>) {
        let oracle = Oracle { answerer, answers: HashMap::new(), bytes: 0 };
        self.bytes -= self.bound.insert(name.into(), oracle).map_or(0, |earlier| earlier.bytes);
    }

    pub fn is_bound(&self, name: &str) -> bool {
        self.bound.contains_key(name)
    }

    /// Each question that the oracle with this name has been asked, and its answer.
    pub fn answers(&self, name: &str) -> impl Iterator<Item = (&[Word], &Word)> {
        let answers = self.bound.get(name).into_iter().flat_map(|oracle| &oracle.answers);
        answers.map(|(question, answer)| (question.as_slice(), answer))
    }

    /// `None` for a new answer of more than `most_bits`.
    pub(crate) fn ask(
        &mut self,
        name: &str,
        question: Vec<Word>,
        most_bits: usize,
    ) -> Result<Option<Word>, RunError> {
        let failure = |question, cause| RunError::Oracle { name: name.to_owned(), question, cause };
        let Some(oracle) = self.bound.get_mut(name) else { return Err(failure(question, None)) };
        if let Some(answer) = oracle.answers.get(&question) {
            return Ok(Some(answer.clone()));
        }
        match (oracle.answerer)(&question, most_bits) {
            Ok(answer) if answer.len() <= most_bits => {
                // The table of answers is at times half empty.
                let bytes = |word: &Word| 3 * size_of::<Word>() + word.len() / 8;
                let bytes: usize = question.iter().chain([&answer]).map(bytes).sum();
                oracle.bytes += bytes;
                self.bytes += bytes;
                oracle.answers.insert(question, answer.clone());
                Ok(Some(answer))
            }
            Ok(_) | Err(NoAnswer::TooLong) => Ok(None),
            Err(NoAnswer::Failed(cause)) => Err(failure(question, Some(cause))),
        }
    }

    /// The memory that the remembered answers take.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}
