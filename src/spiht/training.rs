//! Fitting the model: first the weights of the clues, then the probability of each context.

use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::arithmetic::Probability;
use super::bitplanes::BitPlanes;
use super::clues::{CLUES, Clues};
use super::encoder::Writer;
use super::model::{CLASSES, GRADES, HISTORIES, Model, SITUATIONS, TABLE, Topic, Weights};
use super::schedule::Schedule;
use super::side::{Question, Side};
use super::traversal::Traversal;
use super::tree::{Forest, Kind};

/// Three kinds of significance, signs and refinement.
const TOPICS: usize = Kind::ALL.len() + 2;
/// About this many decisions of each example go into the fit of the weights.
const SAMPLES_PER_EXAMPLE: u64 = 30_000;
/// What a score means: the chance of a yes is ceiling × u / (1 + u), with u = (score / even)^POWER.
#[derive(Clone, Copy)]
struct Odds {
    ceiling: f64,
    even: f64,
}

const POWER: f64 = 1.3;
/// By kind. However busy its area, a coefficient below 2T is hardly likelier above T than below.
const ODDS: [Odds; 3] = [Odds { ceiling: 0.6, even: 64.0 }, SET_ODDS, SET_ODDS];
const SET_ODDS: Odds = Odds { ceiling: 0.97, even: 128.0 };
/// Scores stop at 255. The fit looks a little further, or it could not find its way back.
const HIGHEST: f64 = 400.0;

/// One region of a training picture.
pub(crate) struct Example {
    pub(crate) forest: Forest,
    pub(crate) planes: BitPlanes,
}

/// Fits a model to `examples`, which all count alike, and returns the contents of its file.
pub(crate) fn fit(examples: &[Example]) -> Vec<u8> {
    let start = vec![[2; 1 + CLUES]; Kind::ALL.len() * CLASSES];
    let counted = record_all(examples, &start, &vec![u64::MAX; examples.len()]);
    let spacings: Vec<_> =
        counted.into_iter().map(|record| 1 + record.decisions / SAMPLES_PER_EXAMPLE).collect();
    let records = record_all(examples, &start, &spacings);
    let fit_table = |(table, start): (usize, &Weights)| {
        let samples: Vec<_> = records.iter().flat_map(|record| &record.samples[table]).collect();
        fit_weights(&samples, ODDS[table / CLASSES], start)
    };
    let weights: Vec<_> = start.par_iter().enumerate().map(fit_table).collect();
    to_bytes(&weights, &fit_priors(&record_all(examples, &weights, &spacings)))
}

fn to_bytes(weights: &[Weights], priors: &[u16]) -> Vec<u8> {
    weights
        .iter()
        .flatten()
        .copied()
        .chain(priors.iter().flat_map(|chance| chance.to_le_bytes()))
        .collect()
}

#[derive(Clone, Copy)]
struct Sample {
    clues: [u8; CLUES],
    /// The situation and history, which shift the odds apart from the score.
    setting: u8,
    answer: bool,
}

/// An encoder that keeps count.
struct Recorder<'a> {
    writer: Writer<'a>,
    record: Record,
    /// Every so many decisions is kept as a sample.
    spacing: u64,
}

struct Record {
    decisions: u64,
    /// The noes and yeses of every context.
    counts: Vec<[u32; 2]>,
    samples: Vec<Vec<Sample>>,
}

fn record_all(examples: &[Example], weights: &[Weights], spacings: &[u64]) -> Vec<Record> {
    let model = Model::from_bytes(&to_bytes(weights, &vec![1 << 15; TOPICS * CLASSES * TABLE]));
    let record = |(Example { forest, planes }, &spacing): (&Example, &u64)| {
        let samples = weights.iter().map(|_| Vec::new()).collect();
        let record =
            Record { decisions: 0, counts: vec![[0; 2]; TOPICS * CLASSES * TABLE], samples };
        let mut recorder = Recorder { writer: Writer::new(forest, planes), record, spacing };
        let schedule = Schedule { planes: planes.planes() };
        let mut traversal = Traversal::with_model(forest, &model, schedule);
        traversal.run_to(&mut recorder, schedule.len());
        recorder.record
    };
    examples.par_iter().zip(spacings).map(record).collect()
}

