//! Bytes to programs. Nothing in a file is trusted.

use std::ops::Range;
use std::sync::Arc;

use super::{
    CHECKSUM_AT, HEADER_BYTES, MAGIC, VERSION, checksum, flag, opcode, section, shape, shaped,
};
use crate::word::low_bits;
use crate::{
    Definition, Instr, Label, Origin, Program, Recursion, Shape, Signature, Source, Type,
    VerifyError, Word, limits,
};

/// Why bytes are not a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    #[error("this is not ATR bytecode: it does not start with the magic number")]
    NotBytecode,
    #[error("the bytecode is truncated: it has {found} bytes of at least {expected}")]
    Truncated { found: usize, expected: usize },
    #[error("the bytecode is damaged: {0} bytes follow its end")]
    Overlong(usize),
    #[error("the bytecode is damaged: its checksum does not match")]
    Checksum,
    #[error(
        "the bytecode has format version {0}, which is newer than this release's {VERSION}; upgrade atr or compile the source again"
    )]
    Newer(u16),
    #[error(
        "the bytecode needs section {0} of a newer format; upgrade atr or compile the source again"
    )]
    UnknownSection(u8),
    #[error("the bytecode is malformed at byte {0}: {1}")]
    Malformed(usize, &'static str),
    #[error("the bytecode is malformed in definition {0}: {1}")]
    Unverifiable(usize, VerifyError),
    #[error("{0} in the bytecode is over the limit of {1}")]
    OverLimit(&'static str, usize),
}

/// Whether a file is meant as bytecode, whole or not.
pub fn is_bytecode(file: &[u8]) -> bool {
    !file.is_empty() && file.iter().zip(&MAGIC).all(|(found, expected)| found == expected)
}

impl Program {
    /// Reads and verifies the contents of an `.atrb` file.
    pub fn from_bytes(file: &[u8]) -> Result<Program, LoadError> {
        check_header(file)?;
        let (mut definitions, mut ml, mut sources, mut shapes, mut names) =
            (None, None, None, None, None);
        let mut body = Reader { file, unread: HEADER_BYTES..file.len(), labels: 0 };
        while !body.unread.is_empty() {
            let (tag, payload) = (body.byte()?, body.block()?);
            let earlier = match tag {
                section::DEFINITIONS => definitions.replace(payload),
                section::ML => ml.replace(payload),
                section::SOURCES => sources.replace(payload),
                section::SHAPES => shapes.replace(payload),
                section::SUPPLIED_NAMES => names.replace(payload),
                _ if tag >= section::FIRST_OPTIONAL => None,
                _ => return Err(LoadError::UnknownSection(tag)),
            };
            body.ensure(earlier.is_none(), "a section is repeated")?;
        }
        let mut definitions = definitions.ok_or(body.malformed("the definitions are missing"))?;
        let mut program = Program::default();
        if let Some(ml) = &mut ml {
            let exceptions = ml.exceptions()?;
            program.set_ml(exceptions).map_err(|_| ml.malformed("an exception is ill-formed"))?;
        }
        for index in 0..definitions.count()? {
            let mut source = sources.as_mut().map(Reader::source).transpose()?.flatten();
            if let Some((source, names)) = source.as_mut().zip(names.as_mut()) {
                source.supplied.extend(names.sequence(|it| Ok((it.number()?, it.text()?)))?);
            }
            let mut definition = definitions.definition(source)?;
            shapes.iter_mut().try_for_each(|shapes| shapes.shapes(&mut definition))?;
            ml.iter_mut().try_for_each(|ml| ml.ml(&mut definition))?;
            let code = definitions.sequence(Reader::instruction)?;
            program.define(definition, code).map_err(|cause| match cause {
                VerifyError::OverLimit(what, limit) => LoadError::OverLimit(what, limit),
                _ => LoadError::Unverifiable(index, cause),
            })?;
        }
        for section in sources.iter().chain(&shapes).chain(&names).chain(&ml).chain([&definitions])
        {
            section.ensure(section.unread.is_empty(), "a section goes on after its last item")?;
        }
        Ok(program)
    }
}

fn check_header(file: &[u8]) -> Result<(), LoadError> {
    if !file.is_empty() && !is_bytecode(file) {
        return Err(LoadError::NotBytecode);
    }
    let truncated = |expected| LoadError::Truncated { found: file.len(), expected };
    let header: &[u8; HEADER_BYTES] = file.first_chunk().ok_or(truncated(HEADER_BYTES))?;
    let field = |at: usize| u32::from_le_bytes(std::array::from_fn(|index| header[at + index]));
    let expected = HEADER_BYTES.saturating_add(field(6) as usize);
    match u16::from_le_bytes([header[4], header[5]]) {
        version if version > VERSION => Err(LoadError::Newer(version)),
        _ if file.len() < expected => Err(truncated(expected)),
        _ if file.len() > expected => Err(LoadError::Overlong(file.len() - expected)),
        _ if field(CHECKSUM_AT) != checksum(file) => Err(LoadError::Checksum),
        0 => Err(LoadError::Malformed(4, "there is no version 0")),
        _ => Ok(()),
    }
}

pub(super) struct Reader<'f> {
    file: &'f [u8],
    unread: Range<usize>,
    /// Labels read so far. Each takes far more memory than file.
    labels: usize,
}

