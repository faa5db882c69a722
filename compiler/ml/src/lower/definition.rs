//! One core definition: a function, with its whole group, as it is called from outside that group.
//!
//! ```text
//! val f = fn arguments tallies borrowed =>     what the caller passes
//!   let n, and the parts of f's own claim in   if they are needed
//!   let measures, clock, rulers, tallies in    lengths, from the certificate or from a claim
//!   letrec loop = … in loop clock arguments    if the group is recursive
//! ```

use std::collections::{HashMap, HashSet};

use atr_core::{Binder, BinderId, ExprId, ExprKind};

use super::body::{Callee, Translator};
use super::code::{Code, Content};
use super::cost::Blueprint;
use super::flow::{Flows, Slot};
use super::invariants::invariants;
use super::lengths::{self, Lengths};
use super::recursion::{self, Closed, Member};
use super::supplies::Supplier;
use super::{Lowering, Request, downs, names, sink};
use crate::ir::{FunctionId, Var};
use crate::sizes::{Certificate, Unproved};
use crate::source::Span;

/// A definition that is ready for the core.
pub(super) struct Draft {
    pub blueprint: Blueprint,
    /// Present if it has a loop.
    pub rounds_per_call: Option<u32>,
    /// For each part of a claim, what its own loop takes from a claim.
    pub unproved: [Option<Unproved>; 2],
}

/// What the caller knows of the words that a claim gives a definition.
pub(super) struct Claimed<'a> {
    /// For each part of a claim: whether a callee borrows it.
    pub is_lent: [bool; 2],
    /// The coefficients of the group's own claim.
    pub own: [Option<&'a [u64]>; 2],
    /// Whether what is missing from that is a parameter. If not, the definition is refused.
    pub may_borrow: bool,
}

impl Lowering<'_, '_> {
    pub(super) fn draft(
        &mut self,
        request: Request,
        home: Span,
        certificate: &Certificate,
        callees: &HashMap<FunctionId, Callee>,
        claimed: &Claimed<'_>,
    ) -> Draft {
        let (mut code, params, closed) = self.body(request.function, home, callees);
        // The passes below need a tree. The supplies are parameters for now, to be found in it.
        let supplies = std::mem::take(&mut code.supplies);
        let outer: Vec<_> = params.iter().copied().chain(supplies.iter().map(|it| it.1)).collect();
        let root = code.term.abstraction(&outer, closed.expr, code.span);
        code.term = code.term.rooted_at(root);
        code.contents.clear();
        let (outer, body) = code.term.parameters(code.term.root);
        let (params, supplied) = outer.split_at(params.len());
        let supplies: Vec<_> =
            supplies.iter().map(|it| it.0).zip(supplied.iter().copied()).collect();

        let tallied = if request.has_tallies { &certificate.tallied[..] } else { &[] };
        let tallies: Vec<_> = tallied.iter().map(|_| code.fresh("tally")).collect();
        let vars = self.program.functions[request.function].params.iter().copied();
        let lengths = Lengths {
            program: self.program,
            codings: &self.codings,
            params: vars.zip(params.iter().copied()).collect(),
            tallies: tallied.iter().copied().zip(tallies.iter().copied()).collect(),
            measured: Vec::new(),
        };
        let rearranged = self.prover.rearranged(request.function);
        let mut supplier = Supplier::new(&mut code, lengths, request, certificate, &rearranged);
        let rulers = supplier.rulers_dearest_first(&supplies);
        downs::thin(&mut code.term, &rulers, &self.compiler.globals);

        let used: HashSet<_> =
            code.term.descendants(body).filter_map(|it| code.term.local(it)).collect();
        let mut words = Vec::new();
        for &(supply, binder) in supplies.iter().filter(|it| used.contains(&it.1)) {
            words.push((binder, supplier.word(&mut code, supply, binder, closed.rounds_per_call)));
        }
        let measures = supplier.lengths.measured.iter().map(|it| (it.1, it.2));
        let words: Vec<_> = measures.chain(words).collect();
        let mut body = code.bind_all(&words, body);

        let (n, mut outer) = (code.fresh("n"), [params, &tallies].concat());
        for (index, binder) in supplier.claims.into_iter().enumerate() {
            if supplier.unproved[index].is_none() && !claimed.is_lent[index] {
                continue;
            }
            if claimed.own[index].is_none() && claimed.may_borrow {
                outer.push(binder);
            } else {
                let word =
                    lengths::polynomial(&mut code, claimed.own[index].unwrap_or_default(), n);
                body = code.bind(binder, word, body);
            }
        }
        let bits =
            code.locals(params).into_iter().reduce(|rest, it| code.routine("cat", &[it, rest]));
        let bits = bits.unwrap_or_else(|| code.empty());
        let one_more = code.prefixed(&[false], bits);
        let body = code.bind(n, one_more, body);
        code.make_distinct(&outer);
        let root = code.term.abstraction(&outer, body, code.span);

        let term = sink::sink(code.term.rooted_at(root));
        let loops = term.exprs.iter().any(|expr| matches!(expr.kind, ExprKind::Crec { .. }));
        let rounds_per_call = loops.then_some(closed.rounds_per_call);
        let blueprint = Blueprint {
            function: request.function,
            term,
            marks: code.marks,
            tallied: tallied.to_vec(),
            raises: closed.raises,
            registers: closed.registers,
            rounds_per_call: closed.rounds_per_call,
        };
        Draft { blueprint, rounds_per_call, unproved: supplier.unproved }
    }

    /// The group of `entry` as an expression in the entry's parameters and in supplies.
    fn body(
        &mut self,
        entry: FunctionId,
        home: Span,
        callees: &HashMap<FunctionId, Callee>,
    ) -> (Code, Vec<BinderId>, Closed) {
        let (program, group) = (self.program, self.groups.of(entry));
        let file = self.files.file(home.file).clone();
        let mut flows = Flows::new(Code::new(file, home, self.runtime.clone()));
        let mut translator = Translator {
            program,
            codings: &self.codings,
            callees,
            places: &mut self.places,
            flows: &mut flows,
            words: HashMap::new(),
            raised: HashMap::new(),
        };
        let entry_params = &program.functions[entry].params;
        let params: Vec<_> =
            entry_params.iter().map(|&it| translator.invariant_binder(it)).collect();
        let outside: HashMap<Var, ExprId> = translator.words.clone();
        let sources = invariants(program, group, entry);
        let others = group.functions.iter().copied().filter(|&it| it != entry);
        let members = [entry].into_iter().chain(others).map(|function| {
            let source = &program.functions[function];
            translator.flows.code.visit(source.span);
            let registers = source.params.iter().map(|&param| match sources.get(&param) {
                Some(source) => translator.words.insert(param, outside[source]).and(None),
                None => Some(translator.binder(param)),
            });
            let (params, results) = (registers.collect(), self.codings.fields(&source.results));
            let returned = source.body.results.iter().zip(&results);
            let slot = |(&var, &field)| Slot { field, content: Some(Content::Value(var)) };
            let returned = returned.map(slot).collect();
            Member { function, params, body: translator.block(&source.body), results, returned }
        });
        let members: Vec<_> = members.collect();
        flows.code.visit(program.functions[entry].span);
        let (name, args) =
            (names::identifier(&program.functions[entry].name), flows.code.locals(&params));
        let closed = recursion::close(&mut flows, &name, &members, &args);
        (flows.code, params, closed)
    }
}

/// The binder of a definition's own name.
pub(super) fn name(text: String, home: Span) -> Binder {
    Binder { is_supplied: true, ..Binder::new(text, home.in_file()) }
}
