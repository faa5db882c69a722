//! A transition as a [`Transducer`](super::transducer::Transducer) keeps it: small, and quick to take.

use std::array;

use super::symbolic::{MOST_WEIGHT, Next, Transition};
use super::tapes::{MOST_GUARDS, MOST_OUTER};

/// The most transitions in a burst. Its sums over outer words and guards are kept four to a `u64`, and
/// this keeps each within its 16 bits.
pub(crate) const MOST_TRANSITIONS: u32 = (1 << 16) / (MOST_WEIGHT + 1);

/// Four numbers as one, 16 bits apart. Such sums add field by field, negative fields too.
fn pack(fields: [i64; 4]) -> u64 {
    fields.iter().rev().fold(0i64, |packed, &field| (packed << 16).wrapping_add(field)) as u64
}

/// For each guard, by how much its long word is the longer.
///
/// A margin starts a burst clamped to `±RANGE`, and moves by at most 64 in a transition. It is held as
/// `BIAS + margin`, and its least as `BIAS − least`: the top bit of their sum says if it holds.
#[derive(Clone, Copy)]
pub(crate) struct Margins(u64);

impl Margins {
    const RANGE: i64 = 8000;
    const BIAS: i64 = 0x4000;
    const ANY: i64 = -0x3000;
    const TOP_BITS: u64 = 0x8000_8000_8000_8000;

    #[inline(always)]
    pub fn new(margins: impl DoubleEndedIterator<Item = i64>) -> Margins {
        let clamped = margins.map(|margin| margin.clamp(-Self::RANGE, Self::RANGE));
        let packed = clamped.rev().fold(0i64, |packed, margin| (packed << 16) + margin);
        Margins(pack([Self::BIAS; MOST_GUARDS]).wrapping_add_signed(packed))
    }

    fn least(margins: [Option<i32>; MOST_GUARDS]) -> u64 {
        pack(margins.map(|margin| Self::BIAS - margin.map_or(Self::ANY, i64::from)))
    }

    /// The margins after a transition, if they allow it.
    #[inline(always)]
    pub fn after<const R: usize, const S: usize>(self, entry: &Entry<R, S>) -> Option<Margins> {
        let hold = (self.0 + entry.least_margins) & Self::TOP_BITS == Self::TOP_BITS;
        hold.then_some(Margins(self.0.wrapping_add(entry.margin_changes)))
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Read {
    pub per_bit: u16,
    pub dropped: u8,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rewrite {
    pub prefix: u32,
    pub per_bit: u16,
    pub if_empty: u16,
    pub dropped: u8,
    pub added: u8,
    /// Whether anything stays of the old word in the tape with the index `source`.
    pub keeps: bool,
    pub source: u8,
}

/// A [`Transition`] of a loop with `R` readers and `S` stacks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Entry<const R: usize, const S: usize> {
    least_margins: u64,
    margin_changes: u64,
    pub outer_per_bit: u64,
    pub outer_if_empty: u64,
    pub fixed: i32,
    pub rounds: u8,
    pub moves: bool,
    pub reads: [Read; R],
    pub rewrites: [Rewrite; S],
    pub next: Next,
    /// The place of the entry to try if a guard fails, or 0.
    pub shorter: u16,
}

impl<const R: usize, const S: usize> Entry<R, S> {
    /// No margins allow this one.
    pub fn impossible() -> Self {
        Entry {
            least_margins: 0,
            margin_changes: 0,
            outer_per_bit: 0,
            outer_if_empty: 0,
            fixed: 0,
            rounds: 0,
            moves: false,
            reads: [Read::default(); R],
            rewrites: [Rewrite::default(); S],
            next: Next::Instructions,
            shorter: 0,
        }
    }

    pub fn new(transition: &Transition, shorter: u16) -> Self {
        let of_outer = |weights: &[u32]| {
            pack(array::from_fn::<_, MOST_OUTER, _>(|i| weights[R + S + i].into()))
        };
        Entry {
            least_margins: Margins::least(transition.least_margin),
            margin_changes: pack(transition.margin_change.map(i64::from)),
            outer_per_bit: of_outer(&transition.per_bit),
            outer_if_empty: of_outer(&transition.if_empty),
            fixed: transition.fixed as i32,
            rounds: transition.rounds as u8,
            moves: transition.moves,
            reads: array::from_fn(|tape| Read {
                per_bit: transition.per_bit[tape] as u16,
                dropped: transition.words[tape].dropped as u8,
            }),
            rewrites: array::from_fn(|stack| {
                let word = transition.words[R + stack];
                Rewrite {
                    prefix: word.prefix,
                    per_bit: transition.per_bit[R + stack] as u16,
                    if_empty: transition.if_empty[R + stack] as u16,
                    dropped: word.dropped as u8,
                    added: word.added as u8,
                    keeps: !word.is_constant(),
                    source: transition.sources[R + stack],
                }
            }),
            next: transition.next,
            shorter,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(least: [Option<i32>; MOST_GUARDS], changes: [i64; MOST_GUARDS]) -> Entry<0, 0> {
        let least_margins = Margins::least(least);
        Entry { least_margins, margin_changes: pack(changes), ..Entry::impossible() }
    }

    #[test]
    fn each_guard_holds_exactly_from_its_least_margin_on() {
        let extremes = [-(1 << 28), 1 << 28];
        for (guard, least) in (0..MOST_GUARDS).flat_map(|g| [-64, -1, 0, 1, 65].map(|l| (g, l))) {
            let entry = entry(array::from_fn(|n| (n == guard).then_some(least)), [0; MOST_GUARDS]);
            for (margin, others) in (-70..70).chain(extremes).flat_map(|m| extremes.map(|o| (m, o)))
            {
                let margins = (0..MOST_GUARDS).map(|n| if n == guard { margin } else { others });
                assert_eq!(Margins::new(margins).after(&entry).is_some(), margin >= least.into());
            }
        }
    }

    #[test]
    fn margins_move_apart_from_each_other_for_a_whole_burst() {
        let (starts, changes) = ([-8000, 8000, 0, 3], [-64, 64, -1, 64]);
        let entry = entry([None; MOST_GUARDS], changes);
        let mut margins = Margins::new(starts.into_iter());
        for taken in 1..=i64::from(MOST_TRANSITIONS) {
            margins = margins.after(&entry).unwrap();
            let fields = [0, 1, 2, 3].map(|n| i64::from((margins.0 >> (16 * n)) as u16));
            assert_eq!(fields, array::from_fn(|n| Margins::BIAS + starts[n] + taken * changes[n]));
        }
    }

    #[test]
    fn no_margins_allow_the_impossible_entry() {
        for margin in [-(1 << 28), 0, 1 << 28] {
            let margins = Margins::new([margin; MOST_GUARDS].into_iter());
            assert!(margins.after(&Entry::<0, 0>::impossible()).is_none());
        }
    }
}
