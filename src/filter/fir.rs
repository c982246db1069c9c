//! The numerator of a filter: a few symmetric taps.

use fearless_simd::Simd;

use super::{Lanes, Mirror};

/// Spare samples on each side of a line, for its mirror image. No filter reaches further.
pub(crate) const MARGIN: usize = 3;

/// Sets `target[k]` to `keep`·`target[k]` + Σ `taps[j]`·(x\[k + `left` − j\] + x\[k + `right` + j\]).
///
/// `padded` holds the line x after [`MARGIN`] spare samples, and at least as many after it.
#[inline(always)]
pub(crate) fn convolve<S: Simd>(
    padded: &mut [Lanes<S>],
    mirror: Mirror,
    taps: &[f32],
    [left, right]: [isize; 2],
    keep: f32,
    target: &mut [Lanes<S>],
) {
    let padded_index = |position: isize| (position + MARGIN as isize) as usize;
    for out in 1..=MARGIN as isize {
        for position in [-out, mirror.len as isize - 1 + out] {
            padded[padded_index(position)] = padded[MARGIN + mirror.index(position)];
        }
    }
    let first = padded_index(left + 1 - taps.len() as isize);
    let (line, gap) = (&padded[first..], (right - left) as usize);
    match *taps {
        [a] => unrolled(line, [a], gap, keep, target),
        [a, b] => unrolled(line, [a, b], gap, keep, target),
        [a, b, c] => unrolled(line, [a, b, c], gap, keep, target),
        _ => unreachable!("a filter has at most MARGIN pairs of taps"),
    }
}

#[inline(always)]
fn unrolled<S: Simd, const N: usize>(
    line: &[Lanes<S>],
    taps: [f32; N],
    gap: usize,
    keep: f32,
    target: &mut [Lanes<S>],
) {
    let (before, after) = (line.windows(N), line[N - 1 + gap..].windows(N));
    for ((y, before), after) in target.iter_mut().zip(before).zip(after) {
        let mut sum = *y * keep;
        for j in 0..N {
            sum = sum + (before[N - 1 - j] + after[j]) * taps[j];
        }
        *y = sum;
    }
}
