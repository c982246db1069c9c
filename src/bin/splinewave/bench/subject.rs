//! A picture as it is measured.

use anyhow::Result;
use splinewave::{Layout, Limits, Loaded, Picture};

use crate::input::Input;

/// Only pixels are measured, so no bytes go to anything else.
pub fn read(input: &Input, limits: Limits) -> Result<Loaded> {
    let mut loaded = input.picture(limits)?;
    *loaded.picture.metadata_mut() = Default::default();
    if let Some(opaque) = without_opaque_alpha(&loaded.picture) {
        loaded.picture = opaque;
        loaded.warnings.push("its alpha is opaque all over, and is left out".into());
    }
    Ok(loaded)
}

/// Such alpha would count as raw bytes and as exact samples, and so flatter every figure.
fn without_opaque_alpha(picture: &Picture) -> Option<Picture> {
    fn colours<T: Copy + Into<u16>>(samples: &[T], channels: usize, peak: u16) -> Option<Vec<T>> {
        let pixels = samples.chunks_exact(channels);
        let is_opaque = pixels.clone().all(|pixel| pixel[channels - 1].into() == peak);
        is_opaque.then(|| pixels.flat_map(|pixel| &pixel[..channels - 1]).copied().collect())
    }
    let shape = Some(picture.shape()).filter(|shape| shape.layout.has_alpha())?;
    let layout = if shape.layout.has_colour() { Layout::Rgb } else { Layout::Grey };
    let (width, height, channels, peak) =
        (shape.width, shape.height, shape.layout.channels(), shape.peak());
    let opaque = match picture.as_u8() {
        Some(samples) => Picture::from_u8(width, height, layout, colours(samples, channels, peak)?),
        None => {
            Picture::from_u16(width, height, layout, colours(picture.as_u16()?, channels, peak)?)
        }
    };
    opaque.and_then(|picture| picture.with_peak(peak)).ok()
}
