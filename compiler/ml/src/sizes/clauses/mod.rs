//! A group of functions as Horn clauses over sizes: one for each path.
//!
//! ```text
//! fun merge ([], ys) = ys                          merge(0, m; m)
//!   | merge (x :: xs, ys) = x :: merge (ys, xs)    merge(n + 1, m; r + 1)  if  merge(m, n; r)
//! ```

mod branches;
mod facts;
mod measures;
mod paths;
mod plan;
mod products;
mod terms;

use std::collections::HashMap;
use std::rc::Rc;

use super::algebra::{Linear, Polyhedron};
use super::{Budget, Context};
use crate::ir::{FunctionId, Type, Var};
use facts::{Implication, Translator};
use paths::Executor;

pub(super) use measures::{Dimension, Measures, Types};
pub(super) use paths::Unfolding;
pub(super) use plan::{Plans, plan};
pub(super) use terms::{Exit, Path, Term, TermId, Terms};

/// What has clauses and a relation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Procedure {
    Function(FunctionId),
    /// A branching statement of a function, by its index in the function's plan.
    Join(FunctionId, usize),
    /// Several calls in a row.
    Product(Rc<[products::Factor]>),
}

impl Procedure {
    /// The function whose code it is.
    pub fn function(&self) -> Option<FunctionId> {
        match *self {
            Procedure::Function(function) | Procedure::Join(function, _) => Some(function),
            Procedure::Product(_) => None,
        }
    }
}

/// What a procedure takes and gives.
#[derive(Debug)]
pub(crate) struct Signature {
    /// Its parameters, which a product lacks.
    pub vars: Vec<Var>,
    pub params: Vec<Type>,
    /// Its results, and then an exception if it may raise one.
    pub outputs: Vec<Type>,
    pub results: usize,
    pub param_measures: Measures,
    pub output_measures: Measures,
}

impl Signature {
    pub fn new(context: &Context, procedure: &Procedure) -> Self {
        let program = context.program;
        let types =
            |vars: &[Var]| vars.iter().map(|&var| program.variables[var].ty).collect::<Vec<Type>>();
        let (vars, params, mut outputs) = match *procedure {
            Procedure::Function(function) => {
                let function = &program.functions[function];
                (function.params.clone(), types(&function.params), function.results.clone())
            }
            Procedure::Join(function, index) => {
                let join = &context.plans[function].joins[index];
                (join.params.clone(), types(&join.params), types(&join.statement.vars))
            }
            Procedure::Product(ref factors) => {
                let (params, results) = products::types(program, factors);
                (Vec::new(), params, results)
            }
        };
        let results = outputs.len();
        if procedure.function().is_some_and(|function| context.plans[function].may_raise) {
            outputs.push(Type::Data(program.exception));
        }
        let (param_measures, output_measures) =
            (context.types.side_by_side(&params), context.types.side_by_side(&outputs));
        Signature { vars, params, outputs, results, param_measures, output_measures }
    }

    /// The dimensions that its relation speaks of: those of the parameters, then of the results.
    pub fn related(&self) -> Vec<Dimension> {
        let results = self.output_measures.parts[..self.results]
            .last()
            .map_or(0, |(dimensions, _)| dimensions.end);
        [&self.param_measures.dimensions[..], &self.output_measures.dimensions[..results]].concat()
    }
}

/// A use of a procedure in a clause.
#[derive(Debug)]
pub(crate) struct Use {
    pub procedure: Procedure,
    /// Its index in the component, if it belongs there.
    pub member: Option<usize>,
    pub args: Vec<Linear>,
    /// Those that its exit does not give are 0.
    pub outputs: Vec<Linear>,
}

#[derive(Debug)]
pub(crate) struct Clause {
    pub member: usize,
    pub path: Path,
    pub exit: Exit,
    pub head: Use,
    /// One for each call of the path.
    pub calls: Vec<Use>,
    /// The uses that return, so that their relations hold.
    pub premises: Vec<Use>,
    /// The dimensions of the values in it.
    pub forms: HashMap<TermId, Rc<[Linear]>>,
    /// What the path's tests and arithmetic say.
    pub polyhedron: Polyhedron,
    implications: Vec<Implication>,
    roundings: Vec<Linear>,
}

/// Facts on integers alone are left out beyond this, so that there is room for those on counts.
pub(super) const MOST_VERTICES: usize = 16;

impl Clause {
    /// Adds the facts whose premises now hold.
    pub fn settle(&self, polyhedron: &mut Polyhedron) {
        for Implication { premises, fact } in &self.implications {
            if polyhedron.vertices() <= MOST_VERTICES
                && premises.iter().all(|premise| polyhedron.entails(premise))
            {
                polyhedron.assume(fact);
            }
        }
        for form in self.roundings.iter().flat_map(|form| [form.clone(), -form]) {
            if let Some(least) =
                polyhedron.minimum(&form).and_then(|least| i32::try_from(least).ok())
            {
                polyhedron.assume(&(form - i64::from(least)));
            }
        }
    }

