//! The trees of one region, and where their state is kept.
//!
//! A node at (x, y) has the four children (2x + i, 2y + j) in the next finer band of the same
//! orientation, or with a triadic wavelet the nine children (3x + i, 3y + j).
//!
//! All bands of a level share one grid of nodes, the size of that level's low band.
//! Where the size leaves a high band a row or column short, the node there has no coefficient
//! but still has children, so every coefficient is in exactly one tree at any picture size.

use std::ops::Range;

use super::bits::{WORD, WORD_GROUP};
use crate::transform::{Factor, Orientation, Pyramid, Subband};

/// Rows of zeros above and below a map, and bytes of zeros beside each of its rows.
pub(super) const BORDER: usize = 2;

/// The rows of a [`Stripe`]. The rows of their parents still make whole groups of words.
fn stripe_rows(factor: Factor) -> usize {
    WORD_GROUP * if factor == Factor::Two { 4 } else { 3 }
}

/// What SPIHT asks about a node. Each kind of question has a [`Layer`] in every band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Is its coefficient significant? SPIHT's list of insignificant pixels.
    Coefficient,
    /// Is any descendant? The set D, or type A in the list of insignificant sets.
    Descendants,
    /// Is any descendant other than the children? The set L, or type B.
    Grandchildren,
}

impl Kind {
    pub(super) const ALL: [Self; 3] = [Self::Coefficient, Self::Descendants, Self::Grandchildren];
}

/// Where one byte per node lies among the region's maps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Map {
    origin: usize,
    pub(super) stride: usize,
}

impl Map {
    /// Stands in for a relative that does not exist: every row is the same row of zeros.
    const ZERO: Self = Self { origin: WORD, stride: 0 };

    #[inline(always)]
    pub(super) fn at(self, x: usize, y: usize) -> usize {
        self.origin + y * self.stride + x
    }

    /// The same map, read so many columns and rows further on.
    #[inline(always)]
    pub(super) fn shifted(self, [dx, dy]: [isize; 2]) -> Self {
        Self { origin: self.origin.wrapping_add_signed(dy * self.stride as isize + dx), ..self }
    }
}

/// A band's maps, by [`Kind`].
pub(super) type Maps = [Map; 3];

/// The answers to one kind of question, for every node of a band.
#[derive(Clone, Debug, Default)]
pub(super) struct Layer {
    /// The nodes that the question applies to.
    pub(super) width: usize,
    pub(super) height: usize,
    /// Its flags among the region's words. Empty if the band has no such layer.
    pub(super) words: Range<usize>,
    /// A row takes 2^`row_shift` words.
    pub(super) row_shift: u32,
    /// The planes below this one are known to be empty, and are not asked about.
    pub(super) floor: u8,
}

impl Layer {
    /// The first column and the row of the layer's word `word`.
    #[inline(always)]
    pub(super) fn position(&self, word: usize) -> (usize, usize) {
        (word % (1 << self.row_shift) * WORD, word >> self.row_shift)
    }

    /// The region's words that hold `rows`, which start at a multiple of [`WORD_GROUP`].
    #[inline(always)]
    pub(super) fn rows(&self, rows: Range<usize>) -> Range<usize> {
        let word = |y: usize| self.words.start + (y << self.row_shift).next_multiple_of(WORD_GROUP);
        word(rows.start)..word(rows.end).min(self.words.end)
    }

    /// The layer's word that holds the node at (`x`, `y`).
    #[inline(always)]
    pub(super) fn word(&self, x: usize, y: usize) -> usize {
        (y << self.row_shift) + x / WORD
    }
}

/// The maps of a band and of the bands that say most about it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Family {
    pub(super) own: Maps,
    /// Two other orientations, the nearest in frequency.
    pub(super) siblings: [Maps; 2],
    /// The same subband in the first and the second channel, if they come before this one.
    pub(super) channels: [Maps; 2],
}

impl Family {
    const NONE: Self =
        Self { own: [Map::ZERO; 3], siblings: [[Map::ZERO; 3]; 2], channels: [[Map::ZERO; 3]; 2] };
}

