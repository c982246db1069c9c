//! Any bytes as a `.spw` file. Fuzz builds skip the checksums, so changes reach the decoder.

#![no_main]

use splinewave::{DecompressOptions, Limits, decompress, info};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let reduce = file.last().map_or(0, |byte| byte.saturating_sub(250));
    let options =
        DecompressOptions::default().with_limits(Limits::max_pixels(1 << 15)).with_reduce(reduce);
    if let Ok(decoded) = decompress(file, &options) {
        assert_eq!(decoded.info, info(file).expect("it has been decoded"));
        assert!(reduce > 0 || decoded.picture.shape() == decoded.info.shape);
    }
});
