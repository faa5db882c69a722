//! [`Mention`]: the types of the names in a text.

use std::ops::Range;

use atr_vm::limits::guard_stack;

use crate::{Error, Language, Location, Program};

/// A name where it is bound or used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    /// From its first character to the one after its last.
    pub span: Range<Location>,
    /// Its ML type, or else a `fun`'s shapes, or else its type in the core.
    pub ty: String,
}

impl Program {
    /// The names in source text whose types are known, in order. The text may have errors.
    ///
    /// ```
    /// let found = atr::Program::mentions("fun next k = k + 1", atr::Language::Sml)?;
    /// assert_eq!((found[1].span.start.column, found[1].ty.as_str()), (10, "int"));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn mentions(source: &str, language: Language) -> Result<Vec<Mention>, Error> {
        let document = guard_stack(|| atr_host::index_text(source, language.internal()))?;
        let file = &document.file;
        // The places ascend, so one pass over the text finds them all.
        let (mut passed, mut line, mut column) = (0, 1, 1);
        let mut location = |offset: usize| {
            for character in file.text[passed..offset].chars() {
                (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            passed = offset;
            Location { file: file.path.clone(), line, column }
        };
        let of = |it: &atr_vm::Definition| {
            it.signature.as_ref().map_or_else(|| it.ty.to_string(), ToString::to_string)
        };
        let mentions = document.names().filter_map(|(span, meaning)| {
            let ty = document.description(&meaning, of)?;
            Some(Mention { span: location(span.start)..location(span.end), ty })
        });
        Ok(mentions.collect())
    }
}
