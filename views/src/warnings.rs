//! What went wrong in a run although it ended: each gives ε, and nothing else shows it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use atr_vm::{Drops, Outcome, Pc, Program};

use crate::outline::{Location, Outline};
use crate::{Json, Object, object};

/// Each list has the most frequent first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Warnings {
    /// Recursions whose clock ran out.
    pub cut_offs: Vec<Warning>,
    /// Each `down` that gave ε for a word that is not, unless it is a comparison.
    pub drops: Vec<Warning>,
}

/// What happened at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub message: String,
    pub note: String,
    /// Absent from stripped code.
    pub location: Option<Location>,
    pub count: u64,
    json: Object,
}

impl Warnings {
    /// Adds up any number of runs of one program.
    pub fn of<'o>(program: &Program, outcomes: impl IntoIterator<Item = &'o Outcome>) -> Self {
        let mut cut_offs: BTreeMap<Pc, u64> = BTreeMap::new();
        let mut drops: BTreeMap<Pc, Drops> = BTreeMap::new();
        for outcome in outcomes {
            outcome.cut_offs.iter().for_each(|(pc, n)| *cut_offs.entry(*pc).or_default() += n);
            for (pc, more) in &outcome.drops {
                drops.entry(*pc).and_modify(|first| first.count += more.count).or_insert(*more);
            }
        }
        if cut_offs.is_empty() && drops.is_empty() {
            return Warnings::default();
        }
        let outline = &Outline::new(program);
        let cut_offs = cut_offs.into_iter().map(|(pc, count)| cut_off(outline, pc, count));
        let drops = drops.into_iter().map(|(pc, drops)| dropped(outline, pc, drops));
        Warnings { cut_offs: most_frequent_first(cut_offs), drops: most_frequent_first(drops) }
    }

    /// Adds those of another program.
    pub(crate) fn and(mut self, mut more: Warnings) -> Warnings {
        self.cut_offs.append(&mut more.cut_offs);
        self.drops.append(&mut more.drops);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.cut_offs.is_empty() && self.drops.is_empty()
    }

    /// The keys that a run's report gains: `cut_offs` and `drops`, each if there are any.
    pub fn json(&self) -> Object {
        let list = |all: &[Warning]| all.iter().map(|one| one.json.clone()).collect::<Json>();
        let lists = [("cut_offs", &self.cut_offs), ("drops", &self.drops)].into_iter();
        lists.filter(|(_, all)| !all.is_empty()).map(|(key, all)| (key, list(all))).collect()
    }
}

/// The message over its place and its note, to follow "warning: " or "error: ".
impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "{}", self.message)?;
        self.location.iter().try_for_each(|location| writeln!(f, " --> {location}"))?;
        write!(f, "  = note: {}", self.note)
    }
}

fn most_frequent_first(warnings: impl Iterator<Item = Warning>) -> Vec<Warning> {
    let mut warnings: Vec<_> = warnings.collect();
    warnings.sort_by_key(|warning| Reverse(warning.count));
    warnings
}

fn cut_off(outline: &Outline<'_>, crec: Pc, count: u64) -> Warning {
    let (name, first) = (outline.variable(crec, 0), outline.variable(crec, 1));
    let (owner, location) = (outline.program.owner(crec), outline.location(crec));
    let start = match outline.program.recursion(crec).clock.len() {
        0 => "starts empty".to_owned(),
        bits => format!("starts at length {bits}"),
    };
    let definition = &outline.program.definition(owner).name;
    Warning {
        message: format!(
            "the recursion `{name}` in `{}` was cut off {}: its clock ran out",
            outline.function(owner).name,
            times(count)
        ),
        note: format!(
            "the clock {start} and gains a bit at each call; when it is longer than `{first}`, the call returns ε"
        ),
        json: object! {"recursion": name, "definition": definition, "count": count}.at(&location),
        location,
        count,
    }
}

fn dropped(outline: &Outline<'_>, down: Pc, Drops { count, length, bound }: Drops) -> Warning {
    let (owner, location) = (outline.program.owner(down), outline.location(down));
    let definition = &outline.program.definition(owner).name;
    let json = object! {"definition": definition, "count": count, "length": length, "bound": bound};
    Warning {
        message: format!(
            "a `down` in `{}` dropped a word {}: it gave ε in its place",
            outline.function(owner).name,
            times(count)
        ),
        note: format!(
            "{} had length {length}, and the second operand only {bound}",
            if count == 1 { "the word" } else { "the first such word" }
        ),
        json: json.at(&location),
        location,
        count,
    }
}

fn times(count: u64) -> String {
    if count == 1 { "once".to_owned() } else { format!("{count} times") }
}