    /// Each call that the path does not follow into, with its exit.
    pub fn summarised(&self) -> impl Iterator<Item = (usize, &Use, &Exit)> {
        let calls = self.calls.iter().zip(&self.path.calls).enumerate();
        calls.filter_map(|(index, (call, source))| Some((index, call, source.exit.as_ref()?)))
    }

    /// The calls among those that stay within the component, with their members.
    pub fn recursive(&self) -> impl Iterator<Item = (usize, &Use)> {
        self.summarised().filter_map(|(_, call, _)| Some((call.member?, call)))
    }
}

/// Procedures that may call each other: a group with its joins, or some products.
#[derive(Debug)]
pub(crate) struct Component {
    pub members: Vec<Procedure>,
    pub signatures: Vec<Rc<Signature>>,
    pub clauses: Vec<Clause>,
    pub terms: Terms,
}

impl Component {
    /// The component of `procedure`. Clauses are missing if the budget is spent.
    pub fn new(
        context: &Context,
        procedure: &Procedure,
        unfolding: Unfolding,
        budget: &Budget,
    ) -> Self {
        let group = procedure.function().map(|function| context.groups.of(function));
        let functions = group.map_or(&[][..], |group| &group.functions);
        let with_joins = |&function: &FunctionId| {
            let joins = (0..context.plans[function].joins.len())
                .map(move |index| Procedure::Join(function, index));
            std::iter::once(Procedure::Function(function)).chain(joins)
        };
        let members = if group.is_some() {
            functions.iter().flat_map(with_joins).collect()
        } else {
            vec![procedure.clone()]
        };
        let mut component = Component {
            members,
            signatures: Vec::new(),
            clauses: Vec::new(),
            terms: Terms::default(),
        };
        while let Some(procedure) = component.members.get(component.signatures.len()).cloned() {
            let signature = context.signature(&procedure);
            let param = |(index, &ty)| component.terms.intern(Term::Param(index), ty);
            let params: Vec<TermId> = signature.params.iter().enumerate().map(param).collect();
            let mut executor =
                Executor { context, terms: &mut component.terms, budget, group: functions };
            for (path, exit) in executor.paths(&procedure, &params, unfolding) {
                if budget.spend(20 * path.values.len()) {
                    let relates = group.is_none_or(|group| group.is_recursive);
                    let products =
                        if relates { component.products(context, &path) } else { Vec::new() };
                    let clause = component.clause(context, &params, path, exit, &products);
                    component.clauses.extend((!clause.polyhedron.is_empty()).then_some(clause));
                }
            }
            component.signatures.push(signature);
        }
        component
    }

    pub fn member(&self, procedure: &Procedure) -> Option<usize> {
        self.members.iter().position(|member| member == procedure)
    }

    fn clause(
        &self,
        context: &Context,
        params: &[TermId],
        path: Path,
        exit: Exit,
        products: &[terms::Call],
    ) -> Clause {
        let (implications, roundings, forms, quotients) = Default::default();
        let (types, terms, polyhedron) = (&context.types, &self.terms, Polyhedron::universe(0));
        let mut translator = Translator {
            types,
            terms,
            path: &path,
            polyhedron,
            implications,
            roundings,
            forms,
            quotients,
        };
        let mut translate = |procedure: &Procedure, args: &[TermId], exit: Option<&Exit>| {
            let args = translator.all(args);
            let mut outputs = vec![
                Linear::default();
                context.signature(procedure).output_measures.dimensions.len()
            ];
            let given = match exit {
                Some(Exit::Returns(results)) => translator.all(results),
                Some(Exit::Raises(exception)) => translator.all(&[*exception]),
                _ => Vec::new(),
            };
            let first = if let Some(Exit::Raises(_)) = exit {
                outputs.len().saturating_sub(given.len())
            } else {
                0
            };
            outputs.iter_mut().skip(first).zip(given).for_each(|(output, form)| *output = form);
            Use { procedure: procedure.clone(), member: self.member(procedure), args, outputs }
        };
        let member = self.signatures.len();
        let head = translate(&self.members[member], params, Some(&exit));
        let mut of_call =
            |call: &terms::Call| translate(&call.callee, &call.args, call.exit.as_ref());
        let calls = path.calls.iter().map(&mut of_call).collect();
        let returning = products
            .iter()
            .chain(&path.calls)
            .filter(|call| matches!(call.exit, Some(Exit::Returns(_))));
        let premises = returning.map(&mut of_call).collect();
        for &(_, value) in
            path.values.iter().filter(|(_, value)| matches!(terms.ty(*value), Type::Data(_)))
        {
            translator.dimensions(value);
        }
        for &(low, gap, high) in &path.comparisons {
            let fact =
                translator.dimensions(high)[0].clone() - &translator.dimensions(low)[0] - gap;
            if translator.polyhedron.vertices() <= MOST_VERTICES {
                translator.polyhedron.assume(&fact);
            }
        }
        let Translator { mut polyhedron, implications, roundings, forms, .. } = translator;
        let unsettled = Polyhedron::universe(0);
        let clause = Clause {
            member,
            path,
            exit,
            head,
            calls,
            premises,
            forms,
            polyhedron: unsettled,
            implications,
            roundings,
        };
        clause.settle(&mut polyhedron);
        Clause { polyhedron, ..clause }
    }
}
