//! Short ways through the codec.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use splinewave::{
    CompressOptions, DecompressOptions, Layout, Picture, Target, compress, decompress, psnr,
};

pub const LAYOUTS: [Layout; 4] = [Layout::Grey, Layout::GreyAlpha, Layout::Rgb, Layout::Rgba];

pub fn encode(picture: &Picture, target: Target) -> Vec<u8> {
    compress(picture, &CompressOptions::new(target)).unwrap()
}

pub fn decode(file: &[u8]) -> Picture {
    decompress(file, &DecompressOptions::default()).unwrap().picture
}

pub fn quality(picture: &Picture, file: &[u8]) -> f64 {
    psnr(picture, &decode(file)).unwrap()
}

pub fn noise(width: usize, height: usize, layout: Layout, wide: bool) -> Picture {
    let (mut random, len) = (ChaCha8Rng::seed_from_u64(7), width * height * layout.channels());
    if wide {
        Picture::from_u16(width, height, layout, (0..len).map(|_| random.random()).collect())
            .unwrap()
    } else {
        Picture::from_u8(width, height, layout, (0..len).map(|_| random.random()).collect())
            .unwrap()
    }
}
