//! Undoing the finest level of a large picture a stripe at a time.
//!
//! That level holds three quarters of the coefficients. A stripe of them stays in the cache, and the
//! whole never takes memory. Each stripe is synthesised as a picture of its own, with rows to spare
//! above and below it, within which the error from its false edges dies away.

use std::ops::Range;

use super::bank::Bank;
use super::{Level, Lifting, Pyramid};
use crate::filter::TILE;

/// A picture with fewer pixels is about as quick in one piece.
const FEWEST_PIXELS: usize = 1 << 20;

/// A stripe keeps this many rows for each that it has to spare on one side.
const KEPT_PER_SPARE: usize = 8;

/// Some rows of a picture.
#[derive(Clone, Debug)]
pub(crate) struct Stripe {
    /// The rows that it is for.
    pub(crate) kept: Range<usize>,
    /// Those and the spare ones.
    pub(crate) window: Range<usize>,
    pyramid: Pyramid,
}

impl Stripe {
    /// Stripes that differ from the whole by about `tolerance` of the details' size. `None` if
    /// there would be no gain, or the lifting steps round and so bear no error.
    pub(crate) fn cut(lifting: &Lifting, pyramid: Pyramid, tolerance: f32) -> Option<Vec<Self>> {
        let Lifting::Dyadic(steps) = lifting else { return None };
        let spare = steps.reach(tolerance).next_multiple_of(TILE);
        let (rows, height) = (KEPT_PER_SPARE * spare, pyramid.height);
        let stripe = |top: usize| Self {
            kept: top..height.min(top + rows),
            window: top.saturating_sub(spare)..height.min(top + rows + spare),
            pyramid,
        };
        let is_large = pyramid.width * height >= FEWEST_PIXELS && height > 2 * rows;
        (is_large && pyramid.levels > 0 && !steps.rounds)
            .then(|| (0..height).step_by(rows).map(stripe).collect())
    }

    /// For each row of its coefficients, the row that this is in the whole transformed plane.
    pub(crate) fn sources(&self) -> impl Iterator<Item = usize> {
        let (Range { start, end }, lows) = (self.window.clone(), self.pyramid.low_size(1).1);
        (start / 2..end.div_ceil(2)).chain(lows + start / 2..lows + end / 2)
    }

    /// The level that makes the rows of its window from its coefficients.
    pub(crate) fn level<'a>(&self, lifting: &'a Lifting) -> Level<'a> {
        let size = (self.pyramid.width, self.window.len());
        Level { is_serial: true, ..Level::new(Bank::Lifting(lifting), size) }
    }
}
