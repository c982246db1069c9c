//! `.spw` files for the `image` crate.

use std::io::Read;

use image::error::{DecodingError, ImageFormatHint, LimitError, LimitErrorKind};
use image::hooks::{GenericReader, register_decoding_hook, register_format_detection_hook};
use image::{ColorType, ImageDecoder, ImageError, ImageResult};

use crate::codec::{DecompressOptions, SIGNATURE, decompress, info, metadata};
use crate::error::Error;
use crate::limits::Limits;
use crate::picture::{Metadata, Shape};

const EXTENSION: &str = "spw";

/// Lets version 0.25 of the [`image`] crate open `.spw` files, whole or cut, by their extension or
/// their contents. Returns false, and changes nothing, if that extension has a decoder already.
///
/// Both that crate's limits and the default [`Limits`] hold. Samples with a maximum of their own,
/// such as 4095, are scaled to the full range.
///
/// ```
/// # use splinewave::{CompressOptions, Picture, compress};
/// # let file = compress(&Picture::open("testdata/coffee.png")?, &CompressOptions::default())?;
/// splinewave::register_image_hooks();
/// assert_eq!(image::load_from_memory(&file)?.width(), 600);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn register_image_hooks() -> bool {
    let is_new = register_decoding_hook(EXTENSION.into(), Box::new(open));
    if is_new {
        register_format_detection_hook(EXTENSION.into(), &SIGNATURE, None);
    }
    is_new
}

fn open<'a>(mut reader: GenericReader<'a>) -> ImageResult<Box<dyn ImageDecoder + 'a>> {
    let mut file = Vec::new();
    reader.read_to_end(&mut file)?;
    let shape = info(&file).map_err(image_error)?.shape;
    // The caller takes memory for the pixels before it asks for them.
    Limits::default().check(shape.width, shape.height).map_err(image_error)?;
    Ok(Box::new(Decoder { metadata: metadata(&file).unwrap_or_default(), file, shape }))
}

struct Decoder {
    file: Vec<u8>,
    shape: Shape,
    metadata: Metadata,
}

impl ImageDecoder for Decoder {
    fn dimensions(&self) -> (u32, u32) {
        (self.shape.width as u32, self.shape.height as u32)
    }

    fn color_type(&self) -> ColorType {
        self.shape.colour_type()
    }

    fn icc_profile(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(self.metadata.icc().map(Vec::from))
    }

    fn exif_metadata(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(self.metadata.exif().map(Vec::from))
    }

    fn read_image(self, pixels: &mut [u8]) -> ImageResult<()> {
        let decoded = decompress(&self.file, &DecompressOptions::default()).map_err(image_error)?;
        pixels.copy_from_slice(decoded.picture.converted(self.shape.full_range()).bytes());
        Ok(())
    }

    fn read_image_boxed(self: Box<Self>, pixels: &mut [u8]) -> ImageResult<()> {
        (*self).read_image(pixels)
    }
}

fn image_error(error: Error) -> ImageError {
    match error {
        Error::Io(error) => error.into(),
        Error::TooLarge { .. } => {
            ImageError::Limits(LimitError::from_kind(LimitErrorKind::DimensionError))
        }
        other => {
            ImageError::Decoding(DecodingError::new(ImageFormatHint::Name("SPW".into()), other))
        }
    }
}
