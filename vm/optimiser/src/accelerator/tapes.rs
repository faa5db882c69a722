//! What a loop's transitions know of: its words, how much of each they see, and which lengths they compare.
//!
//! Only the parameters are known beforehand. The rest is added when symbolic execution wants it, so a path
//! that the run never takes costs nothing.

use crate::tree::{Loop, Reg};

pub(crate) const MOST_READERS: usize = 3;
pub(crate) const MOST_STACKS: usize = 4;
pub(crate) const MOST_OUTER: usize = 4;
pub(crate) const MOST_TAPES: usize = MOST_READERS + MOST_STACKS + MOST_OUTER;
pub(crate) const MOST_GUARDS: usize = 4;

const MOST_KEY_BITS: u32 = 16;

/// A word that a loop changes, tests or measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tape {
    pub register: Reg,
    /// A transition knows the word's length if it is less than this.
    pub width: u32,
    /// The places before that whose bits it also knows, the leftmost lowest.
    pub seen: u64,
}

/// A comparison of lengths, which a transition takes to come out one way: `short` fits in `long`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Guard {
    pub short: Reg,
    pub long: Reg,
}

/// What symbolic execution would need in order to go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Want {
    /// A tape with at least this lookahead.
    Tape(Tape),
    Guard(Guard),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tapes {
    /// The readers, the stacks, and then the outer words, which come from outside the loop.
    pub all: Vec<Tape>,
    /// How many parameters only lose bits.
    pub readers: usize,
    /// How many others there are: outputs, flags and counters.
    pub stacks: usize,
    pub guards: Vec<Guard>,
}

impl Tape {
    /// A tape that is only measured.
    pub fn measured(register: Reg) -> Tape {
        Tape { register, width: 0, seen: 0 }
    }

    /// This lookahead, and the same of what is left when `dropped` bits have gone.
    pub fn further(self, dropped: u32) -> Tape {
        let seen = self.seen | self.seen.unbounded_shl(dropped);
        Tape { width: self.width + dropped, seen, ..self }
    }

    /// What it takes of a key: its bits, and a 1 that marks their end.
    pub fn key_bits(self) -> u32 {
        self.width + u32::from(self.width > 0)
    }
}

impl Tapes {
    /// `None` if the loop never goes round, or has too many parameters.
    pub fn of(recursion: &Loop) -> Option<Tapes> {
        let shrinking = recursion.readers();
        let (mut readers, mut stacks) = (Vec::new(), Vec::new());
        for (index, &register) in recursion.params.iter().enumerate() {
            if shrinking.contains(&index) && readers.len() < MOST_READERS {
                readers.push(Tape { width: 1, ..Tape::measured(register) });
            } else {
                stacks.push(Tape::measured(register));
            }
        }
        (recursion.body.goes_round() && stacks.len() <= MOST_STACKS).then(|| Tapes {
            readers: readers.len(),
            stacks: stacks.len(),
            all: [readers, stacks].concat(),
            guards: Vec::new(),
        })
    }

    pub fn outer(&self) -> &[Tape] {
        &self.all[self.readers + self.stacks..]
    }

    pub fn key_bits(&self) -> u32 {
        self.all.iter().map(|tape| tape.key_bits()).sum()
    }

    pub fn bits_seen(&self) -> u32 {
        self.all.iter().map(|tape| tape.seen.count_ones()).sum()
    }

    pub fn position(&self, register: Reg) -> Option<usize> {
        self.all.iter().position(|tape| tape.register == register)
    }

    /// Whether this is more than a wish to see further.
    pub fn is_new(&self, want: Want) -> bool {
        let Want::Tape(wanted) = want else { return true };
        self.position(wanted.register).map(|index| self.all[index]).is_none_or(|tape| {
            (tape.width == 0 && wanted.width > 0) || (tape.seen == 0 && wanted.seen != 0)
        })
    }

    /// These tapes with what is wanted, if there is room for it.
    pub fn granting(&self, want: Want) -> Option<Tapes> {
        let mut tapes = self.clone();
        match want {
            Want::Guard(guard) if self.guards.contains(&guard) => {}
            Want::Guard(guard) => tapes.guards.push(guard),
            Want::Tape(wanted) => match self.position(wanted.register) {
                Some(index) => {
                    let tape = &mut tapes.all[index];
                    tape.width = tape.width.max(wanted.width);
                    tape.seen |= wanted.seen;
                }
                None => tapes.all.push(wanted),
            },
        }
        (tapes.outer().len() <= MOST_OUTER
            && tapes.guards.len() <= MOST_GUARDS
            && tapes.key_bits() <= MOST_KEY_BITS)
            .then_some(tapes)
    }
}
