//! Fitting the codec's constants to a set of pictures, for `examples/train.rs`.

mod models;
mod restoration;
mod survey;

pub use models::{fit_model, fit_networks};
pub use restoration::fit_restoration;
pub use survey::fit_survey;

/// From about 0.1 to about 3 bits per pixel on 8-bit photographs.
const THRESHOLDS: [f32; 5] = [48.0, 26.0, 14.0, 7.5, 4.0];
