//! The variables of a definition's bounds: what each is called, and what it measures.
//!
//! A word has `|x|` bits, and a list has `n` elements of `m` bits, or `n` lists of `k` elements.
//! Several lists are numbered. An order is in the counts if there are any, and else in the bits,
//! which it then calls `n`. A name that the compiler made up is never shown.

use std::collections::BTreeMap;
use std::ops::Range;

use atr_vm::{DefId, Program};

use super::atom::Var;
use super::formula::{Names, Symbol, is_one_word};
use super::notation::Notation;
use super::order::{COUNTS, Letter, Order, subscript};

/// What a sentence calls a parameter, and what its size counts first.
pub(super) type Noun = (&'static str, &'static str);

pub(super) const WORD: Noun = ("a word", "bits");
pub(super) const NUMBER: Noun = ("a number", "bits");
pub(super) const NUMBERS: Noun = ("numbers", "bits");
pub(super) const LIST: Noun = ("a list", "elements");
pub(super) const LISTS: Noun = ("lists", "elements");
pub(super) const STRING: Noun = ("a string", "characters");
pub(super) const TREE: Noun = ("a tree", "nodes");

/// A parameter whose size the bound depends on.
#[derive(Clone, Debug)]
pub(super) struct WordParameter {
    /// Among all parameters, counted from 0.
    pub position: usize,
    pub noun: Noun,
    /// The number of elements at each level of lists, outermost first, and then the bits.
    pub variables: Range<Var>,
    /// The counts that are a tuple's width, and so no variables.
    pub widths: BTreeMap<Var, u64>,
    /// 2 to the power of its bits, if it is also given in unary.
    pub magnitude: Option<Var>,
}

impl WordParameter {
    pub fn depth(&self) -> usize {
        self.variables.len() - 1
    }

    pub fn bits(&self) -> Var {
        self.variables.end - 1
    }

    fn counts(&self) -> impl Iterator<Item = Var> {
        (self.variables.start..self.bits()).filter(|count| !self.widths.contains_key(count))
    }

