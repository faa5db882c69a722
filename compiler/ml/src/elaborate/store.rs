//! Types during inference: a graph whose unknowns are solved in place.
//!
//! Generalisation is by levels (Rémy, 1992). An unknown has the level of the outermost declaration
//! whose context mentions it, so a declaration generalises the unknowns that are deeper than itself.
//! Every node holds a bound on the levels inside it, which lets a walk pass by what cannot concern
//! it. Each walk visits a shared part once, and is paid for in steps.

use std::collections::HashMap;

use atr_vm::limits::with_stack;
use bumpalo::Bump;
use la_arena::{Arena, Idx};

use crate::source::Span;
use crate::syntax::ast::Label;
use crate::typed::{DatatypeId, TypeVar};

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

/// The type functions that replace some type names (the Definition, 5.2).
pub(super) type Realisation<'a> = HashMap<TyconId<'a>, Scheme<'a>>;

pub(super) struct Store<'a> {
    pub arena: &'a Bump,
    pub tycons: Arena<Tycon<'a>>,
    entries: Vec<Entry<'a>>,
    /// What has been overwritten since [`Store::begin`].
    trail: Vec<(Ty, Entry<'a>)>,
    /// For each node, the last walk that visited it.
    visits: Vec<u32>,
    walk: u32,
    steps: usize,
    step_limit: usize,
}

impl<'a> Store<'a> {
    pub fn new(arena: &'a Bump, step_limit: usize) -> Self {
        let (tycons, entries, trail, visits, walk, steps) = Default::default();
        let mut store = Store { arena, tycons, entries, trail, visits, walk, steps, step_limit };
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
        Ty(self.entries.len() as u32 - 1)
    }

    pub fn unknown(&mut self, level: Level) -> Ty {
        self.add(Node::Unknown { needs_equality: false, class: Class::Any }, level)
    }

    pub fn build(&mut self, head: Head<'a>, parts: &[Ty]) -> Ty {
        let level = self.level_of(head, parts);
        self.add(Node::Apply(head, self.keep(parts)), level)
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

    /// The type function that only applies `tycon`.
    pub fn eta(&mut self, tycon: TyconId<'a>) -> Scheme<'a> {
        let names = (0..self.tycons[tycon].arity).map(|index| param_name(index, false));
        let params: Vec<_> = names.map(|name| self.param(&name, GENERIC)).collect();
        Scheme { params: self.keep(&params), body: self.build(Head::Named(tycon), &params) }
    }

    /// The type name that `function` only applies, if there is one.
    pub fn as_eta(&self, function: Scheme<'a>) -> Option<TyconId<'a>> {
        let Node::Apply(Head::Named(tycon), args) = self.view(function.body) else { return None };
        args.iter()
            .map(|&arg| self.expand(arg))
            .eq(function.params.iter().copied())
            .then_some(tycon)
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

    /// Follows links. Of two unknowns the younger is linked to the older, so chains are short.
    pub fn find(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) = self.entry(ty).node {
            ty = next;
        }
        ty
    }

    /// Follows links and abbreviations.
    pub fn expand(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) | Node::Apply(Head::Abbreviation(_), &[next, ..]) =
            self.entry(ty).node
        {
            ty = next;
        }
        ty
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

    pub fn is_older(one: Ty, other: Ty) -> bool {
        one.0 < other.0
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

    /// Makes parameters of the variables in `roots` that are deeper than `level`. An unknown whose
    /// class is not settled stays one, since what follows may settle it.
    pub fn generalise(&mut self, roots: &[Ty], level: Level) -> &'a [Ty] {
        let nodes = self.nodes(roots, level + 1);
        for &ty in &nodes {
            if let Node::Unknown { class: Class::Ordered | Class::Fields(..), .. } =
                self.entry(ty).node
            {
                // If a field is an explicit variable, the record can never be settled, and is reported then.
                let _ = self.lower(ty, level);
            }
        }
        let mut params = Vec::new();
        for ty in nodes {
            let node = match self.entry(ty) {
                Entry { node: node @ Node::Apply(head, parts), .. } => {
                    self.set(ty, node, self.level_of(head, parts));
                    continue;
                }
                Entry { node: Node::Unknown { needs_equality, class: Class::Any }, level: own }
                    if own > level =>
                {
                    let name = param_name(params.len(), needs_equality);
                    Node::Param { name: self.arena.alloc_str(&name) }
                }
                Entry { node: node @ Node::Param { .. }, .. } => node,
                _ => continue,
            };
            self.set(ty, node, GENERIC);
            params.push(ty);
        }
        self.keep(&params)
    }

    /// A new unknown for each parameter.
    pub fn fresh_args(&mut self, scheme: Scheme<'a>, level: Level) -> Vec<Ty> {
        let fresh = |&param: &Ty| {
            let needs_equality =
                matches!(self.entry(param).node, Node::Param { name } if is_equality_name(name));
            self.add(Node::Unknown { needs_equality, class: Class::Any }, level)
        };
        scheme.params.iter().map(fresh).collect()
    }

    pub fn apply(&mut self, scheme: Scheme<'a>, args: &[Ty]) -> Ty {
        if scheme.params.is_empty() {
            return scheme.body;
        }
        self.substitute(&[scheme.body], scheme.params, args)[0]
    }

    pub fn substitute(&mut self, types: &[Ty], params: &[Ty], args: &[Ty]) -> Vec<Ty> {
        self.spend(params.len());
        let mut copies = params.iter().copied().zip(args.iter().copied()).collect();
        let nothing = Realisation::new();
        types.iter().map(|&ty| self.copy(ty, GENERIC, &nothing, &mut copies)).collect()
    }

    /// Replaces type names. `copies` serves all calls with one realisation.
    pub fn realise(&mut self, ty: Ty, names: &Realisation<'a>, copies: &mut HashMap<Ty, Ty>) -> Ty {
        self.copy(ty, OUTERMOST, names, copies)
    }

    /// Copies the nodes from level `from`, but for those that already have an image in `copies`.
    fn copy(
        &mut self,
        ty: Ty,
        from: Level,
        names: &Realisation<'a>,
        copies: &mut HashMap<Ty, Ty>,
    ) -> Ty {
        let ty = self.find(ty);
        let Entry { node, level } = self.entry(ty);
        self.spend(1);
        if level < from || self.is_exhausted() {
            return ty;
        }
        if let Some(&copy) = copies.get(&ty) {
            return copy;
        }
        let Node::Apply(head, parts) = node else { return ty };
        let copy = with_stack(|| {
            let new: Vec<_> = parts.iter().map(|&p| self.copy(p, from, names, copies)).collect();
            match head {
                Head::Named(tycon) if names.contains_key(&tycon) => self.apply(names[&tycon], &new),
                _ if new == parts => ty,
                _ => self.build(head, &new),
            }
        });
        copies.insert(ty, copy);
        copy
    }
}

pub(super) fn is_equality_name(name: &str) -> bool {
    name.starts_with("''")
}

/// `'a` to `'z`, then `'aa`, and so on.
pub(super) fn param_name(index: usize, needs_equality: bool) -> String {
    let places = std::iter::successors(Some(index), |rest| (rest / 26).checked_sub(1));
    let mut name: Vec<_> = places.map(|place| char::from(b'a' + (place % 26) as u8)).collect();
    name.extend(if needs_equality { "''" } else { "'" }.chars());
    name.into_iter().rev().collect()
}
