//! Converting many inputs: a few at a time, under one progress bar, reported in their order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, mpsc};
use std::thread;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::{Console, Report};
use crate::input::Input;

/// Reading and writing a picture file is serial, so several files keep more cores busy than one.
/// Each takes its own memory, which is why there are only so many.
const MOST_AT_ONCE: usize = 4;

/// The length of the bar for one input.
const TICKS: u64 = 1000;

/// Takes the fraction of one input's work that is done.
pub type Progress<'a> = &'a (dyn Fn(f32) + Sync);

/// `outputs` tells where the result of each input goes, or why it cannot have one.
pub fn run<Output: Send>(
    console: &Console,
    inputs: &[Input],
    outputs: Vec<Result<Output>>,
    convert: impl Fn(&Input, &Output, Progress) -> Result<Report> + Sync,
) {
    run_at_most(MOST_AT_ONCE, console, inputs, outputs, convert);
}

/// As [`run`], with no more than `at_once` inputs in hand.
pub fn run_at_most<Output: Send>(
    at_once: usize,
    console: &Console,
    inputs: &[Input],
    outputs: Vec<Result<Output>>,
    convert: impl Fn(&Input, &Output, Progress) -> Result<Report> + Sync,
) {
    let bar = progress_bar(console, inputs.len());
    let queue = Mutex::new(inputs.iter().zip(outputs).enumerate());
    let next = || queue.lock().ok()?.next();
    let work = |results: mpsc::Sender<_>| {
        while let Some((index, (input, output))) = next() {
            bar.set_message(input.to_string());
            let reached = AtomicU64::new(0);
            let progress = |fraction: f32| {
                let ticks = (fraction * TICKS as f32) as u64;
                bar.inc(ticks.saturating_sub(reached.fetch_max(ticks, Ordering::Relaxed)));
            };
            let outcome = output.and_then(|output| convert(input, &output, &progress));
            progress(1.0);
            let _ = results.send((index, outcome));
        }
    };
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        let workers = inputs.len().min(rayon::current_num_threads()).min(at_once);
        for sender in vec![sender; workers] {
            scope.spawn(|| work(sender));
        }
        let (mut early, mut told) = (BTreeMap::new(), 0);
        for (index, outcome) in results {
            early.insert(index, outcome);
            while let Some(outcome) = early.remove(&told) {
                bar.suspend(|| console.tell(&inputs[told], outcome));
                told += 1;
            }
        }
    });
    bar.finish_and_clear();
}

/// The bar hides itself when standard error is not a terminal.
fn progress_bar(console: &Console, inputs: usize) -> ProgressBar {
    if console.verbosity.quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {wide_msg}")
        .expect("the template is valid");
    ProgressBar::new(inputs as u64 * TICKS).with_style(style)
}
