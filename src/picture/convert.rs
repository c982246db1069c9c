//! The same picture with other channels, another range, or turned.

use std::borrow::Cow;

use image::metadata::Orientation;
use rayon::prelude::*;

use super::{Layout, Picture, Sample, Shape, with_samples};

/// Copies pixels from one layout to another. Grey fills all colours, and red stands for them.
/// Alpha that is added is `opaque`.
pub(crate) fn repack<T: Copy>(from: (&[T], Layout), to: (&mut [T], Layout), opaque: T) {
    let ((source, old), (target, new)) = (from, to);
    for (from, to) in
        source.chunks_exact(old.channels()).zip(target.chunks_exact_mut(new.channels()))
    {
        to[0] = from[0];
        if new.has_colour() {
            (to[1], to[2]) = if old.has_colour() { (from[1], from[2]) } else { (from[0], from[0]) };
        }
        if new.has_alpha() {
            to[to.len() - 1] = if old.has_alpha() { from[from.len() - 1] } else { opaque };
        }
    }
}

impl Picture {
    /// The picture with the layout and range of `shape`, which must have its size.
    pub(crate) fn converted(&self, shape: Shape) -> Cow<'_, Self> {
        if shape == self.shape {
            return Cow::Borrowed(self);
        }
        let (old, new) = (u32::from(self.shape.peak), u32::from(shape.peak));
        let mut result = Self { metadata: self.metadata.clone(), ..Self::zeroed(shape) };
        with_samples!(&self.samples, from => with_samples!(&mut result.samples, to => {
            let rows = from.par_chunks(self.shape.row_len()).zip(to.par_chunks_mut(shape.row_len()));
            rows.for_each(|(from, to)| {
                let scale = |&sample| Sample::truncate((u32::from(sample) * new + old / 2) / old);
                let scaled: Vec<_> = from.iter().map(scale).collect();
                repack((&scaled, self.shape.layout), (to, shape.layout), Sample::truncate(new));
            });
        }));
        Cow::Owned(result)
    }

    /// The fewest channels that hold the picture: none for colour if it is grey all over, and none
    /// for alpha if it is opaque.
    pub(crate) fn least_layout(&self) -> Layout {
        let (layout, peak) = (self.shape.layout, u32::from(self.shape.peak));
        with_samples!(&self.samples, samples => {
            let pixels = || samples.chunks_exact(layout.channels());
            Layout::new(
                layout.has_colour() && pixels().any(|pixel| pixel[0] != pixel[1] || pixel[0] != pixel[2]),
                layout.has_alpha() && pixels().any(|pixel| u32::from(pixel[pixel.len() - 1]) != peak),
            )
        })
    }

    pub(crate) fn turned(self, orientation: Orientation) -> Self {
        use Orientation::*;
        let (swap, flip_x, flip_y) = match orientation {
            NoTransforms => return self,
            FlipHorizontal => (false, true, false),
            Rotate180 => (false, true, true),
            FlipVertical => (false, false, true),
            Rotate90FlipH => (true, false, false),
            Rotate90 => (true, false, true),
            Rotate270FlipH => (true, true, true),
            Rotate270 => (true, true, false),
        };
        let Shape { width, height, .. } = self.shape;
        let shape =
            if swap { Shape { width: height, height: width, ..self.shape } } else { self.shape };
        let (mut turned, source) = (Self::zeroed(shape), self.bytes());
        let size = source.len() / (width * height);
        turned.bytes_mut().par_chunks_mut(shape.width * size).enumerate().for_each(|(y, row)| {
            for (x, pixel) in row.chunks_exact_mut(size).enumerate() {
                let (x, y) = if swap { (y, x) } else { (x, y) };
                let x = if flip_x { width - 1 - x } else { x };
                let y = if flip_y { height - 1 - y } else { y };
                pixel.copy_from_slice(&source[(y * width + x) * size..][..size]);
            }
        });
        Self { metadata: self.metadata, ..turned }
    }

    /// Takes the samples' bytes as big-endian, as PNG and PNM store them.
    pub(super) fn swap_from_big_endian(&mut self) {
        if let super::Samples::Wide(samples) = &mut self.samples {
            samples.iter_mut().for_each(|sample| *sample = u16::from_be(*sample));
        }
    }
}
