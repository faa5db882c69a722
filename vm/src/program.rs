//! A program in memory: definitions over one array of instructions.
//!
//! Code is the paper's term in prefix order, so the first operand of the instruction at `pc` is at
//! `pc + 1`. Every [`Program`] is verified: the only way to add to one is [`Program::define`].

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use crate::coding::{Entry, Exceptions, Guard};
use crate::verify::{self, VerifyError};
use crate::{Signature, Type, Word};

/// An index into a program's code.
pub type Pc = u32;

/// An index into a program's definitions.
pub type DefId = u32;

/// One node of a term. Variables are de Bruijn indices: 0 is the innermost binder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Instr {
    /// A constant.
    Const(Arc<Word>),
    /// A variable, or a use of the function that a [`Instr::Letrec`] names.
    Var(u32),
    /// An earlier definition. Its term is evaluated at each use.
    Def(DefId),
    /// `body`. Binds one parameter: a word if `arity` is 0, else a function of that many words.
    Fn { arity: u32 },
    /// `function argument`. A `let` is this over a `Fn`.
    App,
    /// `word`. `c0` or `c1`.
    Cons(bool),
    /// `word`. `d`.
    Destr,
    /// `word`. `t0` or `t1`.
    Test(bool),
    /// `word bound`.
    Down,
    /// `test then else`.
    If,
    /// `body`. Binds the function itself, then each of its parameters.
    Crec(Arc<Recursion>),
    /// `crec body`. Binds a name for the `Crec` in the body, at no cost.
    Letrec,
}

/// What a `crec` declares.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recursion {
    /// The clock's first value. Only its length matters.
    pub clock: Word,
    /// A function of at least one word.
    pub ty: Type,
}

impl Instr {
    pub fn operand_count(&self) -> usize {
        match self {
            Instr::Const(_) | Instr::Var(_) | Instr::Def(_) => 0,
            Instr::Fn { .. } | Instr::Cons(_) | Instr::Destr | Instr::Test(_) | Instr::Crec(_) => 1,
            Instr::App | Instr::Down | Instr::Letrec => 2,
            Instr::If => 3,
        }
    }

    /// How many variables this binds for its last operand.
    pub fn binder_count(&self) -> usize {
        match self {
            Instr::Fn { .. } | Instr::Letrec => 1,
            Instr::Crec(recursion) => 1 + recursion.ty.arity(),
            _ => 0,
        }
    }
}

/// Where a definition was written, relative to the file that was compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Own,
    Imported,
    Library,
}

/// A `val`, a `fun` or an `oracle`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: String,
    pub ty: Type,
    pub origin: Origin,
    /// Whether the name means this definition at the end of the file, so that a caller can use it.
    pub visible: bool,
    /// Absent from a stripped program.
    pub source: Option<Source>,
    /// How to read its arguments and its value, where that is known.
    pub signature: Option<Signature>,
    /// Whether it was written with `fun`. It then has a signature, which its arguments must have.
    pub is_fun: bool,
    /// Present if it is an entry of an ML program.
    pub ml: Option<Arc<Entry>>,
    /// Present if it is compiled from ML, and has a supplied clock or `down`.
    pub guard: Option<Arc<Guard>>,
}

impl Definition {
    /// The name by which a user knows it: an ML entry's own, or else that of the core.
    pub fn title(&self) -> &str {
        self.ml.as_ref().map_or(&self.name, |entry| &entry.name)
    }

    /// Whether the compiled file itself declares it. One that the compiler adds, such as a `fun`
    /// from inside another definition, has a `.` in its name.
    pub fn is_declared_in_file(&self) -> bool {
        self.origin == Origin::Own && !self.name.contains('.')
    }

    /// A visible definition of the file's own, with no source and no shapes.
    pub fn new(name: impl Into<String>, ty: Type) -> Definition {
        let (name, origin) = (name.into(), Origin::Own);
        let (source, signature, is_fun, ml, guard) = Default::default();
        Definition { name, ty, origin, visible: true, source, signature, is_fun, ml, guard }
    }
}

