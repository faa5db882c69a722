//! The names of a translation's variables and constants.

use std::collections::BTreeMap;

use atr_vm::Word;

use super::direct::{Expr, Name};

#[derive(Default)]
pub struct Names {
    uses_of_stems: BTreeMap<String, usize>,
    pub constants: Vec<(Name, Word)>,
}

impl Names {
    /// The number keeps it apart from the keywords and the runtime of either language.
    pub fn fresh(&mut self, stem: Option<&str>) -> Name {
        let stem = stem.unwrap_or("w").replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let stem = stem.to_ascii_lowercase();
        let uses = self.uses_of_stems.entry(stem.clone()).or_default();
        *uses += 1;
        format!("{stem}_{uses}").into()
    }

    /// Equal constants share a name, and are built once.
    pub fn constant(&mut self, word: &Word) -> Expr {
        if word.is_empty() {
            return Expr::Empty;
        }
        let known = self.constants.iter().find(|(_, other)| other == word);
        let name = known.map(|(name, _)| name.clone()).unwrap_or_else(|| {
            let name = self.fresh(Some("constant"));
            self.constants.push((name.clone(), word.clone()));
            name
        });
        Expr::Constant(name, word.len())
    }
}
