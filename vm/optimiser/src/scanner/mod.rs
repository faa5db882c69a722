//! Running a loop that reads tokens and keeps a count, a machine word at a time.
//!
//! Take a loop that skips to the bracket which closes a tree. It reads a prefix code, and a word of
//! zeros counts the brackets that are open:
//!
//! ```text
//! token    counter                      cost
//! 1b, 00   stays                        a + 2·|rest| + |counter|
//! 010      grows                        b + 3·|rest| + |counter|
//! 011      shrinks, if it has a bit     c + 3·|rest| + 2·|counter|
//! ```
//!
//! Such steps compose, so a table has the step of each byte. Costs are summed as in Fletcher's
//! checksum: the sum of the running sums weighs each byte by its place. A round that finds the
//! counter too short, or ends the loop, is left to the ordinary instructions.

mod lexicon;
mod step;

use std::hint::select_unpredictable;
use std::rc::Rc;

use atr_vm::heap::{Bits, Heap, reversed};
use atr_vm::low_bits;

use crate::kernel::Work;
use crate::optimisation::Optimisation;
use crate::registers::Registers;
use crate::tables::Tables;
use crate::tree::{Loop, Reg, Summand, View};
use lexicon::{Lexicon, Output, Roles};
use step::{BETWEEN_TOKENS, Bytes, Sums, Table};

pub(crate) struct Scanner {
    roles: Roles,
    clock: Reg,
    bound: Option<View>,
    overhead: Vec<Summand>,
    table: Rc<Table>,
    by_bytes: fn(&Bytes, &mut Scan, &mut Heap),
}

/// A scan under way.
struct Scan {
    rest: Bits,
    counter: i64,
    source: i64,
    /// The output, if it is a copy. Else the zeros that it is still owed.
    copy: Option<Bits>,
    zeros: u32,
    cost: i64,
    rounds: u32,
}

impl Scanner {
    pub fn new(recursion: &Loop, tables: &mut Tables) -> Option<Scanner> {
        let Lexicon { roles, tokens, overhead } = Lexicon::of(recursion)?;
        let has_source = roles.source != Reg::EMPTY || tokens.iter().any(|it| !it.step.keeps);
        Some(Scanner {
            roles,
            clock: recursion.clock,
            bound: recursion.bound(),
            overhead,
            table: tables.share(Table::new(&tokens), size_of::<Bytes>()).ok()?,
            by_bytes: match (roles.counter, has_source) {
                (Reg::EMPTY, _) => by_bytes::<false, false>,
                (_, false) => by_bytes::<true, false>,
                (_, true) => by_bytes::<true, true>,
            },
        })
    }

    /// Takes all the rounds that it can, which is none unless the clock would last for all.
    pub fn run(&self, mut r: Registers<'_>, heap: &mut Heap) -> Work {
        let Roles { reader, counter, source, output } = self.roles;
        let (rest, count, source) = (r.get(reader), r.get(counter), r.get(source));
        let lasts = |bound| r.len(self.clock) + rest.len <= r.len_of(bound) + 1;
        if !(self.bound.is_none_or(lasts) && count.is_zeros() && source.is_zeros()) {
            return Work::default();
        }
        let mut scan = Scan {
            rest,
            counter: count.len.into(),
            source: source.len.into(),
            copy: if let Output::Copy(word) = output { Some(r.get(word)) } else { None },
            zeros: 0,
            cost: 0,
            rounds: 0,
        };
        (self.by_bytes)(self.table.bytes(), &mut scan, heap);
        self.by_tokens(&mut scan, heap);

        r.set(reader, scan.rest);
        r.set(counter, heap.prepend_zeros(scan.counter as u32, Bits::EMPTY));
        match output {
            Output::None => {}
            Output::Copy(word) => r.set(word, scan.copy.unwrap_or_default()),
            Output::Zeros(word) => r.set(word, heap.prepend_zeros(scan.zeros, r.get(word))),
        }
        r.set_len(self.clock, r.len(self.clock) + scan.rounds);
        let overhead = self.overhead.iter().map(|it| it.price().at(r.len_of(it.word()).into()));
        let cost = scan.cost as u64 + overhead.sum::<u64>() * u64::from(scan.rounds);
        Work { cost, rounds: scan.rounds }
    }

