//! Finding the intact packets in a stream of bytes.

use std::collections::HashMap;

use super::wire::{Flaw, Packet, stated_size};

/// What lay between the intact packets of a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Noise {
    /// Damaged packets. A gap counts as so many if they fill it exactly. Otherwise, those count
    /// that still start as the packet beside the gap does.
    pub damaged: u64,
    /// The bytes that those do not account for.
    pub stray_bytes: u64,
}

/// Splits bytes from a file or a serial line into packets, and skips whatever is not one.
///
/// ```
/// # use splinewave::packet::{PackOptions, Scanner, Sender};
/// # use splinewave::Picture;
/// # let sender = Sender::new(&Picture::open("testdata/camera.png")?, &PackOptions::new(10))?;
/// let (mut scanner, mut found) = (Scanner::default(), 0);
/// for bytes in [b"hiss", &sender.as_bytes()[..700], &sender.as_bytes()[700..]] {
///     scanner.feed(bytes);
///     while let Some(_packet) = scanner.next_packet() {
///         found += 1;
///     }
/// }
/// assert_eq!((found, scanner.finish().stray_bytes), (10, 4));
/// # Ok::<(), splinewave::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Scanner {
    bytes: Vec<u8>,
    /// The bytes before this are done with.
    start: usize,
    /// The bytes skipped since the last packet, and how often each size was stated among them.
    gap: u64,
    stated: HashMap<usize, u64>,
    last_size: Option<usize>,
    noise: Noise,
}

impl Scanner {
    /// Adds bytes. Once [`Self::next_packet`] has given `None`, under 1,500 older ones are kept.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.bytes.drain(..std::mem::take(&mut self.start));
        self.bytes.extend(bytes);
    }

    /// The next intact packet, as soon as its last byte has been fed.
    pub fn next_packet(&mut self) -> Option<&[u8]> {
        // A start whose end has not come may be a false one, so the search goes on past it.
        let end = self.bytes.len().saturating_sub(2).max(self.start);
        let mut undecided = end;
        for at in self.start..end {
            let Some(size) = stated_size(&self.bytes[at..]) else { continue };
            match self.bytes.get(at..at + size).map(Packet::parse) {
                None => undecided = undecided.min(at),
                Some(Err(Flaw::Damaged)) => {}
                Some(Ok(_) | Err(Flaw::Newer)) => {
                    self.skip_to(at);
                    self.close_gap(Some(size));
                    self.start += size;
                    return Some(&self.bytes[at..self.start]);
                }
            }
        }
        self.skip_to(undecided);
        None
    }

    /// Ends the stream. Bytes that [`Self::next_packet`] has not handed out count as noise.
    pub fn finish(mut self) -> Noise {
        self.skip_to(self.bytes.len());
        self.close_gap(None);
        self.noise
    }

    fn skip_to(&mut self, end: usize) {
        for size in (self.start..end).filter_map(|at| stated_size(&self.bytes[at..])) {
            *self.stated.entry(size).or_default() += 1;
        }
        self.gap += (end - self.start) as u64;
        self.start = end;
    }

    /// Counts the gap before a packet of `next_size`.
    fn close_gap(&mut self, next_size: Option<usize>) {
        let gap = std::mem::take(&mut self.gap);
        let guess = |size: usize| {
            let stated = self.stated.get(&size).copied().unwrap_or(0);
            let count = if gap.is_multiple_of(size as u64) { gap / size as u64 } else { stated };
            (count, gap.saturating_sub(count * size as u64))
        };
        let sizes = self.last_size.into_iter().chain(next_size);
        let (damaged, stray) = sizes.map(guess).min_by_key(|guess| guess.1).unwrap_or((0, gap));
        self.noise.damaged += damaged;
        self.noise.stray_bytes += stray;
        self.stated.clear();
        self.last_size = next_size;
    }
}
