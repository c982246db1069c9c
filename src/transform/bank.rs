//! The filter banks that the 2-D driver can run along a line.

use fearless_simd::Simd;

use super::framelet::{FrameBank, filter};
use super::lifting::{Lifting, lift};
use super::line::{Direction, Line, phase_order};

#[derive(Clone, Copy)]
pub(super) enum Bank<'a> {
    /// Leaves a line as it is: a transform of no levels.
    Identity,
    Lifting(&'a Lifting),
    Framelet(&'a FrameBank),
}

impl Bank<'_> {
    /// How many coefficients `len` samples give.
    pub(super) fn coefficients(self, len: usize) -> usize {
        match self {
            Self::Framelet(bank) => bank.channel_lens(len).iter().sum(),
            _ => len,
        }
    }

    /// Where the bank wants each of `len` samples in a line.
    pub(super) fn order(self, len: usize) -> Vec<u32> {
        phase_order(len, if matches!(self, Self::Identity) { 1 } else { 2 })
    }

    pub(super) fn line<S: Simd>(self, simd: S, len: usize) -> Line<S> {
        let spare = if matches!(self, Self::Framelet(_)) { len.div_ceil(2) } else { 0 };
        Line::new(simd, len, len + spare)
    }

    /// Runs one level on a line of `len` samples. A single sample stays as it is.
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        self,
        simd: S,
        direction: Direction,
        line: &mut Line<S>,
        len: usize,
    ) {
        match self {
            Self::Lifting(lifting) if len > 1 => lift(simd, lifting, direction, line, len),
            Self::Framelet(bank) if len > 1 => filter(simd, bank, direction, line, len),
            _ => {}
        }
    }
}
