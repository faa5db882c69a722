//! Unification, with equality types, overloading and flexible records.

use std::collections::{BTreeMap, HashSet};

use atr_vm::limits::with_stack;

use super::schemes::is_equality_name;
use super::store::{Class, Entry, Head, Level, Meaning, Node, Store, Ty};
use crate::syntax::ast::Label;

/// Why two types cannot be made equal.
#[derive(Clone, Copy)]
pub(super) enum Clash<'a> {
    /// A part of the expected type, and the part that was found in its place.
    Differ(Ty, Ty),
    /// The unknown would have to contain itself.
    Circular(Ty),
    NoEquality(Ty),
    NotOrdered(Ty),
    NotRecord(Ty),
    MissingField(Label<'a>, Ty),
    /// A type name or an explicit variable would be known outside its scope.
    Escape(Ty),
}

type Unified<'a> = Result<(), Clash<'a>>;

/// The pairs that one unification has compared. Most are too small to need them.
struct Compared {
    from_step: usize,
    pairs: HashSet<(Ty, Ty)>,
}

impl<'a> Store<'a> {
    /// Makes the types equal, or else changes nothing.
    pub fn unify(&mut self, expected: Ty, found: Ty) -> Unified<'a> {
        self.begin();
        let mut compared = Compared { from_step: self.steps() + 64, pairs: HashSet::new() };
        self.equate(expected, found, &mut compared).inspect_err(|_| self.undo())
    }

    fn equate(&mut self, expected: Ty, found: Ty, compared: &mut Compared) -> Unified<'a> {
        let (one, other) = (self.expand(expected), self.expand(found));
        self.spend(1);
        if one == other || self.is_exhausted() {
            return Ok(());
        }
        with_stack(|| match (self.entry(one).node, self.entry(other).node) {
            (Node::Unknown { .. }, Node::Unknown { .. }) => self.merge(one, other, compared),
            (Node::Unknown { needs_equality, class }, _) => {
                let fields = self.solve(one, needs_equality, class, found)?;
                fields.into_iter().try_for_each(|(own, its)| self.equate(own, its, compared))
            }
            (_, Node::Unknown { needs_equality, class }) => {
                let fields = self.solve(other, needs_equality, class, expected)?;
                fields.into_iter().try_for_each(|(own, its)| self.equate(its, own, compared))
            }
            (Node::Error, _) | (_, Node::Error) => Ok(()),
            (Node::Apply(head, parts), Node::Apply(other_head, others)) if head == other_head => {
                if self.steps() > compared.from_step && !compared.pairs.insert((one, other)) {
                    return Ok(());
                }
                parts.iter().zip(others).try_for_each(|(&a, &b)| self.equate(a, b, compared))
            }
            _ => Err(Clash::Differ(expected, found)),
        })
    }

    /// Links `unknown` to `ty`, which is no unknown. Gives the pairs of fields that must be equal.
    fn solve(
        &mut self,
        unknown: Ty,
        needs_equality: bool,
        class: Class<'a>,
        ty: Ty,
    ) -> Result<Vec<(Ty, Ty)>, Clash<'a>> {
        let fields = match (class, self.view(ty)) {
            (Class::Any, _) | (_, Node::Error) => Vec::new(),
            (Class::Ordered, Node::Apply(Head::Named(tycon), _))
                if matches!(
                    self.tycons[tycon].meaning,
                    Meaning::Int | Meaning::Char | Meaning::String
                ) =>
            {
                Vec::new()
            }
            (Class::Ordered, _) => return Err(Clash::NotOrdered(ty)),
            (Class::Fields(labels, parts), _) => {
                let Some((all, types)) = self.as_record(ty) else {
                    return Err(Clash::NotRecord(ty));
                };
                let pair = |(&label, &part)| match all.binary_search(&label) {
                    Ok(index) => Ok((part, types[index])),
                    Err(_) => Err(Clash::MissingField(label, ty)),
                };
                labels.iter().zip(parts).map(pair).collect::<Result<_, _>>()?
            }
        };
        let level = self.entry(unknown).level;
        self.start_walk();
        self.adjust(ty, level, Some(unknown))?;
        if needs_equality {
            self.require_equality(ty)?;
        }
        self.set(unknown, Node::Link(self.find(ty)), level);
        Ok(fields)
    }

    /// Makes one unknown of two, with the demands of both.
    fn merge(&mut self, one: Ty, other: Ty, compared: &mut Compared) -> Unified<'a> {
        let (first, second) = (self.entry(one), self.entry(other));
        let (
            Node::Unknown { needs_equality, class },
            Node::Unknown { needs_equality: other_needs, class: other_class },
        ) = (first.node, second.node)
        else {
            return Err(Clash::Differ(one, other));
        };
        let level = first.level.min(second.level);
        for (unknown, parts) in [(one, second.node.parts()), (other, first.node.parts())] {
            self.start_walk();
            parts.iter().try_for_each(|&part| self.adjust(part, level, Some(unknown)))?;
        }
        let mut shared = Vec::new();
        let class = match (class, other_class) {
            (Class::Any, class) | (class, Class::Any) => class,
            (Class::Ordered, Class::Ordered) => Class::Ordered,
            (Class::Ordered, _) => return Err(Clash::NotOrdered(other)),
            (_, Class::Ordered) => return Err(Clash::NotOrdered(one)),
            (Class::Fields(labels, parts), Class::Fields(other_labels, other_parts)) => {
                let mut all: BTreeMap<_, _> = labels.iter().copied().zip(parts.to_vec()).collect();
                for (&label, &part) in other_labels.iter().zip(other_parts) {
                    shared.extend(all.insert(label, part).map(|own| (own, part)));
                }
                self.spend(8 * all.len());
                let (labels, parts) = self.sorted(all.into_iter().collect());
                Class::Fields(labels, parts)
            }
        };
        let (kept, linked) = self.by_rank(one, other);
        self.set(linked, Node::Link(kept), level);
        self.set(kept, Node::Unknown { needs_equality: false, class }, level);
        if needs_equality || other_needs {
            self.require_equality(kept)?;
        }
        shared.into_iter().try_for_each(|(a, b)| self.equate(a, b, compared))
    }

    /// Makes `ty` part of the context at `level`, so that nothing deeper generalises it.
    pub fn lower(&mut self, ty: Ty, level: Level) -> Unified<'a> {
        self.start_walk();
        self.adjust(ty, level, None)
    }

    /// Brings the unknowns of `ty` out to `level`, and checks that `absent` is not among them.
    fn adjust(&mut self, ty: Ty, level: Level, absent: Option<Ty>) -> Unified<'a> {
        let ty = self.find(ty);
        let Entry { node, level: own } = self.entry(ty);
        if Some(ty) == absent {
            return Err(Clash::Circular(ty));
        }
        if own < level || !self.visit(ty) {
            return Ok(());
        }
        let scope = match node {
            Node::Param { .. } => own,
            Node::Apply(Head::Named(tycon), _) => self.tycons[tycon].level,
            _ => 0,
        };
        if scope > level {
            return Err(Clash::Escape(ty));
        }
        with_stack(|| node.parts().iter().try_for_each(|&part| self.adjust(part, level, absent)))?;
        let new =
            if let Node::Apply(head, parts) = node { self.level_of(head, parts) } else { level };
        if new != own {
            self.set(ty, node, new);
        }
        Ok(())
    }

    /// Makes `ty` admit equality (the Definition, 4.4).
    fn require_equality(&mut self, ty: Ty) -> Unified<'a> {
        self.equality(ty, &is_equality_name)
    }

    /// Whether the body of a type function admits equality when its arguments do.
    pub fn admits_equality(&mut self, body: Ty) -> bool {
        self.equality(body, &|_| true).is_ok()
    }

    fn equality(&mut self, ty: Ty, param_admits: &dyn Fn(&str) -> bool) -> Unified<'a> {
        self.start_walk();
        let mut waiting = vec![ty];
        while let Some(shown) = waiting.pop() {
            let ty = self.expand(shown);
            if !self.visit(ty) {
                continue;
            }
            let Entry { node, level } = self.entry(ty);
            let admits = match node {
                Node::Unknown { class, .. } => {
                    self.set(ty, Node::Unknown { needs_equality: true, class }, level);
                    true
                }
                Node::Param { name } => param_admits(name),
                Node::Apply(Head::Named(tycon), _) => self.tycons[tycon].admits_equality,
                Node::Apply(head, _) => head != Head::Function,
                Node::Link(_) | Node::Error => true,
            };
            if !admits {
                return Err(Clash::NoEquality(shown));
            }
            waiting.extend(node.parts());
        }
        Ok(())
    }
}
