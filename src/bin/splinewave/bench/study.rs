//! What the three kinds of benchmark have in common: curves of PSNR, and their means.

use anyhow::Result;
use serde_json::{Map, Value};
use splinewave::{Picture, Shape};

use super::crops::Crops;
use super::sheet::Sheet;
use crate::batch::Progress;
use crate::plot::{Chart, Series};
use crate::units::count;

/// In a mean, an exact picture counts as this many dB, and none counts as more.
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
}

#[derive(Clone, Default)]
pub struct Point {
    /// Bits per pixel, or the percentage lost.
    pub x: f64,
    pub psnr: f64,
    pub ssimulacra2: Option<f64>,
    /// Whether the file is too far from the size that was asked for to be compared.
    pub is_off_size: bool,
    /// Its row of the CSV file, and its object in JSON.
    pub record: Value,
}

impl Curve {
    pub fn new(name: impl ToString) -> Self {
        Self { name: name.to_string(), points: Vec::new(), change_in_bytes: None }
    }
}

impl Results {
    pub fn records(&self) -> impl Iterator<Item = &Value> {
        self.0.iter().flat_map(|curve| curve.points.iter().flatten()).map(|point| &point.record)
    }

    /// The curves of `y`, which is given each point and its place on its curve.
    pub fn series(&self, y: impl Fn(&Point, usize) -> Option<f64>) -> Vec<Series> {
        let series = |(colour, curve): (usize, &Curve)| {
            let points = curve.points.iter().enumerate().filter_map(|(place, point)| {
                point.as_ref().and_then(|point| Some((point.x, y(point, place)?)))
            });
            let mut points: Vec<_> = points.collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series { name: curve.name.clone(), colour, points }
        };
        self.0.iter().enumerate().map(series).collect()
    }
}

/// The name of each input, and what was measured or why nothing was.
pub struct Summary(pub Vec<(String, Result<Measured, String>)>);

impl Summary {
    pub fn measured(&self) -> impl Iterator<Item = (&str, &Measured)> {
        self.0.iter().filter_map(|(name, outcome)| Some((&name[..], outcome.as_ref().ok()?)))
    }

    pub fn heading(&self) -> String {
        let (used, all) = (self.comparable().len(), self.measured().count());
        let rest = if used < all {
            format!(", leaving out {} with missing figures", all - used)
        } else {
            String::new()
        };
        format!("Mean of {}{rest}", count(used, "picture"))
    }

    /// The curves of the pictures that have every point that any has; or of all, if none does.
    fn comparable(&self) -> Vec<&[Curve]> {
        let all: Vec<_> = self.measured().map(|(_, measured)| &measured.results.0[..]).collect();
        let present = |curves: &[Curve]| -> Vec<_> {
            curves.iter().flat_map(|curve| &curve.points).map(Option::is_some).collect()
        };
        let either =
            |a: Vec<bool>, b: Vec<bool>| a.into_iter().zip(b).map(|(a, b)| a || b).collect();
        let any = all.iter().map(|curves| present(curves)).reduce(either).unwrap_or_default();
        let whole: Vec<_> = all.iter().copied().filter(|curves| present(curves) == any).collect();
        if whole.is_empty() { all } else { whole }
    }

    /// All figures of a mean are over the same pictures. `None` if no picture was measured.
    pub fn mean(&self) -> Option<Results> {
        let all = self.comparable();
        let curve = |(index, first): (usize, &Curve)| {
            let curves = || all.iter().map(|curves| &curves[index]);
            let point = |place: usize| {
                let points = curves().map(|curve| curve.points[place].as_ref());
                points.collect::<Option<Vec<_>>>().map(|points| mean_point(&points))
            };
            let changes: Option<Vec<_>> = curves().map(|curve| curve.change_in_bytes).collect();
            Curve {
                name: first.name.clone(),
                points: (0..first.points.len()).map(point).collect(),
                change_in_bytes: changes.map(mean),
            }
        };
        Some(Results(all.first()?.iter().enumerate().map(curve).collect()))
    }
}

fn mean_point(points: &[&Point]) -> Point {
    let scores: Option<Vec<_>> = points.iter().map(|point| point.ssimulacra2).collect();
    Point {
        x: mean(points.iter().map(|point| point.x)),
        psnr: mean_psnr(&points.iter().map(|point| point.psnr).collect::<Vec<_>>()),
        ssimulacra2: scores.map(mean),
        is_off_size: points.iter().any(|point| point.is_off_size),
        record: Value::Null,
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, n), it| (sum + it, n + 1.0));
    sum / count
}

/// Infinite only if all are.
pub fn mean_psnr(values: &[f64]) -> f64 {
    if values.iter().all(|&psnr| psnr == values[0]) {
        return values[0];
    }
    mean(values.iter().map(|psnr| psnr.min(EXACT)))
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
