//! Filters in words and numbers.

use anyhow::Result;
use rayon::prelude::*;
use serde_json::{Map, Value, json};
use splinewave::inspection::{Filter, FilterBank, Taps};
use splinewave::subdivision::Smoothness;

use super::Subject;
use crate::console::{Console, listing};
use crate::table::Table;
use crate::units::count;

/// Enough to prove what the papers do, and quick.
const STEPS: u32 = 5;

/// The text shows this many taps of a filter, from its centre on.
const SHOWN: usize = 7;

pub fn list(subjects: impl Iterator<Item = Subject>, console: &Console) -> Result<()> {
    let entry = |subject: Subject| {
        let (bank, smoothness) = (subject.bank(), smoothness(subject)?);
        let row = vec![
            subject.name(),
            subject.kind().into(),
            spline(&bank).unwrap_or("none".into()),
            bank.predictor.as_ref().map_or(0, |predictor| predictor.poles.len()).to_string(),
            moments(&bank.analysis),
            smoothness.as_ref().map_or(String::new(), class),
        ];
        Ok((row, summary(subject, &bank, smoothness.as_ref())))
    };
    let entries = subjects.collect::<Vec<_>>().into_par_iter().map(entry);
    let (rows, objects): (Vec<_>, Vec<_>) = entries.collect::<Result<_>>()?;
    let header = ["name", "kind", "spline", "poles", "vanishing moments", "smoothness"];
    console.show(&Table::of_words(&header, rows).to_string(), objects);
    Ok(())
}

pub fn heading(subject: Subject, bank: &FilterBank) -> String {
    let origin = spline(bank).map_or(String::new(), |spline| format!(" (spline: {spline})"));
    format!("{}: {}{origin}", subject.name(), subject.kind())
}

pub fn details(subject: Subject, bank: &FilterBank) -> Result<(String, Value)> {
    let smoothness = smoothness(subject)?;
    let (mut rows, mut json) = (Vec::new(), summary(subject, bank, smoothness.as_ref()));
    if let Some(predictor) = &bank.predictor {
        for (name, taps) in
            [("numerator", &predictor.numerator), ("denominator", &predictor.denominator)]
        {
            rows.push((name.into(), format!("from k = {}: {}", taps.first, numbers(&taps.values))));
            json[name] = by_power(taps);
        }
        let poles =
            if predictor.poles.is_empty() { "none".into() } else { numbers(&predictor.poles) };
        rows.push(("poles".into(), poles));
    }
    for (side, filters) in [("analysis", &bank.analysis), ("synthesis", &bank.synthesis)] {
        rows.extend(filters.iter().map(|filter| (format!("{side} {}", filter.name), taps(filter))));
        let entry = |filter: &Filter| {
            let Filter { name, vanishing_moments, taps, .. } = filter;
            json!({ "channel": name, "vanishing_moments": vanishing_moments, "taps": by_power(taps) })
        };
        json[side] = filters.iter().map(entry).collect();
    }
    if !bank.analysis.is_empty() {
        let [analysis, synthesis] = [&bank.analysis, &bank.synthesis].map(|side| moments(side));
        rows.push((
            "vanishing moments".into(),
            format!("analysis {analysis}; synthesis {synthesis}"),
        ));
    }
    if let Some(smoothness) = &smoothness {
        for (derivative, norms) in smoothness.norms.iter().enumerate() {
            let norm =
                |(norm, steps): (&f64, u32)| format!("{norm:.5} in {}", count(steps, "step"));
            let norms: Vec<_> = norms.iter().zip(1..).map(norm).collect();
            rows.push((format!("contraction, C{derivative}"), norms.join(", ")));
        }
        rows.push(("proven smoothness".into(), class(smoothness)));
        json["contraction"] = smoothness.norms.iter().map(|norms| norms[0]).collect();
        json["contraction_by_steps"] = smoothness.norms.clone().into();
    }
    let rows: Vec<(&str, _)> =
        rows.iter().map(|(name, text): &(String, String)| (&name[..], text.clone())).collect();
    Ok((listing(heading(subject, bank), &rows), json))
}

fn smoothness(subject: Subject) -> Result<Option<Smoothness>> {
    Ok(subject.scheme().map(|scheme| scheme.mask().smoothness(STEPS)).transpose()?)
}

fn class(smoothness: &Smoothness) -> String {
    smoothness.class.map_or("none".into(), |class| format!("C{class}"))
}

fn spline(bank: &FilterBank) -> Option<String> {
    let predictor = bank.predictor.as_ref()?;
    let kind = if predictor.is_continuous { "continuous" } else { "discrete" };
    Some(format!("{kind}, order {}", predictor.order))
}

fn moments(filters: &[Filter]) -> String {
    let one = |filter: &Filter| match filters.len() {
        2 => filter.vanishing_moments.to_string(),
        _ => format!("{} {}", filter.name, filter.vanishing_moments),
    };
    filters.iter().skip(1).map(one).collect::<Vec<_>>().join(", ")
}

fn summary(subject: Subject, bank: &FilterBank, smoothness: Option<&Smoothness>) -> Value {
    let predictor = bank.predictor.as_ref();
    let moments = bank.analysis.iter().skip(1).map(|filter| filter.vanishing_moments);
    json!({
        "name": subject.name(),
        "kind": subject.kind(),
        "factor": bank.factor,
        "spline": predictor.map(|it| if it.is_continuous { "continuous" } else { "discrete" }),
        "order": predictor.map(|predictor| predictor.order),
        "poles": predictor.map_or(&[][..], |predictor| &predictor.poles),
        "vanishing_moments": moments.collect::<Value>(),
        "smoothness": smoothness.and_then(|smoothness| smoothness.class),
    })
}

/// The taps from the centre on if the others mirror them, and otherwise those around it.
fn taps(filter: &Filter) -> String {
    let Taps { first, values, .. } = &filter.taps;
    let mirrors = |sign: f64| {
        values.iter().zip(values.iter().rev()).all(|(a, b)| (a - sign * b).abs() < 1e-9)
    };
    let (shape, from) = match [1.0, -1.0].map(mirrors) {
        [true, _] => ("even", 0),
        [_, true] => ("odd", 0),
        _ => ("asymmetric", -(SHOWN as i64) / 2),
    };
    let rest = &values[(from - first) as usize..];
    let more = if rest.len() > SHOWN { " …" } else { "" };
    format!("{shape}, from k = {from}: {}{more}", numbers(&rest[..rest.len().min(SHOWN)]))
}

fn numbers(values: &[f64]) -> String {
    let number = |value: &f64| match value.abs() {
        ..1e-14 => "0".into(),
        ..1e-4 => format!("{value:.3e}"),
        _ => format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_string(),
    };
    values.iter().map(number).collect::<Vec<_>>().join(" ")
}

fn by_power(taps: &Taps) -> Value {
    taps.iter().map(|(k, tap)| (k.to_string(), tap.into())).collect::<Map<_, _>>().into()
}
