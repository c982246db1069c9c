//! Curves between two labelled axes.

use super::{Anchor, Area, Svg};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// Each round of the colours has its own dashes.
const DASHES: [&str; 4] = ["none", "6 3", "2 3", "9 3 2 3"];

/// The width beside the curves, most of which is to their left.
const MARGINS: f64 = 78.0;

/// The height of a row of the legend.
const LEGEND_ROW: f64 = 18.0;

pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

pub struct Axis {
    label: &'static str,
    is_logarithmic: bool,
}

pub struct Series {
    /// Shown in a legend, if there are several.
    pub name: String,
    /// The number of its colour.
    pub colour: usize,
    /// Points that are not finite are left out.
    pub points: Vec<(f64, f64)>,
}

impl Axis {
    pub fn linear(label: &'static str) -> Self {
        Self { label, is_logarithmic: false }
    }

    pub fn logarithmic(label: &'static str) -> Self {
        Self { label, is_logarithmic: true }
    }

    fn warp(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value }
    }

    /// Lays warped `values` over the pixels `from`..`to`, with `slack` of their span to spare.
    fn scale(&self, values: impl Iterator<Item = f64>, [from, to]: [f64; 2], slack: f64) -> Scale {
        let (least, most) = values.fold((f64::MAX, f64::MIN), |(a, b), x| (a.min(x), b.max(x)));
        let (least, most) = if least > most { (0.0, 1.0) } else { (least, most) };
        let margin = if most - least < 1e-9 { 0.5 } else { slack * (most - least) };
        let (least, most) = (least - margin, most + margin);
        let round = |power: i32| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power));
        let ticks: Vec<f64> = if self.is_logarithmic {
            (least.floor() as i32..=most as i32).flat_map(round).collect()
        } else {
            let wanted = (most - least) * 45.0 / (to - from).abs().min(450.0);
            let steps = (wanted.log10().floor() as i32..).flat_map(round);
            let step = steps.into_iter().find(|&step| step >= wanted).unwrap_or(wanted);
            ((least / step).floor() as i64..=(most / step).ceil() as i64)
                .map(|k| k as f64 * step)
                .collect()
        };
        let label = |tick: f64| format!("{}", (tick * 1e9).round() / 1e9).replace('-', "−");
        let ticks = ticks.into_iter().map(|tick| (self.warp(tick), label(tick)));
        let ticks = ticks.filter(|tick| (least - 1e-9..=most + 1e-9).contains(&tick.0)).collect();
        Scale { least, gain: (to - from) / (most - least), from, ticks }
    }
}

struct Scale {
    least: f64,
    gain: f64,
    from: f64,
    ticks: Vec<(f64, String)>,
}

impl Scale {
    fn pixel(&self, warped: f64) -> f64 {
        self.from + (warped - self.least) * self.gain
    }
}

impl Chart {
    /// Where each series stands in a legend of this `width`. A single one needs none.
    fn keys(&self, width: f64) -> Vec<(f64, f64)> {
        let (mut x, mut y) = (0.0, 0.0);
        let place = |series: &Series| {
            let len = 40.0 + 7.0 * series.name.chars().count() as f64;
            if x > 0.0 && x + len > width + 12.0 {
                (x, y) = (0.0, y + LEGEND_ROW);
            }
            x += len;
            (x - len, y)
        };
        if self.series.len() > 1 { self.series.iter().map(place).collect() } else { Vec::new() }
    }

    pub fn draw(&self, svg: &mut Svg, area: Area) {
        let (left, right) = (area.x + 62.0, area.x + 62.0 + area.width - MARGINS);
        let keys = self.keys(right - left);
        let legend = keys.last().map_or(0.0, |key| key.1 + LEGEND_ROW + 6.0);
        let (top, bottom) = (area.y + 32.0 + legend, area.y + area.height - 44.0);
        let warped = |series: &Series| -> Vec<_> {
            let points = series.points.iter().map(|&(x, y)| (self.x.warp(x), self.y.warp(y)));
            points.filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
        };
        let curves: Vec<_> = self.series.iter().map(warped).collect();
        let x = self.x.scale(curves.iter().flatten().map(|point| point.0), [left, right], 0.0);
        let y = self.y.scale(curves.iter().flatten().map(|point| point.1), [bottom, top], 0.06);

        svg.text((left, area.y + 22.0), 15, Anchor::Start, &self.title);
        svg.text((left.midpoint(right), bottom + 36.0), 13, Anchor::Middle, self.x.label);
        svg.text((area.x + 16.0, top.midpoint(bottom)), 13, Anchor::Upward, self.y.label);
        for (tick, label) in &x.ticks {
            svg.line([top, bottom].map(|end| (x.pixel(*tick), end)), "#e4e4e4", 1.0);
            svg.text((x.pixel(*tick), bottom + 17.0), 12, Anchor::Middle, label);
        }
        for (tick, label) in &y.ticks {
            svg.line([left, right].map(|end| (end, y.pixel(*tick))), "#e4e4e4", 1.0);
            svg.text((left - 6.0, y.pixel(*tick) + 4.0), 12, Anchor::End, label);
        }
        svg.line([(left, top), (left, bottom), (right, bottom)], "#666", 1.0);

        for (index, (series, curve)) in self.series.iter().zip(curves).enumerate() {
            let (colour, round) = (series.colour % COLOURS.len(), series.colour / COLOURS.len());
            let stroke = (COLOURS[colour], DASHES[round % DASHES.len()]);
            let pixels = curve.iter().map(|point| (x.pixel(point.0), y.pixel(point.1)));
            svg.dashed(pixels.clone(), stroke, 2.0);
            if curve.len() <= 12 {
                pixels.for_each(|point| svg.dot(point, stroke.0));
            }
            if let Some((across, down)) = keys.get(index) {
                let (x, y) = (left + across, area.y + 39.0 + down);
                svg.dashed([(x, y), (x + 22.0, y)], stroke, 2.5);
                svg.text((x + 27.0, y + 4.0), 12, Anchor::Start, &series.name);
            }
        }
    }
}

/// The width and height of each of `count` charts that share a page's width.
pub fn chart_size(count: usize) -> [u32; 2] {
    if count > 1 { [430, 350] } else { [760, 420] }
}

/// A drawing of `charts` in a row. A long legend adds to their height.
pub fn side_by_side(charts: &[Chart], size: [u32; 2]) -> Svg {
    let [width, height] = size.map(f64::from);
    let legend = charts.iter().filter_map(|chart| chart.keys(width - MARGINS).pop());
    let height = height + legend.map(|key| key.1).fold(0.0, f64::max);
    let mut svg = Svg::new(charts.len() as u32 * size[0], height as u32);
    for (chart, index) in charts.iter().zip(0..) {
        chart.draw(&mut svg, Area { x: f64::from(index) * width, y: 0.0, width, height });
    }
    svg
}
