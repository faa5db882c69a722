//! A profile's three divisions of the cost: by function, by rule and by source line.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use atr_vm::Rule;
use serde_json::{Map, Value, json};

use super::profiler::{Profiler, Share, Usage};
use crate::outline::{Function, Position, with_position};

/// Each list adds up to `all`, and has the costliest first.
pub struct Summary<'o> {
    pub all: Share,
    pub functions: Vec<FunctionCost<'o>>,
    pub rules: Vec<(Rule, Usage)>,
    /// Stripped code counts as one line, which is nowhere.
    pub lines: Vec<(Option<Position<'o>>, Share)>,
}

pub struct FunctionCost<'o> {
    pub function: &'o Function<'o>,
    pub calls: u64,
    pub own: Share,
    pub total: u64,
}

impl<'o> Summary<'o> {
    pub fn new(profiler: &Profiler<'o>) -> Self {
        let rules = Rule::ALL.into_iter().zip(profiler.by_rule);
        let mut rules: Vec<_> = rules.filter(|(_, usage)| usage.count > 0).collect();
        rules.sort_by_key(|(_, usage)| Reverse(usage.share.cost));
        Summary {
            all: profiler.spent,
            functions: functions(profiler),
            rules,
            lines: lines(profiler),
        }
    }

    /// Adds the keys `clock_cost`, `functions`, `rules` and `lines` to a run's report.
    pub fn add_to_json(&self, report: &mut Value) {
        let function = |&FunctionCost { function, calls, own, total }: &FunctionCost<'_>| {
            let object = json!({
                "name": function.name,
                "calls": calls,
                "own_cost": own.cost,
                "clock_cost": own.clock,
                "total_cost": total,
            });
            with_position(object, function.position)
        };
        let rule = |&(rule, Usage { count, share }): &(Rule, Usage)| {
            let object = json!({"count": count, "cost": share.cost, "clock_cost": share.clock});
            (rule.name().to_owned(), object)
        };
        let line = |&(position, share): &(Option<Position<'_>>, Share)| {
            let (file, line) = position.map(|at| (&at.source.file, at.line)).unzip();
            json!({"file": file, "line": line, "cost": share.cost, "clock_cost": share.clock})
        };
        report["clock_cost"] = self.all.clock.into();
        report["functions"] = self.functions.iter().map(function).collect();
        report["rules"] = self.rules.iter().map(rule).collect::<Map<_, _>>().into();
        report["lines"] = self.lines.iter().map(line).collect();
    }
}

fn functions<'o>(profiler: &Profiler<'o>) -> Vec<FunctionCost<'o>> {
    let Profiler { outline, by_instruction, totals, .. } = profiler;
    let cost_of = |(function, &total): (&'o Function<'o>, &u64)| {
        // Only an oracle has no body, and it has a cost only as the entry.
        let calls = function.body.map_or(1, |body| by_instruction[body as usize].count);
        FunctionCost { function, calls, own: Share::default(), total }
    };
    let mut functions: Vec<_> = outline.functions.iter().zip(totals).map(cost_of).collect();
    functions[profiler.entry as usize].own = profiler.entry_call;
    for (pc, usage) in (0..).zip(by_instruction) {
        functions[outline.function_at(pc) as usize].own += usage.share;
    }
    functions.retain(|function| function.total > 0);
    functions.sort_by_key(|function| Reverse((function.own.cost, function.total)));
    functions
}

fn lines<'o>(profiler: &Profiler<'o>) -> Vec<(Option<Position<'o>>, Share)> {
    let Profiler { outline, by_instruction, .. } = profiler;
    let entry_call = (outline.function(profiler.entry).position, profiler.entry_call);
    let terms = (0..).zip(by_instruction).map(|(pc, usage)| (outline.position(pc), usage.share));
    let mut lines = BTreeMap::new();
    for (position, share) in terms.chain([entry_call]).filter(|(_, share)| share.cost > 0) {
        let key = position.map(|at| (&at.source.file, at.line));
        lines.entry(key).or_insert((position, Share::default())).1 += share;
    }
    let mut lines: Vec<_> = lines.into_values().collect();
    lines.sort_by_key(|(_, share)| Reverse(share.cost));
    lines
}

/// `part` of `whole`, to a tenth of a percent.
pub fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole as f64)
}
