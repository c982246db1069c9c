//! The start of a `.spw` file. `docs/format.md` lists its fields.

use super::axes::Axes;
use super::extras::Extras;
use super::mixing::{Channels, Mixing};
use super::regions::Regions;
use crate::error::{Error, Result};
use crate::picture::{Layout, Shape, check_sides};
use crate::spiht::{Effort, MAX_PLANES, Schedule};
use crate::transform::{Factor, Pyramid, Wavelet};
use crate::varint;

/// The bytes that every `.spw` file starts with.
pub const SIGNATURE: [u8; 4] = *b"\x89SPW";
pub(super) const VERSION: u8 = 1;

/// The flags of a picture.
const LAYOUT: u8 = 0b11;
const WIDE: u8 = 1 << 2;
const OWN_PEAK: u8 = 1 << 3;
const GREY: u8 = 1 << 4;
const OPAQUE: u8 = 1 << 5;
const LOSSLESS: u8 = 1 << 6;
const METADATA: u8 = 1 << 7;

/// The quantiser's step in bit plane 0: the upper half of an `f32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step(u16);

impl Step {
    pub(super) const ONE: Self = Self((1f32.to_bits() >> 16) as u16);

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
    pub(super) effort: Effort,
    pub(super) wavelet: Wavelet,
    pub(super) regions: Regions,
    pub(super) channels: Channels,
    pub(super) step: Step,
    pub(super) schedule: Schedule,
    /// The passes that the encoder coded. The body may end before they do.
    pub(super) passes: usize,
    /// The lengths of the two lists of [`Extras`].
    pub(super) extras: [usize; 2],
}

/// A header, and what it says of its file.
pub(super) struct Parsed {
    pub(super) header: Header,
    pub(super) header_len: usize,
    /// The length of the whole file, header included.
    pub(super) file_len: u64,
    pub(super) body_checksum: u32,
}

impl Header {
    /// Whether the decoder [restores](super::restore) the picture.
    pub(super) fn is_restored(&self) -> bool {
        self.effort == Effort::Best && !self.channels.is_lossless()
    }

    /// The header's length in a file of `file_len` bytes.
    pub(super) fn len(&self, file_len: u64) -> usize {
        self.to_bytes(file_len, 0).len()
    }

    pub(super) fn to_bytes(self, file_len: u64, body_checksum: u32) -> Vec<u8> {
        let (Shape { width, height, layout, bits, peak }, coded) =
            (self.shape, self.channels.layout);
        let flags = [
            (WIDE, bits > 8),
            (OWN_PEAK, self.shape != self.shape.full_range()),
            (GREY, layout.has_colour() != coded.has_colour()),
            (OPAQUE, layout.has_alpha() != coded.has_alpha()),
            (LOSSLESS, self.channels.is_lossless()),
            (METADATA, self.extras != [0; 2]),
        ];
        let flags = flags
            .iter()
            .fold(layout as u8, |all, &(flag, is_set)| all | if is_set { flag } else { 0 });
        let [across, down] = self.regions.logs.map(|log| log - Regions::LOGS.start());
        let (step, colour) = match self.channels.mixing {
            Mixing::Rotation(axes) => (self.step.0, axes.0.as_flattened().to_vec()),
            Mixing::Reversible { unit } => (unit, Vec::new()),
        };

        let mut bytes = SIGNATURE.to_vec();
        bytes.extend([
            VERSION,
            flags,
            self.effort as u8,
            self.wavelet.number(),
            self.regions.pyramid.levels,
        ]);
        bytes.extend([across << 4 | down, self.schedule.planes, self.passes as u8]);
        bytes.extend(step.to_le_bytes());
        for number in [width as u64, height as u64, file_len] {
            varint::write(&mut bytes, number);
        }
        if flags & METADATA != 0 {
            self.extras.iter().for_each(|&len| varint::write(&mut bytes, len as u64));
        }
        if flags & OWN_PEAK != 0 {
            bytes.extend(peak.to_le_bytes());
        }
        if coded.has_colour() {
            bytes.extend(colour.iter().map(|&part| part as u8));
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
        let mut rest = file;
        let fields = Fields::take(&mut rest);
        let expected = checksum(&file[..file.len() - rest.len()]);
        let (fields, stated) = fields.zip(take(&mut rest)).ok_or_else(|| {
            Error::BadFile(format!("the file ends inside its header, after {} bytes", file.len()))
        })?;
        if stated != expected && !cfg!(fuzzing) {
            return Err(damaged("its checksum does not match"));
        }
        fields.check(file.len() - rest.len())
    }
}

/// A header as it is stored, before any of it is believed.
struct Fields {
    fixed: [u8; 12],
    step: u16,
    sides: [u64; 2],
    file_len: u64,
    extras: [u64; 2],
    peak: Option<u16>,
    channels: Channels,
    body_checksum: u32,
}

impl Fields {
    fn take(rest: &mut &[u8]) -> Option<Self> {
        let (fixed, step) = (take::<12>(rest)?, u16::from_le_bytes(take(rest)?));
        let (stored, has) =
            (Layout::ALL[usize::from(fixed[5] & LAYOUT)], |flag| fixed[5] & flag != 0);
        let mut number = || varint::read(rest);
        let (sides, file_len) = ([number()?, number()?], number()?);
        let extras = if has(METADATA) { [number()?, number()?] } else { [0; 2] };
        let peak = if has(OWN_PEAK) { Some(u16::from_le_bytes(take(rest)?)) } else { None };
        let layout =
            Layout::new(stored.has_colour() && !has(GREY), stored.has_alpha() && !has(OPAQUE));
        let mixing = match (has(LOSSLESS), layout.has_colour()) {
            (false, false) => Mixing::Rotation(Axes::PLAIN),
            (false, true) => Mixing::Rotation(Axes(bytemuck::cast(take::<6>(rest)?))),
            (true, _) => Mixing::Reversible { unit: step },
        };
        let (channels, body_checksum) =
            (Channels { layout, mixing }, u32::from_le_bytes(take(rest)?));
        Some(Self { fixed, step, sides, file_len, extras, peak, channels, body_checksum })
    }

