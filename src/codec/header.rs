//! The start of a `.spw` file. `docs/format.md` lists its fields.

use super::axes::Axes;
use super::regions::Regions;
use crate::error::{Error, Result};
use crate::picture::{Layout, Shape, check_sides};
use crate::spiht::{MAX_PLANES, Schedule};
use crate::transform::{Factor, Pyramid, Wavelet};
use crate::varint;

/// The bytes that every `.spw` file starts with.
pub const SIGNATURE: [u8; 4] = *b"\x89SPW";
pub(super) const VERSION: u8 = 1;

/// The number of the one probability model.
const MODEL: u8 = 0;

const LAYOUT_BITS: u8 = 0b011;
const WIDE_BIT: u8 = 0b100;

/// The quantiser's step in bit plane 0: the upper half of an `f32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step(u16);

impl Step {
    /// The nearest step that a header can hold.
    pub(super) fn near(size: f32) -> Self {
        Self(((size.to_bits() + 0x8000) >> 16) as u16)
    }

    pub(super) fn size(self) -> f32 {
        f32::from_bits(u32::from(self.0) << 16)
    }
}

/// All that a decoder needs besides the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub(super) shape: Shape,
    pub(super) wavelet: Wavelet,
    pub(super) regions: Regions,
    pub(super) axes: Axes,
    pub(super) step: Step,
    pub(super) schedule: Schedule,
    /// The passes that the encoder coded. The body may end before they do.
    pub(super) passes: usize,
}

/// A file taken apart.
pub(super) struct Parsed {
    pub(super) header: Header,
    pub(super) header_len: usize,
    /// The length of the whole file, header included.
    pub(super) file_len: u64,
    pub(super) body_checksum: u32,
}

impl Header {
    /// The header's length in a file of `file_len` bytes.
    pub(super) fn len(&self, file_len: u64) -> usize {
        self.to_bytes(file_len, 0).len()
    }

    /// The file that consists of this header and `body`.
    pub(super) fn file(&self, body: &[u8]) -> Vec<u8> {
        let mut file_len = body.len();
        while file_len != body.len() + self.len(file_len as u64) {
            file_len = body.len() + self.len(file_len as u64);
        }
        self.file_of(file_len, body)
    }

    /// The file of `file_len` bytes that consists of this header and the start of `body`.
    pub(super) fn file_of(&self, file_len: usize, body: &[u8]) -> Vec<u8> {
        let body = &body[..file_len - self.len(file_len as u64)];
        [&self.to_bytes(file_len as u64, crc32fast::hash(body)), body].concat()
    }

    fn to_bytes(self, file_len: u64, body_checksum: u32) -> Vec<u8> {
        let Shape { width, height, layout, bits } = self.shape;
        let [across, down] = self.regions.logs.map(|log| log - Regions::LOGS.start());
        let mut bytes = SIGNATURE.to_vec();
        bytes.extend([VERSION, layout as u8 | if bits > 8 { WIDE_BIT } else { 0 }]);
        bytes.extend([
            MODEL,
            self.wavelet.number(),
            self.regions.pyramid.levels,
            across << 4 | down,
        ]);
        bytes.extend([self.schedule.planes, self.passes as u8]);
        bytes.extend(self.step.0.to_le_bytes());
        for number in [width as u64, height as u64, file_len] {
            varint::write(&mut bytes, number);
        }
        if layout.has_colour() {
            bytes.extend(self.axes.0.as_flattened().iter().map(|&part| part as u8));
        }
        bytes.extend(body_checksum.to_le_bytes());
        bytes.extend(checksum(&bytes));
        bytes
    }

