//! Types during inference: a graph whose unknowns are solved in place.
//!
//! Generalisation is by levels (Rémy, 1992). An unknown has the level of the outermost declaration
//! whose context mentions it, so a declaration generalises the unknowns that are deeper than itself.
//! Every node holds a bound on the levels inside it, which lets a walk pass by what cannot concern
//! it. Each walk visits a shared part once, and is paid for in steps.

use atr_vm::limits::with_stack;
use bumpalo::Bump;
use la_arena::{Arena, Idx};

use crate::source::Span;
use crate::syntax::ast::Label;
use crate::typed::{DatatypeId, TypeVar};

/// Abbreviations of abbreviations that are kept in a row, so that expanding one is quick.
const UNFOLDINGS: usize = 8;

pub(super) type Level = u32;
/// That of the top level. Only what is built in lies further out.
pub(super) const OUTERMOST: Level = 1;
/// That of a scheme's parameters.
pub(super) const GENERIC: Level = Level::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);

impl Ty {
    /// The type of a phrase whose error has been reported. It fits every type.
    pub const ERROR: Ty = Ty(0);

    /// A parameter's name in the typed tree.
    pub fn as_type_var(self) -> TypeVar {
        TypeVar(self.0)
    }
}

pub(super) type TyconId<'a> = Idx<Tycon<'a>>;

/// What the Definition calls a type name, or else the name of an abbreviation.
#[derive(Clone, Copy)]
pub(super) struct Tycon<'a> {
    /// With its structures: `Queue.t`.
    pub name: &'a str,
    pub arity: usize,
    /// Whether it does so when its arguments do.
    pub admits_equality: bool,
    /// No unknown from further out may come to mention it.
    pub level: Level,
    pub meaning: Meaning<'a>,
    pub span: Option<Span>,
}

/// What a type name is in the typed tree.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Int,
    Char,
    String,
    Exception,
    Data(DatatypeId),
    /// Made by `:>`, which hides this type function.
    Abstract(Scheme<'a>),
    /// Nothing: it belongs to a signature, or names an abbreviation.
    Formal,
}

/// A type scheme, or a type function.
#[derive(Clone, Copy)]
pub(super) struct Scheme<'a> {
    pub params: &'a [Ty],
    pub body: Ty,
}

impl From<Ty> for Scheme<'_> {
    fn from(body: Ty) -> Self {
        Scheme { params: &[], body }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    /// An unknown that is solved.
    Link(Ty),
    Unknown {
        needs_equality: bool,
        class: Class<'a>,
    },
    /// A type variable that stands only for itself: one that is explicit, or generalised.
    Param {
        name: &'a str,
    },
    Apply(Head<'a>, &'a [Ty]),
    Error,
}

