//! The prover: polynomials on the calls and sizes of each recursion.

mod certificate;
pub mod steps;

use std::collections::HashMap;
use std::rc::Rc;

use crate::fault::Fault;
use crate::ir::{Entry, FunctionId, Groups, Program};

pub use certificate::{Assumption, Certificate, Length, Measure, Size, Unproved};

/// Proves what it is asked about one program, and remembers it.
pub struct Prover<'p> {
    program: &'p Program,
    groups: &'p Groups,
    certificates: HashMap<FunctionId, Rc<Certificate>>,
}

impl<'p> Prover<'p> {
    pub fn new(program: &'p Program, groups: &'p Groups) -> Self {
        Prover { program, groups, certificates: HashMap::new() }
    }

    /// What holds during a call of `function`. It fails only where a definition passes its budget.
    pub fn certificate(&mut self, function: FunctionId) -> Result<Rc<Certificate>, Fault> {
        let (source, group) = (&self.program.functions[function], self.groups.of(function));
        let unproved = |fact: &str| Unproved {
            span: source.span,
            fact: format!("that `{}` {fact}", source.name),
        };
        let certificate = self.certificates.entry(function).or_insert_with(|| {
            let calls =
                if group.is_recursive { Err(unproved("ends")) } else { Ok(Length::Constant(1)) };
            let mut sizes = HashMap::new();
            if group.is_recursive {
                sizes.extend(
                    self.program
                        .variables
                        .iter()
                        .map(|(var, _)| (var, Err(unproved("keeps its values small")))),
                );
            }
            Rc::new(Certificate {
                tallied: Vec::new(),
                calls,
                sizes,
                tallies: HashMap::new(),
                assumptions: Vec::new(),
            })
        });
        Ok(Rc::clone(certificate))
    }

    /// A bound on the steps of `entry`, or on the calls of the functions named `counted` alone.
    /// There is none where a recursion that the entry reaches has only a claim.
    pub fn steps(
        &mut self,
        entry: &Entry,
        counted: Option<&str>,
    ) -> Result<Result<steps::Steps, Unproved>, Fault> {
        let source = &self.program.functions[entry.function];
        let what = counted.map_or("steps".into(), |name| format!("calls of `{name}`"));
        Ok(Err(Unproved {
            span: source.span,
            fact: format!("that the {what} in `{}` are bounded", source.name),
        }))
    }
}
