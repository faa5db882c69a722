//! The static bounds of a sweep, and how fast they grow along it.

use std::collections::BTreeMap;

use atr_compiler::Complexity;
use atr_vm::Size;

use super::Sweep;
use super::curves::log10;
use crate::pattern::Pattern;
use crate::subject::Subject;

impl Sweep<'_> {
    /// Gives each point its bound. Returns the reasons why some have none.
    pub fn find_bounds(&mut self) -> Vec<String> {
        // One bound serves all of a subject's tasks whose lists are nested equally deep.
        let mut classes: BTreeMap<_, (Vec<Size>, Vec<usize>)> = BTreeMap::new();
        for (index, task) in self.tasks.iter().enumerate() {
            let sizes = task.sizes();
            let depths: Vec<_> = sizes.iter().map(|size| size.counts.len()).collect();
            let class = classes.entry((task.series / self.results.kinds, depths));
            let (largest, members) = class.or_insert_with(|| (sizes.clone(), Vec::new()));
            largest.iter_mut().zip(sizes).for_each(|(most, size)| *most = size.join(most.clone()));
            members.push(index);
        }
        let mut errors = Vec::new();
        for ((subject, _), (largest, members)) in classes {
            match self.subjects[subject].bound(&largest) {
                Ok(bound) => {
                    members
                        .iter()
                        .for_each(|&task| self.tasks[task].bound = Some(self.bounds.len()));
                    self.bounds.push(bound);
                }
                Err(error) => errors.extend((!errors.contains(&error)).then_some(error)),
            }
        }
        for (index, series) in self.results.series.iter_mut().enumerate() {
            let largest = self.tasks.iter().find(|task| task.series == index);
            let Some((task, bound)) =
                largest.and_then(|task| Some((task, &self.bounds[task.bound?])))
            else {
                continue;
            };
            let patterns =
                self.generator.patterns(task.subject, task.kind.or_for_worst(self.model));
            // A tally is exponential in n.
            let in_words = bound.cost.as_ref().ok().filter(|_| !task.subject.is_ml());
            (series.summary, series.caveat) = (Some(bound.summary()), bound.caveat());
            let in_words = in_words.map(|bound| bound.degree());
            series.degree = degree_in_n(task.subject, bound, &patterns).or(in_words);
        }
        errors
    }
}

/// The slope of the bound on log axes, where n is so large that only the leading terms count.
fn degree_in_n(subject: &Subject<'_>, bound: &Complexity, patterns: &[Pattern]) -> Option<u32> {
    // The longest input then has about 2⁴⁸ bits, times its constant factors.
    let n = 1 << (48 / patterns.iter().map(Pattern::degree).max()?.clamp(1, 4));
    let log_at = |n| {
        let sizes: Vec<_> = patterns.iter().map(|pattern| pattern.at(n)).collect();
        sizes.iter().try_for_each(|size| size.length().map(drop))?;
        let sizes: Vec<_> = subject.forms_of(&sizes).iter().map(|form| form.size()).collect();
        Some(log10(&subject.figure(bound, &sizes, None)?))
    };
    Some(((log_at(2 * n)? - log_at(n)?) / std::f64::consts::LOG10_2).round() as u32)
}
