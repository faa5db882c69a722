//! Warnings of matches that are incomplete, and of rules that no value reaches (the Definition,
//! 4.11), after Maranget, "Warnings for pattern matching" (2007).
//!
//! The rules are the rows of a matrix. It is split by the constructors in its first column, and once
//! more for all other constructors, until its first row matches everything or no row is left:
//!
//! ```text
//! 1: []       _       under []     1: _        rule 1 is reached
//! 2: (_ :: _) []      under ::     2: _ []     under []     rule 2 is reached
//!                                              otherwise    nothing matches (_ :: _) (_ :: _)
//! ```
//!
//! That can take exponential time. A match that is too intricate gets no warning.

use std::collections::HashMap;

use atr_vm::limits::with_stack;

use super::Elaborator;
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::syntax::ast::Label;
use crate::typed::{Constant, Constructor, PatternId, PatternKind};

/// Steps to check one match, for each byte of its patterns.
const STEPS_PER_BYTE: usize = 500;

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Fun(&'a str),
    Fn,
    Case,
    Handle,
    Val,
}

impl<'a> Elaborator<'a> {
    pub(super) fn cover(&mut self, form: Form<'a>, span: Span, rules: &[Vec<PatternId>]) {
        let span_of = |rule: &Vec<PatternId>| {
            self.draft.patterns[rule[0]].span.to(self.draft.patterns[rule[rule.len() - 1]].span)
        };
        let spans: Vec<_> = rules.iter().map(span_of).collect();
        let steps_left = spans.iter().map(|span| span.range().len() * STEPS_PER_BYTE).sum();
        let mut search =
            Search { elaborator: self, is_reached: vec![false; rules.len()], steps_left };
        let row = |(rule, patterns): (usize, &Vec<PatternId>)| Row {
            rule,
            columns: patterns.iter().rev().map(|&pattern| search.cell(pattern)).collect(),
        };
        let rows = rules.iter().enumerate().map(row).collect();
        let Ok(missing) = search.explore(rows, rules[0].len()) else { return };

        for (span, _) in spans.into_iter().zip(search.is_reached).filter(|(_, reached)| !reached) {
            let fault = Fault::new(Kind::RedundantClause, "no value reaches this pattern")
                .at(span, "")
                .note("the patterns before it match all that it does");
            self.report(fault);
        }
        let Some(missing) = missing else { return };
        let (message, raised) = match form {
            Form::Handle => return,
            Form::Fun(name) => (format!("the clauses of `{name}` are incomplete"), "Match"),
            Form::Fn => ("this `fn` is incomplete".into(), "Match"),
            Form::Case => ("this `case` is incomplete".into(), "Match"),
            Form::Val => ("this pattern can fail".into(), "Bind"),
        };
        let place = if missing.len() > 1 { Binds::Atom } else { Binds::Infix };
        let example: Vec<_> = missing.iter().rev().map(|example| example.within(place)).collect();
        let fault = Fault::new(Kind::IncompleteMatch, message)
            .at(span, format!("nothing matches `{}`", example.join(" ")))
            .note(format!("such a value raises `{raised}`"));
        self.report(fault);
    }
}

/// A pattern that stands for values which no rule matches.
#[derive(Clone)]
struct Example {
    text: String,
    binds: Binds,
    /// The parts of a pair, as the operands of `::`.
    as_cell: Option<Box<[String; 2]>>,
}

/// How tightly a pattern holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binds {
    Infix,
    Application,
    Atom,
}

impl Example {
    fn atom(text: impl Into<String>) -> Self {
        Example { text: text.into(), binds: Binds::Atom, as_cell: None }
    }

    fn within(&self, place: Binds) -> String {
        if self.binds < place { format!("({})", self.text) } else { self.text.clone() }
    }
}

/// The last column comes first. A pattern that matches everything is `None`.
#[derive(Clone)]
struct Row {
    rule: usize,
    columns: Vec<Option<PatternId>>,
}

/// What a pattern tests first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test<'e> {
    Constant(&'e Constant),
    Constructor(Constructor),
    Record,
}

struct TooIntricate;

struct Search<'e, 'a> {
    elaborator: &'e Elaborator<'a>,
    is_reached: Vec<bool>,
    steps_left: usize,
}

