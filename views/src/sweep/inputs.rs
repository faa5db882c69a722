//! The kinds of input. A generated one depends on its kind, its form, the seed and its place in the
//! call, and on nothing else. Users publish seeds, so what a seed gives may never change.

use std::fmt;
use std::iter::repeat_n;
use std::str::FromStr;

use atr_compiler::Written;
use atr_vm::Word;
use oorandom::Rand32;

use crate::domain::Domain;
use crate::form::{self, Form};
use crate::ml::{Lean, Numbers};
use crate::pattern::Pattern;
use crate::subject::{Subject, TALLIED_BITS};
use crate::text::{distinct, listed};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A list of numbers, or a value of a `fun`'s shape or of an ML type.
    Random,
    Ascending,
    Descending,
    /// For ML: random, with random signs.
    Signed,
    /// For ML: trees that lean so, with their numbers in ascending order.
    Leaning(Lean),
    Word,
    Ones,
    Zeros,
    /// Random, and of this size.
    Sized(Pattern),
    /// The dearest that a search finds, at the sizes of the sweep's first generated kind.
    Worst,
    Folder(Folder),
}

/// The user's own inputs, each under its name. One fills all the gaps of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder {
    pub name: String,
    pub inputs: Vec<(String, Written)>,
}

const NAMED: [(&str, Kind); 12] = [
    ("random", Kind::Random),
    ("ascending", Kind::Ascending),
    ("descending", Kind::Descending),
    ("signed", Kind::Signed),
    ("balanced", Kind::Leaning(Lean::Balanced)),
    ("left", Kind::Leaning(Lean::Left)),
    ("right", Kind::Leaning(Lean::Right)),
    ("word", Kind::Word),
    ("words", Kind::Word),
    ("ones", Kind::Ones),
    ("zeros", Kind::Zeros),
    ("worst", Kind::Worst),
];

impl FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Kind, String> {
        if let Some((_, kind)) = NAMED.into_iter().find(|(name, _)| *name == text) {
            return Ok(kind);
        }
        let names = NAMED.map(|(name, _)| name);
        let advice = match (text.parse::<Pattern>(), atr_compiler::closest_name(text, names)) {
            (Ok(pattern), _) if pattern.degree() > 0 => return Ok(Kind::Sized(pattern)),
            (Ok(mut fixed), _) => {
                *fixed.counts.first_mut().unwrap_or(&mut fixed.bits) = None;
                format!("write n for the number that grows, as in {fixed}")
            }
            (_, Some(near)) => format!("did you mean `{near}`?"),
            _ => "write random, ascending, descending, signed, balanced, left, right, word, ones, zeros, worst, or a size with n in it, as in nx8 or nxnx8".to_owned(),
        };
        Err(format!("`{text}` is no kind of input; {advice}"))
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Sized(pattern) => pattern.fmt(f),
            Kind::Folder(folder) => f.write_str(&folder.name),
            _ => f.write_str(NAMED.iter().find(|(_, kind)| kind == self).ok_or(fmt::Error)?.0),
        }
    }
}

impl Kind {
    pub(super) fn is_generated(&self) -> bool {
        !matches!(self, Kind::Worst | Kind::Folder(_))
    }

    /// The kind that gives this one its sizes.
    pub(super) fn or_for_worst<'k>(&'k self, model: &'k Kind) -> &'k Kind {
        if *self == Kind::Worst { model } else { self }
    }

    fn is_list(&self) -> bool {
        matches!(self, Kind::Random | Kind::Ascending | Kind::Descending)
            || matches!(self, Kind::Signed | Kind::Leaning(_))
    }

    fn is_word(&self) -> bool {
        matches!(self, Kind::Word | Kind::Ones | Kind::Zeros)
    }

    /// Whether this kind changes anything in inputs of these forms: an order needs a list, equal
    /// bits a number, and leaning a tree. Otherwise it would be `random` under another name.
    pub(super) fn shows_in(&self, forms: &[Form]) -> bool {
        match self {
            Kind::Ascending | Kind::Descending => forms.iter().any(Form::has_list),
            Kind::Ones | Kind::Zeros => {
                forms.iter().any(|form| matches!(form, Form::Number(_) | Form::Ml(_)))
            }
            Kind::Signed => {
                forms.iter().any(|form| matches!(form, Form::Ml(ml) if ml.has_integer()))
            }
            Kind::Leaning(_) => {
                forms.iter().any(|form| matches!(form, Form::Ml(ml) if ml.has_tree()))
            }
            _ => true,
        }
    }

    /// What a bound on inputs of this kind is a bound on.
    pub(super) fn range(&self) -> String {
        match self {
            _ if self.is_list() => "lists".to_owned(),
            _ if self.is_word() => "words".to_owned(),
            _ => self.to_string(),
        }
    }

    /// An input as an argument of `atrvm run`.
    pub(super) fn literal(&self, form: &Form, input: &Word) -> String {
        if self.is_word() && !matches!(form, Form::Ml(_)) {
            form::bits(input)
        } else {
            form.literal(input)
        }
    }
}

