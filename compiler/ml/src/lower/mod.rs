//! From the IR and its certificates to core definitions. It only proposes: the core labels and
//! checks each one.
//!
//! | Step | Gives |
//! |---|---|
//! | `body`, by `coding` | a function's control flow over words |
//! | `recursion`, `stack` | one expression for a group, with one clocked loop at most |
//! | `downs` | only the `down`s that its labels need |
//! | `supplies`, by `lengths` | the clock and the rulers, from the certificate or a claim |
//! | `sink` | each `let` where it is needed |
//! | `cost` | on request, a bound on an entry's cost |
//!
//! A function that lacks a proof and has no claim of its own *borrows* the claim's words: it takes
//! them as hidden parameters. So a claim covers `foldl` and the local functions under it. A function
//! that [answers](crate::ir::Function::answers_at) for its recursions cannot borrow, and is refused.

mod body;
mod code;
mod coding;
mod cost;
mod definition;
mod downs;
mod flow;
mod invariants;
mod lengths;
mod names;
mod recursion;
mod sink;
mod stack;
mod supplies;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use atr_core::{Compiler, GlobalId, Home, Labels, Names, Reading, Site};
use atr_diagnostic::Code;
use atr_vm::coding::{self as stored, Footing, Ground, Guard};
use atr_vm::limits::with_stack;
use atr_vm::{DefId, Origin};

use self::body::{Callee, Places};
use self::code::Part;
use self::coding::Codings;
use self::definition::Claimed;
use crate::fault::{Fault, Kind};
use crate::ir::{ClaimId, FunctionId, Groups, Program, Var};
use crate::sizes::{Certificate, Prover, Unproved};
use crate::source::{FileId, Files, Span};

pub use self::cost::{Blueprints, Costs, Run};

/// What became of a program.
pub struct Expansion {
    /// For each of the program's entries, unless it reaches a function that is refused.
    pub entries: Vec<Option<Certified>>,
    pub refusals: Vec<Refusal>,
    pub blueprints: Blueprints,
}

/// An entry that has its core definition.
#[derive(Clone, Debug)]
pub struct Certified {
    pub definition: GlobalId,
    /// The claims that stand in for a proof, anywhere in what it reaches.
    pub claims: BTreeSet<ClaimId>,
    /// The parameters that it takes in unary.
    pub tallied: Vec<Var>,
}

/// A function with neither a proof nor a claim.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub function: FunctionId,
    pub calls: Option<Unproved>,
    pub size: Option<Unproved>,
}

/// Defines each entry of `program`, and all that it uses. The library of `compiler` must be
/// `stdlib/atr/ml`.
pub fn lower(
    program: &Program,
    files: &Files,
    compiler: &mut Compiler<'_>,
) -> Result<Expansion, Fault> {
    let groups = Groups::new(program);
    let routine = |&id: &GlobalId| match compiler.globals[id].home {
        Home::Library(own) => Some((id, own)),
        _ => None,
    };
    let routines = compiler.globals.library_names.values().filter_map(routine).collect();
    let mut lowering = Lowering {
        program,
        groups: &groups,
        files,
        prover: Prover::new(program, &groups),
        codings: Codings::new(program),
        runtime: Rc::new(compiler.globals.library_names.clone()),
        compiler,
        places: Places::default(),
        titles: titles(program),
        done: HashMap::new(),
        refusals: Vec::new(),
        blueprints: Blueprints { routines, ..Blueprints::default() },
    };
    let entries = (0..program.entries.len()).map(|index| lowering.entry(index));
    let entries = entries.collect::<Result<_, _>>()?;
    lowering.describe_exceptions()?;
    Ok(Expansion { entries, refusals: lowering.refusals, blueprints: lowering.blueprints })
}

/// A name of its own for the definition of each entry.
fn titles(program: &Program) -> HashMap<FunctionId, String> {
    let mut taken = HashSet::new();
    let title = |entry: &crate::ir::Entry| {
        let mut name = names::identifier(&entry.name);
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
        (entry.function, name)
    };
    program.entries.iter().map(title).collect()
}

