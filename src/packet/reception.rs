//! The packets of one picture that have arrived, and what they give.

use std::collections::BTreeMap;
use std::fmt;

use super::erasure::{Layer, interpolate};
use super::layers::{self, Contents};
use super::wire::{Label, PictureId};
use crate::codec::{DecompressOptions, Decompressed, decompress, info};
use crate::error::{Error, Result};

/// What a [`Receiver`](super::Receiver) holds of one picture.
#[derive(Clone)]
pub struct Reception {
    pub(super) label: Label,
    pub(super) rows: BTreeMap<u16, Box<[u8]>>,
    pub(super) repeated: u64,
}

impl Reception {
    /// The picture's number.
    pub fn id(&self) -> PictureId {
        self.label.id
    }

    /// The bytes of each of its packets.
    pub fn packet_size(&self) -> usize {
        self.label.size
    }

    /// How many different packets have arrived.
    pub fn used(&self) -> usize {
        self.rows.len()
    }

    /// How many more were copies of those.
    pub fn repeated(&self) -> u64 {
        self.repeated
    }

    /// How many more packets are needed before there is a picture. Any will do.
    pub fn missing(&self) -> usize {
        self.label.needed.saturating_sub(self.used())
    }

    /// How many packets were sent.
    ///
    /// # Errors
    /// As for [`Self::file`].
    pub fn sent(&self) -> Result<usize> {
        Ok(self.restore(self.label.needed)?.packets)
    }

    /// As much of the picture's `.spw` file as the packets give. It depends only on which packets
    /// have arrived, and one more never shortens it.
    ///
    /// # Errors
    /// If packets are [missing](Self::missing), or contradict each other.
    pub fn file(&self) -> Result<Vec<u8>> {
        let mut file = self.restore(self.used())?.file;
        file.truncate(info(&file)?.present_bytes as usize);
        Ok(file)
    }

    /// Decodes [`Self::file`].
    ///
    /// # Errors
    /// As for that, and for [`decompress`].
    pub fn decode(&self, options: &DecompressOptions) -> Result<Decompressed> {
        decompress(&self.file()?, options)
    }

    /// Reads the block from its first `count` packets.
    fn restore(&self, count: usize) -> Result<Contents> {
        if self.missing() > 0 {
            return Err(Error::TooFewPackets { used: self.used(), missing: self.missing() });
        }
        let rows = self.rows.iter().take(count);
        let rows: Vec<_> = rows.map(|(&index, row)| (usize::from(index), &row[..])).collect();
        let unbroken = rows.iter().enumerate().take_while(|(place, row)| *place == row.0).count();
        // A polynomial of low degree is also one of higher degree, so all layers go as one.
        let all = Layer { rows: count, columns: self.label.columns() };
        let restored = interpolate(&rows, &[all], self.label.symbol, count);
        layers::read(self.label, &restored, unbroken).ok_or_else(|| {
            Error::BadFile("its packets pass their checksums, but describe no picture".into())
        })
    }
}

impl fmt::Debug for Reception {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Reception");
        fields.field("label", &self.label).field("used", &self.used()).finish_non_exhaustive()
    }
}
