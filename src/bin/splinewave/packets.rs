//! Recognising and describing packets, for the commands that read them.

use anyhow::{Result, ensure};
use serde_json::{Map, Value};
use splinewave::SIGNATURE;
use splinewave::packet::{Noise, Reception, Scanner};

pub const NEWER: &str = "its packets need a newer splinewave: upgrade to read them";

/// Hands each intact packet of `bytes` to `take`.
pub fn scan(bytes: &[u8], mut take: impl FnMut(&[u8])) -> Noise {
    let mut scanner = Scanner::default();
    for bytes in bytes.chunks(1 << 16) {
        scanner.feed(bytes);
        while let Some(packet) = scanner.next_packet() {
            take(packet);
        }
    }
    scanner.finish()
}

pub fn holds_packets(file: &[u8]) -> bool {
    let mut found = false;
    if !file.starts_with(&SIGNATURE) {
        scan(file, |_| found = true);
    }
    found
}

/// Fails if `file` holds packets, where a `.spw` file should be.
pub fn refuse(file: &[u8]) -> Result<()> {
    ensure!(
        !holds_packets(file),
        "it holds packets: `splinewave unpack` turns them into a picture"
    );
    Ok(())
}

/// Why nothing was found in an input of `len` bytes that begins with `start`.
pub fn none_found(start: &[u8], len: u64) -> anyhow::Error {
    anyhow::Error::msg(match len {
        0 => "it is empty, so no packet arrived".into(),
        _ if start.starts_with(&SIGNATURE) => {
            "it is a .spw file, not packets: `splinewave decompress` reads it".into()
        }
        _ => format!("its {len} bytes hold no intact packet: `splinewave pack` makes those"),
    })
}

/// Such as `150 of 192 used, 3 repeated`.
pub fn tally(reception: &Reception) -> String {
    let sent = reception.sent().map_or(String::new(), |sent| format!(" of {sent}"));
    format!("{}{sent} used, {} repeated", reception.used(), reception.repeated())
}

/// The JSON keys that describe a picture's packets.
pub fn fields(reception: &Reception) -> Map<String, Value> {
    let fields: [(&str, Value); 6] = [
        ("picture", reception.id().to_string().into()),
        ("packets", reception.sent().ok().into()),
        ("packet_size", reception.packet_size().into()),
        ("used", reception.used().into()),
        ("repeated", reception.repeated().into()),
        ("missing", reception.missing().into()),
    ];
    fields.into_iter().map(|(key, value)| (key.into(), value)).collect()
}
