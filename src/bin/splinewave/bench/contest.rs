//! The options of `bench compression`, and the codecs and sizes that they come to.

use clap::ValueEnum;
use splinewave::{CompressOptions, Effort, Shape, Target, Wavelet};

use super::peers::Peer;
use super::study::distinct;
use crate::input::Input;
use crate::units::positive;
use crate::usage::Usage;

/// The paper's dyadic levels. A triadic wavelet takes its usual ones.
const LEVELS: u8 = 6;

#[derive(clap::Args)]
pub struct Arguments {
    /// The columns: wavelets by name, or dyadic, triadic or all. Differences are to b97, or without
    /// it to the first
    #[arg(long = "wavelet", alias = "wavelets", value_name = "NAMES", value_delimiter = ',', value_parser = wavelets, default_value = "b97,cs3,cs4,cs5,ds3,ds4,bs3")]
    wavelets: Vec<Group>,

    /// The rows, as ratios against the raw samples
    #[arg(long, alias = "ratios", value_name = "RATIOS", value_delimiter = ',', value_parser = positive, default_value = "10,20,30,40,50")]
    ratio: Vec<f64>,

    /// The rows in bits per pixel instead, such as 0.25,0.5,1,2
    #[arg(long, value_name = "RATES", value_delimiter = ',', value_parser = positive, conflicts_with = "ratio")]
    bpp: Vec<f64>,

    /// Levels of the transform, 0 to 15 [default: 6, or 5 if triadic]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=i64::from(CompressOptions::MAX_LEVELS)))]
    levels: Option<u8>,

    /// fast, best, or both with a comma between
    #[arg(long = "effort", value_name = "EFFORTS", value_delimiter = ',', default_value = "fast")]
    efforts: Vec<Effort>,

    /// Add other codecs through their own programs: all that are installed, or those named
    #[arg(long, value_name = "NAMES", value_delimiter = ',', num_args = 0.., require_equals = true)]
    peers: Option<Vec<Peer>>,
}

impl Arguments {
    /// `--peers jpeg` would ask for all peers, and for a picture called `jpeg`.
    pub fn check_paths(&self, paths: &[Input]) -> Result<(), Usage> {
        let missing = paths.iter().filter_map(Input::path).filter(|path| !path.exists());
        let are_peers = |names: &&str| names.split(',').all(|it| Peer::from_str(it, true).is_ok());
        match missing.filter_map(|path| path.to_str()).find(are_peers) {
            Some(names) if self.peers.is_some() => {
                Err(Usage(format!("--peers takes its names after an equals sign: --peers={names}")))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone)]
struct Group(Vec<Wavelet>);

fn wavelets(name: &str) -> Result<Group, String> {
    let factors: &[usize] = match name.trim().to_ascii_lowercase().as_str() {
        "dyadic" => &[2],
        "triadic" => &[3],
        "all" => &[2, 3],
        _ => {
            let wavelet =
                name.parse().map_err(|error| format!("{error}, or dyadic, triadic or all"));
            return Ok(Group(vec![wavelet?]));
        }
    };
    Ok(Group(Wavelet::all().filter(|wavelet| factors.contains(&wavelet.factor())).collect()))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Ours(Ours),
    Peer(Peer),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Ours {
    pub wavelet: Wavelet,
    pub effort: Effort,
    levels: Option<u8>,
}

impl Ours {
    pub fn options(self, target: Target) -> CompressOptions {
        let mut options = CompressOptions::new(target).with_wavelet(self.wavelet);
        (options.effort, options.levels) = (self.effort, self.levels);
        options
    }
}

/// A row of the table.
#[derive(Clone, Copy, PartialEq)]
pub enum Budget {
    Ratio(f64),
    BitsPerPixel(f64),
}

impl Budget {
    pub fn unit(self) -> &'static str {
        if matches!(self, Self::Ratio(_)) { "ratio" } else { "bpp" }
    }

    pub fn number(self) -> f64 {
        let (Self::Ratio(number) | Self::BitsPerPixel(number)) = self;
        number
    }

    pub fn target(self) -> Target {
        match self {
            Self::Ratio(ratio) => Target::Ratio(ratio),
            Self::BitsPerPixel(bits) => Target::BitsPerPixel(bits),
        }
    }

    pub fn ratio(self, shape: Shape) -> f64 {
        match self {
            Self::Ratio(ratio) => ratio,
            Self::BitsPerPixel(bits) => {
                8.0 * shape.raw_bytes() as f64 / shape.pixels() as f64 / bits
            }
        }
    }

    pub fn bytes(self, shape: Shape) -> f64 {
        shape.raw_bytes() as f64 / self.ratio(shape)
    }
}

pub struct Contest {
    /// Each with the name of its column.
    pub codecs: Vec<(String, Codec)>,
    /// The column that differences are taken to.
    pub reference: usize,
    pub rates: Vec<Budget>,
    /// The peers that are not installed, and a sentence on each.
    pub absent: (Vec<&'static str>, Vec<String>),
    pub levels: u8,
    pub efforts: Vec<Effort>,
}

impl Contest {
    pub fn new(arguments: &Arguments) -> Self {
        let wavelets = distinct(arguments.wavelets.iter().flat_map(|group| group.0.clone()));
        let (efforts, mut codecs) = (distinct(arguments.efforts.clone()), Vec::new());
        for &effort in &efforts {
            for &wavelet in &wavelets {
                let name = if efforts.len() > 1 && effort != Effort::Fast {
                    format!("{wavelet} {effort}")
                } else {
                    wavelet.to_string()
                };
                let levels = arguments.levels.or((wavelet.factor() == 2).then_some(LEVELS));
                codecs.push((name, Codec::Ours(Ours { wavelet, effort, levels })));
            }
        }
        let peers = match arguments.peers.as_deref() {
            Some([]) => Peer::value_variants(),
            named => named.unwrap_or_default(),
        };
        let mut absent = Vec::new();
        for peer in distinct(peers.iter().copied()) {
            match peer.absence() {
                Some(sentence) => absent.push((peer.programs().name, sentence)),
                None => codecs.push((peer.programs().name.into(), Codec::Peer(peer))),
            }
        }
        let rates = match &arguments.bpp[..] {
            [] => distinct(arguments.ratio.iter().copied().map(Budget::Ratio)),
            bits => distinct(bits.iter().copied().map(Budget::BitsPerPixel)),
        };
        Self {
            codecs,
            reference: wavelets.iter().position(|&wavelet| wavelet == Wavelet::B97).unwrap_or(0),
            rates,
            absent: absent.into_iter().unzip(),
            levels: arguments.levels.unwrap_or(LEVELS),
            efforts,
        }
    }
}
