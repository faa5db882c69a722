//! Decision trees, after Maranget, "Compiling pattern matching to good decision trees" (2008).
//!
//! A *row* is what is left to test of one rule. The first row decides: if it has no tests, its rule
//! is chosen. Otherwise one of its variables is tested, and each outcome keeps the rows that allow it.
//!
//! ```text
//! fun zip (x :: xs, y :: ys) = A      a is ::   b is ::   => A
//!   | zip _ = B                                 otherwise => B
//!                                     otherwise           => B      B is written once
//! ```

use std::collections::{BTreeMap, HashMap};

use atr_vm::limits::with_stack;
use num_bigint::BigInt;

use super::emit::Emitter;
use super::limits::{self, Excess};
use super::term::{BIND, LocalId, MatchRule, PatternId, PatternKind};
use crate::fault::Fault;
use crate::ir::{Arm, Case, DatatypeId, Decision, Operation, Type, Var};
use crate::typed::Constant;

/// What happens if no rule matches.
#[derive(Clone, Copy)]
pub(super) enum Failure {
    /// With its index in `exn`.
    Raise(usize),
    PassOn(Var),
}

#[derive(Clone)]
struct Row<'p> {
    /// Absent in the last row, which stands for failure.
    rule: Option<usize>,
    tests: Vec<(Var, Test<'p>)>,
    bindings: Vec<(LocalId, Vec<Var>)>,
}

#[derive(Clone)]
enum Test<'p> {
    Number(BigInt),
    Constructor(usize, Option<PatternId>),
    Text(&'p [u8]),
}

/// What an arm is for, and the parts of the locals that it takes as parameters.
struct Chosen {
    rule: Option<usize>,
    params: Vec<(LocalId, Vec<Var>)>,
}

#[derive(Default)]
struct Tree {
    arms: Vec<Chosen>,
    arm_of_rule: HashMap<Option<usize>, usize>,
}

impl<'p> Emitter<'p> {
    pub fn match_rules(
        &mut self,
        subjects: &[Vec<Var>],
        rules: &[MatchRule],
        failure: Failure,
        results: &[Type],
    ) -> Result<Vec<Var>, Fault> {
        let (decision, chosen) =
            self.decide(subjects, rules.iter().map(|rule| &rule.patterns[..]))?;
        if let Decision::Arm { .. } = decision {
            return self.term(rules[0].body);
        }
        self.write_match(decision, chosen, failure, results, |this, rule, _| {
            this.term(rules[rule].body)
        })
    }

    /// A `val` is a match that gives the variables under its constructors.
    pub fn match_binding(&mut self, pattern: PatternId, value: Vec<Var>) -> Result<(), Fault> {
        let outer = std::mem::replace(&mut self.span, self.terms.patterns[pattern].span);
        let (decision, chosen) = self.decide(&[value], [&[pattern][..]].into_iter())?;
        if !matches!(decision, Decision::Arm { .. }) {
            let bound: Vec<_> = chosen.iter().flat_map(|arm| arm.params.clone()).collect();
            let types: Vec<Type> = bound.iter().flat_map(|(_, vars)| self.types(vars)).collect();
            let give = |_: &mut Self, _, params: &[Var]| Ok(params.to_vec());
            let results = self.write_match(decision, chosen, Failure::Raise(BIND), &types, give)?;
            let mut results = results.into_iter();
            for (local, vars) in bound {
                self.bind(local, results.by_ref().take(vars.len()).collect());
            }
        }
        self.span = outer;
        Ok(())
    }

    fn write_match(
        &mut self,
        decision: Decision,
        chosen: Vec<Chosen>,
        failure: Failure,
        results: &[Type],
        body: impl Fn(&mut Self, usize, &[Var]) -> Result<Vec<Var>, Fault>,
    ) -> Result<Vec<Var>, Fault> {
        let mut arms = Vec::new();
        for Chosen { rule, params: locals } in chosen {
            let params: Vec<Var> = locals.iter().flat_map(|(_, vars)| vars).copied().collect();
            locals.into_iter().for_each(|(local, vars)| self.bind(local, vars));
            let body = self.block(|this| match (rule, failure) {
                (Some(rule), _) => body(this, rule, &params),
                (None, Failure::Raise(constructor)) => Ok(this.raise(constructor, results)),
                (None, Failure::PassOn(caught)) => Ok(this.push(Operation::Raise(caught), results)),
            })?;
            arms.push(Arm { params, body });
        }
        Ok(self.push(Operation::Match { decision, arms }, results))
    }

