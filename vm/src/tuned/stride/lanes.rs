//! What a loop's leaps know of: its words, how much of each they see, and which lengths they compare.
//!
//! Only the parameters are known beforehand. The rest is added when a rehearsal wants it, so a path
//! that the run never takes costs nothing.

use crate::tuned::tree::{Block, End, Loop, Reg, View};

pub(crate) const MOST_READERS: usize = 3;
pub(crate) const MOST_STACKS: usize = 4;
pub(crate) const MOST_FIXED: usize = 4;
pub(crate) const MOST_LANES: usize = MOST_READERS + MOST_STACKS + MOST_FIXED;
pub(crate) const MOST_GUARDS: usize = 4;

const MOST_KEY_BITS: u32 = 16;

/// A word that a loop changes, tests or measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lane {
    pub register: Reg,
    /// A leap knows the word's length if it is less than this.
    pub width: u32,
    /// The places before that whose bits it also knows, the leftmost lowest.
    pub seen: u64,
}

/// A comparison of lengths, which a leap takes to come out one way: `short` fits in `long`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Guard {
    pub short: Reg,
    pub long: Reg,
}

/// What a rehearsal would need in order to go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Want {
    /// A lane with at least this sight.
    Lane(Lane),
    Guard(Guard),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lanes {
    /// The readers, the stacks, and then the fixed words, which come from outside the loop.
    pub all: Vec<Lane>,
    /// How many parameters only lose bits.
    pub readers: usize,
    /// How many others there are: outputs, flags and counters.
    pub stacks: usize,
    /// Whether they are all outputs.
    pub stacks_only_grow: bool,
    pub guards: Vec<Guard>,
}

impl Lane {
    /// A lane that is only measured.
    pub fn blind(register: Reg) -> Lane {
        Lane { register, width: 0, seen: 0 }
    }

    /// This sight, and the same of what is left when `dropped` bits have gone.
    pub fn further(self, dropped: u32) -> Lane {
        let seen = self.seen | self.seen.unbounded_shl(dropped);
        Lane { width: self.width + dropped, seen, ..self }
    }

    /// What it takes of a key: its bits, and a 1 that marks their end.
    pub fn key_bits(self) -> u32 {
        self.width + u32::from(self.width > 0)
    }
}

impl Lanes {
    /// `None` if the loop never goes round, or has too many parameters.
    pub fn of(recursion: &Loop) -> Option<Lanes> {
        let mut rounds = Vec::new();
        next_rounds(&recursion.body, &mut rounds);
        let (mut readers, mut stacks) = (Vec::new(), Vec::new());
        let mut stacks_only_grow = true;
        for (index, &register) in recursion.params.iter().enumerate() {
            let always = |holds: fn(View) -> bool| {
                rounds.iter().all(|next| next[index].base == register && holds(next[index]))
            };
            if always(|word| word.added == 0) && readers.len() < MOST_READERS {
                readers.push(Lane { width: 1, ..Lane::blind(register) });
            } else {
                stacks.push(Lane::blind(register));
                stacks_only_grow &= always(|word| word.dropped == 0);
            }
        }
        (!rounds.is_empty() && stacks.len() <= MOST_STACKS).then(|| Lanes {
            readers: readers.len(),
            stacks: stacks.len(),
            stacks_only_grow,
            all: [readers, stacks].concat(),
            guards: Vec::new(),
        })
    }

    pub fn fixed(&self) -> &[Lane] {
        &self.all[self.readers + self.stacks..]
    }

    pub fn key_bits(&self) -> u32 {
        self.all.iter().map(|lane| lane.key_bits()).sum()
    }

    pub fn bits_seen(&self) -> u32 {
        self.all.iter().map(|lane| lane.seen.count_ones()).sum()
    }

    pub fn position(&self, register: Reg) -> Option<usize> {
        self.all.iter().position(|lane| lane.register == register)
    }

    /// Whether this is more than a wish to see further.
    pub fn is_new(&self, want: Want) -> bool {
        let Want::Lane(wanted) = want else { return true };
        self.position(wanted.register).map(|index| self.all[index]).is_none_or(|lane| {
            (lane.width == 0 && wanted.width > 0) || (lane.seen == 0 && wanted.seen != 0)
        })
    }

    /// These lanes with what is wanted, if there is room for it.
    pub fn granting(&self, want: Want) -> Option<Lanes> {
        let mut lanes = self.clone();
        match want {
            Want::Guard(guard) if self.guards.contains(&guard) => {}
            Want::Guard(guard) => lanes.guards.push(guard),
            Want::Lane(wanted) => match self.position(wanted.register) {
                Some(index) => {
                    let lane = &mut lanes.all[index];
                    lane.width = lane.width.max(wanted.width);
                    lane.seen |= wanted.seen;
                }
                None => lanes.all.push(wanted),
            },
        }
        (lanes.fixed().len() <= MOST_FIXED
            && lanes.guards.len() <= MOST_GUARDS
            && lanes.key_bits() <= MOST_KEY_BITS)
            .then_some(lanes)
    }
}

/// Collects the arguments of each `Again` in which this block can end.
fn next_rounds<'b>(block: &'b Block, found: &mut Vec<&'b [View]>) {
    match &block.end {
        End::Again(arguments) => found.push(arguments),
        end => end.arms().iter().for_each(|arm| next_rounds(arm, found)),
    }
}
