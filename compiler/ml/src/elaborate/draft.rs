//! The typed tree while its types are still being solved. An index here is the same index there.

use la_arena::{Idx, RawIdx};

use super::store::Ty;
use crate::source::Span;
use crate::typed::{DatatypeId, ExceptionId, ExprId, ExprKind, PatternId, PatternKind, VarId};

pub(super) struct Typed<K> {
    pub kind: K,
    pub ty: Ty,
    pub span: Span,
}

pub(super) struct DraftVariable<'a> {
    pub name: &'a str,
    /// Those of its declaration.
    pub params: &'a [Ty],
}

pub(super) struct DraftDatatype<'a> {
    pub name: &'a str,
    pub params: &'a [Ty],
    pub constructors: Vec<DraftConstructor<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct DraftConstructor<'a> {
    pub name: &'a str,
    pub argument: Option<Ty>,
    pub span: Span,
}

/// Items whose indexes are those of the `Final`s that they will become.
pub(super) struct Table<T, Id> {
    pub items: Vec<T>,
    id: std::marker::PhantomData<Id>,
}

impl<T, Id> Default for Table<T, Id> {
    fn default() -> Self {
        Table { items: Vec::new(), id: std::marker::PhantomData }
    }
}

impl<T, Final> Table<T, Idx<Final>> {
    pub fn next_id(&self) -> Idx<Final> {
        Idx::from_raw(RawIdx::from_u32(self.items.len() as u32))
    }

    pub fn add(&mut self, item: T) -> Idx<Final> {
        let id = self.next_id();
        self.items.push(item);
        id
    }

    /// Drops the items from `id` on.
    fn truncate(&mut self, id: Idx<Final>) {
        self.items.truncate(id.into_raw().into_u32() as usize);
    }
}

impl<T, Final> std::ops::Index<Idx<Final>> for Table<T, Idx<Final>> {
    type Output = T;

    fn index(&self, id: Idx<Final>) -> &T {
        &self.items[id.into_raw().into_u32() as usize]
    }
}

impl<T, Final> std::ops::IndexMut<Idx<Final>> for Table<T, Idx<Final>> {
    fn index_mut(&mut self, id: Idx<Final>) -> &mut T {
        &mut self.items[id.into_raw().into_u32() as usize]
    }
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    /// Each with the type arguments of a variable. A use inside its own `fun` has none yet.
    pub exprs: Table<Typed<(ExprKind, &'a [Ty])>, ExprId>,
    pub patterns: Table<Typed<PatternKind>, PatternId>,
    pub variables: Table<Typed<DraftVariable<'a>>, VarId>,
    pub datatypes: Table<DraftDatatype<'a>, DatatypeId>,
    pub exceptions: Table<DraftConstructor<'a>, ExceptionId>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark(ExprId, PatternId, VarId);

impl<'a> Draft<'a> {
    pub fn expr(&mut self, kind: ExprKind, ty: Ty, span: Span) -> ExprId {
        self.exprs.add(Typed { kind: (kind, &[]), ty, span })
    }

    pub fn pattern(&mut self, kind: PatternKind, ty: Ty, span: Span) -> PatternId {
        self.patterns.add(Typed { kind, ty, span })
    }

    pub fn variable(&mut self, name: &'a str, ty: Ty, span: Span) -> VarId {
        self.variables.add(Typed { kind: DraftVariable { name, params: &[] }, ty, span })
    }

    pub fn mark(&self) -> Mark {
        Mark(self.exprs.next_id(), self.patterns.next_id(), self.variables.next_id())
    }

    /// Drops the code since `mark`.
    pub fn truncate(&mut self, Mark(expr, pattern, variable): Mark) {
        self.exprs.truncate(expr);
        self.patterns.truncate(pattern);
        self.variables.truncate(variable);
    }
}
