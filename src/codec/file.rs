//! A whole file: the header, and after it the body with the metadata among its bytes.

use std::borrow::Cow;

use super::extras::Extras;
use super::header::{Header, Parsed};
use crate::error::Result;
use crate::picture::Metadata;

/// A file taken apart, as far as it has arrived.
pub(super) struct Parts<'a> {
    pub(super) parsed: Parsed,
    /// All that follows the header, up to the file's stated end.
    pub(super) contents: &'a [u8],
    pub(super) body: Cow<'a, [u8]>,
    pub(super) extras: Extras,
}

impl<'a> Parts<'a> {
    pub(super) fn of(file: &'a [u8]) -> Result<Self> {
        let parsed = Header::parse(file)?;
        let full = parsed.file_len as usize;
        let contents = &file[parsed.header_len..file.len().min(full)];
        let (body, extras) =
            Extras::take_from(contents, full - parsed.header_len, parsed.header.extras);
        Ok(Self { parsed, contents, body, extras })
    }
}

impl Header {
    /// The bytes of the body that a file of `file_len` bytes has room for.
    pub(super) fn room(&self, file_len: u64) -> Option<u64> {
        file_len.checked_sub((self.len(file_len) + self.extras[0] + self.extras[1]) as u64)
    }

    /// The shortest file with this header, `extras` and `body`.
    pub(super) fn file(&self, extras: &Extras, body: &[u8]) -> Vec<u8> {
        let (contents, mut file_len) = (body.len() + extras.len(), 0);
        while file_len != contents + self.len(file_len as u64) {
            file_len = contents + self.len(file_len as u64);
        }
        self.file_of(file_len as u64, extras, body)
    }

    /// The file of `file_len` bytes, for which `body` must fill the [room](Self::room).
    pub(super) fn file_of(&self, file_len: u64, extras: &Extras, body: &[u8]) -> Vec<u8> {
        let contents = extras.insert_into(body);
        [self.to_bytes(file_len, crc32fast::hash(&contents)), contents].concat()
    }
}

/// The whole file of at most `len` bytes that holds the start of the body of `file`. If that has no
/// room for the metadata, it is `file` itself.
pub(crate) fn shorten(file: &[u8], len: usize) -> Result<Vec<u8>> {
    let Parts { parsed: Parsed { header, .. }, body, extras, .. } = Parts::of(file)?;
    Ok(match header.room(len as u64) {
        Some(room) if room < body.len() as u64 => header.file(&extras, &body[..room as usize]),
        _ => file.to_vec(),
    })
}

/// As much of a file's metadata as has arrived. `None` if that is broken.
pub(crate) fn metadata(file: &[u8]) -> Option<Metadata> {
    Parts::of(file).ok()?.extras.metadata()
}
