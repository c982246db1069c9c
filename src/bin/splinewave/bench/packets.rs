//! `bench packets`: our layers of protection, beside what else could be done with the same packets.

use anyhow::Result;
use clap::value_parser;
use serde_json::json;
use splinewave::Picture;
use splinewave::channel::{Loss, Probability};

use super::crops::Crops;
use super::draws::{DrawArguments, chart, header};
use super::protection::{Protection, Transmitter};
use super::sheet::Sheet;
use super::study::{Curve, Detail, Measured, Results, Study, distinct, mean};
use crate::batch::Progress;
use crate::coding::CodingArguments;
use crate::plot::Chart;
use crate::units::{count, finite, percent};

#[derive(clap::Args)]
pub struct Arguments {
    /// The number of packets, 1 to 65535
    #[arg(long, value_name = "N", default_value_t = 192, value_parser = value_parser!(u16).range(1..))]
    packets: u16,

    /// The bytes of each packet, 32 to 1500
    #[arg(long, value_name = "BYTES", default_value_t = 256, value_parser = value_parser!(u16).range(32..=1500))]
    packet_size: u16,

    /// The losses that the sender plans for, as in `pack`. Each has its rows
    #[arg(long, value_name = "SHARES", value_delimiter = ',', default_value = "0.2")]
    loss: Vec<Probability>,

    /// The columns: shares of the packets that are lost
    #[arg(
        long,
        value_name = "SHARES",
        value_delimiter = ',',
        default_value = "0,0.1,0.2,0.3,0.4,0.5,0.6,0.7"
    )]
    lost: Vec<Probability>,

    #[command(flatten)]
    coding: CodingArguments,

    #[command(flatten)]
    draws: DrawArguments<20>,
}

pub struct Packets<'a> {
    arguments: &'a Arguments,
    /// The limit comes last.
    protections: Vec<Protection>,
    losses: Vec<Loss>,
}

impl<'a> Packets<'a> {
    pub fn new(arguments: &'a Arguments) -> Result<Self> {
        let Arguments { packets, packet_size, coding, .. } = *arguments;
        let plans = distinct(arguments.loss.clone());
        let layered = plans.iter().map(|&loss| coding.pack_options(packets, packet_size, loss));
        let mut protections =
            layered.map(|it| it.map(Protection::Layered)).collect::<Result<Vec<_>, _>>()?;
        protections.extend(plans.into_iter().map(Protection::Equal));
        protections.extend([Protection::None, Protection::Limit]);
        Ok(Self { arguments, protections, losses: arguments.draws.losses(&arguments.lost)? })
    }
}

impl Study for Packets<'_> {
    fn name(&self) -> &'static str {
        "packets"
    }

    fn method(&self) -> String {
        let Arguments { packets, packet_size, draws, .. } = *self.arguments;
        format!(
            "Each picture is sent in {} of {packet_size} bytes. {draws} Where no picture arrives, a \
             grey one counts. The splinewave rows protect early bytes most. Equal protection is an \
             ideal erasure code for all bytes, which holds 99 times in 100 at the planned loss. \
             Both plan for independent losses. Without protection, a file decodes up to its first \
             lost packet. The limit is a sender who knows which packets will arrive.",
            count(packets, "packet"),
        )
    }

    fn measure(&self, picture: &Picture, detail: Detail, progress: Progress) -> Result<Measured> {
        let Arguments { packets, packet_size, coding, draws, .. } = *self.arguments;
        let distance = |loss: &&Loss| (loss.rate().get() - self.arguments.loss[0].get()).abs();
        let shown = self.losses.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let heading =
            format!("One draw with {} lost", percent(shown.map_or(0.0, |it| it.rate().get())));
        let mut crops = Crops::new(picture, heading, detail.crops);
        let transmitter = Transmitter::new(picture, coding, packets.into(), packet_size.into())?;

        let (mut curves, steps) = (Vec::new(), self.protections.len() * self.losses.len());
        for (row, protection) in self.protections.iter().enumerate() {
            let (mut curve, mut sent) = (Curve::new(protection), transmitter.send(protection)?);
            for (column, loss) in self.losses.iter().enumerate() {
                let draw = |seed| loss.pattern(seed).take(packets.into()).collect();
                let draws: Vec<Vec<_>> = draws.seeds().map(draw).collect();
                let outcomes = sent.outcomes(&draws)?;
                if Some(loss) == shown && detail.crops {
                    let (received, psnr) = sent.picture(&draws)?;
                    crops.add(&curve.name, &received, psnr);
                }
                let psnrs: Vec<_> = outcomes.iter().map(|outcome| outcome.psnr).collect();
                let first = json!({
                    "protection": protection.kind(),
                    "planned": protection.planned(),
                    "lost": loss.rate().get(),
                });
                let rest = json!({
                    "psnr_worst": finite(psnrs.iter().copied().fold(f64::INFINITY, f64::min)),
                    "decodes": mean(outcomes.iter().map(|outcome| outcome.decodes.into())),
                    "packets": packets,
                    "packet_size": packet_size,
                });
                curve.points.push(Some(self.arguments.draws.point(*loss, &psnrs, [first, rest])));
                progress((row * self.losses.len() + column + 1) as f32 / steps as f32);
            }
            curves.push(curve);
        }
        Ok(Measured {
            shape: picture.shape(),
            results: Results(curves),
            crops,
            warnings: Vec::new(),
        })
    }

    fn sheets(&self, results: &Results) -> Vec<Sheet> {
        let Arguments { packets, packet_size, .. } = *self.arguments;
        let title =
            format!("Mean PSNR in dB, in {} of {packet_size} bytes", count(packets, "packet"));
        vec![results.sheet(
            &title,
            header("packets lost", &self.losses),
            self.protections.len() - 1,
        )]
    }

    fn charts(&self, results: &Results) -> Vec<Chart> {
        vec![chart("PSNR by packet loss", "packets lost (%)", results)]
    }
}
