//! The Reed–Solomon code: down each column, row i holds the value at i of one polynomial.
//!
//! Sending and receiving are then the same job, which is to interpolate. It runs on the additive
//! FFT of `reed-solomon-simd`. That crate's own encoder refuses most rates near 65,535 packets,
//! and it would need a run for each layer, where this needs one for all.

use std::iter::repeat_n;

use rayon::prelude::*;
use reed_solomon_simd::engine::{
    DefaultEngine, Engine, GF_MODULUS, Naive, ShardsRefMut, tables, utils,
};

/// The engines work on 32 symbols at a time: their low bytes, and then their high bytes.
const LANES: usize = 32;
type Chunk = [u8; 2 * LANES];

/// So many symbols take the plain engine about as long as making the vector engine's tables.
const FEW_SYMBOLS: usize = 1 << 20;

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

    fn read(self, bytes: &[u8]) -> u16 {
        u16::from_le_bytes([bytes[0], if self == Self::Pair { bytes[1] } else { 0 }])
    }

    fn write(self, value: u16, bytes: &mut [u8]) {
        match self {
            Self::Byte => bytes[0] = value as u8,
            Self::Pair => bytes[..2].copy_from_slice(&value.to_le_bytes()),
        }
    }
}

/// Adjacent columns whose polynomials go through the same rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layer {
    /// How many rows settle them, and so how many packets the layer needs.
    pub(super) rows: usize,
    pub(super) columns: usize,
}

/// Rows 0 to `rows` of the polynomials of least degree through `known` rows, end to end.
///
/// Each of the `layers` takes as many known rows as it says, from the first on. Those must have
/// different indices.
pub(super) fn interpolate(
    known: &[(usize, &[u8])],
    layers: &[Layer],
    symbol: Symbol,
    rows: usize,
) -> Vec<u8> {
    let points = known.iter().map(|(index, _)| index + 1).fold(rows, usize::max);
    let locate = |layer: &Layer| Locator::new(&known[..layer.rows], points.next_power_of_two());
    let locators: Vec<_> = layers.par_iter().map(locate).collect();
    let columns = locators.iter().zip(layers).flat_map(|(at, layer)| repeat_n(at, layer.columns));
    let columns: Vec<_> = columns.collect();

    let (width, strip) = (columns.len() * symbol.bytes(), LANES * symbol.bytes());
    let solve = |&(start, locators): &(usize, &[&Locator])| {
        let mut chunks = vec![[0; 2 * LANES]; points.next_power_of_two()];
        let read = |row: &[u8], lane| symbol.read(&row[start + lane * symbol.bytes()..]);
        for &(index, row) in known {
            for (lane, locator) in locators.iter().enumerate().filter(|at| at.1.is_known[index]) {
                let product = times(read(row, lane), locator.logs[index]);
                [chunks[index][lane], chunks[index][LANES + lane]] = product.to_le_bytes();
            }
        }
        if chunks.len() * columns.len().max(LANES) <= FEW_SYMBOLS {
            differentiate(&Naive::new(), &mut chunks, rows);
        } else {
            differentiate(&DefaultEngine::new(), &mut chunks, rows);
        }
        // From here on a chunk holds its symbols as a packet does.
        for (index, chunk) in chunks[..rows].iter_mut().enumerate() {
            let slopes = *chunk;
            for (lane, locator) in locators.iter().enumerate() {
                let slope = u16::from_le_bytes([slopes[lane], slopes[LANES + lane]]);
                let value = times(slope, GF_MODULUS - locator.logs[index]);
                symbol.write(value, &mut chunk[lane * symbol.bytes()..]);
            }
        }
        for &(index, row) in known {
            for (lane, _) in locators.iter().enumerate().filter(|at| at.1.is_known[index]) {
                symbol.write(read(row, lane), &mut chunks[index][lane * symbol.bytes()..]);
            }
        }
        chunks
    };

    let mut block = vec![0; rows * width];
    let strips: Vec<_> = (0..).step_by(strip).zip(columns.chunks(LANES)).collect();
    // A batch at a time, since each strip in flight takes up to 4 MB.
    for batch in strips.chunks(rayon::current_num_threads()) {
        let solved: Vec<_> = batch.par_iter().map(solve).collect();
        for (&(start, _), chunks) in batch.iter().zip(solved) {
            let len = strip.min(width - start);
            for (row, chunk) in block.chunks_exact_mut(width).zip(&chunks) {
                row[start..][..len].copy_from_slice(&chunk[..len]);
            }
        }
    }
    block
}

fn times(value: u16, log: u16) -> u16 {
    let tables = tables::get_exp_log();
    tables::mul(value, log, &tables.exp, &tables.log)
}

/// Replaces the first `rows` values of some polynomials by their derivatives', wherever they are 0.
fn differentiate(engine: &impl Engine, chunks: &mut [Chunk], rows: usize) {
    let points = chunks.len();
    let mut values = ShardsRefMut::new(points, 1, chunks);
    engine.ifft(&mut values, 0, points, points, 0);
    // In the FFT's basis, the derivative of term t is the sum of the terms with one bit of t cleared.
    for term in 1..points {
        let run = 1 << term.trailing_zeros();
        utils::xor_within(&mut values, term - run, term, run);
    }
    engine.fft(&mut values, 0, points, rows, 0);
}

/// The polynomial Λ that vanishes at the unknown points. With it f·Λ is known everywhere, and at
/// an unknown point f = (f·Λ)′ / Λ′. This is the method of Lin, Chung and Han.
struct Locator {
    is_known: Vec<bool>,
    /// log Λ at each known point, and log Λ′ at each of the others.
    logs: Vec<u16>,
}

impl Locator {
    /// Either logarithm is the sum of log(i − e) over the unknown e ≠ i. Subtraction in this field
    /// is exclusive or, so that sum is a convolution which the Walsh transform makes a product.
    fn new(known: &[(usize, &[u8])], points: usize) -> Self {
        let mut is_known = vec![false; points];
        known.iter().for_each(|&(index, _)| is_known[index] = true);
        let mut unknown: Vec<i64> = is_known.iter().map(|&known| (!known).into()).collect();
        let mut sums: Vec<i64> =
            tables::get_exp_log().log[..points].iter().map(|&log| log.into()).collect();
        sums[0] = 0;
        walsh(&mut unknown);
        walsh(&mut sums);
        sums.iter_mut().zip(unknown).for_each(|(sum, unknown)| *sum *= unknown);
        walsh(&mut sums);
        let logs = sums.iter().map(|sum| ((sum >> points.ilog2()) % i64::from(GF_MODULUS)) as u16);
        Self { is_known, logs: logs.collect() }
    }
}

fn walsh(values: &mut [i64]) {
    for level in 0..values.len().ilog2() {
        for group in values.chunks_exact_mut(2 << level) {
            let (first, second) = group.split_at_mut(1 << level);
            first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
    }
}
