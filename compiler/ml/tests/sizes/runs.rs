//! Holds the evaluator's runs, on random arguments, to certificates and to bounds on steps.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;

use atr_ml::ir::{
    Entry, Evaluator, Event, FunctionId, Groups, Limits, Program, Stop, Type, Value, Var,
};
use atr_ml::sizes::{Certificate, Length, Measure, Prover};
use fastrand::Rng;
use num_bigint::BigUint;

use crate::{main_entry, reached};

const LIMITS: Limits = Limits { fuel: 3_000, memory: 1 << 24 };
const RUNS: usize = 12;
/// A value is measured no further than this, as its parts may be shared.
const MOST_NODES: usize = 1_000;

pub fn prove_and_hold(program: &Program, name: &str, seed: u64) -> usize {
    hold(program, &mut Prover::new(program, &Groups::new(program)), name, seed)
}

/// Runs each definition that the entry reaches, and each other function on arguments that it gets in
/// those runs. It says how many bounds it compared.
pub fn hold(program: &Program, prover: &mut Prover, name: &str, seed: u64) -> usize {
    let groups = Groups::new(program);
    let entry = main_entry(program);
    let mut inputs =
        Inputs { program, random: Rng::with_seed(seed), largest: 0, has_negatives: false };
    let (mut evaluator, mut compared, mut seen) = (Evaluator::new(program), 0, Seen::new());
    for function in reached(program, &groups, entry.function) {
        let all = reached(program, &groups, function).into_iter().map(|id| prover.certificate(id));
        let all: Vec<_> = all
            .collect::<Result<_, _>>()
            .unwrap_or_else(|fault| panic!("{name}\n{}", fault.message));
        let assumes = all.iter().any(|certificate| !certificate.assumptions.is_empty());
        let callees_end = all[1..].iter().all(|certificate| certificate.calls.is_ok());
        let steps = (function == entry.function)
            .then(|| prover.steps(entry, &|_| true).unwrap().ok())
            .flatten();
        let source = &program.functions[function];
        let mut calls = seen.remove(&function).unwrap_or_default();
        inputs.random.shuffle(&mut calls);
        calls.truncate(RUNS / 2);
        for round in (0..RUNS).filter(|_| source.answers_at.is_some()) {
            (inputs.largest, inputs.has_negatives) =
                ([3, 20, 1000][round % 3], !assumes && round % 2 == 0);
            let args = source
                .params
                .iter()
                .map(|&param| inputs.value(program.variables[param].ty, round, 0));
            calls.extend(args.collect::<Option<Vec<Value>>>());
        }
        let members = groups.of(function).functions.iter();
        let vars: HashSet<Var> =
            members.flat_map(|&id| program.functions[id].bound_vars()).collect();
        for args in calls {
            let (mut count, mut largest) = (1usize, HashMap::<Place, (usize, BigUint)>::new());
            let mut note = |place: Place, value: &Value| {
                let ((nodes, magnitude), most) = (size(value), largest.entry(place).or_default());
                *most = (nodes.max(most.0), magnitude.max(std::mem::take(&mut most.1)));
            };
            let run = evaluator.watch(function, args.clone(), LIMITS, &mut |event| match event {
                Event::Bind(var, value) if vars.contains(&var) => note(Place::Variable(var), value),
                Event::Call(callee, ..) if groups.are_together(function, callee) => count += 1,
                Event::Call(callee, [first, ..], args) if vars.contains(first) => {
                    let params = program.functions[callee].params.iter().zip(args);
                    params.for_each(|(&param, arg)| note(Place::Argument(callee, param), arg));
                    if args.iter().all(|arg| size(arg).0 < 100) {
                        seen.entry(callee).or_default().push(args.to_vec());
                    }
                }
                _ => {}
            });
            if matches!(run.outcome, Err(Stop::OutOfFuel | Stop::OutOfMemory))
                && (assumes || !callees_end)
            {
                continue;
            }
            let measured = source.params.iter().copied().zip(args.iter().map(size)).collect();
            let (certificate, at) = (&all[0], Arguments { certificate: &all[0], measured });
            let mut compare = |what: &dyn Debug, found: BigUint, bound: BigUint| {
                assert!(
                    found <= bound,
                    "{name}\n{} {args:?}: {what:?} is {found}, over {bound}",
                    source.name
                );
                compared += 1;
            };
            certificate
                .calls
                .iter()
                .for_each(|calls| compare(&"calls", count.into(), at.length(calls)));
            if let Some(bound) =
                steps.as_ref().and_then(|steps| steps.formula.at(&sizes(program, entry, &args)))
            {
                compare(&"steps", run.steps().into(), bound);
            }
            for (place, (nodes, magnitude)) in largest {
                match place {
                    Place::Variable(var) if let Some(Ok(size)) = certificate.sizes.get(&var) => {
                        compare(&("nodes", var), nodes.into(), at.length(&size.nodes));
                        compare(&("width", var), magnitude.bits().into(), at.length(&size.width));
                    }
                    Place::Argument(callee, param)
                        if let Some(Ok(tally)) = certificate.tallies.get(&(callee, param)) =>
                    {
                        compare(&("tally", param), magnitude, at.length(tally));
                    }
                    _ => {}
                }
            }
        }
    }
    compared
}

/// The arguments with which each function was called from outside its group.
type Seen = HashMap<FunctionId, Vec<Vec<Value>>>;

#[derive(PartialEq, Eq, Hash)]
enum Place {
    Variable(Var),
    Argument(FunctionId, Var),
}

