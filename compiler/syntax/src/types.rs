//! Types and shapes as they are written.

use atr_core::{Annotation, HOLE, well_formed};
use atr_diagnostic::{Checked, Code, Diagnostic, Span, shortened};
use atr_vm::{Label, Shape, Signature, Type, limits};

use super::cursor::{Cursor, starts_shape};
use super::token::{BOXES, DIAMONDS, EPSILONS, PRESENTATIONS, Token};
use super::unexpected::Wanted;
use super::{Operator, Shaping};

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
        let is_next = self.token == Token::Colon && !self.at_shaping();
        (is_next && self.accept(Token::Colon)).then(|| self.annotation()).transpose()
    }

    /// `: shape`, if it comes next.
    pub fn optional_shaping(&mut self) -> Checked<Option<Shaping>> {
        (self.at_shaping() && self.accept(Token::Colon)).then(|| self.shaping()).transpose()
    }

    fn at_shaping(&self) -> bool {
        self.token == Token::Colon && starts_shape(self.ahead())
    }

    fn type_atom(&mut self) -> Checked<Type> {
        let label = match self.token {
            Token::Open => {
                let opening = self.advance();
                let inside = self.nested(Self::annotation)?;
                self.expect_after(opening, Token::Close)?;
                return Ok(inside.ty);
            }
            Token::Name if self.text() == "N" => HOLE,
            Token::WordType => label(&self.text()["N_".len()..]).ok_or_else(|| self.bad_label())?,
            _ => return Err(self.unexpected(Wanted::Type)),
        };
        self.advance();
        Ok(Type::word(label))
    }

    fn bad_label(&self) -> Diagnostic {
        // Bytes in a legacy encoding cut a label short.
        if self.source[self.span.end as usize..].starts_with(char::REPLACEMENT_CHARACTER) {
            return self.stray_character(self.span.end);
        }
        Diagnostic::new(Code::BadLabel, format!("there is no type `{}`", shortened(self.text())))
            .at(self.span, "")
            .note("a label is ε, or alternates □ and ◇ and ends in ◇")
            .help("in rising order: N_ε, N_◇, N_□◇, N_◇□◇; in ASCII, N_e, N_d, N_bd, N_dbd; or N, to have it found")
    }

    pub fn shaping(&mut self) -> Checked<Shaping> {
        let start = self.span;
        let signature = self.signature(&mut 0)?;
        Ok(Shaping { signature, span: start.to(self.previous) })
    }

    /// `parts` counts those of the whole shape.
    fn signature(&mut self, parts: &mut usize) -> Checked<Signature> {
        let start = self.span;
        let mut factors = vec![self.shape_factor(parts)?];
        while self.accept(Token::Infix(Operator::Times)) {
            factors.push(self.shape_factor(parts)?);
        }
        let first = match factors.len() {
            1 => factors.remove(0),
            _ => {
                let shapes = factors.into_iter().map(|factor| self.of_word(factor, start));
                Shape::Tuple(shapes.collect::<Checked<_>>()?).into()
            }
        };
        if !self.accept(Token::Arrow) {
            return Ok(first);
        }
        let mut rest = self.signature(parts)?;
        rest.params.insert(0, first);
        Ok(rest)
    }

    fn shape_factor(&mut self, parts: &mut usize) -> Checked<Signature> {
        let start = self.count_part(parts)?;
        let mut factor = match (self.token, self.text()) {
            (Token::Open, _) => {
                self.advance();
                let inside = self.nested(|cursor| cursor.signature(parts))?;
                self.expect_after(start, Token::Close)?;
                inside
            }
            (Token::Name | Token::ShapeVariable, text) if let Ok(shape) = text.parse::<Shape>() => {
                self.advance();
                shape.into()
            }
            _ => return Err(self.unexpected(Wanted::Shape)),
        };
        while self.text() == "list" {
            self.count_part(parts)?;
            factor = Shape::list(self.of_word(factor, start)?).into();
            self.advance();
        }
        Ok(factor)
    }

    fn count_part(&self, parts: &mut usize) -> Checked<Span> {
        *parts += 1;
        let over = || Diagnostic::over_limit(self.span, "the size of a shape", limits::SHAPE_SIZE);
        (*parts <= limits::SHAPE_SIZE).then_some(self.span).ok_or_else(over)
    }

    fn of_word(&self, part: Signature, start: Span) -> Checked<Shape> {
        part.params.is_empty().then_some(part.result).ok_or_else(|| {
            Diagnostic::new(Code::UnexpectedToken, "a list or a tuple cannot hold a function")
                .at(start.to(self.previous), "")
        })
    }
}

fn label(text: &str) -> Option<Label> {
    if matches!(text, "e" | "eps") || text.strip_prefix(EPSILONS) == Some("") {
        return Some(Label::EMPTY);
    }
    if !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit()) {
        // A rank that is too large stays so, and is no hole.
        return Some(Label(text.parse().unwrap_or(u32::MAX).min(limits::RANK + 1)));
    }
    let expected = [&DIAMONDS[..], &BOXES[..]].into_iter().cycle();
    let symbols = text.chars().rev().filter(|c| !PRESENTATIONS.contains(c));
    let alternates = symbols.clone().zip(expected).all(|(c, spellings)| spellings.contains(&c));
    Some(Label(symbols.count() as u32)).filter(|label| alternates && *label > Label::EMPTY)
}

pub fn parse_signature(text: &str) -> Option<Signature> {
    Cursor::new(text).shaping().ok().map(|shaping| shaping.signature)
}
