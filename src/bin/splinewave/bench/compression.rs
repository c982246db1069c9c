//! `bench compression`: the layout of the paper's Tables 1.1 and 1.2.

use anyhow::Result;
use rayon::prelude::*;
use serde_json::{Map, Value, json};
use splinewave::{Picture, Target, bjontegaard_rate, compare, psnr};

use super::contest::{Budget, Codec, Contest};
use super::crops::Crops;
use super::sheet::{Figure, Sheet, is_highest, signed};
use super::study::{Curve, Detail, Measured, Point, Results, Study};
use super::trip::{self, Trip};
use super::visit::Visit;
use crate::batch::Progress;
use crate::plot::{Axis, Chart};
use crate::units::{Rate, count, finite};

/// A file that misses its size by more than this share is marked, and cannot be the best.
const OFF_SIZE: f64 = 0.05;

/// Scoring takes over a hundred bytes per pixel, so only so many are scored at once.
const MOST_PIXELS_AT_ONCE: u64 = 8 << 20;

impl Study for Contest {
    fn name(&self) -> &'static str {
        "compression"
    }

    fn method(&self) -> String {
        let efforts: Vec<_> = self.efforts.iter().map(ToString::to_string).collect();
        format!(
            "Every figure comes from a real file, header included, and from decoding it. Wavelets \
             take up to {}, and the effort is {}. Metadata is left out. A dash stands for a file \
             that could not be made. A difference is to a file of the very same size. The \
             Bjøntegaard rate is the change in bytes at equal PSNR, so a negative one is better.",
            count(self.levels, "level"),
            efforts.join(" and "),
        )
    }

    fn omissions(&self) -> &[String] {
        &self.absent.1
    }

    fn measure(&self, picture: &Picture, detail: Detail, progress: Progress) -> Result<Measured> {
        let shape = picture.shape();
        let lowest = self.rates.iter().min_by(|a, b| a.bytes(shape).total_cmp(&b.bytes(shape)));
        let heading = lowest.map(|rate| format!("At {} {}", rate.unit(), rate.number()));
        let mut crops = Crops::new(picture, heading.unwrap_or_default(), detail.crops);
        let at_once = (MOST_PIXELS_AT_ONCE / shape.pixels()).max(1) as usize;

        let (mut curves, mut warnings, mut done) = (Vec::new(), Vec::new(), 0);
        for (name, codec) in &self.codecs {
            let (mut curve, mut visit, mut problem) = (Curve::new(name), None, None);
            for rates in self.rates.chunks(at_once) {
                // Trips run one after another, since they are timed.
                let trips = rates.iter().map(|&rate| {
                    let trip = travel(picture, *codec, rate, &mut visit);
                    done += 1;
                    progress(done as f32 / (self.codecs.len() * self.rates.len()) as f32);
                    trip.map_err(|error| problem.get_or_insert((rate, error))).map_err(drop).ok()
                });
                let trips: Vec<_> = trips.collect();
                let score = |(trip, &rate): (&Option<Trip>, &Budget)| {
                    trip.as_ref()
                        .map(|trip| self.score(picture, (name, *codec), rate, trip, detail))
                        .transpose()
                };
                let points = trips.par_iter().zip(rates).map(score).collect::<Result<Vec<_>>>()?;
                for ((trip, point), rate) in trips.iter().zip(&points).zip(rates) {
                    if let (Some(trip), Some(point), true) = (trip, point, Some(rate) == lowest) {
                        crops.add(
                            &format!("{name}, {:.2} bpp", point.x),
                            &trip.decoded,
                            point.psnr,
                        );
                    }
                }
                curve.points.extend(points);
            }
            if let Some((rate, error)) = problem {
                let is_partial = curve.points.iter().any(Option::is_some);
                let place = if is_partial {
                    format!(" at {} {}", rate.unit(), rate.number())
                } else {
                    String::new()
                };
                warnings.push(format!("{name} is left out{place}: {error:#}"));
            }
            curves.push(curve);
        }

        self.relate(&mut curves);
        Ok(Measured { shape, results: Results(curves), crops, warnings })
    }

    fn sheets(&self, results: &Results) -> Vec<Sheet> {
        let (curves, reference) = (&results.0, &self.codecs[self.reference].0);
        let names = curves.iter().map(|curve| curve.name.clone());
        let header: Vec<_> = [self.rates[0].unit().into()].into_iter().chain(names).collect();
        let by_rate = |title: String, figure: &dyn Fn(usize, usize) -> Figure| {
            let row = |(place, rate): (usize, &Budget)| {
                (rate.number().to_string(), (0..curves.len()).map(|at| figure(at, place)).collect())
            };
            Sheet {
                title,
                header: header.clone(),
                rows: self.rates.iter().enumerate().map(row).collect(),
            }
        };
        let figure = |curve, place| results.figure(curve, place, curves.len());
        let mut sheets = vec![by_rate(results.title("PSNR in dB"), &figure)];
        if curves.len() > 1 {
            let title = format!("Difference in dB to {reference} at the same size");
            sheets.push(by_rate(title, &|curve, place| {
                let lead = curves[curve].points[place].as_ref().and_then(|point| point.lead);
                Figure::plain(lead.map(|lead| signed(lead, 2)))
            }));
        }
        if curves.len() > 1 && self.rates.len() > 1 {
            // A tenth of a percent is the last digit shown.
            let gains = curves.iter().filter_map(|curve| Some(curve.change_in_bytes? / -10.0));
            let figures = curves.iter().map(
                |&Curve { change_in_bytes: change, changes_of_fewer, .. }| {
                    let of = changes_of_fewer.map_or(String::new(), |count| format!(" of {count}"));
                    Figure {
                        is_best: change
                            .is_some_and(|change| is_highest(change / -10.0, gains.clone())),
                        ..Figure::plain(change.map(|change| format!("{}%{of}", signed(change, 1))))
                    }
                },
            );
            let title = format!("Bjøntegaard rate against {reference}");
            sheets.push(Sheet { title, header, rows: vec![("bytes".into(), figures.collect())] });
        }
        sheets
    }

    fn charts(&self, results: &Results) -> Vec<Chart> {
        let chart = |title: String, y, series| Chart {
            title,
            x: Axis::linear("bits per pixel"),
            y: Axis::linear(y),
            series,
        };
        let reference = &self.codecs[self.reference].0;
        let mut charts = vec![
            chart("PSNR".into(), "dB", results.series(|point| Some(point.psnr))),
            chart(format!("PSNR above {reference}"), "dB", results.series(|point| point.lead)),
            chart("SSIMULACRA 2".into(), "score", results.series(|point| point.ssimulacra2)),
        ];
        if self.codecs.len() == 1 {
            charts.remove(1);
        }
        charts
    }

    fn fields(&self, results: &Results) -> Map<String, Value> {
        let changes = results.0.iter().map(|curve| (curve.name.clone(), curve.change_in_bytes));
        Map::from_iter([
            ("reference".into(), json!(self.codecs[self.reference].0)),
            ("bd_rate".into(), changes.collect()),
            ("missing_peers".into(), json!(self.absent.0)),
        ])
    }
}