impl Side for Recorder<'_> {
    fn enter_plane(&mut self, forest: &Forest, plane: u8) {
        self.writer.enter_plane(forest, plane);
    }

    fn known(&self, topic: Topic, band: usize, word: usize) -> u64 {
        self.writer.known(topic, band, word)
    }

    fn decide<S: Simd>(
        &mut self,
        _: S,
        _: Question,
        _: &mut Probability,
        known: bool,
    ) -> Option<bool> {
        Some(known)
    }

    fn record(&mut self, _: Topic, _: usize, _: usize, _: u64) {}

    fn observe<S: Simd>(
        &mut self,
        [table, context]: [usize; 2],
        clues: Option<(&Clues<S>, usize)>,
        answer: bool,
    ) {
        let record = &mut self.record;
        record.decisions += 1;
        record.counts[table * TABLE + context][usize::from(answer)] += 1;
        if let Some((clues, node)) = clues.filter(|_| record.decisions.is_multiple_of(self.spacing))
        {
            let setting = (context / (GRADES * HISTORIES) * HISTORIES + context % HISTORIES) as u8;
            record.samples[table].push(Sample {
                clues: clues.map(|clue| clue[node]),
                setting,
                answer,
            });
        }
    }
}

/// Maximum likelihood by gradient descent (Adam) on the logarithms of the weights.
fn fit_weights(samples: &[&Sample], Odds { ceiling, even }: Odds, start: &Weights) -> Weights {
    const STEPS: usize = 1200;
    const BATCH: usize = 600;
    const WEIGHTS: usize = 1 + CLUES;
    const SETTINGS: usize = SITUATIONS * HISTORIES;
    if samples.len() < 3 * BATCH {
        return *start;
    }
    // The weights, then each setting's shift of the odds, and then its change to their power.
    let mut values = [0.0; WEIGHTS + 2 * SETTINGS];
    values
        .iter_mut()
        .zip(start)
        .for_each(|(value, &weight)| *value = libm::log(f64::from(weight).max(0.4)));
    let (mut mean, mut square) = (values.map(|_| 0.0), values.map(|_| 0.0));
    // A long prime stride spreads every batch over all pictures.
    let picks: Vec<Sample> =
        (0..STEPS * BATCH).map(|index| *samples[index * 1_000_003 % samples.len()]).collect();
    for (step, batch) in picks.chunks(BATCH).enumerate() {
        let weights: [f64; WEIGHTS] = std::array::from_fn(|index| libm::exp(values[index]));
        let mut slopes = values.map(|_| 0.0);
        for sample in batch {
            let mut terms = weights;
            terms[1..]
                .iter_mut()
                .zip(sample.clues)
                .for_each(|(term, clue)| *term *= f64::from(clue));
            let (score, setting) =
                (terms.iter().sum::<f64>(), WEIGHTS + usize::from(sample.setting));
            let (size, power) =
                (libm::log(score.min(HIGHEST) / even), POWER + values[setting + SETTINGS]);
            let share = 1.0 / (1.0 + libm::exp(-power * size - values[setting]));
            let chance = (ceiling * share).min(1.0 - 1e-9);
            let slope = (chance - f64::from(sample.answer)) * (1.0 - share) / (1.0 - chance);
            slopes[setting] += slope;
            slopes[setting + SETTINGS] += slope * size;
            if score < HIGHEST {
                let slope = slope * power / score;
                slopes.iter_mut().zip(terms).for_each(|(sum, term)| *sum += slope * term);
            }
        }
        // The plain setting stays as it is, which fixes what a score means in every class.
        (slopes[WEIGHTS], slopes[WEIGHTS + SETTINGS]) = (0.0, 0.0);
        let pace = 0.06 * (1.0 - step as f64 / STEPS as f64);
        for index in 0..values.len() {
            mean[index] += 0.1 * (slopes[index] - mean[index]);
            square[index] +=
                (slopes[index] * slopes[index] - square[index]) / (1 + step.min(100)) as f64;
            values[index] -= pace * mean[index] / (square[index].sqrt() + 1e-9);
        }
    }
    std::array::from_fn(|index| libm::exp(values[index]).round() as u8)
}

/// The share of yeses in each context. A rare context leans on the same one in all other classes.
fn fit_priors(records: &[Record]) -> Vec<u16> {
    const LEANING: f64 = 12.0;
    let mut counts = vec![[0.0; 2]; TOPICS * CLASSES * TABLE];
    for record in records {
        let weight = (200_000.0 / record.decisions as f64).min(4.0);
        for (sum, count) in counts.as_flattened_mut().iter_mut().zip(record.counts.as_flattened()) {
            *sum += weight * f64::from(*count);
        }
    }
    let chance = |index: usize| {
        let first = index / (CLASSES * TABLE) * CLASSES * TABLE + index % TABLE;
        let pooled = |answer: usize| {
            0.5 + (0..CLASSES).map(|class| counts[first + class * TABLE][answer]).sum::<f64>()
        };
        let [no, yes] = counts[index];
        let chance = (yes + LEANING * pooled(1) / (pooled(0) + pooled(1))) / (no + yes + LEANING);
        (chance * 65536.0).clamp(64.0, 65472.0) as u16
    };
    (0..counts.len()).map(chance).collect()
}
