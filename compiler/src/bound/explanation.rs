//! How each recursion was solved, in the user's names.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use atr_vm::{Instr, Pc, Program};

use super::atom::Var;
use super::budget::Budget;
use super::formula::{Formula, Names, is_one_word};
use super::polynomial::Polynomial;
use super::recurrence::{Depth, Solution};

/// How one use of a recursion was bounded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    pub name: String,
    /// `file:line:column`, unless the program is stripped.
    pub place: Option<String>,
    /// The number of recursive calls.
    pub depth: Formula,
    /// What limits the depth, in words.
    pub reason: String,
    /// The length of each parameter, at any depth.
    pub arguments: Vec<(String, Formula)>,
    /// The length of the value.
    pub size: Formula,
    /// The cost of each step that makes a call, without that call.
    pub step: Formula,
    /// What those steps cost between them, besides.
    pub shared: Formula,
    pub last_step: Formula,
    pub cost: Formula,
}

/// An instruction, and a place among the variables that it binds.
pub(super) type Binder = (Pc, usize);

/// What an evaluation keeps for its explanation.
#[derive(Default)]
pub(super) struct Log {
    pub solutions: Vec<(Pc, Solution)>,
    /// A recursive call's value has the recursive function as its binder.
    pub binders: BTreeMap<Var, Binder>,
}

impl Log {
    /// Between them, these hold every unknown that the explanation will.
    pub fn polynomials(&self) -> impl Iterator<Item = Polynomial> {
        self.solutions.iter().flat_map(|(_, solution)| {
            let words = solution.arguments.iter().chain([&solution.value]);
            let costs = [solution.cost.clone(), solution.steps.each.clone()];
            words.map(|word| word.size.flattened()).chain(costs)
        })
    }

    /// Completes `names`, and explains each solution that differs from those before it.
    pub fn explain(
        &self,
        program: &Program,
        mut names: Names,
        budget: &Budget,
    ) -> (Arc<Names>, Vec<Explanation>) {
        // A recursion within a function is bounded in terms of that function's parameters.
        let mut renamed: BTreeMap<Binder, String> = BTreeMap::new();
        let used: BTreeSet<Var> = self.polynomials().flat_map(|one| one.variables()).collect();
        for (&word, &binder) in self.binders.iter().filter(|(word, _)| used.contains(word)) {
            let is_call = binder.1 == 0 && matches!(program.instr(binder.0), Instr::Crec(_));
            let written = written(program, binder) + if is_call { "(...)" } else { "" };
            let name =
                renamed.entry(binder).or_insert_with(|| names.unused(Some(&written), String::new));
            names.words.insert(word, name.clone());
        }

        let names = Arc::new(names);
        let explain = |&(crec, ref solution): &(Pc, Solution)| {
            let formula = |polynomial: &Polynomial| Formula::new(polynomial, &names, budget);
            let length = |word| Formula::length_of(word, &names, budget);
            let parameter = |index: usize| {
                let binder = (crec, 1 + index);
                renamed.get(&binder).cloned().unwrap_or_else(|| written(program, binder))
            };
            let (depth, reason) = match &solution.depth {
                Depth::NoCall => (formula(&Polynomial::ZERO), "it makes no call".to_owned()),
                Depth::Clock(calls) => (formula(calls), "by the clock".to_owned()),
                Depth::Scan { index, scan, length } => {
                    let bits = if scan.stride == 1 {
                        "1 bit".to_owned()
                    } else {
                        format!("{} bits", scan.stride)
                    };
                    let reason = format!("each call drops {bits} of {}", parameter(*index));
                    (formula(length).divided(scan.stride), reason)
                }
            };
            let arguments = solution.arguments.iter().enumerate();
            Explanation {
                name: written(program, (crec, 0)),
                place: program.place(crec).map(|place| place.to_string()),
                depth,
                reason,
                arguments: arguments
                    .map(|(index, word)| (parameter(index), length(word)))
                    .collect(),
                size: length(&solution.value),
                step: formula(&solution.steps.each),
                shared: formula(&solution.steps.shared),
                last_step: formula(&solution.last_step),
                cost: formula(&solution.cost),
            }
        };
        let mut seen = HashSet::new();
        let all = self.solutions.iter().take_while(|_| budget.check().is_ok()).map(explain);
        let distinct = all.filter(|one| seen.insert(one.to_string())).collect();
        (names, distinct)
    }
}

/// In a stripped program, a name made from the binder's address.
fn written(program: &Program, (pc, index): Binder) -> String {
    match program.binder_name(pc, index).filter(|name| is_one_word(name)) {
        Some(name) => name.to_owned(),
        None => format!("v{pc}_{index}"),
    }
}
