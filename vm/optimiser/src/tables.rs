//! The tables that a run's kernels and scanners look their rounds up in.

use std::any::Any;
use std::rc::Rc;

use atr_vm::runtime::Runtime;

/// Equal loops share a table.
pub(crate) struct Tables {
    known: Vec<Rc<dyn Any>>,
    bytes_left: usize,
}

impl Tables {
    pub fn within(bytes: usize) -> Self {
        Tables { known: Vec::new(), bytes_left: bytes }
    }

    /// A table that is equal to this one, which takes `bytes` once it is filled. It comes back as
    /// an error if there is no room for it.
    pub fn share<T: Any + PartialEq>(&mut self, table: T, bytes: usize) -> Result<Rc<T>, T> {
        let mut of_its_kind = self.known.iter().filter_map(|known| known.clone().downcast().ok());
        if let Some(known) = of_its_kind.find(|known: &Rc<T>| **known == table) {
            return Ok(known);
        }
        let Some(left) = self.bytes_left.checked_sub(bytes) else { return Err(table) };
        let table = Rc::new(table);
        self.known.push(table.clone());
        self.bytes_left = left;
        Ok(table)
    }
}

/// For a table that grows as the run goes on. Says whether the run's memory has room for it.
pub(crate) fn try_resize(bytes: usize, new_bytes: usize, runtime: &mut Runtime<'_, '_>) -> bool {
    let all_tables = runtime.table_bytes - bytes + new_bytes;
    let has_room = all_tables <= (runtime.budget.memory / 8).min(128 << 20);
    if has_room {
        runtime.table_bytes = all_tables;
    }
    has_room
}