/// The text of one definition, and where each of its instructions came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub file: String,
    /// Where `text` starts, counted from 1; columns count characters.
    pub line: u32,
    pub column: u32,
    pub text: String,
    /// The comment directly above the definition, without its brackets.
    pub doc: String,
    /// For each instruction, its bytes in `text`.
    pub spans: Vec<Range<u32>>,
    /// For each variable that the code binds, in order, the bytes of its name in `text`.
    pub binders: Vec<Range<u32>>,
    /// The names that the compiler chose, which are not in `text`, by their place in `binders`.
    pub supplied: BTreeMap<u32, String>,
}

/// A verified, self-contained program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    definitions: Vec<Definition>,
    /// For each definition, where its code ends. An oracle has none.
    code_ends: Vec<Pc>,
    code: Vec<Instr>,
    /// For each instruction, where its term ends.
    term_ends: Vec<Pc>,
    /// For each instruction, how many binders its definition has before it.
    binders_before: Vec<u32>,
    label_count: usize,
    /// Present exactly if the program was compiled from ML.
    exceptions: Option<Arc<Exceptions>>,
}

impl Program {
    /// Verifies a definition and adds it. Empty `code` declares an oracle.
    pub fn define(
        &mut self,
        definition: Definition,
        code: Vec<Instr>,
    ) -> Result<DefId, VerifyError> {
        let term_ends = verify::definition(self, &definition, &code)?;
        self.label_count += verify::labels(&definition, &code);
        let start = self.code.len() as Pc;
        self.term_ends.extend(term_ends.into_iter().map(|end| start + end));
        self.binders_before.extend(code.iter().scan(0, |count, instr| {
            Some(std::mem::replace(count, *count + instr.binder_count() as u32))
        }));
        self.code.extend(code);
        self.code_ends.push(self.code.len() as Pc);
        self.definitions.push(definition);
        Ok(self.definitions.len() as DefId - 1)
    }

    /// Keeps only the first `count` definitions.
    pub fn truncate(&mut self, count: usize) {
        while self.definitions.len() > count
            && let Some(definition) = self.definitions.pop()
        {
            self.code_ends.pop();
            let start = self.code_ends.last().map_or(0, |end| *end as usize);
            self.label_count -= verify::labels(&definition, &self.code.split_off(start));
            self.term_ends.truncate(start);
            self.binders_before.truncate(start);
        }
    }

    /// Copies in `wanted` from `library`, with whatever it uses and `linked` lacks. `linked` maps
    /// the library's definitions to their copies.
    pub fn link(
        &mut self,
        library: &Program,
        wanted: DefId,
        linked: &mut BTreeMap<DefId, DefId>,
    ) -> Result<DefId, VerifyError> {
        for id in library.reachable(wanted, |id| !linked.contains_key(&id)) {
            let relocate = |pc| match library.instr(pc) {
                Instr::Def(used) => Instr::Def(linked[used]),
                other => other.clone(),
            };
            let code = library.code_of(id).map(relocate).collect();
            let copy = Definition {
                origin: Origin::Library,
                visible: false,
                ..library.definition(id).clone()
            };
            linked.insert(id, self.define(copy, code)?);
        }
        Ok(linked[&wanted])
    }

    /// A program of `root` and what it uses, and nothing else.
    pub fn excerpt(&self, root: DefId) -> Program {
        let (mut excerpt, mut copies) = (Program::default(), BTreeMap::new());
        excerpt.link(self, root, &mut copies).expect("part of a verified program verifies");
        excerpt.exceptions.clone_from(&self.exceptions);
        for (original, copy) in copies {
            excerpt.definitions[copy as usize] = self.definition(original).clone();
        }
        excerpt
    }

