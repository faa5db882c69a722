//! Types as ML writes them.

use std::collections::HashMap;
use std::fmt::Write;

use super::Elaborator;
use super::environment::{Item, Key, Space};
use super::schemes::{is_equality_name, param_name};
use super::store::{Class, GENERIC, Head, Node, Ty, TyconId};
use crate::syntax::ast::Label;

/// Parts of one type that are shown. The rest is `…`.
const SHOWN_PARTS: usize = 400;

/// How tightly the place of a type binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Loose,
    BeforeArrow,
    Operand,
}

/// Shows types with one naming of their variables.
pub(super) struct Printer<'e, 'a> {
    elaborator: &'e Elaborator<'a>,
    names: HashMap<Ty, String>,
    /// Whether a generalised variable keeps the name that its declaration gave it.
    keeps_names: bool,
    parts_left: usize,
    text: String,
}

impl<'a> Elaborator<'a> {
    /// A printer for `types`, which gives no other variable the name of an explicit one.
    pub(super) fn printer(&self, types: &[Ty]) -> Printer<'_, 'a> {
        let (names, parts_left, text) = Default::default();
        let mut printer = Printer { elaborator: self, names, keeps_names: false, parts_left, text };
        types.iter().for_each(|&ty| drop(printer.show(ty)));
        let is_explicit = |ty| {
            let entry = self.store.entry(ty);
            matches!(entry.node, Node::Param { .. }) && entry.level != GENERIC
        };
        let mut explicit: Vec<_> =
            printer.names.drain().filter(|&(ty, _)| is_explicit(ty)).collect();
        explicit.sort_by_key(|&(ty, _)| ty.as_type_var());
        explicit.into_iter().for_each(|(ty, _)| printer.variable(ty));
        printer
    }

    pub(super) fn show(&self, ty: Ty) -> String {
        self.printer(&[ty]).show(ty)
    }

    /// Shows the type of a local name with the variables of the function around it.
    pub(super) fn show_in_context(&self, ty: Ty) -> String {
        Printer { keeps_names: true, ..self.printer(&[]) }.show(ty)
    }

    /// The shortest end of the name of `tycon` that means it here.
    fn name_in_scope(&self, tycon: TyconId<'a>) -> Option<&'a str> {
        let full = self.store.tycons[tycon].name;
        let starts = full.rmatch_indices('.').map(|(dot, _)| dot + 1).chain([0]);
        starts.take(8).map(|start| &full[start..]).find(|name| self.means(name, tycon).is_some())
    }

    fn means(&self, name: &'a str, tycon: TyconId<'a>) -> Option<()> {
        let mut parts = name.split('.').peekable();
        let mut item = None;
        while let Some(part) = parts.next() {
            let key =
                Key(if parts.peek().is_some() { Space::Structure } else { Space::Type }, part);
            item = Some(match item {
                Some(Item::Structure(env)) => self.envs[env].bindings.get(&key)?.item,
                _ => self.scope.get(key)?.item,
            });
        }
        let Item::Type(def) = item? else { return None };
        let outermost = self.store.entry(self.store.find(def.function.body)).node;
        matches!(outermost, Node::Apply(Head::Named(t) | Head::Abbreviation(t), _) if t == tycon)
            .then_some(())
    }
}

impl<'a> Printer<'_, 'a> {
    pub fn show(&mut self, ty: Ty) -> String {
        self.parts_left = SHOWN_PARTS;
        self.text.clear();
        self.write(ty, Tightness::Loose);
        std::mem::take(&mut self.text)
    }

    fn is_full(&self) -> bool {
        self.parts_left == 0 || self.text.len() > 10 * SHOWN_PARTS
    }

