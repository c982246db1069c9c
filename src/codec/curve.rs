//! A file's rate–distortion curve: the PSNR of each of its prefixes, for the price of one decode.
//!
//! The encoder knows about how much error each pass took away. The error of a prefix is that of
//! the whole file, plus what the passes after it would have taken.

use std::ops::RangeInclusive;

use super::compress::{CompressOptions, choose};
use super::extras::Extras;
use super::file::Parts;
use super::rate::{Coded, to_size};
use super::target::Goal;
use crate::error::Result;
use crate::metrics::Difference;
use crate::picture::{Picture, Shape};
use crate::polyline::Polyline;
use crate::progress::Progress;

/// A [`Curve::polyline`] has a point for each such growth in bytes.
const SPACING: f64 = 1.06;

/// What the last byte of an exact file is worth, in dB. The coder's closing bytes take no error away
/// by its count, so a plan would otherwise leave them unprotected.
const EXACTNESS: f64 = 1.0;

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    shape: Shape,
    /// The squared error by the length of a prefix, from the header's to the file's.
    errors: Polyline,
}

pub(crate) struct Traced {
    pub(crate) file: Vec<u8>,
    pub(crate) curve: Curve,
}

/// Compresses to the longer of two `lengths`, with the quantiser that suits the shorter. The target
/// of the `options` is not used.
pub(crate) fn trace(
    picture: &Picture,
    extras: &Extras,
    options: &CompressOptions,
    lengths: RangeInclusive<usize>,
    progress: Progress,
) -> Result<Traced> {
    let [aim, reach] = [*lengths.start() as u64, *lengths.end() as u64];
    let (source, _, progress) = choose(picture, extras, options, Goal::Bytes(aim), progress)?;

    let Coded { file, gains } = to_size(source, aim, reach, progress.part(0.0, 0.6))?;

    let (Parts { parsed, body, .. }, shape) = (Parts::of(&file)?, picture.shape());
    let last_error = match parsed.header.channels.is_lossless() {
        true => 0.0,
        false => Difference::squared_error(shape, source.psnr(&parsed.header, &body)),
    };
    let (end, start) = (body.len() as f64, parsed.header_len as f64);
    let first_error = last_error + source.copies() * gains.at(end);
    let before = gains.points().iter().filter(|point| point.0 < end);
    let errors = before
        .map(|(len, gain)| (start + extras.reach(*len), first_error - source.copies() * gain));
    let errors = Polyline::new(errors.chain([(file.len() as f64, last_error)]));
    Ok(Traced { file, curve: Curve { shape, errors } })
}

impl Curve {
    /// The PSNR of the first `len` bytes.
    pub(crate) fn psnr(&self, len: usize) -> f64 {
        Difference::psnr_of(self.shape, self.errors.at(len as f64))
    }

    /// The PSNR by length, which levels off toward `ceiling`.
    pub(crate) fn polyline(&self, ceiling: f64) -> Polyline {
        let (points, floor) =
            (self.errors.points(), Difference::squared_error(self.shape, ceiling));
        let stretches = points.windows(2).flat_map(|ends| {
            let lengths = std::iter::successors(Some(ends[0].0), |len| Some(len * SPACING));
            lengths.take_while(|&len| len < ends[1].0)
        });
        let point = |len| (len, Difference::psnr_of(self.shape, self.errors.at(len) + floor));
        let (end, error) = points[points.len() - 1];
        if error > 0.0 {
            return Polyline::new(stretches.chain([end]).map(point));
        }
        let short = stretches.take_while(|&len| len < end - 1.0).chain([end - 1.0]);
        Polyline::new(short.map(point).chain([(end, ceiling + EXACTNESS)]))
    }
}
