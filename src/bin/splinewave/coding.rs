//! The options that `compress` and `pack` share.

use splinewave::{CompressOptions, Effort, WaveletChoice};

#[derive(clap::Args)]
pub struct CodingArguments {
    /// cs2 to cs6, ds3 to ds5, bs3 or b97; auto for the best of those; or the triadic tc2 to tc6,
    /// td3 or td4 [default: bs3, or with --effort best the best of bs3, b97 and ds4]
    #[arg(long, value_name = "NAME")]
    pub wavelet: Option<WaveletChoice>,

    /// Levels of the transform, 0 to 15. A small picture takes fewer [default: 7, or 5 if triadic]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=i64::from(CompressOptions::MAX_LEVELS)))]
    pub levels: Option<u8>,

    /// fast, or best for files about a tenth smaller in several times the time
    #[arg(long, default_value = "fast")]
    pub effort: Effort,
}
