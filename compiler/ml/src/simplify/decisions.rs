//! Rebuilds a match. It leaves out the tests whose outcome is known, and each arm learns from the
//! tests that all its leaves have passed.
//!
//! ```text
//! match ys                                  match ys
//!   ::(y, rest) => a = ::(y, rest); f(a)      ::(y, rest) => f(ys)
//! ```
//!
//! For that an arm takes every field of those tests as a parameter. [`super::dead`] drops the
//! unused ones.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use atr_vm::limits::with_stack;
use num_bigint::BigInt;

use super::facts::{Fact, Literal};
use super::rebuild::{Raised, Rebuilder};
use crate::ir::{Arm, Case, Decision, Operation, Statement, Type, Var, Variable};

/// One outcome of one test.
type Edge = Rc<(Var, Fact)>;

/// What the leaves of one arm have in common.
struct Common {
    path: Vec<Edge>,
    /// Each argument, where they all give the same.
    args: Vec<Option<Var>>,
}

#[derive(Default)]
struct Walk {
    path: Vec<Edge>,
    /// By the old index of the arm.
    reached: BTreeMap<usize, Common>,
}

/// A constructor, the old variables for its fields, and what follows.
type OldCase<'d> = (usize, &'d [Var], &'d Decision);

impl Rebuilder<'_> {
    pub fn rebuild_match(
        &mut self,
        old: &Statement,
        decision: &Decision,
        old_arms: &[Arm],
    ) -> Result<Vec<Var>, Raised> {
        let mut walk = Walk::default();
        let mut decision = self.decision(decision, &mut walk);
        if let Decision::Arm { index, args } = &decision {
            self.bind(&old_arms[*index].params, args);
            return self.splice(&old_arms[*index].body);
        }
        if let [&only] = walk.reached.keys().take(2).collect::<Vec<_>>()[..]
            && old_arms[only].params.is_empty()
        {
            return self.splice(&old_arms[only].body);
        }
        let arms = walk.reached.iter().map(|(&index, common)| self.arm(&old_arms[index], common));
        let arms = arms.collect();
        let new_index: HashMap<usize, usize> = walk.reached.keys().copied().zip(0..).collect();
        for leaf in decision.leaves_mut() {
            if let Decision::Arm { index, args } = leaf {
                let common = &walk.reached[index];
                let own = args.iter().zip(&common.args).filter(|(_, same)| same.is_none());
                *args = common.fields().chain(own.map(|(&arg, _)| arg)).collect();
                *index = new_index[index];
            }
        }
        Ok(self.push(old, Operation::Match { decision, arms }))
    }

    fn arm(&mut self, old: &Arm, common: &Common) -> Arm {
        let (mut params, mut param_for) = (Vec::new(), HashMap::new());
        for field in common.fields() {
            let Variable { name, ty, span } = &self.variables[field];
            let param = self.variables.alloc(Variable { name: name.clone(), ty: *ty, span: *span });
            params.push(param);
            param_for.insert(field, param);
        }
        let inside = |var: &Var| *param_for.get(var).unwrap_or(var);
        for (&param, same) in old.params.iter().zip(&common.args) {
            match same {
                Some(arg) => self.bind(&[param], &[inside(arg)]),
                None => params.extend(self.bind_fresh(&[param])),
            }
        }
        let mark = self.facts.mark();
        for edge in &common.path {
            let fact = match &edge.1 {
                Fact::Built(index, fields) => {
                    Fact::Built(*index, fields.iter().map(inside).collect())
                }
                other => other.clone(),
            };
            self.learn(inside(&edge.0), fact);
        }
        let body = self.block(&old.body);
        self.facts.forget_since(mark);
        Arm { params, body }
    }

    /// Its leaves still have the old arms' indices and parameters.
    fn decision(&mut self, old: &Decision, walk: &mut Walk) -> Decision {
        with_stack(|| match old {
            Decision::Arm { index, args } => {
                let args = self.new_vars(args);
                walk.reach(*index, &args);
                Decision::Arm { index: *index, args }
            }
            Decision::Numbers { var, cases, default } => {
                let cases: Vec<_> = cases.iter().map(|(number, then)| (number, then)).collect();
                self.numbers(self.new_var(*var), &cases, default, walk)
            }
            Decision::Constructors { var, cases, default } => {
                let cases = cases.iter().map(|it| (it.constructor, &it.fields[..], &it.decision));
                self.constructors(self.new_var(*var), cases.collect(), default.as_deref(), walk)
            }
        })
    }

    fn after(&mut self, var: Var, fact: Fact, then: &Decision, walk: &mut Walk) -> Decision {
        let mark = self.facts.mark();
        walk.path.push(Rc::new((var, fact.clone())));
        self.learn(var, fact);
        let decision = self.decision(then, walk);
        walk.path.pop();
        self.facts.forget_since(mark);
        decision
    }

    fn numbers(
        &mut self,
        var: Var,
        old: &[(&BigInt, &Decision)],
        default: &Decision,
        walk: &mut Walk,
    ) -> Decision {
        let zero = &BigInt::ZERO;
        let mut old = old.to_vec();
        match self.facts.of(var) {
            Some(Fact::Number(known)) => {
                let then = old.iter().find(|case| case.0 == known).map_or(default, |case| case.1);
                return self.decision(then, walk);
            }
            Some(Fact::NotZero) => old.retain(|case| case.0 != zero),
            _ => {}
        }
        let case = |&(number, then): &(&BigInt, _)| {
            (number.clone(), self.after(var, Fact::Number(number.clone()), then, walk))
        };
        let cases: Vec<_> = old.iter().map(case).collect();
        let default = if old.iter().any(|case| case.0 == zero) {
            self.after(var, Fact::NotZero, default, walk)
        } else {
            self.decision(default, walk)
        };
        if cases.is_empty() {
            default
        } else {
            Decision::Numbers { var, cases, default: default.into() }
        }
    }

    fn constructors<'d>(
        &mut self,
        var: Var,
        mut old: Vec<OldCase<'d>>,
        default: Option<&'d Decision>,
        walk: &mut Walk,
    ) -> Decision {
        let case_of = |constructor: usize| {
            let case = old.iter().find(|case| case.0 == constructor).map(|case| (case.1, case.2));
            case.or(default.map(|then| (&[][..], then)))
                .expect("a decision covers every constructor")
        };
        match self.facts.of(var).cloned() {
            Some(Fact::Built(constructor, fields)) => {
                let (old_fields, then) = case_of(constructor);
                self.bind(old_fields, &fields);
                return self.decision(then, walk);
            }
            // `if x = 0` is `case x of 0`, from which more is learnt.
            Some(Fact::Compares(compared, literal)) => {
                let (no, yes) = (case_of(0).1, case_of(1).1);
                return match literal {
                    Literal::Number(number) => self.numbers(compared, &[(&number, yes)], no, walk),
                    Literal::Constructor(index) => {
                        self.constructors(compared, vec![(index, &[], yes)], Some(no), walk)
                    }
                };
            }
            _ => {}
        }
        let Type::Data(datatype) = self.variables[var].ty else { panic!("it has constructors") };
        let constructors = &self.old.datatypes[datatype].constructors;
        if let Some(then) = default.filter(|_| old.len() + 1 == constructors.len()) {
            let given: usize = old.iter().map(|case| case.0).sum();
            old.push(((0..constructors.len()).sum::<usize>() - given, &[], then));
            old.sort_by_key(|case| case.0);
        }
        let mut cases = Vec::new();
        for (constructor, old_fields, then) in old {
            let (mut fields, span) = (self.bind_fresh(old_fields), self.variables[var].span);
            for &ty in &constructors[constructor].fields[fields.len()..] {
                fields.push(self.variables.alloc(Variable { name: None, ty, span }));
            }
            let decision = self.after(var, Fact::Built(constructor, fields.clone()), then, walk);
            cases.push(Case { constructor, fields, decision });
        }
        let default = default.filter(|_| cases.len() < constructors.len());
        let default = default.map(|then| Box::new(self.decision(then, walk)));
        Decision::Constructors { var, cases, default }
    }
}

impl Walk {
    fn reach(&mut self, arm: usize, args: &[Var]) {
        let first =
            || Common { path: self.path.clone(), args: args.iter().copied().map(Some).collect() };
        let common = self.reached.entry(arm).or_insert_with(first);
        let shared =
            common.path.iter().zip(&self.path).take_while(|(a, b)| Rc::ptr_eq(a, b)).count();
        common.path.truncate(shared);
        for (same, arg) in common.args.iter_mut().zip(args) {
            same.take_if(|same| same != arg);
        }
    }
}

impl Common {
    fn fields(&self) -> impl Iterator<Item = Var> {
        self.path
            .iter()
            .flat_map(|edge| match &edge.1 {
                Fact::Built(_, fields) => &fields[..],
                _ => &[],
            })
            .copied()
    }
}