struct Lowering<'p, 'l> {
    program: &'p Program,
    groups: &'p Groups,
    files: &'p Files,
    prover: Prover<'p>,
    codings: Codings<'p>,
    runtime: Rc<Names>,
    compiler: &'p mut Compiler<'l>,
    places: Places,
    titles: HashMap<FunctionId, String>,
    done: HashMap<Request, Rc<Defined>>,
    refusals: Vec<Refusal>,
    blueprints: Blueprints,
}

/// A function, as a caller needs it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Request {
    function: FunctionId,
    /// Whether the caller can build its tallies. If not, what rests on them is not proved.
    has_tallies: bool,
    /// For each [`Part`], the claim that is in force at the call. A failed run names it.
    claims: [Option<ClaimId>; 2],
}

impl Request {
    fn unclaimed(function: FunctionId) -> Request {
        Request { function, has_tallies: true, claims: [None, None] }
    }
}

struct Defined {
    definition: GlobalId,
    raises: bool,
    tallied: Vec<Var>,
    /// For each [`Part`] that it borrows, a fact that is missing.
    borrowed: [Option<Unproved>; 2],
    /// These three hold of all that it reaches.
    claims: BTreeSet<ClaimId>,
    is_assumed: bool,
    is_refused: bool,
}

impl Lowering<'_, '_> {
    fn entry(&mut self, index: usize) -> Result<Option<Certified>, Fault> {
        let entry = &self.program.entries[index];
        let function = &self.program.functions[entry.function];
        let defined = self.function(Request::unclaimed(entry.function))?;
        if defined.is_refused {
            return Ok(None);
        }
        let place = |var: &Var| function.params.iter().position(|param| param == var);
        let footing = match (defined.claims.is_empty(), defined.is_assumed) {
            (false, _) => Footing::Claimed,
            (true, true) => Footing::Assumed,
            (true, false) => Footing::Proved,
        };
        let description = stored::Entry {
            can_raise: defined.raises,
            tallied: defined.tallied.iter().filter_map(place).collect(),
            footing,
            ..stored::Entry::new(&entry.name, entry.signature.clone())
        };
        self.blueprints.entries.insert(entry.function, defined.definition);
        let id = self.stored(defined.definition);
        let outcome = self.compiler.globals.program.set_ml_entry(id, description);
        outcome.map_err(|cause| {
            Fault::new(Kind::OverLimit, cause.to_string()).at(function.span, "")
        })?;
        let (claims, tallied) = (defined.claims.clone(), defined.tallied.clone());
        Ok(Some(Certified { definition: defined.definition, claims, tallied }))
    }

    fn stored(&self, definition: GlobalId) -> DefId {
        match self.compiler.globals[definition].home {
            Home::Program(id) => id,
            other => panic!("a lowered function has code, and is not {other:?}"),
        }
    }

    fn function(&mut self, request: Request) -> Result<Rc<Defined>, Fault> {
        // One that borrows nothing is the same under any claim.
        let plain = Request { claims: [None, None], ..request };
        let borrows = |defined: &Defined| defined.borrowed.iter().any(Option::is_some);
        let known = self.done.get(&plain).filter(|it| !borrows(it)).or(self.done.get(&request));
        if let Some(defined) = known {
            return Ok(defined.clone());
        }
        let defined = Rc::new(with_stack(|| self.define(request))?);
        self.done.insert(if borrows(&defined) { request } else { plain }, defined.clone());
        Ok(defined)
    }

