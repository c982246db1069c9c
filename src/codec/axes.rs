//! Colour axes fitted to the picture: the principal axes of its pixel differences.

use crate::picture::{Picture, Sample, Shape, with_samples};

type Vector = [f64; 3];

/// About this many pixels go into the fit.
const SAMPLES: u64 = 1 << 15;

/// The directions of luma and of the stronger chroma in RGB, as a file stores them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Axes(pub(super) [[i8; 3]; 2]);

impl Axes {
    /// Grey, and red against blue: what a picture without any colour differences gets.
    pub(super) const PLAIN: Self = Self([[127, 127, 127], [127, 0, -127]]);

    pub(super) fn fit(picture: &Picture) -> Self {
        let covariance =
            with_samples!(picture.samples(), samples => covariance(samples, picture.shape()));
        let [grey, red_blue] = Self::PLAIN.0.map(|axis| axis.map(f64::from));
        let first = strongest(covariance, grey, [0.0; 3]);
        let second = strongest(covariance, red_blue, first);
        let stored = |axis: Vector| {
            let largest = axis.into_iter().map(f64::abs).fold(0.0, f64::max);
            axis.map(|part| (part / largest * 127.0).round() as i8)
        };
        Some(Self([stored(first), stored(second)]))
            .filter(|axes| axes.matrix().is_some())
            .unwrap_or(Self::PLAIN)
    }

    /// Three orthonormal rows, or `None` if the stored directions do not span a plane.
    pub(super) fn matrix(self) -> Option<[[f32; 3]; 3]> {
        let [first, second] = self.0.map(|axis| axis.map(f64::from));
        let first = unit(first)?;
        let second = unit(without(second, first))?;
        let third = [0, 1, 2].map(|i| {
            first[(i + 1) % 3] * second[(i + 2) % 3] - first[(i + 2) % 3] * second[(i + 1) % 3]
        });
        Some([first, second, third].map(|row| row.map(|part| part as f32)))
    }
}

/// Sums over the differences to the next pixel diagonally, in every so many rows.
fn covariance<T: Sample>(samples: &[T], shape: Shape) -> [Vector; 3] {
    let (channels, row_len) = (shape.layout.channels(), shape.row_len());
    let offset = usize::from(shape.height > 1) * row_len + usize::from(shape.width > 1) * channels;
    let mut sums = [[0i64; 3]; 3];
    for start in
        (0..samples.len() - offset).step_by(row_len * (1 + shape.pixels() / SAMPLES) as usize)
    {
        let (row, below) =
            (&samples[start..][..row_len - offset % row_len], &samples[start + offset..]);
        for (here, there) in row.chunks_exact(channels).zip(below.chunks_exact(channels)) {
            let value = |sample: T| i64::from(Into::<u32>::into(sample));
            let difference = [0, 1, 2].map(|channel| value(here[channel]) - value(there[channel]));
            for (sums, first) in sums.iter_mut().zip(difference) {
                sums.iter_mut().zip(difference).for_each(|(sum, second)| *sum += first * second);
            }
        }
    }
    sums.map(|row| row.map(|sum| sum as f64))
}

/// The direction of most variance at right angles to `taken`, by power iteration from `start`.
fn strongest(covariance: [Vector; 3], start: Vector, taken: Vector) -> Vector {
    // A nudge off the start's symmetry, which a synthetic picture's axis may be orthogonal to.
    let mut axis =
        unit(without([start[0] + 0.2, start[1] + 0.1, start[2]], taken)).unwrap_or(start);
    for _ in 0..100 {
        let Some(next) = unit(without(covariance.map(|row| dot(row, axis)), taken)) else { break };
        axis = next;
    }
    axis
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn without(vector: Vector, unit: Vector) -> Vector {
    [0, 1, 2].map(|i| vector[i] - dot(vector, unit) * unit[i])
}

fn unit(vector: Vector) -> Option<Vector> {
    let length = dot(vector, vector).sqrt();
    (length > 1e-3).then(|| vector.map(|part| part / length))
}
