//! Stored files keep their pixels. A failure here is a break of the format: mend the code, and never
//! the files or their pins.

use std::fs;
use std::path::{Path, PathBuf};

use splinewave::packet::{Receiver, Scanner};
use splinewave::{DecompressOptions, Integrity, Picture, decompress, info};

use crate::common::{crop, photo};
use crate::helpers::{decode, quality};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/golden")
}

fn read(name: &str) -> Vec<u8> {
    fs::read(folder().join(name)).unwrap()
}

/// The CRC-32 of the samples, with the high byte first.
fn pin(picture: &Picture) -> String {
    let wide = picture.as_u16().unwrap_or_default().iter().flat_map(|sample| sample.to_be_bytes());
    let bytes: Vec<_> = picture.as_u8().unwrap_or_default().iter().copied().chain(wide).collect();
    format!("{:08x}", crc32fast::hash(&bytes))
}

/// Whole, cut in the middle, and reduced by a level.
fn views_of_file(file: &[u8]) -> [Picture; 3] {
    let info = info(file).unwrap();
    assert_eq!(info.integrity, Integrity::Whole);
    let reduced = DecompressOptions::default().with_reduce(info.levels.min(1));
    [decode(file), decode(&file[..file.len() / 2]), decompress(file, &reduced).unwrap().picture]
}

/// From all packets, without the first eighth, and from every second.
fn views_of_packets(file: &[u8]) -> [Picture; 3] {
    let mut scanner = Scanner::default();
    scanner.feed(file);
    let packets: Vec<_> = std::iter::from_fn(|| scanner.next_packet().map(Vec::from)).collect();
    assert_eq!(packets.concat(), file);
    [(0, 1), (packets.len() / 8, 1), (1, 2)].map(|(first, step)| {
        let mut receiver = Receiver::default();
        packets[first..].iter().step_by(step).for_each(|packet| _ = receiver.push(packet));
        decode(&receiver.take_stalest().unwrap().file().unwrap())
    })
}

#[test]
fn every_golden_file_decodes_to_its_pinned_pixels() {
    let names = fs::read_dir(folder()).unwrap().map(|it| it.unwrap().file_name().into_string());
    let mut names: Vec<_> = names.flatten().filter(|name| name.contains(".sp")).collect();
    names.sort();
    let pins = String::from_utf8(read("pins.txt")).unwrap();
    assert_eq!(names.len(), pins.lines().count());
    for (name, want) in names.iter().zip(pins.lines()) {
        let views = if name.ends_with(".spk") { views_of_packets } else { views_of_file };
        let views = views(&read(name));
        let got = format!("{name:21} {} {}", views.each_ref().map(pin).join(" "), views[0].shape());
        assert_eq!(got, want);
    }
}

#[test]
fn the_pinned_pixels_are_those_of_the_photographs() {
    for name in ["lossless", "lossless-best", "lossless-b97", "lossless-triadic"] {
        assert_eq!(decode(&read(&format!("{name}.spw"))), crop("coffee", 27, 22));
    }
    for name in splinewave::Wavelet::all().map(|it| it.name()).chain(["best", "best-triadic"]) {
        assert!(quality(&crop("coffee", 75, 53), &read(&format!("{name}.spw"))) > 30.0, "{name}");
    }
    for name in ["regions.spw", "regions-best.spw", "regions-triadic.spw"] {
        assert_eq!(info(&read(name)).unwrap().regions, 4);
    }
}

#[test]
fn golden_metadata_comes_back() {
    let picture = decode(&read("metadata.spw"));
    assert_eq!(picture.metadata().icc(), photo("chelsea").metadata().icc());
    assert_eq!(picture.metadata().gamma(), Some(0.5));
    assert!(picture.metadata().exif().unwrap().windows(10).any(|text| text == b"splinewave"));
}
