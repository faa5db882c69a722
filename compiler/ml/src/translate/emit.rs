//! Writes each function of the specialised program as the IR's statements, from left to right.

use std::collections::HashMap;
use std::rc::Rc;

use atr_vm::limits::with_stack;
use la_arena::Arena;

use super::flow::{Flow, Flows};
use super::limits::Excess;
use super::matches::Failure;
use super::represent::Representations;
use super::term::{self, LocalId, MATCH, TermId, TermKind};
use super::{limits, signature};
use crate::fault::Fault;
use crate::ir::{
    self, Arm, Block, Case, DatatypeId, Decision, FunctionId, Operation, Statement, Type, Var,
    Variable,
};
use crate::source::Span;
use crate::typed::{self, Constant};

/// The IR has the same functions in the same order, and then those that dispatch on a closure.
pub(super) fn id_in_ir(function: term::FunctionId) -> FunctionId {
    FunctionId::from_raw(function.into_raw())
}

pub(super) fn emit<'p>(terms: &'p term::Program, flows: Flows<'p>) -> Result<ir::Program, Fault> {
    let source = flows.source;
    let mut representations = Representations::new(terms, flows);
    let last_exception = terms.exceptions.last().map(|it| source.exceptions[it.declared].span);
    let mut known = |ty| {
        representations.datatype_of(ty).map_err(|it| it.at(last_exception.unwrap_or_default()))
    };
    let bool = known(typed::Type::Data(source.known.bool, Vec::new()))?;
    let exception = known(typed::Type::Exception)?;
    let (variables, statements, locals, dispatchers, dispatcher_ids, span) = Default::default();
    let mut emitter = Emitter {
        terms,
        representations,
        bool,
        exception,
        variables,
        statements,
        locals,
        dispatchers,
        dispatcher_ids,
        span,
        last_of_user: span,
        vars_given: 0,
        rows_left: limits::ROWS,
    };
    let functions = terms.functions.values().map(|function| emitter.function(function));
    let mut functions: Vec<ir::Function> = functions.collect::<Result<_, _>>()?;
    functions.append(&mut emitter.dispatchers);

    let Representations { mut flows, datatypes, .. } = emitter.representations;
    let mut entries = Vec::new();
    for entry in &terms.entries {
        if let Some(signature) = signature::signature(terms, &mut flows, entry)? {
            let (name, function) = (entry.name.clone(), id_in_ir(entry.function));
            entries.push(ir::Entry { name, function, signature });
        }
    }
    Ok(ir::Program {
        exceptions: signature::exceptions(terms, &mut flows, &datatypes, exception)?,
        datatypes,
        functions: functions.into_iter().collect(),
        variables: emitter.variables,
        claims: terms.claims.clone(),
        bool,
        exception,
        entries,
    })
}

pub(super) struct Emitter<'p> {
    pub terms: &'p term::Program,
    pub representations: Representations<'p>,
    pub bool: DatatypeId,
    pub exception: DatatypeId,
    pub variables: Arena<Variable>,
    /// Of the block that is being written.
    statements: Vec<Statement>,
    /// The parts of each local, in the function that is being written.
    locals: HashMap<LocalId, Vec<Var>>,
    dispatchers: Vec<ir::Function>,
    dispatcher_ids: HashMap<Flow, FunctionId>,
    /// Of the term at hand.
    pub span: Span,
    /// Where a limit is reported.
    pub last_of_user: Span,
    /// By all terms so far.
    vars_given: usize,
    pub rows_left: usize,
}

