//! What has been defined so far. An input that fails changes nothing.

use std::collections::BTreeMap;
use std::path::Path;

use atr_compiler::{Grammar, SourceFile};
use atr_host::Failure;
use atr_vm::{DefId, Definition, Program};

use crate::common::print_reports;

pub struct Definitions {
    program: Program,
    with_library: bool,
    /// Texts compiled so far. Messages and traces call each by its number.
    inputs: usize,
}

/// An expression, as a definition after all the others.
pub struct Expression {
    pub program: Program,
    pub id: DefId,
}

impl Definitions {
    pub fn new(with_library: bool) -> Self {
        Definitions { program: Program::default(), with_library, inputs: 0 }
    }

    /// The names in scope, the library's too.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let programs = [Some(&self.program), self.with_library.then(atr_stdlib::library)];
        let all = programs.into_iter().flatten().flat_map(Program::definitions);
        all.filter(|(_, definition)| definition.visible).map(|(_, found)| found.name.as_str())
    }

    /// A mark for [`Self::since`].
    pub fn count(&self) -> usize {
        self.program.definitions().len()
    }

    /// The names defined after the first `count`, and for each whether it is an oracle.
    pub fn since(&self, count: usize) -> impl Iterator<Item = (&Definition, bool)> {
        let new = self.program.definitions().skip(count).filter(|(_, found)| found.visible);
        new.map(|(id, definition)| (definition, self.program.is_oracle(id)))
    }

    pub fn declare(&mut self, text: &str) -> Result<(), Failure> {
        self.program = self.compile(text, Grammar::Declarations)?;
        Ok(())
    }

    /// Adds what a file defines. The file is compiled alone, so it means what it does to `run`.
    pub fn load(&mut self, path: &Path) -> Result<(), Failure> {
        let opened = atr_host::open_program(path, self.with_library)?;
        print_reports(&opened.warnings);
        let (mut program, mut linked) = (self.program.clone(), BTreeMap::new());
        for (id, _) in opened.program.definitions().filter(|(_, definition)| definition.visible) {
            let copy = program.link(&opened.program, id, &mut linked).map_err(Failure::limit)?;
            program.set_visible(copy, true);
        }
        self.program = program;
        Ok(())
    }

    pub fn expression(&mut self, text: &str) -> Result<Expression, Failure> {
        if Grammar::of(text).is_none() {
            return Err(Failure::wrong_call("an expression must follow the command"));
        }
        let program = self.compile(text, Grammar::Expression)?;
        let id = program.definitions().len() as DefId - 1;
        Ok(Expression { program, id })
    }

    fn compile(&mut self, text: &str, grammar: Grammar) -> Result<Program, Failure> {
        self.inputs += 1;
        let source = SourceFile::named(&format!("<input {}>", self.inputs), text);
        let opened = atr_host::extend(self.program.clone(), source, grammar, self.with_library)?;
        print_reports(&opened.warnings);
        Ok(opened.program)
    }
}
