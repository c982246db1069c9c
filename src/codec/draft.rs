//! All regions' encoders, advancing together until a target has enough.

use rayon::prelude::*;

use super::header::Header;
use super::interleave::{Strand, weave};
use super::quantiser::Quantised;
use crate::polyline::Polyline;
use crate::progress::Progress;
use crate::spiht::Encoder;

/// A file whose passes are coded up to some point, and which can be taken further.
pub(super) struct Draft<'a> {
    pub(super) header: Header,
    quantum: f64,
    encoders: Vec<Encoder<'a>>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(quantised: &'a Quantised) -> Self {
        let Quantised { header, quantum, regions } = quantised;
        let encoders = regions
            .par_iter()
            .map(|(forest, planes)| Encoder::new(forest, header.effort, header.schedule, planes));
        Self { header: *header, quantum: f64::from(*quantum), encoders: encoders.collect() }
    }

    /// Codes on until `passes` passes are done.
    pub(super) fn run_to(&mut self, passes: usize, progress: Progress) {
        let count = progress.counter(self.encoders.len());
        self.encoders.par_iter_mut().with_max_len(1).for_each(|encoder| {
            encoder.run_to(passes, usize::MAX);
            count();
        });
        self.header.passes = passes;
    }

    /// Codes on until there are at least `len` bytes, sharing them among the regions as their
    /// bytes so far are shared. Returns false if there was nothing left to code.
    pub(super) fn fill(&mut self, len: usize) -> bool {
        let first = self.passes_done();
        while self.len() < len && self.passes_done() < self.header.schedule.len() {
            let (passes, growth) = (self.passes_done() + 1, len as f64 / self.len().max(1) as f64);
            self.encoders.par_iter_mut().with_max_len(1).for_each(|encoder| {
                encoder
                    .run_to(passes, ((encoder.len() as f64 * growth) as usize).saturating_add(1));
            });
            self.header.passes = passes;
        }
        first < self.header.schedule.len()
    }

    fn passes_done(&self) -> usize {
        self.encoders.iter().map(|encoder| encoder.ends().len()).min().unwrap_or(0)
    }

    /// The bytes coded so far. [`Self::body`] gives no fewer.
    pub(super) fn len(&self) -> usize {
        self.encoders.iter().map(Encoder::len).sum()
    }

    /// About how much squared error the body takes away, by its length.
    pub(super) fn gains(&self) -> Polyline {
        let square = self.quantum * self.quantum;
        let regions: Vec<_> = self.encoders.iter().map(Encoder::gains).collect();
        let point = |passes: usize| {
            let marks = regions.iter().map(|marks| marks[passes.min(marks.len() - 1)]);
            marks.fold((0.0, 0.0), |sum, (len, gain)| (sum.0 + len as f64, sum.1 + gain * square))
        };
        Polyline::new((0..=self.header.passes).map(point))
    }

    /// The body that holds everything coded so far.
    pub(super) fn body(&self) -> Vec<u8> {
        let passes = self.header.passes;
        let strands = self
            .encoders
            .iter()
            .map(|encoder| Strand { bytes: encoder.bytes(passes), ends: encoder.ends() });
        weave(strands.collect(), passes)
    }
}
