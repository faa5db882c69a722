//! Which definitions are called, and which are inlined.

use atr_vm::{DefId, Instr, Program};

/// A definition that expands to more instructions than this is called, if it takes only words.
const MOST_INLINED: usize = 500;

/// One that expands to more than this calls all that has a loop, or it would be slow to lower.
const MOST_WITH_LOOPS: usize = 4000;

/// For each definition up to the last one looked at, what it expands to.
#[derive(Default)]
pub(crate) struct Sizes(Vec<Size>);

#[derive(Clone, Copy)]
pub(crate) struct Size {
    instructions: usize,
    /// How deep its loops nest.
    loops: usize,
}

impl Size {
    pub fn is_large(self) -> bool {
        self.instructions > MOST_INLINED
    }

    pub fn is_huge(self) -> bool {
        self.instructions > MOST_WITH_LOOPS
    }

    pub fn has_loop(self) -> bool {
        self.loops > 0
    }

    /// Whether it has a loop in a loop and no more, as multiplication and division do. Even on short
    /// words that takes far longer than to look the call up in a [memo](crate::memo).
    pub fn is_quadratic(self) -> bool {
        self.loops == 2
    }
}

impl Sizes {
    /// `None` unless the definition takes just so many words.
    pub fn of_call(&mut self, program: &Program, id: DefId, arguments: usize) -> Option<Size> {
        for next in self.0.len() as DefId..=id {
            let size = self.measure(program, next);
            self.0.push(size);
        }
        let ty = &program.definition(id).ty;
        let mut size = self.0[id as usize];
        // A call evaluates its arguments first, which must not put them ahead of anything.
        let is_fn = |pc| matches!(program.instr(pc), Instr::Fn { .. });
        size.loops *= usize::from(program.code_of(id).take(arguments).all(is_fn));
        (ty.level() < 2 && ty.arity() == arguments).then_some(size)
    }

    fn measure(&self, program: &Program, id: DefId) -> Size {
        let mut size = Size { instructions: 0, loops: 0 };
        // Where each recursion around this instruction ends.
        let mut ends = Vec::new();
        for pc in program.code_of(id) {
            while ends.pop_if(|end| *end <= pc).is_some() {}
            let inner = match program.instr(pc) {
                Instr::Def(used) => self.0[*used as usize],
                Instr::Crec(_) => {
                    ends.push(program.end(pc));
                    Size { instructions: 0, loops: 0 }
                }
                _ => Size { instructions: 0, loops: 0 },
            };
            size.instructions += inner.instructions.min(MOST_INLINED) + 1;
            size.loops = size.loops.max(ends.len() + inner.loops);
        }
        size
    }
}
