//! Every measured point as a row of CSV.

use std::io::Write;

use anyhow::Result;
use serde_json::Value;

use super::summary::Summary;

pub fn write(summary: &Summary, sink: &mut dyn Write) -> Result<()> {
    let mut table = csv::Writer::from_writer(sink);
    let rows = summary.measured().flat_map(|(name, measured)| {
        measured.results.records().filter_map(move |record| Some((name, record.as_object()?)))
    });
    for (index, (name, record)) in rows.enumerate() {
        if index == 0 {
            table.write_record(["image"].into_iter().chain(record.keys().map(String::as_str)))?;
        }
        let cells = record.iter().map(|(key, value)| cell(key, value));
        table.write_record([inert(name)].into_iter().chain(cells))?;
    }
    Ok(table.flush()?)
}

fn cell(key: &str, value: &Value) -> String {
    match value {
        // JSON has no infinity for an exact picture, but those who read CSV do.
        Value::Null if key.starts_with("psnr") => "inf".into(),
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Keeps a spreadsheet from taking a name for a formula.
fn inert(name: &str) -> String {
    let is_formula =
        name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r']);
    if is_formula { format!("'{name}") } else { name.into() }
}
