//! Numbers as people write and read them.

use splinewave::Shape;
use splinewave::channel::{Loss, Probability};

use crate::usage::Usage;

const UNITS: [(&str, u128); 10] = [
    ("", 1),
    ("b", 1),
    ("k", 1_000),
    ("kb", 1_000),
    ("kib", 1 << 10),
    ("m", 1_000_000),
    ("mb", 1_000_000),
    ("mib", 1 << 20),
    ("gb", 1_000_000_000),
    ("gib", 1 << 30),
];

/// Parses `20000`, `20kB`, `1.5 MiB` and the like, rounding down to whole bytes.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.trim();
    let (number, unit) = text.split_at(
        text.find(|letter: char| !letter.is_ascii_digit() && letter != '.').unwrap_or(text.len()),
    );
    if unit.starts_with(',') {
        return Err("a comma could mean thousands or a fraction: write 20000 or 1.5MB".into());
    }
    let unit = UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim_start()));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let (Some(&(_, unit)), Ok(digits)) = (unit, format!("{whole}{fraction}").parse::<u128>())
    else {
        return Err("expected bytes, such as 20000, 20kB or 1MiB".into());
    };
    if unit == 1 && !fraction.is_empty() {
        return Err("a number of bytes has no fraction: write 20000 or 20.5kB".into());
    }
    let bytes = digits
        .checked_mul(unit)
        .zip(10u128.checked_pow(fraction.len() as u32))
        .map(|(scaled, scale)| scaled / scale);
    bytes.and_then(|bytes| bytes.try_into().ok()).ok_or_else(|| "the number is too long".into())
}

/// Parses a finite number above zero.
pub fn positive(text: &str) -> Result<f64, String> {
    let number =
        text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or_else(|| "expected a number above zero, such as 2.5".into())
}

#[derive(Clone, Copy, clap::Args)]
pub struct BurstArguments {
    /// Lose the same share in runs of this mean length (Gilbert–Elliott)
    #[arg(long, value_name = "LEN", value_parser = positive)]
    pub burst: Option<f64>,
}

impl BurstArguments {
    pub fn loss(self, rate: Probability) -> Result<Loss, Usage> {
        Loss::in_bursts(rate, self.burst.unwrap_or(1.0)).map_err(|error| Usage(error.to_string()))
    }
}

/// Such as `1 packet` or `2 packets`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    match number.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        number => format!("{number} {noun}s"),
    }
}

/// Such as `30%` or `2.5%`.
pub fn percent(share: f64) -> String {
    format!("{}%", (share * 1e4).round() / 100.0)
}

/// JSON has no infinity, so the PSNR of an exact picture is `null` there.
pub fn finite(psnr: f64) -> Option<f64> {
    psnr.is_finite().then_some(psnr)
}

pub fn decibels(psnr: f64) -> String {
    finite(psnr).map_or("exact".into(), |psnr| format!("{psnr:.2} dB"))
}

/// How densely a file of some length holds a picture.
pub struct Rate {
    pub bits_per_pixel: f64,
    pub ratio: f64,
}

impl Rate {
    pub fn new(shape: Shape, bytes: u64) -> Self {
        Self {
            bits_per_pixel: 8.0 * bytes as f64 / shape.pixels() as f64,
            ratio: shape.raw_bytes() as f64 / bytes as f64,
        }
    }
}

impl std::fmt::Display for Rate {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.3} bpp, ratio {:.1}", self.bits_per_pixel, self.ratio)
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_exact_in_decimal_and_binary_units() {
        for (text, bytes) in [
            ("20000", 20_000),
            ("20kB", 20_000),
            ("20 KB", 20_000),
            ("1MiB", 1 << 20),
            ("1.5kib", 1536),
            ("8.2MB", 8_200_000),
            (".5k", 500),
            ("40B", 40),
        ] {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
    }

    #[test]
    fn ambiguous_and_malformed_sizes_are_refused() {
        for text in [
            "",
            "kB",
            "20,000",
            "1,5MB",
            "20.000",
            "-5",
            "1.2.3kB",
            "20 000",
            "1e3",
            "5 parsecs",
            "99999999999999999999999GB",
        ] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
