//! SPIHT's sorting and refinement passes, the same for whoever decides each bit.
//!
//! Nodes are visited in raster order, a word of 64 at a time: their scores come from vector code,
//! and only the decisions themselves are serial.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::arithmetic::Probability;
use super::bits::{WORD, nonzero, ones, with_twins};
use super::clues::{self, Clues};
use super::model::{self, Model, TABLE, Topic};
use super::schedule::{Pass, Schedule};
use super::state::{CAP, Flags, State, UNIT};
use super::tree::{Band, Forest, Kind};
use crate::simd::vectorised;

/// The encoder, which knows every answer, or the decoder, which reads them.
pub(super) trait Side {
    /// Moves on to bit plane `plane`.
    fn enter_plane(&mut self, forest: &Forest, plane: u8);

    /// The answers on `topic` for a word of band `band`, if this side knows them.
    fn known(&self, topic: Topic, band: usize, word: usize) -> u64;

    /// Settles one decision, or gives `None` at the end of the stream.
    fn decide(&mut self, probability: &mut Probability, known: bool) -> Option<bool>;

    /// Takes note of the `answers` that were yes.
    fn record(&mut self, topic: Topic, band: usize, word: usize, answers: u64);

    /// Shows a decision to the trainer: its table and context, and what its score was made from.
    #[inline(always)]
    fn observe<S: Simd>(
        &mut self,
        _context: [usize; 2],
        _clues: Option<(&Clues<S>, usize)>,
        _answer: bool,
    ) {
    }
}

/// A region in the course of coding.
pub(super) struct Traversal<'a> {
    forest: &'a Forest,
    model: &'a Model,
    schedule: Schedule,
    /// The passes begun so far.
    passes: usize,
    state: State,
    contexts: Vec<[Probability; TABLE]>,
}

impl<'a> Traversal<'a> {
    pub(super) fn new(forest: &'a Forest, model: &'a Model, schedule: Schedule) -> Self {
        Self {
            forest,
            model,
            schedule,
            passes: 0,
            state: State::new(forest),
            contexts: model.priors.clone(),
        }
    }

    pub(super) fn into_flags(self) -> Flags {
        self.state.flags
    }

    /// Runs the next pass of the schedule. Gives `None` if the stream ends within it.
    pub(super) fn next_pass(&mut self, side: &mut impl Side) -> Option<()> {
        let forest = self.forest;
        let (plane, pass) = self.schedule.pass(self.passes);
        if self.passes.is_multiple_of(Schedule::PASSES_PER_PLANE) {
            side.enter_plane(forest, plane);
            vectorised!(simd => self.state.next_plane(simd, forest));
        }
        self.passes += 1;
        vectorised!(simd => self.run(simd, side, pass))
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, side: &mut impl Side, pass: Pass) -> Option<()> {
        let bands = &self.forest.bands;
        for (index, band) in bands.iter().enumerate() {
            let Pass::Sort(least) = pass else {
                refine(simd, self, side, index)?;
                continue;
            };
            // Each step may release nodes that the next one, or a finer band, then asks about.
            sort::<_, { Kind::Coefficient as usize }>(simd, self, side, index, least)?;
            if let Some(parent) = band.parent {
                sort::<_, { Kind::Grandchildren as usize }>(simd, self, side, parent, least)?;
            }
            sort::<_, { Kind::Descendants as usize }>(simd, self, side, index, least)?;
        }
        Some(())
    }
}