    /// Binds at once the locals that stand under no constructor. The others are arms' parameters.
    fn decide<'r>(
        &mut self,
        subjects: &[Vec<Var>],
        rules: impl Iterator<Item = &'r [PatternId]>,
    ) -> Result<(Decision, Vec<Chosen>), Fault> {
        let (mut rows, mut size) = (Vec::new(), 0);
        for (rule, patterns) in rules.enumerate() {
            let mut row = Row { rule: Some(rule), tests: Vec::new(), bindings: Vec::new() };
            for (&pattern, vars) in patterns.iter().zip(subjects) {
                self.require(pattern, vars, &mut row)?;
                size += self.test_count(pattern);
            }
            row.bindings.drain(..).for_each(|(local, vars)| self.bind(local, vars));
            add_row(&mut rows, row);
        }
        add_row(&mut rows, Row { rule: None, tests: Vec::new(), bindings: Vec::new() });
        self.rows_left += 10 * (size + rows.len());
        let mut tree = Tree::default();
        let decision = self.decision(rows, &mut tree)?;
        self.rows_left = self.rows_left.min(limits::ROWS);
        Ok((decision, tree.arms))
    }

    fn test_count(&self, pattern: PatternId) -> usize {
        let count = |inner: PatternId| with_stack(|| self.test_count(inner));
        match &self.terms.patterns[pattern].kind {
            PatternKind::Wildcard => 0,
            PatternKind::Bind(_, layer) => layer.map_or(0, count),
            PatternKind::Constant(Constant::String(text)) => 1 + 2 * text.len(),
            PatternKind::Constant(_) => 1,
            PatternKind::Construct(_, argument) => 1 + argument.map_or(0, count),
            PatternKind::Record(fields) => fields.iter().map(|field| count(field.1)).sum(),
        }
    }

    /// Adds to a row that the value with these parts must match a pattern.
    fn require(&mut self, id: PatternId, vars: &[Var], row: &mut Row<'p>) -> Result<(), Fault> {
        let pattern = &self.terms.patterns[id];
        let test = match &pattern.kind {
            PatternKind::Wildcard => return Ok(()),
            PatternKind::Bind(local, layer) => {
                layer
                    .iter()
                    .try_for_each(|&inner| with_stack(|| self.require(inner, vars, row)))?;
                self.name(*local, vars);
                row.bindings.push((*local, vars.to_vec()));
                return Ok(());
            }
            PatternKind::Record(fields) => {
                let mut starts = vec![0];
                for flow in self.representations.flows.fields(pattern.flow) {
                    starts.push(starts[starts.len() - 1] + self.parts(flow)?.len());
                }
                return fields.iter().try_for_each(|&(index, field)| {
                    with_stack(|| self.require(field, &vars[starts[index]..starts[index + 1]], row))
                });
            }
            PatternKind::Constant(Constant::Int(number)) => Test::Number(number.clone()),
            PatternKind::Constant(Constant::Char(byte)) => Test::Number((*byte).into()),
            PatternKind::Constant(Constant::String(text)) => Test::Text(text),
            PatternKind::Construct(index, argument) => Test::Constructor(*index, *argument),
        };
        row.tests.push((vars[0], test));
        Ok(())
    }

    pub fn datatype_of(&self, var: Var) -> DatatypeId {
        let Type::Data(datatype) = self.variables[var].ty else { panic!("it has constructors") };
        datatype
    }

    fn decision(&mut self, mut rows: Vec<Row<'p>>, tree: &mut Tree) -> Result<Decision, Fault> {
        // Maranget's heuristic q: the variable that the longest run of first rows needs.
        let need = |&var: &Var| rows.iter().take_while(|row| row.position(var).is_some()).count();
        let Some(var) = rows[0].tests.iter().rev().map(|test| test.0).max_by_key(need) else {
            return Ok(self.leaf(rows.swap_remove(0), tree));
        };
        self.rows_left = self.afford(rows.len())?;
        with_stack(|| match self.variables[var].ty {
            Type::Data(datatype) => self.on_constructors(var, datatype, rows, tree),
            Type::Int | Type::Char => self.on_numbers(var, rows, tree),
        })
    }

    /// How many rows would be left to look at after these.
    fn afford(&self, rows: usize) -> Result<usize, Fault> {
        self.rows_left.checked_sub(rows).ok_or_else(|| Excess::Rows.at(self.last_of_user))
    }

    fn leaf(&mut self, mut row: Row, tree: &mut Tree) -> Decision {
        row.bindings.sort_unstable();
        let index = *tree.arm_of_rule.entry(row.rule).or_insert(tree.arms.len());
        if index == tree.arms.len() {
            let param = |(local, vars): &(_, Vec<Var>)| (*local, self.vars(&self.types(vars)));
            tree.arms
                .push(Chosen { rule: row.rule, params: row.bindings.iter().map(param).collect() });
        }
        Decision::Arm { index, args: row.bindings.into_iter().flat_map(|(_, vars)| vars).collect() }
    }

    fn on_numbers(
        &mut self,
        var: Var,
        rows: Vec<Row<'p>>,
        tree: &mut Tree,
    ) -> Result<Decision, Fault> {
        let mut outcomes = Outcomes::default();
        for mut row in rows {
            self.afford(outcomes.copies())?;
            match row.take(var) {
                Some(Test::Number(number)) => outcomes.add(number, row),
                _ => outcomes.add_to_all(row),
            }
        }
        let cases = outcomes.cases.into_iter().map(|(n, rows)| Ok((n, self.decision(rows, tree)?)));
        let cases = cases.collect::<Result<_, Fault>>()?;
        Ok(Decision::Numbers {
            var,
            cases,
            default: Box::new(self.decision(outcomes.default, tree)?),
        })
    }

    fn on_constructors(
        &mut self,
        var: Var,
        datatype: DatatypeId,
        rows: Vec<Row<'p>>,
        tree: &mut Tree,
    ) -> Result<Decision, Fault> {
        let (mut outcomes, mut fields_of) = (Outcomes::default(), HashMap::new());
        for mut row in rows {
            self.afford(outcomes.copies())?;
            let test = row.take(var);
            let constructor = match test {
                Some(Test::Constructor(constructor, _)) => constructor,
                Some(Test::Text(text)) => usize::from(!text.is_empty()),
                _ => {
                    outcomes.add_to_all(row);
                    continue;
                }
            };
            let fields =
                fields_of.entry(constructor).or_insert_with(|| self.fields(datatype, constructor));
            match test {
                Some(Test::Constructor(_, Some(argument))) => {
                    self.require(argument, fields, &mut row)?
                }
                Some(Test::Text([first, rest @ ..])) => {
                    row.tests.push((fields[0], Test::Number((*first).into())));
                    row.tests.push((fields[1], Test::Text(rest)));
                }
                _ => {}
            }
            outcomes.add(constructor, row);
        }
        let mut cases = Vec::new();
        for (constructor, rows) in outcomes.cases {
            let fields = fields_of.remove(&constructor).unwrap_or_default();
            cases.push(Case { constructor, fields, decision: self.decision(rows, tree)? });
        }
        let is_partial = cases.len() < self.representations.datatypes[datatype].constructors.len();
        let default = is_partial.then(|| self.decision(outcomes.default, tree).map(Box::new));
        Ok(Decision::Constructors { var, cases, default: default.transpose()? })
    }
}

