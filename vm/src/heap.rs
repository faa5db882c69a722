//! Words inside a machine: packed, immutable, and sharing their tails.
//!
//! A word is cut into 64-bit chunks from the right. The leftmost chunk, which may be partial, is in
//! the [`Bits`] value itself; the full ones behind it are a linked list in the [`Heap`]. So `c0`,
//! `d`, the tests and the length are O(1), and a word of up to 64 bits needs no heap at all.
//!
//! Node 0 holds zeros and leads to itself. So the zeros at a word's end need no nodes, and a clock
//! or a ruler that is all zeros is just its length.

use std::hint::select_unpredictable;

use crate::word::low_bits;
use crate::{RunError, Word, limits};

/// A word. It is valid in one heap, until that is collected without it among the roots.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bits {
    /// The first 1 to 64 bits, the leftmost lowest. Unused bits are zero.
    pub head: u64,
    pub len: u32,
    /// The node that holds the next 64 bits; node 0 if there are none, or all the rest are 0.
    tail: u32,
}

impl Bits {
    pub const EMPTY: Bits = Bits::short(0, 0);

    /// A word of at most 64 bits, or one of any length that is all zeros.
    #[inline]
    pub const fn short(head: u64, len: u32) -> Bits {
        Bits { head, len, tail: 0 }
    }

    #[inline(always)]
    pub fn starts_with(self, bit: bool) -> bool {
        if bit { self.head & 1 == 1 } else { (self.head & 1 == 0) & (self.len != 0) }
    }

    #[inline(always)]
    pub fn is_zeros(self) -> bool {
        self.head == 0 && self.tail == 0
    }

    /// `t0` or `t1`.
    #[inline(always)]
    pub fn test(self, bit: bool) -> Bits {
        Bits::short(0, self.starts_with(bit).into())
    }

    #[inline(always)]
    pub fn down(self, bound: Bits) -> Bits {
        self.or_empty(self.len <= bound.len)
    }

    /// This word if `keep`, else ε, without a branch.
    #[inline(always)]
    pub fn or_empty(self, keep: bool) -> Bits {
        let mask = u64::from(keep).wrapping_neg();
        Bits { head: self.head & mask, len: self.len & mask as u32, tail: self.tail & mask as u32 }
    }

    #[inline(always)]
    pub fn halves(self) -> [u64; 2] {
        [self.head, u64::from(self.tail) << 32 | u64::from(self.len)]
    }

    #[inline(always)]
    pub fn from_halves([head, rest]: [u64; 2]) -> Bits {
        Bits { head, len: rest as u32, tail: (rest >> 32) as u32 }
    }

    /// How many bits `head` holds, for a word that is not empty.
    #[inline(always)]
    fn head_len(self) -> u32 {
        self.len.wrapping_sub(1) % 64 + 1
    }

    /// How many chunks follow `head`, for a word that is not empty.
    #[inline(always)]
    fn full_chunks(self) -> u32 {
        (self.len - 1) / 64
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    bits: u64,
    next: u32,
    /// During a collection, where this node has been copied to.
    moved_to: u32,
}

pub struct Heap {
    nodes: Vec<Node>,
    /// Where a collection copies to, kept for its capacity.
    spare: Vec<Node>,
    /// How many nodes a collection leaves where they are. None of them points to the rest.
    old: u32,
    collect_at: usize,
    overlong: bool,
    /// A word that is being written from the left: its pieces so far, as bits and their number.
    draft: Vec<(u64, u32)>,
}

/// Few enough nodes to stay in the cache, and enough that collections are rare.
const NURSERY: usize = 1 << 14;

/// The first collection comes early, as it is what holds the heap to the memory limit.
const FIRST_COLLECTION: usize = 1 << 8;

impl Heap {
    pub(crate) fn new() -> Self {
        Heap {
            nodes: vec![Node::default()],
            spare: Vec::new(),
            old: 1,
            collect_at: FIRST_COLLECTION,
            overlong: false,
            draft: Vec::new(),
        }
    }

