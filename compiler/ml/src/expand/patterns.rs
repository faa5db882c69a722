//! Clauses as a decision tree. The first clause that could still match says what to test next.
//!
//! `[] => a | [x] => b | x :: rest => c` becomes `if l then (if tail l then c else b) else a`.
//!
//! A tree has a copy of a body for each way to reach it, and copies multiply where matches nest. If
//! that passes a limit, the definition is lowered again, and each match that would copy a body tries
//! its clauses in turn: `if «it matches» then «its body» else «the next clause»`. That repeats some
//! tests. A shared `fn` would not, but it could hold no recursive call.

use std::collections::HashSet;
use std::sync::Arc;

use atr_core::{BinderId, ExprId, ExprKind};
use atr_diagnostic::{Checked, Diagnostic, Span};
use atr_syntax::{Clause, NodeId, Pattern, PatternId, PatternKind};
use atr_vm::Word;
use atr_vm::limits::{self, with_stack};

use super::lower::Lowering;

/// What the tests on the way here say of a variable.
#[derive(Clone, PartialEq)]
pub(super) enum Known {
    Nil,
    Cons(BinderId, BinderId),
    Tuple(Vec<BinderId>),
    Truth(bool),
    Number(Arc<Word>),
    /// A number, but none of these. Only the first can still be in a row.
    Other(Vec<Arc<Word>>),
}

/// Clauses, and the variables that they are matched against.
pub(super) struct Match<'m> {
    pub clauses: &'m [Clause],
    pub subjects: &'m [BinderId],
    /// What each body is applied to.
    pub pending: &'m [BinderId],
    /// The `fun`, if it is one.
    pub name: Option<&'m str>,
    pub span: Span,
    /// All its text, if another clause could follow that.
    pub whole: Option<Span>,
}

/// How a missing case shows a number that is none of those in the patterns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    /// As the least such number.
    Value,
    /// As `_`.
    Pattern,
}

/// What a decision tree gives where a clause matches. Where none does, it gives ε.
#[derive(Clone, Copy, PartialEq)]
enum Leaf {
    /// The body, in a tree that has had no survey.
    Body,
    /// Nothing. The tree only shows what is missing, unused or copied.
    Survey,
    /// True, in a tree of one clause.
    Truth,
    /// The body, in a tree that reaches it once.
    Arm,
}

/// A clause that could still match.
#[derive(Clone)]
struct Row {
    body: NodeId,
    /// What is left to match, the next last.
    tests: Vec<(BinderId, PatternId)>,
    /// The clause's own variables, and what each stands for.
    names: Vec<(BinderId, BinderId)>,
}

impl Lowering<'_, '_, '_, '_> {
    pub fn cases(&mut self, cases: &Match<'_>) -> Checked<ExprId> {
        let row = |clause: &Clause| {
            let tests = cases.subjects.iter().copied().zip(clause.patterns.iter().copied());
            Row { body: clause.body, tests: tests.rev().collect(), names: Vec::new() }
        };
        for clause in cases.clauses {
            self.unreached.entry(clause.body.0).or_insert(Some(clause.span));
        }
        self.missing.depth += 1;
        let rows = cases.clauses.iter().map(row).collect();
        let decided = if self.copies_bodies {
            self.decide(cases, Leaf::Body, rows)
        } else {
            self.without_copies(cases, rows)
        };
        self.missing.depth -= 1;
        self.missing.take_error().map_or(decided, Err)
    }

    fn without_copies(&mut self, cases: &Match<'_>, mut rows: Vec<Row>) -> Checked<ExprId> {
        let before = self.leaves;
        self.decide(cases, Leaf::Survey, rows.clone())?;
        rows.retain(|row| self.unreached[&row.body.0].is_none());
        if self.leaves - before == rows.len() {
            return self.decide(cases, Leaf::Arm, rows);
        }
        let last = rows.pop().expect("a clause is reached");
        let mut arms = Vec::new();
        for row in rows {
            let test = self.decide(cases, Leaf::Truth, vec![row.clone()])?;
            arms.push((test, self.decide(cases, Leaf::Arm, vec![row])?));
        }
        let last = self.decide(cases, Leaf::Arm, vec![last])?;
        Ok(arms.into_iter().rfold(last, |otherwise, (test, then)| {
            self.out.add(ExprKind::If { test, then, otherwise }, self.out[test].span)
        }))
    }

    pub fn most_tests(&self) -> usize {
        limits::PATTERN_TESTS + 2 * self.source.patterns.len()
    }

