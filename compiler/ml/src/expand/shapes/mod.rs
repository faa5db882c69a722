//! Shape inference, as ML infers types. `word` fits every shape, so the core's terms mix freely.

mod library;
mod misfit;
mod unifier;

use std::collections::HashMap;

use atr_core::{Annotation, BinderId, GlobalId, Globals, Home};
use atr_diagnostic::{Checked, Span};
use atr_syntax::{
    Clause, Meaning, NodeId, NodeKind, Operand, Operator, Pattern, PatternId, PatternKind,
    Resolved, Spelling, Sugar,
};
use atr_vm::Signature;
use atr_vm::limits::with_stack;

use misfit::Reason;
use unifier::{BOOL, Form, Id, NUM, Unifier, WORD};

pub use library::library_signature;

/// The shapes of one declaration's expressions and variables.
pub(super) struct Shapes {
    unifier: Unifier,
    exprs: Vec<Id>,
    binders: Vec<Id>,
}

/// What `=` compares.
pub(super) enum Equality {
    Numbers,
    Truth,
    Bits,
}

impl Shapes {
    pub fn of(
        tree: &Resolved<'_>,
        declared: Option<&Annotation>,
        globals: &Globals<'_>,
    ) -> Checked<Shapes> {
        let mut inference = Inference::new(tree, globals);
        let expected = inference.annotated(declared);
        inference.check(tree.root, expected, None)?;
        let Inference { unifier, exprs, binders, .. } = inference;
        Ok(Shapes { unifier, exprs, binders })
    }

    pub fn signature(&self, tree: &Resolved<'_>, expr: NodeId) -> Checked<Signature> {
        let signature = self.unifier.read(self.exprs[expr.0], &mut Vec::new());
        signature.ok_or_else(|| misfit::too_large(tree[expr].span))
    }

    /// How many arguments `expr` takes.
    pub fn arity(&self, expr: NodeId) -> usize {
        self.arrows(self.exprs[expr.0])
    }

    pub fn binder_arity(&self, binder: BinderId) -> usize {
        self.arrows(self.binders[binder.0])
    }

    fn arrows(&self, id: Id) -> usize {
        let rest = |id: &Id| {
            if let Form::Arrow(_, rest) = self.unifier.find(*id).1 { Some(rest) } else { None }
        };
        std::iter::successors(Some(id), rest).count() - 1
    }

    /// For the left operand of `=` or `<>`.
    pub fn equality(&self, operand: NodeId) -> Equality {
        match self.unifier.find(self.exprs[operand.0]).1 {
            Form::Num => Equality::Numbers,
            Form::Bool => Equality::Truth,
            _ => Equality::Bits,
        }
    }
}

/// What a use of the library's `rev` is applied to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reversed {
    Bits,
    List,
    Unknown,
}

/// Each use of the library's `rev`. Its own shape, `word -> word`, fits all and so tells nothing. Here
/// it has `'a -> 'a`, and the uses of its argument and of its result decide.
pub(super) fn reversals(
    tree: &Resolved<'_>,
    globals: &Globals<'_>,
) -> impl Iterator<Item = (Span, Reversed)> {
    let rev = globals.library_names.get("rev").copied();
    let is_rev = |node: &NodeId| rev.is_some() && tree.global(*node) == rev;
    let uses: Vec<_> = (0..tree.nodes.len()).map(NodeId).filter(is_rev).collect();
    let mut inference = Inference::new(tree, globals);
    inference.reversed = uses.iter().map(|&node| (node, None)).collect();
    if !uses.is_empty() {
        // After a misfit, what is known so far must do.
        let _ = inference.infer(tree.root);
    }
    uses.into_iter().map(move |node| {
        let what = match inference.reversed[&node].map(|shape| inference.unifier.find(shape).1) {
            Some(Form::List(_) | Form::Tuple(_)) => Reversed::List,
            Some(Form::Unknown(unknown)) if !unknown.is_raw => Reversed::Unknown,
            Some(_) => Reversed::Bits,
            None => Reversed::Unknown,
        };
        (tree[node].span, what)
    })
}

