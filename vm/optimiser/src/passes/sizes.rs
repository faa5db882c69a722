//! Which definitions are called, and which are inlined.

use atr_vm::{DefId, Instr, Program};

/// A definition that expands to more instructions than this is called, if it takes only words.
const MOST_INLINED: usize = 500;

/// For each definition up to the last one looked at, how many instructions it expands to.
#[derive(Default)]
pub(crate) struct Sizes(Vec<usize>);

impl Sizes {
    pub fn is_worth_a_call(&mut self, program: &Program, id: DefId, arguments: usize) -> bool {
        for next in self.0.len() as DefId..=id {
            let size_of = |pc| match program.instr(pc) {
                Instr::Def(used) => self.0[*used as usize].min(MOST_INLINED) + 1,
                _ => 1,
            };
            self.0.push(program.code_of(next).map(size_of).sum());
        }
        let ty = &program.definition(id).ty;
        self.0[id as usize] > MOST_INLINED && ty.level() < 2 && ty.arity() == arguments
    }
}
