//! The order of passes, which puts the most useful decisions first.
//!
//! A question returns more picture per bit the likelier its answer is yes. So each bit plane is
//! sorted several times, for ever lower scores, and refinement comes where its return fits in.

/// One sweep over all bands of a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    /// Asks about the pending nodes that have at least these scores, by [`Kind`](super::tree::Kind).
    Sort([u8; 3]),
    /// Adds a bit to every coefficient that was found in an earlier plane.
    Refine,
}

const PLANE: [Pass; 4] =
    [Pass::Sort([48, 80, 80]), Pass::Sort([14, 20, 20]), Pass::Refine, Pass::Sort([0; 3])];

/// All passes of a stream, from the top bit plane down to plane 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Schedule {
    pub(crate) planes: u8,
}

impl Schedule {
    pub(crate) const PASSES_PER_PLANE: usize = PLANE.len();

    /// How many passes of a plane make the best place to end a file.
    const BEST_END: usize = 2;

    pub(crate) fn len(self) -> usize {
        usize::from(self.planes) * Self::PASSES_PER_PLANE
    }

    /// The number of passes up to the best place to end in bit plane `plane`.
    pub(crate) fn best_end(self, plane: u8) -> usize {
        let later =
            usize::from(plane) * Self::PASSES_PER_PLANE + Self::PASSES_PER_PLANE - Self::BEST_END;
        self.len().saturating_sub(later)
    }

    /// The bit plane and the kind of pass number `index`.
    pub(super) fn pass(self, index: usize) -> (u8, Pass) {
        (
            self.planes - 1 - (index / Self::PASSES_PER_PLANE) as u8,
            match PLANE[index % Self::PASSES_PER_PLANE] {
                Pass::Sort(l) => Pass::Sort([0, 1, 2].map(|k| {
                    crate::knob(10 + index % Self::PASSES_PER_PLANE * 3 + k, l[k] as f64) as u8
                })),
                p => p,
            },
        )
    }
}
