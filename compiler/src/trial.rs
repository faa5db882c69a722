//! A fix is offered only once it has been applied, and the result has compiled.

use std::sync::Arc;

use atr_core::{CLAIM, Home, Site};
use atr_diagnostic::{Code, Diagnostic, Edit, Fix, SourceFile};
use atr_ml::expand::harmless;
use atr_syntax::{Declaration, DeclarationKind, Grammar, Parser, Rebound};
use atr_vm::{DefId, Instr};

use crate::definition::Definer;

/// How many fixes are offered for one fault.
const MOST_FIXES: usize = 2;

/// A longer declaration is not compiled again.
const MOST_BYTES: usize = 1 << 16;

impl Definer<'_, '_> {
    /// Keeps the proposed fixes that work. A name or a clause that does not is still a hint.
    pub fn sift(&mut self, mut diagnostic: Diagnostic, grammar: Grammar) -> Diagnostic {
        let mut kept = Vec::new();
        for fix in std::mem::take(&mut diagnostic.fixes) {
            if kept.len() < MOST_FIXES && self.works(&fix, grammar) {
                kept.push(fix);
            } else if matches!(diagnostic.code, Code::UnknownName | Code::MissingCase) {
                diagnostic.helps.push(fix.title);
            }
        }
        diagnostic.helps.retain(|help| kept.is_empty() || help != CLAIM);
        Diagnostic { fixes: kept.into(), ..diagnostic }
    }

    fn works(&mut self, fix: &Fix, grammar: Grammar) -> bool {
        let (whole, mut text) = (self.site.span.range(), String::new());
        let is_inside = |edit: &Edit| whole.start <= edit.span.start && edit.span.end <= whole.end;
        if whole.len() > MOST_BYTES || !fix.edits.iter().all(is_inside) {
            return false;
        }
        let mut done = whole.start;
        for Edit { span, text: new } in &fix.edits {
            text += &self.site.file.text[done..span.start];
            text += new;
            done = span.end;
        }
        text += &self.site.file.text[done..whole.end];
        let down = fix.down_at.map(|offset| fix.edits[0].span.start - whole.start + offset);

        let before = self.compiler.globals.program.definitions().len();
        let compiled = self.compiles(text, grammar);
        let mut added = before as DefId..self.compiler.globals.program.definitions().len() as DefId;
        let works = compiled.is_some_and(|has_code| {
            down.is_none_or(|start| has_code && added.all(|id| self.drops_nothing(id, start)))
        });
        self.compiler.globals.truncate(before);
        works
    }

    /// Whether `text` has code, if it has no error.
    fn compiles(&mut self, text: String, grammar: Grammar) -> Option<bool> {
        let (file, names) = (Arc::new(SourceFile::named("", text)), self.names);
        let Declaration { kind, span, .. } = Parser::new(&file.text, grammar)
            .next_declaration(Rebound::of(|word| names.contains_key(word)))?;
        let DeclarationKind::Binding(binding) = kind else { return None };
        let site = &Site { file: file.clone(), span, doc: "", ..*self.site };
        let (compiler, sizes) = (&mut *self.compiler, &mut *self.sizes);
        let mut trial = Definer { compiler, sizes, names, site, advises: false };
        let defined = trial.define(binding, &mut Vec::new()).ok()??;
        Some(self.compiler.globals[defined].home != Home::Nowhere)
    }

    /// Whether each `down` of a trial's definition that starts at this byte is proved to keep its word.
    fn drops_nothing(&mut self, id: DefId, start: usize) -> bool {
        let globals = &self.compiler.globals;
        let program = &globals.program;
        let source = program.definition(id).source.as_ref().filter(|it| it.file.is_empty());
        let claims: Vec<_> = (program.code_of(id).zip(source.iter().flat_map(|it| &it.spans)))
            .filter(|(pc, span)| *program.instr(*pc) == Instr::Down && span.start as usize == start)
            .map(|(pc, _)| pc)
            .collect();
        let proved = if claims.is_empty() { Vec::new() } else { harmless(globals, self.sizes, id) };
        claims.iter().all(|claim| proved.contains(claim))
    }
}
