//! A decision as a network sees it.

use super::neighbours::{INPUTS, Neighbours};
use crate::spiht::model::{GRADES, HISTORIES, SITUATIONS, Topic};
use crate::spiht::side::Question;
use crate::transform::{Factor, Orientation};

/// Three kinds of significance, and then refinement. A sign goes with its significance.
const TASKS: usize = 4;
pub(super) const REFINEMENT: usize = TASKS - 1;
const ORIENTATIONS: usize = 9;
const PLANES: usize = 3;

/// The networks that a region can have, and those that are trained: one per direction.
pub(super) const SLOTS: usize = TASKS * ORIENTATIONS * PLANES;
pub(super) const PRIORS: usize = TASKS * 3 * PLANES;

/// How many values each of [`Case::cues`] can take.
pub(super) const CUES: [usize; 3] = [SITUATIONS * HISTORIES, 4, 5 * 3];

#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) sizes: [i8; INPUTS],
    /// Which network answers it.
    pub(super) slot: u8,
    /// Its situation and history as the plain model has them; its place among its parent's
    /// children; and its level, with how near the plane is to the last of a lossless file.
    pub(super) cues: [u8; 3],
}

impl Case {
    #[inline(always)]
    pub(super) fn new(neighbours: &Neighbours, question: &Question, plane: u8) -> Self {
        let &Question { forest, band, position: (x, y), topic, context } = question;
        let (band, kind) = (&forest.bands[band], topic.kind());
        let task = if topic == Topic::Refinement { REFINEMENT } else { kind as usize };
        let (orientation, colour) =
            (band.subband.orientation, if band.is_chroma { band.channel } else { 0 });
        let situation = match topic {
            Topic::Refinement => context / GRADES,
            _ => context / (GRADES * HISTORIES) * HISTORIES + context % HISTORIES,
        };
        let place = match band.factor {
            Factor::Two => x % 2 + 2 * (y % 2),
            Factor::Three => x % 3 / 2 + 2 * (y % 3 / 2),
        };
        let depth = band.subband.level.saturating_sub(1 + kind as u8).min(3);
        let depth = if orientation == Orientation::LOW { 4 } else { depth };
        let ending = if forest.has_floors { (plane - band.layer(kind).floor).min(2) } else { 2 };
        Self {
            sizes: neighbours.gather(question),
            slot: ((task * ORIENTATIONS + orientation.index(Factor::Three)) * PLANES + colour)
                as u8,
            cues: [situation as u8, place as u8, 3 * depth + ending],
        }
    }

    #[inline(always)]
    pub(super) fn task(&self) -> usize {
        usize::from(self.slot) / (ORIENTATIONS * PLANES)
    }

    /// The trained network that its own starts as.
    pub(super) fn prior(&self) -> usize {
        let direction = match usize::from(self.slot) / PLANES % ORIENTATIONS {
            1 | 2 => 0,
            3 | 6 => 1,
            _ => 2,
        };
        (self.task() * 3 + direction) * PLANES + usize::from(self.slot) % PLANES
    }
}
