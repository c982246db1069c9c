//! Ways to send a picture in the same packets, and what each gives when some are lost.

use std::collections::HashMap;
use std::fmt;

use anyhow::Result;
use splinewave::channel::{Loss, Probability};
use splinewave::packet::{PackOptions, Receiver, Sender};
use splinewave::{CompressOptions, Error, Picture, Target, compress, info, psnr};

use super::trip::decode;
use crate::coding::CodingArguments;
use crate::units::percent;

/// Equal protection is the lightest that fails in only one of so many draws at its planned loss.
/// Like `pack`, it plans for independent losses.
const DRAWS_PER_FAILURE: usize = 100;

pub enum Protection {
    /// What `pack` makes.
    Layered(PackOptions),
    /// k packets of data, and parity in the others. Any k give the whole file, and fewer give it
    /// up to its first lost packet.
    Equal(Probability),
    None,
    /// A file for the mean number of packets that arrive.
    Limit,
}

impl Protection {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Layered(_) => "splinewave",
            Self::Equal(_) => "equal",
            Self::None => "none",
            Self::Limit => "limit",
        }
    }

    pub fn planned(&self) -> Option<f64> {
        match self {
            Self::Layered(PackOptions { loss, .. }) | Self::Equal(loss) => Some(loss.get()),
            Self::None | Self::Limit => None,
        }
    }
}

impl fmt::Display for Protection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let planned = percent(self.planned().unwrap_or(0.0));
        match self {
            Self::Layered(_) => write!(formatter, "splinewave for {planned}"),
            Self::Equal(_) => write!(formatter, "equal protection for {planned}"),
            Self::None => formatter.write_str("no protection"),
            Self::Limit => formatter.write_str("limit"),
        }
    }
}

/// A picture, and the packets that there are for it.
pub struct Transmitter<'a> {
    picture: &'a Picture,
    coding: CodingArguments,
    packets: usize,
    /// What a packet has left beside the same header and checksum as ours.
    payload: usize,
    /// What a receiver shows if it has nothing.
    grey: Picture,
}

/// A picture on its way.
pub struct Sent<'a> {
    transmitter: &'a Transmitter<'a>,
    carrier: Carrier,
    /// By the length of the file that arrived, which settles its bytes.
    known: HashMap<usize, Outcome>,
}

enum Carrier {
    Layers(Sender),
    Code { file: Vec<u8>, data_packets: usize },
    Foresight,
}

#[derive(Clone, Copy)]
pub struct Outcome {
    pub psnr: f64,
    /// Whether there is a picture at all.
    pub decodes: bool,
}

impl<'a> Transmitter<'a> {
    pub fn new(
        picture: &'a Picture,
        coding: CodingArguments,
        packets: usize,
        size: usize,
    ) -> Result<Self> {
        let file = compress(picture, &CompressOptions::new(Target::Quality(1)))?;
        let grey = decode(&file[..info(&file)?.header_bytes as usize])?;
        Ok(Self { picture, coding, packets, payload: size - PackOptions::OVERHEAD, grey })
    }

    pub fn send(&self, protection: &Protection) -> Result<Sent<'_>> {
        let code = |data_packets| {
            anyhow::Ok(Carrier::Code {
                file: self.file(data_packets * self.payload)?,
                data_packets,
            })
        };
        let carrier = match protection {
            Protection::Layered(options) => Carrier::Layers(Sender::new(self.picture, options)?),
            Protection::Equal(loss) => code(self.nearly_sure_arrivals(*loss))?,
            Protection::None => code(self.packets)?,
            Protection::Limit => Carrier::Foresight,
        };
        Ok(Sent { transmitter: self, carrier, known: HashMap::new() })
    }

    /// Empty if not even the header fits.
    fn file(&self, bytes: usize) -> Result<Vec<u8>> {
        match compress(self.picture, &self.coding.compress_options(Target::Bytes(bytes as u64))) {
            Err(Error::BudgetTooSmall { .. }) => Ok(Vec::new()),
            other => Ok(other?),
        }
    }

    /// The seeds lie far from those that are measured with.
    fn nearly_sure_arrivals(&self, loss: Probability) -> usize {
        let draw = |index| Loss::independent(loss).pattern(u64::MAX / 2 + index).take(self.packets);
        let draws = (0..10 * DRAWS_PER_FAILURE as u64).map(draw);
        let mut arrivals: Vec<_> = draws.map(|draw| draw.filter(|lost| !lost).count()).collect();
        arrivals.sort_unstable();
        arrivals[arrivals.len() / DRAWS_PER_FAILURE].max(1)
    }
}

impl Sent<'_> {
    /// One for each of the `draws`, which tell whether each packet is lost. The limit has only one.
    pub fn outcomes(&mut self, draws: &[Vec<bool>]) -> Result<Vec<Outcome>> {
        let count = if matches!(self.carrier, Carrier::Foresight) { 1 } else { draws.len() };
        let outcome = |index: usize| {
            let file = self.arriving(draws, index)?;
            if !self.known.contains_key(&file.len()) {
                self.known.insert(file.len(), self.view(&file)?.1);
            }
            Ok(self.known[&file.len()])
        };
        (0..count).map(outcome).collect()
    }

    /// The picture of the first of the `draws`, and its PSNR.
    pub fn picture(&self, draws: &[Vec<bool>]) -> Result<(Picture, f64)> {
        let (picture, outcome) = self.view(&self.arriving(draws, 0)?)?;
        Ok((picture, outcome.psnr))
    }

    /// As much of a `.spw` file as draw number `index` leaves.
    fn arriving(&self, draws: &[Vec<bool>], index: usize) -> Result<Vec<u8>> {
        let arrivals = |draw: &Vec<bool>| draw.iter().filter(|lost| !**lost).count();
        let (draw, payload) = (&draws[index], self.transmitter.payload);
        match &self.carrier {
            Carrier::Layers(sender) => {
                let mut receiver = Receiver::default();
                for (packet, _) in sender.packets().zip(draw).filter(|(_, lost)| !**lost) {
                    receiver.push(packet);
                }
                let enough = receiver.take(sender.id()).filter(|it| it.missing() == 0);
                Ok(enough.map(|reception| reception.file()).transpose()?.unwrap_or_default())
            }
            Carrier::Code { file, data_packets } if arrivals(draw) >= *data_packets => {
                Ok(file.clone())
            }
            Carrier::Code { file, .. } => {
                let unbroken = draw.iter().take_while(|lost| !**lost).count();
                Ok(file[..file.len().min(unbroken * payload)].into())
            }
            Carrier::Foresight => self
                .transmitter
                .file(payload * draws.iter().map(arrivals).sum::<usize>() / draws.len()),
        }
    }

    fn view(&self, file: &[u8]) -> Result<(Picture, Outcome)> {
        let decodes = info(file).is_ok();
        let picture = if decodes { decode(file)? } else { self.transmitter.grey.clone() };
        let psnr = psnr(self.transmitter.picture, &picture)?;
        Ok((picture, Outcome { psnr, decodes }))
    }
}
