//! The probability model: from clues to a score, and from a score to an adaptive context.
//!
//! A node's score is a weighted sum of its clues. The weights, and the probability that each
//! context starts from, are fitted to photographs by `examples/train.rs`.
//! They are kept in `dyadic.bin` and `triadic.bin`.

use std::sync::LazyLock;

use fearless_simd::{mask8x64, prelude::*, u8x64, u16x32};

use super::arithmetic::Probability;
use super::clues::{CLUES, Clues, SIGN_PATTERNS};
use super::tree::{Band, Kind};
use crate::transform::{Factor, Orientation, Subband};

/// Bands that share weights: luma or chroma, by four orientations, by three groups of levels.
/// Triadic bands have nine orientations and one group.
pub(super) const CLASSES: usize = 2 * 4 * 3;

pub(super) const GRADES: usize = 20;
/// Old, fresh in a set that has already shown a significant member, or fresh at each of the four
/// places of a set that has not.
pub(super) const SITUATIONS: usize = 6;
/// Whether each of the two nodes to the left was found just now.
pub(super) const HISTORIES: usize = 4;
/// The contexts of one question in one class.
pub(super) const TABLE: usize = 512;
const _: () =
    assert!(GRADES * SITUATIONS * HISTORIES <= TABLE && SIGN_PATTERNS * HISTORIES <= TABLE);

pub(super) type Table = [Probability; TABLE];

/// What a decision is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Significance(Kind),
    Sign,
    Refinement,
}

impl Topic {
    /// The kind of node that it is about.
    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        if let Self::Significance(kind) = self { kind } else { Kind::Coefficient }
    }
}

/// The class of a band, for questions of `kind`.
pub(super) fn class(band: &Band, kind: Kind) -> usize {
    let (Subband { level, orientation }, chroma) = (band.subband, usize::from(band.is_chroma));
    let depth = usize::from(level).saturating_sub(1 + kind as usize).min(2);
    let depth = if orientation == Orientation::LOW { 0 } else { depth };
    match band.factor {
        Factor::Two => (chroma * 4 + orientation.index(Factor::Two)) * 3 + depth,
        Factor::Three => chroma * 9 + orientation.index(Factor::Three),
    }
}

/// Which table of contexts serves `topic` in `band`.
pub(super) fn table(band: &Band, topic: Topic) -> usize {
    let (topic, kind) = match topic {
        Topic::Significance(kind) => (kind as usize, kind),
        Topic::Sign => (3, Kind::Coefficient),
        Topic::Refinement => (4, Kind::Coefficient),
    };
    topic * CLASSES + class(band, kind)
}

/// The contexts of 64 questions, but for their history. The last argument tells which nodes end
/// their family of children.
#[inline(always)]
pub(super) fn contexts<S: Simd>(
    simd: S,
    scores: u8x64<S>,
    fresh: u64,
    owing: u64,
    (last_columns, is_last_row): (u64, bool),
) -> u8x64<S> {
    const STEP: u8 = GRADES as u8;
    let none = u8x64::splat(simd, 0);
    let left = none + (1 + 2 * u8::from(is_last_row)) * STEP;
    let places = mask8x64::from_bitmask(simd, last_columns).select(left + STEP, left);
    grades(scores)
        + mask8x64::from_bitmask(simd, fresh).select(none + STEP, none)
        + mask8x64::from_bitmask(simd, owing).select(places, none)
}

/// Sorts scores into [`GRADES`] that widen from 2 to 32, as a logarithm would.
#[inline(always)]
fn grades<S: Simd>(scores: u8x64<S>) -> u8x64<S> {
    (scores >> 1).min((scores >> 3) + 4).min((scores >> 4) + 8).min((scores >> 5) + 12)
}

/// The context of a question, given in the low bits of `found` what the nodes to its left answered.
#[inline(always)]
pub(super) fn with_history(context: u8, found: u64) -> usize {
    (usize::from(context) * HISTORIES + found as usize % HISTORIES) % TABLE
}

/// The context of a sign. The lowest bits of `found` and `negative` tell of the coefficient to its
/// left, which is missing from the `pattern` if it was found just now.
#[inline(always)]
pub(super) fn sign_context(pattern: u8, found: u64, negative: u64) -> usize {
    with_history(pattern, (found & 1) + (negative & 1))
}

/// A bias, and then a weight for each clue.
pub(super) type Weights = [u8; 1 + CLUES];

/// [`Weights`], ready for use.
#[derive(Clone, Copy)]
pub(super) struct Scorer {
    bias: u8,
    weights: [u16; CLUES],
    /// The largest clue whose product with its weight fits in a byte.
    caps: [u8; CLUES],
}

impl Scorer {
    fn new(&[bias, weights @ ..]: &Weights) -> Self {
        Self {
            bias,
            weights: weights.map(u16::from),
            caps: weights.map(|weight| u8::MAX / weight.max(1)),
        }
    }

    /// The weighted sum of `clues`, which stops at 255.
    #[inline(always)]
    pub(super) fn score<S: Simd>(&self, simd: S, clues: &Clues<S>) -> u8x64<S> {
        let mut score = u8x64::splat(simd, self.bias);
        for (index, clue) in clues.iter().enumerate() {
            // No product overflows its byte, so one 16-bit multiplication does two.
            let pairs: u16x32<S> = clue.min(self.caps[index]).bitcast();
            score = score.saturating_add((pairs * self.weights[index]).bitcast::<u8x64<S>>());
        }
        score
    }
}

/// Everything that is fitted beforehand.
#[derive(Clone)]
pub(crate) struct Model {
    /// By kind, and then by class.
    scorers: Vec<Scorer>,
    pub(super) priors: Vec<Table>,
}

impl Model {
    const WEIGHT_BYTES: usize = Kind::ALL.len() * CLASSES * size_of::<Weights>();

    pub(crate) fn trained(factor: Factor) -> &'static Self {
        static DYADIC: LazyLock<Model> =
            LazyLock::new(|| Model::from_bytes(include_bytes!("dyadic.bin")));
        static TRIADIC: LazyLock<Model> =
            LazyLock::new(|| Model::from_bytes(include_bytes!("triadic.bin")));
        if factor == Factor::Two { &DYADIC } else { &TRIADIC }
    }

    /// Reads all [`Weights`], and then every context's probability in two little-endian bytes.
    pub(super) fn from_bytes(bytes: &[u8]) -> Self {
        let (weights, priors) = bytes.split_at(Self::WEIGHT_BYTES);
        let table = |table: &[[u8; 2]; TABLE]| {
            table.map(|chance| Probability::new(u16::from_le_bytes(chance)))
        };
        Self {
            scorers: weights.as_chunks().0.iter().map(Scorer::new).collect(),
            priors: priors.as_chunks().0.as_chunks().0.iter().map(table).collect(),
        }
    }

    pub(super) fn scorer(&self, band: &Band, kind: Kind) -> &Scorer {
        &self.scorers[kind as usize * CLASSES + class(band, kind)]
    }
}
