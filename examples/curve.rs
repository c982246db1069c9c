//! Refines seven points into a smooth closed curve, and prints both as SVG.
//!
//! `cargo run --example curve > curve.svg`

use splinewave::ndarray::{Array2, Axis, array};
use splinewave::subdivision::{Ends, RefineOptions, Scheme, refine};

fn main() -> splinewave::Result<()> {
    let corners = array![
        [50., 250.],
        [90., 60.],
        [200., 150.],
        [310., 50.],
        [350., 240.],
        [240., 220.],
        [170., 330.]
    ];
    let options = RefineOptions::new(Scheme::continuous(4)?, 3).with_ends(Ends::Closed);
    let curve = refine(corners.view(), Axis(0), &options)?;

    println!("<svg xmlns='http://www.w3.org/2000/svg' width='400' height='380' fill='none'>");
    println!("{}\n{}\n</svg>", polygon(&corners, "silver"), polygon(&curve, "navy"));
    Ok(())
}

fn polygon(points: &Array2<f64>, colour: &str) -> String {
    let numbers: Vec<_> = points.iter().map(|value| format!("{value:.1}")).collect();
    format!("<polygon stroke='{colour}' points='{}'/>", numbers.join(" "))
}