    fn is_list(&self) -> bool {
        self.counts().next().is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Variables {
    name: String,
    /// The user's name for each parameter.
    parameters: Vec<Option<String>>,
    pub(super) words: Vec<WordParameter>,
    pub(super) names: Names,
    /// The variables that an order is in.
    growing: BTreeMap<Var, Letter>,
    pub(super) is_ml: bool,
}

impl Variables {
    /// `parameters` has the user's name for each, and those not among `words` are functions or given.
    pub(super) fn new(
        program: &Program,
        id: DefId,
        parameters: Vec<Option<String>>,
        words: Vec<WordParameter>,
        is_ml: bool,
    ) -> Self {
        let (name, names) = (program.definition(id).title().to_owned(), Names::default());
        let mut all = Variables { name, parameters, words, names, growing: BTreeMap::new(), is_ml };
        all.name_variables();
        all
    }

    fn name_variables(&mut self) {
        let Variables { parameters, words, names, growing, is_ml, .. } = self;
        let number = |index: usize, all: usize| if all > 1 { index + 1 } else { 0 };
        let (lists, plain): (Vec<_>, Vec<_>) = words.iter().partition(|word| word.is_list());
        for (index, list) in lists.iter().enumerate() {
            let letter = |level| Letter { number: number(index, lists.len()), level };
            growing.extend(list.counts().zip((0..).map(letter)));
        }
        let mut letters: Vec<_> = growing.iter().map(|(&var, it)| (var, it.to_string())).collect();

        // `|n|` beside a count `n` would mislead, and an ML number is no word.
        let is_letter = |name: &str| name == "m" || COUNTS.iter().any(|it| name == it.to_string());
        let is_shown = |name: &&str| {
            is_one_word(name) && if lists.is_empty() { !*is_ml } else { !is_letter(name) }
        };
        let mut lettered = lists.clone();
        for (index, &word) in plain.iter().enumerate() {
            let letter = Letter { number: number(index, plain.len()), level: 0 };
            growing.extend(lists.is_empty().then_some((word.bits(), letter)));
            match parameters[word.position]
                .as_deref()
                .filter(|_| word.depth() == 0)
                .filter(is_shown)
            {
                Some(name) => {
                    let name = names.unused(Some(name), String::new);
                    names.variables.insert(word.bits(), Symbol::Bits(name));
                }
                None if lists.is_empty() => letters.push((word.bits(), letter.to_string())),
                None => lettered.push(word),
            }
        }
        let bits = |(index, word): (usize, &&WordParameter)| {
            (word.bits(), format!("m{}", subscript(number(index, lettered.len()))))
        };
        letters.extend(lettered.iter().enumerate().map(bits));
        for (variable, letter) in letters {
            names.reserve(&letter);
            names.variables.insert(variable, Symbol::Letter(letter));
        }
        for (word, magnitude) in words.iter().filter_map(|word| Some((word, word.magnitude?))) {
            names.variables.insert(magnitude, Symbol::Power(names.variable(word.bits()).into()));
        }
    }

    /// The definition's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name and the parameters, as in `insert x _`.
    pub fn signature(&self) -> String {
        let parameters = self.parameters.iter().map(|name| name.as_deref().unwrap_or("_"));
        parameters.fold(self.name.clone(), |all, one| all + " " + one)
    }

    /// How a formula writes a word parameter's count at `level`, or else its bits.
    pub fn symbol(&self, word: usize, level: Option<usize>, notation: Notation) -> String {
        self.written(self.variable(word, level), notation)
    }

    /// The order of the same variable.
    pub fn order(&self, word: usize, level: Option<usize>) -> Order {
        self.order_of(self.variable(word, level))
    }

    fn variable(&self, word: usize, level: Option<usize>) -> Var {
        let word = &self.words[word];
        level.map_or(word.bits(), |level| word.variables.start + level)
    }

    pub(super) fn order_of(&self, variable: Var) -> Order {
        match self.words.iter().find(|word| word.magnitude == Some(variable)) {
            Some(word) => self.order_of(word.bits()).exponential(),
            None => self.growing.get(&variable).copied().map_or(Order::constant(), Order::linear),
        }
    }

    pub(super) fn is_growing(&self, variable: Var) -> bool {
        self.order_of(variable) != Order::constant()
    }

    pub(super) fn written(&self, variable: Var, notation: Notation) -> String {
        notation.symbol(&self.names.variable(variable))
    }

    /// What the variables of these orders measure, as in "a list of n elements". It is empty if they
    /// have none.
    pub fn meaning(&self, orders: &[&Order], notation: Notation) -> String {
        let used: Vec<Letter> = orders.iter().flat_map(|order| order.letters()).collect();
        let letters = |word: &WordParameter| -> Vec<Letter> {
            word.variables.clone().filter_map(|it| self.growing.get(&it).copied()).collect()
        };
        let is_alone = self.words.iter().filter(|word| !letters(word).is_empty()).count() == 1;
        let phrase = |word: &WordParameter| {
            let letters = letters(word);
            let depth = letters.iter().rposition(|letter| used.contains(letter))?;
            let ((article, unit), mut shown) = (
                word.noun,
                letters.iter().map(|it| notation.inline(&notation.name(&it.to_string()))),
            );
            let subject = if is_alone { article.to_owned() } else { self.title(word, notation) };
            let outer = format!("{subject} of {} {unit}", shown.next()?);
            Some(shown.take(depth).fold(outer, |all, it| format!("{all} with {it} elements each")))
        };
        self.words.iter().filter_map(phrase).collect::<Vec<_>>().join(" and ")
    }

    /// A sentence for each parameter whose variables are letters, which explains them.
    pub(super) fn legend(&self, notation: Notation) -> impl Iterator<Item = String> {
        let is_lettered =
            |word: &&WordParameter| matches!(self.names.variable(word.bits()), Symbol::Letter(_));
        self.words.iter().filter(is_lettered).map(move |word| {
            let symbol = |variable| notation.inline(&self.written(variable, notation));
            let counts: Vec<_> = word.counts().map(symbol).collect();
            let elements = match &counts[..] {
                [count] if word.noun == STRING => {
                    return format!(
                        "{} has at most {count} characters",
                        self.title(word, notation)
                    );
                }
                [count] if word.noun == TREE => format!("at most {count} nodes, with numbers of "),
                [] if word.noun == NUMBERS => "numbers of ".to_owned(),
                [] => String::new(),
                _ => format!("at most {} elements of ", counts.join(" lists of at most ")),
            };
            format!(
                "{} has {elements}at most {} bits",
                self.title(word, notation),
                symbol(word.bits())
            )
        })
    }

    /// The user's name for a parameter, unless that is also a variable's.
    pub(super) fn title(&self, word: &WordParameter, notation: Notation) -> String {
        let is_taken = |name: &String| {
            self.names.variables.values().any(|it| matches!(it, Symbol::Letter(own) if own == name))
        };
        match &self.parameters[word.position] {
            Some(name) if !is_taken(name) => notation.inline(&notation.name(name)),
            _ if self.parameters.len() == 1 => "the argument".to_owned(),
            _ => format!("argument {}", word.position + 1),
        }
    }
}

/// The names that the user gave to the parameters of a definition's term.
pub(super) fn written_names(program: &Program, id: DefId) -> Vec<Option<String>> {
    let names = program.written_parameter_names(id).into_iter();
    names
        .map(|name| name.filter(|name| is_one_word(name) && *name != "_").map(str::to_owned))
        .collect()
}
