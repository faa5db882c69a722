//! From a tree to a term, by symbolic evaluation. Functions are applied, and so disappear.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use atr_core::{BinderId, ExprId, ExprKind, GlobalId, Home, Term, Unary, decompile};
use atr_vm::Word;
use atr_vm::limits::with_stack;

use super::facts::{Fact, Facts};
use super::rules::Case;
use super::term::{Args, Body, FunctionId, Lemma, RecursiveCall, TermId, WordTerm};
use super::{Analysis, Proved};

/// A first-order definition is read in place if it has no recursion and at most so many
/// instructions, to this depth. Its tests then tell the caller something.
const INLINE_SIZE: usize = 48;
const INLINE_DEPTH: usize = 3;

/// The terms of one draft.
pub(in crate::expand) struct Outline {
    /// A function of the draft's parameters.
    pub(super) root: FunctionId,
    /// Each value of a recursive call, of its arguments, and of a function that is an argument.
    pub(super) values: HashMap<ExprId, Vec<Occurrence>>,
    pub(super) arities: HashMap<ExprId, usize>,
    /// Each value of a `down`'s word, with its bound.
    pub(super) downs: HashMap<ExprId, Vec<(Occurrence, TermId)>>,
    /// The last run of each `crec`, with its calls.
    pub(super) recursions: HashMap<BinderId, FunctionId>,
    pub(super) calls: HashMap<FunctionId, Vec<ExprId>>,
}

pub(super) struct Occurrence {
    pub term: TermId,
    pub facts: Facts,
    /// The recursions that it is inside, the innermost last, each with how it starts.
    pub inside: Vec<(FunctionId, RecursiveCall)>,
    /// Bounds on its bits that hold outside all of those, once they are found.
    pub outermost: OnceCell<Proved<Vec<Case>>>,
}

#[derive(Clone)]
enum Value {
    Word(TermId),
    Function(Rc<Closure>),
}

struct Closure {
    callee: Callee,
    given: Vec<Value>,
    arity: usize,
}

#[derive(Clone)]
enum Callee {
    /// A `fn` or a `crec`.
    Code(Scope, ExprId),
    Definition(GlobalId),
    /// A recursion in its own body.
    Again(FunctionId),
    Opaque,
    /// An argument in the draft, whose results are noted.
    Followed(ExprId, Value),
}

#[derive(Clone)]
struct Scope {
    tree: Rc<Term>,
    innermost: Option<Rc<Binding>>,
    /// How many definitions have been entered on the way from the draft, which has 0.
    depth: usize,
    /// Whether a `crec` here has its first round read apart from the others.
    peels: bool,
}

struct Binding {
    name: BinderId,
    value: Value,
    outer: Option<Rc<Binding>>,
}

impl Drop for Binding {
    fn drop(&mut self) {
        while let Some(mut outer) = self.outer.take().and_then(Rc::into_inner) {
            self.outer = outer.outer.take();
        }
    }
}

impl Scope {
    fn with(&self, name: BinderId, value: Value) -> Scope {
        let innermost = Some(Rc::new(Binding { name, value, outer: self.innermost.clone() }));
        Scope { innermost, ..self.clone() }
    }
}

fn function(callee: Callee, arity: usize) -> Value {
    Value::Function(Rc::new(Closure { callee, given: Vec::new(), arity }))
}

struct Evaluator<'e, 'g> {
    analysis: &'e mut Analysis<'g>,
    outline: Outline,
    facts: Facts,
    inside: Vec<(FunctionId, RecursiveCall)>,
    peels: bool,
}

