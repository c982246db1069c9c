//! Which channels the prior takes together, and the colour axes that it takes them along.

use std::ops::Range;

/// Grey, red against blue, and green against both. The rows are orthonormal.
const AXES: [[f32; 3]; 3] = {
    let (a, b, c) = (0.577_350_26, std::f32::consts::FRAC_1_SQRT_2, 0.408_248_3);
    [[a, a, a], [b, 0.0, -b], [c, -2.0 * c, c]]
};

/// Red, green and blue, if there are any, and then channels that stand alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Groups {
    colours: usize,
    channels: usize,
}

impl Groups {
    pub(super) fn new(channels: usize, colour: bool) -> Self {
        Self { colours: if colour && channels >= 3 { 3 } else { 0 }, channels }
    }

    pub(super) fn has_colour(self) -> bool {
        self.colours > 0
    }

    pub(super) fn singles(self) -> Range<usize> {
        self.colours..self.channels
    }
}

/// Turns a colour onto the axes. A single value stays as it is.
#[inline(always)]
pub(super) fn rotate<const N: usize>(mut values: [f32; N]) -> [f32; N] {
    if let Some(colour) = values.first_chunk_mut::<3>() {
        let [r, g, b] = *colour;
        for (value, axis) in colour.iter_mut().zip(&AXES) {
            *value = axis[0] * r + axis[1] * g + axis[2] * b;
        }
    }
    values
}

/// Undoes [`rotate`].
#[inline(always)]
pub(super) fn unrotate<const N: usize>(mut values: [f32; N]) -> [f32; N] {
    if let Some(colour) = values.first_chunk_mut::<3>() {
        let [a, b, c] = *colour;
        for (i, value) in colour.iter_mut().enumerate() {
            *value = AXES[0][i] * a + AXES[1][i] * b + AXES[2][i] * c;
        }
    }
    values
}
