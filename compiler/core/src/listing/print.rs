//! A term of the core as text on one line, but for its comments.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use atr_vm::limits::with_stack;
use atr_vm::{Type, Word};

use crate::term::{BinderId, ExprId, ExprKind, GlobalId, Term, Unary};

type Spellings = HashMap<GlobalId, Rc<str>>;

/// The body of a `val` of the type `ty`.
pub(super) fn text(term: &Term, ty: &Type, globals: &Spellings) -> String {
    let names = distinct_names(term, globals);
    let mut printer = Printer { term, globals, names, text: String::new() };
    printer.function(term.root, &ty.params);
    printer.text
}

struct Printer<'t> {
    term: &'t Term,

    globals: &'t Spellings,
    /// For each binder.
    names: Vec<String>,
    text: String,
}

impl Printer<'_> {
    /// A term whose first parameters have these types without saying so.
    fn function(&mut self, expr: ExprId, given: &[Type]) {
        let (params, body) = self.term.parameters(expr);
        for (index, param) in params.iter().enumerate() {
            let (name, own) = (&self.names[param.0], &self.term[*param].annotation);
            self.text += if index == 0 { "fn " } else { "" };
            self.text += &match own.as_ref().filter(|own| Some(&own.ty) != given.get(index)) {
                Some(own) => format!("({name} : {}) ", own.ty),
                None => format!("{name} "),
            };
        }
        self.text += if params.is_empty() { "" } else { "=> " };
        self.after("", body);
    }

    /// A term that can start a line, under the notes on it and on its operands.
    fn after(&mut self, text: &str, expr: ExprId) {
        self.text += text;
        let (term, mut pending) = (self.term, vec![expr]);
        while let Some(part) = pending.pop().filter(|_| !term.notes.is_empty()) {
            for note in term.notes.get(&part).into_iter().flatten() {
                self.text += &format!("\n(* {note} *)\n");
            }
            if let ExprKind::Apply { .. }
            | ExprKind::Unary(..)
            | ExprKind::Down { .. }
            | ExprKind::Ascribe(..) = term[part].kind
            {
                pending.extend(term.operands(part).into_iter().rev());
            }
        }
        self.expr(expr);
    }

    fn atom(&mut self, before: &str, expr: ExprId) {
        self.text += before;
        let is_bare = matches!(
            self.term[expr].kind,
            ExprKind::Word { .. }
                | ExprKind::Local(_)
                | ExprKind::Global(_)
                | ExprKind::Ascribe(..)
        );
        self.text += if is_bare { "" } else { "(" };
        self.expr(expr);
        self.text += if is_bare { "" } else { ")" };
    }

    fn expr(&mut self, expr: ExprId) {
        let term = self.term;
        with_stack(|| match term[expr].kind {
            ExprKind::Word { ref word, is_literal } => match term.text(term[expr].span) {
                written if is_literal && !written.is_empty() => self.text += written,
                _ => self.text += &constant(word),
            },
            ExprKind::Local(binder) => self.text += &self.names[binder.0],
            ExprKind::Global(id) => self.text += &self.globals[&id],
            ExprKind::Fn { .. } => self.function(expr, &[]),
            ExprKind::Apply { head, ref args } => {
                self.atom("", head);
                args.iter().for_each(|argument| self.atom(" ", argument.expr));
            }
            ExprKind::Unary(operator, operand) => {
                let name = match operator {
                    Unary::Cons(bit) => ["c0 ", "c1 "][usize::from(bit)],
                    Unary::Test(bit) => ["t0 ", "t1 "][usize::from(bit)],
                    Unary::Destr => "d ",
                };
                self.atom(name, operand);
            }
            ExprKind::Down { word, bound } => {
                self.atom("down ", word);
                self.atom(" ", bound);
            }
            ExprKind::If { test, then, otherwise } => {
                if matches!(term[test].kind, ExprKind::If { .. }) {
                    self.atom("if ", test);
                } else {
                    self.after("if ", test);
                }
                self.after(" then ", then);
                self.after(" else ", otherwise);
            }
            ExprKind::Ascribe(inner, ref annotation) => {
                self.atom("(", inner);
                self.text += &format!(" : {})", annotation.ty);
            }
            ExprKind::Let { name, value, body } => {
                let ty = term[name].annotation.as_ref().map(|own| format!(" : {}", own.ty));
                let binding =
                    format!("let val {}{} = ", self.names[name.0], ty.unwrap_or_default());
                self.after(&binding, value);
                self.after(" in ", body);
                self.text += " end";
            }
            ExprKind::Crec { ref clock, .. } => {
                self.recursion(&format!("crec {} (rec", constant(clock)), expr, "=>");
                self.text += ")";
            }
            ExprKind::Letrec { crec, body, .. } => {
                self.recursion("letrec", crec, "=");
                self.after(" in ", body);
                self.text += " end";
            }
        });
    }

    fn recursion(&mut self, opening: &str, crec: ExprId, joint: &str) {
        let (name, function) = self.term.recursion(crec);
        let ty = &self.term.declared(name).ty;
        self.text += &format!("{opening} {} : {ty} {joint} ", self.names[name.0]);
        self.function(function, &ty.params);
    }
}

