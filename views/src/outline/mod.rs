//! A program as reports speak of it: its functions, its variables' names, and where each term is.
//!
//! Stripped bytecode has names only for its definitions. Its variables are numbered by how deep
//! they are bound: `x1`, `x2`, … for words and `f1`, `f2`, … for functions.

mod position;

use std::collections::HashMap;
use std::iter::successors;
use std::ops::Range;

use atr_compiler::Language;
use atr_vm::limits::with_stack;
use atr_vm::{DefId, Instr, Origin, Pc, Program, Source};

use crate::text::clip;
pub use position::{Location, Position};

/// Characters of a name that a report shows.
const NAME_WIDTH: usize = 60;

/// An index into [`Outline::functions`]. A definition's is its [`DefId`].
pub type FunctionId = u32;

type VariableId = u32;

/// A definition, a recursion, or a `fn` that is passed as an argument.
pub struct Function<'p> {
    /// Unique in the program: `insert`, `insert.place`, `main.fn`, `main.fn#2`.
    pub name: String,
    pub definition: DefId,
    /// The term that is evaluated when the function has all its arguments. An oracle has none.
    pub body: Option<Pc>,
    pub position: Option<Position<'p>>,
}

pub struct Outline<'p> {
    pub program: &'p Program,
    pub functions: Vec<Function<'p>>,
    /// One for each instruction.
    surroundings: Vec<Surroundings>,
    positions: Vec<Option<Position<'p>>>,
    variables: Vec<Variable>,
}

struct Surroundings {
    /// The innermost function whose text holds the term.
    function: FunctionId,
    /// The innermost variable in scope.
    scope: Option<VariableId>,
    /// The variable that the instruction uses, or the first that it binds.
    variable: VariableId,
}

struct Variable {
    name: String,
    outer: Option<VariableId>,
}

/// What surrounds a term.
#[derive(Clone, Copy)]
struct Context {
    function: FunctionId,
    /// Whether the term's value is passed as an argument.
    passed: bool,
    /// How many arguments the term is applied to on the spot. A `let` is one.
    applied: usize,
}

impl Context {
    fn of(function: FunctionId) -> Self {
        Context { function, passed: false, applied: 0 }
    }
}

