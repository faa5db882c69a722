//! The types found for function arguments, kept while what they depend on stays the same.
//!
//! A call may check a function argument twice, at two shifts. Without this, arguments nested n deep
//! would be checked 2ⁿ times.

use std::collections::HashMap;

use atr_vm::Type;

use crate::term::{BinderId, ExprId};

struct Entry {
    expected: Type,
    found: Type,
    enclosing: Option<ExprId>,
}

#[derive(Default)]
pub(super) struct Memo {
    entries: HashMap<ExprId, Entry>,
    /// The arguments being checked, outermost first.
    open: Vec<ExprId>,
    /// For each binder, the innermost argument around each of its uses.
    readers: HashMap<usize, Vec<ExprId>>,
}

impl Memo {
    pub fn get(&self, argument: ExprId, expected: &Type) -> Option<Type> {
        let entry = self.entries.get(&argument).filter(|entry| entry.expected == *expected)?;
        Some(entry.found.clone())
    }

    pub fn open(&mut self, argument: ExprId) {
        self.entries.remove(&argument);
        self.open.push(argument);
    }

    pub fn close(&mut self, expected: Type, found: Type) {
        let argument = self.open.pop().expect("an argument is open");
        let enclosing = self.open.last().copied();
        self.entries.insert(argument, Entry { expected, found, enclosing });
    }

    pub fn note_use(&mut self, binder: BinderId) {
        if let Some(argument) = self.open.last() {
            self.readers.entry(binder.0).or_default().push(*argument);
        }
    }

    /// Forgets every argument that holds a use of `binder`, whose type has changed.
    pub fn invalidate(&mut self, binder: BinderId) {
        for reader in self.readers.remove(&binder.0).unwrap_or_default() {
            let mut stale = Some(reader);
            while let Some(entry) = stale.and_then(|argument| self.entries.remove(&argument)) {
                stale = entry.enclosing;
            }
        }
    }
}
