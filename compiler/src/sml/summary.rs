//! What is known of a compiled ML program beyond its bytecode, and what follows from it for
//! `check --strict` and for a run.

use std::collections::{BTreeSet, HashMap};

use atr_diagnostic::Code;
use atr_ml::fault::{Fault, Kind};
use atr_ml::lower::{Blueprints, Expansion};
use atr_ml::source::{Files, Span};
use atr_ml::{ir, typed};

use super::reports;
use crate::report::Report;

#[derive(Debug)]
pub struct MlProgram {
    pub ir: ir::Program,
    pub groups: ir::Groups,
    pub files: Files,
    pub(crate) blueprints: Blueprints,
    /// Those that are visible at the end of the file, in order.
    pub values: Vec<MlValue>,
    /// Those that stand in for a proof.
    claims: BTreeSet<Span>,
}

#[derive(Clone, Debug)]
pub struct MlValue {
    pub name: String,
    /// As ML prints it.
    pub ty: String,
    /// Of its name.
    pub span: Span,
    pub standing: Standing,
    is_function: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It takes or gives a function, so it is certified at each use.
    NoEntry,
    Refused,
    Certified {
        is_claimed: bool,
        /// The parameters in whose value, not length, it is polynomial, as a message names them.
        unary: Vec<String>,
    },
}

impl MlProgram {
    pub(super) fn new(
        typed: &typed::Program,
        ir: ir::Program,
        files: Files,
        expansion: &mut Expansion,
    ) -> Self {
        let entries = ir.entries.iter().zip(&expansion.entries);
        let entries: HashMap<&str, _> = entries.map(|it| (it.0.name.as_str(), it)).collect();
        let param = |var: &ir::Var| match &ir.variables[*var].name {
            Some(name) => format!("`{name}`"),
            None => "an argument".to_owned(),
        };
        let values = typed.exports.iter().map(|export| {
            let entry = entries.get(export.name.as_str());
            let standing = match entry {
                None => Standing::NoEntry,
                Some((_, None)) => Standing::Refused,
                Some((_, Some(certified))) => Standing::Certified {
                    is_claimed: !certified.claims.is_empty(),
                    unary: certified.tallied.iter().map(param).collect(),
                },
            };
            let is_function = entry.is_some_and(|it| !it.0.signature.params.is_empty());
            let (name, ty) = (export.name.clone(), export.shown_type.clone());
            MlValue { name, ty, span: export.span, standing, is_function }
        });
        let values = values.collect();
        let claims = expansion.entries.iter().flatten().flat_map(|it| &it.claims);
        let claims = claims.map(|&claim| ir.claims[claim].span).collect();
        let blueprints = std::mem::take(&mut expansion.blueprints);
        MlProgram { groups: ir::Groups::new(&ir), ir, files, blueprints, values, claims }
    }

    /// The name of the entry that runs unless another is asked for: `main`, else the last function,
    /// else the last value. One of the file's own comes before one that it uses.
    pub fn default_entry(&self) -> Option<&str> {
        let entries =
            self.values.iter().filter(|it| it.standing != Standing::NoEntry || it.name == "main");
        let is_own = |value: &MlValue| value.span.file == atr_ml::source::FileId::ROOT;
        entries
            .max_by_key(|it| (is_own(it), it.name == "main", it.is_function))
            .map(|it| it.name.as_str())
    }

    /// The value with this name, or else the default entry.
    pub fn value(&self, name: Option<&str>) -> Option<&MlValue> {
        let name = name.or(self.default_entry())?;
        self.values.iter().rfind(|value| value.name == name)
    }

    pub(super) fn unary_warning(&self) -> Option<Report> {
        let entry = self.value(None)?;
        let Standing::Certified { unary, .. } = &entry.standing else { return None };
        let (name, numbers) = (&entry.name, Some(unary).filter(|it| !it.is_empty())?.join(" and "));
        let fault = Fault::new(Kind::NotProved, format!("`{name}` is only pseudo-polynomial"))
            .at(entry.span, format!("it is polynomial in the value of {numbers}, not in the bits"))
            .note("a number of n bits can be 2ⁿ, so the entry is given that number in unary");
        Some(reports::of_fault(&self.files, Code::PseudoPolynomial, fault))
    }

    /// The errors of `check --strict`: each claim that is needed, and an entry that is unary.
    pub fn strict_errors(&self) -> Vec<Report> {
        let claim = |&span: &Span| {
            let fault = Fault::new(Kind::NotProved, "a claim stands in for a proof")
                .at(span, "it is checked in each run, but not proved");
            reports::of_fault(&self.files, Code::NotStrict, fault)
        };
        let unary = self.unary_warning().map(|mut report| {
            report.diagnostic.code = Code::NotStrict;
            report
        });
        self.claims.iter().map(claim).chain(unary).collect()
    }
}

impl std::fmt::Display for MlValue {
    /// Its line in the output of `atrc check`.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} : {}", self.name, self.ty)?;
        let Standing::Certified { is_claimed, unary } = &self.standing else { return Ok(()) };
        match (is_claimed, unary.is_empty()) {
            (false, true) => Ok(()),
            (true, true) => write!(f, "  (* claimed *)"),
            (false, false) => write!(f, "  (* pseudo-polynomial *)"),
            (true, false) => write!(f, "  (* claimed, pseudo-polynomial *)"),
        }
    }
}