impl Contest {
    fn score(
        &self,
        picture: &Picture,
        (column, codec): (&str, Codec),
        rate: Budget,
        trip: &Trip,
        detail: Detail,
    ) -> Result<Point> {
        let (shape, own) = (picture.shape(), psnr(picture, &trip.decoded)?);
        let scores = detail.scores.then(|| compare(picture, &trip.decoded)).transpose()?;
        let (ssim, ssimulacra2) = scores.map_or((None, None), |it| (it.ssim, it.ssimulacra2));
        let bpp = Rate::new(shape, trip.bytes).bits_per_pixel;
        // A peer misses its size, so the reference is made again for the size that it has.
        let lead = match (codec, self.codecs[self.reference].1) {
            (Codec::Peer(_), Codec::Ours(reference)) => {
                let same = trip::ours(picture, &reference.options(Target::Bytes(trip.bytes))).ok();
                same.and_then(|same| finite(own - psnr(picture, &same.decoded).ok()?))
            }
            _ => None,
        };
        let (name, effort) = match codec {
            Codec::Ours(ours) => (ours.wavelet.name(), Some(ours.effort.to_string())),
            Codec::Peer(peer) => (peer.programs().name, None),
        };
        let record = json!({
            "codec": name,
            "ratio": rate.ratio(shape),
            "bpp": bpp,
            "psnr": finite(own),
            "ssim": ssim,
            "ssimulacra2": ssimulacra2,
            "encode_seconds": trip.seconds[0],
            "decode_seconds": trip.seconds[1],
            "bytes": trip.bytes,
            "effort": effort,
            "levels": trip.levels,
            "command": trip.command,
            "column": column,
        });
        // An exact picture has no use for more bytes.
        let miss = trip.bytes as f64 / rate.bytes(shape) - 1.0;
        let is_off_size = miss > OFF_SIZE || (miss < -OFF_SIZE && own.is_finite());
        Ok(Point { x: bpp, psnr: own, ssimulacra2, lead, is_off_size, record, has_stand_in: false })
    }

    /// Sets each curve against the reference.
    fn relate(&self, curves: &mut [Curve]) {
        let points = |curve: &Curve| -> Vec<_> {
            curve.points.iter().flatten().map(|point| (point.x, point.psnr)).collect()
        };
        let reference = curves[self.reference].clone();
        for (curve, (_, codec)) in curves.iter_mut().zip(&self.codecs) {
            curve.change_in_bytes = bjontegaard_rate(&points(curve), &points(&reference));
            for (point, theirs) in curve.points.iter_mut().zip(&reference.points) {
                let Some(point) = point else { continue };
                if let (Codec::Ours(_), Some(theirs)) = (codec, theirs) {
                    point.lead = finite(point.psnr - theirs.psnr);
                }
                point.record["difference"] = point.lead.into();
                point.record["bd_rate"] = curve.change_in_bytes.into();
            }
        }
    }
}

/// A peer keeps its `visit` from one rate to the next.
fn travel(
    picture: &Picture,
    codec: Codec,
    rate: Budget,
    visit: &mut Option<Visit>,
) -> Result<Trip> {
    match codec {
        Codec::Ours(ours) => trip::ours(picture, &ours.options(rate.target())),
        Codec::Peer(peer) => {
            let ready = visit.take().map_or_else(|| Visit::new(peer, picture), Ok)?;
            visit.insert(ready).trip((rate.bytes(picture.shape()) as u64).max(1))
        }
    }
}