impl<'e> Search<'e, '_> {
    fn kind(&self, pattern: PatternId) -> &'e PatternKind {
        &self.elaborator.draft.patterns[pattern].kind
    }

    fn cell(&self, mut pattern: PatternId) -> Option<PatternId> {
        while let PatternKind::Var(_, inner) = self.kind(pattern) {
            pattern = (*inner)?;
        }
        (!matches!(self.kind(pattern), PatternKind::Wildcard)).then_some(pattern)
    }

    fn spend(&mut self, steps: usize) -> Result<(), TooIntricate> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(TooIntricate)?;
        Ok(())
    }

    /// The test of a cell, and the number of columns that replace it when that succeeds.
    fn test(&self, pattern: PatternId) -> (Test<'e>, usize) {
        match self.kind(pattern) {
            PatternKind::Constant(constant) => (Test::Constant(constant), 0),
            PatternKind::Constructor(c, argument) => (Test::Constructor(*c), argument.iter().len()),
            _ => (Test::Record, self.labels(pattern).len()),
        }
    }

    fn labels(&self, pattern: PatternId) -> &'e [Label<'e>] {
        let ty = self.elaborator.draft.patterns[pattern].ty;
        self.elaborator.store.as_record(ty).map_or(&[], |(labels, _)| labels)
    }

    /// `row`, which has lost the cell `head`, with the `arity` parts of that.
    fn specialise(&self, mut row: Row, head: Option<PatternId>, arity: usize) -> Row {
        let width = row.columns.len() + arity;
        row.columns.resize(width, None);
        let mut put = |index: usize, part| row.columns[width - 1 - index] = self.cell(part);
        match head.map(|head| self.kind(head)) {
            Some(PatternKind::Constructor(_, Some(argument))) if arity == 1 => put(0, *argument),
            Some(PatternKind::Record(fields)) => {
                fields.iter().for_each(|&(i, field)| put(i, field))
            }
            _ => {}
        }
        row
    }

    /// Marks the rules that are reached. Gives a row of examples, if some values reach none.
    fn explore(
        &mut self,
        mut rows: Vec<Row>,
        width: usize,
    ) -> Result<Option<Vec<Example>>, TooIntricate> {
        self.spend(1 + rows.len() + width)?;
        let Some(first) = rows.first() else { return Ok(Some(vec![Example::atom("_"); width])) };
        if first.columns.iter().all(Option::is_none) {
            self.is_reached[first.rule] = true;
            return Ok(None);
        }
        let heads: Vec<_> = rows.iter_mut().map(|row| row.columns.pop().flatten()).collect();
        // For each test, in order: a pattern that makes it, and the rows that pass it.
        let mut cases: Vec<(PatternId, Vec<usize>)> = Vec::new();
        let (mut places, mut others) = (HashMap::new(), Vec::new());
        for (index, &head) in heads.iter().enumerate() {
            let Some(head) = head else {
                self.spend(cases.len())?;
                cases.iter_mut().for_each(|(_, passing)| passing.push(index));
                others.push(index);
                continue;
            };
            let place = *places.entry(self.test(head).0).or_insert(cases.len());
            if place == cases.len() {
                self.spend(others.len())?;
                cases.push((head, others.clone()));
            }
            cases[place].1.push(index);
        }

        let mut missing = None;
        let branch = |this: &mut Self, passing: &[usize], arity: usize| {
            this.spend(passing.len() * (width + arity))?;
            let rows = passing.iter().map(|&i| this.specialise(rows[i].clone(), heads[i], arity));
            let rows = rows.collect();
            with_stack(|| this.explore(rows, width - 1 + arity))
        };
        if let Some(untested) = self.untested(&places) {
            missing = branch(self, &others, 0)?.map(|rest| [rest, vec![untested]].concat());
        }
        for (head, passing) in cases {
            let arity = self.test(head).1;
            if let (None, Some(mut examples)) = (&missing, branch(self, &passing, arity)?) {
                let parts: Vec<_> = examples.drain(examples.len() - arity..).rev().collect();
                examples.push(self.example(head, &parts));
                missing = Some(examples);
            }
        }
        Ok(missing)
    }

    /// A value that passes none of `tests`, if there is one.
    fn untested(&self, tests: &HashMap<Test<'e>, usize>) -> Option<Example> {
        let is_new = |constant: &Constant| !tests.contains_key(&Test::Constant(constant));
        match tests.iter().min_by_key(|&(_, place)| place).map(|(&test, _)| test) {
            None | Some(Test::Constructor(Constructor::Exception(_))) => Some(Example::atom("_")),
            Some(Test::Record) => None,
            Some(Test::Constant(Constant::Int(_))) => (0_u32..)
                .find(|&n| is_new(&Constant::Int(n.into())))
                .map(|n| Example::atom(n.to_string())),
            Some(Test::Constant(Constant::Char(_))) => {
                let mut all = (b'a'..=u8::MAX).chain(0..b'a').map(Constant::Char);
                all.find(is_new).map(|constant| constant_example(&constant))
            }
            Some(Test::Constant(Constant::String(_))) => {
                let mut all = (0_u32..).map(|n| Constant::String(format!("a{n}").into_bytes()));
                all.find(is_new).map(|constant| constant_example(&constant))
            }
            Some(Test::Constructor(Constructor::Data(datatype, _))) => {
                let all = &self.elaborator.draft.datatypes[datatype].constructors;
                let is_tested =
                    |i| tests.contains_key(&Test::Constructor(Constructor::Data(datatype, i)));
                let index = (0..all.len()).find(|&index| !is_tested(index))?;
                let argument = all[index].argument.map(|_| Example::atom("_"));
                Some(constructor_example(all[index].name, argument.as_ref()))
            }
        }
    }

    /// What passes the test of `head`, and has these parts.
    fn example(&self, head: PatternId, parts: &[Example]) -> Example {
        let draft = &self.elaborator.draft;
        let example = match self.test(head).0 {
            Test::Constant(constant) => constant_example(constant),
            Test::Constructor(Constructor::Exception(id)) => {
                constructor_example(draft.exceptions[id].name, parts.first())
            }
            Test::Constructor(Constructor::Data(id, index)) => {
                constructor_example(draft.datatypes[id].constructors[index].name, parts.first())
            }
            Test::Record => record_example(self.labels(head), parts),
        };
        if example.text.len() > 200 { Example::atom("…") } else { example }
    }
}