    fn write(&mut self, ty: Ty, place: Tightness) {
        if self.is_full() {
            return self.text.push('…');
        }
        self.parts_left -= 1;
        let store = &self.elaborator.store;
        let ty = store.find(ty);
        atr_vm::limits::with_stack(|| match store.entry(ty).node {
            Node::Link(_) | Node::Error => self.text.push('_'),
            Node::Unknown { class: Class::Ordered, .. } => self.text.push_str("int"),
            Node::Unknown { class: Class::Fields(labels, parts), .. } => {
                self.record(labels, parts, if parts.is_empty() { "...}" } else { ", ...}" });
            }
            Node::Unknown { .. } | Node::Param { .. } => self.variable(ty),
            Node::Apply(Head::Function, parts) => {
                self.parenthesised(place > Tightness::Loose, |this| {
                    this.write(parts[0], Tightness::BeforeArrow);
                    this.text.push_str(" -> ");
                    this.write(parts[1], Tightness::Loose);
                });
            }
            Node::Apply(Head::Record([]), _) => self.text.push_str("unit"),
            Node::Apply(Head::Record(labels), parts) if Label::are_of_tuple(labels) => {
                self.parenthesised(place == Tightness::Operand, |this| {
                    this.each(parts, " * ", |this, _, part| this.write(part, Tightness::Operand));
                });
            }
            Node::Apply(Head::Record(labels), parts) => self.record(labels, parts, "}"),
            Node::Apply(Head::Named(tycon), args) => {
                let name = self.elaborator.name_in_scope(tycon);
                self.applied(args, name.unwrap_or(store.tycons[tycon].name));
            }
            Node::Apply(Head::Abbreviation(tycon), parts) => {
                match self.elaborator.name_in_scope(tycon) {
                    Some(name) => self.applied(&parts[1..], name),
                    None => self.write(parts[0], place),
                }
            }
        });
    }

    fn variable(&mut self, ty: Ty) {
        if !self.names.contains_key(&ty) {
            let entry = self.elaborator.store.entry(ty);
            let (own, needs_equality) = match entry.node {
                Node::Param { name } => (Some(name), is_equality_name(name)),
                node => (None, matches!(node, Node::Unknown { needs_equality: true, .. })),
            };
            let own = own.filter(|_| self.keeps_names || entry.level != GENERIC).map(String::from);
            let is_free = |name: &String| {
                let bare = name.trim_start_matches('\'');
                self.names.values().all(|taken| taken.trim_start_matches('\'') != bare)
            };
            // With so many variables, the first letters are taken.
            let first = if self.names.len() < 26 { 0 } else { self.names.len() };
            let mut choices =
                own.into_iter().chain((first..).map(|i| param_name(i, needs_equality)));
            let name = choices.find(is_free).unwrap_or_default();
            self.names.insert(ty, name);
        }
        self.text.push_str(&self.names[&ty]);
    }

    fn applied(&mut self, args: &[Ty], name: &str) {
        let place = if args.len() == 1 { Tightness::Operand } else { Tightness::Loose };
        self.parenthesised(args.len() > 1, |this| {
            this.each(args, ", ", |this, _, arg| this.write(arg, place));
        });
        self.text.push_str(if args.is_empty() { "" } else { " " });
        self.text.push_str(name);
    }

    fn record(&mut self, labels: &[Label<'a>], parts: &[Ty], closer: &str) {
        self.text.push('{');
        self.each(parts, ", ", |this, index, part| {
            let _ = write!(this.text, "{}: ", labels[index]);
            this.write(part, Tightness::Loose);
        });
        self.text.push_str(closer);
    }

    fn each(&mut self, parts: &[Ty], separator: &str, write: impl Fn(&mut Self, usize, Ty)) {
        for (index, &part) in parts.iter().enumerate() {
            self.text.push_str(if index == 0 { "" } else { separator });
            if self.is_full() {
                return self.text.push('…');
            }
            write(self, index, part);
        }
    }

    fn parenthesised(&mut self, is_needed: bool, write: impl FnOnce(&mut Self)) {
        self.text.push_str(if is_needed { "(" } else { "" });
        write(self);
        self.text.push_str(if is_needed { ")" } else { "" });
    }
}