impl Analysis<'_> {
    /// `arities` are those of the draft's parameters. With `peels`, each function that the draft
    /// calls has its first round read in place.
    pub(super) fn read_draft(
        &mut self,
        tree: &Term,
        arities: &[usize],
        peels: bool,
    ) -> Proved<Outline> {
        let root = self.store.function(arities.len(), Body::BeingRead);
        self.read(root, Rc::new(tree.clone()), arities, 0, peels)
    }

    pub(super) fn body(&mut self, function: FunctionId) -> Proved<TermId> {
        if let Body::Definition(id) = self.store.functions[function.0].body {
            let (tree, arity) =
                (self.tree_of(id).expect("it has code"), self.globals.ty(id).arity());
            self.read(function, tree, &vec![0; arity], 1, false)?;
        }
        match self.store.functions[function.0].body {
            Body::Term(body) => Ok(body),
            _ => unreachable!("nothing is proved of a function until it has been read"),
        }
    }

    fn read(
        &mut self,
        root: FunctionId,
        tree: Rc<Term>,
        arities: &[usize],
        depth: usize,
        peels: bool,
    ) -> Proved<Outline> {
        let params = self.store.functions[root.0].params.clone();
        let argument = |(param, arity): (&TermId, &usize)| {
            if *arity == 0 { Value::Word(*param) } else { function(Callee::Opaque, *arity) }
        };
        let (values, arities_seen, downs, recursions, calls) = Default::default();
        let outline = Outline { root, values, arities: arities_seen, downs, recursions, calls };
        let mut evaluator = Evaluator {
            analysis: self,
            outline,
            facts: Facts::default(),
            inside: Vec::new(),
            peels,
        };
        let scope = Scope { tree, innermost: None, depth, peels: false };
        let value = evaluator.value(&scope, scope.tree.root)?;
        let body = evaluator.apply(
            value,
            params.iter().zip(arities).map(argument).collect(),
            &scope,
            None,
        )?;
        let (body, outline) = (evaluator.as_word(body), evaluator.outline);
        self.store.functions[root.0].body = Body::Term(body);
        Ok(outline)
    }

    fn tree_of(&mut self, id: GlobalId) -> Option<Rc<Term>> {
        self.store
            .trees
            .entry(id)
            .or_insert_with(|| decompile(self.globals, id).map(|it| Rc::new(it.term)))
            .clone()
    }

    /// The library's name for `id`, if `id` has the code of a function that it has.
    fn library_name(&self, id: GlobalId) -> Option<Rc<str>> {
        let (globals, own) = (self.globals, &self.globals[id]);
        let known = globals[*globals.library_names.get(&own.name)?].home;
        let ((program, own_id), (library, its_id)) =
            (globals.code(own.home)?, globals.code(known)?);
        let is_same = matches!(own.home, Home::Library(_) if own.home == known)
            || program.has_code_of(own_id, library, its_id);
        is_same.then(|| own.name.clone())
    }
}

impl Evaluator<'_, '_> {
    fn add(&mut self, term: WordTerm) -> TermId {
        self.analysis.store.add(term)
    }

    /// A draft that has no type may have a function here. Its error is found later.
    fn as_word(&mut self, value: Value) -> TermId {
        if let Value::Word(word) = value { word } else { self.analysis.store.opaque() }
    }

    fn word(&mut self, scope: &Scope, expr: ExprId) -> Proved<TermId> {
        self.value(scope, expr).map(|value| self.as_word(value))
    }

    fn value(&mut self, scope: &Scope, expr: ExprId) -> Proved<Value> {
        self.analysis.spend(1)?;
        with_stack(|| self.apply_rule(scope, expr))
    }

    fn apply_rule(&mut self, scope: &Scope, expr: ExprId) -> Proved<Value> {
        let tree = &*scope.tree;
        let term = match tree[expr].kind {
            ExprKind::Word { ref word, .. } => WordTerm::Constant(word.clone()),
            ExprKind::Local(name) => {
                let bindings =
                    std::iter::successors(scope.innermost.as_deref(), |it| it.outer.as_deref());
                let (distance, binding) =
                    bindings.enumerate().find(|(_, it)| it.name == name).expect("it is in scope");
                self.analysis.spend(distance / 16)?;
                return Ok(binding.value.clone());
            }
            ExprKind::Global(id) => {
                let id = self.analysis.globals.original(id);
                return match self.analysis.globals.ty(id).arity() {
                    0 => self.definition(id, Vec::new(), scope),
                    arity => Ok(function(Callee::Definition(id), arity)),
                };
            }
            ExprKind::Fn { .. } => return Ok(function(Callee::Code(scope.clone(), expr), 1)),
            ExprKind::Crec { name, .. } => {
                return Ok(function(
                    Callee::Code(scope.clone(), expr),
                    tree.declared(name).ty.arity(),
                ));
            }
            ExprKind::Apply { head, ref args } => {
                let (is_draft, callee) = (scope.depth == 0, self.value(scope, head)?);
                let is_followed = is_draft && tree.affine(head).is_some();
                let mut values = Vec::with_capacity(args.len());
                for argument in args {
                    let value = self.value(scope, argument.expr)?;
                    let follows = is_followed || (is_draft && matches!(value, Value::Function(_)));
                    values.push(if follows { self.follow(argument.expr, value, 0) } else { value });
                }
                let value = self.apply(callee, values, scope, is_draft.then_some(expr))?;
                return Ok(if is_followed { self.follow(expr, value, 0) } else { value });
            }
            ExprKind::Unary(operator, operand) => match (operator, self.word(scope, operand)?) {
                (Unary::Cons(bit), word) => WordTerm::Bit(bit, word),
                (Unary::Test(bit), word) => WordTerm::Test(bit, word),
                (Unary::Destr, word) => WordTerm::Destr(word),
            },
            ExprKind::Down { word, bound } => {
                let (word, bound) = (self.word(scope, word)?, self.word(scope, bound)?);
                if scope.depth == 0 {
                    let occurrence = self.occurrence(word);
                    self.outline.downs.entry(expr).or_default().push((occurrence, bound));
                }
                WordTerm::Down(word, bound)
            }
            ExprKind::If { test, then, otherwise } => {
                let test = self.word(scope, test)?;
                WordTerm::If(
                    test,
                    self.branch(scope, test, true, then)?,
                    self.branch(scope, test, false, otherwise)?,
                )
            }
            ExprKind::Ascribe(inner, _) => return self.value(scope, inner),
            ExprKind::Let { name, value, body } | ExprKind::Letrec { name, crec: value, body } => {
                let value = self.value(scope, value)?;
                return self.value(&scope.with(name, value), body);
            }
        };
        Ok(Value::Word(self.add(term)))
    }

