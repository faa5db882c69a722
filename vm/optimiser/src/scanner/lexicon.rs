//! Finds a loop's tokens, by evaluating its body on ever longer beginnings of the word that it reads.

use std::collections::BTreeMap;

use super::step::{Step, Token};
use crate::passes::Facts;
use crate::tree::{Charge, Evaluation, Loop, Reg, Summand, Test, View};

pub(super) const MOST_TOKEN_BITS: u32 = 3;

const MOST_STATEMENTS: usize = 100;

/// A loop that does nothing but read tokens, count, and copy.
pub(super) struct Lexicon {
    pub roles: Roles,
    /// A prefix code. What no token starts ends the loop.
    pub tokens: Vec<Token>,
    /// What every round pays for words that no token changes.
    pub overhead: Vec<Summand>,
}

#[derive(Clone, Copy)]
pub(super) struct Roles {
    pub reader: Reg,
    /// A word of zeros, or [`Reg::EMPTY`]. A token may set it to `source`.
    pub counter: Reg,
    pub source: Reg,
    pub output: Output,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Output {
    None,
    /// Each token is put in front of this word, from its last bit to its first.
    Copy(Reg),
    Zeros(Reg),
}

/// A round that reads `bits`. Its views of the reader are of what follows them.
struct Round {
    bits: View,
    arguments: Vec<View>,
    charge: Charge,
    /// The words that it has taken not to be empty.
    assumed: Vec<View>,
}

impl Lexicon {
    pub fn of(recursion: &Loop) -> Option<Lexicon> {
        let Loop { params, body, .. } = recursion;
        (body.size() <= MOST_STATEMENTS).then_some(())?;
        let reader = *params.get(*recursion.readers().first()?)?;
        let rounds = rounds(recursion, reader)?;
        let changes = |&(index, param): &(usize, Reg)| {
            param != reader && rounds.iter().any(|round| round.arguments[index] != param.into())
        };
        let changing: Vec<_> = params.iter().copied().enumerate().filter(changes).collect();
        (changing.len() <= 2 && !rounds.is_empty()).then_some(())?;
        let (first, second) = (changing.first().copied(), changing.get(1).copied());
        [(second, first), (first, second)]
            .into_iter()
            .find_map(|(counter, output)| cast(recursion, &rounds, reader, counter, output))
    }
}

fn rounds(recursion: &Loop, reader: Reg) -> Option<Vec<Round>> {
    let place = recursion.params.iter().position(|&param| param == reader)?;
    let (mut rounds, mut open) = (Vec::new(), vec![View::EMPTY]);
    while let Some(bits) = open.pop() {
        let mut assumed = Vec::new();
        let decide = |test| match (Facts::default().decide(test), test) {
            (None, Test::NonEmpty(word)) if word.base != reader => {
                assumed.push(word);
                Some(true)
            }
            (known, _) => known,
        };
        let words = BTreeMap::from([(reader, View { base: reader, ..bits })]);
        let mut evaluation = Evaluation::new(recursion, words, decide);
        match (evaluation.round(&recursion.body), evaluation.charge) {
            // The loop may end here only because a word was taken not to be empty. Either way this
            // round is left to the instructions.
            (Some(None), _) => {}
            (Some(Some(arguments)), charge) if arguments[place] == reader.into() => {
                (bits.added > 0).then_some(())?;
                rounds.push(Round { bits, arguments, charge, assumed });
            }
            _ if bits.added == MOST_TOKEN_BITS => return None,
            _ => open.extend(
                [0, 1].map(|bit| View::constant(bits.prefix | bit << bits.added, bits.added + 1)),
            ),
        }
    }
    Some(rounds)
}

/// `None` unless these parameters, given with their places, can play these roles.
fn cast(
    recursion: &Loop,
    rounds: &[Round],
    reader: Reg,
    counter: Option<(usize, Reg)>,
    output: Option<(usize, Reg)>,
) -> Option<Lexicon> {
    let register = |param: Option<(usize, Reg)>| param.map_or(Reg::EMPTY, |(_, it)| it);
    let next = |round: &Round, param: Option<(usize, Reg)>| {
        param.map_or(View::EMPTY, |(index, _)| round.arguments[index])
    };
    let (count, written) = (register(counter), register(output));
    let mut sources = rounds.iter().map(|round| next(round, counter).base);
    let source = sources.find(|&base| base != count).unwrap_or(Reg::EMPTY);
    let is_steady = |word: Reg| {
        word == Reg::EMPTY || ![reader, count, written, recursion.clock].contains(&word)
    };
    (is_steady(source) && recursion.bound().is_none_or(|it| is_steady(it.base))).then_some(())?;

    let writes = |rule: fn(&Round, View) -> bool| {
        rounds.iter().all(|round| {
            let word = next(round, output);
            word.base == written && word.dropped == 0 && rule(round, word)
        })
    };
    let kind = match output {
        None => Output::None,
        _ if writes(|_, word| word.prefix == 0) => Output::Zeros(written),
        _ if writes(|round, word| {
            View::constant(word.reversed_prefix(), word.added) == round.bits
        }) =>
        {
            Output::Copy(written)
        }
        _ => return None,
    };

    let (mut tokens, mut overhead) = (Vec::new(), None);
    for round in rounds {
        let counted = next(round, counter);
        (counted.prefix == 0 && [count, source].contains(&counted.base)).then_some(())?;
        let mut step = Step {
            length: round.bits.added,
            rounds: 1,
            fixed: round.charge.fixed as i32,
            keeps: counted.base == count,
            change: counted.growth(),
            added: next(round, output).added,
            ..Step::NONE
        };
        // Lengths are linear in the counter's and the source's as long as those have enough bits.
        let mut needs = vec![(counted.base, counted.dropped)];
        needs.extend(round.assumed.iter().map(|word| (word.base, word.dropped + 1)));
        let mut others = Vec::new();
        for &summand in &round.charge.summands {
            let Summand { base, dropped, per_bit, if_empty } = summand;
            if base == reader {
                (dropped == 0 && if_empty == 0).then_some(())?;
                step.per_bit += per_bit;
            } else if base == count || base == source {
                step.weights[usize::from(base != count)] += per_bit;
                step.fixed -= (per_bit * dropped) as i32;
                needs.push((base, dropped + u32::from(if_empty > 0)));
            } else {
                (is_steady(base) && per_bit <= Step::MOST_WEIGHT).then_some(())?;
                others.push(summand);
            }
        }
        for (word, bits) in needs.into_iter().filter(|&(_, bits)| bits > 0) {
            let least = &mut step.least[[count, source].iter().position(|&it| it == word)?];
            *least = (bits as i32).max(*least);
        }
        others.sort_by_key(|summand| (summand.base, summand.dropped));
        (step.is_small() && others.len() <= 4).then_some(())?;
        (*overhead.get_or_insert_with(|| others.clone()) == others).then_some(())?;
        tokens.push(Token { bits: round.bits.prefix, step });
    }
    let roles = Roles { reader, counter: count, source, output: kind };
    Some(Lexicon { roles, tokens, overhead: overhead? })
}
