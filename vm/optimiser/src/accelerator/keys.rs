//! The first bits of a loop's words as one number, and what is kept under it.

use std::collections::HashMap;
use std::hash::Hash;

use atr_vm::heap::{Bits, Heap};
use atr_vm::low_bits;
use smallvec::SmallVec;

use super::symbolic::Window;
use super::tapes::{MOST_TAPES, Tape, Tapes};
use crate::tree::Reg;

pub(crate) type Key = u16;

/// Where a word's first bits stand in a key: at most `width` of them, and then a 1.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub register: Reg,
    pub width: u32,
    shift: u32,
    /// The bits that are seen.
    mask: u32,
}

impl Field {
    /// In the order of [`Tapes::all`].
    pub fn all(tapes: &Tapes) -> SmallVec<[Field; MOST_TAPES]> {
        let mut key_bits = 0;
        let field = |tape: &Tape| {
            let (Tape { register, width, seen }, shift) = (*tape, key_bits);
            key_bits += tape.key_bits();
            Field { register, width, shift, mask: seen as u32 }
        };
        tapes.all.iter().map(field).collect()
    }

    /// For a field that is not measured.
    #[inline(always)]
    pub fn of(&self, first_bits: u64, len: u32) -> u32 {
        (first_bits as u32 & self.mask | 1 << len.min(self.width)) << self.shift
    }

    #[inline(always)]
    pub fn of_word(&self, word: Bits, heap: &Heap) -> u32 {
        if self.width == 0 { 0 } else { self.of(heap.peek(word), word.len) }
    }

    pub fn window(&self, key: Key) -> Window {
        let field = (u64::from(key) >> self.shift) & low_bits(self.width + 1);
        let len = if self.width == 0 { 0 } else { field.ilog2() };
        Window { bits: field & low_bits(len), len }
    }
}

/// As many as a place can name.
pub(crate) const MOST_ENTRIES: usize = 1 << 16;

/// An entry for each key. Most keys share theirs with others, which keeps a table in the cache.
pub(crate) struct Entries<E> {
    /// For each key, an index into `entries`. It is 0 for a key that has not been seen.
    places: Vec<u16>,
    entries: Vec<E>,
    known: HashMap<E, u16>,
}

impl<E: Copy + Eq + Hash> Entries<E> {
    pub fn new(tapes: &Tapes, unseen: E) -> Self {
        let places = vec![0; 1 << tapes.key_bits()];
        Entries { places, entries: vec![unseen], known: HashMap::new() }
    }

    #[inline(always)]
    pub fn get(&self, key: u32) -> &E {
        &self.entries[usize::from(self.places[key as usize])]
    }

    pub fn has_seen(&self, key: u32) -> bool {
        self.places[key as usize] != 0
    }

    #[inline(always)]
    pub fn at(&self, place: u16) -> &E {
        &self.entries[usize::from(place)]
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Gives the entry's place, which is not 0.
    pub fn add(&mut self, entry: E) -> u16 {
        *self.known.entry(entry).or_insert_with(|| {
            self.entries.push(entry);
            (self.entries.len() - 1) as u16
        })
    }

    pub fn assign(&mut self, key: Key, place: u16) {
        self.places[usize::from(key)] = place;
    }
}