/// Asks about the pending nodes of one layer that are fresh or score at least `least`.
#[simd]
fn sort<S: Simd, const KIND: usize>(
    simd: S,
    traversal: &mut Traversal,
    side: &mut impl Side,
    index: usize,
    least: [u8; 3],
) -> Option<()> {
    let Traversal { forest, model, state: State { flags, maps, awake }, contexts, .. } = traversal;
    if !awake[index][KIND] {
        return Some(());
    }
    let (kind, band, maps) = (Kind::ALL[KIND], &forest.bands[index], &mut **maps);
    let (topic, layer, scorer) =
        (Topic::Significance(kind), band.layer(kind), model.scorer(band, kind));
    let (table, sign_table) = (model::table(band, topic), model::table(band, Topic::Sign));
    let [probabilities, signs] =
        contexts.get_disjoint_mut([table, sign_table]).expect("topics have their own tables");

    for group in layer.words.clone().step_by(WORD) {
        for word in ones(nonzero(simd, &flags.pending[group..layer.words.end])) {
            let (at, word) = (group + word, group + word - layer.words.start);
            let (x, y) = layer.position(word);
            let clues = clues::gather(simd, maps, band, kind, (x, y));
            let scores = scorer.score(simd, &clues);
            let fresh = std::mem::take(&mut flags.fresh[at]);
            let asked = flags.pending[at] & scores.simd_ge(least[KIND]).to_bitmask() | fresh;
            if asked == 0 {
                continue;
            }
            flags.pending[at] &= !asked;

            // A set that split holds something significant. Until that shows, its members owe it.
            let owing = fresh
                & if kind == Kind::Grandchildren {
                    clues::sizes(simd, maps, band, Kind::Descendants, (x, y))
                        .simd_eq(UNIT as u8)
                        .to_bitmask()
                } else if y % 2 == 1 {
                    !with_twins(flags.found[at - (1 << layer.row_shift)])
                } else {
                    u64::MAX
                };

            let (known, scores) = (side.known(topic, index, word), scores.to_array());
            let mut found = 0u64;
            for node in ones(asked) {
                let place = if kind == Kind::Grandchildren { 1 } else { 1 + y % 2 * 2 + node % 2 };
                let situation = (fresh >> node & 1) as usize + (owing >> node & 1) as usize * place;
                let context =
                    model::context(situation, scores[node], (found << 2 >> node) as usize & 3);
                let answer = side.decide(&mut probabilities[context], known >> node & 1 == 1)?;
                side.observe([table, context], Some((&clues, node)), answer);
                found |= u64::from(answer) << node;
            }
            if found == 0 {
                continue;
            }

            if kind == Kind::Coefficient {
                let known = side.known(Topic::Sign, index, word);
                let mut negatives = 0;
                for node in ones(found) {
                    let pattern = clues::sign_pattern(maps, band, (x + node, y));
                    let (context, flip) = (pattern.unsigned_abs() as usize % TABLE, pattern < 0);
                    let answer =
                        side.decide(&mut signs[context], (known >> node & 1 == 1) ^ flip)?;
                    side.observe::<S>([sign_table, context], None, answer);
                    negatives |= u64::from(answer ^ flip) << node;
                    mark(maps, band, kind, (x + node, y), if answer ^ flip { -UNIT } else { UNIT });
                }
                side.record(Topic::Sign, index, word, negatives);
                side.record(topic, index, word, found);
            } else {
                for node in ones(found) {
                    mark(maps, band, kind, (x + node, y), UNIT);
                }
                flags.split(awake, forest, index, kind, (x, y), found);
            }
            flags.found[at] |= found;
            flags.waiting[at] &= !found;
        }
    }
    Some(())
}

/// Enters a discovery in its own map, and in that of the set which it came from.
#[inline(always)]
fn mark(maps: &mut [i8], band: &Band, kind: Kind, (x, y): (usize, usize), size: i8) {
    maps[band.family.own[kind as usize].at(x, y)] = size;
    if kind != Kind::Grandchildren && band.parent.is_some() {
        let set = &mut maps[band.parent_family.own[kind as usize + 1].at(x / 2, y / 2)];
        *set = (*set + UNIT).min(CAP);
    }
}

/// Codes this plane's bit of every coefficient in one band that an earlier plane found.
#[simd]
fn refine<S: Simd>(
    simd: S,
    traversal: &mut Traversal,
    side: &mut impl Side,
    index: usize,
) -> Option<()> {
    let Traversal { forest, model, state: State { flags, maps, awake }, contexts, .. } = traversal;
    let (kind, band, maps) = (Kind::Coefficient, &forest.bands[index], &mut **maps);
    if !awake[index][kind as usize] {
        return Some(());
    }
    let (layer, scorer, table) =
        (band.layer(kind), model.scorer(band, kind), model::table(band, Topic::Refinement));
    let probabilities = &mut contexts[table];

    for group in layer.words.clone().step_by(WORD) {
        for word in ones(nonzero(simd, &flags.unrefined[group..layer.words.end])) {
            let (at, word) = (group + word, group + word - layer.words.start);
            let position = layer.position(word);
            let scores =
                scorer.score(simd, &clues::gather(simd, maps, band, kind, position)).to_array();
            let later = clues::sizes(simd, maps, band, kind, position)
                .simd_gt(2 * UNIT as u8 + 1)
                .to_bitmask();
            let known = side.known(Topic::Refinement, index, word);
            let mut answers = 0;
            for node in ones(flags.unrefined[at]) {
                let context = model::context((later >> node & 1) as usize, scores[node], 0);
                let answer = side.decide(&mut probabilities[context], known >> node & 1 == 1)?;
                side.observe::<S>([table, context], None, answer);
                answers |= u64::from(answer) << node;
            }
            side.record(Topic::Refinement, index, word, answers);
            flags.unrefined[at] = 0;
        }
    }
    Some(())
}
