//! Programs to bytes. The same program always gives the same bytes.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{
    CHECKSUM_AT, HEADER_BYTES, MAGIC, VERSION, checksum, flag, opcode, section, shape, shaped,
};
use crate::{Definition, Instr, Origin, Program, Shape, Signature, Source, Type, Word};

impl Program {
    /// The contents of this program's `.atrb` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut body = Writer::default();
        body.section(section::DEFINITIONS, |out| out.definitions(self));
        if let Some(exceptions) = self.exceptions() {
            body.section(section::ML, |out| out.ml(self, exceptions));
        }
        if self.definitions().any(|(_, definition)| definition.source.is_some()) {
            body.section(section::SOURCES, |out| {
                self.definitions()
                    .for_each(|(_, definition)| out.source(definition.source.as_ref()));
            });
        }
        if self.definitions().any(|(_, definition)| definition.signature.is_some()) {
            body.section(section::SHAPES, |out| {
                self.definitions().for_each(|(_, definition)| out.shapes(definition));
            });
        }
        let sources = self.definitions().filter_map(|(_, definition)| definition.source.as_ref());
        let supplied: Vec<_> = sources.map(|source| &source.supplied).collect();
        if supplied.iter().any(|names| !names.is_empty()) {
            body.section(section::SUPPLIED_NAMES, |out| {
                supplied.iter().for_each(|names| out.supplied_names(names));
            });
        }
        let length = body.0.len() as u32;
        let mut file =
            [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &[0; 4], &body.0].concat();
        let sum = checksum(&file);
        file[CHECKSUM_AT..HEADER_BYTES].copy_from_slice(&sum.to_le_bytes());
        file
    }
}

#[derive(Default)]
pub(super) struct Writer(Vec<u8>);

impl Writer {
    pub fn byte(&mut self, byte: u8) -> &mut Self {
        self.0.push(byte);
        self
    }

    /// Unsigned LEB128.
    pub fn number(&mut self, mut number: u32) -> &mut Self {
        while number >= 0x80 {
            self.byte(number as u8 | 0x80);
            number >>= 7;
        }
        self.byte(number as u8)
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.number(bytes.len() as u32).0.extend(bytes);
        self
    }

    fn section(&mut self, tag: u8, write: impl FnOnce(&mut Writer)) {
        let mut payload = Writer::default();
        write(&mut payload);
        self.byte(tag).bytes(&payload.0);
    }

    fn word(&mut self, word: &Word) -> &mut Self {
        let packed = (0..word.len()).step_by(8).map(|start| word.slice(start, 8) as u8);
        self.number(word.len() as u32).0.extend(packed);
        self
    }

    fn ty(&mut self, ty: &Type) -> &mut Self {
        self.number(ty.arity() as u32);
        ty.params.iter().fold(self, Self::ty).number(ty.result.0)
    }

    fn definitions(&mut self, program: &Program) {
        self.number(program.definitions().len() as u32);
        for (id, definition) in program.definitions() {
            let origin = match definition.origin {
                Origin::Own => 0,
                Origin::Imported => flag::IMPORTED,
                Origin::Library => flag::LIBRARY,
            };
            self.byte(origin | if definition.visible { flag::VISIBLE } else { 0 });
            self.bytes(definition.name.as_bytes()).ty(&definition.ty);
            self.number(program.code_of(id).len() as u32);
            program.code_of(id).map(|pc| program.instr(pc)).fold(&mut *self, Self::instruction);
        }
    }

    fn instruction(&mut self, instr: &Instr) -> &mut Self {
        match *instr {
            Instr::Const(ref word) if word.is_empty() => self.byte(opcode::EMPTY),
            Instr::Const(ref word) => self.byte(opcode::CONST).word(word),
            Instr::Var(index @ ..64) => self.byte(opcode::SHORT_VAR + index as u8),
            Instr::Var(index) => self.byte(opcode::VAR).number(index),
            Instr::Def(id) => self.byte(opcode::DEF).number(id),
            Instr::Fn { arity: 0 } => self.byte(opcode::FN),
            Instr::Fn { arity } => self.byte(opcode::FN_OF_FN).number(arity),
            Instr::App => self.byte(opcode::APP),
            Instr::Cons(bit) => self.byte(if bit { opcode::CONS_1 } else { opcode::CONS_0 }),
            Instr::Destr => self.byte(opcode::DESTR),
            Instr::Test(bit) => self.byte(if bit { opcode::TEST_1 } else { opcode::TEST_0 }),
            Instr::Down => self.byte(opcode::DOWN),
            Instr::If => self.byte(opcode::IF),
            Instr::Crec(ref recursion) => {
                self.byte(opcode::CREC).word(&recursion.clock).ty(&recursion.ty)
            }
            Instr::Letrec => self.byte(opcode::LETREC),
        }
    }

    fn source(&mut self, source: Option<&Source>) {
        self.byte(source.is_some().into());
        if let Some(Source { file, line, column, text, doc, spans, binders, .. }) = source {
            self.bytes(file.as_bytes()).number(*line).number(*column);
            self.bytes(text.as_bytes()).bytes(doc.as_bytes()).spans(spans).spans(binders);
        }
    }

    fn supplied_names(&mut self, names: &BTreeMap<u32, String>) {
        self.number(names.len() as u32);
        names.iter().fold(self, |out, (binder, name)| out.number(*binder).bytes(name.as_bytes()));
    }

    fn shapes(&mut self, definition: &Definition) {
        let kind = if definition.is_fun { shaped::FUN } else { shaped::VAL };
        match &definition.signature {
            Some(signature) => self.byte(kind).signature(signature),
            None => self.byte(shaped::NOT),
        };
    }

    /// The arrows are those of the definition's type, and are not written again.
    fn signature(&mut self, signature: &Signature) -> &mut Self {
        signature.params.iter().fold(self, Self::signature).shape(&signature.result)
    }

    fn shape(&mut self, shape: &Shape) -> &mut Self {
        match shape {
            Shape::Word => self.byte(shape::WORD),
            Shape::Num => self.byte(shape::NUM),
            Shape::Bool => self.byte(shape::BOOL),
            Shape::List(_) => self.byte(shape::LIST),
            Shape::Tuple(parts) => self.byte(shape::TUPLE).number(parts.len() as u32),
            Shape::Any(number) => self.byte(shape::ANY).number(*number),
        };
        shape.parts().iter().fold(self, Self::shape)
    }

    fn spans(&mut self, spans: &[Range<u32>]) -> &mut Self {
        self.number(spans.len() as u32);
        spans.iter().fold(self, |out, span| out.number(span.start).number(span.end - span.start))
    }
}