/// One subband of one channel, within a region.
#[derive(Clone, Debug)]
pub(super) struct Band {
    pub(super) subband: Subband,
    pub(super) channel: usize,
    pub(super) is_chroma: bool,
    pub(super) factor: Factor,
    pub(super) layers: [Layer; 3],
    pub(super) parent: Option<usize>,
    pub(super) child: Option<usize>,
    pub(super) family: Family,
    pub(super) parent_maps: Maps,
    pub(super) child_maps: Maps,
    /// The same subband in two other channels.
    pub(super) cousins: [Maps; 2],
}

impl Band {
    #[inline(always)]
    pub(super) fn layer(&self, kind: Kind) -> &Layer {
        &self.layers[kind as usize]
    }
}

/// Some rows of one band.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stripe {
    pub(super) band: usize,
    pub(super) top: usize,
    pub(super) bottom: usize,
}

/// The part of a picture's pyramid that a region covers.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    /// The size of the region in pixels, and the level count of the whole picture.
    pub(crate) pyramid: Pyramid,
    /// The width and height of its share of each subband.
    pub(crate) sizes: Vec<(usize, usize)>,
}

/// All trees of one region.
#[derive(Clone, Debug)]
pub(crate) struct Forest {
    /// From coarse to fine, and within a subband by channel.
    pub(super) bands: Vec<Band>,
    /// The order of every pass: depth first, so that the bits spent on splitting sets soon show in
    /// the picture, wherever the stream is cut.
    pub(super) stripes: Vec<Stripe>,
    pub(super) words: usize,
    pub(super) map_bytes: usize,
    pub(super) has_floors: bool,
    channels: usize,
}

impl Forest {
    pub(crate) fn new(Patch { pyramid: region, sizes }: Patch, channels: usize) -> Self {
        let zero_row = region.width.next_multiple_of(WORD) + 3 * WORD;
        let mut forest = Self {
            bands: Vec::new(),
            stripes: Vec::new(),
            words: 0,
            map_bytes: zero_row,
            has_floors: false,
            channels,
        };
        let filled = region.subbands().zip(&sizes).filter(|(_, size)| size.0 * size.1 > 0);
        let filled: Vec<_> = filled.map(|(subband, _)| subband.orientation).collect();
        for (subband, &size) in region.subbands().zip(&sizes) {
            // An orientation without a coefficient at any level has no sets.
            let has_trees =
                subband.orientation != Orientation::LOW && filled.contains(&subband.orientation);
            let kinds = if has_trees { subband.level.into() } else { 1 };
            for channel in 0..channels {
                forest.push_band(region, (subband, size), kinds, channel);
            }
        }
        for index in 0..forest.bands.len() {
            forest.link(index);
        }
        for root in 0..forest.bands.len() {
            if forest.bands[root].parent.is_none() {
                forest.push_stripes(region, root, 0..usize::MAX);
            }
        }
        forest
    }

    /// Declares the lowest bit plane that each subband of each channel can have a one in.
    pub(crate) fn set_floors(&mut self, floor: impl Fn(Subband, usize) -> u8) {
        self.has_floors = true;
        for index in (0..self.bands.len()).rev() {
            let Band { subband, channel, child, .. } = self.bands[index];
            let [children, rest, _] = child.map_or([u8::MAX; 3], |it| {
                self.bands[it].layers.each_ref().map(|layer| layer.floor)
            });
            let floors = [floor(subband, channel), children.min(rest), rest];
            self.bands[index]
                .layers
                .iter_mut()
                .zip(floors)
                .for_each(|(layer, floor)| layer.floor = floor);
        }
    }

