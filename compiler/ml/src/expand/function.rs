//! Functions and their calls. A recursive `fun` becomes a `letrec`, with a place for its clock:
//!
//! ```text
//! fun insert x list = … insert x rest …
//! val insert = fn x list => letrec insert = fn clock list => … insert clock rest … in insert □ list end
//! ```
//!
//! A `fun` inside another definition becomes one of its own, which takes its free variables first.

use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use atr_core::{Annotation, Binder, BinderId, ExprId, ExprKind, GlobalId, Reading, holes};
use atr_diagnostic::{Checked, Span};
use atr_syntax::{NodeId, NodeKind, Operand};
use atr_vm::{Shape, Signature, Word};

use super::draft::Drafting;
use super::lower::{Lowering, Named};
use super::patterns::{Known, Match};
use super::{Draft, refusal};

#[derive(Clone)]
pub(super) struct Lifted {
    global: GlobalId,
    /// Variables of the source.
    free: Rc<[BinderId]>,
}

/// The `fun` that is being lowered.
pub(super) struct Recursion {
    /// Its name in the source, and in its own body.
    own: BinderId,
    name: BinderId,
    /// For each parameter, how many parts it is passed as, if it is a tuple that is never built.
    spread: Vec<Option<usize>>,
    /// Each has an argument for every parameter or part, and no clock.
    calls: Vec<ExprId>,
}

