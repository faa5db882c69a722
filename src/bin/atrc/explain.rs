//! `atrc explain`: a section of the manual's page of errors, which is built in.

use std::io::Write;

use atr_host::Failure;

use crate::common::Output;

const PAGE: &str = include_str!("../../../docs/errors.md");

/// Explain an error, with a wrong program and its repair
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  atrc explain E201\n  atrc explain")]
pub struct Explain {
    /// The error's code [default: list them all]
    code: Option<String>,
}

impl Explain {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        // A code's section is headed `### CODE: title`, and ends at the next heading.
        let mut sections =
            PAGE.split("\n##").skip(1).filter_map(|section| section.strip_prefix("# "));
        let Some(code) = self.code else {
            let mut headings = sections.filter_map(|section| section.lines().next());
            return Ok(headings.try_for_each(|heading| writeln!(out, "{heading}"))?);
        };
        let heading = format!("{}:", code.to_uppercase());
        let section = sections.find(|section| section.starts_with(&heading)).ok_or_else(|| {
            Failure::wrong_call(format!("there is no code {code:?}; `atrc explain` lists them"))
        })?;
        let mut in_program = false;
        for line in section.trim_end().lines() {
            match line.strip_prefix("```") {
                Some(_) => in_program = !in_program,
                None if in_program && !line.is_empty() => writeln!(out, "    {line}")?,
                None => writeln!(out, "{line}")?,
            }
        }
        Ok(())
    }
}
