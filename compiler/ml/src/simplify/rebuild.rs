//! Copies a program from its entries, with new variables, and simplifies it on the way.
//!
//! The program that it reads may bind a variable in several places, as [`super::merge`] leaves it.

use std::collections::{HashMap, HashSet};

use atr_vm::limits::with_stack;
use la_arena::{Arena, ArenaMap};

use super::facts::{Fact, Facts, Literal};
use super::inlining;
use crate::ir::{
    Block, Function, FunctionId, Operation, Primitive, Program, Statement, Type, Var, Variable,
};
use crate::source::Span;

/// Longer numbers are left to the run, as a few squarings would make one of any length.
const FOLDED_BITS: u64 = 128;

/// Of the exceptions that a loop of the Basis raises, as `List.nth` does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Places {
    Kept,
    /// The loop is copied for each call of the user's, and raises at that call.
    MovedToUser,
}

pub(super) fn rebuild(mut program: Program, places: Places) -> Program {
    let (variables, statements, facts, renamed, copies, wanted) = Default::default();
    let mut rebuilder = Rebuilder {
        old: &program,
        inlined: inlining::choose(&program),
        raising: match places {
            Places::Kept => HashSet::new(),
            Places::MovedToUser => program.reaching_raise(Span::is_in_basis),
        },
        variables,
        statements,
        facts,
        renamed,
        copies,
        wanted,
        inlined_at: None,
        raises_at: None,
    };
    let entries: Vec<_> =
        program.entries.iter().map(|e| rebuilder.copy_of(e.function, None)).collect();
    let mut functions = Arena::new();
    while let Some(&(function, raises_at)) = rebuilder.wanted.get(functions.len()) {
        rebuilder.raises_at = raises_at;
        functions.alloc(rebuilder.function(&program.functions[function]));
    }
    (program.variables, program.functions) = (rebuilder.variables, functions);
    program.entries.iter_mut().zip(entries).for_each(|(entry, copy)| entry.function = copy);
    program
}

pub(super) struct Rebuilder<'p> {
    pub old: &'p Program,
    inlined: HashSet<FunctionId>,
    /// The functions that can reach a `raise` of the Basis, if those are to be moved.
    raising: HashSet<FunctionId>,
    pub variables: Arena<Variable>,
    /// Of the new block at hand.
    statements: Vec<Statement>,
    /// Of new variables.
    pub facts: Facts,
    /// The new variable for each old one.
    renamed: ArenaMap<Var, Var>,
    copies: HashMap<(FunctionId, Option<Span>), FunctionId>,
    /// What each new function is a copy of, and its `raises_at`.
    wanted: Vec<(FunctionId, Option<Span>)>,
    /// The user's call that is being expanded. Code of the Basis takes its span.
    inlined_at: Option<Span>,
    /// The user's call for which this function of the Basis is copied.
    raises_at: Option<Span>,
}

/// The rest of the block is never reached.
pub(super) struct Raised;

