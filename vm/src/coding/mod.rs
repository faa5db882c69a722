//! How Standard ML's values are coded as words. The machines know nothing of this: the lowering
//! writes code for it, and the shells read arguments and show results by it.

mod guard;
mod layout;
mod program;
mod signature;

pub use guard::{Assumption, Claim, Ground, Guard};
pub use layout::{CLOSE, END, Form, Layout, OPEN};
pub use program::{Entry, Exception, Exceptions, Footing, Location};
pub use signature::{Constructor, Datatype, MlType, Signature};