    /// Adds up to 64 bits on the left of `word`, the lowest leftmost. `bits` has no others set.
    #[inline(always)]
    pub fn prepend(&mut self, bits: u64, count: u32, word: Bits) -> Bits {
        let room = if word.len == 0 { 64 } else { word.len.wrapping_neg() % 64 };
        let len = word.len + count;
        if count <= room {
            return Bits { head: word.head.wrapping_shl(count) | bits, len, tail: word.tail };
        }
        self.overlong |= len as usize > limits::WORD_BITS;
        let left_over = count - room;
        let full = word.head << room | bits.unbounded_shr(left_over);
        if full == 0 && word.tail == 0 {
            return Bits::short(bits, len);
        }
        self.nodes.push(Node { bits: full, next: word.tail, moved_to: 0 });
        Bits { head: bits & low_bits(left_over), len, tail: self.nodes.len() as u32 - 1 }
    }

    /// Adds any number of zeros on the left of `word`.
    #[inline]
    pub fn prepend_zeros(&mut self, mut count: u32, mut word: Bits) -> Bits {
        while count > 0 && !word.is_zeros() {
            word = self.prepend(0, count.min(64), word);
            count = count.saturating_sub(64);
        }
        word.len += count;
        self.overlong |= word.len as usize > limits::WORD_BITS;
        word
    }

    /// `d`, any number of times.
    pub fn skip(&self, mut count: u32, mut word: Bits) -> Bits {
        while count > 0 && !word.is_zeros() {
            word = self.drop(count.min(64), word);
            count = count.saturating_sub(64);
        }
        Bits { len: word.len.saturating_sub(count), ..word }
    }

    /// Whether no 1 is among the first `count` bits.
    pub fn starts_with_zeros(&self, mut word: Bits, mut count: u32) -> bool {
        while count > 0 && !word.is_zeros() {
            if self.peek(word) & low_bits(count.min(64)) != 0 {
                return false;
            }
            (word, count) = (self.drop(64, word), count.saturating_sub(64));
        }
        true
    }

    /// `d`, up to 64 times.
    #[inline(always)]
    pub fn drop(&self, count: u32, word: Bits) -> Bits {
        let len = word.len.saturating_sub(count);
        if count < word.head_len() {
            return Bits { head: word.head >> count, len, tail: word.tail };
        }
        let node = self.nodes[word.tail as usize];
        Bits { head: node.bits >> (count - word.head_len()), len, tail: node.next }
    }

    /// The same without a branch, for a `count` that may as well reach the next chunk as not.
    #[inline(always)]
    pub fn drop_many(&self, count: u32, word: Bits) -> Bits {
        let (node, stays) = (self.nodes[word.tail as usize], count < word.head_len());
        let from_node = node.bits.wrapping_shr(count.wrapping_sub(word.head_len()));
        Bits {
            head: select_unpredictable(stays, word.head.wrapping_shr(count), from_node),
            len: word.len.saturating_sub(count),
            tail: select_unpredictable(stays, word.tail, node.next),
        }
    }

    /// The first 64 bits, the leftmost lowest, with zeros past the word's end.
    #[inline(always)]
    pub fn peek(&self, word: Bits) -> u64 {
        word.head | self.nodes[word.tail as usize].bits << 1 << (word.head_len() - 1)
    }

    /// The bits of `front` from last to first, and then `word`.
    #[inline(always)]
    pub fn prepend_reversed(&mut self, front: Bits, mut word: Bits) -> Bits {
        if front.is_zeros() {
            return self.prepend_zeros(front.len, word);
        }
        let count = front.head_len();
        word = self.prepend(reversed(front.head, count), count, word);
        let mut next = front.tail;
        for _ in 0..front.full_chunks() {
            let node = self.nodes[next as usize];
            (word, next) = (self.prepend(node.bits.reverse_bits(), 64, word), node.next);
        }
        word
    }

