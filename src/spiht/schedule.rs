//! The order of passes, which puts the most useful decisions first.
//!
//! A question returns more picture per bit the likelier its answer is yes. Coefficients that wait
//! outside any set lie beside significant ones and are the likely ones, so they open each plane.

/// One sweep over all bands of a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    /// Asks about the coefficients that an earlier plane left waiting.
    Coefficients,
    /// Asks about the waiting sets, and about the members of those that split.
    Sets,
    /// Adds a bit to every coefficient that was found in an earlier plane.
    Refinement,
}

const PLANE: [Pass; 3] = [Pass::Coefficients, Pass::Sets, Pass::Refinement];

/// All passes of a stream, from the top bit plane down to plane 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Schedule {
    pub(crate) planes: u8,
}

impl Schedule {
    pub(crate) fn len(self) -> usize {
        self.end_of(0)
    }

    /// The number of passes up to the end of bit plane `plane`. Every coefficient is then known
    /// equally well, which makes it the best place for a file to end.
    pub(crate) fn end_of(self, plane: u8) -> usize {
        usize::from(self.planes.saturating_sub(plane)) * PLANE.len()
    }

    /// The threshold in steps after so many passes. Within a plane it falls evenly.
    pub(crate) fn threshold_after(self, passes: f32) -> f32 {
        let left = (f32::from(self.planes) - passes / PLANE.len() as f32).max(0.0);
        (1u32 << left as u32) as f32 * (1.0 + left.fract())
    }

    /// The bit plane and the kind of pass number `index`.
    pub(super) fn pass(self, index: usize) -> (u8, Pass) {
        (self.planes - 1 - (index / PLANE.len()) as u8, PLANE[index % PLANE.len()])
    }
}
