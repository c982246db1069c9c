//! The Reed–Solomon code: down each column, row i holds the value at i of one polynomial.
//!
//! Sending and receiving are then the same job, which is to interpolate. It runs on the additive
//! FFT of `reed-solomon-simd`. That crate's own encoder refuses most rates near 65,535 packets,
//! and its decoder would need a run for each layer, where this needs one for all.

use rayon::prelude::*;
use reed_solomon_simd::engine::{
    DefaultEngine, Engine, GF_MODULUS, Naive, ShardsRefMut, tables, utils,
};

/// The engines work on 32 symbols at a time: their low bytes, and then their high bytes.
const LANES: usize = 32;
type Chunk = [u8; 2 * LANES];

/// Up to this many points, a whole picture takes less time than making the vector engine's tables.
const FEW_POINTS: usize = 512;

/// An element of the field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    /// The first 256 elements are a field of their own, so few rows need only bytes.
    Byte,
    /// Two bytes, the low one first.
    Pair,
}

impl Symbol {
    pub(super) fn for_rows(rows: usize) -> Self {
        if rows <= Self::Byte.most_rows() { Self::Byte } else { Self::Pair }
    }

    pub(super) fn bytes(self) -> usize {
        self as usize + 1
    }

    pub(super) fn most_rows(self) -> usize {
        1 << (8 * self.bytes())
    }
}

/// Rows 0 to `rows` of the polynomials of least degree through the `known` rows, end to end.
///
/// There must be a known row, and all must have different indices and the same length.
pub(super) fn interpolate(known: &[(usize, &[u8])], symbol: Symbol, rows: usize) -> Vec<u8> {
    let width = known[0].1.len();
    let (mut block, mut missing) = (vec![0; rows * width], vec![true; rows]);
    for &(index, row) in known.iter().filter(|(index, _)| *index < rows) {
        block[index * width..][..width].copy_from_slice(row);
        missing[index] = false;
    }
    if !missing.contains(&true) {
        return block;
    }

    let points = known.iter().map(|(index, _)| index + 1).fold(rows, usize::max);
    let logs = locator_logs(known, points.next_power_of_two());
    let strip = LANES * symbol.bytes();
    let solve = |start: usize| {
        let mut chunks = vec![[0; 2 * LANES]; logs.len()];
        for &(index, row) in known {
            for (at, &byte) in row[start..].iter().take(strip).enumerate() {
                chunks[index][place(symbol, at)] = byte;
            }
        }
        if logs.len() <= FEW_POINTS {
            fill_in(&Naive::new(), &mut chunks, known, &logs, rows);
        } else {
            fill_in(&DefaultEngine::new(), &mut chunks, known, &logs, rows);
        }
        chunks
    };
    let starts: Vec<_> = (0..width).step_by(strip).collect();
    // A batch at a time, since each strip in flight takes up to 4 MB.
    for starts in starts.chunks(rayon::current_num_threads()) {
        let strips: Vec<_> = starts.par_iter().map(|&start| solve(start)).collect();
        for (&start, chunks) in starts.iter().zip(strips) {
            let rows = block.chunks_exact_mut(width).zip(&chunks).zip(&missing);
            for ((row, chunk), _) in rows.filter(|(_, missing)| **missing) {
                for (at, byte) in row[start..].iter_mut().take(strip).enumerate() {
                    *byte = chunk[place(symbol, at)];
                }
            }
        }
    }
    block
}

/// Where byte `at` of a strip lies in a [`Chunk`].
fn place(symbol: Symbol, at: usize) -> usize {
    match symbol {
        Symbol::Byte => at,
        Symbol::Pair => at / 2 + at % 2 * LANES,
    }
}

/// Finds the unknown values among the first `rows`, and spoils the known ones.
///
/// Let Λ vanish at the unknown points. Then f·Λ is known everywhere, and at an unknown point
/// f = (f·Λ)′ / Λ′. This is the method of Lin, Chung and Han.
fn fill_in(
    engine: &impl Engine,
    chunks: &mut [Chunk],
    known: &[(usize, &[u8])],
    logs: &[u16],
    rows: usize,
) {
    let points = chunks.len();
    let mut values = ShardsRefMut::new(points, 1, chunks);
    let mut filled = 0;
    for &(index, _) in known {
        engine.mul(&mut values[index], logs[index]);
        filled = filled.max(index + 1);
    }
    engine.ifft(&mut values, 0, points, filled, 0);
    // In the FFT's basis, the derivative of term t is the sum of the terms with one bit of t cleared.
    for term in 1..points {
        let run = 1 << term.trailing_zeros();
        utils::xor_within(&mut values, term - run, term, run);
    }
    engine.fft(&mut values, 0, points, rows, 0);
    for (index, log) in logs[..rows].iter().enumerate() {
        engine.mul(&mut values[index], GF_MODULUS - log);
    }
}

/// log Λ at each known point, and log Λ′ at each of the others.
///
/// Both are the sum of log(i − e) over the unknown e ≠ i. Subtraction in this field is exclusive
/// or, so that sum is a convolution which the Walsh transform makes a product.
fn locator_logs(known: &[(usize, &[u8])], points: usize) -> Vec<u16> {
    let mut unknown = vec![1; points];
    known.iter().for_each(|&(index, _)| unknown[index] = 0);
    let mut logs: Vec<i64> =
        tables::get_exp_log().log[..points].iter().map(|&log| log.into()).collect();
    logs[0] = 0;
    walsh(&mut unknown);
    walsh(&mut logs);
    logs.iter_mut().zip(unknown).for_each(|(log, unknown)| *log *= unknown);
    walsh(&mut logs);
    logs.iter().map(|sum| ((sum >> points.ilog2()) % i64::from(GF_MODULUS)) as u16).collect()
}

fn walsh(values: &mut [i64]) {
    for level in 0..values.len().ilog2() {
        for group in values.chunks_exact_mut(2 << level) {
            let (first, second) = group.split_at_mut(1 << level);
            first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
    }
}
