//! Calling an ML entry: the words that it takes, and what the word that it gives means.

use std::fmt;
use std::iter::repeat_n;
use std::sync::Arc;

use super::bits::{IllFormed, Reader, integer};
use super::{Codec, Entry, Exceptions, Layout, Location, Node, Value};
use crate::{CallError, DefId, Program, Word, limits};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    pub entry: Arc<Entry>,
    /// One for each curried argument.
    pub params: Vec<Arc<Codec>>,
    pub result: Codec,
    exceptions: Arc<Exceptions>,
}

/// How a run of an entry ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Value(Value),
    Raised(Raised),
}

/// An exception that nothing handled. It displays as in `uncaught exception Fail "no"`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Raised {
    pub name: String,
    /// As ML writes it, if it has one that can be shown.
    pub argument: Option<String>,
    pub place: Location,
}

impl Raised {
    /// The constructor with its argument.
    pub fn literal(&self) -> String {
        self.argument.iter().fold(self.name.clone(), |name, argument| format!("{name} {argument}"))
    }
}

impl fmt::Display for Raised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "uncaught exception {}", self.literal())
    }
}

impl Interface {
    /// `None` unless the definition is an ML entry.
    pub fn of(program: &Program, id: DefId) -> Option<Interface> {
        let entry = program.definition(id).ml.clone()?;
        let codec = |ty| Codec::new(ty, &entry.signature.datatypes);
        Some(Interface {
            params: entry.signature.params.iter().map(|ty| Arc::new(codec(ty))).collect(),
            result: codec(&entry.signature.result),
            exceptions: program.exceptions().cloned().unwrap_or_default(),
            entry,
        })
    }

    /// The words for the core definition, given a value for each parameter.
    pub fn words(&self, arguments: &[Value]) -> Result<Vec<Word>, CallError> {
        let given = || self.params.iter().zip(arguments);
        let parts: Vec<_> = given().flat_map(|(codec, value)| codec.split(value)).collect();
        let over = |what| CallError::OverLimit { entry: self.entry.name.clone(), what };
        let mut words: Vec<_> = given().flat_map(|(codec, it)| codec.encode_parts(it)).collect();
        if words.iter().any(|word| word.len() > limits::WORD_BITS) {
            return Err(over("the code of an argument"));
        }
        for &part in &self.entry.tallied {
            let magnitudes = parts[part].iter().filter_map(|node| match node {
                Node::Number(_, number) => Some(number.magnitude()),
                Node::Constructor(..) => None,
            });
            let length = magnitudes.max().map_or(Some(0), |most| usize::try_from(most).ok());
            let length = length.filter(|&length| length <= limits::WORD_BITS);
            let length = length.ok_or_else(|| over("a number that it needs in unary"))?;
            words.push(repeat_n(false, length).collect());
        }
        Ok(words)
    }

    /// Whether the entry needs a number in this parameter in unary.
    pub fn is_tallied(&self, param: usize) -> bool {
        let start = self.params[..param].iter().map(|codec| codec.parts().len()).sum();
        let parts = start..start + self.params[param].parts().len();
        self.entry.tallied.iter().any(|part| parts.contains(part))
    }

    pub fn answer(&self, word: &Word) -> Result<Answer, IllFormed> {
        let mut reader = Reader { word, at: 0 };
        if !self.entry.can_raise || reader.takes(&[false]) {
            return reader.rest_as_value(&self.result).map(Answer::Value);
        }
        reader.demand(&[true])?;
        let Exceptions { constructors, datatypes, places } = &*self.exceptions;
        let number = integer(&reader.atom()?).and_then(|number| usize::try_from(number).ok());
        let place = number.and_then(|number| places.get(number)).ok_or(reader.fault())?.clone();
        let forms: Vec<_> = constructors.iter().map(|it| it.fields.clone()).collect();
        let exception = &constructors[reader.constructor(&Layout::new(&forms))?];
        let show = |codec: Codec| Ok(codec.show_as(&reader.rest_as_fields(&codec)?, true));
        let argument = exception.argument.as_ref().map(|ty| Codec::new(ty, datatypes)).map(show);
        let (name, argument) = (exception.name.clone(), argument.transpose()?);
        Ok(Answer::Raised(Raised { name, argument, place }))
    }

    /// The exception that a run's value stands for, if it stands for one.
    pub fn raised(&self, word: &Word) -> Option<Raised> {
        let is_raised = self.entry.can_raise && word.bits().next() == Some(true);
        match is_raised.then(|| self.answer(word))? {
            Ok(Answer::Raised(raised)) => Some(raised),
            _ => None,
        }
    }

    /// A run's value as ML writes it: a constant, or `raise` and an exception.
    pub fn show(&self, word: &Word) -> Result<String, IllFormed> {
        Ok(match self.answer(word)? {
            Answer::Value(value) => self.result.show(&value),
            Answer::Raised(raised) => format!("raise {}", raised.literal()),
        })
    }
}
