//! Charts and figures, as SVG or as pixels. They need no font on the machine.

mod chart;
mod raster;
mod svg;

pub use chart::{Axis, Chart, Series};
pub use raster::{rasterise, to_picture, to_rgb};
pub use svg::{Anchor, Area, Svg};
