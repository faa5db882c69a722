//! How each recursion was solved, in the user's names.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use atr_vm::{Instr, Pc, Program};

use super::atom::Var;
use super::budget::Budget;
use super::envelope::Envelope;
use super::formula::{Formula, Names, Symbol, is_one_word};
use super::polynomial::Polynomial;
use super::template::{Frame, Template};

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
    /// The cost of the dearest step that makes a call, without that call.
    pub step: Formula,
    /// What those steps cost between them, besides.
    pub shared: Formula,
    pub last_step: Formula,
    pub cost: Formula,
}

/// An [`Explanation`] before it has names.
#[derive(Clone)]
pub(super) struct Solution {
    pub crec: Pc,
    pub depth: Envelope,
    /// What limits the steps of each class of calls. Nothing stands for the clock.
    pub descents: Vec<Option<Descent>>,
    pub arguments: Vec<Envelope>,
    pub size: Envelope,
    pub step: Polynomial,
    pub shared: Polynomial,
    pub last_step: Polynomial,
    pub cost: Polynomial,
}

/// What a call takes from some parameters together.
#[derive(Clone)]
pub(super) struct Descent {
    pub loss: Loss,
    pub parameters: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Loss {
    Bits(u32),
    Elements(u32),
    Half,
    /// From the elements of a list.
    Within,
}

/// An instruction, and a place among the variables that it binds.
type Binder = (Pc, usize);

/// What an evaluation keeps for its explanation.
#[derive(Clone, Default)]
pub(super) struct Log {
    pub solutions: Vec<Solution>,
    /// The word that a variable measures, its template, and which of its dimensions that is. A
    /// recursive call's value has the recursive function as its binder.
    variables: BTreeMap<Var, (Binder, Template, usize)>,
}

impl Log {
    pub fn bind(&mut self, frame: &Frame, binders: impl Iterator<Item = Binder>) {
        for ((variables, template), binder) in frame.words.iter().zip(binders) {
            let meanings = (0..).map(|dimension| (binder, template.clone(), dimension));
            self.variables.extend(variables.clone().zip(meanings));
        }
    }

    /// Between them, these hold every unknown that the explanation will.
    pub fn polynomials(&self) -> impl Iterator<Item = &Polynomial> {
        self.solutions.iter().flat_map(|solution| {
            let sizes = solution.arguments.iter().chain([&solution.size, &solution.depth]);
            let sizes = sizes.flat_map(Envelope::pieces).map(|piece| &piece.plus);
            sizes.chain([&solution.cost, &solution.step])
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
        let used: BTreeSet<Var> = self.polynomials().flat_map(Polynomial::variables).collect();
        for (&variable, (binder, template, dimension)) in &self.variables {
            if used.contains(&variable) {
                let is_call = binder.1 == 0 && matches!(program.instr(binder.0), Instr::Crec(_));
                let written = written(program, *binder) + if is_call { "(...)" } else { "" };
                let new = || names.unused(Some(&written), String::new);
                let name = renamed.entry(*binder).or_insert_with(new).clone();
                names.variables.insert(variable, symbol(name, template, *dimension));
            }
        }

        let names = Arc::new(names);
        let explain = |solution: &Solution| {
            let formula = |polynomial: &Polynomial| Formula::new(polynomial, &names, budget);
            let greatest = |envelope| Formula::greatest(envelope, &names, budget);
            let parameter = |index: usize| {
                let binder = (solution.crec, 1 + index);
                renamed.get(&binder).cloned().unwrap_or_else(|| written(program, binder))
            };
            let arguments = solution.arguments.iter().enumerate();
            Explanation {
                name: written(program, (solution.crec, 0)),
                place: program.place(solution.crec).map(|place| place.to_string()),
                depth: greatest(&solution.depth),
                reason: reason(&solution.descents, parameter),
                arguments: arguments.map(|(at, bits)| (parameter(at), greatest(bits))).collect(),
                size: greatest(&solution.size),
                step: formula(&solution.step),
                shared: formula(&solution.shared),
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

/// One dimension of the word `name`. Any element of a list `x` is `x[]`.
fn symbol(name: String, template: &Template, dimension: usize) -> Symbol {
    match (template, dimension) {
        (Template::Empty | Template::Word, _) => Symbol::Bits(name),
        (Template::Tuple(parts), _) => {
            let mut each = (0..)
                .zip(parts)
                .flat_map(|(at, part)| (0..part.dimensions()).map(move |own| (at, part, own)));
            let (at, part, own) = each.nth(dimension).expect("a dimension is of some part");
            symbol(format!("{name}[{at}]"), part, own)
        }
        (Template::Capped(_), 0) => Symbol::Bits(name),
        (Template::Capped(list), _) => symbol(name, list, dimension - 1),
        (Template::List(_), 0) => Symbol::Quantity("elements", name),
        (Template::List(element), _) => symbol(name + "[]", element, dimension - 1),
        (Template::Sum(_), 0) => Symbol::Quantity("summands", name),
        (Template::Sum(_), _) => Symbol::Quantity("width", name),
    }
}

fn reason(descents: &[Option<Descent>], parameter: impl Fn(usize) -> String) -> String {
    let counted = |amount, unit| format!("{amount} {unit}{}", if amount == 1 { "" } else { "s" });
    let dropped = |Descent { loss, parameters }: &Descent| {
        let loss = match *loss {
            Loss::Bits(amount) => counted(amount, "bit"),
            Loss::Elements(amount) => counted(amount, "element"),
            Loss::Half => "half".to_owned(),
            Loss::Within => "part of the elements".to_owned(),
        };
        let words: Vec<_> = parameters.iter().map(|&index| parameter(index)).collect();
        format!("{loss} of {}", words.join(" and "))
    };
    match descents.iter().map(|one| one.as_ref().map(dropped)).collect::<Option<Vec<_>>>() {
        None => "by the clock".to_owned(),
        Some(ways) if ways.is_empty() => "it makes no call".to_owned(),
        Some(ways) => format!("each call drops {}", ways.join(", or ")),
    }
}

/// In a stripped program, a name made from the binder's address.
fn written(program: &Program, (pc, index): Binder) -> String {
    match program.binder_name(pc, index).filter(|name| is_one_word(name)) {
        Some(name) => name.to_owned(),
        None => format!("v{pc}_{index}"),
    }
}