    /// `root` and all that it uses, as far as `enter` admits them.
    pub fn reachable(&self, root: DefId, enter: impl Fn(DefId) -> bool) -> BTreeSet<DefId> {
        let mut found = BTreeSet::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if enter(id) && found.insert(id) {
                pending.extend(self.code_of(id).filter_map(|pc| match self.instr(pc) {
                    Instr::Def(used) => Some(*used),
                    _ => None,
                }));
            }
        }
        found
    }

    /// Whether `id` computes as `its_id` of `other` does, whatever their names and labels.
    pub fn has_code_of(&self, id: DefId, other: &Program, its_id: DefId) -> bool {
        let (own, its) = (self.code_of(id), other.code_of(its_id));
        own.len() == its.len()
            && own.zip(its).all(|(own, its)| match (self.instr(own), other.instr(its)) {
                (Instr::Def(own), Instr::Def(its)) => self.has_code_of(*own, other, *its),
                (Instr::Crec(own), Instr::Crec(its)) => {
                    own.clock == its.clock && own.ty.arity() == its.ty.arity()
                }
                (own, its) => own == its,
            })
    }

    pub fn set_visible(&mut self, id: DefId, visible: bool) {
        self.definitions[id as usize].visible = visible;
    }

    /// Marks the program as compiled from ML.
    pub fn set_ml(&mut self, exceptions: Exceptions) -> Result<(), VerifyError> {
        verify::exceptions(&exceptions)?;
        self.exceptions = Some(Arc::new(exceptions));
        Ok(())
    }

    /// Makes a definition an ML entry, and visible under the entry's name.
    pub fn set_ml_entry(&mut self, id: DefId, entry: Entry) -> Result<(), VerifyError> {
        let definition = &mut self.definitions[id as usize];
        verify::ml_entry(&entry, &definition.ty)?;
        (definition.ml, definition.visible) = (Some(Arc::new(entry)), true);
        Ok(())
    }

    pub fn set_guard(&mut self, id: DefId, guard: Guard) {
        self.definitions[id as usize].guard = Some(Arc::new(guard));
    }

    pub fn is_ml(&self) -> bool {
        self.exceptions.is_some()
    }

    pub fn exceptions(&self) -> Option<&Arc<Exceptions>> {
        self.exceptions.as_ref()
    }

    /// Drops source text, positions and the names of variables.
    pub fn strip(&mut self) {
        self.definitions.iter_mut().for_each(|definition| definition.source = None);
    }

    pub fn definitions(
        &self,
    ) -> impl DoubleEndedIterator<Item = (DefId, &Definition)> + ExactSizeIterator {
        self.definitions.iter().enumerate().map(|(id, definition)| (id as DefId, definition))
    }

    pub fn definition(&self, id: DefId) -> &Definition {
        &self.definitions[id as usize]
    }

    /// The visible definition with this name.
    pub fn find(&self, name: &str) -> Option<DefId> {
        self.definitions().rfind(|(_, def)| def.visible && def.title() == name).map(|(id, _)| id)
    }

    /// The file's own `main`, else its last `val` or ML function, else the last that it imports.
    pub fn default_entry(&self) -> Option<DefId> {
        let candidates = self.definitions().filter(|(id, def)| def.visible && !self.is_oracle(*id));
        let best = candidates.max_by_key(|(_, def)| {
            let is_ml_function = def.ml.as_ref().is_some_and(|it| !it.signature.params.is_empty());
            (def.ml.is_some(), def.origin == Origin::Own, def.title() == "main", is_ml_function)
        });
        best.map(|(id, _)| id)
    }

    pub fn is_oracle(&self, id: DefId) -> bool {
        self.code_of(id).is_empty()
    }

    #[inline]
    pub fn code_of(&self, id: DefId) -> Range<Pc> {
        let start = id.checked_sub(1).map_or(0, |before| self.code_ends[before as usize]);
        start..self.code_ends[id as usize]
    }

    /// The number of instructions.
    pub fn code_len(&self) -> usize {
        self.code.len()
    }

    pub(crate) fn label_count(&self) -> usize {
        self.label_count
    }

    /// The definition that holds this instruction.
    pub fn owner(&self, pc: Pc) -> DefId {
        self.code_ends.partition_point(|&end| end <= pc) as DefId
    }

    #[inline]
    pub fn instr(&self, pc: Pc) -> &Instr {
        &self.code[pc as usize]
    }

    /// Where the term at `pc` ends, which is where its next sibling starts.
    #[inline]
    pub fn end(&self, pc: Pc) -> Pc {
        self.term_ends[pc as usize]
    }

    /// Where the first `N` operands of the instruction at `pc` start.
    #[inline]
    pub fn operands<const N: usize>(&self, pc: Pc) -> [Pc; N] {
        let mut operands = [pc + 1; N];
        for index in 1..N {
            operands[index] = self.end(operands[index - 1]);
        }
        operands
    }

    /// The head and the arguments of the term at `pc`, which need not be an application.
    pub fn spine(&self, pc: Pc) -> (Pc, Vec<Pc>) {
        let count = self.code[pc as usize..].iter().take_while(|&i| *i == Instr::App).count() as Pc;
        let head = pc + count;
        (head, (pc + 1..=head).rev().map(|function| self.end(function)).collect())
    }

    /// What the `Crec` at `pc` declares.
    #[inline]
    pub fn recursion(&self, pc: Pc) -> &Recursion {
        match self.instr(pc) {
            Instr::Crec(recursion) => recursion,
            other => unreachable!("{other:?} is not a crec"),
        }
    }

    /// The name of the `index`th variable that the instruction at `pc` binds, unless stripped.
    pub fn binder_name(&self, pc: Pc, index: usize) -> Option<&str> {
        let source = self.definition(self.owner(pc)).source.as_ref()?;
        let binder = self.binders_before[pc as usize] + index as u32;
        let span = &source.binders[binder as usize];
        let written = &source.text[span.start as usize..span.end as usize];
        Some(source.supplied.get(&binder).map_or(written, String::as_str))
    }

    /// The names of a definition's parameters, where its term or its recursion spells them out.
    pub fn parameter_names(&self, id: DefId) -> Vec<Option<&str>> {
        self.name_parameters(id, |pc, index| self.binder_name(pc, index))
    }

    /// The same, without the names that the compiler chose.
    pub fn written_parameter_names(&self, id: DefId) -> Vec<Option<&str>> {
        self.name_parameters(id, |pc, index| {
            let source = self.definition(self.owner(pc)).source.as_ref()?;
            let binder = self.binders_before[pc as usize] + index as u32;
            self.binder_name(pc, index).filter(|_| !source.supplied.contains_key(&binder))
        })
    }

    fn name_parameters<'p>(
        &'p self,
        id: DefId,
        name: impl Fn(Pc, usize) -> Option<&'p str>,
    ) -> Vec<Option<&'p str>> {
        let mut names = Vec::new();
        let mut scope: Vec<Option<Pc>> = Vec::new();
        let mut next = self.code_of(id).next();
        while let Some(pc) = next {
            next = match self.instr(pc) {
                Instr::Fn { .. } => {
                    names.push(name(pc, 0));
                    scope.push(None);
                    Some(pc + 1)
                }
                Instr::App if matches!(self.instr(pc + 1), Instr::Fn { .. }) => {
                    scope.push(None);
                    Some(pc + 2)
                }
                Instr::Letrec => {
                    scope.push(Some(pc + 1));
                    Some(self.end(pc + 1))
                }
                Instr::Var(index) => scope[scope.len() - 1 - *index as usize],
                Instr::Def(other) => self.code_of(*other).next(),
                Instr::Crec(recursion) => {
                    names.extend((1..=recursion.ty.arity()).map(|index| name(pc, index)));
                    None
                }
                _ => None,
            };
        }
        names.resize(self.definition(id).ty.arity(), None);
        names
    }

    /// Where the instruction at `pc` was written, unless stripped.
    pub fn place(&self, pc: Pc) -> Option<Place<'_>> {
        let owner = self.owner(pc);
        let source = self.definition(owner).source.as_ref()?;
        let span = &source.spans[(pc - self.code_of(owner).start) as usize];
        Some(Place { source, span: span.start as usize..span.end as usize })
    }
}

/// A stretch of source text. It displays as `file:line:column`.
#[derive(Clone, Debug)]
pub struct Place<'p> {
    source: &'p Source,
    span: Range<usize>,
}

impl<'p> Place<'p> {
    pub fn file(&self) -> &'p str {
        &self.source.file
    }

    pub fn text(&self) -> &'p str {
        &self.source.text[self.span.clone()]
    }

    pub fn line(&self) -> usize {
        self.source.line as usize + self.before().matches('\n').count()
    }

    pub fn column(&self) -> usize {
        match self.before().rsplit_once('\n') {
            Some((_, line)) => 1 + line.chars().count(),
            None => self.source.column as usize + self.before().chars().count(),
        }
    }

    fn before(&self) -> &'p str {
        &self.source.text[..self.span.start]
    }
}

impl std::fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}
