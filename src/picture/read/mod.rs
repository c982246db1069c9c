//! Reading ordinary picture files, recognised by their contents.

mod cmyk;
mod jpeg;
mod others;
mod png;
mod pnm;
mod tiff;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use image::metadata::Orientation;
use image::{ImageError, ImageFormat};

use super::{Layout, Picture, Record, Shape, check_sides};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// A picture from a file, and what the file held that the picture does not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The pixels, turned upright if the file says how, and their metadata.
    pub picture: Picture,
    /// Sentences for the user, one for each thing that was left out or changed.
    pub warnings: Vec<String>,
}

/// A trait object for all readers, so that each decoder is compiled once.
trait Source: BufRead + Seek {}
impl<T: BufRead + Seek> Source for T {}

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
    /// Palettes and depths under 8 bits become 8 bits, and CMYK becomes sRGB. Of several pictures,
    /// the first is taken.
    ///
    /// # Errors
    /// If reading fails, or the file is of another kind, is broken or cut short, has samples that
    /// are not whole numbers of up to 16 bits, or is over the `limits`.
    pub fn read(mut reader: impl BufRead + Seek, limits: Limits) -> Result<Loaded> {
        read(&mut reader, limits)
    }
}

fn read(source: &mut dyn Source, limits: Limits) -> Result<Loaded> {
    let (start, mut magic) = (source.stream_position()?, Vec::new());
    source.take(32).read_to_end(&mut magic)?;
    source.seek(SeekFrom::Start(start))?;
    let is_big_tiff = magic.starts_with(b"II+\0") || magic.starts_with(b"MM\0+");
    let mut notes = Notes { limits, records: Vec::new(), orientation: None, warnings: Vec::new() };
    let picture = match image::guess_format(&magic)
        .ok()
        .or(is_big_tiff.then_some(ImageFormat::Tiff))
    {
        Some(ImageFormat::Png) => png::read(source, &mut notes),
        Some(ImageFormat::Jpeg) => jpeg::read(source, &mut notes),
        Some(ImageFormat::Tiff) => tiff::read(source, &mut notes),
        Some(ImageFormat::Pnm) => pnm::read(source, &mut notes),
        Some(ImageFormat::Bmp) => others::bmp(source, &mut notes),
        Some(ImageFormat::WebP) => others::webp(source, &mut notes),
        Some(ImageFormat::Gif) => others::gif(source, &mut notes),
        Some(other) => Err(unsupported(format!("it is a picture in {other:?} format"))),
        None => Err(Error::BadFile("not a PNG, JPEG, TIFF, PNM, BMP, WebP or GIF picture".into())),
    };
    Ok(notes.finish(picture?))
}

/// What a decoder must keep to, and what it finds besides the pixels.
struct Notes {
    limits: Limits,
    records: Vec<(Record, Vec<u8>)>,
    /// An orientation from outside the Exif data.
    orientation: Option<Orientation>,
    warnings: Vec<String>,
}

impl Notes {
    /// The shape, if such a picture is allowed.
    fn shape(&self, (width, height): (u32, u32), layout: Layout, bits: u8) -> Result<Shape> {
        let (width, height) = (width as usize, height as usize);
        check_sides(width, height).map_err(Error::Unsupported)?;
        self.limits.check(width, height)?;
        Ok(Shape::new(width, height, layout, bits))
    }

    fn keep(&mut self, record: Record, value: Option<impl Into<Vec<u8>>>) {
        self.records.extend(value.map(|value| (record, value.into())));
    }

    fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    fn warn_of_animation(&mut self) {
        self.warn("it is an animation, of which only the first picture is taken");
    }

    fn finish(mut self, mut picture: Picture) -> Loaded {
        let space: &[u8] = if picture.shape.layout.has_colour() { b"RGB " } else { b"GRAY" };
        for (record, mut value) in std::mem::take(&mut self.records) {
            if record == Record::Icc && value.get(16..20) != Some(space) {
                self.warn("its ICC profile is not for its kind of pixels, and is left out");
                continue;
            }
            if record == Record::Exif {
                value = value.strip_prefix(b"Exif\0\0").map_or_else(|| value.clone(), Vec::from);
                self.orientation =
                    self.orientation.or(Orientation::remove_from_exif_chunk(&mut value));
            }
            if let Err(error) = picture.metadata.set(record, Some(value)) {
                self.warn(format!("{error}, and is left out"));
            }
        }
        let picture = picture.turned(self.orientation.unwrap_or(Orientation::NoTransforms));
        Loaded { picture, warnings: self.warnings }
    }
}

fn unsupported(cause: impl Display) -> Error {
    Error::Unsupported(format!("{cause}, which cannot be read: convert it to PNG first"))
}

fn broken(format: &str, cause: impl Display) -> Error {
    Error::BadFile(format!("the {format} file is broken: {}", cause.to_string().trim_end()))
}

fn cut_short() -> Error {
    Error::BadFile("the picture file is cut short".into())
}

fn io_error(error: io::Error) -> Error {
    match error.kind() {
        ErrorKind::UnexpectedEof => cut_short(),
        ErrorKind::InvalidData | ErrorKind::InvalidInput => broken("picture", error),
        _ => Error::Io(error),
    }
}

fn image_error(error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) => io_error(error),
        ImageError::Unsupported(error) => {
            Error::Unsupported(format!("{error}: convert it to PNG first"))
        }
        other => broken("picture", other),
    }
}
