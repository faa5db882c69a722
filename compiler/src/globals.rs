//! The top-level names that a declaration can see.

use std::collections::HashMap;
use std::rc::Rc;

use atr_vm::{DefId, Type};

/// What a top-level name stands for.
#[derive(Debug)]
pub(crate) struct Global {
    /// Absent if the declaration has an error and gives no type. Its users then go unchecked.
    pub ty: Option<Type>,
    pub home: Home,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Home {
    Program(DefId),
    Library(DefId),
    /// No code was made, because of an error.
    Nowhere,
}

pub(crate) type Names = HashMap<Rc<str>, Rc<Global>>;

/// A file's names so far, over the library's.
#[derive(Clone, Copy)]
pub(crate) struct Globals<'g> {
    pub file: &'g Names,
    pub library: &'g Names,
}

impl<'g> Globals<'g> {
    pub fn get(self, name: &str) -> Option<&'g Global> {
        self.file.get(name).or_else(|| self.library.get(name)).map(Rc::as_ref)
    }

    pub fn names(self) -> impl Iterator<Item = &'g str> {
        self.file.keys().chain(self.library.keys()).map(Rc::as_ref)
    }
}

/// The candidate that `typed` is most likely a slip for, if any is near.
pub fn closest_name<'c>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<&'c str> {
    let typed = Some(typed).filter(|typed| typed.len() <= 64)?.to_lowercase();
    let tolerance = (typed.chars().count() + 1) / 3;
    let similar =
        candidates.into_iter().filter(|name| name.len().abs_diff(typed.len()) <= tolerance);
    let scored = similar.map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name));
    scored.filter(|(distance, _)| *distance <= tolerance).min().map(|(_, name)| name)
}
