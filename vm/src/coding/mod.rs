//! How Standard ML's values are coded as words. The lowering writes code for it, and the shells read
//! arguments and show results by it. The machines know only of [`Guard`]s.

mod bits;
mod codec;
mod guard;
mod interface;
mod layout;
mod lexer;
mod parse;
mod program;
mod show;
mod signature;
mod size;

pub use bits::IllFormed;
pub use codec::{CONS, Codec, NIL, Node, TypeId, Value, Variant};
pub use guard::{Assumption, Breach, Claim, Ground, Guard, Shortfall};
pub use interface::{Answer, Interface, Raised};
pub use layout::{CLOSE, END, Form, Layout, OPEN};
pub use lexer::{ParseError, ParseErrorKind};
pub use program::{Entry, Exception, Exceptions, Footing, Location};
pub use signature::{Constructor, Datatype, MlType, Signature};
pub use size::Lengths;
