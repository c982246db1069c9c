//! Writing ordinary picture files.

use std::io::{Cursor, Write};
use std::path::Path;
use std::str::FromStr;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::codecs::{bmp::BmpEncoder, jpeg::JpegEncoder, tiff::TiffEncoder};
use image::{ColorType, ImageEncoder, ImageError};

use super::{Layout, Picture, Samples, Shape};
use crate::error::{Error, Result};

const JPEG_QUALITY: u8 = 95;

/// A kind of picture file that can be written. Parses from an extension, such as `png`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PNG, which holds every picture.
    #[default]
    Png,
    /// Uncompressed TIFF.
    Tiff,
    /// Binary PGM or PPM, whichever fits the picture.
    Pnm,
    /// BMP.
    Bmp,
    /// JPEG at quality 95, which loses a little more.
    Jpeg,
}

impl Format {
    /// The format that the extension of `path` stands for.
    ///
    /// # Errors
    /// If there is no extension, or it names no format that can be written.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        path.as_ref().extension().unwrap_or_default().to_string_lossy().parse()
    }

    /// Checks that a picture of `shape` can be written.
    ///
    /// # Errors
    /// If its depth or alpha would be lost.
    pub fn check(self, shape: Shape) -> Result<()> {
        let (name, wide, alpha) = match self {
            Self::Png => return Ok(()),
            Self::Tiff => ("TIFF", true, shape.layout.has_colour()),
            Self::Pnm => ("PNM", true, false),
            Self::Bmp => ("BMP", false, shape.layout.has_colour()),
            Self::Jpeg => ("JPEG", false, false),
        };
        if (shape.bits > 8 && !wide) || (shape.layout.has_alpha() && !alpha) {
            return Err(Error::Unsupported(format!(
                "{name} output cannot hold this picture ({shape}): write PNG instead"
            )));
        }
        Ok(())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(extension: &str) -> Result<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "png" => Ok(Self::Png),
            "tif" | "tiff" => Ok(Self::Tiff),
            "pnm" | "ppm" | "pgm" => Ok(Self::Pnm),
            "bmp" => Ok(Self::Bmp),
            "jpg" | "jpeg" => Ok(Self::Jpeg),
            _ => Err(Error::InvalidArgument(format!(
                "cannot write the extension {extension:?}: use png, tif, ppm, pgm, pnm, bmp or jpg"
            ))),
        }
    }
}

impl Picture {
    /// Writes the picture to `path`, in the format that its extension names.
    ///
    /// # Errors
    /// As for [`Format::from_path`] and [`Self::write`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut bytes = Vec::new();
        self.write(&mut bytes, Format::from_path(&path)?)?;
        Ok(std::fs::write(path, bytes)?)
    }

    /// Writes the picture as a file of `format`.
    ///
    /// # Errors
    /// If writing fails, or the format cannot hold the picture's size, depth or alpha.
    pub fn write(&self, mut writer: impl Write, format: Format) -> Result<()> {
        format.check(self.shape)?;
        match format {
            Format::Png => self.encode(PngEncoder::new_with_quality(
                &mut writer,
                CompressionType::Fast,
                FilterType::Adaptive,
            ))?,
            Format::Bmp => self.encode(BmpEncoder::new(&mut writer))?,
            Format::Jpeg => {
                self.encode(JpegEncoder::new_with_quality(&mut writer, JPEG_QUALITY))?
            }
            Format::Pnm => self.write_pnm(&mut writer)?,
            Format::Tiff => {
                // The TIFF encoder seeks, which a pipe cannot.
                let mut file = Cursor::new(Vec::new());
                self.encode(TiffEncoder::new(&mut file))?;
                writer.write_all(file.get_ref())?;
            }
        }
        Ok(writer.flush()?)
    }

    fn encode(&self, encoder: impl ImageEncoder) -> Result<()> {
        use ColorType::*;
        let Shape { width, height, layout, bits } = self.shape;
        let colour = if bits == 8 { [L8, La8, Rgb8, Rgba8] } else { [L16, La16, Rgb16, Rgba16] }
            [layout as usize];
        encoder.write_image(self.bytes(), width as u32, height as u32, colour.into()).map_err(
            |error| match error {
                ImageError::IoError(error) => Error::Io(error),
                other => Error::Unsupported(format!("{other}: write PNG instead")),
            },
        )
    }

    /// The image crate writes 16-bit samples only as PAM, which few programs read.
    fn write_pnm(&self, writer: &mut impl Write) -> Result<()> {
        let Shape { width, height, layout, .. } = self.shape;
        let kind = if layout == Layout::Grey { 5 } else { 6 };
        write!(writer, "P{kind}\n{width} {height}\n{}\n", self.shape.peak())?;
        match &self.samples {
            Samples::Narrow(samples) => writer.write_all(samples)?,
            Samples::Wide(samples) => {
                for row in samples.chunks(self.shape.row_len()) {
                    writer.write_all(
                        &row.iter().flat_map(|sample| sample.to_be_bytes()).collect::<Vec<_>>(),
                    )?;
                }
            }
        }
        Ok(())
    }
}
