//! Where each subband lies in a transformed plane.

/// The most levels that a transform takes. Beyond it the low band is a pixel or two.
pub(crate) const MAX_LEVELS: u8 = 15;

/// A rectangle of samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rect {
    pub(crate) x: usize,
    pub(crate) y: usize,
    pub(crate) width: usize,
    pub(crate) height: usize,
}

/// Which filters made a subband.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Orientation {
    /// Low-pass both ways.
    Low,
    /// High-pass along rows: vertical edges.
    Across,
    /// High-pass along columns: horizontal edges.
    Down,
    /// High-pass both ways.
    Diagonal,
}

impl Orientation {
    pub(crate) const DETAILS: [Self; 3] = [Self::Across, Self::Down, Self::Diagonal];

    /// Whether the band is high-pass along rows, and along columns.
    pub(crate) fn is_high(self) -> [bool; 2] {
        [matches!(self, Self::Across | Self::Diagonal), matches!(self, Self::Down | Self::Diagonal)]
    }
}

/// One subband. Level 1 is the finest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Subband {
    pub(crate) level: u8,
    pub(crate) orientation: Orientation,
}

/// The sizes of a multi-level transform.
///
/// Each level splits the low band into ⌈n/2⌉ low and ⌊n/2⌋ high samples each way, low ones first.
/// A direction that is down to one sample thus stops splitting by itself: its high bands are empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pyramid {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) levels: u8,
}

impl Pyramid {
    /// Takes as many of `levels` as the longer side has room for.
    pub(crate) fn new(width: usize, height: usize, levels: u8) -> Self {
        let room = width.max(height).next_power_of_two().ilog2() as u8;
        Self { width, height, levels: levels.min(room).min(MAX_LEVELS) }
    }

    /// The width and height of the low band after `level` levels.
    pub(crate) fn low_size(self, level: u8) -> (usize, usize) {
        (self.width.div_ceil(1 << level), self.height.div_ceil(1 << level))
    }

    /// The pyramid that remains without the finest `levels` levels.
    pub(crate) fn reduced(self, levels: u8) -> Self {
        let (width, height) = self.low_size(levels);
        Self { width, height, levels: self.levels - levels }
    }

    /// Every subband, from coarse to fine.
    pub(crate) fn subbands(self) -> impl Iterator<Item = Subband> {
        let details =
            |level| Orientation::DETAILS.map(|orientation| Subband { level, orientation });
        let low = Subband { level: self.levels, orientation: Orientation::Low };
        std::iter::once(low).chain((1..=self.levels).rev().flat_map(details))
    }

    /// The place of `band` in the plane.
    pub(crate) fn rect(self, band: Subband) -> Rect {
        let [high_across, high_down] = band.orientation.is_high();
        let span = |len: usize, high: bool| {
            let low = len.div_ceil(1 << band.level);
            if high { (low, len.div_ceil(1 << (band.level - 1)) - low) } else { (0, low) }
        };
        let ((x, width), (y, height)) =
            (span(self.width, high_across), span(self.height, high_down));
        Rect { x, y, width, height }
    }
}
