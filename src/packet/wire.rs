//! One packet: ten bytes of header, its row of the picture's block, and a checksum.

use std::fmt;
use std::ops::RangeInclusive;

use super::erasure::Symbol;

/// The bytes that a packet can have.
pub(super) const SIZES: RangeInclusive<usize> = 32..=1500;

/// The bytes of a packet that are not payload.
pub(super) const OVERHEAD: usize = HEADER + CHECKSUM;

/// The most packets that a header can name as needed.
pub(super) const MOST_NEEDED: usize = 1 << 12;

const HEADER: usize = 10;
const CHECKSUM: usize = 4;

/// The first byte of a packet is this plus the version, less one.
const MARKER: u8 = 0xd4;
const VERSIONS: u8 = 4;
const SIZE_BITS: u32 = 11;

/// The number that all packets of one picture carry. Prints as eight hexadecimal digits.
///
/// It is a checksum of what was sent, so packing a picture again with the same options gives the
/// same number and the same packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PictureId(pub(super) u32);

impl fmt::Display for PictureId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:08x}", self.0)
    }
}

/// The part of the header that all packets of a picture share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Label {
    pub(super) id: PictureId,
    pub(super) size: usize,
    pub(super) symbol: Symbol,
    /// The packets that give the first layer, and with it a picture.
    pub(super) needed: usize,
}

pub(super) struct Packet<'a> {
    pub(super) label: Label,
    pub(super) index: u16,
    pub(super) payload: &'a [u8],
}

/// Why some bytes are not a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Damaged,
    /// It is intact, but of a later version.
    Newer,
}

impl Label {
    /// The symbols in a packet. With symbols of two bytes, an odd byte is left over.
    pub(super) fn columns(self) -> usize {
        (self.size - OVERHEAD) / self.symbol.bytes()
    }

    pub(super) fn write(self, index: u16, payload: &[u8], packet: &mut [u8]) {
        let fields = self.size | (self.symbol.bytes() - 1) << SIZE_BITS | (self.needed - 1) << 12;
        packet[..4].copy_from_slice(&((fields as u32) << 8 | u32::from(MARKER)).to_le_bytes());
        packet[4..8].copy_from_slice(&self.id.0.to_le_bytes());
        packet[8..HEADER].copy_from_slice(&index.to_le_bytes());
        packet[HEADER..][..payload.len()].copy_from_slice(payload);
        let (contents, checksum) = packet.split_at_mut(self.size - CHECKSUM);
        checksum.copy_from_slice(&crc32fast::hash(contents).to_le_bytes());
    }
}

/// The size of the packet that `bytes` start with, if they start as a packet of any version does.
pub(super) fn stated_size(bytes: &[u8]) -> Option<usize> {
    let &[marker, low, high] = bytes.first_chunk()?;
    let size = usize::from(u16::from_le_bytes([low, high])) % (1 << SIZE_BITS);
    (marker.wrapping_sub(MARKER) < VERSIONS && SIZES.contains(&size)).then_some(size)
}

impl<'a> Packet<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Result<Self, Flaw> {
        let size = stated_size(bytes).filter(|&size| size == bytes.len()).ok_or(Flaw::Damaged)?;
        let (contents, checksum) = bytes.split_at(size - CHECKSUM);
        if crc32fast::hash(contents).to_le_bytes() != checksum && !cfg!(fuzzing) {
            return Err(Flaw::Damaged);
        }
        if bytes[0] != MARKER {
            return Err(Flaw::Newer);
        }
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| bytes[at + byte]));
        let (fields, index) = (word(0) >> 8, word(8) as u16);
        let symbol = if fields >> SIZE_BITS & 1 == 0 { Symbol::Byte } else { Symbol::Pair };
        let needed = (fields >> 12) as usize + 1;
        if usize::from(index).max(needed - 1) >= symbol.most_rows() {
            return Err(Flaw::Damaged);
        }
        let label = Label { id: PictureId(word(4)), size, symbol, needed };
        let payload = &contents[HEADER..][..label.columns() * symbol.bytes()];
        Ok(Self { label, index, payload })
    }
}
