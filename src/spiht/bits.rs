//! Rows of flags, 64 to a word, and the moves between a parent's row and its children's.

use fearless_simd::{prelude::*, u64x8};

/// Flags in a word, and so coefficients handled at a time.
pub(super) const WORD: usize = 64;

/// Every list of words is padded to a multiple of this, for [`nonzero`].
pub(super) const WORD_GROUP: usize = 8;

const EVEN: u64 = 0x5555_5555_5555_5555;
pub(super) const ODD: u64 = !EVEN;

/// Masks of alternating runs of 1, 2, 4, 8, 16 and 32 ones.
const RUNS: [u64; 6] = [
    EVEN,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// The positions of the ones in `word`, lowest first.
#[inline(always)]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then_some(word.trailing_zeros() as usize % WORD);
        word &= word.wrapping_sub(1);
        position
    })
}

/// The flags of word `index` that lie within a row of `len` flags.
#[inline(always)]
pub(super) fn within(len: usize, index: usize) -> u64 {
    !u64::MAX.unbounded_shl(len.saturating_sub(index * WORD).min(WORD) as u32)
}

/// One flag for each of up to 64 `words`: whether it holds a one.
#[inline(always)]
pub(super) fn nonzero<S: Simd>(simd: S, words: &[u64]) -> u64 {
    let mut flags = 0;
    for (index, group) in words.chunks_exact(WORD_GROUP).take(WORD / WORD_GROUP).enumerate() {
        flags |= u64x8::from_slice(simd, group).simd_ne(0).to_bitmask() << (index * WORD_GROUP);
    }
    flags
}

/// Gives each of 32 parents' flags to its two children in a row.
#[inline(always)]
pub(super) fn to_children(parents: u32) -> u64 {
    let spread =
        (0..5).rev().fold(u64::from(parents), |bits, run| (bits | bits << (1 << run)) & RUNS[run]);
    spread | spread << 1
}

/// Flags each of 32 parents that has a flagged child in the row.
#[inline(always)]
pub(super) fn to_parents(children: u64) -> u32 {
    (0..5).fold((children | children >> 1) & EVEN, |bits, run| {
        (bits | bits >> (1 << run)) & RUNS[run + 1]
    }) as u32
}

/// Flags both children of every parent that has a flagged child in the row.
#[inline(always)]
pub(super) fn with_twins(children: u64) -> u64 {
    ((children | children >> 1) & EVEN) * 3
}
