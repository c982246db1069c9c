//! All pictures of a benchmark together.

use super::study::{Curve, Measured, Point, Results, mean};
use crate::units::count;

/// The name of each input, and what was measured or why nothing was.
pub struct Summary(pub Vec<(String, Result<Measured, String>)>);

impl Summary {
    pub fn measured(&self) -> impl Iterator<Item = (&str, &Measured)> {
        self.0.iter().filter_map(|(name, outcome)| Some((&name[..], outcome.as_ref().ok()?)))
    }

    pub fn heading(&self) -> String {
        format!("Mean of {}", count(self.divided().0.len(), "picture"))
    }

    /// Names the pictures that were measured, but are not in the mean.
    pub fn omission(&self) -> Option<String> {
        let names = self.divided().1.join(", ");
        (!names.is_empty())
            .then(|| format!("the mean leaves out those with missing figures: {names}"))
    }

    /// The curves of the pictures that have every point that any has, and the names of the others.
    /// If no picture has them all, none is left out.
    fn divided(&self) -> (Vec<&[Curve]>, Vec<&str>) {
        let present = |measured: &Measured| -> Vec<_> {
            measured.results.0.iter().flat_map(|it| &it.points).map(Option::is_some).collect()
        };
        let either = |a: Vec<bool>, b: Vec<bool>| a.iter().zip(b).map(|(a, b)| a | b).collect();
        let any = self.measured().map(|it| present(it.1)).reduce(either).unwrap_or_default();
        let is_none_whole = self.measured().all(|it| present(it.1) != any);
        let (kept, left): (Vec<_>, Vec<_>) =
            self.measured().partition(|it| is_none_whole || present(it.1) == any);
        (kept.iter().map(|it| &it.1.results.0[..]).collect(), left.iter().map(|it| it.0).collect())
    }

    /// All its points are over the same pictures. `None` if no picture was measured.
    pub fn mean(&self) -> Option<Results> {
        let all = self.divided().0;
        let curve = |(index, first): (usize, &Curve)| {
            let curves = || all.iter().map(|curves| &curves[index]);
            let point = |place: usize| {
                let points = curves().map(|curve| curve.points[place].as_ref());
                points.collect::<Option<Vec<_>>>().map(|points| mean_point(&points))
            };
            let changes: Vec<_> = curves().filter_map(|curve| curve.change_in_bytes).collect();
            Curve {
                name: first.name.clone(),
                points: (0..first.points.len()).map(point).collect(),
                changes_of_fewer: Some(changes.len()).filter(|&len| 0 < len && len < all.len()),
                change_in_bytes: (!changes.is_empty()).then(|| mean(changes)),
            }
        };
        Some(Results(all.first()?.iter().enumerate().map(curve).collect()))
    }
}

fn mean_point(points: &[&Point]) -> Point {
    let all = |figure: fn(&Point) -> Option<f64>| {
        points.iter().map(|point| figure(point)).collect::<Option<Vec<_>>>().map(mean)
    };
    let own = Point::mean_of(mean(points.iter().map(|it| it.x)), points.iter().map(|it| it.psnr));
    Point {
        ssimulacra2: all(|point| point.ssimulacra2),
        lead: all(|point| point.lead),
        is_off_size: points.iter().any(|point| point.is_off_size),
        has_stand_in: own.has_stand_in || points.iter().any(|point| point.has_stand_in),
        ..own
    }
}
