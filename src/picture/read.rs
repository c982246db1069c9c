//! Reading ordinary picture files, recognised by their contents.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Seek};
use std::path::Path;

use image::metadata::Orientation;
use image::{ColorType, ImageDecoder, ImageError, ImageReader};

use super::{Layout, Picture, Shape, check_sides, with_samples};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// A picture from a file, and what the file held that the picture does not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The pixels, turned upright if the file says how.
    pub picture: Picture,
    /// The file's Exif data, as it was stored. Its orientation has already been applied.
    pub exif: Option<Vec<u8>>,
    /// Sentences for the user, one for each other thing that was left out.
    pub warnings: Vec<String>,
}

impl Picture {
    /// Reads a picture file within the default [`Limits`]. [`Self::read`] gives its warnings too.
    ///
    /// # Errors
    /// As for [`Self::read`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::read(BufReader::new(File::open(path)?), Limits::default())?.picture)
    }

    /// Reads PNG, JPEG, TIFF, PNM, BMP, WebP or GIF.
    ///
    /// # Errors
    /// If reading fails, or the file is of another kind, is broken, has floating-point samples,
    /// or is over the `limits`.
    pub fn read(reader: impl BufRead + Seek, limits: Limits) -> Result<Loaded> {
        let mut reader = ImageReader::new(reader).with_guessed_format()?;
        if reader.format().is_none_or(|format| !format.reading_enabled()) {
            return Err(Error::BadFile(
                "not a PNG, JPEG, TIFF, PNM, BMP, WebP or GIF picture".into(),
            ));
        }
        let mut decoder_limits = image::Limits::default();
        decoder_limits.max_alloc =
            decoder_limits.max_alloc.max(Some(limits.raw_bytes().saturating_mul(2)));
        reader.limits(decoder_limits);
        let mut decoder = reader.into_decoder().map_err(read_error)?;
        let shape = shape_of(&decoder)?;
        limits.check(shape.width, shape.height)?;

        let mut warnings = Vec::new();
        if decoder.icc_profile().is_ok_and(|profile| profile.is_some()) {
            warnings.push("its ICC profile is not kept, so colours may look different".into());
        }
        let exif = decoder.exif_metadata().unwrap_or_default();
        let orientation = decoder.orientation().map_err(read_error)?;
        let mut picture = Self::zeroed(shape);
        with_samples!(&mut picture.samples, buffer => decoder.read_image(bytemuck::cast_slice_mut(buffer)))
            .map_err(read_error)?;
        Ok(Loaded { picture: picture.turned(orientation), exif, warnings })
    }

    fn turned(self, orientation: Orientation) -> Self {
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
        let target: &mut [u8] =
            with_samples!(&mut turned.samples, buffer => bytemuck::cast_slice_mut(buffer));
        for (y, row) in target.chunks_exact_mut(shape.width * size).enumerate() {
            for (x, pixel) in row.chunks_exact_mut(size).enumerate() {
                let (x, y) = if swap { (y, x) } else { (x, y) };
                let (x, y) = (
                    if flip_x { width - 1 - x } else { x },
                    if flip_y { height - 1 - y } else { y },
                );
                pixel.copy_from_slice(&source[(y * width + x) * size..][..size]);
            }
        }
        turned
    }
}

fn shape_of(decoder: &impl ImageDecoder) -> Result<Shape> {
    let [width, height] = <[u32; 2]>::from(decoder.dimensions()).map(|side| side as usize);
    check_sides(width, height).map_err(Error::Unsupported)?;
    let colour: ColorType = decoder.color_type();
    let bits = 8 * (colour.bytes_per_pixel() / colour.channel_count());
    if bits > 16 {
        return Err(Error::Unsupported(
            "its samples are floating-point: convert it to 8 or 16 bits first".into(),
        ));
    }
    Ok(Shape { width, height, layout: Layout::ALL[usize::from(colour.channel_count()) - 1], bits })
}

fn read_error(error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Error::BadFile("the picture file is cut short".into())
        }
        ImageError::IoError(error) => Error::Io(error),
        ImageError::Unsupported(error) => {
            Error::Unsupported(format!("{error}: convert it to PNG first"))
        }
        other => Error::BadFile(other.to_string().trim_end().into()),
    }
}