    fn branch(
        &mut self,
        scope: &Scope,
        test: TermId,
        is_true: bool,
        expr: ExprId,
    ) -> Proved<TermId> {
        self.analysis.spend(self.facts.len() / 8)?;
        let inner = self.facts.given(self.analysis.store, test, is_true);
        let outer = std::mem::replace(&mut self.facts, inner);
        let word = self.word(scope, expr);
        self.facts = outer;
        word
    }

    fn occurrence(&self, term: TermId) -> Occurrence {
        Occurrence {
            term,
            facts: self.facts.clone(),
            inside: self.inside.clone(),
            outermost: OnceCell::new(),
        }
    }

    /// Notes `value` as that of `expr` after so many arguments, or its results if it is a function.
    fn follow(&mut self, expr: ExprId, value: Value, given: usize) -> Value {
        match value {
            Value::Word(term) => {
                self.outline.arities.insert(expr, given);
                let occurrence = self.occurrence(term);
                self.outline.values.entry(expr).or_default().push(occurrence);
                value
            }
            Value::Function(_) => {
                let closure = Closure {
                    callee: Callee::Followed(expr, value),
                    given: Vec::new(),
                    arity: usize::MAX,
                };
                Value::Function(Rc::new(closure))
            }
        }
    }

    /// `call` is the application in the draft, if it is there.
    fn apply(
        &mut self,
        mut value: Value,
        mut args: Vec<Value>,
        scope: &Scope,
        call: Option<ExprId>,
    ) -> Proved<Value> {
        while let (Value::Function(closure), false) = (&value, args.is_empty()) {
            let Closure { callee, given, arity } = &**closure;
            let later = args.split_off((arity - given.len()).min(args.len()));
            let all = [given.as_slice(), &std::mem::replace(&mut args, later)].concat();
            let partial = |given| {
                Value::Function(Rc::new(Closure { callee: callee.clone(), given, arity: *arity }))
            };
            value = match callee {
                Callee::Followed(expr, inner) => {
                    match with_stack(|| self.apply(inner.clone(), all.clone(), scope, None))? {
                        word @ Value::Word(_) => self.follow(*expr, word, all.len()),
                        Value::Function(_) => partial(all),
                    }
                }
                _ if all.len() < *arity => partial(all),
                Callee::Code(inner, code) => self.enter(inner, *code, all)?,
                Callee::Definition(id) => self.definition(*id, all, scope)?,
                Callee::Again(recursion) => {
                    let args = self.words(all);
                    let site = RecursiveCall { args: args.clone(), facts: self.facts.clone() };
                    self.analysis.store.functions[recursion.0].sites.push(site);
                    self.outline.calls.entry(*recursion).or_default().extend(call);
                    Value::Word(self.add(WordTerm::Call(*recursion, args)))
                }
                Callee::Opaque => Value::Word(self.analysis.store.opaque()),
            };
        }
        Ok(value)
    }

    fn words(&mut self, values: Vec<Value>) -> Args {
        values.into_iter().map(|value| self.as_word(value)).collect()
    }