impl<'p> Row<'p> {
    fn position(&self, var: Var) -> Option<usize> {
        self.tests.iter().position(|test| test.0 == var)
    }

    fn take(&mut self, var: Var) -> Option<Test<'p>> {
        self.position(var).map(|index| self.tests.remove(index).1)
    }
}

/// No row is reached after one that has no tests.
fn add_row<'p>(rows: &mut Vec<Row<'p>>, row: Row<'p>) {
    if rows.last().is_none_or(|last| !last.tests.is_empty()) {
        rows.push(row);
    }
}

/// The rows that are left after each outcome of a test.
#[derive(Default)]
struct Outcomes<'p, K> {
    cases: BTreeMap<K, Vec<Row<'p>>>,
    default: Vec<Row<'p>>,
}

impl<'p, K: Ord> Outcomes<'p, K> {
    /// Of the rows that allow every outcome.
    fn copies(&self) -> usize {
        self.cases.len() * self.default.len()
    }

    fn add(&mut self, outcome: K, row: Row<'p>) {
        add_row(self.cases.entry(outcome).or_insert_with(|| self.default.clone()), row);
    }

    fn add_to_all(&mut self, row: Row<'p>) {
        self.cases.values_mut().for_each(|rows| add_row(rows, row.clone()));
        add_row(&mut self.default, row);
    }
}
