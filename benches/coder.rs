//! The coder at several qualities, beside the image crate's JPEG codec at the same ones.
//!
//! Quality 1 leaves SPIHT almost nothing to do, so the time above it is the coder's own.

use criterion::{BenchmarkId, Criterion, Throughput};
use image::codecs::jpeg::JpegEncoder;
use splinewave::{CompressOptions, DecompressOptions, Picture, Target, compress, decompress};

const PHOTO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/coffee.png");

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().configure_from_args();
    let (picture, image) = (Picture::open(PHOTO)?, image::open(PHOTO)?);
    let mut group = criterion.benchmark_group("coder");
    group.throughput(Throughput::Elements(picture.shape().pixels()));
    for quality in [1, 50, 75, 95] {
        let options = CompressOptions::new(Target::Quality(quality));
        let to_jpeg = || {
            let mut jpeg = Vec::new();
            JpegEncoder::new_with_quality(&mut jpeg, quality).encode_image(&image).map(|()| jpeg)
        };
        let (file, jpeg) = (compress(&picture, &options)?, to_jpeg()?);
        let id = |name| BenchmarkId::new(name, quality);
        group.bench_function(id("compress"), |bencher| {
            bencher.iter(|| compress(&picture, &options))
        });
        group.bench_function(id("decompress"), |bencher| {
            bencher.iter(|| decompress(&file, &DecompressOptions::default()))
        });
        group.bench_function(id("JPEG encode"), |bencher| bencher.iter(to_jpeg));
        group.bench_function(id("JPEG decode"), |bencher| {
            bencher.iter(|| image::load_from_memory(&jpeg))
        });
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
