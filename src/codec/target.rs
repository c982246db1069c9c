//! What a file should achieve, in the user's units and in the encoder's.

use crate::error::{Error, Result};
use crate::picture::Picture;

/// How small or how good a compressed file should be.
///
/// A size is never exceeded. It is met to the byte, unless fewer bytes give the exact picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Target {
    /// A fixed fineness from 1 to 100, so that busier pictures get more bytes. The default is 75.
    Quality(u8),
    /// The size in bits per pixel, header included.
    BitsPerPixel(f64),
    /// The size as a compression ratio against the raw samples.
    Ratio(f64),
    /// The size in bytes.
    Bytes(u64),
    /// The shortest file that decodes to at least this PSNR, in dB.
    Psnr(f64),
    /// Every sample comes back exactly. A prefix of the file is still a good picture.
    ///
    /// The transform takes at most its default levels, and `cs3` stands in for `bs3`.
    Lossless,
}

impl Default for Target {
    fn default() -> Self {
        Self::Quality(75)
    }
}

/// A [`Target`], worked out for one picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Goal {
    /// End with the bit plane of this threshold.
    Threshold(f32),
    Bytes(u64),
    Psnr(f64),
    Exact,
}

/// The threshold for 8-bit samples at some qualities. Between them it changes geometrically.
const THRESHOLDS: [(u8, f64); 6] =
    [(1, 200.0), (10, 56.0), (50, 17.0), (75, 10.0), (90, 5.0), (100, 1.0)];

impl Target {
    /// Checks that the number is in range, which needs no picture.
    ///
    /// # Errors
    /// If a quality is not from 1 to 100, or a rate, ratio or PSNR is not finite and above zero.
    pub fn validate(self) -> Result<Self> {
        let (name, value) = match self {
            Self::Quality(1..=100) | Self::Bytes(_) | Self::Lossless => return Ok(self),
            Self::Quality(quality) => {
                return Err(Error::InvalidArgument(format!(
                    "the quality must be from 1 to 100, not {quality}"
                )));
            }
            Self::BitsPerPixel(bits) => ("bits per pixel", bits),
            Self::Ratio(ratio) => ("ratio", ratio),
            Self::Psnr(psnr) => ("PSNR", psnr),
        };
        if value.is_finite() && value > 0.0 {
            return Ok(self);
        }
        Err(Error::InvalidArgument(format!(
            "the {name} must be a finite number above zero, not {value}"
        )))
    }

    pub(super) fn goal(self, picture: &Picture) -> Result<Goal> {
        let shape = picture.shape();
        // The nudge keeps a size such as 0.29 × 800 / 8 from rounding down to the byte below.
        let bytes = |size: f64| Goal::Bytes((size * (1.0 + 4.0 * f64::EPSILON)) as u64);
        Ok(match self.validate()? {
            Self::Quality(quality) => Goal::Threshold(
                (threshold(quality) * f64::from(range_in_use(picture)) / 255.0) as f32,
            ),
            Self::BitsPerPixel(bits) => bytes(bits * shape.pixels() as f64 / 8.0),
            Self::Ratio(ratio) => bytes(shape.raw_bytes() as f64 / ratio),
            Self::Bytes(bytes) => Goal::Bytes(bytes),
            Self::Psnr(psnr) => Goal::Psnr(psnr),
            Self::Lossless => Goal::Exact,
        })
    }
}

/// The picture's peak; or less, if 16-bit samples hold data of fewer bits, but for some hot pixels.
fn range_in_use(picture: &Picture) -> u16 {
    let shape = picture.shape();
    let Some(samples) = picture.as_u16() else { return shape.peak() };
    let channels = shape.layout.channels();
    let colours = channels - usize::from(shape.layout.has_alpha());
    // An odd spacing does not fall in step with a sensor's pattern.
    let pixels = samples.chunks_exact(channels).step_by((shape.pixels() >> 18) as usize | 1);
    let mut sizes: Vec<_> =
        pixels.map(|pixel| pixel[..colours].iter().copied().fold(255, u16::max)).collect();
    let place = (sizes.len() - 1) - sizes.len() / 1000;
    shape.peak().min(u16::MAX >> sizes.select_nth_unstable(place).1.leading_zeros())
}

fn threshold(quality: u8) -> f64 {
    let next = THRESHOLDS.partition_point(|point| point.0 < quality).max(1);
    let ((from, coarse), (to, fine)) = (THRESHOLDS[next - 1], THRESHOLDS[next]);
    coarse * libm::pow(fine / coarse, f64::from(quality - from) / f64::from(to - from))
}
