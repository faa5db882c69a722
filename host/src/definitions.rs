//! A program that grows one input at a time, as at a prompt. An input that fails changes nothing.

use std::collections::BTreeMap;
use std::path::Path;

use atr_compiler::{Grammar, Report, SourceFile};
use atr_views::description;
use atr_vm::{DefId, Definition, Instr, Label, Program, Signature, Type, Word};

use crate::Failure;
use crate::programs::{extend, open_program};

pub struct Definitions {
    program: Program,
    /// The last value, until a declaration takes it into `program`, where it would stay for ever.
    it: Option<(Definition, Instr)>,
    with_library: bool,
    /// Texts compiled so far. Messages and traces call each by its number.
    inputs: usize,
    warn: fn(&[Report]),
}

/// An expression, as a definition after all the others.
pub struct Expression {
    pub program: Program,
    pub id: DefId,
}

impl Expression {
    pub fn ty(&self) -> &Type {
        &self.program.definition(self.id).ty
    }

    pub fn signature(&self) -> Option<&Signature> {
        self.program.definition(self.id).signature.as_ref()
    }

    /// Its shapes if it has any, else its type.
    pub fn description(&self) -> String {
        description(self.program.definition(self.id))
    }
}

/// A name that an input has defined.
pub struct Defined {
    pub name: String,
    /// Its shapes if it has any, else its type.
    pub description: String,
    pub is_oracle: bool,
}

impl Definitions {
    /// `warn` is given the compiler's warnings.
    pub fn new(with_library: bool, warn: fn(&[Report])) -> Self {
        Definitions { program: Program::default(), it: None, with_library, inputs: 0, warn }
    }

    /// The names in scope, the library's too.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let programs = [Some(&self.program), self.with_library.then(atr_stdlib::library)];
        let all = programs.into_iter().flatten().flat_map(Program::definitions);
        let all = all.map(|(_, definition)| definition).chain(self.it.iter().map(|(it, _)| it));
        all.filter(|definition| definition.visible).map(|found| found.name.as_str())
    }

    pub fn oracles(&self) -> impl Iterator<Item = &str> {
        let oracles = self.program.definitions().filter(|(id, _)| self.program.is_oracle(*id));
        oracles.map(|(_, oracle)| oracle.name.as_str())
    }

    /// Adds declarations, and returns the names that they define.
    pub fn declare(&mut self, text: &str) -> Result<Vec<Defined>, Failure> {
        let before = self.with_it()?;
        let count = before.definitions().len();
        let program = self.compile(before, text, Grammar::Declarations)?;
        Ok(self.adopt(program, count))
    }

    /// Adds what a file defines. The file is compiled alone, so it means what it does to `run`.
    pub fn load(&mut self, path: &Path) -> Result<Vec<Defined>, Failure> {
        let opened = open_program(path, None, self.with_library)?;
        if opened.program.is_ml() {
            let path = path.display();
            return Err(Failure::wrong_call(format!(
                "{path} is ML; `atrvm repl --language sml` starts a session for its source"
            )));
        }
        (self.warn)(&opened.warnings);
        let (mut program, mut linked) = (self.with_it()?, BTreeMap::new());
        let count = program.definitions().len();
        for (id, _) in opened.program.definitions().filter(|(_, definition)| definition.visible) {
            let copy = program.link(&opened.program, id, &mut linked).map_err(Failure::limit)?;
            program.set_visible(copy, true);
        }
        Ok(self.adopt(program, count))
    }

    pub fn expression(&mut self, text: &str) -> Result<Expression, Failure> {
        if Grammar::of(text).is_none() {
            return Err(Failure::wrong_call("an expression must follow the command"));
        }
        let program = self.compile(self.with_it()?, text, Grammar::Expression)?;
        let id = program.definitions().len() as DefId - 1;
        Ok(Expression { program, id })
    }

    /// Makes `it` the value of a word: a constant, so a use does not run the expression again.
    pub fn remember_word(&mut self, expression: &Expression, value: Word) {
        let label = if value.is_empty() { Label::EMPTY } else { Label::DIAMOND };
        let signature = expression.signature().cloned();
        let it = Definition::new("it", Type::word(label));
        let it = Definition { is_fun: signature.is_some(), signature, ..it };
        self.it = Some((it, Instr::Const(value.into())));
    }

    /// Makes `it` a function, which is its own value.
    pub fn remember_function(&mut self, expression: Expression) {
        (self.program, self.it) = (expression.program, None);
    }

    /// A copy of the definitions, for the next input to extend.
    fn with_it(&self) -> Result<Program, Failure> {
        let mut program = self.program.clone();
        if let Some((it, value)) = self.it.clone() {
            program.define(it, vec![value]).map_err(Failure::limit)?;
        }
        Ok(program)
    }

    /// Takes `program` for the definitions, and returns its names after the first `count`.
    fn adopt(&mut self, program: Program, count: usize) -> Vec<Defined> {
        let new = program.definitions().skip(count).filter(|(_, found)| found.visible);
        let defined = |(id, definition): (DefId, &Definition)| Defined {
            name: definition.name.clone(),
            description: description(definition),
            is_oracle: program.is_oracle(id),
        };
        let new = new.map(defined).collect();
        (self.program, self.it) = (program, None);
        new
    }

    fn compile(
        &mut self,
        before: Program,
        text: &str,
        grammar: Grammar,
    ) -> Result<Program, Failure> {
        self.inputs += 1;
        let source = SourceFile::named(&format!("<input {}>", self.inputs), text);
        let opened = extend(before, source, grammar, self.with_library)?;
        (self.warn)(&opened.warnings);
        Ok(opened.program)
    }
}
