//! One core definition: a function, with its whole group, as it is called from outside that group.
//!
//! ```text
//! val f = fn arguments tallies borrowed =>     what the caller passes
//!   let n, and the parts of f's own claim in   if they are needed
//!   let measures, clock, rulers, tallies in    lengths, from the certificate or from a claim
//!   letrec loop = … in loop clock arguments    if the group is recursive
//! ```

use std::collections::HashMap;

use atr_core::{Binder, BinderId, ExprId, ExprKind, Term};

use super::body::{Callee, Translator};
use super::code::{Code, Content, Part, Supply};
use super::flow::Flows;
use super::invariants::invariants;
use super::lengths::{self, Lengths};
use super::recursion::{self, Closed, Member};
use super::{Lowering, Request, downs, names, sink};
use crate::ir::{FunctionId, Var};
use crate::sizes::{Certificate, Length, Unproved};
use crate::source::Span;

/// The bits that a raised exception has besides its own: the field of its place, and those that
/// ending it as an atom can take.
const PLACE_BITS: u64 = 2 * (1 + usize::BITS as u64) + 4;

/// A definition that is ready for the core.
pub(super) struct Draft {
    pub term: Term,
    pub raises: bool,
    /// Present if it has a loop.
    pub rounds_per_call: Option<u32>,
    /// For each [`Part`], what its own loop takes from a claim.
    pub unproved: [Option<Unproved>; 2],
}

/// What the caller knows of the words that a claim gives a definition.
pub(super) struct Claimed<'a> {
    /// For each [`Part`]: whether a callee borrows it.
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
        let (outer, body) = code.term.parameters(code.term.root);
        let (params, supplied) = outer.split_at(params.len());
        let supplies: Vec<_> =
            supplies.iter().map(|it| it.0).zip(supplied.iter().copied()).collect();

        let tallied = if request.has_tallies { &certificate.tallied[..] } else { &[] };
        let tallies: Vec<_> = tallied.iter().map(|_| code.fresh("tally")).collect();
        let vars = self.program.functions[request.function].params.iter().copied();
        let mut supplier = Supplier {
            lengths: Lengths {
                program: self.program,
                codings: &self.codings,
                params: vars.zip(params.iter().copied()).collect(),
                tallies: tallied.iter().copied().zip(tallies.iter().copied()).collect(),
                measured: Vec::new(),
            },
            certificate,
            has_tallies: request.has_tallies,
            span: self.program.functions[request.function].span,
            claims: Part::BOTH.map(|part| code.fresh(part.name())),
            unproved: [None, None],
            built: HashMap::new(),
        };

        // A ruler without a proof is the first to be given up, and then one for a stream.
        let mut rulers: Vec<_> = supplies
            .iter()
            .filter_map(|&(supply, binder)| {
                let Supply::Ruler(content) = supply else { return None };
                Some((
                    supplier
                        .longest(content)
                        .map_or(0, |length| 1 + usize::from(!has_nodes(&length))),
                    binder,
                ))
            })
            .collect();
        rulers.sort_by_key(|ruler| ruler.0);
        let rulers: Vec<_> = rulers.into_iter().map(|ruler| ruler.1).collect();
        downs::thin(&mut code.term, &rulers, &self.compiler.globals);

        let used: Vec<_> =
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
        Draft { term, raises: closed.raises, rounds_per_call, unproved: supplier.unproved }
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
            Member { function, params, body: translator.block(&source.body), results }
        });
        let members: Vec<_> = members.collect();
        flows.code.visit(program.functions[entry].span);
        let (name, args) =
            (names::identifier(&program.functions[entry].name), flows.code.locals(&params));
        let closed = recursion::close(&mut flows, &name, &members, &args);
        (flows.code, params, closed)
    }
}

/// Gives each [`Supply`] its word.
struct Supplier<'a> {
    lengths: Lengths<'a>,
    certificate: &'a Certificate,
    has_tallies: bool,
    /// Of the function.
    span: Span,
    /// For each [`Part`], the word that a claim gives, and the first fact that it stands in for.
    claims: [BinderId; 2],
    unproved: [Option<Unproved>; 2],
    /// The rulers so far.
    built: HashMap<Length, BinderId>,
}

