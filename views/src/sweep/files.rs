//! Names for the files in which a sweep's inputs are saved.

use std::collections::BTreeMap;

use super::{Kind, Sweep};
use crate::form::Form;

/// One input of a task.
#[derive(Clone, Copy, Debug)]
pub struct InputFile {
    /// An index into [`Sweep::tasks`].
    pub task: usize,
    pub gap: usize,
}

impl Sweep<'_> {
    /// `KIND-SIZE.txt`, and `KIND-SIZE-2.txt` for a second gap. Where subjects get different inputs,
    /// each name starts with the subject's place, as in `2-worst-64.txt`.
    pub fn input_files(&self) -> Vec<(String, InputFile)> {
        let mut by_name: BTreeMap<String, Vec<(&Form, InputFile)>> = BTreeMap::new();
        for (index, task) in self.tasks.iter().enumerate() {
            for (gap, form) in task.forms().into_iter().flatten().enumerate() {
                let suffix = if gap == 0 { String::new() } else { format!("-{}", gap + 1) };
                let name = format!("{}-{}{suffix}.txt", task.kind, task.size);
                by_name.entry(name).or_default().push((form, InputFile { task: index, gap }));
            }
        }
        let mut files = Vec::new();
        for (name, all) in by_name {
            let (first_form, first) = all[0];
            let is_found = *self.tasks[first.task].kind == Kind::Worst;
            if all[1..].iter().all(|(form, _)| !is_found && *form == first_form) {
                files.push((name, first));
                continue;
            }
            let place = |file: InputFile| 1 + self.tasks[file.task].series / self.results.kinds;
            files.extend(all.iter().map(|&(_, file)| (format!("{}-{name}", place(file)), file)));
        }
        files
    }

    /// The input as an argument of `atrvm run`, unless it takes a search to find.
    pub fn literal(&self, InputFile { task, gap }: InputFile) -> Option<String> {
        let task = &self.tasks[task];
        let forms = task.forms().filter(|_| task.kind.is_generated())?;
        Some(task.kind.literal(&forms[gap], &self.generator.inputs(task.kind, forms)[gap]))
    }
}
