//! The error for cases that no clause matches, and the fix that adds them.
//!
//! A fix is offered only if the definition then compiles, so one fix adds every clause that a match,
//! or any match inside it, lacks. Each gets the plainest value of its shape.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use atr_diagnostic::{Code, Diagnostic, Edit, Fix, Span};
use atr_syntax::{NodeKind, Sugar};
use atr_vm::{Shape, Signature};

use super::lower::Lowering;
use super::patterns::{Match, Spelling};

/// A match that lacks more clauses gets a single one that matches anything.
const MOST_CLAUSES: usize = 4;

/// What the matches that are being lowered have been found to lack.
#[derive(Default)]
pub(super) struct Missing {
    /// How many matches are open. The outermost reports.
    pub depth: usize,
    /// The error for the first case, and what to say of its clause.
    first: Option<(Diagnostic, Advice)>,
    /// By each match's end and start. Of two that end together, the inner comes first.
    additions: BTreeMap<(u32, Reverse<u32>), Addition>,
}

enum Advice {
    Add(String),
    /// A `fn` or a `val` has room for only one pattern.
    Rewrite(String),
}

/// The clauses to put after the last of one match.
struct Addition {
    /// What comes before each `|`.
    separator: String,
    heads: Vec<String>,
    catch_all: String,
    /// From the `=` or `=>` on.
    body: String,
    /// The start of a `case` that ends the last clause, and would take the new ones for its own.
    open_case: Option<u32>,
}

impl Lowering<'_, '_, '_, '_> {
    /// Records that no clause matches what is known of the subjects here.
    pub fn note_missing(&mut self, cases: &Match<'_>) {
        if self.missing.first.is_none() {
            let case = self.case_text(cases, Spelling::Value);
            let error = Diagnostic::new(Code::MissingCase, format!("a case is missing: `{case}`"))
                .at(cases.span, "no pattern matches it")
                .note("ATR has no exceptions, so every input needs a value");
            let head = self.case_text(cases, Spelling::Pattern);
            let advice = if cases.whole.is_some() { Advice::Add } else { Advice::Rewrite };
            self.missing.first = Some((error, advice(head)));
        }
        let Some(whole) = cases.whole else { return };
        let key = (whole.end, Reverse(whole.start));
        let known = self.missing.additions.remove(&key);
        let mut addition = known.unwrap_or_else(|| self.addition(cases, whole));
        if addition.heads.len() <= MOST_CLAUSES {
            // A clause's body is lowered once for each way to reach it.
            let head = self.case_text(cases, Spelling::Pattern);
            addition.heads.extend((!addition.heads.contains(&head)).then_some(head));
        }
        self.missing.additions.insert(key, addition);
    }

    fn addition(&self, cases: &Match<'_>, whole: Span) -> Addition {
        let last = cases.clauses.last().expect("a match has a clause");
        let text = &self.expander.site.file.text;
        let line_before = |offset: u32| text[..offset as usize].rsplit('\n').next().unwrap_or("");
        let before = line_before(last.span.start);
        let indent = &before[..before.len() - before.trim_start().len()];
        let separator = match before.trim() {
            "|" => format!("\n{indent}"),
            "fun" => format!("\n{indent}  "),
            "" => format!("\n{}", indent.strip_suffix("  ").unwrap_or(indent)),
            _ => " ".to_owned(),
        };
        let wildcards = cases.subjects.iter().map(|_| "_");
        let signature = self.shapes.signature(self.source, last.body);
        let value = plainest(&signature.unwrap_or_else(|_| Shape::Word.into()));
        let open_cases = self.source.nodes[..=last.body.0]
            .iter()
            .rev()
            .take_while(|node| node.span.end == whole.end)
            .filter(|node| matches!(&node.kind, NodeKind::Sugar(it) if matches!(**it, Sugar::Case { .. })));
        Addition {
            separator,
            heads: Vec::new(),
            catch_all: cases.name.into_iter().chain(wildcards).collect::<Vec<_>>().join(" "),
            body: format!("{} {value}", if cases.name.is_some() { "=" } else { "=>" }),
            open_case: open_cases.map(|node| node.span.start).min(),
        }
    }
}

impl Missing {
    /// The error, if a case is missing and no match is still open.
    pub fn take_error(&mut self) -> Option<Diagnostic> {
        let (error, advice) = self.first.take_if(|_| self.depth == 0)?;
        let additions = std::mem::take(&mut self.additions);
        let head = match advice {
            Advice::Add(head) => head,
            Advice::Rewrite(head) => {
                return Some(error.help(format!("write a `case` that also has `| {head} => …`")));
            }
        };
        let title = match additions.values().map(|it| it.heads.len()).sum() {
            1usize => format!("add a clause for `{head}`, and then choose its value"),
            _ => format!("add clauses for `{head}` and the rest, and then choose their values"),
        };
        let mut insertions: BTreeMap<u32, String> = BTreeMap::new();
        for ((end, _), Addition { separator, heads, catch_all, body, open_case }) in additions {
            if let Some(start) = open_case {
                insertions.entry(start).or_default().push('(');
                insertions.entry(end).or_default().push(')');
            }
            for head in if heads.len() > MOST_CLAUSES { vec![catch_all] } else { heads } {
                *insertions.entry(end).or_default() += &format!("{separator}| {head} {body}");
            }
        }
        let edit = |(at, text): (u32, String)| Edit { span: at as usize..at as usize, text };
        let edits = insertions.into_iter().map(edit).collect();
        Some(error.propose(Some(Fix { title, edits, down_at: None })))
    }
}

/// Zero, false, the empty list, or a function that gives one.
fn plainest(signature: &Signature) -> String {
    fn value(shape: &Shape) -> String {
        match shape {
            Shape::Word => "ε".to_owned(),
            Shape::Num | Shape::Any(_) => "0".to_owned(),
            Shape::Bool => "false".to_owned(),
            Shape::List(_) => "[]".to_owned(),
            Shape::Tuple(parts) => {
                format!("({})", parts.iter().map(value).collect::<Vec<_>>().join(", "))
            }
        }
    }
    "fn _ => ".repeat(signature.params.len()) + &value(&signature.result)
}