struct Inference<'t> {
    tree: &'t Resolved<'t>,
    globals: &'t Globals<'t>,
    unifier: Unifier,
    exprs: Vec<Id>,
    binders: Vec<Id>,
    /// Each finished `fun`, with the depth outside it.
    generalised: HashMap<BinderId, u32>,
    /// The tests of the open `fun`s. Each is a `bool`, unless it turns out to be a `word`.
    tests: Vec<NodeId>,
    /// The names that have the shape `'a -> 'a`, each with its `'a` once it is reached.
    reversed: HashMap<NodeId, Option<Id>>,
}

impl<'t> Inference<'t> {
    fn new(tree: &'t Resolved<'t>, globals: &'t Globals<'t>) -> Self {
        let (exprs, binders) = (vec![WORD; tree.nodes.len()], vec![WORD; tree.binders.len()]);
        let (generalised, tests, reversed) = Default::default();
        let unifier = Unifier::new();
        Inference { tree, globals, unifier, exprs, binders, generalised, tests, reversed }
    }

    fn fit(&mut self, span: Span, found: Id, expected: Id, reason: Reason) -> Checked<()> {
        let unified = self.unifier.unify(found, expected);
        unified.map_err(|clash| self.misfit(span, clash, [found, expected], reason))
    }

    fn annotated(&mut self, annotation: Option<&Annotation>) -> Id {
        match annotation {
            Some(annotation) => self.unifier.of_type(&annotation.ty, Unifier::value),
            None => self.unifier.unknown(),
        }
    }

    fn bind(&mut self, binder: BinderId) -> Id {
        self.binders[binder.0] = self.annotated(self.tree[binder].annotation.as_ref());
        self.binders[binder.0]
    }

    /// An expression's own shape. That of a bare word stays `word`, so that it fits every use.
    fn infer(&mut self, expr: NodeId) -> Checked<Id> {
        let unknown = self.unifier.unknown();
        self.check(expr, unknown, None)?;
        Ok(if self.is_bare_word(expr) { WORD } else { unknown })
    }

    fn is_bare_word(&self, expr: NodeId) -> bool {
        matches!(self.tree[expr].kind, NodeKind::Unary(..))
    }

    fn check_word(&mut self, expr: NodeId) -> Checked<()> {
        let own = self.unifier.value();
        self.check(expr, own, None)?;
        self.fit(self.tree[expr].span, own, WORD, None)
    }

    fn check(&mut self, expr: NodeId, expected: Id, reason: Reason) -> Checked<()> {
        self.exprs[expr.0] = expected;
        with_stack(|| self.apply_rule(expr, expected, reason))
    }

    fn apply_rule(&mut self, expr: NodeId, expected: Id, reason: Reason) -> Checked<()> {
        let (tree, span) = (self.tree, self.tree[expr].span);
        let found = match tree[expr].kind {
            NodeKind::Word(_, spelling) => self.constant(spelling, span)?,
            NodeKind::Name(_) if let Some(reversed) = self.reversed.get_mut(&expr) => {
                let word = *reversed.insert(self.unifier.value());
                self.unifier.arrows(&[word], word)
            }
            NodeKind::Name(name) => match tree.meaning(name) {
                Meaning::Local(binder) if let Some(&depth) = self.generalised.get(&binder) => {
                    let instance = self.unifier.instance(self.binders[binder.0], depth);
                    instance.map_err(|_| misfit::too_large(span))?
                }
                Meaning::Local(binder) => self.binders[binder.0],
                Meaning::Global(id) => self.global(id),
            },
            NodeKind::Fn { param, body } => {
                let (param, result) = (self.bind(param), self.unifier.unknown());
                let own = self.unifier.arrows(&[param], result);
                self.fit(span, own, expected, reason)?;
                return self.check(body, result, None);
            }
            NodeKind::Apply { head, ref args } => self.call(head, args)?,
            NodeKind::Unary(_, operand) => self.check_word(operand).map(|()| WORD)?,
            NodeKind::Down { word, bound } => {
                let own = self.unifier.value();
                self.check(word, own, None)?;
                self.check_word(bound).map(|()| own)?
            }
            NodeKind::If { test, then, otherwise } => {
                let own = self.unifier.value();
                self.check(test, own, None)?;
                self.tests.extend((self.unifier.depth > 0).then_some(test));
                self.check(then, expected, reason)?;
                let reason = reason.or(Some((tree[then].span, "this branch is {}")));
                return self.check(otherwise, expected, reason);
            }
            NodeKind::Ascribe(inner, ref annotation) => {
                let own = self.annotated(Some(annotation));
                self.check(inner, own, None).map(|()| own)?
            }
            NodeKind::Let { name, value, body } | NodeKind::Letrec { name, crec: value, body } => {
                self.binders[name.0] = self.infer(value)?;
                return self.check(body, expected, reason);
            }
            NodeKind::Crec { name, function, .. } => {
                let own = self.bind(name);
                self.check(function, own, None)?;
                // A clock is any word.
                if let Form::Arrow(_, rest) = self.unifier.find(own).1 {
                    self.unifier.arrows(&[WORD], rest)
                } else {
                    own
                }
            }
            NodeKind::Sugar(ref sugar) => return self.sugar(sugar, span, expected, reason),
        };
        self.fit(span, found, expected, reason)
    }

