//! Writing a drawing as SVG or as pixels.

use anyhow::Result;

use super::{Svg, rasterise, to_picture};
use crate::output::{Output, PictureOutput};
use crate::usage::Usage;

/// What `--plot` names.
pub enum PlotOutput {
    Vector(Output),
    Pixels(PictureOutput),
}

impl PlotOutput {
    /// A pipe, and a name without an extension, get SVG.
    pub fn new(output: Output) -> Result<Self, Usage> {
        let extension = output.path().and_then(|path| path.extension());
        if extension.is_none_or(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Ok(Self::Vector(output));
        }
        PictureOutput::new(output, "png")
            .map(Self::Pixels)
            .map_err(|_| Usage("--plot needs a name that ends in .svg or .png".into()))
    }

    pub fn write(&self, svg: &Svg) -> Result<()> {
        match self {
            Self::Vector(output) => output.write(|sink| Ok(write!(sink, "{svg}")?)),
            Self::Pixels(output) => output.write(&to_picture(rasterise(svg)?)?).map(drop),
        }
    }
}
