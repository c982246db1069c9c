//! The moves between a parent's row and its children's, where each parent has three in a row.
//!
//! A word of parents covers three words of children. Threes fit no vector, so these go flag by
//! flag, and stay out of line to leave the dyadic passes as they are.

use super::bits::{WORD, ones};

/// The three words of children of `parents`.
#[inline(never)]
pub(super) fn to_children(parents: u64) -> [u64; 3] {
    let mut children = [0; 3];
    for child in ones(parents).flat_map(|parent| 3 * parent..3 * parent + 3) {
        children[child / WORD] |= 1 << (child % WORD);
    }
    children
}

/// The parents of the word of `children` that starts at column `x`, within their own word.
#[inline(never)]
pub(super) fn to_parents(children: u64, x: usize) -> u64 {
    ones(children).fold(0, |parents, child| parents | 1 << ((x + child) / 3 % WORD))
}

/// Flags all children in the word at column `x` whose parent has a flagged one there.
pub(super) fn with_siblings(children: u64, x: usize) -> u64 {
    to_children(to_parents(children, x))[x / WORD % 3]
}

/// Flags the last child of each parent, in the word at column `x`.
pub(super) fn last_children(x: usize) -> u64 {
    const EVERY_THIRD: u64 = 0x9249_2492_4924_9249;
    EVERY_THIRD << (2 - x % 3)
}

/// The size of the parent of each child in the word at column `x`. `parents` start with the first's.
#[inline(never)]
pub(super) fn inherited(parents: &[i8], x: usize) -> [u8; WORD] {
    let parents = &parents[..WORD / 3 + 1];
    std::array::from_fn(|child| parents[(x % 3 + child) / 3].unsigned_abs())
}

/// Adds `unit` to the parent of each child `found` in the word at column `x`, up to `most`.
#[inline(never)]
pub(super) fn credit(parents: &mut [i8], x: usize, found: u64, unit: i8, most: i8) {
    for child in ones(found) {
        let parent = &mut parents[(x % 3 + child) / 3];
        *parent = most.min(*parent + unit);
    }
}