/// What an unknown may become.
#[derive(Clone, Copy)]
pub(super) enum Class<'a> {
    Any,
    /// `int`, `char` or `string`, as the operands of `<`.
    Ordered,
    /// A record with at least these fields, which are sorted.
    Fields(&'a [Label<'a>], &'a [Ty]),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Head<'a> {
    Named(TyconId<'a>),
    /// With sorted labels.
    Record(&'a [Label<'a>]),
    Function,
    /// Kept only to be shown. Its first part is what it stands for, and the rest are its arguments.
    Abbreviation(TyconId<'a>),
}

impl<'a> Node<'a> {
    pub fn parts(self) -> &'a [Ty] {
        match self {
            Node::Apply(_, parts) | Node::Unknown { class: Class::Fields(_, parts), .. } => parts,
            _ => &[],
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub node: Node<'a>,
    pub level: Level,
}

pub(super) struct Store<'a> {
    pub arena: &'a Bump,
    pub tycons: Arena<Tycon<'a>>,
    entries: Vec<Entry<'a>>,
    /// What has been overwritten since [`Store::begin`].
    trail: Vec<(Ty, Entry<'a>)>,
    /// For each node, the last walk that visited it.
    visits: Vec<u32>,
    walk: u32,
    /// For each unknown, a bound on the chains of links that lead to it.
    ranks: Vec<u8>,
    steps: usize,
    step_limit: usize,
}

impl<'a> Store<'a> {
    pub fn new(arena: &'a Bump, step_limit: usize) -> Self {
        let (tycons, entries, trail, visits, walk, ranks, steps) = Default::default();
        let mut store =
            Store { arena, tycons, entries, trail, visits, walk, ranks, steps, step_limit };
        store.add(Node::Error, 0);
        store
    }

    pub fn spend(&mut self, steps: usize) {
        self.steps = self.steps.saturating_add(steps);
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn step_limit(&self) -> usize {
        self.step_limit
    }

    /// From then on, walks end at once and their results mean nothing.
    pub fn is_exhausted(&self) -> bool {
        self.steps > self.step_limit
    }

    pub fn keep<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    pub fn add(&mut self, node: Node<'a>, level: Level) -> Ty {
        self.spend(1 + node.parts().len());
        self.entries.push(Entry { node, level });
        self.visits.push(0);
        self.ranks.push(0);
        Ty(self.entries.len() as u32 - 1)
    }

    pub fn unknown(&mut self, level: Level) -> Ty {
        self.add(Node::Unknown { needs_equality: false, class: Class::Any }, level)
    }

    pub fn build(&mut self, head: Head<'a>, parts: &[Ty]) -> Ty {
        let parts = self.arena.alloc_slice_copy(parts);
        if let Head::Abbreviation(_) = head
            && self.unfoldings(parts[0]).nth(UNFOLDINGS).is_some()
        {
            parts[0] = self.expand(parts[0]);
        }
        self.add(Node::Apply(head, parts), self.level_of(head, parts))
    }

    pub fn function(&mut self, from: Ty, to: Ty) -> Ty {
        self.build(Head::Function, &[from, to])
    }

    pub fn record(&mut self, fields: Vec<(Label<'a>, Ty)>) -> Ty {
        let (labels, parts) = self.sorted(fields);
        self.add(Node::Apply(Head::Record(labels), parts), self.level_of(Head::Function, parts))
    }

    /// An unknown record that has at least `fields`, none of which is deeper than `level`.
    pub fn flexible(&mut self, fields: Vec<(Label<'a>, Ty)>, level: Level) -> Ty {
        let (labels, parts) = self.sorted(fields);
        self.add(
            Node::Unknown { needs_equality: false, class: Class::Fields(labels, parts) },
            level,
        )
    }

    pub fn sorted(&self, mut fields: Vec<(Label<'a>, Ty)>) -> (&'a [Label<'a>], &'a [Ty]) {
        fields.sort_by_key(|&(label, _)| label);
        let labels = self.arena.alloc_slice_fill_iter(fields.iter().map(|&(label, _)| label));
        (labels, self.arena.alloc_slice_fill_iter(fields.iter().map(|&(_, ty)| ty)))
    }

    pub fn param(&mut self, name: &str, level: Level) -> Ty {
        self.add(Node::Param { name: self.arena.alloc_str(name) }, level)
    }

    pub fn level_of(&self, head: Head<'a>, parts: &[Ty]) -> Level {
        let own = if let Head::Named(tycon) = head { self.tycons[tycon].level } else { 0 };
        parts.iter().map(|&part| self.entry(self.find(part)).level).fold(own, Level::max)
    }

    pub fn entry(&self, ty: Ty) -> Entry<'a> {
        self.entries[ty.0 as usize]
    }

    pub fn set(&mut self, ty: Ty, node: Node<'a>, level: Level) {
        let old = std::mem::replace(&mut self.entries[ty.0 as usize], Entry { node, level });
        self.trail.push((ty, old));
    }

    /// Starts a change that [`Store::undo`] can take back.
    pub fn begin(&mut self) {
        self.trail.clear();
    }

    pub fn undo(&mut self) {
        for (ty, old) in self.trail.drain(..).rev() {
            self.entries[ty.0 as usize] = old;
        }
    }

    /// Follows links. Union by rank keeps their chains short.
    pub fn find(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) = self.entry(ty).node {
            ty = next;
        }
        ty
    }

    /// `ty`, and each type that a link or an abbreviation leads to from there.
    fn unfoldings(&self, ty: Ty) -> impl Iterator<Item = Ty> {
        std::iter::successors(Some(ty), |&ty| match self.entry(ty).node {
            Node::Link(next) | Node::Apply(Head::Abbreviation(_), &[next, ..]) => Some(next),
            _ => None,
        })
    }

    /// Follows links and abbreviations.
    pub fn expand(&self, ty: Ty) -> Ty {
        self.unfoldings(ty).last().unwrap_or(ty)
    }

    pub fn view(&self, ty: Ty) -> Node<'a> {
        self.entry(self.expand(ty)).node
    }

    pub fn as_function(&self, ty: Ty) -> Option<(Ty, Ty)> {
        let Node::Apply(Head::Function, &[from, to]) = self.view(ty) else { return None };
        Some((from, to))
    }

    pub fn as_record(&self, ty: Ty) -> Option<(&'a [Label<'a>], &'a [Ty])> {
        let Node::Apply(Head::Record(labels), parts) = self.view(ty) else { return None };
        Some((labels, parts))
    }

    /// Two unknowns that are to be one: that which stays, and that which is linked to it.
    pub fn by_rank(&mut self, one: Ty, other: Ty) -> (Ty, Ty) {
        let [first, second] = [one, other].map(|ty| self.ranks[ty.0 as usize]);
        self.ranks[one.0 as usize] = first.saturating_add(u8::from(first == second));
        if first >= second { (one, other) } else { (other, one) }
    }

    pub fn start_walk(&mut self) {
        self.walk += 1;
    }

    /// Whether this walk is to enter `ty`, as it has not done so before.
    pub fn visit(&mut self, ty: Ty) -> bool {
        self.spend(1);
        std::mem::replace(&mut self.visits[ty.0 as usize], self.walk) != self.walk
            && !self.is_exhausted()
    }

    /// The nodes of `roots` whose level is `from` or deeper, each after its parts.
    pub fn nodes(&mut self, roots: &[Ty], from: Level) -> Vec<Ty> {
        fn collect(store: &mut Store<'_>, ty: Ty, from: Level, found: &mut Vec<Ty>) {
            let ty = store.find(ty);
            let Entry { node, level } = store.entry(ty);
            if level >= from && store.visit(ty) {
                with_stack(|| node.parts().iter().for_each(|&p| collect(store, p, from, found)));
                found.push(ty);
            }
        }
        let mut found = Vec::new();
        self.start_walk();
        roots.iter().for_each(|&root| collect(self, root, from, &mut found));
        found
    }
}
