//! The oracles of a run. An oracle is a function, so each answer is remembered.

use std::collections::HashMap;

use crate::{RunError, Word};

/// Gives the answer to a question, or says why it cannot.
pub type Answerer<'o> = Box<dyn FnMut(&[Word]) -> Result<Word, String> + Send + 'o>;

/// Oracles by name. They may serve several runs, which then get the same answers.
#[derive(Default)]
pub struct Oracles<'o> {
    bound: HashMap<String, Oracle<'o>>,
    bytes: usize,
}

struct Oracle<'o> {
    answerer: Answerer<'o>,
    answers: HashMap<Vec<Word>, Word>,
}

impl<'o> Oracles<'o> {
    pub fn bind(&mut self, name: impl Into<String>, answerer: Answerer<'o>) {
        self.bound.insert(name.into(), Oracle { answerer, answers: HashMap::new() });
    }

    pub fn is_bound(&self, name: &str) -> bool {
        self.bound.contains_key(name)
    }

    /// Each question that the oracle with this name has been asked, and its answer.
    pub fn answers(&self, name: &str) -> impl Iterator<Item = (&[Word], &Word)> {
        let answers = self.bound.get(name).into_iter().flat_map(|oracle| &oracle.answers);
        answers.map(|(question, answer)| (question.as_slice(), answer))
    }

    pub(crate) fn ask(&mut self, name: &str, question: Vec<Word>) -> Result<Word, RunError> {
        let failure = |question, cause| RunError::Oracle { name: name.to_owned(), question, cause };
        let Some(oracle) = self.bound.get_mut(name) else { return Err(failure(question, None)) };
        if let Some(answer) = oracle.answers.get(&question) {
            return Ok(answer.clone());
        }
        match (oracle.answerer)(&question) {
            Ok(answer) => {
                // The table of answers is at times half empty.
                let bytes = |word: &Word| 3 * size_of::<Word>() + word.len() / 8;
                self.bytes += question.iter().chain([&answer]).map(bytes).sum::<usize>();
                oracle.answers.insert(question, answer.clone());
                Ok(answer)
            }
            Err(cause) => Err(failure(question, Some(cause))),
        }
    }

    /// The memory that the remembered answers take.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}