impl Rebuilder<'_> {
    fn copy_of(&mut self, function: FunctionId, raises_at: Option<Span>) -> FunctionId {
        *self.copies.entry((function, raises_at)).or_insert_with(|| {
            self.wanted.push((function, raises_at));
            FunctionId::from_raw((self.wanted.len() as u32 - 1).into())
        })
    }

    fn function(&mut self, old: &Function) -> Function {
        let params = self.bind_fresh(&old.params);
        let (name, results) = (old.name.clone(), old.results.clone());
        Function { name, params, results, body: self.block(&old.body), ..*old }
    }

    fn place(&self, span: Span) -> Span {
        self.inlined_at.filter(|_| span.is_in_basis()).unwrap_or(span)
    }

    pub fn new_var(&self, old: Var) -> Var {
        self.renamed[old]
    }

    pub fn new_vars(&self, old: &[Var]) -> Vec<Var> {
        old.iter().map(|&var| self.renamed[var]).collect()
    }

    /// A new variable like an old one.
    pub fn fresh(&mut self, old: Var) -> Var {
        let Variable { name, ty, span } = &self.old.variables[old];
        let place = self.place(*span);
        let name = name.clone().filter(|_| place == *span);
        self.variables.alloc(Variable { name, ty: *ty, span: place })
    }

    pub fn bind_fresh(&mut self, old: &[Var]) -> Vec<Var> {
        let new: Vec<Var> = old.iter().map(|&var| self.fresh(var)).collect();
        self.renamed.extend(old.iter().copied().zip(new.iter().copied()));
        new
    }

    /// A name of the user's passes to a variable that has none.
    pub fn bind(&mut self, old: &[Var], new: &[Var]) {
        for (&old, &new) in old.iter().zip(new) {
            self.renamed.insert(old, new);
            let is_named = |it: &Variable| it.name.is_some() && !it.span.is_in_basis();
            let (old, new) = (&self.old.variables[old], &mut self.variables[new]);
            if is_named(old) && !is_named(new) {
                (new.name, new.span) = (old.name.clone(), old.span);
            }
        }
    }

    pub fn learn(&mut self, var: Var, fact: Fact) {
        self.facts.learn(var, self.variables[var].ty, fact);
    }

    pub fn block(&mut self, old: &Block) -> Block {
        let (outer, mark) = (std::mem::take(&mut self.statements), self.facts.mark());
        let results = self.splice(old).unwrap_or_else(|Raised| {
            let results: Vec<Var> = old.results.iter().map(|&var| self.fresh(var)).collect();
            self.statements.last_mut().expect("it is a `raise`").vars.clone_from(&results);
            results
        });
        self.facts.forget_since(mark);
        Block { statements: std::mem::replace(&mut self.statements, outer), results }
    }

    /// Adds the statements of a block to the one at hand, and gives its results.
    pub fn splice(&mut self, old: &Block) -> Result<Vec<Var>, Raised> {
        for statement in &old.statements {
            let results = with_stack(|| self.statement(statement))?;
            self.bind(&statement.vars, &results);
        }
        Ok(self.new_vars(&old.results))
    }

    /// Writes `operation` in the place of an old statement.
    pub fn push(&mut self, old: &Statement, operation: Operation) -> Vec<Var> {
        let vars: Vec<Var> = old.vars.iter().map(|&var| self.fresh(var)).collect();
        self.statements.push(Statement {
            vars: vars.clone(),
            operation,
            span: self.place(old.span),
        });
        vars
    }

    fn push_known(&mut self, old: &Statement, operation: Operation, fact: Fact) -> Vec<Var> {
        let vars = self.push(old, operation);
        self.learn(vars[0], fact);
        vars
    }

    fn push_literal(&mut self, old: &Statement, literal: Literal) -> Vec<Var> {
        let (operation, fact) = match literal {
            Literal::Number(number) => (Operation::Number(number.clone()), Fact::Number(number)),
            Literal::Constructor(c) => {
                (Operation::Construct(c, Vec::new()), Fact::Built(c, Vec::new()))
            }
        };
        self.push_known(old, operation, fact)
    }

    fn statement(&mut self, old: &Statement) -> Result<Vec<Var>, Raised> {
        let span = self.place(old.span);
        let user_call = if span.is_in_basis() { self.raises_at } else { Some(span) };
        Ok(match &old.operation {
            Operation::Number(number) => self.push_literal(old, Literal::Number(number.clone())),
            Operation::Primitive(primitive, args) => {
                self.primitive(old, *primitive, self.new_vars(args))
            }
            Operation::Construct(constructor, fields) => {
                let (ty, fields) = (self.old.variables[old.vars[0]].ty, self.new_vars(fields));
                if let Some(holder) = self.facts.holder(ty, *constructor, &fields) {
                    return Ok(vec![holder]);
                }
                let fact = Fact::Built(*constructor, fields.clone());
                self.push_known(old, Operation::Construct(*constructor, fields), fact)
            }
            Operation::Call(callee, args) => {
                let (function, args) = (&self.old.functions[*callee], self.new_vars(args));
                if self.inlined.contains(callee) {
                    self.bind(&function.params, &args);
                    let call = Some(span).filter(|span| !span.is_in_basis());
                    let outer = std::mem::replace(&mut self.inlined_at, call);
                    let results = self.splice(&function.body);
                    self.inlined_at = outer;
                    return results;
                }
                let is_moved = function.span.is_in_basis() && self.raising.contains(callee);
                let copy = self.copy_of(*callee, user_call.filter(|_| is_moved));
                self.push(old, Operation::Call(copy, args))
            }
            Operation::Match { decision, arms } => return self.rebuild_match(old, decision, arms),
            Operation::Raise(exception) => {
                let operation = Operation::Raise(self.new_var(*exception));
                let span = user_call.unwrap_or(span);
                self.statements.push(Statement { vars: Vec::new(), operation, span });
                return Err(Raised);
            }
            Operation::Handle { body, exception, handler } => {
                let mut body = self.block(body);
                let may_raise = |it: &Statement| {
                    matches!(it.operation, Operation::Call(..) | Operation::Raise(_))
                };
                if !body.all_statements().any(may_raise) {
                    self.statements.append(&mut body.statements);
                    return Ok(std::mem::take(&mut body.results));
                }
                let (exception, handler) = (self.bind_fresh(&[*exception])[0], self.block(handler));
                self.push(old, Operation::Handle { body, exception, handler })
            }
        })
    }

    fn primitive(&mut self, old: &Statement, primitive: Primitive, args: Vec<Var>) -> Vec<Var> {
        let (left, right) = (args[0], args[args.len() - 1]);
        let operation = Operation::Primitive(primitive, args);
        match (primitive, self.facts.literal(left), self.facts.literal(right)) {
            (Primitive::Equal, Some(a), Some(b)) => {
                self.push_literal(old, Literal::Constructor((a == b).into()))
            }
            (Primitive::Equal, Some(it), None) => {
                self.push_known(old, operation, Fact::Compares(right, it))
            }
            (Primitive::Equal, None, Some(it)) => {
                self.push_known(old, operation, Fact::Compares(left, it))
            }
            (Primitive::Less, Some(Literal::Number(a)), Some(Literal::Number(b))) => {
                self.push_literal(old, Literal::Constructor((a < b).into()))
            }
            (_, Some(Literal::Number(a)), Some(Literal::Number(b)))
                if a.bits().max(b.bits()) <= FOLDED_BITS =>
            {
                // What has no result here stands behind a test that fails.
                let is_char = self.old.variables[old.vars[0]].ty == Type::Char;
                match primitive.on_numbers(&a, &b).filter(|n| !is_char || u8::try_from(n).is_ok()) {
                    Some(number) => self.push_literal(old, Literal::Number(number)),
                    None => self.push(old, operation),
                }
            }
            _ => self.push(old, operation),
        }
    }
}