impl<'a> Lowering<'a, '_, '_, '_> {
    /// A parameter, with a name for its shape until the programmer gives one.
    pub fn parameter(&mut self, shape: &Signature, span: Span) -> BinderId {
        let name = match shape.result {
            _ if !shape.params.is_empty() => "f",
            Shape::List(_) => "list",
            Shape::Tuple(_) => "tuple",
            Shape::Num => "n",
            Shape::Bool => "flag",
            Shape::Word | Shape::Any(_) => "x",
        };
        self.out.supply(name, shape.params.len(), span)
    }

    /// The expressions of `function`, which the parser made just before it.
    fn inside(&self, function: NodeId) -> impl Iterator<Item = NodeId> + use<'a> {
        let (source, span) = (self.source, self.source[function].span);
        (0..function.0).rev().map(NodeId).take_while(move |node| span.contains(source[*node].span))
    }

    /// The draft of the [`Sugar::Fun`] `function`, which takes `free` before its own parameters.
    pub fn fun(&mut self, function: NodeId, free: &[BinderId]) -> Checked<Draft> {
        let (source, span) = (self.source, self.source[function].span);
        let (own, clauses) = source.fun(function);
        let (place, signature) = (source[own].span, self.shapes.signature(source, function)?);
        let free: Vec<_> = free.iter().map(|variable| self.bind(*variable)).collect();
        let name = self.out.bind(Binder { is_affine: true, ..source[own].clone() });
        let params: Vec<_> = signature.params.iter().map(|it| self.parameter(it, place)).collect();
        let spread: Vec<_> = (0..params.len()).map(|index| self.spread(function, index)).collect();
        let mut slots = Vec::new();
        for ((param, count), shape) in params.iter().zip(&spread).zip(&signature.params) {
            let parts = shape.result.parts().iter().take(count.unwrap_or(0));
            let parts: Vec<_> =
                parts.map(|part| self.parameter(&part.clone().into(), place)).collect();
            if parts.is_empty() {
                slots.push(vec![*param]);
            } else {
                self.note_whole(*param, &Known::Tuple(parts.clone()));
                self.known.insert(*param, Known::Tuple(parts.clone()));
                slots.push(parts);
            }
        }
        self.recursion = Some(Recursion { own, name, spread, calls: Vec::new() });
        let (subjects, pending) = params.split_at(clauses[0].patterns.len());
        let mut body = self.cases(&Match {
            clauses,
            subjects,
            pending,
            name: Some(&source[own].name),
            span: place,
            whole: Some(span),
        })?;
        let tuples = || params.iter().zip(&slots).filter(|(_, parts)| parts.len() > 1);
        for (whole, parts) in tuples() {
            body = self.with_whole(*whole, parts, body)?;
        }

        let calls = self.recursion.take().map(|recursion| recursion.calls).unwrap_or_default();
        let mut outer = slots.concat();
        if !calls.is_empty() {
            body = self.letrec(name, &mut outer, body, &calls)?;
        }
        let (mut all, mut outer) = (free, outer.into_iter());
        for (param, slot) in params.iter().zip(&slots) {
            match *outer.by_ref().take(slot.len()).collect::<Vec<_>>() {
                [only] => all.push(only),
                ref parts => {
                    let whole = self.out.bind(self.out[*param].clone());
                    body = self.with_parts(whole, parts, body)?;
                    all.push(whole);
                }
            }
        }
        let arity =
            |param: &BinderId| self.out[*param].annotation.as_ref().map_or(0, |it| it.ty.arity());
        let arities = all.iter().map(arity).collect();
        Ok(Draft {
            root: self.out.abstraction(&all, body, span),
            arities,
            is_recursive: !calls.is_empty(),
        })
    }

    /// How many parts a parameter is passed as. It is spread if a call writes a new tuple for it.
    fn spread(&self, function: NodeId, index: usize) -> Option<usize> {
        let (source, (own, clauses)) = (self.source, self.source.fun(function));
        let is_as_matched = |parts: &[NodeId]| {
            let names = parts.iter().map(|part| source.local(*part)).collect::<Option<Vec<_>>>();
            let patterns = clauses.iter().filter_map(|clause| clause.patterns.get(index..=index));
            names.is_some_and(|names| {
                patterns.into_iter().any(|it| source.pattern_binders(it) == names)
            })
        };
        let mut written = self.inside(function).filter_map(|expr| match &source[expr].kind {
            NodeKind::Apply { head, args } if source.local(*head) == Some(own) => {
                self.written_parts(args.get(index)?.expr)
            }
            _ => None,
        });
        let count = written.find(|parts| !is_as_matched(parts))?.len();
        let shape = self.shapes.signature(source, function).ok()?.params.swap_remove(index).result;
        matches!(shape, Shape::Tuple(parts) if parts.len() == count).then_some(count)
    }

    /// The recursion over those of `params` that some call changes. Each of those is replaced, in
    /// `params`, by the variable that gives its first value.
    fn letrec(
        &mut self,
        name: BinderId,
        params: &mut [BinderId],
        body: ExprId,
        calls: &[ExprId],
    ) -> Checked<ExprId> {
        let place = self.out[name].span;
        let changer = |index: usize| {
            let mut arguments = calls.iter().map(|call| self.out.operands(*call)[index + 1]);
            arguments.find(|argument| self.out.local(*argument) != Some(params[index]))
        };
        let changed: Vec<_> =
            (0..params.len()).filter_map(|index| Some((index, changer(index)?))).collect();
        let clock = self.out.supply("clock", 0, place);
        let (mut inner, mut first) = (vec![clock], vec![self.out.constant(Word::empty(), place)]);
        for &(index, argument) in &changed {
            if self.out[params[index]].annotation.is_some() {
                return Err(refusal::changed_function(&self.out, name, argument));
            }
            inner.push(params[index]);
        }
        self.distinguish(&inner);
        for &(index, _) in &changed {
            params[index] = self.out.bind(self.out[params[index]].clone());
            first.push(self.out.variable(params[index], place));
        }
        for call in calls {
            let (operands, span) = (self.out.operands(*call), self.out[*call].span);
            let kept = changed.iter().map(|(index, _)| operands[index + 1]);
            let args: Vec<_> = [self.out.variable(clock, span)].into_iter().chain(kept).collect();
            let new = self.out.apply(operands[0], &args, span);
            self.out[*call].kind = self.out[new].kind.clone();
        }
        let outer = self.out.bind(Binder { is_affine: false, ..self.out[name].clone() });
        self.out[name].annotation = Some(Annotation { ty: holes(inner.len()), span: place });
        let start = self.out.variable(outer, place);
        let start = self.out.apply(start, &first, place);
        Ok(self.out.letrec([name, outer], &inner, body, start, place))
    }

    /// The parameters of a recursion need distinct names. The programmer's come first.
    fn distinguish(&mut self, params: &[BinderId]) {
        let (mut params, mut taken) = (params.to_vec(), HashSet::new());
        params.sort_by_key(|param| self.out[*param].is_supplied);
        for param in params {
            let binder = &mut self.out[param];
            while !taken.insert(binder.name.clone()) {
                binder.name.push('\'');
                binder.is_supplied = true;
            }
        }
    }

    /// Makes a definition of a local `fun`, once however often its clause is copied.
    pub fn lift(&mut self, function: NodeId) -> Checked<()> {
        let (own, span) = (self.source.fun(function).0, self.source[function].span);
        if self.lifted.contains_key(&own) {
            return Ok(());
        }
        let (mut free, mut lifted) = (BTreeSet::new(), Vec::new());
        for expr in self.inside(function) {
            self.spend(1, span)?;
            match self.source.local(expr) {
                Some(used) if used.0 >= own.0 => {}
                Some(used) if let Some(other) = self.lifted.get(&used) => {
                    free.extend(other.free.iter().map(|variable| variable.0));
                    lifted.push((used, other.clone()));
                }
                Some(used) if self.variables.contains_key(&used) => _ = free.insert(used.0),
                Some(used) => {
                    return Err(refusal::call_in_local(
                        self.source,
                        used,
                        self.source[expr].span,
                        own,
                    ));
                }
                _ => {}
            }
        }
        let free: Rc<[BinderId]> = free.into_iter().map(BinderId).collect();
        let name = format!("{}.{}", self.name, self.source[own].name);
        let mut inner = Lowering::new(self.expander, self.source, self.shapes, name.clone());
        inner.lifted.extend(lifted);
        let (inner, draft) = inner.draft(|inner| inner.fun(function, &free))?;
        let name = Binder { is_supplied: true, ..Binder::new(name, self.source[own].span) };
        let global = inner.define(&name, draft, Reading::default())?;
        self.lifted.insert(own, Lifted { global, free });
        Ok(())
    }

    /// `head` applied to `args`, and then to the variables `pending`.
    pub fn call(
        &mut self,
        head: NodeId,
        args: &[Operand],
        pending: &[BinderId],
        span: Span,
    ) -> Checked<ExprId> {
        let (local, place) = (self.source.local(head), self.source[head].span);
        let function = match local {
            Some(own) if self.recursion.as_ref().is_some_and(|it| it.own == own) => {
                return self.recursive_call(place, args, pending, span);
            }
            Some(own) if let Some(Lifted { global, free }) = self.lifted.get(&own) => {
                let free: Vec<_> = free.iter().map(|variable| self.variables[variable]).collect();
                let function = self.out.add(ExprKind::Global(*global), place);
                let free = self.out.variables(&free, place);
                self.out.apply(function, &free, place)
            }
            Some(own) => self.out.variable(self.variables[&own], place),
            None => self.expr(head)?,
        };
        let mut named = Named::new();
        let mut all = args
            .iter()
            .map(|it| self.argument(it.expr, &mut named))
            .collect::<Checked<Vec<_>>>()?;
        all.extend(self.out.variables(pending, span));
        let call = self.out.apply(function, &all, span);
        if let ExprKind::Apply { args: lowered, .. } = &mut self.out[call].kind {
            let own = lowered.iter_mut().rev().skip(pending.len());
            own.zip(args.iter().rev())
                .for_each(|(lowered, written)| lowered.applied = written.applied);
        }
        Ok(self.after(named, call))
    }

    fn recursive_call(
        &mut self,
        place: Span,
        args: &[Operand],
        pending: &[BinderId],
        span: Span,
    ) -> Checked<ExprId> {
        let Recursion { name, spread, .. } = self.recursion.as_ref().expect("it calls itself");
        let (name, spread, mut named, mut all) = (*name, spread.clone(), Named::new(), Vec::new());
        if args.len() + pending.len() < spread.len() {
            return Err(refusal::incomplete_call(&self.out, name, span));
        }
        for (index, count) in spread.into_iter().enumerate() {
            let written = args.get(index).map(|argument| argument.expr);
            if let Some(parts) =
                written.and_then(|it| self.written_parts(it)).filter(|_| count.is_some())
            {
                parts.iter().try_for_each(|part| self.expr(*part).map(|part| all.push(part)))?;
                continue;
            }
            let value = match written {
                Some(argument) => self.expr(argument)?,
                None => self.out.variable(pending[index - args.len()], span),
            };
            let Some(count) = count else {
                all.push(value);
                continue;
            };
            let (span, tuple) = (self.out[value].span, self.named("tuple", 0, value, &mut named));
            for index in 0..count {
                all.push(match self.known.get(&tuple) {
                    Some(Known::Tuple(parts)) if parts.len() == count => {
                        self.out.variable(parts[index], span)
                    }
                    _ => {
                        let tuple = self.out.variable(tuple, span);
                        self.out.field(&self.expander.compiler.globals, tuple, index)?
                    }
                });
            }
        }
        let function = self.out.variable(name, place);
        let call = self.out.apply(function, &all, span);
        self.calls().push(call);
        Ok(self.after(named, call))
    }

    fn calls(&mut self) -> &mut Vec<ExprId> {
        &mut self.recursion.as_mut().expect("this is a `fun`").calls
    }

    fn call_count(&self) -> usize {
        self.recursion.as_ref().map_or(0, |recursion| recursion.calls.len())
    }

    /// For a place where the core allows no recursive call: the term, or a name for it.
    pub fn without_call(
        &mut self,
        name: &'static str,
        named: &mut Named,
        lower: impl FnOnce(&mut Self) -> Checked<ExprId>,
    ) -> Checked<ExprId> {
        let (before, term) = (self.call_count(), lower(self)?);
        if self.call_count() == before {
            return Ok(term);
        }
        let variable = self.named(name, 0, term, named);
        Ok(self.out.variable(variable, self.out[term].span))
    }

    /// An argument. If it is a function, a recursive call in it is named outside, where that can be.
    pub fn argument(&mut self, expr: NodeId, named: &mut Named) -> Checked<ExprId> {
        let (before, first_inside) = (self.call_count(), BinderId(self.out.binders.len()));
        let argument = self.expr(expr)?;
        for index in (before..self.call_count()).filter(|_| self.shapes.arity(expr) > 0) {
            let call = self.calls()[index];
            let is_here = self.out.descendants(argument).any(|inner| inner == call);
            if is_here && self.out.is_older_than(call, first_inside) {
                let result = self.out.supply("result", 0, self.out[call].span);
                let kind = std::mem::replace(&mut self.out[call].kind, ExprKind::Local(result));
                self.calls()[index] = self.out.add(kind, self.out[call].span);
                named.push((result, self.calls()[index]));
            }
        }
        Ok(argument)
    }
}
