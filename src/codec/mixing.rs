//! Which channels a file codes, and how it mixes red, green and blue.

use super::axes::Axes;
use crate::picture::{Layout, Picture, with_samples};

/// The planes of a file, in terms of the picture's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Channels {
    /// The picture's layout, less colour if it is grey and alpha if it is opaque.
    pub(super) layout: Layout,
    pub(super) mixing: Mixing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mixing {
    /// Onto orthonormal axes, so that an error counts the same in every plane as in the picture.
    Rotation(Axes),
    /// From whole numbers to whole numbers, as [`to_differences`] does it.
    Reversible {
        /// Every sample is a multiple of this, and is divided by it first: 255 for a picture of one
        /// bit, or 16 for twelve bits at the top of sixteen.
        unit: u16,
    },
}

impl Channels {
    /// For a lossy file.
    pub(super) fn fit(picture: &Picture) -> Self {
        let layout = picture.least_layout();
        let axes = if layout.has_colour() { Axes::fit(picture) } else { Axes::PLAIN };
        Self { layout, mixing: Mixing::Rotation(axes) }
    }

    /// The same planes of `picture`, for a lossless file.
    pub(super) fn reversible(self, picture: &Picture) -> Self {
        Self { mixing: Mixing::Reversible { unit: unit(picture, self.layout) }, ..self }
    }

    /// The planes that are not alpha.
    pub(super) fn colours(self) -> usize {
        self.layout.channels() - usize::from(self.layout.has_alpha())
    }

    pub(super) fn is_lossless(self) -> bool {
        matches!(self.mixing, Mixing::Reversible { .. })
    }

    /// The size in the picture of an error of 1 in plane `channel`.
    pub(super) fn norm(self, channel: usize) -> f32 {
        let is_mixed = self.is_lossless() && self.layout.has_colour();
        f32::sqrt(if is_mixed { [3.0, 2.0 / 3.0, 2.0 / 3.0, 1.0][channel] } else { 1.0 })
    }
}

/// The rounded mean, red − green and blue − green. Predicting one difference from the other loses
/// more to rounding than it gains.
#[inline(always)]
pub(super) fn to_differences([red, green, blue]: [f32; 3]) -> [f32; 3] {
    let (red, blue) = (red - green, blue - green);
    [green + round((red + blue) * (1.0 / 3.0)), red, blue]
}

#[inline(always)]
pub(super) fn from_differences([mean, red, blue]: [f32; 3]) -> [f32; 3] {
    let green = mean - round((red + blue) * (1.0 / 3.0));
    [red + green, green, blue + green]
}

/// To the nearest whole number, and from a half to the even one. This form vectorises everywhere.
#[inline(always)]
pub(super) fn round(value: f32) -> f32 {
    const ROUNDER: f32 = (3 << 22) as f32;
    value + ROUNDER - ROUNDER
}

/// The greatest common divisor of the samples that are coded.
fn unit(picture: &Picture, coded: Layout) -> u16 {
    let stored = picture.shape().layout;
    let count = stored.channels() - usize::from(stored.has_alpha() && !coded.has_alpha());
    let mut unit = 0;
    with_samples!(picture.samples(), samples => {
        for &sample in samples.chunks_exact(stored.channels()).flat_map(|pixel| &pixel[..count]) {
            let mut other = u32::from(sample);
            while other != 0 {
                (unit, other) = (other, unit % other);
            }
            if unit == 1 {
                break;
            }
        }
    });
    unit.max(1) as u16
}