    fn define(&mut self, request: Request) -> Result<Defined, Fault> {
        let (program, function) = (self.program, request.function);
        let members = &self.groups.of(function).functions;
        let certificate = self.prover.certificate_so_far(function);
        let answers =
            program.functions[function].answers_at.is_some() || self.titles.contains_key(&function);
        let may_borrow = !(answers && request.has_tallies);
        let own_claim =
            [function].iter().chain(members).find_map(|&it| program.functions[it].claim);
        let own = Part::BOTH.map(|part| self.coefficients(own_claim?, part));
        let claims = [0, 1].map(|index| match own[index] {
            Some(_) => own_claim,
            None => request.claims[index].filter(|_| may_borrow),
        });

        let (mut callees, mut lent) = (HashMap::new(), [None, None]);
        let (mut used_claims, mut is_assumed, mut is_refused) = (BTreeSet::new(), false, false);
        let called: BTreeSet<_> =
            members.iter().flat_map(|&it| program.functions[it].body.callees()).collect();
        for callee in called.into_iter().filter(|&it| !self.groups.are_together(it, function)) {
            let untallied = self.missing_tally(request, &certificate, callee);
            let defined = self.function(Request {
                function: callee,
                has_tallies: untallied.is_none(),
                claims,
            })?;
            for (lent, fact) in lent.iter_mut().zip(&defined.borrowed) {
                if let (None, Some(fact)) = (&lent, fact) {
                    *lent =
                        Some(self.at_call(untallied.as_ref().unwrap_or(fact), function, callee));
                }
            }
            used_claims.extend(&defined.claims);
            (is_assumed, is_refused) =
                (is_assumed || defined.is_assumed, is_refused || defined.is_refused);
            let borrowed =
                Part::BOTH.into_iter().filter(|&it| defined.borrowed[it as usize].is_some());
            let Defined { definition, raises, ref tallied, .. } = *defined;
            callees.insert(
                callee,
                Callee {
                    definition,
                    raises,
                    tallied: tallied.clone(),
                    borrowed: borrowed.collect(),
                },
            );
        }

        let home = self.home(function);
        let claimed = Claimed { is_lent: lent.each_ref().map(Option::is_some), own, may_borrow };
        let draft = self.draft(request, home, &certificate, &callees, &claimed);
        // A claim also stands in for a proof that is too long to find.
        if draft.unproved.iter().zip(claims).any(|(fact, claim)| fact.is_some() && claim.is_none())
        {
            let help =
                "or put a claim, such as `(*@ calls <= 16 * n, size <= 16 * n *)`, before it";
            self.prover.certificate(function).map_err(|fault| fault.help(help))?;
        }
        let definition = self.emit(request, home, draft.blueprint.term.clone())?;
        let raises = draft.blueprint.raises;
        self.blueprints.definitions.insert(definition, draft.blueprint);
        if let Some(rounds_per_call) = draft.rounds_per_call {
            let [clock, rulers] = Part::BOTH.map(|part| {
                let claim =
                    claims[part as usize].filter(|_| draft.unproved[part as usize].is_some());
                self.ground(claim, part, &certificate)
            });
            let (id, name) = (self.stored(definition), program.functions[function].name.clone());
            let guard = Guard { function: name, clock, rulers, rounds_per_call };
            self.compiler.globals.program.set_guard(id, guard);
        }

        let mut missing = [0, 1].map(|index| draft.unproved[index].clone().or(lent[index].take()));
        for (fact, _) in missing.iter_mut().zip(own).filter(|it| it.1.is_some()) {
            used_claims.extend(fact.take().and(own_claim));
        }
        if !may_borrow && missing.iter().any(Option::is_some) {
            let [calls, size] = std::mem::take(&mut missing);
            self.refusals.push(Refusal { function, calls, size });
            is_refused = true;
        }
        Ok(Defined {
            definition,
            raises,
            tallied: if request.has_tallies { certificate.tallied.clone() } else { Vec::new() },
            borrowed: missing,
            claims: used_claims,
            is_assumed: is_assumed || !certificate.assumptions.is_empty(),
            is_refused,
        })
    }

    /// Why the caller of this request cannot build the tallies of `callee`, if it cannot.
    fn missing_tally(
        &mut self,
        request: Request,
        certificate: &Certificate,
        callee: FunctionId,
    ) -> Option<Unproved> {
        let source = &self.program.functions[callee];
        let unknown = || Unproved {
            span: source.span,
            fact: format!("that the number which `{}` counts is small", source.name),
        };
        let missing = |&param: &Var| match certificate.tallies.get(&(callee, param)) {
            Some(Ok(length)) if request.has_tallies || !lengths::needs_tally(length) => None,
            Some(Err(fact)) => Some(fact.clone()),
            _ => Some(unknown()),
        };
        self.prover.certificate_so_far(callee).tallied.iter().find_map(missing)
    }

