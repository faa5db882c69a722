//! From the bounds of an analysis to the lengths of a certificate.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::algebra::{Atom, Bound, Linear, Polynomial};
use super::analysis::Analysis;
use super::clauses::{Clause, Dimension, Procedure, Signature, TermId};
use super::{Assumption, Certificate, Context, Length, Measure, Size, Unproved};
use crate::ir::{FunctionId, Operation, Statement, Var};

pub(super) fn certify(context: &Context, function: FunctionId) -> Certificate {
    let (program, group, procedure) =
        (context.program, context.groups.of(function), Procedure::Function(function));
    let statements = || {
        group.functions.iter().flat_map(|&member| program.functions[member].body.all_statements())
    };
    let mut wanted = BTreeMap::new();
    for statement in statements() {
        if let Operation::Call(callee, _) = statement.operation
            && !context.groups.are_together(function, callee)
        {
            wanted.extend(
                context
                    .certificate(callee)
                    .tallied
                    .iter()
                    .map(|&param| ((callee, param), statement.span)),
            );
        }
    }
    let (tallied, sizes, tallies, assumptions) = Default::default();
    let mut certificate =
        Certificate { tallied, calls: Ok(Length::Constant(1)), sizes, tallies, assumptions };
    if !group.is_recursive && wanted.is_empty() {
        return certificate;
    }
    let (analysis, signature) = (context.analysis(&procedure), context.signature(&procedure));
    let analysis = &mut *analysis.borrow_mut();
    let mut writer = Writer {
        signature: &signature,
        takes_values: !context.has_claim(&procedure),
        tallied: BTreeSet::new(),
    };
    let source = &program.functions[function];
    certificate.calls = writer
        .length(&analysis.calls)
        .ok_or_else(|| no_bound_on_calls(context, function, analysis));
    for ((callee, param), span) in wanted {
        let fact = || {
            format!(
                "that {} of `{}` is a polynomial in the sizes at hand",
                name(context, param, "a number"),
                program.functions[callee].name
            )
        };
        let length = writer.length(&largest_argument(context, analysis, callee, param));
        certificate
            .tallies
            .insert((callee, param), length.ok_or_else(|| Unproved { span, fact: fact() }));
    }
    if group.is_recursive {
        let mut values: BTreeMap<Var, Vec<(usize, TermId)>> = BTreeMap::new();
        for function in group.functions.iter().map(|&member| &program.functions[member]) {
            values.extend(function.bound_vars().into_iter().map(|var| (var, Vec::new())));
        }
        for (region, clause) in analysis.solver.system().clauses() {
            clause
                .path
                .values
                .iter()
                .for_each(|&(var, term)| values.entry(var).or_default().push((region, term)));
        }
        for (var, values) in values {
            let (nodes, magnitude) = largest_value(context, analysis, var, &values);
            let unproved = |what: &str| {
                let fact = format!(
                    "that {what} {} in `{}` stays polynomial",
                    name(context, var, "this value"),
                    source.name
                );
                Unproved { span: program.variables[var].span, fact }
            };
            let nodes = writer.length(&nodes).ok_or_else(|| unproved("the size of"));
            let width = writer
                .length(&magnitude.log().coarsened())
                .ok_or_else(|| unproved("the width of the numbers of"));
            certificate
                .sizes
                .insert(var, nodes.and_then(|nodes| Ok(Size { nodes, width: width? })));
        }
    }
    certificate.assumptions = self::assumptions(context, analysis)
        .into_iter()
        .map(|(_, assumption)| assumption)
        .collect();
    certificate.tallied = writer.tallied.into_iter().map(|param| signature.vars[param]).collect();
    certificate
}

/// A bound on the values of one variable, in a group whose certificate has no sizes.
pub(super) fn size(context: &Context, function: FunctionId, var: Var) -> Option<Size> {
    let procedure = Procedure::Function(function);
    let (analysis, signature) = (context.analysis(&procedure), context.signature(&procedure));
    let analysis = &mut *analysis.borrow_mut();
    let mut values = Vec::new();
    for (region, clause) in analysis.solver.system().clauses() {
        values.extend(clause.path.values.iter().filter(|it| it.0 == var).map(|it| (region, it.1)));
    }
    let (nodes, magnitude) = largest_value(context, analysis, var, &values);
    let mut writer = Writer::of_values(&signature);
    Some(Size {
        nodes: writer.length(&nodes)?,
        width: writer.length(&magnitude.log().coarsened())?,
    })
}