fn constant(word: &Word) -> String {
    match word.bits().next() {
        None => "ε".to_owned(),
        Some(true) if word.len() <= 64 => word.to_decimal(),
        Some(_) => format!("\"{word}\""),
    }
}

/// A name for each binder: its own, unless that would capture a use of something else.
fn distinct_names(term: &Term, globals: &Spellings) -> Vec<String> {
    let (scope, capturing, twins) = Default::default();
    let mut finder = CaptureFinder { term, globals, scope, capturing, twins };
    finder.visit(term.root);
    let mut names: Vec<_> = term.binders.iter().map(|binder| binder.name.clone()).collect();
    let used = term.globals().map(|id| globals[&id].to_string());
    let mut taken: HashSet<_> = names.iter().cloned().chain(used).collect();
    for (index, name) in names.iter_mut().enumerate() {
        while finder.capturing.contains(&BinderId(index)) && !taken.insert(name.clone()) {
            name.push('\'');
        }
    }
    for (outer, inner) in finder.twins {
        names[outer.0] = names[inner.0].clone();
    }
    names
}

struct CaptureFinder<'t> {
    term: &'t Term,
    globals: &'t Spellings,
    /// For each name, the binders that have it, the innermost last.
    scope: HashMap<&'t str, Vec<BinderId>>,
    capturing: HashSet<BinderId>,
    /// A `letrec` writes one name for two binders: after `in`, and inside the function.
    twins: HashMap<BinderId, BinderId>,
}

impl<'t> CaptureFinder<'t> {
    fn visit(&mut self, expr: ExprId) {
        let term = self.term;
        let binder = match term[expr].kind {
            ExprKind::Local(binder) => {
                let binder = self.twins.get(&binder).copied().unwrap_or(binder);
                return self.note_use(&term[binder].name, Some(binder));
            }
            ExprKind::Global(id) => return self.note_use(&self.globals[&id], None),
            ExprKind::Letrec { name, crec, .. }
                if let ExprKind::Crec { name: inner, .. } = term[crec].kind =>
            {
                self.twins.insert(name, inner);
                Some(inner)
            }
            ExprKind::Fn { param: name, .. }
            | ExprKind::Let { name, .. }
            | ExprKind::Crec { name, .. } => Some(name),
            _ => None,
        };
        let mut operands = term.operands(expr);
        let scoped = binder.and_then(|binder| Some((binder, operands.pop()?)));
        operands.into_iter().for_each(|operand| with_stack(|| self.visit(operand)));
        if let Some((binder, body)) = scoped {
            self.scope.entry(&term[binder].name).or_default().push(binder);
            with_stack(|| self.visit(body));
            self.scope.entry(&term[binder].name).or_default().pop();
        }
    }

    fn note_use(&mut self, name: &str, meant: Option<BinderId>) {
        let nearest = self.scope.get(name).into_iter().flatten().rev();
        self.capturing.extend(nearest.take_while(|binder| Some(**binder) != meant));
    }
}
