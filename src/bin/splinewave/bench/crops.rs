//! The same small part of several versions of a picture, to be seen side by side.

use image::RgbImage;
use splinewave::Picture;

use crate::plot::part_to_rgb;
use crate::units::decibels;

const SIDE: usize = 128;

/// So many places across and down are tried.
const PLACES: usize = 7;

#[derive(Clone)]
pub struct Crops {
    /// What they have in common.
    pub heading: String,
    /// Each with its caption. None, if none are wanted.
    pub parts: Vec<(String, RgbImage)>,
    corner: [usize; 2],
    size: [usize; 2],
}

impl Crops {
    /// Starts with the part of `original` that has most detail.
    pub fn new(original: &Picture, heading: String, are_wanted: bool) -> Self {
        let sides = [original.shape().width, original.shape().height];
        let size = sides.map(|side| side.min(SIDE));
        let part = |index: usize| {
            let place = [index % PLACES, index / PLACES];
            let corner = [0, 1].map(|axis| (sides[axis] - size[axis]) * place[axis] / (PLACES - 1));
            (corner, part_to_rgb(original, corner, size))
        };
        let parts = (0..if are_wanted { PLACES * PLACES } else { 0 }).map(part);
        let (corner, part) = parts.max_by_key(|(_, part)| detail(part)).unzip();
        let parts = part.map(|part| ("original".into(), part)).into_iter().collect();
        Self { heading, parts, corner: corner.unwrap_or_default(), size }
    }

    pub fn add(&mut self, name: &str, picture: &Picture, psnr: f64) {
        if !self.parts.is_empty() {
            let caption = format!("{name}: {}", decibels(psnr));
            self.parts.push((caption, part_to_rgb(picture, self.corner, self.size)));
        }
    }
}

/// The sum of the differences between diagonal neighbours.
fn detail(part: &RgbImage) -> u64 {
    let later = part.iter().skip(3 * (part.width() as usize + 1));
    part.iter().zip(later).map(|(a, b)| u64::from(a.abs_diff(*b))).sum()
}