    fn decide(&mut self, cases: &Match<'_>, leaf: Leaf, rows: Vec<Row>) -> Checked<ExprId> {
        self.spend(rows.iter().map(|row| 1 + row.tests.len() + row.names.len()).sum(), cases.span)?;
        let is_first_look = matches!(leaf, Leaf::Body | Leaf::Survey);
        self.tests += usize::from(is_first_look);
        if self.tests > self.most_tests() {
            return Err(Diagnostic::over_limit(
                cases.span,
                "the number of cases that these patterns expand to",
                self.most_tests(),
            ));
        }
        let rows: Vec<_> = rows.into_iter().filter_map(|row| self.advanced(row)).collect();
        let Some(first) = rows.first() else {
            // The tree is finished all the same, to find the other cases that are missing.
            if is_first_look {
                self.note_missing(cases);
            }
            return Ok(self.out.constant(Word::empty(), cases.span));
        };
        let Some(&(subject, pattern)) = first.tests.last() else {
            first.names.iter().for_each(|&(own, subject)| self.stand_for(own, subject));
            self.unreached.insert(first.body.0, None);
            self.leaves += 1;
            return match leaf {
                Leaf::Body | Leaf::Arm => self.applied(first.body, cases.pending),
                Leaf::Survey | Leaf::Truth => self.library("true", &[], cases.span),
            };
        };
        let Pattern { ref kind, span } = self.source[pattern];
        let word = self.out.variable(subject, span);
        let (test, yes, no) = match kind {
            PatternKind::Tuple(parts) => {
                return self.tuple(cases, leaf, rows, subject, parts.len(), span);
            }
            PatternKind::Nil | PatternKind::Cons(..) => {
                let [first, rest] = ["first", "rest"].map(|name| self.out.supply(name, 0, span));
                (word, Known::Cons(first, rest), Known::Nil)
            }
            PatternKind::Number(number) => {
                let test = self.equals_number(word, number, span)?;
                let mut others = vec![number.clone()];
                if let Some(Known::Other(earlier)) = self.known.get(&subject) {
                    others.extend_from_slice(earlier);
                }
                (test, Known::Number(number.clone()), Known::Other(others))
            }
            _ => (word, Known::Truth(true), Known::Truth(false)),
        };
        let otherwise_rows = rows.clone();
        let mut then = self.knowing(subject, yes.clone(), |this| this.decide(cases, leaf, rows))?;
        if let Known::Cons(first, rest) = yes {
            for (part, function) in [(rest, "tail"), (first, "head")] {
                let span = self.out[part].span;
                let list = self.out.variable(subject, span);
                let value = self.library(function, &[list], span)?;
                then = self.lazily(part, value, then)?;
            }
        }
        let otherwise =
            self.knowing(subject, no, |this| this.decide(cases, leaf, otherwise_rows))?;
        Ok(self.out.add(ExprKind::If { test, then, otherwise }, span))
    }

    fn tuple(
        &mut self,
        cases: &Match<'_>,
        leaf: Leaf,
        rows: Vec<Row>,
        subject: BinderId,
        count: usize,
        span: Span,
    ) -> Checked<ExprId> {
        let parts: Vec<_> = (0..count).map(|_| self.out.supply("part", 0, span)).collect();
        let body = self
            .knowing(subject, Known::Tuple(parts.clone()), |this| this.decide(cases, leaf, rows))?;
        self.with_parts(subject, &parts, body)
    }

    /// `body`, where `parts` are those of `tuple`.
    pub fn with_parts(
        &mut self,
        tuple: BinderId,
        parts: &[BinderId],
        mut body: ExprId,
    ) -> Checked<ExprId> {
        let span = self.out[parts[0]].span;
        let rests: Vec<_> = parts[1..].iter().map(|_| self.out.supply("rest", 0, span)).collect();
        for (index, part) in parts.iter().enumerate().rev() {
            let whole =
                self.out.variable(index.checked_sub(1).map_or(tuple, |before| rests[before]), span);
            if let Some(rest) = rests.get(index) {
                let value = self.library("tail", &[whole], span)?;
                body = self.lazily(*rest, value, body)?;
            }
            let value = self.library("head", &[whole], self.out[*part].span)?;
            body = self.lazily(*part, value, body)?;
        }
        Ok(body)
    }

    pub fn knowing(
        &mut self,
        subject: BinderId,
        known: Known,
        lower: impl FnOnce(&mut Self) -> Checked<ExprId>,
    ) -> Checked<ExprId> {
        self.note_whole(subject, &known);
        let earlier = self.known.insert(subject, known);
        let lowered = with_stack(|| lower(self));
        match earlier {
            Some(earlier) => self.known.insert(subject, earlier),
            None => self.known.remove(&subject),
        };
        lowered
    }

