//! Telling a caller how far a long job has come.

use std::sync::atomic::{AtomicUsize, Ordering};

/// A caller's callback, and the stretch of the whole job that the current step covers.
#[derive(Clone, Copy)]
pub(crate) struct Progress<'a> {
    report: &'a (dyn Fn(f32) + Sync),
    from: f32,
    to: f32,
}

impl<'a> Progress<'a> {
    pub(crate) const SILENT: Self = Self::new(&|_| ());

    pub(crate) const fn new(report: &'a (dyn Fn(f32) + Sync)) -> Self {
        Self { report, from: 0.0, to: 1.0 }
    }

    /// The stretch between two fractions of this one.
    pub(crate) fn part(self, from: f32, to: f32) -> Self {
        Self { from: self.at(from), to: self.at(to), ..self }
    }

    pub(crate) fn finish(self) {
        (self.report)(self.to);
    }

    /// A function to call, from any thread, after each of `steps` equal steps.
    pub(crate) fn counter(self, steps: usize) -> impl Fn() + Sync {
        let done = AtomicUsize::new(0);
        move || {
            (self.report)(self.at((done.fetch_add(1, Ordering::Relaxed) + 1) as f32 / steps as f32))
        }
    }

    fn at(self, fraction: f32) -> f32 {
        self.from + (self.to - self.from) * fraction
    }
}
