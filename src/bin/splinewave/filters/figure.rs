//! The plot of a filter bank: a row for analysis and one for synthesis, each with the frequency
//! responses and then the waveforms.

use std::f64::consts::PI;

use splinewave::inspection::{Filter, FilterBank};

use crate::plot::{Anchor, Area, Axis, Chart, Series, Svg};

const PANEL: [u32; 2] = [390, 290];
const HEADING: u32 = 44;
const FREQUENCIES: u32 = 256;

/// Waveforms are drawn as far as any of them is above this share of its peak.
const VISIBLE: f64 = 0.004;

pub fn draw(heading: &str, bank: &FilterBank) -> Svg {
    let sides = match bank {
        FilterBank { analysis, synthesis, .. } if analysis.is_empty() => vec![("Mask", synthesis)],
        FilterBank { analysis, synthesis, .. } if analysis == synthesis => {
            vec![("Frame", analysis)]
        }
        FilterBank { analysis, synthesis, .. } => {
            vec![("Analysis", analysis), ("Synthesis", synthesis)]
        }
    };
    let [width, height] = PANEL;
    let columns = 1 + bank.synthesis.len() as u32;
    let mut svg = Svg::new(columns * width, HEADING + sides.len() as u32 * height);
    svg.text((f64::from(svg.width) / 2.0, 30.0), 18, Anchor::Middle, heading);

    let reach = bank.analysis.iter().chain(&bank.synthesis).map(reach).fold(0.0, f64::max);
    let noun = if bank.synthesis.len() > bank.factor { "framelet" } else { "wavelet" };
    for ((side, filters), row) in sides.into_iter().zip(0..) {
        let waveforms = filters.iter().enumerate().map(|(channel, filter)| {
            let title = match (channel, filters.len()) {
                (_, 1) => "Basic limit function".into(),
                (0, _) => format!("{side} scaling function"),
                (_, 2) => format!("{side} {noun}"),
                _ => format!("{side} {noun}, {}-pass", filter.name),
            };
            waveform(title, filter, channel, reach)
        });
        for (chart, column) in [responses(side, filters)].into_iter().chain(waveforms).zip(0..) {
            let (x, y) = (f64::from(column * width), f64::from(HEADING + row * height));
            chart.draw(&mut svg, Area { x, y, width: width.into(), height: height.into() });
        }
    }
    svg
}

fn reach(filter: &Filter) -> f64 {
    let peak = filter.waveform.iter().map(|point| point.1.abs()).fold(0.0, f64::max);
    let visible = filter.waveform.iter().filter(|point| point.1.abs() > VISIBLE * peak);
    visible.map(|point| point.0.abs()).fold(0.0, f64::max).ceil()
}

fn responses(side: &str, filters: &[Filter]) -> Chart {
    let series = |(colour, filter): (usize, &Filter)| {
        let shares = (0..=FREQUENCIES).map(|step| f64::from(step) / f64::from(FREQUENCIES));
        let points = shares.map(|share| (share, filter.magnitude(share * PI))).collect();
        Series { name: format!("{}-pass", filter.name), colour, points }
    };
    Chart {
        title: format!("{side} frequency response"),
        x: Axis::linear("ω / π"),
        y: Axis::linear("magnitude"),
        series: filters.iter().enumerate().map(series).collect(),
    }
}

fn waveform(title: String, filter: &Filter, colour: usize, reach: f64) -> Chart {
    let inside = filter.waveform.iter().copied().filter(|point| point.0.abs() < reach);
    let points: Vec<_> = inside.collect();
    // A finite waveform is zero from one step beyond its last point.
    let step = filter.waveform[1].0 - filter.waveform[0].0;
    let (first, last) = (points[0].0 - step, points[points.len() - 1].0 + step);
    let points =
        [&[(-reach, 0.0), (first, 0.0)], &points[..], &[(last, 0.0), (reach, 0.0)]].concat();
    let series = vec![Series { name: filter.name.into(), colour, points }];
    Chart { title, x: Axis::linear("t"), y: Axis::linear(""), series }
}