impl Folder {
    /// Sizes count elements if all the inputs are lists.
    pub(super) fn has_only_lists(&self) -> bool {
        self.inputs.iter().all(|(_, written)| !written.size.counts.is_empty())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Generator {
    /// The length of each number in a list.
    pub bits: u64,
    pub seed: u64,
}

impl Default for Generator {
    fn default() -> Self {
        Generator { bits: 16, seed: 1 }
    }
}

impl Generator {
    /// How the input in each gap grows. The user's own do not.
    pub(super) fn patterns(&self, subject: &Subject<'_>, kind: &Kind) -> Vec<Pattern> {
        let domains = subject.domains();
        let is_usual = self.bits == Generator::default().bits;
        let tallied_bits = if is_usual { TALLIED_BITS } else { self.bits };
        let deepest = domains.iter().map(|domain| domain.depth()).max().unwrap_or(0);
        let pattern = match kind {
            Kind::Folder(_) => return Vec::new(),
            Kind::Sized(pattern) => pattern.clone(),
            _ if kind.is_word() => Pattern { counts: Vec::new(), bits: None },
            // A `val` gets lists of numbers whatever its shapes, unless those would be malformed.
            _ if subject.is_strict() || deepest > 1 => {
                return subject.patterns(self.bits, tallied_bits);
            }
            _ => self.list(),
        };
        // Beside a matrix of nxnx8, a vector is nx8 and a number is 8.
        let of_gap = |domain: Domain<'_>| {
            let extra = if subject.is_strict() { deepest - domain.depth() } else { 0 };
            Pattern { counts: pattern.counts.iter().skip(extra).copied().collect(), ..pattern }
        };
        domains.into_iter().map(of_gap).collect()
    }

    fn list(&self) -> Pattern {
        Pattern { counts: vec![None], bits: Some(self.bits) }
    }

    /// Each gap has its own stream of random bits.
    pub(super) fn inputs(&self, kind: &Kind, forms: &[Form]) -> Vec<Word> {
        let input = |(form, gap): (&Form, u64)| {
            let stream = || Rand32::new_inc(self.seed, gap);
            let random = || form.random(&mut stream());
            match (kind, form) {
                (Kind::Signed, Form::Ml(ml)) => {
                    ml.input(Lean::Random, Numbers::Signed, &mut stream())
                }
                (Kind::Ones, Form::Ml(ml)) => ml.input(Lean::Random, Numbers::Ones, &mut stream()),
                (Kind::Zeros, Form::Ml(ml)) => {
                    ml.input(Lean::Random, Numbers::Zeros, &mut stream())
                }
                (Kind::Leaning(lean), Form::Ml(ml)) => {
                    ml.sorted(&ml.input(*lean, Numbers::Random, &mut stream()), false)
                }
                (Kind::Ones | Kind::Zeros, Form::Number(bits)) => {
                    repeat_n(*kind == Kind::Ones, *bits as usize).collect()
                }
                (Kind::Ascending, _) => form.sorted(random(), false),
                (Kind::Descending, _) => form.sorted(random(), true),
                _ => random(),
            }
        };
        forms.iter().zip(0..).map(input).collect()
    }

    /// The inputs in a few words, as in "random and ascending lists of 16-bit numbers, seed 1".
    /// `model` is the kind whose sizes `worst` takes.
    pub(super) fn describe(
        &self,
        subjects: &[Subject<'_>],
        kinds: &[Kind],
        model: &Kind,
    ) -> String {
        let values = |kind| {
            let mut patterns = Vec::new();
            for pattern in subjects.iter().flat_map(|subject| self.patterns(subject, kind)) {
                patterns.extend((!patterns.contains(&pattern)).then_some(pattern));
            }
            let domains = subjects.iter().flat_map(Subject::domains);
            let types: Vec<_> = domains.map(|domain| domain.to_string()).collect();
            match &patterns[..] {
                _ if subjects.iter().all(Subject::is_ml)
                    && types.iter().any(|it| it != "int list") =>
                {
                    let types: Vec<_> = distinct(&types).collect();
                    format!("values of {} at size {}", listed(&types), listed(&patterns))
                }
                [only] if *only == self.list() => format!("lists of {}-bit numbers", self.bits),
                [only] if only.counts.is_empty() => "words".to_owned(),
                _ => format!("inputs of size {}", listed(&patterns)),
            }
        };
        // Adjectives of the same noun stand together.
        let mut phrases: Vec<(Vec<String>, String)> = Vec::new();
        for kind in kinds {
            let (adjective, noun) = match kind {
                Kind::Folder(folder) => ("the".to_owned(), format!("inputs in {}", folder.name)),
                Kind::Ones | Kind::Zeros => ("words".to_owned(), format!("of {kind}")),
                Kind::Word | Kind::Sized(_) => ("random".to_owned(), values(kind)),
                Kind::Worst => (kind.to_string(), values(model)),
                _ => (kind.to_string(), values(kind)),
            };
            match phrases.iter_mut().find(|(_, known)| *known == noun) {
                Some((adjectives, _)) => adjectives.push(adjective),
                None => phrases.push((vec![adjective], noun)),
            }
        }
        let phrases =
            phrases.iter().map(|(adjectives, noun)| format!("{} {noun}", listed(adjectives)));
        let is_random = |kind| !matches!(kind, &Kind::Ones | Kind::Zeros | Kind::Folder(_));
        let seed = kinds.iter().any(is_random).then(|| format!("seed {}", self.seed));
        phrases.chain(seed).collect::<Vec<_>>().join(", ")
    }
}
