//! What the neighbours of a node say about it, read from the maps for 64 nodes at a time.

use fearless_simd::{i8x64, prelude::*, u8x64};

use super::bits::WORD;
use super::tree::{BORDER, Band, Kind, Map};

/// How many clues a score is made from.
pub(super) const CLUES: usize = 16;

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

/// The clues to the question `kind`, for the 64 nodes of `band` from (`x`, `y`) on.
#[inline(always)]
pub(super) fn gather<S: Simd>(
    simd: S,
    maps: &[i8],
    band: &Band,
    kind: Kind,
    (x, y): (usize, usize),
) -> Clues<S> {
    let (here, up) = (Spot { simd, maps, x, y }, Spot { simd, maps, x: x / 2, y: y / 2 });
    let (family, parents) = (&band.family, &band.parent_family);
    let (values, below, deep) =
        (here.values(family.own), here.below(family.own), here.deep(family.own));
    match kind {
        Kind::Coefficient => [
            values.across(1),
            values.down(1),
            values.corners(),
            values.across(2),
            values.down(2),
            below.centre(),
            here.values(family.siblings[0]).centre(),
            here.values(family.siblings[1]).centre(),
            here.values(family.channels[0]).centre(),
            here.values(family.channels[1]).centre(),
            inherited(up.values(parents.own).centre()),
            inherited(up.values(parents.own).cross(1)),
            inherited(up.below(parents.own).cross(1)),
            inherited(up.below(parents.own).corners()),
            inherited(
                up.below(parents.siblings[0]).centre() + up.below(parents.siblings[1]).centre(),
            ),
            inherited(up.below(parents.channels[0]).centre()),
        ],
        Kind::Descendants => [
            values.centre(),
            values.across(1),
            values.down(1),
            values.corners(),
            below.across(1),
            below.down(1),
            below.corners(),
            below.across(2),
            below.down(2),
            here.below(family.siblings[0]).centre(),
            here.below(family.siblings[1]).centre(),
            here.below(family.channels[0]).centre(),
            here.below(family.channels[1]).centre(),
            here.values(family.siblings[0]).centre() + here.values(family.siblings[1]).centre(),
            inherited(up.deep(parents.own).cross(1)),
            inherited(
                up.deep(parents.siblings[0]).centre() + up.deep(parents.siblings[1]).centre(),
            ),
        ],
        Kind::Grandchildren => [
            below.centre(),
            values.centre(),
            below.across(1),
            below.down(1),
            below.corners(),
            deep.across(1),
            deep.down(1),
            deep.corners(),
            deep.cross(2),
            here.deep(family.siblings[0]).centre(),
            here.deep(family.siblings[1]).centre(),
            here.deep(family.channels[0]).centre(),
            here.deep(family.channels[1]).centre(),
            here.below(family.siblings[0]).centre() + here.below(family.siblings[1]).centre(),
            here.below(family.channels[0]).centre(),
            values.cross(1),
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

/// How many patterns of signs there are, counting a pattern and its negative as one.
pub(super) const SIGN_PATTERNS: usize = 365;

/// The signs around a coefficient, as a number in balanced ternary. Negating them all negates it.
#[inline(always)]
pub(super) fn sign_pattern(maps: &[i8], band: &Band, (x, y): (usize, usize)) -> i32 {
    let own = band.family.own[Kind::Coefficient as usize];
    let (centre, stride) = (own.at(x, y), own.stride);
    let at = |index: usize| i32::from(maps[index]);
    let pair = |offset: usize| at(centre - offset) + at(centre + offset);
    let luma = at(band.family.channels[0][Kind::Coefficient as usize].at(x, y));
    [pair(1), pair(stride), pair(stride + 1) - pair(stride - 1), pair(2), pair(2 * stride), luma]
        .into_iter()
        .fold(0, |pattern, sum| 3 * pattern + sum.signum())
}
