//! How far one picture is from another.

mod perceptual;
mod psnr;
mod ssim;

pub(crate) use psnr::Difference;

use crate::error::{Error, Result};
use crate::picture::Picture;

/// The distance between two pictures, by several measures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// As [`psnr()`] gives it: infinite if the pictures are identical.
    pub psnr: f64,
    /// The mean structural similarity of all channels, up to 1, in Gaussian windows of 11×11 with
    /// σ = 1.5. `None` if a side is shorter than the window.
    pub ssim: Option<f64>,
    /// SSIMULACRA 2, up to 100, taking the samples as sRGB. `None` if a side is shorter than 8.
    pub ssimulacra2: Option<f64>,
    /// The largest difference between two samples.
    pub max_error: u16,
}

/// The peak signal-to-noise ratio in dB, over all samples together, with the largest possible
/// sample as the peak. Infinite if the pictures are identical.
///
/// # Errors
/// If the pictures differ in size, channels or depth.
pub fn psnr(original: &Picture, other: &Picture) -> Result<f64> {
    check_alike(original, other)?;
    Ok(Difference::between(original, other).psnr)
}

/// Measures `other` against `original`.
///
/// # Errors
/// If the pictures differ in size, channels or depth.
pub fn compare(original: &Picture, other: &Picture) -> Result<Comparison> {
    check_alike(original, other)?;
    let Difference { psnr, max_error } = Difference::between(original, other);
    Ok(Comparison {
        psnr,
        max_error,
        ssim: ssim::ssim(original, other),
        ssimulacra2: perceptual::ssimulacra2(original, other),
    })
}

fn check_alike(original: &Picture, other: &Picture) -> Result<()> {
    let (first, second) = (original.shape(), other.shape());
    if first != second {
        return Err(Error::InvalidArgument(format!(
            "the pictures do not match: one is {first}, and the other {second}"
        )));
    }
    Ok(())
}
