//! The wavelet transform: each level splits the low band that the one before left, in place.

use super::bank::Bank;
use super::separable::Level;
use super::{Lifting, Plane, Pyramid, Rows};

/// Analyses `planes`. `sources` has one job per block of rows, which fills it with samples.
pub(crate) fn forward<F: FnOnce(&mut Rows) + Send>(
    lifting: &Lifting,
    pyramid: Pyramid,
    planes: &mut [Plane],
    sources: impl Iterator<Item = F>,
) {
    level(lifting, pyramid, 0).analyse(planes, sources);
    for done in 1..pyramid.levels {
        level(lifting, pyramid, done).analyse(planes, std::iter::repeat(|_: &mut Rows| ()));
    }
}

/// Undoes [`forward`]. `sinks` has one job per block of rows, which takes its finished samples.
pub(crate) fn inverse<F: FnOnce(&mut Rows) + Send>(
    lifting: &Lifting,
    pyramid: Pyramid,
    planes: &mut [Plane],
    sinks: impl Iterator<Item = F>,
) {
    inverse_but_last(lifting, pyramid, planes).synthesise(planes, 0..pyramid.height, sinks);
}

/// Undoes all levels but the finest, which it returns.
pub(crate) fn inverse_but_last<'a>(
    lifting: &'a Lifting,
    pyramid: Pyramid,
    planes: &mut [Plane],
) -> Level<'a> {
    for done in (1..pyramid.levels).rev() {
        level(lifting, pyramid, done).synthesise_in_place(planes);
    }
    level(lifting, pyramid, 0)
}

/// The level that follows `done` others.
fn level(lifting: &Lifting, pyramid: Pyramid, done: u8) -> Level<'_> {
    let bank = if done < pyramid.levels { Bank::Lifting(lifting) } else { Bank::Identity };
    Level::new(bank, pyramid.low_size(done))
}