    /// A fact about the Basis is shown at the call that leads there.
    fn at_call(&self, fact: &Unproved, caller: FunctionId, callee: FunctionId) -> Unproved {
        let members = self.groups.of(caller).functions.iter();
        let mut statements =
            members.flat_map(|&it| self.program.functions[it].body.all_statements());
        let call = statements
            .find(|it| matches!(it.operation, crate::ir::Operation::Call(f, _) if f == callee));
        let span = call.filter(|_| fact.span.is_in_basis()).map_or(fact.span, |call| call.span);
        Unproved { span, ..fact.clone() }
    }

    /// The text that a view shows for a function's definition: the user's functions in its group,
    /// or else the user's code that was inlined there, or else the Basis.
    fn home(&self, function: FunctionId) -> Span {
        let members = self.groups.of(function).functions.iter();
        let members = || {
            [&function].into_iter().chain(members.clone()).map(|&it| &self.program.functions[it])
        };
        let inlined = members().flat_map(|it| it.body.all_statements()).map(|it| it.span);
        Span::hull(members().map(|it| it.span).filter(|it| !it.is_in_basis()))
            .or_else(|| Span::hull(inlined.filter(|it| !it.is_in_basis())))
            .unwrap_or(self.program.functions[function].span)
    }

    fn emit(
        &mut self,
        request: Request,
        home: Span,
        term: atr_core::Term,
    ) -> Result<GlobalId, Fault> {
        let source = &self.program.functions[request.function];
        let title = self.titles.get(&request.function).filter(|_| request.has_tallies);
        let name = title.cloned().unwrap_or_else(|| names::identifier(&source.name));
        let stored::Location { line, column, .. } = self.files.location(home);
        let (file, origin) = (self.files.file(home.file).clone(), self.files.origin(home.file));
        let origin = if source.span.is_in_basis() { Origin::Library } else { origin };
        let site = Site { file, origin, line, column, span: home.in_file(), doc: "" };
        let defined =
            self.compiler.define(&site, &definition::name(name, home), term, Reading::default());
        let id = defined.map_err(|error| {
            let (kind, message) = match error.code {
                Code::OverLimit => (Kind::OverLimit, error.message),
                _ => (
                    Kind::IllFormed,
                    format!(
                        "the core refuses the expansion, which is a fault of the compiler: {}",
                        error.message
                    ),
                ),
            };
            Fault::new(kind, message).at(home, format!("in the expansion of `{}`", source.name))
        })?;
        // `downs` reads this type, so every use must have it.
        self.compiler.globals[id].labels = Labels::Declared;
        Ok(id)
    }

    fn ground(&self, claim: Option<ClaimId>, part: Part, certificate: &Certificate) -> Ground {
        let assumption = |it: &crate::sizes::Assumption| stored::Assumption {
            place: self.files.location(it.span),
            fact: it.fact.clone(),
        };
        match claim {
            Some(claim) => Ground::Claim(stored::Claim {
                place: self.files.location(self.program.claims[claim].span),
                coefficients: self.coefficients(claim, part).unwrap_or_default().to_vec(),
            }),
            None if certificate.assumptions.is_empty() => Ground::Proof,
            None => Ground::Assumptions(certificate.assumptions.iter().map(assumption).collect()),
        }
    }

    fn describe_exceptions(&mut self) -> Result<(), Fault> {
        let places = self.places.in_order.iter().map(|&place| self.files.location(place)).collect();
        let exceptions = stored::Exceptions { places, ..self.program.exceptions.clone() };
        let outcome = self.compiler.globals.program.set_ml(exceptions);
        outcome.map_err(|cause| {
            Fault::new(Kind::OverLimit, cause.to_string())
                .at(Span { file: FileId::ROOT, ..Span::default() }, "")
        })
    }
}

impl<'p> Lowering<'p, '_> {
    fn coefficients(&self, claim: ClaimId, part: Part) -> Option<&'p [u64]> {
        let claim = &self.program.claims[claim];
        [&claim.calls, &claim.size][part as usize].as_deref()
    }
}