    fn constant(&mut self, spelling: Spelling, span: Span) -> Checked<Id> {
        let (leaf, depth) = match spelling {
            Spelling::Numbers(depth) => (NUM, depth),
            Spelling::Bits(depth) => (WORD, depth),
            Spelling::Brackets(depth) => (self.unifier.value(), depth),
            Spelling::Ragged => return Err(misfit::ragged(span)),
        };
        Ok((0..depth).fold(leaf, |element, _| self.unifier.add(Form::List(element))))
    }

    fn global(&mut self, id: GlobalId) -> Id {
        let global = &self.globals[id];
        let signature = match global.home {
            Home::Library(_) => library_signature(&global.name),
            _ => global.signature.as_ref(),
        };
        match signature {
            Some(signature) => self.unifier.of_signature(signature, &mut HashMap::new()),
            None => self.unifier.of_type(self.globals.ty(id), |_| WORD),
        }
    }

    fn call(&mut self, head: NodeId, args: &[Operand]) -> Checked<Id> {
        let tree = self.tree;
        let own = self.infer(head)?;
        args.iter().try_fold(own, |function, argument| {
            let (param, rest) = match self.unifier.find(function).1 {
                Form::Arrow(param, rest) => (param, rest),
                _ => {
                    let (param, rest) = (self.unifier.unknown(), self.unifier.unknown());
                    let arrow = self.unifier.arrows(&[param], rest);
                    let is_infix =
                        matches!(tree.name(argument.expr), Some("div" | "mod" | "and" | "or"))
                            && args.len()
                                > 1 + args
                                    .iter()
                                    .position(|it| it.expr == argument.expr)
                                    .unwrap_or(0)
                            && tree.global(argument.expr).is_some();
                    if is_infix || self.unifier.unify(function, arrow).is_err() {
                        return Err(self.no_function(head, own, argument.expr));
                    }
                    (param, rest)
                }
            };
            if param == WORD {
                self.check_word(argument.expr)?;
            } else {
                self.check(argument.expr, param, Some((tree[head].span, "this takes {}")))?;
            }
            Ok(rest)
        })
    }

    fn sugar(&mut self, sugar: &Sugar, span: Span, expected: Id, reason: Reason) -> Checked<()> {
        match *sugar {
            Sugar::Infix { operator, at, left, right } => {
                let [first, second, result] = self.operator(operator);
                self.fit(span, result, expected, reason)?;
                self.check(left, first, Some((at, "this takes {}")))?;
                self.check(right, second, Some((at, "this takes {}")))
            }
            Sugar::List(ref elements) => {
                let element = self.unifier.value();
                let own = self.unifier.add(Form::List(element));
                let first =
                    elements.first().map(|first| (self.tree[*first].span, "this element is {}"));
                elements.iter().try_for_each(|each| self.check(*each, element, first))?;
                self.fit(span, own, expected, reason)
            }
            Sugar::Tuple(ref parts) => {
                let shapes: Vec<_> = parts.iter().map(|_| self.unifier.value()).collect();
                parts
                    .iter()
                    .zip(&shapes)
                    .try_for_each(|(part, own)| self.check(*part, *own, None))?;
                let own = self.unifier.add(Form::Tuple(shapes.into()));
                self.fit(span, own, expected, reason)
            }
            Sugar::Lambda(ref clause) => {
                let (param, result) = (self.unifier.unknown(), self.unifier.unknown());
                let own = self.unifier.arrows(&[param], result);
                self.fit(span, own, expected, reason)?;
                self.clauses(std::slice::from_ref(clause), &[param], result, None)
            }
            Sugar::Case { subject, ref clauses } => {
                let subject = self.infer(subject)?;
                self.clauses(clauses, &[subject], expected, reason)
            }
            Sugar::Let { value, ref clause } => {
                let subject = self.infer(value)?;
                self.clauses(std::slice::from_ref(clause), &[subject], expected, reason)
            }
            Sugar::Fun { name, ref clauses } => {
                let own = self.fun(name, clauses)?;
                self.fit(span, own, expected, reason)
            }
            Sugar::LetFun { function, body } => {
                let (name, clauses) = self.tree.fun(function);
                self.exprs[function.0] = self.fun(name, clauses)?;
                self.check(body, expected, reason)
            }
            Sugar::Shaped(inner, ref shaping) => {
                let own = self.unifier.of_signature(&shaping.signature, &mut HashMap::new());
                self.check(inner, own, Some((shaping.span, "declared here")))?;
                self.fit(span, own, expected, reason)
            }
        }
    }

