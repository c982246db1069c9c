//! What the three kinds of benchmark have in common: curves of PSNR.

use anyhow::Result;
use serde_json::{Map, Value};
use splinewave::{Picture, Shape};

use super::crops::Crops;
use super::sheet::Sheet;
use crate::batch::Progress;
use crate::plot::{Chart, Series};

/// In a mean with others, an exact picture counts as this many dB, or as the best of them.
const EXACT: f64 = 99.0;

pub trait Study: Sync {
    /// One word, as on the command line.
    fn name(&self) -> &'static str;

    /// What is measured and how, in a few sentences.
    fn method(&self) -> String;

    /// A sentence for each thing that was asked for and cannot be measured at all.
    fn omissions(&self) -> &[String] {
        &[]
    }

    fn measure(&self, picture: &Picture, detail: Detail, progress: Progress) -> Result<Measured>;

    fn sheets(&self, results: &Results) -> Vec<Sheet>;

    fn charts(&self, results: &Results) -> Vec<Chart>;

    /// JSON keys beside the results.
    fn fields(&self, _: &Results) -> Map<String, Value> {
        Map::new()
    }
}

/// What is wanted besides PSNR.
#[derive(Clone, Copy)]
pub struct Detail {
    /// SSIM and SSIMULACRA 2, which take far longer than coding does.
    pub scores: bool,
    pub crops: bool,
}

/// All that was found out about one picture.
#[derive(Clone)]
pub struct Measured {
    pub shape: Shape,
    pub results: Results,
    pub crops: Crops,
    pub warnings: Vec<String>,
}

/// One curve for each codec, frame or kind of protection. All have the same number of points.
#[derive(Clone)]
pub struct Results(pub Vec<Curve>);

#[derive(Clone)]
pub struct Curve {
    pub name: String,
    /// `None` where nothing could be measured.
    pub points: Vec<Option<Point>>,
    /// The Bjøntegaard rate against the reference, in percent.
    pub change_in_bytes: Option<f64>,
    /// In a mean: how many pictures have that rate, if not all do.
    pub changes_of_fewer: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Point {
    /// Bits per pixel, or the percentage lost.
    pub x: f64,
    pub psnr: f64,
    pub ssimulacra2: Option<f64>,
    /// How many dB it lies above a file of the same size from the reference.
    pub lead: Option<f64>,
    /// Whether it is a mean in which an exact picture counts as [`EXACT`].
    pub has_stand_in: bool,
    /// Whether the file is too far from the size that was asked for to be compared.
    pub is_off_size: bool,
    /// Its row of the CSV file, and its object in JSON.
    pub record: Value,
}

impl Point {
    /// Its PSNR is infinite only if all of the `psnrs` are.
    pub fn mean_of(x: f64, psnrs: impl Iterator<Item = f64> + Clone) -> Self {
        let best = psnrs.clone().filter(|psnr| psnr.is_finite()).reduce(f64::max);
        let stand_in = best.map_or(f64::INFINITY, |best| best.max(EXACT));
        let has_stand_in = best.is_some() && psnrs.clone().any(f64::is_infinite);
        // Taken about the best, so that the mean of equal figures is that very figure.
        let about = |best: f64| best + mean(psnrs.map(|psnr| psnr.min(stand_in) - best));
        Self { x, psnr: best.map_or(f64::INFINITY, about), has_stand_in, ..Self::default() }
    }
}

impl Curve {
    pub fn new(name: impl ToString) -> Self {
        Self {
            name: name.to_string(),
            points: Vec::new(),
            change_in_bytes: None,
            changes_of_fewer: None,
        }
    }
}

impl Results {
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.0.iter().flat_map(|curve| curve.points.iter().flatten())
    }

    pub fn records(&self) -> impl Iterator<Item = &Value> {
        self.points().map(|point| &point.record)
    }

    /// The curves of `y`, for a chart.
    pub fn series(&self, y: impl Fn(&Point) -> Option<f64>) -> Vec<Series> {
        let series = |(colour, curve): (usize, &Curve)| {
            let points =
                curve.points.iter().flatten().filter_map(|point| Some((point.x, y(point)?)));
            let mut points: Vec<_> = points.collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series { name: curve.name.clone(), colour, points }
        };
        self.0.iter().enumerate().map(series).collect()
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, n), it| (sum + it, n + 1.0));
    sum / count
}

/// The items without repeats, in their order.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}
