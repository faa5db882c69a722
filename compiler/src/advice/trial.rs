//! A fix is offered only once it has been applied, and the result has compiled.

use std::sync::Arc;

use atr_vm::{DefId, Instr};

use super::downs::CLAIM;
use crate::definition::{Definer, Site};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::globals::{Globals, Home, Names};
use crate::syntax::{DeclarationKind, Grammar, Parser, Rebound};
use crate::{SourceFile, expand};

/// How many fixes are offered for one fault.
const MOST_FIXES: usize = 2;

/// A longer declaration is not compiled again.
const MOST_BYTES: usize = 1 << 16;

/// A declaration, and the scope before it.
pub(crate) struct Trial<'t, 'l> {
    pub globals: &'t mut Globals<'l>,
    pub names: &'t Names,
    pub site: &'t Site<'t>,
    pub grammar: Grammar,
}

impl Trial<'_, '_> {
    /// Keeps the proposed fixes that work. A guess at a name that does not is still a hint.
    pub fn sift(&mut self, mut diagnostic: Diagnostic) -> Diagnostic {
        let mut kept = Vec::new();
        for fix in std::mem::take(&mut diagnostic.fixes) {
            if kept.len() < MOST_FIXES && self.works(&fix) {
                kept.push(fix);
            } else if diagnostic.code == Code::UnknownName {
                diagnostic.helps.push(fix.title);
            }
        }
        diagnostic.helps.retain(|help| kept.is_empty() || help != CLAIM);
        Diagnostic { fixes: kept.into(), ..diagnostic }
    }

    fn works(&mut self, fix: &Fix) -> bool {
        let (whole, mut text) = (self.site.span.range(), String::new());
        let is_inside = |edit: &Edit| whole.start <= edit.span.start && edit.span.end <= whole.end;
        if whole.len() > MOST_BYTES || !fix.edits.iter().all(is_inside) {
            return false;
        }
        let (mut done, mut inserted) = (whole.start, Vec::new());
        for Edit { span, text: new } in &fix.edits {
            text += &self.site.file.text[done..span.start];
            inserted.push(text.len()..text.len() + new.len());
            text += new;
            done = span.end;
        }
        text += &self.site.file.text[done..whole.end];

        let before = self.globals.program.definitions().len();
        let compiled = self.compiles(&text);
        // A `down` that a fix writes starts its edit, or follows the parenthesis that does.
        let is_new = |start: usize| {
            let opens = |at: usize| start == at || (start == at + 1 && text[at..].starts_with('('));
            inserted.iter().any(|edit| opens(edit.start))
        };
        let added = before as DefId..self.globals.program.definitions().len() as DefId;
        let claims =
            fix.edits.iter().any(|edit| edit.text.trim_start_matches('(').starts_with("down "));
        let works = compiled.is_some_and(|has_code| {
            !claims
                || (has_code && added.into_iter().all(|id| drops_nothing(self.globals, id, is_new)))
        });
        self.globals.truncate(before);
        works
    }

    /// Whether `text` has code, if it has no error.
    fn compiles(&mut self, text: &str) -> Option<bool> {
        let mut parser = Parser::new(text, self.grammar);
        let declaration =
            parser.next_declaration(Rebound::of(|word| self.names.contains_key(word)))?;
        let file = Arc::new(SourceFile::named("", text));
        let site = &Site { file, span: declaration.span, doc: "", ..*self.site };
        let (globals, names) = (&mut *self.globals, self.names);
        let mut definer = Definer { globals, names, site, is_trial: true, warnings: Vec::new() };
        let defined = match declaration.kind {
            DeclarationKind::Val { name, tree } => definer.val(&name, tree).ok()??,
            DeclarationKind::Oracle { name, ty } => definer.oracle(&name, ty).ok()?,
            DeclarationKind::Import { .. } | DeclarationKind::Broken { .. } => return None,
        };
        Some(self.globals[defined].home != Home::Nowhere)
    }
}

/// Whether each `down` of a definition that a fix has written is proved to keep its word.
fn drops_nothing(globals: &mut Globals<'_>, id: DefId, is_new: impl Fn(usize) -> bool) -> bool {
    let (program, mut claims) = (&globals.program, Vec::new());
    if let Some(source) = program.definition(id).source.as_ref().filter(|it| it.file.is_empty()) {
        let places = program.code_of(id).zip(&source.spans);
        let own = places
            .filter(|(pc, span)| *program.instr(*pc) == Instr::Down && is_new(span.start as usize));
        claims.extend(own.map(|(pc, _)| pc));
    }
    let proved = if claims.is_empty() { Vec::new() } else { expand::harmless(globals, id) };
    claims.iter().all(|claim| proved.contains(claim))
}