    fn push_band(
        &mut self,
        region: Pyramid,
        (subband, size): (Subband, (usize, usize)),
        kinds: usize,
        channel: usize,
    ) {
        let (width, height) = region.low_size(subband.level);
        let row_shift = width.div_ceil(WORD).next_power_of_two().ilog2();
        let stride = width.next_multiple_of(WORD) + 2 * BORDER;
        let mut layers: [Layer; 3] = Default::default();
        let mut family = Family::NONE;
        for (kind, size) in
            [size, (width, height), (width, height)].into_iter().enumerate().take(kinds)
        {
            let words = self.words..self.words + (height << row_shift).next_multiple_of(WORD_GROUP);
            self.words = words.end;
            layers[kind] = Layer { width: size.0, height: size.1, words, row_shift, floor: 0 };
            family.own[kind] = Map { origin: self.map_bytes + BORDER * stride + BORDER, stride };
            self.map_bytes += (height + 2 * BORDER) * stride;
        }
        let is_chroma = self.channels >= 3 && (channel == 1 || channel == 2);
        self.bands.push(Band {
            subband,
            channel,
            is_chroma,
            factor: region.factor,
            layers,
            parent: None,
            child: None,
            family,
            parent_maps: Family::NONE.own,
            child_maps: Family::NONE.own,
            cousins: Family::NONE.channels,
        });
    }

    fn push_stripes(&mut self, region: Pyramid, band: usize, rows: Range<usize>) {
        let end = rows.end.min(region.low_size(self.bands[band].subband.level).1);
        let (factor, step) = (region.factor.get(), stripe_rows(region.factor));
        for top in (rows.start..end).step_by(step) {
            let bottom = end.min(top + step);
            self.stripes.push(Stripe { band, top, bottom });
            if let Some(child) = self.bands[band].child {
                self.push_stripes(region, child, factor * top..factor * bottom);
            }
        }
    }

    /// Finds the relatives of a band. Coarser bands must be linked first.
    fn link(&mut self, index: usize) {
        let Band { subband, channel, factor, mut family, .. } = self.bands[index];
        for earlier in 0..channel.min(2) {
            family.channels[earlier] = self.bands[index - channel + earlier].family.own;
        }
        for (cousin, other) in
            (0..self.channels).filter(|&other| other != channel).take(2).enumerate()
        {
            self.bands[index].cousins[cousin] = self.bands[index - channel + other].family.own;
        }
        if subband.orientation != Orientation::LOW {
            let first = index - (subband.orientation.index(factor) - 1) * self.channels;
            for (maps, (other, shift)) in
                family.siblings.iter_mut().zip(siblings(subband.orientation, factor))
            {
                let band = &self.bands[first + (other.index(factor) - 1) * self.channels];
                *maps = band.family.own.map(|map| map.shifted(shift));
            }
            let per_level = (factor.pow(2) - 1) * self.channels;
            if let Some(parent) =
                index.checked_sub(per_level).filter(|&parent| parent >= self.channels)
            {
                self.bands[parent].child = Some(index);
                self.bands[parent].child_maps = family.own;
                self.bands[index].parent = Some(parent);
                self.bands[index].parent_maps = self.bands[parent].family.own;
            }
        }
        self.bands[index].family = family;
    }
}

/// Two bands of a level that say most about one of `orientation`, and where to read them.
fn siblings(orientation: Orientation, factor: Factor) -> [(Orientation, [isize; 2]); 2] {
    let Orientation([across, down]) = orientation;
    let others = match (factor, across, down) {
        (Factor::Two, 1, 0) => [[0, 1], [1, 1]],
        (Factor::Two, 0, 1) => [[1, 0], [1, 1]],
        (_, 1, 0) => [[2, 0], [1, 1]],
        (_, 0, 1) => [[1, 1], [0, 2]],
        (_, 2, 0) => [[1, 0], [2, 1]],
        (_, 0, 2) => [[0, 1], [1, 2]],
        _ => [[across, down - 1], [across - 1, down]],
    };
    // A triadic middle channel starts one place later than the other two.
    let start = |channel: u8| isize::from(factor == Factor::Three && channel == 1);
    others.map(|[x, y]| (Orientation([x, y]), [start(across) - start(x), start(down) - start(y)]))
}