    /// For the few tokens that [`by_bytes`] leaves.
    #[inline(always)]
    fn by_tokens(&self, scan: &mut Scan, heap: &mut Heap) {
        let (ahead, tokens) = (heap.peek(scan.rest), &self.table.tokens);
        let (mut read, most) = (0, scan.rest.len.min(60));
        while let Some(step) = &tokens[(ahead >> read) as usize % tokens.len()]
            && read + step.length <= most
            && scan.counter >= step.least[0].into()
            && scan.source >= step.least[1].into()
        {
            read += step.length;
            scan.cost += i64::from(step.fixed)
                + i64::from(step.per_bit) * i64::from(scan.rest.len - read)
                + i64::from(step.weights[0]) * scan.counter
                + i64::from(step.weights[1]) * scan.source;
            scan.counter = if step.keeps { scan.counter } else { scan.source };
            scan.counter += i64::from(step.change);
            scan.zeros += step.added;
            scan.rounds += 1;
        }
        scan.advance(ahead, read, heap);
    }

    pub fn optimisation(&self) -> Optimisation {
        match self.roles {
            Roles { output: Output::Copy(_), .. } => Optimisation::ScanAndCopy,
            Roles { output: Output::Zeros(_), .. } => Optimisation::ScanAndTally,
            Roles { source: Reg::EMPTY, .. } => Optimisation::Scan,
            _ => Optimisation::ScanAndReset,
        }
    }
}

impl Scan {
    /// Moves past `count` bits of those that are `ahead`.
    #[inline(always)]
    fn advance(&mut self, ahead: u64, count: u32, heap: &mut Heap) {
        self.rest = heap.drop(count, self.rest);
        if let Some(copy) = &mut self.copy {
            *copy = heap.prepend(reversed(ahead & low_bits(count), count), count, *copy);
        }
    }
}

/// Takes whole bytes while their entries apply, and stops between two tokens.
fn by_bytes<const COUNTS: bool, const RESETS: bool>(
    bytes: &Bytes,
    scan: &mut Scan,
    heap: &mut Heap,
) {
    let (mut counter, source) = (scan.counter, scan.source);
    // Eight times the phase.
    let mut place = 8 * BETWEEN_TOKENS;
    loop {
        let (ahead, most) = (heap.peek(scan.rest), (scan.rest.len / 8).min(8));
        let (mut sums, mut earlier, mut for_counter, mut taken) = (0, 0i64, 0, 0);
        let mut take = |byte: u8| {
            let entry = &bytes.entries[(place & 56) * 32 + usize::from(byte)];
            let is_short =
                if COUNTS { counter < entry.least_counter.into() } else { entry.least_counter > 0 };
            if is_short || (RESETS && source < entry.least_source.into()) {
                return false;
            }
            place = (bytes.next[usize::from(byte)] >> (place % 64)) as usize;
            earlier = earlier.wrapping_add(sums);
            sums += entry.sums.0;
            if COUNTS {
                for_counter += i64::from(entry.counter_weight) * counter;
                counter = select_unpredictable(!RESETS || entry.keeps, counter, source);
                counter += i64::from(entry.change);
            }
            taken += 1;
            true
        };
        let all = ahead.to_le_bytes();
        // The usual case stands apart, so that it is unrolled.
        match most {
            8 => all.into_iter().all(take),
            _ => all[..most as usize].iter().all(|&byte| take(byte)),
        };
        scan.advance(ahead, 8 * taken, heap);
        let sums = Sums(sums);
        scan.cost += sums.fixed() + for_counter + sums.source_weight() * source;
        scan.cost += sums.per_bit() * i64::from(scan.rest.len) + 8 * Sums(earlier).per_bit();
        scan.zeros += sums.added();
        scan.rounds += sums.rounds();
        if taken < 8 {
            break;
        }
    }
    let phase = place % 64 / 8;
    let pending = phase.ilog2();
    scan.rest = heap.prepend((phase % (1 << pending)) as u64, pending, scan.rest);
    scan.copy = scan.copy.map(|copy| heap.drop(pending, copy));
    scan.counter = counter;
}
