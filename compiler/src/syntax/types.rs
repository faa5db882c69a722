//! Types as they are written.

use atr_vm::{Label, Type, limits};

use super::cursor::Cursor;
use super::token::{BOXES, DIAMONDS, EPSILONS, PRESENTATIONS, Token};
use super::unexpected::Wanted;
use super::{Annotation, Span};
use crate::check::well_formed;
use crate::diagnostic::{Checked, Code, Diagnostic, shortened};

impl Cursor<'_> {
    pub fn annotation(&mut self) -> Checked<Annotation> {
        let start = self.span;
        let mut params = Vec::new();
        let mut last = self.type_atom()?;
        while params.len() <= limits::ARITY && self.accept(Token::Arrow) {
            params.push(std::mem::replace(&mut last, self.type_atom()?));
        }
        params.extend(last.params);
        let span: Span = start.to(self.previous);
        Ok(Annotation { ty: well_formed(Type { params, result: last.result }, span)?, span })
    }

    /// `: type`, if it comes next.
    pub fn optional_annotation(&mut self) -> Checked<Option<Annotation>> {
        self.accept(Token::Colon).then(|| self.annotation()).transpose()
    }

    fn type_atom(&mut self) -> Checked<Type> {
        match self.token {
            Token::Open => {
                let opening = self.advance();
                let inside = self.nested(Self::annotation)?;
                self.expect_after(opening, Token::Close)?;
                Ok(inside.ty)
            }
            Token::WordType => {
                let label = label(&self.text()["N_".len()..]).ok_or_else(|| self.bad_label())?;
                self.advance();
                Ok(Type::word(label))
            }
            _ => Err(self.unexpected(Wanted::Type)),
        }
    }

    fn bad_label(&self) -> Diagnostic {
        // Bytes in a legacy encoding cut a label short.
        if self.source[self.span.end as usize..].starts_with(char::REPLACEMENT_CHARACTER) {
            return self.stray_character(self.span.end);
        }
        Diagnostic::new(Code::BadLabel, format!("there is no type `{}`", shortened(self.text())))
            .at(self.span, "")
            .note("a label is ε, or alternates □ and ◇ and ends in ◇")
            .help("in rising order: N_ε, N_◇, N_□◇, N_◇□◇; in ASCII, N_e, N_d, N_bd, N_dbd")
    }
}

fn label(text: &str) -> Option<Label> {
    if matches!(text, "e" | "eps") || text.strip_prefix(EPSILONS) == Some("") {
        return Some(Label::EMPTY);
    }
    let expected = [&DIAMONDS[..], &BOXES[..]].into_iter().cycle();
    let symbols = text.chars().rev().filter(|c| !PRESENTATIONS.contains(c));
    let alternates = symbols.clone().zip(expected).all(|(c, spellings)| spellings.contains(&c));
    Some(Label(symbols.count() as u32)).filter(|label| alternates && *label > Label::EMPTY)
}
