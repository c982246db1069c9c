//! What the neighbours of a node say about it, read from the maps for 64 nodes at a time.

use fearless_simd::{i8x64, prelude::*, u8x64};

use super::bits::WORD;
use super::tree::{BORDER, Band, Kind, Map};
use super::triples;
use crate::transform::Factor;

/// How many clues a score is made from.
pub(super) const CLUES: usize = 10;

/// Each clue is a sum of sizes at places that are about equally telling.
pub(super) type Clues<S> = [u8x64<S>; CLUES];

/// A view of one map around 64 nodes of a row.
#[derive(Clone, Copy)]
struct Around<'a, S, const SIGNED: bool> {
    simd: S,
    maps: &'a [i8],
    centre: usize,
    stride: usize,
}

impl<S: Simd, const SIGNED: bool> Around<'_, S, SIGNED> {
    #[inline(always)]
    fn at(self, dx: isize, dy: isize) -> u8x64<S> {
        let start = self.centre.wrapping_add_signed(dy * self.stride as isize) - BORDER;
        let row = &self.maps[start..start + WORD + 2 * BORDER];
        let sizes = i8x64::from_slice(self.simd, &row[BORDER.wrapping_add_signed(dx)..][..WORD]);
        if SIGNED { sizes.abs().bitcast() } else { sizes.bitcast() }
    }

    #[inline(always)]
    fn centre(self) -> u8x64<S> {
        self.at(0, 0)
    }

    #[inline(always)]
    fn across(self, distance: isize) -> u8x64<S> {
        self.at(-distance, 0) + self.at(distance, 0)
    }

    #[inline(always)]
    fn down(self, distance: isize) -> u8x64<S> {
        self.at(0, -distance) + self.at(0, distance)
    }

    #[inline(always)]
    fn cross(self, distance: isize) -> u8x64<S> {
        self.across(distance) + self.down(distance)
    }

    #[inline(always)]
    fn corners(self) -> u8x64<S> {
        self.at(-1, -1) + self.at(1, -1) + self.at(-1, 1) + self.at(1, 1)
    }
}

/// The place of 64 nodes, in any map of their level.
#[derive(Clone, Copy)]
struct Spot<'a, S> {
    simd: S,
    maps: &'a [i8],
    x: usize,
    y: usize,
}

impl<'a, S: Simd> Spot<'a, S> {
    #[inline(always)]
    fn around<const SIGNED: bool>(self, map: Map) -> Around<'a, S, SIGNED> {
        Around {
            simd: self.simd,
            maps: self.maps,
            centre: map.at(self.x, self.y),
            stride: map.stride,
        }
    }

    #[inline(always)]
    fn values(self, maps: [Map; 3]) -> Around<'a, S, true> {
        self.around(maps[Kind::Coefficient as usize])
    }

    #[inline(always)]
    fn below(self, maps: [Map; 3]) -> Around<'a, S, false> {
        self.around(maps[Kind::Descendants as usize])
    }

    #[inline(always)]
    fn deep(self, maps: [Map; 3]) -> Around<'a, S, false> {
        self.around(maps[Kind::Grandchildren as usize])
    }
}

/// Hands each of 32 parents' values to both of its children in the row.
#[inline(always)]
fn inherited<S: Simd>(parents: u8x64<S>) -> u8x64<S> {
    // `zip_low` says this more plainly, but LLVM 22 never finishes compiling it for AVX-512.
    (parents.widen().0 * 0x0101).bitcast()
}

#[inline(always)]
pub(super) fn none<S: Simd>(simd: S) -> Clues<S> {
    [u8x64::splat(simd, 0); CLUES]
}

/// The clues to the question `kind`, for the 64 nodes of `band` from (`x`, `y`) on.
#[inline(always)]
pub(super) fn gather<S: Simd>(
    simd: S,
    maps: &[i8],
    band: &Band,
    kind: Kind,
    (x, y): (usize, usize),
) -> Clues<S> {
    let (here, family) = (Spot { simd, maps, x, y }, &band.family);
    let (values, below, deep) =
        (here.values(family.own), here.below(family.own), here.deep(family.own));
    let ([first, second], [luma, chroma]) = (family.siblings, family.channels);
    match kind {
        Kind::Coefficient => [
            values.across(1),
            values.down(1),
            values.corners(),
            values.across(2),
            values.down(2),
            below.centre(),
            here.values(first).centre(),
            here.values(second).centre(),
            here.values(luma).centre() + here.values(chroma).centre(),
            if band.factor == Factor::Two {
                inherited(Spot { x: x / 2, y: y / 2, ..here }.values(band.parent_maps).centre())
            } else {
                let parents = &maps[band.parent_maps[0].at(x / 3, y / 3)..];
                u8x64::from_slice(simd, &triples::inherited(parents, x))
            },
        ],
        Kind::Descendants => [
            values.centre(),
            values.across(1),
            values.down(1),
            below.across(1),
            below.down(1),
            below.corners(),
            here.below(first).centre(),
            here.below(second).centre(),
            here.below(luma).centre() + here.below(chroma).centre(),
            here.values(first).centre() + here.values(second).centre(),
        ],
        Kind::Grandchildren => [
            below.centre(),
            below.cross(1),
            deep.across(1),
            deep.down(1),
            deep.corners(),
            deep.cross(2),
            here.deep(first).centre(),
            here.deep(second).centre(),
            here.deep(luma).centre() + here.deep(chroma).centre(),
            here.below(first).centre() + here.below(second).centre(),
        ],
    }
}

/// The sizes in the map of `kind` itself, for the same 64 nodes.
#[inline(always)]
pub(super) fn sizes<S: Simd>(
    simd: S,
    maps: &[i8],
    band: &Band,
    kind: Kind,
    (x, y): (usize, usize),
) -> u8x64<S> {
    Spot { simd, maps, x, y }.around::<true>(band.family.own[kind as usize]).centre()
}

/// How many values [`sign_patterns`] can take.
pub(super) const SIGN_PATTERNS: usize = 3usize.pow(4);

/// The signs around each of 64 coefficients, as four ternary digits.
#[inline(always)]
pub(super) fn sign_patterns<S: Simd>(
    simd: S,
    maps: &[i8],
    band: &Band,
    (x, y): (usize, usize),
) -> u8x64<S> {
    let spot = Spot { simd, maps, x, y };
    let signed = spot.around::<false>(band.family.own[Kind::Coefficient as usize]);
    let slant = signed.at(-1, -1) + signed.at(1, 1) - signed.at(1, -1) - signed.at(-1, 1);
    // A band's edges run along the direction in which it is low-pass.
    let along = if matches!(band.subband.orientation.0, [0, 1 | 2]) {
        signed.across(2)
    } else {
        signed.down(2)
    };
    let mut pattern = u8x64::splat(simd, 0);
    for sum in [signed.across(1), signed.down(1), slant, along] {
        let digit = sum.bitcast::<i8x64<S>>().max(-1).min(1) + 1;
        pattern = pattern + pattern + pattern + digit.bitcast::<u8x64<S>>();
    }
    pattern
}
