//! The top-level definitions of a compilation, and the program that they become.

use std::collections::{BTreeMap, HashMap};
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use atr_vm::{DefId, Definition, Instr, Program, Signature, Type, VerifyError};

use crate::term::GlobalId;

/// A definition, or an instance of one: the same code under other labels.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: Rc<str>,
    /// Absent if the declaration has an error and gives no type. Its users then go unchecked.
    pub ty: Option<Type>,
    pub signature: Option<Signature>,
    pub home: Home,
    pub labels: Labels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    Program(DefId),
    Library(DefId),
    /// No code was made, because of an error.
    Nowhere,
}

/// Where a definition's type comes from. Unless it is declared, each use may have its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Labels {
    Declared,
    /// From the annotations inside it.
    Checked,
    Inferred,
}

pub type Names = HashMap<Rc<str>, GlobalId>;

pub struct Globals<'l> {
    entries: Vec<Global>,
    pub program: Program,
    library: &'l Program,
    pub library_names: Names,
    /// The copy in `program` of each library definition that it uses.
    linked: BTreeMap<DefId, DefId>,
    /// For each definition of `program`.
    of_program: Vec<GlobalId>,
}

impl<'l> Globals<'l> {
    /// Also gives the names that are visible at the end of `program`. `is_open` tells which of its
    /// definitions declare no type, so that each use may have labels of its own.
    pub fn new(
        program: Program,
        library: &'l Program,
        is_open: fn(&Definition) -> bool,
    ) -> (Self, Names) {
        let mut entries = Vec::new();
        let mut enter =
            |program: &Program, home: fn(DefId) -> Home, is_open: fn(&Definition) -> bool| {
                let mut names = Names::new();
                for (id, definition) in program.definitions() {
                    let global = Global::stored(definition, home(id), is_open(definition));
                    names.extend(
                        definition.visible.then(|| (global.name.clone(), GlobalId(entries.len()))),
                    );
                    entries.push(global);
                }
                names
            };
        let (library_names, names) =
            (enter(library, Home::Library, |_| false), enter(&program, Home::Program, is_open));
        let of_program = (library.definitions().len()..entries.len()).map(GlobalId).collect();
        let linked = BTreeMap::new();
        (Globals { entries, program, library, library_names, linked, of_program }, names)
    }

    /// The type of a definition that has one. The users of any other go unchecked.
    pub fn ty(&self, id: GlobalId) -> &Type {
        self[id].ty.as_ref().expect("it has a type")
    }

    /// The program that holds the code at `home`, and its number there.
    pub fn code(&self, home: Home) -> Option<(&Program, DefId)> {
        match home {
            Home::Program(id) => Some((&self.program, id)),
            Home::Library(id) => Some((self.library, id)),
            Home::Nowhere => None,
        }
    }

    /// The definition that the code at `home` means by the number `used`.
    pub fn beside(&self, home: Home, used: DefId) -> GlobalId {
        match home {
            Home::Library(_) => GlobalId(used as usize),
            _ => self.of_program[used as usize],
        }
    }

    /// The definition of which `id` is an instance, or else itself.
    pub fn original(&self, id: GlobalId) -> GlobalId {
        let home = self[id].home;
        self.code(home).map_or(id, |(_, own)| self.beside(home, own))
    }

    /// Whether `id` has not been lost to [`Self::truncate`].
    pub(crate) fn is_live(&self, id: GlobalId) -> bool {
        !matches!(self[id].home, Home::Program(own) if self.of_program.get(own as usize) != Some(&id))
    }

    pub fn is_oracle(&self, id: GlobalId) -> bool {
        self.code(self[id].home).is_some_and(|(program, own)| program.is_oracle(own))
    }

    pub(crate) fn doc(&self, id: GlobalId) -> Option<&str> {
        let (program, own) = self.code(self[id].home)?;
        Some(program.definition(own).source.as_ref()?.doc.as_str()).filter(|doc| !doc.is_empty())
    }

    /// Keeps only the program's first `count` definitions. Nothing may use the others again.
    pub fn truncate(&mut self, count: usize) {
        self.program.truncate(count);
        self.of_program.truncate(count);
        self.linked.retain(|_, copy| (*copy as usize) < count);
    }

    pub fn add(&mut self, global: Global) -> GlobalId {
        self.entries.push(global);
        GlobalId(self.entries.len() - 1)
    }

    /// The program, in which only `names` are visible.
    pub fn into_program(mut self, names: &Names) -> Program {
        let count = self.program.definitions().len() as DefId;
        (0..count).for_each(|id| self.program.set_visible(id, false));
        for &global in names.values() {
            if let Home::Program(id) = self[global].home {
                self.program.set_visible(id, true);
            }
        }
        self.program
    }

    /// Gives `id` its code.
    pub(crate) fn define(
        &mut self,
        id: GlobalId,
        definition: Definition,
        code: Vec<Instr>,
    ) -> Result<(), VerifyError> {
        self[id].home = Home::Program(self.program.define(definition, code)?);
        self.of_program.push(id);
        Ok(())
    }

    /// The number in the program of a definition that has code.
    pub(crate) fn link(&mut self, id: GlobalId) -> Result<DefId, VerifyError> {
        let wanted = match self[id].home {
            Home::Program(own) => return Ok(own),
            Home::Library(wanted) => wanted,
            Home::Nowhere => unreachable!("no code is made from a definition with an error"),
        };
        if let Some(copy) = self.linked.get(&wanted) {
            return Ok(*copy);
        }
        let copy = self.program.link(self.library, wanted, &mut self.linked);
        let known = self.of_program.len() as DefId;
        let added = self.linked.iter().filter(|(_, copy)| **copy >= known);
        self.of_program.extend(added.map(|(original, _)| GlobalId(*original as usize)));
        copy
    }
}

impl Global {
    /// One that has no code yet.
    pub fn new(name: &str, ty: Option<Type>, labels: Labels) -> Global {
        Global { name: name.into(), ty, signature: None, home: Home::Nowhere, labels }
    }

    fn stored(definition: &Definition, home: Home, is_open: bool) -> Global {
        let Definition { name, ty, signature, .. } = definition;
        let labels = if is_open { Labels::Inferred } else { Labels::Declared };
        Global { signature: signature.clone(), home, ..Global::new(name, Some(ty.clone()), labels) }
    }
}

impl Index<GlobalId> for Globals<'_> {
    type Output = Global;

    fn index(&self, id: GlobalId) -> &Global {
        &self.entries[id.0]
    }
}

impl IndexMut<GlobalId> for Globals<'_> {
    fn index_mut(&mut self, id: GlobalId) -> &mut Global {
        &mut self.entries[id.0]
    }
}
