//! Infix operators (the Definition, 2.6): which are in scope, and how a run of them groups.

use std::collections::HashMap;

use super::ast::Name;
use super::parser::Parsed;
use crate::fault::{Fault, Kind};

#[derive(Clone, Copy)]
pub(super) struct Fixity {
    pub precedence: u8,
    pub is_right: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Operator<'a> {
    pub name: Name<'a>,
    pub fixity: Fixity,
}

#[derive(Default)]
pub(super) struct Fixities<'a> {
    current: HashMap<&'a str, Option<Fixity>>,
    /// Each directive's name, and what it replaced.
    undo: Vec<(&'a str, Option<Fixity>)>,
}

impl<'a> Fixities<'a> {
    pub fn standard() -> Self {
        let mut fixities = Fixities::default();
        for (precedence, is_right, names) in [
            (7, false, "* / div mod"),
            (6, false, "+ - ^"),
            (5, true, ":: @"),
            (4, false, "= <> > >= < <="),
            (3, false, ":= o"),
            (0, false, "before"),
        ] {
            for name in names.split(' ') {
                fixities.declare(name, Some(Fixity { precedence, is_right }));
            }
        }
        fixities
    }

    pub fn of(&self, name: &str) -> Option<Fixity> {
        *self.current.get(name)?
    }

    pub fn declare(&mut self, name: &'a str, fixity: Option<Fixity>) {
        let replaced = self.current.insert(name, fixity).flatten();
        self.undo.push((name, replaced));
    }

    pub fn mark(&self) -> usize {
        self.undo.len()
    }

    pub fn restore(&mut self, mark: usize) {
        self.current.extend(self.undo.drain(mark..).rev());
    }

    /// Ends `local`: undoes the directives from `start` to `middle`, and keeps those after.
    pub fn hide(&mut self, start: usize, middle: usize) {
        if start < middle {
            let kept: Vec<_> = self.undo[middle..].iter().map(|&(n, _)| (n, self.of(n))).collect();
            self.restore(start);
            kept.into_iter().for_each(|(name, fixity)| self.declare(name, fixity));
        }
    }
}

/// Groups `first op₁ a₁ op₂ a₂ …` by precedence, with a stack of the operators that wait.
pub(super) fn group<'a, T>(
    first: T,
    rest: Vec<(Operator<'a>, T)>,
    apply: impl Fn(T, Name<'a>, T) -> T,
) -> Parsed<T> {
    let mut waiting: Vec<(T, Operator<'a>)> = Vec::new();
    let mut right = first;
    for (next, operand) in rest {
        while let Some(&(_, last)) = waiting.last() {
            let (old, new) = (last.fixity, next.fixity);
            if old.precedence == new.precedence && old.is_right != new.is_right {
                return Err(mixed(last.name, next.name).into());
            }
            let goes_first = old.precedence + u8::from(!old.is_right) > new.precedence;
            let Some((left, _)) = waiting.pop_if(|_| goes_first) else { break };
            right = apply(left, last.name, right);
        }
        waiting.push((right, next));
        right = operand;
    }
    Ok(waiting
        .into_iter()
        .rfold(right, |right, (left, operator)| apply(left, operator.name, right)))
}

fn mixed(first: Name<'_>, second: Name<'_>) -> Fault {
    let (one, other) = (first.text, second.text);
    let message = format!("`{one}` and `{other}` have one precedence, but group in opposite ways");
    Fault::new(Kind::UnexpectedToken, message)
        .at(second.span, "")
        .at(first.span, "")
        .help("add parentheses")
}
