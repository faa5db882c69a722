//! From the cost of each instruction to a [`Profile`].

use std::cmp::Reverse;
use std::collections::BTreeMap;

use atr_vm::{Origin, Rule};

use super::profiler::Profiler;
use super::{FunctionCost, LineCost, Name, Profile, Share};
use crate::outline::{FunctionId, Location, Position};
use crate::text::clip;

/// Characters of a source line that are kept.
const LINE_WIDTH: usize = 60;

impl Profiler<'_> {
    pub fn summary(self) -> Profile {
        let rules = Rule::ALL.into_iter().zip(self.by_rule);
        let mut rules: Vec<_> = rules.filter(|(_, usage)| usage.count > 0).collect();
        rules.sort_by_key(|(_, usage)| Reverse(usage.share.cost));
        let on_stacks = self.stacks.all.iter().filter_map(|stack| stack.top);
        Profile {
            steps: None,
            all: self.spent,
            functions: self.functions(),
            rules,
            lines: self.lines(),
            names: on_stacks.map(|id| (id, self.name(id))).collect(),
            stacks: self.stacks,
        }
    }

    fn name(&self, id: FunctionId) -> Name {
        let function = self.outline.function(id);
        let origin = self.outline.program.definition(function.definition).origin;
        Name { text: function.name.clone(), in_library: origin == Origin::Library }
    }

    fn functions(&self) -> Vec<FunctionCost> {
        let Profiler { outline, by_instruction, totals, .. } = self;
        let mut own = vec![Share::default(); totals.len()];
        own[self.entry as usize] = self.entry_call;
        for (pc, usage) in (0..).zip(by_instruction) {
            own[outline.function_at(pc) as usize] += usage.share;
        }
        let used = outline.functions.iter().zip(own).zip(totals).filter(|(_, total)| **total > 0);
        let functions = used.map(|((function, own), &total)| FunctionCost {
            name: function.name.clone(),
            location: function.position.map(Location::from),
            // Only an oracle has no body, and it has a cost only as the entry.
            calls: function.body.map_or(1, |body| by_instruction[body as usize].count),
            own,
            total,
        });
        let mut functions: Vec<_> = functions.collect();
        functions.sort_by_key(|function| Reverse((function.own.cost, function.total)));
        functions
    }

    fn lines(&self) -> Vec<LineCost> {
        let Profiler { outline, by_instruction, .. } = self;
        let entry_call = (outline.function(self.entry).position, self.entry_call);
        let own = (0..).zip(by_instruction.iter().map(|usage| usage.share));
        let own = own.filter(|&(pc, _)| !self.is_runtime[outline.function_at(pc) as usize]);
        let terms = own.chain((0..).zip(self.delegated.iter().copied()));
        let terms = terms.map(|(pc, share)| (outline.position(pc), share));
        let mut lines = BTreeMap::new();
        for (position, share) in terms.chain([entry_call]).filter(|(_, share)| share.cost > 0) {
            let line = lines.entry(position.map(|at| (&at.source.file, at.line)));
            let line = line.or_insert_with(|| LineCost {
                location: position.map(Location::from),
                text: clip(position.map_or("", Position::line_text), LINE_WIDTH),
                share: Share::default(),
            });
            line.share += share;
        }
        let mut lines: Vec<_> = lines.into_values().collect();
        lines.sort_by_key(|line| Reverse(line.share.cost));
        lines
    }
}
