//! A table of figures, before it is set as text or as HTML.

use super::study::{Point, Results};
use crate::table::Table;

/// Stands for a figure that could not be measured.
pub const MISSING: &str = "-";

pub struct Sheet {
    pub title: String,
    /// The head of each column, from that of the rows' names on.
    pub header: Vec<String>,
    pub rows: Vec<(String, Vec<Figure>)>,
}

pub struct Figure {
    pub text: String,
    pub is_best: bool,
}

impl Figure {
    pub fn plain(text: Option<String>) -> Self {
        Self { text: text.unwrap_or_else(|| MISSING.into()), is_best: false }
    }
}

impl Results {
    /// The PSNR of a point. It is marked if it is the highest there of the first `rivals` curves.
    pub fn figure(&self, curve: usize, place: usize, rivals: usize) -> Figure {
        let Some(point) = &self.0[curve].points[place] else { return Figure::plain(None) };
        let others = self.0[..rivals].iter().filter_map(|curve| curve.points[place].as_ref());
        let others: Vec<_> = others.filter(|it| !it.is_off_size).map(|it| it.psnr).collect();
        let leads =
            others.iter().all(|&it| it <= point.psnr) && others.iter().any(|&it| it < point.psnr);
        let text =
            if point.psnr.is_finite() { format!("{:.2}", point.psnr) } else { "exact".into() };
        Figure { text: flag(point) + &text, is_best: curve < rivals && !point.is_off_size && leads }
    }

    /// A row for each curve, and a column for each of its points.
    pub fn sheet(&self, title: &str, header: Vec<String>, rivals: usize) -> Sheet {
        let row = |curve: usize| {
            let figures = (0..header.len() - 1).map(|place| self.figure(curve, place, rivals));
            (self.0[curve].name.clone(), figures.collect())
        };
        Sheet { title: title.into(), rows: (0..self.0.len()).map(row).collect(), header }
    }
}

/// With its sign, unless it rounds to zero.
pub fn signed(value: f64, digits: usize) -> String {
    let text = format!("{value:+.digits$}");
    if text.contains(|digit| ('1'..='9').contains(&digit)) { text } else { text[1..].into() }
}

/// What goes before a figure of `point`.
pub fn flag(point: &Point) -> String {
    if point.is_off_size { "~" } else { "" }.into()
}

/// Sheets with the same columns, as one table under a `heading`.
pub fn to_text(heading: &str, sheets: &[Sheet]) -> String {
    let spaced = |text: &str, mark: char| format!(" {text}{mark}");
    let mut header = sheets[0].header.clone();
    header[1..].iter_mut().for_each(|name| *name = spaced(name, ' '));
    let rows = sheets.iter().flat_map(|sheet| &sheet.rows).map(|(name, figures)| {
        let cells = figures.iter().map(|it| spaced(&it.text, if it.is_best { '*' } else { ' ' }));
        [name.clone()].into_iter().chain(cells).collect()
    });
    let table = Table::of_figures(header, rows.collect()).to_string();

    let (mut lines, mut text) = (table.lines(), format!("{heading}\n"));
    for (index, sheet) in sheets.iter().enumerate() {
        let has_best = sheet.rows.iter().flat_map(|row| &row.1).any(|figure| figure.is_best);
        text += &format!("  {}{}\n", sheet.title, if has_best { " (* is the best)" } else { "" });
        let own = lines.by_ref().take(sheet.rows.len() + usize::from(index == 0));
        own.for_each(|line| text += &format!("    {line}\n"));
    }
    text
}
