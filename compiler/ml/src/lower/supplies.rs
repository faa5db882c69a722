//! The words that a definition is supplied with: each from its certificate, or else from a claim.

use std::collections::HashMap;

use atr_core::{BinderId, ExprId};

use super::Request;
use super::code::{Code, Content, Part, Supply};
use super::coding::Field;
use super::lengths::{self, Lengths};
use crate::ir::Var;
use crate::sizes::{Certificate, Length, Measure, Rearranged, Unproved};

/// The bits that a raised exception has besides its own: the field of its place, and those that
/// ending it as an atom can take.
pub(super) const PLACE_BITS: u64 = 2 * (1 + usize::BITS as u64) + 4;

/// Gives each [`Supply`] its word.
pub(super) struct Supplier<'a> {
    pub lengths: Lengths<'a>,
    certificate: &'a Certificate,
    rearranged: &'a Rearranged,
    request: Request,
    /// For each [`Part`], the word that a claim gives, and the first fact that it stands in for.
    pub claims: [BinderId; 2],
    pub unproved: [Option<Unproved>; 2],
    /// The rulers so far.
    built: HashMap<Length, BinderId>,
}

impl<'a> Supplier<'a> {
    pub fn new(
        code: &mut Code,
        lengths: Lengths<'a>,
        request: Request,
        certificate: &'a Certificate,
        rearranged: &'a Rearranged,
    ) -> Self {
        let claims = Part::BOTH.map(|part| code.fresh(part.name()));
        let (unproved, built) = Default::default();
        Supplier { lengths, certificate, rearranged, request, claims, unproved, built }
    }

    /// The rulers among `supplies`: those without a proof, then those of streams, then the rest.
    pub fn rulers_dearest_first(&self, supplies: &[(Supply, BinderId)]) -> Vec<BinderId> {
        let ranked = |&(supply, binder): &(Supply, BinderId)| {
            let Supply::Ruler(content) = supply else { return None };
            let counts_nodes = |measure| matches!(measure, Measure::Nodes(_));
            let length = self.longest(content).ok();
            Some((length.map(|it| !lengths::mentions(&it, counts_nodes)), binder))
        };
        let mut rulers: Vec<_> = supplies.iter().filter_map(ranked).collect();
        rulers.sort_by_key(|ruler| ruler.0);
        rulers.into_iter().map(|ruler| ruler.1).collect()
    }

    /// The word for `supply`, which `binder` will name, in a loop of so many rounds for each call.
    pub fn word(
        &mut self,
        code: &mut Code,
        supply: Supply,
        binder: BinderId,
        rounds: u32,
    ) -> ExprId {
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
            Supply::Ruler(Content::Value(var))
                if let Some(extra) = self.bits_beyond_arguments(var) =>
            {
                self.arguments_and(code, extra)
            }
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

    /// Where `var` only rearranges arguments of its own type, they are its ruler, and nothing need
    /// be measured. This gives the bits of the nodes that it can have beyond theirs.
    fn bits_beyond_arguments(&self, var: Var) -> Option<u64> {
        let Lengths { program, codings, params, .. } = &self.lengths;
        let ty = program.variables[var].ty;
        let mut types = params.keys().map(|&param| program.variables[param].ty);
        let are_alike = types.all(|it| it == ty || codings.field(it) == Field::Atom);
        let size = self.certificate.sizes.get(&var)?.as_ref().ok()?;
        let extra = nodes_beyond_arguments(&self.lengths.simplified(&size.nodes))?;
        let bits = codings.bits_of_each_node(ty)?.checked_mul(extra);
        bits.filter(|_| are_alike && self.rearranged.vars.contains(&var))
    }

    /// A word as long as all the arguments would be as fields, and `extra` bits more.
    fn arguments_and(&self, code: &mut Code, extra: u64) -> ExprId {
        let Lengths { program, codings, params, .. } = &self.lengths;
        let (mut atoms, mut words) = (Vec::new(), Vec::new());
        for param in &program.functions[self.request.function].params {
            let word = code.local(params[param]);
            match codings.field(program.variables[*param].ty) {
                Field::Atom => atoms.extend([word, word]),
                _ => words.push(word),
            }
        }
        words.extend(atoms.into_iter().chain([lengths::zeros(code, extra)]));
        let ruler = words.into_iter().reduce(|rest, word| lengths::plus(code, word, rest));
        let ruler = ruler.expect("`extra` is among them");
        code.term.note(ruler, "Nothing is dropped: the word only rearranges the arguments.");
        ruler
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
            Ok(length) if !self.request.has_tallies && lengths::needs_tally(&length) => {
                Err(self.fact("that the number which it counts is small"))
            }
            other => other,
        }
    }

    fn fact(&self, fact: &str) -> Unproved {
        Unproved {
            span: self.lengths.program.functions[self.request.function].span,
            fact: fact.into(),
        }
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

/// The constant, if `nodes` is at most the nodes of the arguments and a constant.
fn nodes_beyond_arguments(nodes: &Length) -> Option<u64> {
    match nodes {
        Length::Constant(count) => Some(*count),
        Length::Of(Measure::Nodes(_)) => Some(0),
        Length::Max(options) => {
            options.iter().try_fold(0, |most, it| Some(most.max(nodes_beyond_arguments(it)?)))
        }
        Length::Sum(terms) => {
            let is_new = |index: usize| !terms[..index].contains(&terms[index]);
            let is_plain = |term: &Length| matches!(term, Length::Constant(_) | Length::Of(_));
            ((0..terms.len()).all(is_new) && terms.iter().all(is_plain)).then_some(())?;
            terms.iter().map(nodes_beyond_arguments).sum()
        }
        _ => None,
    }
}
