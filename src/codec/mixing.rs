//! Which channels a file codes, and how it mixes red, green and blue.

use super::axes::{Axes, covariance};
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
    /// From whole numbers to whole numbers, by lifting.
    Reversible(Lifts),
}

/// ```text
/// red   −= green
/// blue  −= green + round(lean · red)
/// green += round(((1 + lean) · red + blue) / 3)
/// ```
///
/// Green ends as the mean of all three, and comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lifts {
    /// Every sample is a multiple of this, and is divided by it first: 255 for a picture of one
    /// bit, or 16 for twelve bits at the top of sixteen.
    pub(super) unit: u16,
    /// In 128ths.
    pub(super) lean: i8,
}

impl Channels {
    pub(super) fn fit(picture: &Picture, is_lossless: bool) -> Self {
        let layout = picture.least_layout();
        let covariance = layout.has_colour().then(|| covariance(picture));
        let mixing = if is_lossless {
            Mixing::Reversible(Lifts {
                unit: unit(picture, layout),
                lean: covariance.map_or(0, lean),
            })
        } else {
            Mixing::Rotation(covariance.map_or(Axes::PLAIN, Axes::fit))
        };
        Self { layout, mixing }
    }

    /// The planes that are not alpha.
    pub(super) fn colours(self) -> usize {
        self.layout.channels() - usize::from(self.layout.has_alpha())
    }

    pub(super) fn is_lossless(self) -> bool {
        matches!(self.mixing, Mixing::Reversible(_))
    }

    /// The size in the picture of an error of 1 in plane `channel`.
    pub(super) fn norm(self, channel: usize) -> f32 {
        let Mixing::Reversible(lifts) = self.mixing else { return 1.0 };
        let lean = lifts.lean();
        let square = match channel {
            0 if self.layout.has_colour() => 3.0,
            1 if self.layout.has_colour() => (1.0 - lean + lean * lean) * 2.0 / 3.0,
            2 => 2.0 / 3.0,
            _ => 1.0,
        };
        square.sqrt()
    }
}

impl Lifts {
    fn lean(self) -> f32 {
        f32::from(self.lean) / 128.0
    }

    #[inline(always)]
    fn mean(self, red: f32, blue: f32) -> f32 {
        round(((1.0 + self.lean()) * red + blue) * (1.0 / 3.0))
    }

    #[inline(always)]
    pub(super) fn apply(self, [red, green, blue]: [f32; 3]) -> [f32; 3] {
        let red = red - green;
        let blue = blue - green - round(self.lean() * red);
        [green + self.mean(red, blue), red, blue]
    }

    #[inline(always)]
    pub(super) fn undo(self, [mean, red, blue]: [f32; 3]) -> [f32; 3] {
        let green = mean - self.mean(red, blue);
        [red + green, green, blue + green + round(self.lean() * red)]
    }
}

/// To the nearest whole number, and from a half to the even one. This form vectorises everywhere.
#[inline(always)]
pub(super) fn round(value: f32) -> f32 {
    const ROUNDER: f32 = (3 << 22) as f32;
    value + ROUNDER - ROUNDER
}

/// The multiple of red − green that best predicts blue − green.
fn lean([red, green, blue]: [[f64; 3]; 3]) -> i8 {
    let (both, own) = (red[2] - red[1] - blue[1] + green[1], red[0] - 2.0 * red[1] + green[1]);
    (128.0 * both / own.max(1.0)).round() as i8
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
