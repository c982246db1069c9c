//! Charts and figures, as SVG or as pixels. They need no font on the machine.

mod chart;
mod file;
mod raster;
mod svg;

pub use chart::{Axis, Chart, Series, chart_size, side_by_side};
pub use file::PlotOutput;
pub use raster::{part_to_rgb, rasterise, to_picture, to_rgb};
pub use svg::{Anchor, Area, Svg, escape};
