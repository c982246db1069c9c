//! What is known around a node, in finer steps than the plain model keeps it.

use crate::buffer::Buffer;
use crate::spiht::model::Topic;
use crate::spiht::side::Question;
use crate::spiht::tree::{Forest, Kind, Map};
use crate::transform::Factor;

/// The sizes that a network is shown.
pub(super) const INPUTS: usize = 64;

/// For a coefficient: the input that is its own size, those that are its parent's and the parent's
/// neighbours', and how many are values with a sign.
pub(super) const CENTRE: usize = 12;
pub(super) const PARENTS: std::ops::Range<usize> = 52..61;
pub(super) const SIGNED_INPUTS: usize = 62;

/// A coefficient that has just been found, in quarters of the threshold.
const FOUND: i8 = 6;

/// What a set gains by being significant, and by each member that is.
const MEMBER: i8 = 3;

/// One byte per node of every layer, laid out as in [`State`](crate::spiht::state::State).
pub(super) struct Neighbours {
    sizes: Buffer<i8>,
    /// Whether each band has anything in its maps.
    is_used: Vec<bool>,
}

/// Fills the inputs, a block at a time.
struct Collector<'a> {
    sizes: &'a [i8],
    inputs: [i8; INPUTS],
    len: usize,
}

impl Collector<'_> {
    /// Takes `N`×`N` sizes, from `BACK` rows and columns before (`x`, `y`).
    #[inline(always)]
    fn block<const N: usize, const BACK: usize>(&mut self, map: Map, (x, y): (usize, usize)) {
        let start = map.at(x, y) - BACK * map.stride - BACK;
        for row in 0..N {
            let sizes = &self.sizes[start + row * map.stride..][..N];
            self.inputs[self.len..][..N].copy_from_slice(sizes);
            self.len += N;
        }
    }
}

impl Neighbours {
    pub(super) fn new(forest: &Forest) -> Self {
        Self { sizes: Buffer::zeroed(forest.map_bytes), is_used: vec![false; forest.bands.len()] }
    }

    /// Halves the threshold, so all sizes double.
    #[inline(always)]
    pub(super) fn next_plane(&mut self, forest: &Forest) {
        for (band, _) in forest.bands.iter().zip(&self.is_used).filter(|(_, is_used)| **is_used) {
            for (map, layer) in band.family.own.iter().zip(&band.layers) {
                let sizes = &mut self.sizes[map.at(0, 0)..map.at(0, layer.height)];
                sizes.iter_mut().for_each(|size| *size = size.saturating_add(*size).max(-i8::MAX));
            }
        }
    }

    #[inline(always)]
    pub(super) fn gather(&self, question: &Question) -> [i8; INPUTS] {
        let &Question { forest, band: index, position: here, topic, .. } = question;
        let (band, kind) = (&forest.bands[index], topic.kind() as usize);
        let (own, ([first, second], [luma, chroma])) =
            (band.family.own, (band.family.siblings, band.cousins));
        let (above, below) = match band.factor {
            Factor::Two => ((here.0 / 2, here.1 / 2), (2 * here.0, 2 * here.1)),
            Factor::Three => ((here.0 / 3, here.1 / 3), (3 * here.0, 3 * here.1)),
        };
        let mut all = Collector { sizes: &self.sizes, inputs: [0; INPUTS], len: 0 };
        if kind == Kind::Coefficient as usize {
            all.block::<5, 2>(own[0], here);
            all.block::<3, 1>(first[0], here);
            all.block::<3, 1>(second[0], here);
            all.block::<3, 1>(luma[0], here);
            all.block::<3, 1>(band.parent_maps[0], above);
            all.block::<1, 0>(chroma[0], here);
            all.block::<1, 0>(own[1], here);
            all.block::<1, 0>(band.parent_maps[1], above);
        } else {
            all.block::<3, 1>(own[kind], here);
            all.block::<3, 1>(own[kind - 1], here);
            all.block::<4, 1>(band.child_maps[kind - 1], below);
            all.block::<3, 1>(luma[kind], here);
            for map in [
                first[kind],
                second[kind],
                chroma[kind],
                first[kind - 1],
                second[kind - 1],
                luma[kind - 1],
                own[(kind + 1) % 3],
            ] {
                all.block::<1, 0>(map, here);
            }
            for shift in [[-2, 0], [2, 0], [0, -2], [0, 2]] {
                all.block::<1, 0>(own[kind].shifted(shift), here);
            }
            all.block::<1, 0>(band.parent_maps[kind - 1], above);
            all.block::<1, 0>(band.parent_maps[kind], above);
        }
        all.inputs
    }

    /// Enters the `answer` to `question`.
    #[inline(always)]
    pub(super) fn note(&mut self, question: &Question, answer: bool) {
        let &Question { forest, band: index, position: (x, y), topic, .. } = question;
        let (band, kind) = (&forest.bands[index], topic.kind());
        let size = &mut self.sizes[band.family.own[kind as usize].at(x, y)];
        match topic {
            Topic::Refinement if size.abs() < i8::MAX - 2 => {
                *size += size.signum() * if answer { 2 } else { -2 }
            }
            Topic::Sign => *size = if answer { -FOUND } else { FOUND },
            Topic::Significance(_) if answer => {
                *size = size.saturating_add(MEMBER);
                self.is_used[index] = true;
                if kind != Kind::Grandchildren && band.parent.is_some() {
                    let (x, y) =
                        if band.factor == Factor::Two { (x / 2, y / 2) } else { (x / 3, y / 3) };
                    let set = &mut self.sizes[band.parent_maps[kind as usize + 1].at(x, y)];
                    *set = set.saturating_add(MEMBER);
                }
            }
            _ => {}
        }
    }
}
