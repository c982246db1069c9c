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
    /// The PSNR of a point. It is marked if it is the best there of the first `rivals` curves: by
    /// its lead if all have one, since that is at equal size.
    pub fn figure(&self, curve: usize, place: usize, rivals: usize) -> Figure {
        let Some(point) = &self.0[curve].points[place] else { return Figure::plain(None) };
        let others = self.0[..rivals].iter().filter_map(|curve| curve.points[place].as_ref());
        let others: Vec<_> = others.filter(|it| !it.is_off_size).collect();
        let have_leads = others.iter().all(|other| other.lead.is_some());
        let merit = |it: &Point| it.lead.filter(|_| have_leads).unwrap_or(it.psnr);
        let is_best = is_highest(merit(point), others.iter().map(|other| merit(other)));
        let text =
            if point.psnr.is_finite() { format!("{:.2}", point.psnr) } else { "exact".into() };
        let flag = if point.is_off_size {
            "~"
        } else if point.has_stand_in {
            "^"
        } else {
            ""
        };
        Figure {
            text: format!("{flag}{text}"),
            is_best: curve < rivals && !point.is_off_size && is_best,
        }
    }

    /// The `title` of a sheet of [figures](Self::figure), with the meaning of their flags.
    pub fn title(&self, title: &str) -> String {
        let note = |has: fn(&Point) -> bool, note| if self.points().any(has) { note } else { "" };
        let off = note(|point| point.is_off_size, "; ~ is over 5% from its size");
        format!("{title}{off}{}", note(|it| it.has_stand_in, "; ^ counts exact pictures as 99 dB"))
    }

    /// A row for each curve, and a column for each of its points.
    pub fn sheet(&self, title: &str, header: Vec<String>, rivals: usize) -> Sheet {
        let row = |curve: usize| {
            let figures = (0..header.len() - 1).map(|place| self.figure(curve, place, rivals));
            (self.0[curve].name.clone(), figures.collect())
        };
        Sheet { title: self.title(title), rows: (0..self.0.len()).map(row).collect(), header }
    }
}

/// With its sign, unless it rounds to zero.
pub fn signed(value: f64, digits: usize) -> String {
    let text = format!("{value:+.digits$}");
    if text.contains(|digit| ('1'..='9').contains(&digit)) { text } else { text[1..].into() }
}

/// Whether `value` is the highest of `all`, and not just as high as each. What differs by less
/// than the last digit shown is as high.
pub fn is_highest(value: f64, all: impl Iterator<Item = f64> + Clone) -> bool {
    let others = all.map(|other| (100.0 * other).round());
    let value = (100.0 * value).round();
    others.clone().all(|other| other <= value) && others.into_iter().any(|other| other < value)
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