/// The nodes in `vars` that the statements which wait for a call still read after it, over any chain of calls.
pub(super) fn kept(
    context: &Context,
    function: FunctionId,
    vars: &BTreeSet<Var>,
) -> Option<Length> {
    let members = context.groups.of(function).functions.iter();
    let mut blocks: Vec<_> = members.map(|&it| &context.program.functions[it].body).collect();
    let mut places = HashMap::<*const Statement, _>::new();
    while let Some(block) = blocks.pop() {
        for (index, statement) in block.statements.iter().enumerate() {
            blocks.extend(statement.operation.blocks());
            places.insert(statement, (block, index));
        }
    }
    let procedure = Procedure::Function(function);
    let (analysis, signature) = (context.analysis(&procedure), context.signature(&procedure));
    let solver = &mut analysis.borrow_mut().solver;
    let form = |(_, clause): (usize, &Clause)| {
        let mut forms = Vec::new();
        for (block, index) in clause.path.waiting.iter().map(|statement| places[statement]) {
            let mut read = block.used_from(index + 1);
            if let Operation::Handle { handler, .. } = &block.statements[index].operation {
                read.extend(handler.used_from(0));
            }
            for &(var, term) in &clause.path.values {
                if vars.contains(&var) && read.contains(&var) {
                    forms.push(nodes(context, clause, var, term)?);
                }
            }
        }
        Linear::sum(forms.iter().map(|form| (1, form)))
    };
    let forms: Vec<Linear> = solver.system().clauses().map(form).collect::<Option<_>>()?;
    Writer::of_values(&signature).length(&solver.along_chains(&forms))
}

fn name(context: &Context, var: Var, otherwise: &str) -> String {
    context.program.variables[var]
        .name
        .as_ref()
        .map_or(otherwise.into(), |name| format!("`{name}`"))
}

pub(super) fn no_bound_on_calls(
    context: &Context,
    function: FunctionId,
    analysis: &Analysis,
) -> Unproved {
    let source = &context.program.functions[function];
    let is_function = |call: &super::clauses::Use| matches!(call.procedure, Procedure::Function(_));
    let branches =
        analysis.solver.system().clauses().any(|(_, clause)| {
            clause.recursive().filter(|(_, call)| is_function(call)).count() > 1
        });
    let fact = match branches {
        true => format!("that an argument of `{}` is shared out among its calls", source.name),
        false => format!("that an argument of `{}` shrinks from call to call", source.name),
    };
    Unproved { span: source.span, fact }
}

/// The facts that are assumed of the entry, with their words.
pub(super) fn assumptions(context: &Context, analysis: &Analysis) -> Vec<(Linear, Assumption)> {
    let (system, variables) = (analysis.solver.system(), &context.program.variables);
    let signature = system.entry_signature();
    let assumption = |fact: &Linear| {
        let mut terms = fact.symbols().to_vec();
        terms.sort_by_key(|(_, factor)| *factor < 0);
        let var = |symbol: usize| {
            &variables[signature.vars[signature.param_measures.owner_of_dimension(symbol - 1)]]
        };
        let mut text = String::new();
        for &(symbol, factor) in
            terms.iter().chain(fact.terms().first().filter(|(symbol, _)| *symbol == 0))
        {
            text +=
                [["", "~"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(factor < 0)];
            let name = (symbol > 0).then(|| var(symbol).name.as_deref().unwrap_or("_"));
            let is_count = symbol > 0 && signature.param_measures.dimensions[symbol - 1].is_count();
            text += &match (
                factor.abs(),
                name.map(|name| if is_count { format!("length {name}") } else { name.into() }),
            ) {
                (factor, None) => factor.to_string(),
                (1, Some(name)) => name,
                (factor, Some(name)) => format!("{factor} * {name}"),
            };
        }
        let subject = if text == "_" { "this number".into() } else { format!("`{text}`") };
        (
            fact.clone(),
            Assumption { span: var(terms[0].0).span, fact: format!("{subject} is not negative") },
        )
    };
    system.assumed[system.entry].iter().map(assumption).collect()
}

/// The largest magnitude that the group passes for a parameter of `callee`.
fn largest_argument(
    context: &Context,
    analysis: &mut Analysis,
    callee: FunctionId,
    param: Var,
) -> Bound {
    let procedure = Procedure::Function(callee);
    let mut values = Vec::new();
    for (region, clause) in analysis.solver.system().clauses() {
        for call in
            clause.path.calls.iter().filter(|call| call.is_direct && call.callee == procedure)
        {
            let args = call.args.iter().zip(&context.program.functions[callee].params);
            values.extend(args.filter(|(_, var)| **var == param).map(|(&arg, _)| (region, arg)));
        }
    }
    largest_magnitude(context, analysis, param, &values)
}

/// The nodes of a value that `var` takes in a clause.
fn nodes(context: &Context, clause: &Clause, var: Var, term: TermId) -> Option<Linear> {
    let measures = context.types.of(context.program.variables[var].ty);
    let count = |(index, dimension): (usize, &Dimension)| match *dimension {
        Dimension::Count { nodes, .. } => Some((nodes, &clause.forms[&term][index])),
        _ => None,
    };
    let counts = Linear::sum(measures.dimensions.iter().enumerate().filter_map(count));
    Some(counts.filter(|_| !measures.is_opaque)? + measures.fixed_nodes)
}

/// The most nodes, and the largest magnitude, among the values of a variable.
fn largest_value(
    context: &Context,
    analysis: &mut Analysis,
    var: Var,
    values: &[(usize, TermId)],
) -> (Bound, Bound) {
    let system = analysis.solver.system();
    let form = |&(region, term): &(usize, TermId)| {
        Some((region, nodes(context, system.clause(region), var, term)?))
    };
    let forms: Option<Vec<(usize, Linear)>> = values.iter().map(form).collect();
    let nodes = forms.map_or_else(Bound::infinite, |forms| analysis.solver.peak(forms));
    (nodes, largest_magnitude(context, analysis, var, values))
}

fn largest_magnitude(
    context: &Context,
    analysis: &mut Analysis,
    var: Var,
    values: &[(usize, TermId)],
) -> Bound {
    let measures = context.types.of(context.program.variables[var].ty);
    let mut bounds = BTreeSet::new();
    bounds.extend(measures.has_characters.then(|| Bound::constant(u8::MAX)));
    bounds.extend(measures.is_opaque.then(Bound::infinite));
    for &(region, term) in values {
        bounds.extend(
            (0..measures.slots.len()).map(|slot| analysis.magnitude(context, region, term, slot)),
        );
    }
    Bound::largest(bounds)
}

/// Writes bounds as lengths, and notes the parameters whose values they use.
struct Writer<'a> {
    signature: &'a Signature,
    takes_values: bool,
    tallied: BTreeSet<usize>,
}