    /// The shapes of the operands and of the result.
    fn operator(&mut self, operator: Operator) -> [Id; 3] {
        use Operator::*;
        let any = self.unifier.value();
        let list = self.unifier.add(Form::List(any));
        match operator {
            Times | Divide | Modulo | Plus | Minus => [NUM; 3],
            Less | AtMost | Greater | AtLeast => [NUM, NUM, BOOL],
            AndAlso | OrElse => [BOOL; 3],
            Equal | Unequal => [any, any, BOOL],
            Cons => [any, list, list],
            Append => [list; 3],
        }
    }

    fn fun(&mut self, name: BinderId, clauses: &[Clause]) -> Checked<Id> {
        let outer_tests = self.tests.len();
        self.unifier.depth += 1;
        let params: Vec<_> = clauses[0].patterns.iter().map(|_| self.unifier.unknown()).collect();
        let result = self.unifier.unknown();
        self.binders[name.0] = self.unifier.arrows(&params, result);
        self.clauses(clauses, &params, result, None)?;
        for test in self.tests.split_off(outer_tests) {
            let own = self.exprs[test.0];
            if !matches!(self.unifier.find(own).1, Form::Unknown(unknown) if unknown.is_raw) {
                self.fit(self.tree[test].span, own, BOOL, None)?;
            }
        }
        self.unifier.depth -= 1;
        self.generalised.insert(name, self.unifier.depth);
        Ok(self.binders[name.0])
    }

    /// All patterns come first, so that they and not a body say what the subjects are.
    fn clauses(
        &mut self,
        clauses: &[Clause],
        subjects: &[Id],
        result: Id,
        mut reason: Reason,
    ) -> Checked<()> {
        for (pattern, subject) in
            clauses.iter().flat_map(|clause| clause.patterns.iter().zip(subjects))
        {
            self.pattern(*pattern, *subject)?;
        }
        for clause in clauses {
            self.check(clause.body, result, reason)?;
            reason = reason.or(Some((self.tree[clause.body].span, "this result is {}")));
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: PatternId, expected: Id) -> Checked<()> {
        let Pattern { kind, span } = &self.tree[pattern];
        let mut parts = Vec::new();
        let found = match *kind {
            PatternKind::Wildcard => return Ok(()),
            PatternKind::Name(binder) => {
                self.binders[binder.0] = expected;
                return Ok(());
            }
            PatternKind::Truth(_) => BOOL,
            PatternKind::Number(_) => NUM,
            PatternKind::Nil | PatternKind::Cons(..) => {
                let element = self.unifier.value();
                let list = self.unifier.add(Form::List(element));
                if let PatternKind::Cons(first, rest) = *kind {
                    parts = vec![(first, element), (rest, list)];
                }
                list
            }
            PatternKind::Tuple(ref patterns) => {
                parts = patterns.iter().map(|part| (*part, self.unifier.value())).collect();
                self.unifier.add(Form::Tuple(parts.iter().map(|(_, shape)| *shape).collect()))
            }
            PatternKind::Shaped(inner, ref shaping) => {
                let own = self.unifier.of_signature(&shaping.signature, &mut HashMap::new());
                parts.push((inner, own));
                own
            }
        };
        self.fit(*span, found, expected, None)?;
        parts.into_iter().try_for_each(|(part, shape)| with_stack(|| self.pattern(part, shape)))
    }
}
