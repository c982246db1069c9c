//! Pictures in memory, and their ordinary file formats.

mod array;
mod read;
mod write;

use std::fmt;

use bytemuck::Pod;

pub use read::Loaded;
pub use write::Format;

use crate::buffer::Buffer;
use crate::error::{Error, Result};

/// The channels of a pixel, in the order that they are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Grey.
    Grey,
    /// Grey, alpha.
    GreyAlpha,
    /// Red, green, blue.
    Rgb,
    /// Red, green, blue, alpha.
    Rgba,
}

impl Layout {
    pub(crate) const ALL: [Self; 4] = [Self::Grey, Self::GreyAlpha, Self::Rgb, Self::Rgba];

    /// Samples per pixel.
    pub fn channels(self) -> usize {
        self as usize + 1
    }

    /// Whether the last channel is alpha.
    pub fn has_alpha(self) -> bool {
        matches!(self, Self::GreyAlpha | Self::Rgba)
    }

    /// Whether the first three channels are red, green and blue.
    pub fn has_colour(self) -> bool {
        matches!(self, Self::Rgb | Self::Rgba)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["grey", "grey+alpha", "RGB", "RGBA"][*self as usize])
    }
}

/// Everything about a picture but its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// Pixels per row.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// The channels of a pixel.
    pub layout: Layout,
    /// Bits per sample: 8 or 16.
    pub bits: u8,
}

impl Shape {
    /// Width × height.
    pub fn pixels(self) -> u64 {
        self.width as u64 * self.height as u64
    }

    /// The size of the raw samples, against which compression ratios are counted.
    pub fn raw_bytes(self) -> u64 {
        self.samples() * u64::from(self.bits / 8)
    }

    /// The largest possible sample.
    pub fn peak(self) -> u16 {
        u16::MAX >> (16 - self.bits)
    }

    pub(crate) fn samples(self) -> u64 {
        self.pixels() * self.layout.channels() as u64
    }

    pub(crate) fn row_len(self) -> usize {
        self.width * self.layout.channels()
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}×{} {}, {} bits", self.width, self.height, self.layout, self.bits)
    }
}

/// A picture of at least one pixel: rows from the top, with the channels of each pixel together.
#[derive(Clone)]
pub struct Picture {
    shape: Shape,
    samples: Samples,
}

#[derive(Clone)]
pub(crate) enum Samples {
    Narrow(Buffer<u8>),
    Wide(Buffer<u16>),
}

/// A type that samples are stored in.
pub(crate) trait Sample: Pod + Into<f32> + Into<u32> + Send + Sync {
    /// The low bits of `value`.
    fn truncate(value: u32) -> Self;

    /// The nearest whole number from 0 to `peak`. Unlike a cast, this vectorises.
    #[inline(always)]
    fn nearest(value: f32, peak: u16) -> Self {
        /// Adding this rounds a value, and leaves it in the low bits of the float.
        const ROUNDER: f32 = (1 << 23) as f32;
        let (value, peak) = (if value > 0.0 { value } else { 0.0 }, f32::from(peak));
        Self::truncate((if value < peak { value } else { peak } + ROUNDER).to_bits())
    }
}

impl Sample for u8 {
    #[inline(always)]
    fn truncate(value: u32) -> Self {
        value as Self
    }
}

impl Sample for u16 {
    #[inline(always)]
    fn truncate(value: u32) -> Self {
        value as Self
    }
}

/// Evaluates the expression with `$buffer` bound to the samples, whichever type they have.
macro_rules! with_samples {
    ($samples:expr, $buffer:ident => $body:expr) => {
        match $samples {
            $crate::picture::Samples::Narrow($buffer) => $body,
            $crate::picture::Samples::Wide($buffer) => $body,
        }
    };
}
pub(crate) use with_samples;

impl Picture {
    /// The longest side that a picture may have.
    pub const MAX_SIDE: usize = 1 << 24;

    /// A picture with 8-bit samples.
    ///
    /// # Errors
    /// If a side is zero or over [`Self::MAX_SIDE`], or the number of samples does not fit.
    pub fn from_u8(width: usize, height: usize, layout: Layout, samples: Vec<u8>) -> Result<Self> {
        Self::new(Shape { width, height, layout, bits: 8 }, Samples::Narrow(Buffer::Heap(samples)))
    }

    /// A picture with 16-bit samples.
    ///
    /// # Errors
    /// As for [`Self::from_u8`].
    pub fn from_u16(
        width: usize,
        height: usize,
        layout: Layout,
        samples: Vec<u16>,
    ) -> Result<Self> {
        Self::new(Shape { width, height, layout, bits: 16 }, Samples::Wide(Buffer::Heap(samples)))
    }

    fn new(shape: Shape, samples: Samples) -> Result<Self> {
        check_sides(shape.width, shape.height).map_err(Error::InvalidArgument)?;
        let (given, needed) = (with_samples!(&samples, buffer => buffer.len()), shape.samples());
        if given as u64 != needed {
            return Err(Error::InvalidArgument(format!(
                "a picture of {shape} has {needed} samples, not {given}"
            )));
        }
        Ok(Self { shape, samples })
    }

    /// A black picture. The caller has checked the sides.
    pub(crate) fn zeroed(shape: Shape) -> Self {
        let len = shape.samples() as usize;
        let samples = if shape.bits == 8 {
            Samples::Narrow(Buffer::zeroed(len))
        } else {
            Samples::Wide(Buffer::zeroed(len))
        };
        Self { shape, samples }
    }

    /// The size, channels and depth.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The samples, if they have 8 bits.
    pub fn as_u8(&self) -> Option<&[u8]> {
        match &self.samples {
            Samples::Narrow(buffer) => Some(buffer),
            Samples::Wide(_) => None,
        }
    }

    /// The samples, if they have 16 bits.
    pub fn as_u16(&self) -> Option<&[u16]> {
        match &self.samples {
            Samples::Narrow(_) => None,
            Samples::Wide(buffer) => Some(buffer),
        }
    }

    pub(crate) fn samples(&self) -> &Samples {
        &self.samples
    }

    pub(crate) fn samples_mut(&mut self) -> &mut Samples {
        &mut self.samples
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        with_samples!(&self.samples, buffer => bytemuck::cast_slice(buffer))
    }
}

/// Says what is wrong with a width and height that no picture may have.
pub(crate) fn check_sides(width: usize, height: usize) -> Result<(), String> {
    let allowed = 1..=Picture::MAX_SIDE;
    if allowed.contains(&width) && allowed.contains(&height) {
        return Ok(());
    }
    Err(format!(
        "the picture is {width}×{height}, but each side must be from 1 to {}",
        Picture::MAX_SIDE
    ))
}

impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.bytes() == other.bytes()
    }
}

impl Eq for Picture {}

impl fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Picture({})", self.shape)
    }
}
