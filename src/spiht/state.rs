//! What both sides know of a region so far. It takes the place of SPIHT's three lists.

use fearless_simd::{i8x64, mask8x64, prelude::*, u8x32, u16x32};

use super::bits::{WORD, nonzero, ones, to_children, within};
use super::tree::{Band, Forest, Kind, Layer};
use super::triples;
use crate::buffer::Buffer;
use crate::transform::Factor;

/// What a discovery adds to a map. Maps double with every bit plane, so they hold sizes relative
/// to the current threshold.
pub(super) const UNIT: i8 = 2;

/// Where maps stop growing. Beyond this, a neighbour's size says no more about a node.
pub(super) const CAP: i8 = 8;

/// The number of lists in [`Flags`].
const LISTS: usize = 4;

/// One flag per node of every layer, in each list.
pub(super) struct Flags<'a> {
    /// Not yet significant, and no longer hidden in a larger set: in the LIP or the LIS.
    pub(super) waiting: &'a mut [u64],
    /// Released by a set that split in this pass.
    pub(super) fresh: &'a mut [u64],
    /// Significant: a coefficient in the LSP, or a set that has split.
    pub(super) found: &'a mut [u64],
    /// Found in an earlier bit plane, and not yet refined in this one.
    pub(super) unrefined: &'a mut [u64],
    /// Whether each band has had any node released. Passes skip the others.
    awake: &'a mut [bool],
}

pub(super) struct State {
    /// The lists, and after them the maps.
    memory: Buffer<u64>,
    words: usize,
    pub(super) awake: Vec<bool>,
}

impl State {
    /// At the start, only the roots wait: the low band, and the coarsest details with their sets D.
    pub(super) fn new(forest: &Forest) -> Self {
        // A load of parents reads up to a word beyond the last map.
        let memory = Buffer::zeroed(
            LISTS * forest.words + (forest.map_bytes + WORD).div_ceil(size_of::<u64>()),
        );
        let awake = forest.bands.iter().map(|band| band.parent.is_none()).collect();
        let mut state = Self { memory, words: forest.words, awake };
        let waiting = state.parts().0.waiting;
        for band in forest.bands.iter().filter(|band| band.parent.is_none()) {
            for layer in [Kind::Coefficient, Kind::Descendants].map(|kind| band.layer(kind)) {
                for word in 0..layer.height << layer.row_shift {
                    waiting[layer.words.start + word] =
                        within(layer.width, layer.position(word).0 / WORD);
                }
            }
        }
        state
    }

    /// The flags, and the maps. These have one byte per node of every layer: a coefficient's
    /// signed size, or how much has been found in a set. The model reads its clues from them.
    #[inline(always)]
    pub(super) fn parts(&mut self) -> (Flags<'_>, &mut [i8]) {
        let (waiting, rest) = self.memory.split_at_mut(self.words);
        let (fresh, rest) = rest.split_at_mut(self.words);
        let (found, rest) = rest.split_at_mut(self.words);
        let (unrefined, maps) = rest.split_at_mut(self.words);
        (
            Flags { waiting, fresh, found, unrefined, awake: &mut self.awake },
            bytemuck::cast_slice_mut(maps),
        )
    }

    /// Halves the threshold: the maps double, and every significant coefficient awaits a bit.
    #[inline(always)]
    pub(super) fn next_plane<S: Simd>(&mut self, simd: S, forest: &Forest) {
        let (flags, maps) = self.parts();
        for (band, _) in forest.bands.iter().zip(&*flags.awake).filter(|(_, awake)| **awake) {
            let words = &band.layer(Kind::Coefficient).words;
            flags.unrefined[words.clone()].copy_from_slice(&flags.found[words.clone()]);
            for (layer, map) in band.layers.iter().zip(band.family.own) {
                for (group, found) in flags.found[layer.words.clone()].chunks(WORD).enumerate() {
                    for word in ones(nonzero(simd, found)) {
                        let (x, y) = layer.position(group * WORD + word);
                        let place = &mut maps[map.at(x, y)..][..WORD];
                        let sizes = i8x64::from_slice(simd, place);
                        (sizes + sizes).min(CAP).max(-CAP).store_slice(place);
                    }
                }
            }
        }
    }
}

impl Flags<'_> {
    /// Splits the significant `sets` of the word at (`x`, `y`) of band `index`. A set D falls into
    /// the children and a set L, and a set L into the children's sets D.
    #[inline(always)]
    pub(super) fn split(
        &mut self,
        forest: &Forest,
        index: usize,
        kind: Kind,
        (x, y): (usize, usize),
        sets: u64,
    ) {
        let band: &Band = &forest.bands[index];
        let Some(child) = band.child else { return };
        let members = if kind == Kind::Descendants { Kind::Coefficient } else { Kind::Descendants };
        self.awake[child] |= sets != 0;
        let layer = forest.bands[child].layer(members);
        if band.factor == Factor::Two {
            for half in 0..2 {
                let children = to_children((sets >> (half * WORD / 2)) as u32);
                self.release(layer, 2 * x + half * WORD, 2 * y, children);
                self.release(layer, 2 * x + half * WORD, 2 * y + 1, children);
            }
        } else {
            for (third, children) in triples::to_children(sets).into_iter().enumerate() {
                (0..3).for_each(|row| {
                    self.release(layer, 3 * x + third * WORD, 3 * y + row, children)
                });
            }
        }
        let rest = band.layer(Kind::Grandchildren);
        if kind == Kind::Descendants {
            self.release(rest, x, y, sets);
        }
    }

    #[inline(always)]
    fn release(&mut self, layer: &Layer, x: usize, y: usize, nodes: u64) {
        if x < layer.width && y < layer.height {
            let (word, nodes) =
                (layer.words.start + layer.word(x, y), nodes & within(layer.width, x / WORD));
            self.waiting[word] |= nodes;

            self.fresh[word] |= nodes;
        }
    }
}

/// Enters the nodes just `found` in a word in their own map, and in that of the sets they left.
#[inline(always)]
pub(super) fn mark<S: Simd>(
    simd: S,
    maps: &mut [i8],
    band: &Band,
    kind: Kind,
    (x, y): (usize, usize),
    found: u64,
    negative: u64,
) {
    let sizes =
        mask8x64::from_bitmask(simd, found).select(i8x64::splat(simd, UNIT), i8x64::splat(simd, 0));
    let signed = mask8x64::from_bitmask(simd, negative).select(i8x64::splat(simd, -UNIT), sizes);
    let own = &mut maps[band.family.own[kind as usize].at(x, y)..][..WORD];
    (i8x64::from_slice(simd, own) + signed).store_slice(own);

    if kind == Kind::Grandchildren || band.parent.is_none() {
        return;
    }
    let parents = band.parent_maps[kind as usize + 1];
    if band.factor == Factor::Three {
        triples::credit(&mut maps[parents.at(x / 3, y / 3)..], x, found, UNIT, 2 * CAP);
    } else {
        let pairs: u16x32<S> = sizes.bitcast();
        let (low, high) = ((pairs + (pairs >> 8)) & 0xff).split();
        let sets = &mut maps[parents.at(x / 2, y / 2)..][..WORD / 2];
        let sets: &mut [u8] = bytemuck::cast_slice_mut(sets);
        (u8x32::from_slice(simd, sets) + low.saturating_narrow(high)).store_slice(sets);
    }
}
