//! Drawings and pictures as 8-bit RGB pixels, to be pasted together.

use anyhow::{Context, Result};
use image::{Rgb, RgbImage};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{FontdbResolver, Options, Resolvers, Tree, fontdb};
use splinewave::{Layout, Picture};

use super::Svg;

pub fn rasterise(svg: &Svg) -> Result<RgbImage> {
    let font = FontdbResolver::new(|| {
        let mut fonts = fontdb::Database::new();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts
    });
    let resolvers = Resolvers { font: &font, ..Resolvers::default() };
    let tree = Tree::from_str(&svg.to_string(), &Options::default(), &resolvers)?;
    let mut pixmap = Pixmap::new(svg.width, svg.height).context("the figure is too large")?;
    resvg::render(&tree, Transform::default(), &mut pixmap.as_mut());
    Ok(RgbImage::from_fn(svg.width, svg.height, |x, y| {
        let pixel = pixmap.pixels()[(y * svg.width + x) as usize];
        Rgb([pixel.red(), pixel.green(), pixel.blue()])
    }))
}

/// The picture as it looks over a chequered ground.
pub fn to_rgb(picture: &Picture) -> RgbImage {
    let (shape, samples) = (picture.shape(), picture.to_array());
    RgbImage::from_fn(shape.width as u32, shape.height as u32, |x, y| {
        let value = |channel| samples[(channel, y as usize, x as usize)] / f32::from(shape.peak());
        let alpha = if shape.layout.has_alpha() { value(shape.layout.channels() - 1) } else { 1.0 };
        let ground = if (x / 8 + y / 8) % 2 == 0 { 0.6 } else { 0.8 };
        let channels = if shape.layout.has_colour() { [0, 1, 2] } else { [0; 3] };
        Rgb(channels.map(|k| (255.0 * (alpha * value(k) + (1.0 - alpha) * ground)).round() as u8))
    })
}

pub fn to_picture(pixels: RgbImage) -> Result<Picture> {
    let (width, height) = (pixels.width() as usize, pixels.height() as usize);
    Ok(Picture::from_u8(width, height, Layout::Rgb, pixels.into_raw())?)
}