    /// The bits of `front`, and then `word`.
    #[inline]
    pub fn join(&mut self, front: Bits, word: Bits) -> Bits {
        if front.is_zeros() {
            return self.prepend_zeros(front.len, word);
        }
        self.add_to_draft(front.head, front.head_len());
        let mut next = front.tail;
        for _ in 0..front.full_chunks() {
            let node = self.nodes[next as usize];
            self.add_to_draft(node.bits, 64);
            next = node.next;
        }
        self.prepend_draft(word)
    }

    /// Adds up to 64 bits on the right of the draft.
    #[inline(always)]
    pub fn add_to_draft(&mut self, bits: u64, count: u32) {
        if count > 0 {
            self.draft.push((bits, count));
        }
    }

    #[inline(always)]
    pub fn discard_draft(&mut self) {
        self.draft.clear();
    }

    /// Takes the draft, and puts it in front of `word`.
    #[inline(never)]
    pub fn prepend_draft(&mut self, mut word: Bits) -> Bits {
        while let Some((bits, count)) = self.draft.pop() {
            word = self.prepend(bits, count, word);
        }
        word
    }

    /// The same from last to first.
    #[inline(never)]
    pub fn prepend_draft_reversed(&mut self, mut word: Bits) -> Bits {
        for index in 0..self.draft.len() {
            let (bits, count) = self.draft[index];
            word = self.prepend(reversed(bits, count), count, word);
        }
        self.discard_draft();
        word
    }

    pub fn load(&mut self, word: &Word) -> Result<Bits, RunError> {
        if word.len() > limits::WORD_BITS {
            return Err(RunError::WordTooLong);
        }
        let mut bits = Bits::EMPTY;
        for start in (0..word.len()).step_by(64).rev() {
            let count = (word.len() - start).min(64) as u32;
            bits = self.prepend(word.slice(start, count), count, bits);
        }
        Ok(bits)
    }

    /// The first `most` bits of a word, or all if it is shorter.
    pub fn read_prefix(&self, mut bits: Bits, most: usize) -> Word {
        let mut word = Word::empty();
        while bits.len > 0 && word.len() < most {
            let count = (most - word.len()).min(bits.head_len() as usize) as u32;
            word.append(bits.head & low_bits(count), count);
            bits = self.drop(count, bits);
        }
        word
    }

    pub fn read(&self, bits: Bits) -> Word {
        self.read_prefix(bits, usize::MAX)
    }

    /// Whether a word has ever grown past the limit.
    #[inline]
    pub fn has_overlong_word(&self) -> bool {
        self.overlong
    }

    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.nodes.len() > self.collect_at
    }

    /// Makes every word so far outlast collections, unmoved, until [`Heap::unpin`]. So the optimiser
    /// can collect its own garbage without knowing what the CEK machine holds.
    #[inline]
    pub fn pin(&mut self) -> Pinned {
        (self.old, self.overlong) = (self.nodes.len() as u32, false);
        Pinned { collect_at: self.collect_at }
    }

    #[inline]
    pub fn unpin(&mut self, pinned: Pinned) {
        (self.old, self.collect_at) = (1, pinned.collect_at);
    }

    /// Starts a collection. The caller passes it every word that is still in use.
    pub fn collect(&mut self) -> Collection<'_> {
        Collection { heap: self, roots: 0 }
    }
}

/// `count` bits from last to first. `bits` has no others set.
#[inline(always)]
pub fn reversed(bits: u64, count: u32) -> u64 {
    bits.reverse_bits().wrapping_shr(count.wrapping_neg())
}

/// When the next collection of the whole heap is due.
#[must_use]
pub struct Pinned {
    collect_at: usize,
}

/// A copying collection under way.
pub struct Collection<'h> {
    heap: &'h mut Heap,
    roots: usize,
}

