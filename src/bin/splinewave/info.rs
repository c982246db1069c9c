//! `splinewave info`, and the description of a file that other commands share.

use anyhow::{Result, ensure};
use serde_json::{Map, Value, json};
use splinewave::packet::{Noise, Receiver};
use splinewave::{Error, Info, Integrity};

use crate::console::{Console, Report, listing};
use crate::input::{Input, check_one_pipe};
use crate::packets;
use crate::units::{Rate, count};

#[derive(clap::Args)]
pub struct Arguments {
    /// .spw or .spk files; - for standard input
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<Input>,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    check_one_pipe(&arguments.inputs)?;
    for input in &arguments.inputs {
        console.tell(input, describe(input));
    }
    Ok(())
}

fn describe(input: &Input) -> Result<Report> {
    let file = input.bytes(u64::MAX)?;
    if packets::holds_packets(&file) {
        return describe_packets(input, &file);
    }
    let info = splinewave::info(&file)?;
    let state = match info.integrity {
        Integrity::Whole => "whole, checksum correct".into(),
        Integrity::Cut => format!("cut, with {}", share(&info)),
        _ => "damaged, checksum wrong".into(),
    };
    let rows = [
        ("picture", info.shape.to_string()),
        ("size", format!("{} bytes, {}", info.full_bytes, Rate::new(info.shape, info.full_bytes))),
        ("state", state),
        ("metadata", count(info.metadata_bytes, "byte")),
        (
            "wavelet",
            format!(
                "{}, {}{}",
                info.wavelet,
                count(info.levels, "level"),
                if info.lossless { ", lossless" } else { "" }
            ),
        ),
        ("effort", info.effort.to_string()),
        ("regions", info.regions.to_string()),
        ("format", format!("version {}, header of {} bytes", info.version, info.header_bytes)),
    ];
    let mut report = Report::result(listing(input, &rows), fields(&info).into());
    match info.integrity {
        Integrity::Damaged => report.failure = Some(Error::Damaged.into()),
        _ => report.warnings = warnings(&info),
    }
    Ok(report)
}

fn describe_packets(input: &Input, file: &[u8]) -> Result<Report> {
    let mut receiver = Receiver::new(usize::MAX);
    let noise = packets::scan(file, |packet| _ = receiver.push(packet));
    ensure!(receiver.pictures().next().is_some(), packets::NEWER);
    let (mut rows, mut pictures) = (Vec::new(), Vec::new());
    for reception in receiver.pictures() {
        let (mut json, size) = (packets::fields(reception), reception.packet_size());
        let contents = match reception.file().and_then(|file| splinewave::info(&file)) {
            Ok(info) => {
                json.extend(fields(&info));
                format!("{}, with {}", info.shape, share(&info))
            }
            Err(error) => error.to_string(),
        };
        rows.push(("picture", format!("{}: {contents}", reception.id())));
        rows.push(("packets", format!("{size} bytes each: {}", packets::tally(reception))));
        pictures.push(json);
    }
    let Noise { damaged, stray_bytes, .. } = noise;
    let text = format!("{}, {}", count(damaged, "packet"), count(stray_bytes, "stray byte"));
    rows.push(("rejected", text));
    let json = json!({ "pictures": pictures, "rejected": damaged, "stray_bytes": stray_bytes });
    Ok(Report::result(listing(input, &rows), json))
}

/// The JSON keys that describe a file.
pub fn fields(info: &Info) -> Map<String, Value> {
    let rate = Rate::new(info.shape, info.present_bytes);
    let state = match info.integrity {
        Integrity::Whole => "whole",
        Integrity::Cut => "cut",
        _ => "damaged",
    };
    let fields: [(&str, Value); 19] = [
        ("width", info.shape.width.into()),
        ("height", info.shape.height.into()),
        ("channels", info.shape.layout.channels().into()),
        ("bits", info.shape.bits().into()),
        ("peak", info.shape.peak().into()),
        ("lossless", info.lossless.into()),
        ("metadata_bytes", info.metadata_bytes.into()),
        ("bytes", info.present_bytes.into()),
        ("full_bytes", info.full_bytes.into()),
        ("header_bytes", info.header_bytes.into()),
        ("bpp", rate.bits_per_pixel.into()),
        ("ratio", rate.ratio.into()),
        ("state", state.into()),
        ("wavelet", info.wavelet.name().into()),
        ("effort", info.effort.to_string().into()),
        ("levels", info.levels.into()),
        ("regions", info.regions.into()),
        ("step", info.step.into()),
        ("version", info.version.into()),
    ];
    fields.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

/// How much of a file is present. Rounded down, so that a cut file never reads 100%.
pub fn share(info: &Info) -> String {
    let per_mille = info.present_bytes * 1000 / info.full_bytes;
    format!(
        "{} of {} bytes ({}.{}%)",
        info.present_bytes,
        info.full_bytes,
        per_mille / 10,
        per_mille % 10
    )
}

/// What is amiss with a file.
pub fn warnings(info: &Info) -> Vec<String> {
    let mut warnings = match info.integrity {
        Integrity::Whole => Vec::new(),
        Integrity::Cut => vec![format!(
            "the file is cut: {} arrived, so the picture has less detail",
            share(info)
        )],
        _ => vec![format!("{}, so the picture may be wrong", Error::Damaged)],
    };
    if info.present_metadata_bytes < info.metadata_bytes {
        warnings.push("not all of its metadata arrived".into());
    }
    if info.extra_bytes > 0 {
        warnings.push(format!("{} bytes after the end of the file are ignored", info.extra_bytes));
    }
    warnings
}