    fn check(self, header_len: usize) -> Result<Parsed> {
        let Self { fixed, file_len, channels, body_checksum, .. } = self;
        let [.., version, flags, model, wavelet, levels, logs, planes, passes] = fixed;
        let effort = *Effort::ALL
            .get(usize::from(model))
            .ok_or_else(|| newer(&format!("probability model {model}")))?;
        let wavelet = Wavelet::from_number(wavelet)
            .ok_or_else(|| newer(&format!("wavelet number {wavelet}")))?;
        let [[width, height], extras] = [self.sides, self.extras]
            .map(|pair| pair.map(|it| usize::try_from(it).unwrap_or(usize::MAX)));
        check_sides(width, height).map_err(|problem| damaged(&problem))?;
        let bits = if flags & WIDE == 0 { 8 } else { 16 };
        let shape = Shape::new(width, height, Layout::ALL[usize::from(flags & LAYOUT)], bits);
        let shape = shape.with_peak(self.peak.unwrap_or(shape.peak()));

        let logs = [logs >> 4, logs & 15].map(|log| log + Regions::LOGS.start());
        let regions = Regions::new(Pyramid::new(width, height, wavelet.split(), levels), logs)
            .filter(|regions| regions.pyramid.levels == levels)
            .ok_or_else(|| damaged("its levels or regions do not fit the picture"))?;
        let step = if channels.is_lossless() { Step::ONE } else { Step(self.step) };
        let (schedule, passes) = (Schedule { planes }, usize::from(passes));
        let can_unmix = match channels.mixing {
            Mixing::Rotation(axes) => axes.matrix().is_some(),
            Mixing::Reversible { unit } => unit > 0 && wavelet != Wavelet::Bs3,
        };
        let least = header_len as u64 + self.extras[0] + self.extras[1];
        let possible = version == VERSION
            && (shape.bits == bits && shape.peak() > 0)
            && (planes <= MAX_PLANES && passes <= schedule.len())
            && (1e-9..1e18).contains(&step.size())
            && can_unmix
            && (least..=usize::MAX as u64).contains(&file_len);
        if !possible {
            return Err(damaged("it holds impossible values"));
        }
        let header =
            Header { shape, effort, wavelet, regions, channels, step, schedule, passes, extras };
        Ok(Parsed { header, header_len, file_len, body_checksum })
    }
}

/// The most bytes that the header can take in a file of `file_len` bytes.
pub(crate) fn header_len(shape: Shape, extras: &Extras, file_len: usize) -> usize {
    let header = Header {
        shape,
        effort: Effort::Best,
        wavelet: Wavelet::default(),
        regions: Regions::choose(Pyramid::new(shape.width, shape.height, Factor::Two, 0)),
        channels: Channels { layout: shape.layout, mixing: Mixing::Rotation(Axes::PLAIN) },
        step: Step::ONE,
        schedule: Schedule { planes: 0 },
        passes: 0,
        extras: extras.lens(),
    };
    header.len(file_len as u64)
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