impl Collection<'_> {
    /// Notes work spent on finding words, which makes the next collection come later.
    #[inline]
    pub fn count_root(&mut self) {
        self.roots += 1;
    }

    /// Copies a word's nodes, as far as the first that has been copied for another word.
    #[inline]
    pub fn keep(&mut self, word: Bits) -> Bits {
        self.count_root();
        let Heap { nodes, spare: copies, old, .. } = self.heap;
        // The new place of a node, unless it has yet to be copied.
        let moved = |nodes: &[Node], at: u32| match nodes[at as usize].moved_to {
            _ if at < *old => Some(at),
            0 => None,
            place => Some(place),
        };
        let first = moved(nodes, word.tail).unwrap_or(*old + copies.len() as u32);
        let mut at = word.tail;
        while moved(nodes, at).is_none() {
            let (Node { bits, next, .. }, place) = (nodes[at as usize], *old + copies.len() as u32);
            copies.push(Node { bits, next: moved(nodes, next).unwrap_or(place + 1), moved_to: 0 });
            (nodes[at as usize].moved_to, at) = (place, next);
        }
        Bits { tail: first, ..word }
    }

    /// Ends the collection, and says whether the heap and a copy of it fit in `room` bytes, with
    /// space to work in. The next comes after allocation in proportion to the work of this one.
    pub fn fits(self, room: usize) -> bool {
        let Heap { nodes, spare: copies, old, collect_at, .. } = self.heap;
        let work = copies.len() + self.roots;
        nodes.truncate(*old as usize);
        nodes.append(copies);
        let most = (room / size_of::<Node>() / 2).min(u32::MAX as usize / 2);
        *collect_at = (nodes.len() + work + NURSERY).min(most);
        nodes.len() + nodes.len() / 4 <= most
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(len: usize) -> Word {
        (0..len).map(|index| (index * index + index / 3) % 5 < 2).collect()
    }

    #[test]
    fn operations_agree_with_plain_bits_at_every_boundary() {
        let mut heap = Heap::new();
        for len in [0, 1, 2, 62, 63, 64, 65, 66, 127, 128, 129, 200] {
            let word = pattern(len);
            let bits = heap.load(&word).unwrap();
            assert_eq!(heap.peek(bits), word.slice(0, 64));
            for count in 0..=64 {
                let dropped: Word = word.bits().skip(count).collect();
                let left = heap.drop(count as u32, bits);
                assert_eq!(
                    (heap.read(left), heap.peek(left)),
                    (dropped.clone(), dropped.slice(0, 64))
                );
                assert_eq!(heap.drop_many(count as u32, bits).halves(), left.halves());
                let front = pattern(count);
                let longer = heap.prepend(front.slice(0, 64), count as u32, bits);
                assert_eq!(heap.read(longer), front.bits().chain(word.bits()).collect());
                let front = heap.load(&pattern(3 * count)).unwrap();
                let joined = heap.join(front, bits);
                assert_eq!(
                    heap.read(joined),
                    pattern(3 * count).bits().chain(word.bits()).collect()
                );
                let joined = heap.prepend_reversed(front, bits);
                assert_eq!(
                    heap.read(joined),
                    pattern(3 * count).bits().rev().chain(word.bits()).collect()
                );
            }
        }
    }

    #[test]
    fn collection_keeps_shared_tails_shared_and_drops_the_rest() {
        let mut heap = Heap::new();
        heap.load(&pattern(6400)).unwrap();
        let tail = heap.load(&pattern(640)).unwrap();
        let words = [heap.prepend(5, 64, tail), tail, heap.prepend(9, 64, tail)];
        let before = words.map(|word| heap.read(word));
        let mut collection = heap.collect();
        let kept = words.map(|word| collection.keep(word));
        assert!(collection.fits(1 << 20));
        assert_eq!(kept.map(|word| heap.read(word)), before);
        assert_eq!(heap.nodes.len(), 1 + 9 + 2);
    }

    #[test]
    fn collection_leaves_pinned_words_alone() {
        let mut heap = Heap::new();
        let old = heap.load(&pattern(640)).unwrap();
        let pinned = heap.pin();
        heap.load(&pattern(6400)).unwrap();
        let young = heap.prepend(5, 64, old);
        let before = [old, young].map(|word| heap.read(word));
        let mut collection = heap.collect();
        let young = collection.keep(young);
        assert!(collection.fits(1 << 20));
        heap.unpin(pinned);
        assert_eq!([old, young].map(|word| heap.read(word)), before);
        assert_eq!(heap.nodes.len(), 1 + 9 + 1);
    }
}
