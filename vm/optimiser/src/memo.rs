//! What a function gave for short words, and what that cost.
//!
//! A call's value and cost depend on its arguments alone: an oracle gives one question one answer.
//! One that has counted a cut-off or a drop is not remembered, so that the next counts it too.

use atr_vm::heap::Bits;
use atr_vm::runtime::Runtime;

use crate::registers::Registers;
use crate::tree::Reg;

/// An argument or a value has fewer bits than this, so that it fits a `u32` with a 1 after it.
const SHORT: u32 = 32;

const FEWEST_ENTRIES: usize = 1 << 8;
const MOST_ENTRIES: usize = 1 << 17;

/// A hit saves as much time as so many misses lose.
const GAIN: i32 = 16;
/// After so many more misses than the hits have paid for, it rests for [`REST`] calls.
const ALLOWANCE: i32 = 1 << 12;
const REST: u32 = 1 << 16;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// Not 0, once it is used.
    arguments: u64,
    value: u32,
    cost: u32,
}

/// A direct-mapped cache, which doubles as it fills.
pub(crate) struct Memo {
    params: [Reg; 2],
    result: Reg,
    entries: Vec<Entry>,
    /// Entries written since it last grew.
    written: usize,
    balance: i32,
    resting: u32,
    /// For the call under way: its arguments, and the run's cost and reports at its start.
    pending: Option<(u64, u64, u64)>,
    pub has_hit: bool,
}

impl Memo {
    /// `None` for a function of more than two words.
    pub fn new(params: &[Reg], result: Reg) -> Option<Memo> {
        let params = match *params {
            [only] => [only, Reg::EMPTY],
            [first, second] => [first, second],
            _ => return None,
        };
        let (entries, written, resting, pending, has_hit) = Default::default();
        Some(Memo {
            params,
            result,
            entries,
            written,
            balance: ALLOWANCE,
            resting,
            pending,
            has_hit,
        })
    }

    /// Puts the value of the call that is about to start in its place and gives its cost, if they
    /// are known. Else [`Memo::remember`] must follow the call.
    #[inline(never)]
    pub fn recall(&mut self, mut r: Registers<'_>, cost: u64, reports: u64) -> Option<u64> {
        self.pending = None;
        if self.resting > 0 {
            self.resting -= 1;
            return None;
        }
        let [first, second] = self.params.map(|param| packed(r.get(param)));
        let arguments = u64::from(first?) << 32 | u64::from(second?);
        if let Some(entry) = self.entries.get(self.place(arguments))
            && entry.arguments == arguments
        {
            let len = entry.value.ilog2();
            r.set(self.result, Bits::short((entry.value ^ 1 << len).into(), len));
            (self.balance, self.has_hit) = (ALLOWANCE.min(self.balance + GAIN), true);
            return Some(entry.cost.into());
        }
        self.balance -= 1;
        if self.balance < 0 {
            (self.balance, self.resting) = (ALLOWANCE, REST);
        }
        self.pending = Some((arguments, cost, reports));
        None
    }

    #[inline(never)]
    pub fn remember(&mut self, r: Registers<'_>, cost: u64, runtime: &mut Runtime<'_, '_>) {
        if let Some((arguments, cost_before, reports)) = self.pending
            && reports == runtime.reports
            && let (Some(value), Ok(cost)) =
                (packed(r.get(self.result)), (cost - cost_before).try_into())
        {
            self.written += 1;
            if 4 * self.written > self.entries.len() && self.entries.len() < MOST_ENTRIES {
                self.grow(runtime);
            }
            self.put(Entry { arguments, value, cost });
        }
    }

    #[cold]
    fn grow(&mut self, runtime: &mut Runtime<'_, '_>) {
        let (count, bytes) =
            (FEWEST_ENTRIES.max(2 * self.entries.len()), size_of_val(&*self.entries));
        self.written = 0;
        if crate::tables::try_resize(bytes, count * size_of::<Entry>(), runtime) {
            let old = std::mem::replace(&mut self.entries, vec![Entry::default(); count]);
            old.into_iter().filter(|entry| entry.arguments != 0).for_each(|entry| self.put(entry));
        }
    }

    fn put(&mut self, entry: Entry) {
        let place = self.place(entry.arguments);
        if let Some(old) = self.entries.get_mut(place) {
            *old = entry;
        }
    }

    /// Fibonacci hashing.
    #[inline(always)]
    fn place(&self, arguments: u64) -> usize {
        let hash = arguments.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        ((hash * self.entries.len() as u64) >> 32) as usize
    }
}

#[inline(always)]
fn packed(word: Bits) -> Option<u32> {
    (word.len < SHORT).then(|| word.head as u32 | 1 << word.len)
}
