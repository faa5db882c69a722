//! Stored bytecode as text: one instruction a line, with operands indented under it.

use std::fmt;

use crate::{DefId, Instr, Origin, Pc, Program, abridged};

/// Deeper terms are indented no further, so that the text grows in proportion to the code.
pub const DEEPEST_INDENT: usize = 24;

impl Program {
    pub fn disassembly(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            self.definitions().try_for_each(|(id, _)| {
                f.write_str(if id == 0 { "" } else { "\n" })?;
                self.disassemble(id, f)
            })
        })
    }

    fn disassemble(&self, id: DefId, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let definition = self.definition(id);
        let keyword = if self.is_oracle(id) { "oracle" } else { "val" };
        let remark = match definition.origin {
            Origin::Library => "  (library)",
            _ if self.is_ml() && definition.ml.is_none() => "",
            _ if !definition.visible => "  (shadowed)",
            Origin::Imported => "  (imported)",
            Origin::Own => "",
        };
        writeln!(f, "#{id} {keyword} {} : {}{remark}", definition.name, definition.ty)?;
        definition.ml.iter().try_for_each(|entry| writeln!(f, "{:8}; {entry}", ""))?;
        definition.guard.iter().try_for_each(|guard| writeln!(f, "{:8}; {guard}", ""))?;
        let mut open_terms: Vec<Pc> = Vec::new();
        for pc in self.code_of(id) {
            while open_terms.pop_if(|end| *end <= pc).is_some() {}
            let indent = 2 * open_terms.len().min(DEEPEST_INDENT);
            writeln!(f, "{pc:>6}  {:indent$}{}", "", self.mnemonic(pc))?;
            open_terms.push(self.end(pc));
        }
        Ok(())
    }

    fn mnemonic(&self, pc: Pc) -> String {
        let instr = self.instr(pc);
        let operation = match instr {
            Instr::Const(word) => format!("const {}", abridged(word)),
            Instr::Var(index) => format!("var {index}"),
            Instr::Def(id) => format!("def #{id}"),
            Instr::Fn { arity: 0 } => "fn".to_owned(),
            Instr::Fn { arity } => format!("fn of function/{arity}"),
            Instr::App => "app".to_owned(),
            Instr::Cons(bit) => format!("c{}", u8::from(*bit)),
            Instr::Destr => "d".to_owned(),
            Instr::Test(bit) => format!("t{}", u8::from(*bit)),
            Instr::Down => "down".to_owned(),
            Instr::If => "if".to_owned(),
            Instr::Crec(recursion) => {
                format!("crec {} : {}", abridged(&recursion.clock), recursion.ty)
            }
            Instr::Letrec => "letrec".to_owned(),
        };
        let names: Vec<&str> = match instr {
            Instr::Var(_) => self.place(pc).map(|place| place.text()).into_iter().collect(),
            Instr::Def(id) => vec![&self.definition(*id).name],
            _ => {
                (0..instr.binder_count()).filter_map(|index| self.binder_name(pc, index)).collect()
            }
        };
        if names.is_empty() { operation } else { format!("{operation}  ; {}", names.join(" ")) }
    }
}