pub(super) type Read<T> = Result<T, LoadError>;

impl<'f> Reader<'f> {
    pub fn malformed(&self, what: &'static str) -> LoadError {
        LoadError::Malformed(self.unread.start, what)
    }

    fn ensure(&self, holds: bool, otherwise: &'static str) -> Read<()> {
        if holds { Ok(()) } else { Err(self.malformed(otherwise)) }
    }

    fn take(&mut self, count: usize) -> Read<Range<usize>> {
        self.ensure(count <= self.unread.len(), "an item runs past the end of its section")?;
        self.unread.start += count;
        Ok(self.unread.start - count..self.unread.start)
    }

    pub fn byte(&mut self) -> Read<u8> {
        Ok(self.file[self.take(1)?.start])
    }

    pub fn number(&mut self) -> Read<u32> {
        let mut number = 0u64;
        for shift in (0..35).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if let (..0x80, Ok(number)) = (byte, number.try_into()) {
                return Ok(number);
            }
        }
        Err(self.malformed("a number is too large"))
    }

    /// A number of items. Each takes memory, so a false one is caught here.
    fn count(&mut self) -> Read<usize> {
        let count = self.number()? as usize;
        self.ensure(count <= self.unread.len().min(limits::INSTRUCTIONS), "a count is too large")?;
        Ok(count)
    }

    pub fn sequence<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    /// A length, and that many bytes.
    fn block(&mut self) -> Read<Reader<'f>> {
        let length = self.number()? as usize;
        Ok(Reader { file: self.file, unread: self.take(length)?, labels: 0 })
    }

    pub fn text(&mut self) -> Read<String> {
        let bytes = &self.file[self.block()?.unread];
        str::from_utf8(bytes).map(str::to_owned).map_err(|_| self.malformed("text is not UTF-8"))
    }

    fn word(&mut self) -> Read<Word> {
        let len = self.number()? as usize;
        let mut word = Word::empty();
        for &byte in &self.file[self.take(len.div_ceil(8))?] {
            let count = (len - word.len()).min(8) as u32;
            self.ensure(u64::from(byte) <= low_bits(count), "a word has bits past its end")?;
            word.append(byte.into(), count);
        }
        Ok(word)
    }

    fn ty(&mut self, level: usize) -> Read<Type> {
        self.labels += 1;
        if self.labels > limits::LABELS {
            return Err(LoadError::OverLimit("the number of labels", limits::LABELS));
        }
        let arity = self.count()?;
        self.ensure(arity <= limits::ARITY, "a type has too many parameters")?;
        self.ensure(arity == 0 || level > 0, "a type's level is too high")?;
        let params = (0..arity).map(|_| self.ty(level - 1)).collect::<Read<_>>()?;
        Ok(Type { params, result: Label(self.number()?) })
    }

    fn definition(&mut self, source: Option<Source>) -> Read<Definition> {
        let flags = self.byte()?;
        let origin = match flags & !flag::VISIBLE {
            0 => Origin::Own,
            flag::IMPORTED => Origin::Imported,
            flag::LIBRARY => Origin::Library,
            _ => return Err(self.malformed("a definition has unknown flags")),
        };
        let (name, ty) = (self.text()?, self.ty(Type::MAX_LEVEL)?);
        let visible = flags & flag::VISIBLE != 0;
        Ok(Definition { origin, visible, source, ..Definition::new(name, ty) })
    }

    fn instruction(&mut self) -> Read<Instr> {
        Ok(match self.byte()? {
            opcode::EMPTY => Instr::Const(Arc::default()),
            opcode::CONST => Instr::Const(Arc::new(self.word()?)),
            opcode::VAR => Instr::Var(self.number()?),
            opcode::DEF => Instr::Def(self.number()?),
            opcode::FN => Instr::Fn { arity: 0 },
            opcode::FN_OF_FN => Instr::Fn { arity: self.number()? },
            opcode::APP => Instr::App,
            byte @ (opcode::CONS_0 | opcode::CONS_1) => Instr::Cons(byte == opcode::CONS_1),
            opcode::DESTR => Instr::Destr,
            byte @ (opcode::TEST_0 | opcode::TEST_1) => Instr::Test(byte == opcode::TEST_1),
            opcode::DOWN => Instr::Down,
            opcode::IF => Instr::If,
            opcode::CREC => {
                Instr::Crec(Arc::new(Recursion { clock: self.word()?, ty: self.ty(1)? }))
            }
            opcode::LETREC => Instr::Letrec,
            byte @ opcode::SHORT_VAR.. => Instr::Var((byte - opcode::SHORT_VAR).into()),
            _ => return Err(self.malformed("there is no such opcode")),
        })
    }

    fn source(&mut self) -> Read<Option<Source>> {
        match self.byte()? {
            0 => Ok(None),
            1 => Ok(Some(Source {
                file: self.text()?,
                line: self.number()?,
                column: self.number()?,
                text: self.text()?,
                doc: self.text()?,
                spans: self.sequence(Self::span)?,
                binders: self.sequence(Self::span)?,
                supplied: Default::default(),
            })),
            _ => Err(self.malformed("a source is neither present nor absent")),
        }
    }

    fn shapes(&mut self, definition: &mut Definition) -> Read<()> {
        let kind = self.byte()?;
        self.ensure(kind <= shaped::FUN, "a definition's shapes are of no known kind")?;
        definition.is_fun = kind == shaped::FUN;
        definition.signature =
            (kind != shaped::NOT).then(|| self.signature(&definition.ty)).transpose()?;
        Ok(())
    }

    fn signature(&mut self, ty: &Type) -> Read<Signature> {
        let params = ty.params.iter().map(|param| self.signature(param)).collect::<Read<_>>()?;
        Ok(Signature { params, result: self.shape(&mut 0)? })
    }

    /// `parts` counts those of the whole shape.
    fn shape(&mut self, parts: &mut usize) -> Read<Shape> {
        *parts += 1;
        if *parts > limits::SHAPE_SIZE {
            return Err(LoadError::OverLimit("the size of a shape", limits::SHAPE_SIZE));
        }
        Ok(match self.byte()? {
            shape::WORD => Shape::Word,
            shape::NUM => Shape::Num,
            shape::BOOL => Shape::Bool,
            shape::LIST => Shape::list(self.shape(parts)?),
            shape::TUPLE => {
                let shapes = self.sequence(|reader| reader.shape(parts))?;
                self.ensure(shapes.len() > 1, "a tuple has fewer than two parts")?;
                Shape::Tuple(shapes)
            }
            shape::ANY => Shape::Any(self.number()?),
            _ => return Err(self.malformed("there is no such shape")),
        })
    }

    fn span(&mut self) -> Read<Range<u32>> {
        let start = self.number()?;
        Ok(start..start.saturating_add(self.number()?))
    }
}