impl<'p> Outline<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (mut functions, mut positions) = (Vec::new(), Vec::new());
        for (id, definition) in program.definitions() {
            let (source, code) = (definition.source.as_ref(), program.code_of(id));
            positions.extend(source.into_iter().flat_map(Position::of_each).map(Some));
            positions.resize(code.end as usize, None);
            functions.push(Function {
                name: clip(definition.title(), NAME_WIDTH),
                definition: id,
                body: code.clone().next(),
                position: source.map(Position::start_of),
            });
        }
        let (surroundings, variables) = (Vec::new(), Vec::new());
        let mut outline = Outline { program, functions, surroundings, positions, variables };
        for (id, _) in program.definitions().filter(|(id, _)| !program.is_oracle(*id)) {
            outline.visit(Context::of(id), &mut Vec::new());
        }
        outline.number_namesakes();
        outline
    }

    pub fn function(&self, id: FunctionId) -> &Function<'p> {
        &self.functions[id as usize]
    }

    /// The innermost function whose text holds the term at `pc`.
    #[inline]
    pub fn function_at(&self, pc: Pc) -> FunctionId {
        self.surroundings[pc as usize].function
    }

    /// Whether a function is in the ATR with which an ML program does its arithmetic and coding.
    pub fn is_ml_runtime(&self, id: FunctionId) -> bool {
        let definition = self.program.definition(self.function(id).definition);
        let is_atr = |source: &Source| Language::of(source.file.as_ref()) == Language::Atr;
        self.program.is_ml()
            && definition.origin == Origin::Library
            && definition.source.as_ref().is_some_and(is_atr)
    }

    pub fn position(&self, pc: Pc) -> Option<Position<'p>> {
        self.positions[pc as usize]
    }

    pub fn location(&self, pc: Pc) -> Option<Location> {
        self.position(pc).map(Location::from)
    }

    /// From the term's first character to the one after its last.
    pub fn span(&self, pc: Pc) -> Option<Range<Location>> {
        let (start, text) = (self.location(pc)?, self.program.place(pc)?.text());
        let (lines, last) = text
            .rsplit_once('\n')
            .map_or((0, text), |(earlier, last)| (1 + earlier.matches('\n').count(), last));
        let column = last.chars().count() + if lines == 0 { start.column } else { 1 };
        let end = Location { line: start.line + lines, column, ..start.clone() };
        Some(start..end)
    }

    /// The name of the variable at `pc`, or of the `index`th that the instruction binds.
    pub fn variable(&self, pc: Pc, index: usize) -> &str {
        &self.variables[self.surroundings[pc as usize].variable as usize + index].name
    }

    /// The names in scope at `pc`, the innermost first.
    pub fn scope(&self, pc: Pc) -> impl Iterator<Item = &str> {
        let variable = |id: Option<VariableId>| id.map(|id| &self.variables[id as usize]);
        successors(variable(self.surroundings[pc as usize].scope), move |inner| {
            variable(inner.outer)
        })
        .map(|variable| variable.name.as_str())
    }

    /// Records the next term, and all inside it.
    fn visit(&mut self, mut context: Context, scope: &mut Vec<VariableId>) {
        let pc = self.surroundings.len() as Pc;
        let instr = self.program.instr(pc);
        let first_bound = self.variables.len() as VariableId;
        (0..instr.binder_count()).for_each(|index| self.declare(pc, index, scope));
        let bound = first_bound..self.variables.len() as VariableId;
        let variable = match instr {
            Instr::Var(index) => scope[scope.len() - 1 - *index as usize],
            _ => first_bound,
        };
        match instr {
            Instr::Crec(_) => {
                let name = self.variables[variable as usize].name.clone();
                let owner = self.program.owner(pc);
                // An ML function that is one loop is one function.
                if self.program.is_ml() && name == self.program.definition(owner).name {
                    self.functions[owner as usize].body = Some(pc + 1);
                    context = Context::of(owner);
                } else {
                    context = self.add_function(pc, &name);
                }
            }
            Instr::Fn { .. } if context.applied > 0 => context.applied -= 1,
            Instr::Fn { .. } if context.passed => context = self.add_function(pc, "fn"),
            Instr::Fn { .. } => self.functions[context.function as usize].body = Some(pc + 1),
            _ => {}
        }
        self.surroundings.push(Surroundings {
            function: context.function,
            scope: scope.last().copied(),
            variable,
        });

        let outer_scope = scope.len();
        for operand in 0..instr.operand_count() {
            if operand + 1 == instr.operand_count() {
                scope.extend(bound.clone());
            }
            let inner = match (instr, operand) {
                (Instr::App, 0) => Context { applied: context.applied + 1, ..context },
                (Instr::App, _) => Context { passed: true, applied: 0, ..context },
                _ => context,
            };
            with_stack(|| self.visit(inner, scope));
        }
        scope.truncate(outer_scope);
    }

    /// Records the `index`th variable that the instruction at `pc` binds.
    fn declare(&mut self, pc: Pc, index: usize, scope: &[VariableId]) {
        let is_word = index > 0 || *self.program.instr(pc) == Instr::Fn { arity: 0 };
        let name = match self.program.binder_name(pc, index) {
            Some(name) => clip(name, NAME_WIDTH),
            None => format!("{}{}", if is_word { 'x' } else { 'f' }, scope.len() + index + 1),
        };
        let previous = self.variables.len().checked_sub(1).map(|id| id as VariableId);
        let outer = if index == 0 { scope.last().copied() } else { previous };
        self.variables.push(Variable { name, outer });
    }

    fn add_function(&mut self, pc: Pc, name: &str) -> Context {
        let definition = self.program.owner(pc);
        let name = format!("{}.{name}", self.function(definition).name);
        let (body, position) = (Some(pc + 1), self.position(pc));
        self.functions.push(Function { name, definition, body, position });
        Context::of(self.functions.len() as FunctionId - 1)
    }

    /// Adds `#2`, `#3`, … to repeated names. A definition that a caller can name keeps its own.
    fn number_namesakes(&mut self) {
        let mut functions: Vec<_> = self.functions.iter_mut().collect();
        functions.sort_by_key(|function| !self.program.definition(function.definition).visible);
        let mut counts: HashMap<String, usize> = HashMap::new();
        for Function { name, .. } in functions {
            let count = counts.entry(name.clone()).or_default();
            *count += 1;
            if *count > 1 {
                *name = format!("{name}#{count}");
            }
        }
    }
}
