//! All regions' encoders, advancing together until a target has enough.

use rayon::prelude::*;

use super::analysis::Quantised;
use super::header::Header;
use super::interleave::{Strand, weave};
use crate::progress::Progress;
use crate::spiht::{Encoder, Model};

/// A file whose passes are coded up to some point, and which can be taken further.
pub(super) struct Draft<'a> {
    pub(super) header: Header,
    encoders: Vec<Encoder<'a>>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(quantised: &'a Quantised) -> Self {
        let Quantised { header, regions } = quantised;
        let encoders = regions.par_iter().map(|(forest, planes)| {
            Encoder::new(forest, Model::trained(), header.schedule, planes)
        });
        Self { header: *header, encoders: encoders.collect() }
    }

    /// Codes on until `passes` passes are done.
    pub(super) fn run_to(&mut self, passes: usize, progress: Progress) {
        let count = progress.counter(self.encoders.len());
        self.encoders.par_iter_mut().with_max_len(1).for_each(|encoder| {
            encoder.run_to(passes);
            count();
        });
        self.header.passes = self.header.passes.max(passes);
    }

    /// Codes one more pass, or returns false if none is left.
    pub(super) fn extend(&mut self) -> bool {
        let more = self.header.passes < self.header.schedule.len();
        if more {
            self.run_to(self.header.passes + 1, Progress::SILENT);
        }
        more
    }

    /// The bytes that the first `passes` passes take. [`Self::body`] gives them no fewer.
    pub(super) fn len_after(&self, passes: usize) -> usize {
        passes
            .checked_sub(1)
            .map_or(0, |last| self.encoders.iter().map(|encoder| encoder.ends()[last]).sum())
    }

    /// The body that holds all passes so far.
    pub(super) fn body(&self) -> Vec<u8> {
        weave(
            self.encoders
                .iter()
                .map(|encoder| Strand { bytes: encoder.bytes(), ends: encoder.ends() })
                .collect(),
        )
    }
}
