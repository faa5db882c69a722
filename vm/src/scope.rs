//! Environments: immutable lists in an arena, indexed from the innermost binding.
//!
//! Each link also points further back, by the skew-binary rule (Myers, 1983), so that binding is
//! O(1) and lookup O(log n).

use bumpalo::Bump;

pub struct Scope<'a, T>(Option<&'a Link<'a, T>>);

struct Link<'a, T> {
    binding: T,
    outer: Scope<'a, T>,
    skip: Scope<'a, T>,
    len: u32,
}

impl<T> Clone for Scope<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Scope<'_, T> {}

impl<'a, T: Copy> Scope<'a, T> {
    pub const EMPTY: Self = Scope(None);
    pub const LINK_BYTES: usize = size_of::<Link<'a, T>>();

    pub fn len(self) -> u32 {
        self.0.map_or(0, |link| link.len)
    }

    pub fn is_empty(self) -> bool {
        self.0.is_none()
    }

    fn skip(self) -> Self {
        self.0.map_or(self, |link| link.skip)
    }

    pub fn bind(self, binding: T, arena: &'a Bump) -> Self {
        let (near, far) = (self.skip(), self.skip().skip());
        let skip = if self.len() - near.len() == near.len() - far.len() { far } else { self };
        Scope(Some(arena.alloc(Link { binding, outer: self, skip, len: self.len() + 1 })))
    }

    /// The innermost binding, and the scope in which it was made.
    pub fn split(self) -> Option<(T, Self)> {
        self.0.map(|link| (link.binding, link.outer))
    }

    /// The binding with this de Bruijn index, and the scope in which it was made.
    pub fn lookup(mut self, index: u32) -> (T, Self) {
        let wanted = self.len() - index;
        while let Some(link) = self.0.filter(|link| link.len > wanted) {
            self = if link.skip.len() >= wanted { link.skip } else { link.outer };
        }
        self.split().expect("the verifier checks scope")
    }

    /// The last `count` bindings, the earliest first.
    pub fn last(self, count: u32) -> impl Iterator<Item = T> {
        (0..count).rev().map(move |index| self.lookup(index).0)
    }

    /// What tells this scope from any other in its arena.
    pub fn address(self) -> usize {
        self.0.map_or(0, |link| std::ptr::from_ref(link).addr())
    }
}
