//! The optimiser: a hot recursion's value, cost, cut-offs and drops, without the CEK machine's steps.
//!
//! ```text
//! bytecode, closures ──passes──▶ tree ──emit──▶ ops ──machine──▶ value, cost
//! ```
//!
//! The machine runs a loop that is a finite automaton as one instruction, a [`kernel`], and any
//! other with the help of the [`accelerator`]. A [`memo`] keeps the results of calls on short words.
//!
//! This crate is internal: embed ATR through the `atr` crate, whose API is stable.

mod accelerator;
mod allowance;
mod capture;
mod emit;
mod kernel;
mod machine;
mod memo;
mod op;
mod optimisation;
mod passes;
mod progression;
mod registers;
mod run;
mod scanner;
mod tables;
mod tiering;
mod tree;
mod weights;

use std::collections::BTreeSet;

use atr_vm::closure::Round;
use atr_vm::heap::Bits;
use atr_vm::runtime::Runtime;
use atr_vm::{RunError, limits};

use capture::Capturer;
use op::{Code, Op};
use passes::{Job, Sizes};
use registers::Registers;
use tables::Tables;

pub(crate) use allowance::Allowance;
pub use allowance::Refusal;
pub(crate) use capture::Captures;
pub use optimisation::Optimisation;
pub use run::{Run, lowered};

/// What one run's lowerings share.
pub(crate) struct Optimiser {
    sizes: Sizes,
    tables: Tables,
}

/// A recursion's code, for the closures that it met when it was lowered and for any words.
pub(crate) struct Version {
    captures: Captures,
    code: Code,
    applied: BTreeSet<Optimisation>,
}

impl Optimiser {
    /// Its [`Tables`] may take `table_bytes`.
    pub fn new(table_bytes: usize) -> Self {
        Optimiser { sizes: Sizes::default(), tables: Tables::within(table_bytes) }
    }

    /// Lowers the recursion of this round, and says how many instructions that took.
    pub fn compile(
        &mut self,
        round: Round<'_>,
        runtime: &Runtime<'_, '_>,
        allowance: Allowance,
    ) -> (Result<Version, (Captures, Refusal)>, usize) {
        let (mut capturer, mut left) = (Capturer::new(round.env), allowance);
        let job = Job { runtime, capturer: &mut capturer, sizes: &mut self.sizes, left: &mut left };
        let lowered = on_stack(allowance, || {
            let unit = passes::lower(job, Some(round.crec))?;
            Ok((emit::emit(&unit, &mut self.tables)?, unit.ledger.applied))
        });
        let captures = capturer.finish();
        let attempt = match lowered {
            Ok((code, applied)) => Ok(Version { captures, code, applied }),
            Err(refusal) => Err((captures, refusal)),
        };
        (attempt, allowance.instructions - left.instructions)
    }
}

impl Version {
    /// The value of this round, or `None` if it has other closures than this version is for.
    pub fn run(
        &mut self,
        round: Round<'_>,
        runtime: &mut Runtime<'_, '_>,
    ) -> Result<Option<Bits>, RunError> {
        if !self.captures.bind(round, |_, _| ()) {
            return Ok(None);
        }
        Registers::with(self.code.registers, |mut r| {
            self.captures.bind(round, |register, word| r.set(register, word));
            machine::run(&mut self.code, r, runtime).map(Some)
        })
    }

    pub fn optimisations(&self) -> impl Iterator<Item = Optimisation> {
        let at_run_time = self.code.accelerators.iter().flat_map(|loop_| loop_.optimisations());
        let kernels = self.code.ops.iter().filter_map(|op| match op {
            Op::Kernel(kernel) => Some(kernel.optimisation()),
            _ => None,
        });
        let recalled = self.code.memos.iter().any(|memo| memo.has_hit);
        let recalled = recalled.then_some(Optimisation::RecalledCall);
        self.applied.iter().copied().chain(kernels).chain(at_run_time).chain(recalled)
    }
}

/// All of a call, lowered, as text.
pub(crate) fn listing(runtime: &Runtime<'_, '_>) -> Result<String, Refusal> {
    let (mut capturer, mut sizes, mut left) =
        (Capturer::closed(), Sizes::default(), Allowance::MOST);
    let job = Job { runtime, capturer: &mut capturer, sizes: &mut sizes, left: &mut left };
    on_stack(Allowance::MOST, || {
        let unit = passes::lower(job, None)?;
        emit::emit(&unit, &mut Tables::within(0)).map(|_| unit.listing(runtime.call))
    })
}

/// The passes recurse over terms, so they get a stack that suits the depth that they may reach.
fn on_stack<T>(
    allowance: Allowance,
    work: impl FnOnce() -> Result<T, Refusal>,
) -> Result<T, Refusal> {
    const BYTES_A_LEVEL: usize = 6 << 10;
    let bytes = allowance.depth * BYTES_A_LEVEL;
    limits::try_with_stack(bytes, bytes, work).unwrap_or(Err(Refusal::NoStack))
}