impl Supplier<'_> {
    fn word(&mut self, code: &mut Code, supply: Supply, binder: BinderId, rounds: u32) -> ExprId {
        let rounds = u64::from(rounds);
        match supply {
            Supply::Claimed(part) => code.local(self.claims[part as usize]),
            Supply::Tally(callee, param) => {
                let length = self.certificate.tallies[&(callee, param)].as_ref();
                self.lengths
                    .ruler(code, length.expect("a callee has tallies only if they are proved"))
            }
            Supply::Clock => match self.usable(self.certificate.calls.clone()) {
                Ok(calls) => {
                    let calls = self.lengths.simplified(&calls);
                    let length = Length::Product(vec![calls.clone(), Length::Constant(rounds)]);
                    let word = self.lengths.clock(code, &but_one(self.lengths.simplified(&length)));
                    code.term.note(
                        word,
                        format!("It makes at most {} calls.", self.lengths.text(&calls)),
                    );
                    word
                }
                Err(fact) => {
                    let (calls, rounds) =
                        (self.claim(code, Part::Calls, fact), lengths::zeros(code, rounds));
                    let is_single = code.constant(rounds).is_some_and(|word| word.len() == 1);
                    if is_single { calls } else { code.routine("product", &[calls, rounds]) }
                }
            },
            Supply::Ruler(content) => match self.longest(content) {
                Ok(length) if let Some(same) = self.built.get(&length) => code.local(*same),
                Ok(length) => {
                    let word = self.lengths.ruler(code, &length);
                    code.term.note(
                        word,
                        format!(
                            "No word that is cut to this has more than {} bits.",
                            self.lengths.text(&length)
                        ),
                    );
                    self.built.insert(length, binder);
                    word
                }
                Err(fact) => self.claim(code, Part::Size, fact),
            },
        }
    }

    fn claim(&mut self, code: &mut Code, part: Part, fact: Unproved) -> ExprId {
        self.unproved[part as usize].get_or_insert(fact);
        code.local(self.claims[part as usize])
    }

    /// The most bits of any word with this content.
    fn longest(&self, content: Content) -> Result<Length, Unproved> {
        let (Content::Value(var) | Content::Raised(var)) = content;
        let size = self.certificate.sizes.get(&var).cloned();
        let size = size.unwrap_or_else(|| Err(self.fact("that its values stay small")))?;
        let bits = self.lengths.codings.longest(self.lengths.program.variables[var].ty, &size);
        let bits = match content {
            Content::Value(_) => bits,
            Content::Raised(_) => {
                Length::Sum(vec![bits.clone(), bits, Length::Constant(PLACE_BITS)])
            }
        };
        self.usable(Ok(self.lengths.simplified(&bits)))
    }

    fn usable(&self, length: Result<Length, Unproved>) -> Result<Length, Unproved> {
        match length {
            Ok(length) if !self.has_tallies && lengths::needs_tally(&length) => {
                Err(self.fact("that the number which it counts is small"))
            }
            other => other,
        }
    }

    fn fact(&self, fact: &str) -> Unproved {
        Unproved { span: self.span, fact: fact.into() }
    }
}

/// A clock allows one round more than it has bits.
fn but_one(mut rounds: Length) -> Length {
    if let Length::Sum(terms) = &mut rounds
        && let Some(Length::Constant(count)) = terms.last_mut()
    {
        *count -= 1;
    }
    rounds
}

fn has_nodes(length: &Length) -> bool {
    match length {
        Length::Constant(_) | Length::Log(_) => false,
        Length::Of(measure) => matches!(measure, crate::sizes::Measure::Nodes(_)),
        Length::Sum(parts) | Length::Product(parts) | Length::Max(parts) => {
            parts.iter().any(has_nodes)
        }
    }
}

/// The binder of a definition's own name.
pub(super) fn name(text: String, home: Span) -> Binder {
    Binder { is_supplied: true, ..Binder::new(text, home.in_file()) }
}