impl Emitter<'_> {
    fn function(&mut self, function: &term::Function) -> Result<ir::Function, Fault> {
        self.move_to(function.span);
        self.locals = HashMap::new();
        let mut params = Vec::new();
        for &local in function.captures.iter().chain(&function.params) {
            let vars = self.fresh(self.terms.locals[local].flow)?;
            params.extend(&vars);
            self.bind(local, vars);
            if params.len() > limits::PARTS {
                return Err(Excess::Parts.at(self.last_of_user));
            }
        }
        let body = self.block(|this| this.term(function.body.expect("every job is done")))?;
        let term::Role { is_step, is_constant, claim, answers_at } = function.role;
        let (name, span, results) =
            (function.name.clone(), function.span, self.types(&body.results));
        Ok(ir::Function {
            name,
            span,
            params,
            results,
            body,
            is_step,
            is_constant,
            claim,
            answers_at,
        })
    }

    fn move_to(&mut self, span: Span) {
        self.span = span;
        if !span.is_in_basis() {
            self.last_of_user = span;
        }
    }

    pub fn parts(&mut self, flow: Flow) -> Result<Rc<[Type]>, Fault> {
        self.representations.parts(flow).map_err(|excess| excess.at(self.last_of_user))
    }

    pub fn types(&self, vars: &[Var]) -> Vec<Type> {
        vars.iter().map(|&var| self.variables[var].ty).collect()
    }

    pub fn vars(&mut self, types: &[Type]) -> Vec<Var> {
        let span = self.span;
        types.iter().map(|&ty| self.variables.alloc(Variable { name: None, ty, span })).collect()
    }

    fn fresh(&mut self, flow: Flow) -> Result<Vec<Var>, Fault> {
        let parts = self.parts(flow)?;
        Ok(self.vars(&parts))
    }

    /// New variables for the fields of a constructor.
    pub fn fields(&mut self, datatype: DatatypeId, constructor: usize) -> Vec<Var> {
        self.vars(
            &self.representations.datatypes[datatype].constructors[constructor].fields.clone(),
        )
    }

    /// Gives a local's name to those of its parts that have none.
    pub fn name(&mut self, local: LocalId, vars: &[Var]) {
        let Some(source) = self.terms.locals[local].source else { return };
        let typed::Variable { name, span, .. } =
            &self.representations.flows.source.variables[source];
        for (index, &var) in vars.iter().enumerate() {
            let variable = &mut self.variables[var];
            if variable.name.is_none() {
                let name =
                    if vars.len() == 1 { name.clone() } else { format!("{name}_{}", index + 1) };
                (variable.name, variable.span) = (Some(name), *span);
            }
        }
    }

    pub fn bind(&mut self, local: LocalId, vars: Vec<Var>) {
        self.name(local, &vars);
        self.locals.insert(local, vars);
    }

    pub fn block(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<Vec<Var>, Fault>,
    ) -> Result<Block, Fault> {
        let outer = std::mem::take(&mut self.statements);
        let results = with_stack(|| write(self))?;
        Ok(Block { statements: std::mem::replace(&mut self.statements, outer), results })
    }

    /// Writes a statement, and gives the variables that it binds.
    pub fn push(&mut self, operation: Operation, results: &[Type]) -> Vec<Var> {
        let vars = self.vars(results);
        self.statements.push(Statement { vars: vars.clone(), operation, span: self.span });
        vars
    }

    pub fn push_one(&mut self, operation: Operation, result: Type) -> Var {
        self.push(operation, &[result])[0]
    }

    pub fn raise(&mut self, constructor: usize, results: &[Type]) -> Vec<Var> {
        let exception = Operation::Construct(constructor, Vec::new());
        let exception = self.push_one(exception, Type::Data(self.exception));
        self.push(Operation::Raise(exception), results)
    }

    pub fn term(&mut self, id: TermId) -> Result<Vec<Var>, Fault> {
        let (term, outer) = (&self.terms.terms[id], self.span);
        self.move_to(term.span);
        let vars = with_stack(|| self.write(term))?;
        self.vars_given += vars.len();
        let size = self.terms.terms.len() + self.terms.patterns.len();
        if self.vars_given.max(self.variables.len()) > limits::VARIABLES + 10 * size {
            return Err(Excess::Variables.at(self.last_of_user));
        }
        self.span = outer;
        Ok(vars)
    }

    fn all(&mut self, terms: &[TermId]) -> Result<Vec<Vec<Var>>, Fault> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn write(&mut self, term: &term::Term) -> Result<Vec<Var>, Fault> {
        let results = &self.parts(term.flow)?[..];
        Ok(match &term.kind {
            TermKind::Constant(Constant::Int(n)) => {
                self.push(Operation::Number(n.clone()), results)
            }
            TermKind::Constant(Constant::Char(c)) => {
                self.push(Operation::Number((*c).into()), results)
            }
            TermKind::Constant(Constant::String(text)) => vec![self.string(text, results[0])],
            TermKind::Local(local) => self.locals[local].clone(),
            TermKind::Record(fields) => {
                let mut parts = vec![Vec::new(); fields.len()];
                for &(index, field) in fields {
                    parts[index] = self.term(field)?;
                }
                parts.concat()
            }
            TermKind::List(elements) => {
                let elements = self.all(elements)?;
                vec![self.list(elements, results[0])]
            }
            TermKind::Construct(constructor, argument) => {
                let fields = self.all(argument.as_slice())?.concat();
                self.push(Operation::Construct(*constructor, fields), results)
            }
            TermKind::Primitive(primitive, argument) => {
                let operands = self.term(*argument)?;
                vec![self.primitive(*primitive, &operands, results[0])?]
            }
            TermKind::Call(function, args) => {
                let args = [self.captured(*function), self.all(args)?.concat()].concat();
                self.push(Operation::Call(id_in_ir(*function), args), results)
            }
            TermKind::Closure(lambda) => match self.representations.constructor(*lambda) {
                Some(index) => {
                    self.push(Operation::Construct(index, self.captured(*lambda)), results)
                }
                None => self.captured(*lambda),
            },
            TermKind::Apply(function, arg) => {
                let args = self.all(&[*function, *arg])?.concat();
                match self.applied(self.terms.terms[*function].flow)? {
                    Some(callee) => self.push(Operation::Call(callee, args), results),
                    // No lambda comes here, so no run does.
                    None => self.raise(MATCH, results),
                }
            }
            TermKind::Match(subjects, rules) => {
                let subjects = self.all(subjects)?;
                self.match_rules(&subjects, rules, Failure::Raise(MATCH), results)?
            }
            TermKind::Let(bindings, body) => {
                for &(pattern, value) in bindings {
                    let value = self.term(value)?;
                    self.match_binding(pattern, value)?;
                }
                self.term(*body)?
            }
            TermKind::Raise(exception) => {
                let exception = self.term(*exception)?[0];
                self.push(Operation::Raise(exception), results)
            }
            TermKind::Handle(body, rules) => {
                let body = self.block(|this| this.term(*body))?;
                let exception = self.vars(&[Type::Data(self.exception)])[0];
                let handler = self.block(|this| {
                    this.match_rules(&[vec![exception]], rules, Failure::PassOn(exception), results)
                })?;
                self.push(Operation::Handle { body, exception, handler }, results)
            }
        })
    }

    pub fn string(&mut self, text: &[u8], ty: Type) -> Var {
        let character = |&byte: &u8| self.push(Operation::Number(byte.into()), &[Type::Char]);
        let characters = text.iter().map(character).collect();
        self.list(characters, ty)
    }

    fn list(&mut self, elements: Vec<Vec<Var>>, ty: Type) -> Var {
        let nil = self.push_one(Operation::Construct(0, Vec::new()), ty);
        elements.into_iter().rfold(nil, |tail, mut fields| {
            fields.push(tail);
            self.push_one(Operation::Construct(1, fields), ty)
        })
    }

    fn captured(&self, function: term::FunctionId) -> Vec<Var> {
        let captures = &self.terms.functions[function].captures;
        captures.iter().flat_map(|local| &self.locals[local]).copied().collect()
    }

    /// The function that takes the parts of a closure, and then those of its argument.
    fn applied(&mut self, closure: Flow) -> Result<Option<FunctionId>, Fault> {
        let closure = self.representations.flows.root(closure);
        let Some(&lambda) = self.representations.flows.arrow(closure).2.first() else {
            return Ok(None);
        };
        if self.representations.constructor(lambda).is_none() {
            return Ok(Some(id_in_ir(lambda)));
        }
        if !self.dispatcher_ids.contains_key(&closure) {
            let index = self.terms.functions.len() + self.dispatchers.len();
            self.dispatcher_ids.insert(closure, FunctionId::from_raw((index as u32).into()));
            let dispatcher = self.dispatcher(closure)?;
            self.dispatchers.push(dispatcher);
        }
        Ok(Some(self.dispatcher_ids[&closure]))
    }

    fn dispatcher(&mut self, closure: Flow) -> Result<ir::Function, Fault> {
        let (param, result, lambdas) = self.representations.flows.arrow(closure);
        let lambdas = lambdas.to_vec();
        let (var, args, results) =
            (self.fresh(closure)?[0], self.fresh(param)?, self.parts(result)?);
        let (mut cases, mut arms) = (Vec::new(), Vec::new());
        for (index, lambda) in lambdas.into_iter().enumerate() {
            let (mut fields, mut params) = (Vec::new(), Vec::new());
            for &local in &self.terms.functions[lambda].captures {
                for list in [&mut fields, &mut params] {
                    let vars = self.fresh(self.terms.locals[local].flow)?;
                    self.name(local, &vars);
                    list.extend(vars);
                }
            }
            let call = Operation::Call(id_in_ir(lambda), [&params[..], &args].concat());
            arms.push(Arm { params, body: self.block(|this| Ok(this.push(call, &results)))? });
            let decision = Decision::Arm { index, args: fields.clone() };
            cases.push(Case { constructor: index, fields, decision });
        }
        let decision = Decision::Constructors { var, cases, default: None };
        Ok(ir::Function {
            name: "fn".into(),
            span: self.span,
            params: [vec![var], args].concat(),
            results: results.to_vec(),
            body: self
                .block(|this| Ok(this.push(Operation::Match { decision, arms }, &results)))?,
            is_step: false,
            is_constant: false,
            claim: None,
            answers_at: None,
        })
    }
}
