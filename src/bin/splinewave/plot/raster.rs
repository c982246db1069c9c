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
    part_to_rgb(picture, [0, 0], [picture.shape().width, picture.shape().height])
}

/// As [`to_rgb`], for a part that lies within the picture.
pub fn part_to_rgb(picture: &Picture, [left, top]: [usize; 2], size: [usize; 2]) -> RgbImage {
    let (shape, narrow, wide) = (picture.shape(), picture.as_u8(), picture.as_u16());
    let sample = |at: usize| {
        narrow.map_or_else(|| wide.map_or(0, |it: &[u16]| it[at]), |it| u16::from(it[at]))
    };
    RgbImage::from_fn(size[0] as u32, size[1] as u32, |x, y| {
        let start =
            ((top + y as usize) * shape.width + left + x as usize) * shape.layout.channels();
        let value = |channel: usize| f32::from(sample(start + channel)) / f32::from(shape.peak());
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