impl<'a> Writer<'a> {
    fn of_values(signature: &'a Signature) -> Self {
        Writer { signature, takes_values: true, tallied: BTreeSet::new() }
    }

    fn length(&mut self, bound: &Bound) -> Option<Length> {
        let mut tallied = BTreeSet::new();
        let length = self
            .write(&self.by_parameter(bound), &mut tallied)
            .filter(|_| self.takes_values || tallied.is_empty())?;
        self.tallied.extend(tallied);
        Some(length)
    }

    /// With parameters in the place of their dimensions and slots. The counts of one parameter add up
    /// to no more than its nodes, so terms that differ only in those need just the largest coefficient.
    fn by_parameter(&self, bound: &Bound) -> Bound {
        let params = &self.signature.param_measures;
        let atom = |atom: &Atom| match atom {
            Atom::Count(count) => Atom::Count(params.owner_of_dimension(*count)),
            Atom::Magnitude(slot) => Atom::Magnitude(params.owner_of_slot(*slot).0),
            Atom::Log(number) => Atom::Log(Rc::new(self.by_parameter(number))),
            _ => Atom::Infinity,
        };
        let polynomial = |polynomial: &Polynomial| {
            let mut alike: HashMap<(Vec<Atom>, Vec<&Atom>), _> = HashMap::new();
            for (atoms, coefficient) in polynomial {
                let mut renamed: Vec<Atom> = atoms.iter().map(atom).collect();
                renamed.sort();
                let others = atoms.iter().filter(|atom| !matches!(atom, Atom::Count(_))).collect();
                alike
                    .entry((renamed, others))
                    .and_modify(|largest| *largest = coefficient.max(*largest))
                    .or_insert(coefficient);
            }
            Bound::sum(
                alike
                    .into_iter()
                    .map(|((atoms, _), coefficient)| Bound::monomial(coefficient.clone(), atoms)),
            )
        };
        Bound::largest(bound.alternatives().iter().map(polynomial))
    }

    fn write(&self, bound: &Bound, tallied: &mut BTreeSet<usize>) -> Option<Length> {
        let vars = &self.signature.vars;
        let mut alternatives = Vec::new();
        for polynomial in bound.alternatives() {
            let mut terms = Vec::new();
            for (atoms, coefficient) in polynomial {
                let coefficient = u64::try_from(coefficient).ok()?;
                let mut factors =
                    Vec::from_iter((coefficient > 1).then_some(Length::Constant(coefficient)));
                for atom in atoms {
                    factors.push(match atom {
                        Atom::Count(param) => Length::Of(Measure::Nodes(vars[*param])),
                        Atom::Magnitude(param) => {
                            tallied.insert(*param);
                            Length::Of(Measure::Value(vars[*param]))
                        }
                        Atom::Log(number) => match (0..vars.len())
                            .find(|&param| **number == Bound::atom(Atom::Magnitude(param)))
                        {
                            Some(param) => Length::Of(Measure::Width(vars[param])),
                            None => Length::Log(Box::new(self.write(number, tallied)?)),
                        },
                        _ => return None,
                    });
                }
                terms.push(joined(factors, 1, Length::Product));
            }
            alternatives.push(joined(terms, 0, Length::Sum));
        }
        Some(joined(alternatives, 0, Length::Max))
    }
}

fn joined(mut parts: Vec<Length>, empty: u64, join: fn(Vec<Length>) -> Length) -> Length {
    if parts.len() > 1 { join(parts) } else { parts.pop().unwrap_or(Length::Constant(empty)) }
}
