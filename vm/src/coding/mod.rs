//! How Standard ML's values are coded as words. The machines know nothing of this: the lowering
//! writes code for it, and the shells read arguments and show results by it.

mod layout;
mod signature;

pub use layout::{CLOSE, END, Form, Layout, OPEN};
pub use signature::{Constructor, Datatype, MlType, Signature};