    pub fn note_whole(&mut self, subject: BinderId, known: &Known) {
        match known {
            Known::Cons(first, _) => self.wholes.insert(*first, subject),
            Known::Tuple(parts) => self.wholes.insert(parts[0], subject),
            _ => None,
        };
    }

    /// The variable that was taken apart into these expressions, if one was.
    pub fn matched(&self, parts: &[ExprId], known: fn(Vec<BinderId>) -> Known) -> Option<BinderId> {
        let parts: Vec<_> =
            parts.iter().map(|part| self.out.local(*part)).collect::<Option<_>>()?;
        let whole = *self.wholes.get(parts.first()?)?;
        (self.known.get(&whole) == Some(&known(parts))).then_some(whole)
    }

    /// `row` without the tests that are settled, unless one of them fails.
    fn advanced(&mut self, mut row: Row) -> Option<Row> {
        let mut open = Vec::new();
        while let Some((subject, pattern)) = row.tests.pop() {
            match (&self.source[pattern].kind, self.known.get(&subject)) {
                (PatternKind::Wildcard, _) | (PatternKind::Nil, Some(Known::Nil)) => {}
                (PatternKind::Name(own), _) => {
                    self.name_after(*own, subject);
                    row.names.push((*own, subject));
                }
                (PatternKind::Shaped(inner, _), _) => row.tests.push((subject, *inner)),
                (PatternKind::Cons(first, rest), Some(Known::Cons(head, tail))) => {
                    row.tests.extend([(*tail, *rest), (*head, *first)]);
                }
                (PatternKind::Tuple(patterns), Some(Known::Tuple(parts)))
                    if parts.len() == patterns.len() =>
                {
                    row.tests.extend(parts.iter().copied().zip(patterns.iter().copied()).rev());
                }
                (PatternKind::Truth(own), Some(Known::Truth(truth))) if own == truth => {}
                (PatternKind::Number(own), Some(Known::Number(number))) if own == number => {}
                (PatternKind::Number(own), Some(Known::Other(others))) if others[0] == *own => {
                    return None;
                }
                (PatternKind::Nil, Some(Known::Cons(..)))
                | (PatternKind::Cons(..), Some(Known::Nil))
                | (PatternKind::Truth(_), Some(Known::Truth(_)))
                | (PatternKind::Number(_), Some(Known::Number(_))) => return None,
                _ => open.push((subject, pattern)),
            }
        }
        open.reverse();
        Some(Row { tests: open, ..row })
    }

    /// What is known of the subjects here, as the start of a clause.
    pub fn case_text(&self, cases: &Match<'_>, spelling: Spelling) -> String {
        let example = |subject: &BinderId| self.example(*subject, cases.name.is_some(), spelling);
        let name = cases.name.map(str::to_owned);
        name.into_iter().chain(cases.subjects.iter().map(example)).collect::<Vec<_>>().join(" ")
    }

    /// A pattern for the values that `subject` can have here.
    fn example(&self, subject: BinderId, is_atomic: bool, spelling: Spelling) -> String {
        let list = |parts: &[BinderId]| {
            let examples =
                parts.iter().map(|part| with_stack(|| self.example(*part, false, spelling)));
            examples.collect::<Vec<_>>().join(", ")
        };
        let (mut elements, mut rest) = (Vec::new(), subject);
        while let Some(Known::Cons(first, later)) = self.known.get(&rest) {
            elements.push(*first);
            rest = *later;
        }
        match self.known.get(&rest) {
            Some(Known::Nil) => format!("[{}]", list(&elements)),
            _ if !elements.is_empty() => {
                let elements = elements
                    .iter()
                    .map(|it| with_stack(|| self.example(*it, true, spelling)) + " :: ");
                let text = elements.collect::<String>() + "_";
                if is_atomic { format!("({text})") } else { text }
            }
            Some(Known::Tuple(parts)) => format!("({})", list(parts)),
            Some(Known::Truth(truth)) => truth.to_string(),
            Some(Known::Number(number)) => number.to_decimal(),
            Some(Known::Other(others)) if spelling == Spelling::Value => {
                let taken: HashSet<_> = others.iter().filter_map(|it| it.to_number()).collect();
                (0..).find(|number| !taken.contains(number)).unwrap_or_default().to_string()
            }
            _ => "_".to_owned(),
        }
    }
}