    fn enter(&mut self, scope: &Scope, code: ExprId, args: Vec<Value>) -> Proved<Value> {
        let (name, inner, starts_at_zero) = match scope.tree[code].kind {
            ExprKind::Fn { param, body } => {
                return self.value(&scope.with(param, args[0].clone()), body);
            }
            ExprKind::Crec { name, function, ref clock } => (name, function, clock.is_empty()),
            _ => unreachable!("this is a function"),
        };
        let ((params, body), arity) = (scope.tree.parameters(inner), args.len());
        let later = Scope { peels: false, ..scope.clone() };
        let bind = |own: Value, args: Vec<Value>| {
            params
                .iter()
                .zip(args)
                .fold(later.with(name, own), |scope, (param, arg)| scope.with(*param, arg))
        };
        // No clock that starts at ε stops the first round.
        if scope.peels && starts_at_zero {
            return self
                .value(&bind(function(Callee::Code(later.clone(), code), arity), args), body);
        }
        let (args, recursion) =
            (self.words(args), self.analysis.store.function(arity, Body::BeingRead));
        let own = self.analysis.store.functions[recursion.0]
            .params
            .iter()
            .copied()
            .map(Value::Word)
            .collect();
        self.inside
            .push((recursion, RecursiveCall { args: args.clone(), facts: self.facts.clone() }));
        let body = self.word(&bind(function(Callee::Again(recursion), arity), own), body)?;
        self.inside.pop();
        self.analysis.store.functions[recursion.0].body = Body::Term(body);
        self.outline.recursions.extend((scope.depth == 0).then_some((name, recursion)));
        Ok(Value::Word(self.add(WordTerm::Call(recursion, args))))
    }

    fn definition(&mut self, id: GlobalId, args: Vec<Value>, caller: &Scope) -> Proved<Value> {
        let is_first_order = self.analysis.globals.ty(id).level() < 2;
        let words = self.words(if is_first_order { args.clone() } else { Vec::new() });
        if let Some(term) =
            self.analysis.library_name(id).and_then(|name| self.lemma(&name, &words))
        {
            return Ok(Value::Word(term));
        }
        let Some(tree) = self.analysis.tree_of(id) else {
            return Ok(Value::Word(self.analysis.store.opaque()));
        };
        let is_small =
            tree.exprs.len() <= INLINE_SIZE && !tree.binders.iter().any(|binder| binder.is_affine);
        let peels = self.peels && caller.depth == 0;
        if !is_first_order
            || peels
            || (is_small && caller.depth < INLINE_DEPTH)
            || tree.exprs.len() == 1
        {
            let scope = Scope { tree, innermost: None, depth: caller.depth + 1, peels };
            let value = self.value(&scope, scope.tree.root)?;
            return with_stack(|| self.apply(value, args, &scope, None));
        }
        let store = &mut *self.analysis.store;
        let known = store.definitions.get(&id).copied();
        let function = known.unwrap_or_else(|| store.function(words.len(), Body::Definition(id)));
        store.definitions.insert(id, function);
        Ok(Value::Word(self.add(WordTerm::Call(function, words))))
    }

    fn lemma(&mut self, name: &str, args: &[TermId]) -> Option<TermId> {
        let (first, last) = (*args.first()?, *args.last()?);
        let mut number = |value| self.add(WordTerm::Constant(Word::from_number(value).into()));
        let (lemma, last) = match name {
            "head" | "tail" => return Some(self.part(first, name == "head")),
            "succ" => (Lemma::Add, number(1)),
            "is_zero" => (Lemma::NumEq, number(0)),
            "cons" => (Lemma::Cons, last),
            "cat" => (Lemma::Cat, last),
            "length" => (Lemma::Length, last),
            "add" => (Lemma::Add, last),
            "sub" => (Lemma::Sub, last),
            "mul" => (Lemma::Mul, last),
            "div" => (Lemma::Div, last),
            "mod" => (Lemma::Mod, last),
            "eq" => (Lemma::Eq, last),
            "num_eq" => (Lemma::NumEq, last),
            "leq" => (Lemma::Leq, last),
            _ => return None,
        };
        Some(self.add(WordTerm::Lemma(lemma, first, last)))
    }

    fn part(&mut self, list: TermId, is_head: bool) -> TermId {
        if let WordTerm::Lemma(Lemma::Cons, head, tail) = *self.analysis.store.term(list) {
            return if is_head { head } else { tail };
        }
        if !is_head || self.facts.hold(list, Fact::NonEmpty) {
            // A tail's size is told in terms of the head's, which must be the older.
            let head = self.add(WordTerm::Head(list));
            return if is_head { head } else { self.add(WordTerm::Tail(list)) };
        }
        let (mut whole, mut index) = (list, 0);
        while let (&WordTerm::Tail(outer), ..16) = (self.analysis.store.term(whole), index)
            && !self.facts.hold(outer, Fact::NonEmpty)
        {
            (whole, index) = (outer, index + 1);
        }
        self.add(WordTerm::Field(whole, index))
    }
}
