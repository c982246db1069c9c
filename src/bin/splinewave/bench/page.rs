//! The HTML report: one file, with no script and nothing to fetch.

use std::io::Write;

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use splinewave::Format;

use super::crops::Crops;
use super::sheet::Sheet;
use super::study::{Results, Study};
use super::summary::Summary;
use crate::plot::{chart_size, escape, side_by_side, to_picture};

/// Crops are shown this many times their size.
const ZOOM: u32 = 2;

pub fn write(
    study: &dyn Study,
    summary: &Summary,
    mean: &Results,
    page: &mut dyn Write,
) -> Result<()> {
    let title = format!("splinewave {}: {}", env!("CARGO_PKG_VERSION"), study.name());
    writeln!(
        page,
        "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n\
         <meta name='viewport' content='width=device-width, initial-scale=1'>\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<p>{}</p>",
        include_str!("page.css"),
        escape(&study.method()),
    )?;
    let failures = summary.0.iter().filter_map(|(name, outcome)| {
        outcome.as_ref().err().map(|error| format!("{name} is left out: {error}"))
    });
    problems(
        &study
            .omissions()
            .iter()
            .cloned()
            .chain(failures)
            .chain(summary.omission())
            .collect::<Vec<_>>(),
        page,
    )?;

    if summary.measured().count() > 1 {
        writeln!(page, "<nav>")?;
        for (index, (name, _)) in summary.measured().enumerate() {
            writeln!(page, "<a href='#picture-{index}'>{}</a>", escape(name))?;
        }
        writeln!(page, "</nav>\n<h2>{}</h2>", summary.heading())?;
        results(study, mean, page)?;
    }
    for (index, (name, measured)) in summary.measured().enumerate() {
        let (name, shape) = (escape(name), measured.shape);
        writeln!(page, "<h2 id='picture-{index}'>{name} <small>{shape}</small></h2>")?;
        problems(&measured.warnings, page)?;
        results(study, &measured.results, page)?;
        crops(&measured.crops, page)?;
    }
    Ok(writeln!(page, "</body>\n</html>")?)
}

fn problems(sentences: &[String], page: &mut dyn Write) -> Result<()> {
    let items: String = sentences.iter().map(|it| format!("<li>{}</li>\n", escape(it))).collect();
    if !items.is_empty() {
        writeln!(page, "<ul class='problems'>\n{items}</ul>")?;
    }
    Ok(())
}

fn results(study: &dyn Study, results: &Results, page: &mut dyn Write) -> Result<()> {
    table(&study.sheets(results), page)?;
    writeln!(page, "<div class='row'>")?;
    let charts = study.charts(results);
    for chart in charts.chunks(1) {
        write!(page, "{}", side_by_side(chart, chart_size(charts.len())))?;
    }
    Ok(writeln!(page, "</div>")?)
}

/// Sheets with the same columns, as one table.
fn table(sheets: &[Sheet], page: &mut dyn Write) -> Result<()> {
    let Sheet { title, header, .. } = &sheets[0];
    let heads: String =
        header.iter().map(|it| format!("<th scope='col'>{}</th>", escape(it))).collect();
    let title = escape(title);
    writeln!(
        page,
        "<h3>{title}</h3>\n<div class='scroll'><table>\n<thead><tr>{heads}</tr></thead>"
    )?;
    for (index, Sheet { title, rows, .. }) in sheets.iter().enumerate() {
        writeln!(page, "<tbody>")?;
        if index > 0 {
            let (span, title) = (header.len(), escape(title));
            writeln!(page, "<tr><th scope='rowgroup' colspan='{span}'>{title}</th></tr>")?;
        }
        for (name, figures) in rows {
            write!(page, "<tr><th scope='row'>{}</th>", escape(name))?;
            for figure in figures {
                let class = if figure.is_best { " class='best'" } else { "" };
                write!(page, "<td{class}>{}</td>", escape(&figure.text))?;
            }
            writeln!(page, "</tr>")?;
        }
        writeln!(page, "</tbody>")?;
    }
    Ok(writeln!(page, "</table></div>")?)
}

fn crops(crops: &Crops, page: &mut dyn Write) -> Result<()> {
    writeln!(
        page,
        "<h3>{}, enlarged {ZOOM} times</h3>\n<div class='row'>",
        escape(&crops.heading)
    )?;
    for (caption, part) in &crops.parts {
        let (mut png, caption) = (Vec::new(), escape(caption));
        to_picture(part.clone())?.write(&mut png, Format::Png)?;
        writeln!(
            page,
            "<figure><img width='{}' height='{}' alt='{caption}' src='data:image/png;base64,{}'>\
             <figcaption>{caption}</figcaption></figure>",
            ZOOM * part.width(),
            ZOOM * part.height(),
            STANDARD.encode(png),
        )?;
    }
    Ok(writeln!(page, "</div>")?)
}