fn constant_example(constant: &Constant) -> Example {
    let escaped = |bytes: &[u8]| -> String {
        let plain = |byte: u8| (b' '..=b'~').contains(&byte) && !b"\"\\".contains(&byte);
        let each = bytes
            .iter()
            .map(|&b| if plain(b) { char::from(b).into() } else { format!("\\{b:03}") });
        each.collect()
    };
    Example::atom(match constant {
        Constant::Int(value) => value.to_string().replace('-', "~"),
        Constant::Char(code) => format!("#\"{}\"", escaped(&[*code])),
        Constant::String(bytes) => format!("\"{}\"", escaped(bytes)),
    })
}

fn constructor_example(name: &str, argument: Option<&Example>) -> Example {
    match (name, argument) {
        ("nil", _) => Example::atom("[]"),
        (_, None) => Example::atom(name),
        ("::", Some(cell)) => {
            let [first, rest] =
                cell.as_cell.as_deref().cloned().unwrap_or(["_".into(), "_".into()]);
            Example { binds: Binds::Infix, ..Example::atom(format!("{first} :: {rest}")) }
        }
        (_, Some(argument)) => {
            let text = format!("{name} {}", argument.within(Binds::Atom));
            Example { binds: Binds::Application, ..Example::atom(text) }
        }
    }
}

fn record_example(labels: &[Label<'_>], parts: &[Example]) -> Example {
    let is_tuple = Label::are_of_tuple(labels);
    let fields = labels.iter().zip(parts).map(|(label, Example { text, .. })| {
        if is_tuple { text.clone() } else { format!("{label} = {text}") }
    });
    let fields = fields.collect::<Vec<_>>().join(", ");
    let mut example =
        Example::atom(if is_tuple { format!("({fields})") } else { format!("{{{fields}}}") });
    if let [first, rest] = parts {
        example.as_cell = Some(Box::new([first.within(Binds::Application), rest.text.clone()]));
    }
    example
}