    pub(super) fn parse(file: &[u8]) -> Result<Parsed> {
        if file.is_empty() {
            return Err(Error::BadFile("the file is empty".into()));
        }
        if !SIGNATURE.starts_with(&file[..file.len().min(SIGNATURE.len())]) {
            return Err(Error::BadFile("not a splinewave (.spw) file".into()));
        }
        if let Some(version) = file.get(SIGNATURE.len()).filter(|&&version| version > VERSION) {
            return Err(newer(&format!("format version {version}")));
        }
        let cut = || {
            Error::BadFile(format!("the file ends inside its header, after {} bytes", file.len()))
        };
        let mut rest = file;
        let [.., version, flags, model, wavelet, levels, logs, planes, passes] =
            take::<12>(&mut rest).ok_or_else(cut)?;
        let step = Step(u16::from_le_bytes(take(&mut rest).ok_or_else(cut)?));
        let mut number = || varint::read(&mut rest).ok_or_else(cut);
        let (width, height, file_len) = (number()?, number()?, number()?);
        let layout = Layout::ALL[usize::from(flags & LAYOUT_BITS)];
        let mut axes = Axes::PLAIN;
        if layout.has_colour() {
            axes = Axes(bytemuck::cast(take::<6>(&mut rest).ok_or_else(cut)?));
        }
        let body_checksum = u32::from_le_bytes(take(&mut rest).ok_or_else(cut)?);
        let expected = checksum(&file[..file.len() - rest.len()]);
        if take(&mut rest).ok_or_else(cut)? != expected {
            return Err(damaged("its checksum does not match"));
        }
        let header_len = file.len() - rest.len();

        if flags & !(LAYOUT_BITS | WIDE_BIT) != 0 {
            return Err(newer(&format!("the picture flags {flags:#04x}")));
        }
        if model != MODEL {
            return Err(newer(&format!("probability model {model}")));
        }
        let wavelet = Wavelet::from_number(wavelet)
            .ok_or_else(|| newer(&format!("wavelet number {wavelet}")))?;
        let [width, height] =
            [width, height].map(|side| usize::try_from(side).unwrap_or(usize::MAX));
        check_sides(width, height).map_err(|problem| damaged(&problem))?;
        let shape =
            Shape { width, height, layout, bits: if flags & WIDE_BIT == 0 { 8 } else { 16 } };
        let logs = [logs >> 4, logs & 15].map(|log| log + Regions::LOGS.start());
        let regions = Regions::new(Pyramid::new(width, height, wavelet.split(), levels), logs)
            .filter(|regions| regions.pyramid.levels == levels);
        let regions =
            regions.ok_or_else(|| damaged("its levels or regions do not fit the picture"))?;
        let (schedule, passes) = (Schedule { planes }, usize::from(passes));
        let possible = version == VERSION
            && planes <= MAX_PLANES
            && passes <= schedule.len()
            && (1e-9..1e18).contains(&step.size())
            && axes.matrix().is_some()
            && file_len >= header_len as u64;
        if !possible {
            return Err(damaged("it holds impossible values"));
        }
        Ok(Parsed {
            header: Self { shape, wavelet, regions, axes, step, schedule, passes },
            header_len,
            file_len,
            body_checksum,
        })
    }
}

/// The length of the header in a file of `file_len` bytes, for a picture of `shape`.
pub(crate) fn header_len(shape: Shape, file_len: usize) -> usize {
    let header = Header {
        shape,
        wavelet: Wavelet::default(),
        regions: Regions::choose(Pyramid::new(shape.width, shape.height, Factor::Two, 0)),
        axes: Axes::PLAIN,
        step: Step::near(1.0),
        schedule: Schedule { planes: 0 },
        passes: 0,
    };
    header.len(file_len as u64)
}

/// The whole file of at most `len` bytes that holds the start of `file`. The header must fit.
pub(crate) fn shorten(file: &[u8], len: usize) -> Result<Vec<u8>> {
    if file.len() <= len {
        return Ok(file.to_vec());
    }
    let Parsed { header, header_len, .. } = Header::parse(file)?;
    let body = &file[header_len..];
    Ok(header.file(&body[..body.len().min(len - header.len(len as u64))]))
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

/// The low half of a CRC-32.
fn checksum(header: &[u8]) -> [u8; 2] {
    (crc32fast::hash(header) as u16).to_le_bytes()
}

fn damaged(problem: &str) -> Error {
    Error::BadFile(format!("the header is damaged: {problem}"))
}

fn newer(feature: &str) -> Error {
    Error::Unsupported(format!(
        "the file uses {feature}, so it needs a newer splinewave: upgrade to read it"
    ))
}
