//! Metadata as a file stores it, and its two places among the bytes of the body.
//!
//! What says how colours look comes early, but only once it costs a cut file no more than a tenth
//! of its bytes. Exif data comes last.

use std::borrow::Cow;

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use crate::picture::{Metadata, Record};
use crate::varint;

/// The bytes of the body that come before each byte of the look.
const LEAD: usize = 9;

/// Set in a record's number if its value is deflated.
const DEFLATED: u8 = 0x80;

/// Two lists of records.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extras {
    look: Vec<u8>,
    exif: Vec<u8>,
}

impl Extras {
    pub(crate) const NONE: &Self = &Self { look: Vec::new(), exif: Vec::new() };

    pub(super) fn new(metadata: &Metadata) -> Self {
        let exif = metadata.records().filter(|record| record.0 == Record::Exif);
        Self { exif: write(exif), ..Self::look_of(metadata) }
    }

    /// All but the Exif data.
    pub(crate) fn look_of(metadata: &Metadata) -> Self {
        let look = metadata.records().filter(|record| record.0 != Record::Exif);
        Self { look: write(look), exif: Vec::new() }
    }

    pub(super) fn lens(&self) -> [usize; 2] {
        [self.look.len(), self.exif.len()]
    }

    pub(crate) fn len(&self) -> usize {
        self.look.len() + self.exif.len()
    }

    /// How long a file's contents must be to hold the first `len` bytes of a long body.
    pub(super) fn reach(&self, len: f64) -> f64 {
        if len > (LEAD * self.look.len()) as f64 { len + self.look.len() as f64 } else { len }
    }

    /// All that follows a file's header.
    pub(super) fn insert_into(&self, body: &[u8]) -> Vec<u8> {
        let (early, late) = body.split_at(body.len().min(LEAD * self.look.len()));
        [early, &self.look, late, &self.exif].concat()
    }

    /// Undoes [`Self::insert_into`] on the start of `contents` that were `full` bytes long. A list
    /// that has not all arrived is left empty. The `lens` must fit in `full`.
    pub(super) fn take_from(
        contents: &[u8],
        full: usize,
        lens: [usize; 2],
    ) -> (Cow<'_, [u8]>, Self) {
        let end = full - lens[1];
        let start = (end - lens[0]).min(lens[0].saturating_mul(LEAD));
        let part =
            |from: usize, to: usize| &contents[from.min(contents.len())..to.min(contents.len())];
        let whole = |from: usize, to: usize| contents.get(from..to).unwrap_or_default().to_vec();
        let body = match start {
            0 => part(lens[0], end).into(),
            _ => [part(0, start), part(start + lens[0], end)].concat().into(),
        };
        (body, Self { look: whole(start, start + lens[0]), exif: whole(end, full) })
    }

    /// `None` if the records are broken. Unknown ones are skipped.
    pub(super) fn metadata(&self) -> Option<Metadata> {
        let mut metadata = Metadata::default();
        for mut rest in [&self.look[..], &self.exif[..]] {
            while let Some(&number) = rest.split_off_first() {
                let len = varint::read(&mut rest)?.try_into().ok()?;
                let stored = rest.split_off(..len)?;
                let known =
                    Record::ALL.into_iter().find(|&record| record as u8 == number & !DEFLATED);
                let Some(record) = known.filter(|&record| metadata.get(record).is_none()) else {
                    continue;
                };
                let value = match stored {
                    [] => record.usual()?,
                    _ if number & DEFLATED == 0 => stored.to_vec(),
                    _ => decompress_to_vec_with_limit(stored, Metadata::MOST_BYTES).ok()?,
                };
                metadata.set(record, Some(value)).ok()?;
                metadata.get(record)?;
            }
        }
        Some(metadata)
    }
}

fn write<'a>(records: impl Iterator<Item = (Record, &'a [u8])>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (record, value) in records {
        let value = if record.usual().as_deref() == Some(value) { &[] } else { value };
        let deflated = (record >= Record::Icc).then(|| compress_to_vec(value, 9));
        let deflated = deflated.filter(|deflated| deflated.len() < value.len());
        bytes.push(record as u8 | if deflated.is_some() { DEFLATED } else { 0 });
        let stored = deflated.as_deref().unwrap_or(value);
        varint::write(&mut bytes, stored.len() as u64);
        bytes.extend(stored);
    }
    bytes
}
