//! The options that `compress` and `pack` share.

use splinewave::{CompressOptions, WaveletChoice};

#[derive(clap::Args)]
pub struct CodingArguments {
    /// cs2 to cs6, ds3 to ds5, bs3 or b97; auto for the best of those; or the triadic tc2 to tc6,
    /// td3 or td4
    #[arg(long, value_name = "NAME", default_value = "bs3")]
    pub wavelet: WaveletChoice,

    /// Levels of the transform, 0 to 15. A small picture takes fewer [default: 7, or 5 if triadic]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=i64::from(CompressOptions::MAX_LEVELS)))]
    pub levels: Option<u8>,

    /// How hard to work for a small file
    #[arg(long, value_enum, default_value_t = Effort::Fast)]
    effort: Effort,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Effort {
    Fast,
}
