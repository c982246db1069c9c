//! The figure of `simulate`: original, damaged and recovered, above the solver's course.

use anyhow::Result;
use image::imageops::{self, FilterType};
use splinewave::Picture;
use splinewave::simulation::Simulation;

use crate::plot::{Anchor, Area, Axis, Chart, Series, Svg, rasterise, to_picture, to_rgb};
use crate::units::decibels;

/// The side of the square that each picture is fitted into.
const PANEL: u32 = 512;
const GAP: u32 = 16;
const HEADING: u32 = 76;
const CHART: u32 = 280;

pub fn draw(original: &Picture, simulation: &Simulation, heading: &str) -> Result<Picture> {
    let shape = original.shape();
    let scale = f64::from(PANEL) / shape.width.max(shape.height) as f64;
    let (scale, filter) = if scale >= 1.0 {
        (scale.floor(), FilterType::Nearest)
    } else {
        (scale, FilterType::Triangle)
    };
    let [width, height] =
        [shape.width, shape.height].map(|side| ((side as f64 * scale).round() as u32).max(1));
    let panels = [
        (original, "Original".to_string()),
        (&simulation.damaged, format!("Damaged: {}", decibels(simulation.psnr_damaged))),
        (&simulation.recovered, format!("Recovered: {}", decibels(simulation.psnr))),
    ];
    let column = width.max(PANEL * 3 / 4);
    let left = |index: u32| GAP + index * (column + GAP);

    let mut svg = Svg::new(left(3), HEADING + height + GAP + CHART);
    svg.text((f64::from(left(3)) / 2.0, 30.0), 17, Anchor::Middle, heading);
    for ((_, label), index) in panels.iter().zip(0..) {
        let place = (f64::from(left(index) + column / 2), f64::from(HEADING) - 10.0);
        svg.text(place, 16, Anchor::Middle, label);
    }
    let (y, full) = (f64::from(HEADING + height + GAP / 2), f64::from(svg.width));
    course(simulation).draw(&mut svg, Area { x: 0.0, y, width: full, height: CHART.into() });

    let mut figure = rasterise(&svg)?;
    for ((picture, _), index) in panels.iter().zip(0..) {
        let panel = imageops::resize(&to_rgb(picture), width, height, filter);
        let x = left(index) + (column - width) / 2;
        imageops::replace(&mut figure, &panel, x.into(), HEADING.into());
    }
    to_picture(figure)
}

fn course(simulation: &Simulation) -> Chart {
    let history = &simulation.history;
    let mut title = "PSNR by iteration".to_string();
    if let Some(exact) = history.iter().find(|milestone| milestone.psnr.is_infinite()) {
        title += &format!(", exact by iteration {}", exact.iteration);
    }
    let points = history.iter().map(|step| (step.iteration.into(), step.psnr)).collect();
    Chart {
        title,
        x: Axis::logarithmic("iteration"),
        y: Axis::linear("PSNR (dB)"),
        series: vec![Series { name: "PSNR".into(), colour: 0, points }],
    }
}
