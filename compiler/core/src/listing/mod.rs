//! `atrc expand`: a compiled file, printed in the core's grammar.
//!
//! Compiled code refers to definitions, and text to names. So the listing keeps track of what each
//! name would mean, and where a term needs a definition that no name reaches (another instance, or
//! one that is shadowed or private) it first prints a copy under a free name.

mod print;

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::rc::Rc;

use atr_vm::limits::with_stack;

use crate::Compiler;
use crate::globals::{Globals, Names};
use crate::infer::{self, Instances};
use crate::term::{GlobalId, Term};

/// What the compiler met, in order.
pub enum Item {
    Definition {
        id: GlobalId,
        is_own: bool,
    },
    /// One in the file itself, with the names that it brings.
    Import {
        path: String,
        names: Names,
    },
}

impl Compiler<'_> {
    /// The text of a file that has these items and, at its end, these names. It has yet to be laid out.
    /// If `standalone`, it holds all that it needs of its imports and of the library.
    pub fn listing(&mut self, items: Vec<Item>, names: &Names, standalone: bool) -> String {
        let Compiler { globals, instances, terms, .. } = self;
        let scope = if standalone { Names::new() } else { globals.library_names.clone() };
        let defined = items.iter().flat_map(|item| match item {
            Item::Definition { id, .. } => vec![globals[*id].name.clone()],
            Item::Import { names, .. } => names.keys().cloned().collect(),
        });
        let taken = defined.chain(scope.keys().cloned()).chain(["main".into()]).collect();
        let spellings = scope.iter().map(|(name, id)| (*id, name.clone())).collect();
        let entry = entry(globals, &items, names);
        let mut listing = Listing {
            globals,
            instances,
            terms: terms.as_ref(),
            scope,
            spellings,
            taken,
            last: None,
            text: String::new(),
        };
        // All that is printed is the text's own, so a `main` there would be its entry.
        let gives_way = |listing: &Listing<'_, '_>, id: GlobalId| {
            let is_main = |id: GlobalId| &*listing.globals[id].name == "main";
            standalone
                && is_main(id)
                && !listing.globals.is_oracle(id)
                && !entry.is_some_and(is_main)
        };
        for item in items {
            match item {
                Item::Definition { id, .. } if gives_way(&listing, id) => {
                    let name = listing.free_name(id);
                    listing.print(id, name);
                }
                Item::Definition { id, is_own } if is_own || standalone => listing.print_named(id),
                Item::Import { path, names } if !standalone => {
                    listing.text += &format!("import \"{path}\"\n");
                    names.into_iter().for_each(|(name, id)| listing.bind(name, id));
                }
                _ => {}
            }
        }
        // A second import of a file brings its names back.
        let is_lost = |(name, id): &(&Rc<str>, &GlobalId)| {
            listing.scope.get(*name) != Some(id) && !gives_way(&listing, **id)
        };
        let mut lost: Vec<_> = names.iter().filter(is_lost).map(|(_, id)| *id).collect();
        lost.sort();
        lost.into_iter().for_each(|id| listing.print_named(id));
        // An entry that is not `main` must be the last.
        if let Some(entry) = entry.filter(|&id| &*listing.globals[id].name != "main")
            && listing.last.is_some_and(|last| last != entry)
        {
            listing.print_named(entry);
        }
        listing.text
    }
}

/// The [default entry](atr_vm::Program::default_entry) of a file with these items and names.
fn entry(globals: &Globals<'_>, items: &[Item], names: &Names) -> Option<GlobalId> {
    let candidates = items.iter().filter_map(|item| match *item {
        Item::Definition { id, is_own } if !globals.is_oracle(id) => Some((id, is_own)),
        _ => None,
    });
    let visible = candidates.filter(|(id, _)| names.get(&globals[*id].name) == Some(id));
    visible.max_by_key(|&(id, is_own)| (is_own, &*globals[id].name == "main")).map(|(id, _)| id)
}

struct Listing<'g, 'l> {
    globals: &'g mut Globals<'l>,
    instances: &'g mut Instances,
    terms: Option<&'g HashMap<GlobalId, Term>>,
    /// What each name means at the end of `text`.
    scope: Names,
    /// The name that each definition was last given.
    spellings: HashMap<GlobalId, Rc<str>>,
    /// The names that no copy may have.
    taken: HashSet<Rc<str>>,
    /// The last that was printed, oracles aside.
    last: Option<GlobalId>,
    text: String,
}

impl Listing<'_, '_> {
    fn bind(&mut self, name: Rc<str>, id: GlobalId) {
        self.scope.insert(name.clone(), id);
        self.spellings.insert(id, name);
    }

    fn reaches(&self, id: GlobalId) -> bool {
        self.spellings.get(&id).is_some_and(|name| self.scope[name] == id)
    }

    fn free_name(&mut self, id: GlobalId) -> Rc<str> {
        let stem = self.globals[id].name.replace('.', "_");
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut names = [stem.clone()].into_iter().chain(numbered).map(Rc::<str>::from);
        names.find(|name| self.taken.insert(name.clone())).expect("there is no end to them")
    }

    fn print_named(&mut self, id: GlobalId) {
        self.print(id, self.globals[id].name.clone());
    }

    fn print(&mut self, id: GlobalId, name: Rc<str>) {
        let ty = self.globals.ty(id).clone();
        let declaration = if self.globals.is_oracle(id) {
            format!("oracle {name} : {ty}")
        } else {
            let kept = self.terms.and_then(|terms| terms.get(&id)).or(self.instances.term(id));
            let term = kept.cloned().unwrap_or_else(|| {
                let relabelled = infer::relabel(self.globals, self.instances, id, ty.clone());
                relabelled.expect("the library's types can be inferred").0
            });
            while let Some(missing) = term.globals().find(|used| !self.reaches(*used)) {
                // An oracle is bound by its name.
                let name = if self.globals.is_oracle(missing) {
                    self.globals[missing].name.clone()
                } else {
                    self.free_name(missing)
                };
                with_stack(|| self.print(missing, name));
            }
            self.last = Some(id);
            format!("val {name} : {ty} = {}", print::text(&term, &ty, &self.spellings))
        };
        let doc = self.globals.doc(id).filter(|_| name == self.globals[id].name);
        let doc = doc.map(|doc| format!("(* {doc} *)\n")).unwrap_or_default();
        write!(self.text, "\n{doc}{declaration}\n\n").expect("a string takes any text");
        self.bind(name, id);
    }
}
