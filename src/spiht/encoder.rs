//! The side that knows the coefficients, and writes the answers.

use super::arithmetic::{BitWriter, Probability};
use super::bitplanes::BitPlanes;
use super::bits::{WORD, to_parents};
use super::model::{Model, Topic};
use super::schedule::Schedule;
use super::traversal::{Side, Traversal};
use super::tree::{Forest, Kind, Layer};

/// Codes one region, a pass at a time.
pub(crate) struct Encoder<'a> {
    traversal: Traversal<'a>,
    writer: Writer<'a>,
    ends: Vec<usize>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(
        forest: &'a Forest,
        model: &'a Model,
        schedule: Schedule,
        planes: &'a BitPlanes,
    ) -> Self {
        Self {
            traversal: Traversal::new(forest, model, schedule),
            writer: Writer::new(forest, planes),
            ends: Vec::new(),
        }
    }

    /// Codes on until `passes` passes are done.
    pub(crate) fn run_to(&mut self, passes: usize) {
        while self.ends.len() < passes {
            self.traversal.next_pass(&mut self.writer);
            self.ends.push(self.writer.bits.len());
        }
    }

    /// The length of the stream at the end of each pass so far.
    pub(crate) fn ends(&self) -> &[usize] {
        &self.ends
    }

    /// The stream that holds all passes so far.
    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.writer.bits.bytes()
    }
}

pub(super) struct Writer<'a> {
    planes: &'a BitPlanes,
    plane: usize,
    /// For each band, which sets D and which sets L hold a one in this plane. Empty if none does.
    sets: Vec<[Vec<u64>; 2]>,
    bits: BitWriter,
}

impl<'a> Writer<'a> {
    pub(super) fn new(forest: &Forest, planes: &'a BitPlanes) -> Self {
        Self {
            planes,
            plane: 0,
            sets: vec![Default::default(); forest.bands.len()],
            bits: BitWriter::new(),
        }
    }

    #[inline(always)]
    fn magnitudes(&self, band: usize) -> &'a [u64] {
        self.planes.bands[band].magnitudes.get(self.plane).map_or(&[], Vec::as_slice)
    }
}

impl Side for Writer<'_> {
    /// A set that is still waiting has no one in any higher plane, so this plane alone decides it.
    fn enter_plane(&mut self, forest: &Forest, plane: u8) {
        self.plane = plane.into();
        for (index, band) in forest.bands.iter().enumerate().rev() {
            let Some(child) = band.child else { continue };
            let (layer, members) =
                (band.layer(Kind::Descendants), forest.bands[child].layer(Kind::Coefficient));
            let [mut descendants, mut grandchildren] = std::mem::take(&mut self.sets[index]);
            grandchildren.clear();
            flag_parents(&mut grandchildren, layer, &self.sets[child][0], members);
            descendants.clone_from(&grandchildren);
            flag_parents(&mut descendants, layer, self.magnitudes(child), members);
            self.sets[index] = [descendants, grandchildren];
        }
    }

    #[inline(always)]
    fn known(&self, topic: Topic, band: usize, word: usize) -> u64 {
        let words = match topic {
            Topic::Significance(Kind::Coefficient) | Topic::Refinement => self.magnitudes(band),
            Topic::Significance(Kind::Descendants) => &self.sets[band][0],
            Topic::Significance(Kind::Grandchildren) => &self.sets[band][1],
            Topic::Sign => &self.planes.bands[band].negative,
        };
        words.get(word).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn decide(&mut self, probability: &mut Probability, known: bool) -> Option<bool> {
        self.bits.write(probability, known);
        Some(known)
    }

    #[inline(always)]
    fn record(&mut self, _: Topic, _: usize, _: usize, _: u64) {}
}

/// Adds to `parents` a flag for every node that has a flag among its `children`.
fn flag_parents(parents: &mut Vec<u64>, layer: &Layer, children: &[u64], child_layer: &Layer) {
    for (word, &flags) in children.iter().enumerate().filter(|(_, flags)| **flags != 0) {
        parents.resize(layer.words.len(), 0);
        let (x, y) = child_layer.position(word);
        parents[layer.word(x / 2, y / 2)] |= u64::from(to_parents(flags)) << (x / 2 % WORD);
    }
}
