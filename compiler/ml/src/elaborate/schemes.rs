//! Type schemes and type functions: generalisation, instances, and realisation.

use std::collections::HashMap;

use atr_vm::limits::with_stack;

use super::store::{
    Class, Entry, GENERIC, Head, Level, Node, OUTERMOST, Scheme, Store, Ty, TyconId,
};

/// The type functions that replace some type names (the Definition, 5.2).
pub(super) type Realisation<'a> = HashMap<TyconId<'a>, Scheme<'a>>;

impl<'a> Store<'a> {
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