struct Arguments<'a> {
    certificate: &'a Certificate,
    /// The nodes and the largest magnitude of each.
    measured: HashMap<Var, (usize, BigUint)>,
}

impl Arguments<'_> {
    fn length(&self, length: &Length) -> BigUint {
        match length {
            Length::Constant(number) => (*number).into(),
            Length::Of(Measure::Nodes(var)) => self.measured[var].0.into(),
            Length::Of(Measure::Width(var)) => self.measured[var].1.bits().into(),
            Length::Of(Measure::Value(var)) => {
                assert!(self.certificate.tallied.contains(var));
                self.measured[var].1.clone()
            }
            Length::Sum(parts) => parts.iter().map(|part| self.length(part)).sum(),
            Length::Product(parts) => parts.iter().map(|part| self.length(part)).product(),
            Length::Max(parts) => parts.iter().map(|part| self.length(part)).max().unwrap(),
            Length::Log(part) => self.length(part).bits().into(),
        }
    }
}

/// Its nodes, and its largest magnitude.
fn size(value: &Value) -> (usize, BigUint) {
    let (mut nodes, mut largest, mut pending) = (0, &BigUint::ZERO, vec![value]);
    while let Some(value) = pending.pop().filter(|_| nodes < MOST_NODES) {
        largest = value.as_number().map_or(largest, |number| largest.max(number.magnitude()));
        if let Some((_, fields @ [_, ..])) = value.as_data() {
            nodes += 1;
            pending.extend(fields);
        }
    }
    (nodes, largest.clone())
}

fn fields(program: &Program, ty: Type) -> impl Iterator<Item = Type> {
    let constructors =
        if let Type::Data(id) = ty { &program.datatypes[id].constructors[..] } else { &[] };
    constructors.iter().flat_map(|constructor| constructor.fields.iter().copied())
}

fn holds(program: &Program, outer: Type, inner: Type) -> bool {
    let (mut seen, mut pending) = (Vec::new(), Vec::from_iter(fields(program, outer)));
    while let Some(ty) = pending.pop() {
        if !seen.contains(&ty) {
            seen.push(ty);
            pending.extend(fields(program, ty));
        }
    }
    seen.contains(&inner)
}

/// For each of an entry's arguments, the count at each level, and then the bits.
fn sizes(program: &Program, entry: &Entry, args: &[Value]) -> Vec<Vec<u64>> {
    fn count(program: &Program, value: &Value, ty: Type, level: usize, counts: &mut [u64]) {
        let (mut nodes, mut pending) = (HashMap::<Type, u64>::new(), vec![(value, ty)]);
        let is_level = holds(program, ty, ty);
        while let Some((value, ty)) = pending.pop() {
            let (Some((constructor, values @ [_, ..])), Type::Data(id)) = (value.as_data(), ty)
            else {
                continue;
            };
            *nodes.entry(ty).or_default() += u64::from(is_level);
            for (value, &field) in
                values.iter().zip(&program.datatypes[id].constructors[constructor].fields)
            {
                if holds(program, field, ty) {
                    pending.push((value, field));
                } else {
                    count(program, value, field, level + usize::from(is_level), counts);
                }
            }
        }
        counts[level] = nodes.into_values().fold(counts[level], u64::max);
    }
    let mut params = program.functions[entry.function].params.iter().zip(args);
    let size = |ty: &atr_vm::coding::MlType| {
        let (mut counts, mut bits) = (vec![0; 12], 0);
        for (&param, arg) in params.by_ref().take(ty.parts().len()) {
            count(program, arg, program.variables[param].ty, 0, &mut counts);
            bits = size(arg).1.bits().max(bits);
        }
        [counts, vec![bits]].concat()
    };
    entry.signature.params.iter().map(size).collect()
}

struct Inputs<'p> {
    program: &'p Program,
    random: Rng,
    largest: i64,
    has_negatives: bool,
}

impl Inputs<'_> {
    /// One of about so many nodes at its outer level, if the type has a finite value nearby.
    fn value(&mut self, ty: Type, nodes: usize, depth: usize) -> Option<Value> {
        let program = self.program;
        let constructors = match ty {
            Type::Int => {
                return Some(Value::number(
                    self.random.i64(-self.largest * i64::from(self.has_negatives)..=self.largest),
                ));
            }
            Type::Char => return Some(Value::number(*self.random.choice(b"aab99(()) +*I")?)),
            Type::Data(id) => &program.datatypes[id].constructors,
        };
        let kin = |index: usize| {
            constructors[index].fields.iter().filter(|&&field| holds(program, field, ty)).count()
        };
        let mut choices: Vec<usize> = (0..constructors.len()).filter(|_| depth < 40).collect();
        self.random.shuffle(&mut choices);
        let constructor = choices.into_iter().min_by_key(|&index| {
            if nodes > 0 { usize::from(kin(index) == 0) } else { kin(index) }
        })?;
        let (mut left, mut shares) = (nodes.saturating_sub(1), kin(constructor));
        let mut fields = Vec::new();
        for &field in &constructors[constructor].fields {
            let mut share =
                if holds(program, ty, ty) { self.random.usize(..4).min(nodes + 1) } else { nodes };
            if holds(program, field, ty) {
                share = if shares == 1 { left } else { self.random.usize(..=left) };
                (left, shares) = (left - share, shares - 1);
            }
            fields.push(self.value(field, share, depth + 1)?);
        }
        Some(Value::construct(constructor, fields))
    }
}
