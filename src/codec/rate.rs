//! Rate control: choosing the quantiser's step, and the byte at which the file ends.
//!
//! A file is best when it ends just where a bit plane does: missing that place by 5% of the bytes
//! wastes about 0.6% of them. So the step is chosen for the target to be met there.

use super::draft::Draft;
use super::header::{Header, Step};
use super::search::{Probe, shortest};
use super::source::Source;
use super::survey::{Measure, Survey};
use super::target::Goal;
use crate::error::{Error, Result};
use crate::metrics::Difference;
use crate::polyline::Polyline;
use crate::progress::Progress;
use crate::spiht::Effort;

/// Bit planes kept below the one that a file should end with, in case that falls short.
const SPARE: u8 = 1;

/// Up to this many samples an attempt takes milliseconds, so even a small miss is worth another.
const SMALL_PICTURE: u64 = 3 << 20;

/// Only below this threshold can a picture well be exact before its budget is spent.
const NEARLY_EXACT: f32 = 1.0;

/// Below this step, a lossless file may well be the shorter one.
const NEARLY_LOSSLESS: f32 = 1.0;

/// Up to this ratio a lossless file often fits, and so spares the search for an exact lossy one.
const ROOMY_RATIO: u64 = 3;

/// How often the alpha margin is widened, at most, until wholly transparent and opaque stay so.
const ALPHA_RETRIES: u32 = 5;

/// The share of an attempt's time that passes before coding starts.
const ANALYSIS: f32 = 0.45;

/// A file, and its [`Draft::gains`].
pub(super) struct Coded {
    pub(super) file: Vec<u8>,
    pub(super) gains: Polyline,
}

pub(super) fn encode(source: Source, goal: Goal, progress: Progress) -> Result<Vec<u8>> {
    let file = match goal {
        Goal::Threshold(threshold) => to_threshold(source, threshold, progress).file,
        Goal::Exact => lossless(source, progress).file,
        Goal::Bytes(budget) => to_size(source, budget, budget, progress)?.file,
        Goal::Psnr(psnr) => {
            let file = to_psnr(source, psnr, progress.part(0.0, 0.3))?;
            lossless_instead_of(source, &file)?.map_or(file, |lossless| lossless.file)
        }
    };
    progress.finish();
    Ok(file)
}

/// A file of `budget` bytes with a bit plane that ends at `aim`, or an exact one that is no longer.
pub(super) fn to_size(source: Source, aim: u64, budget: u64, progress: Progress) -> Result<Coded> {
    if budget < source.picture.shape().raw_bytes() / ROOMY_RATIO {
        let lossy = to_lossy_size(source, aim, budget, progress.part(0.0, 0.95))?;
        return Ok(lossless_instead_of(source, &lossy.file)?.unwrap_or(lossy));
    }
    match lossless(source, progress.part(0.0, 0.4)) {
        coded if coded.file.len() as u64 <= budget => Ok(coded),
        _ => to_lossy_size(source, aim, budget, progress.part(0.4, 1.0)),
    }
}

fn lossless(source: Source, progress: Progress) -> Coded {
    to_threshold(source.lossless(), 1.0, progress)
}

/// The lossless file, if it is no longer than a nearly exact `file`.
fn lossless_instead_of(source: Source, file: &[u8]) -> Result<Option<Coded>> {
    let is_fine = Header::parse(file)?.header.step.size() < NEARLY_LOSSLESS;
    let lossless = is_fine.then(|| lossless(source, Progress::SILENT));
    Ok(lossless.filter(|lossless| lossless.file.len() <= file.len()))
}

/// Codes every plane.
fn to_threshold(mut source: Source, threshold: f32, progress: Progress) -> Coded {
    let is_fine = threshold <= 2.0 * source.alpha_margin;
    let checks_alpha = source.channels.layout.has_alpha() && !source.channels.is_lossless();
    let mut retries = if checks_alpha && is_fine { ALPHA_RETRIES } else { 0 };
    loop {
        let quantised = source.quantise(Step::near(threshold));
        let mut draft = Draft::new(&quantised);
        draft.run_to(quantised.header.schedule.len(), progress.part(ANALYSIS, 1.0));
        let (header, body) = (draft.header, draft.body());
        if retries == 0 || source.keeps_alpha(&header, &body) {
            return Coded { file: header.file(source.extras, &body), gains: draft.gains() };
        }
        (source.alpha_margin, retries) = (1.5 * source.alpha_margin, retries - 1);
    }
}

fn to_lossy_size(source: Source, aim: u64, budget: u64, progress: Progress) -> Result<Coded> {
    let bare = source.header(Step::ONE);
    let Some(room) = bare.room(budget) else {
        return Err(Error::BudgetTooSmall {
            budget,
            least: bare.file(source.extras, &[]).len() as u64,
        });
    };
    let wanted = room.saturating_sub(budget - aim) as f64;
    let room = usize::try_from(room).unwrap_or(usize::MAX);
    let finish = |mut draft: Draft, Fineness { threshold, is_finest }| {
        draft.fill(room);
        let (header, gains, mut body) = (draft.header, draft.gains(), draft.body());
        drop(draft);
        body.truncate(room);
        if threshold < NEARLY_EXACT || body.len() < room {
            let whole = probe(source, &header, &body);
            if whole.psnr.is_infinite() {
                let file = shortest_file(source, &header, &body, whole.psnr, None, whole);
                return Some(Coded { file, gains });
            }
        }
        if body.len() == room {
            Some(Coded { file: header.file_of(budget, source.extras, &body), gains })
        } else {
            is_finest.then(|| Coded { file: header.file(source.extras, &body), gains })
        }
    };
    Ok(attempts(source, Measure::Size, wanted, progress, |draft| draft.len() as f64, finish))
}

fn to_psnr(source: Source, target: f64, progress: Progress) -> Result<Vec<u8>> {
    let error_at = |psnr| Difference::squared_error(source.picture.shape(), psnr) / source.copies();
    let finish = |mut draft: Draft, Fineness { is_finest, .. }| {
        let mut short = None;
        loop {
            let body = draft.body();
            let whole = probe(source, &draft.header, &body);
            if whole.psnr >= target {
                return Some(Ok(shortest_file(source, &draft.header, &body, target, short, whole)));
            }
            short = Some(whole);
            if !draft.fill(whole.extrapolate(target + 0.2).saturating_add(16)) {
                let problem =
                    format!("this picture reaches at most {:.1} dB, not {target}", whole.psnr);
                return is_finest.then_some(Err(Error::InvalidArgument(problem)));
            }
        }
    };
    let measure = |draft: &Draft| error_at(source.psnr(&draft.header, &draft.body()));
    attempts(source, Measure::Error, error_at(target), progress, measure, finish)
}

/// The threshold of the plane that a draft is meant to end with.
struct Fineness {
    threshold: f32,
    /// Whether a finer one would be no use.
    is_finest: bool,
}

/// Codes to the end of the plane where `measure` should be `wanted`, and hands the draft to
/// `finish`. Starts again with a corrected step if the `actual` measure is too far off, and with
/// a finer one if `finish` finds the draft too coarse, which it must not when that is the finest.
fn attempts<T>(
    source: Source,
    measure: Measure,
    wanted: f64,
    progress: Progress,
    actual: impl Fn(&Draft) -> f64,
    finish: impl Fn(Draft, Fineness) -> Option<T>,
) -> T {
    let is_small = source.picture.shape().samples() <= SMALL_PICTURE;
    let (tolerated_miss, mut corrections) = match (is_small, source.effort) {
        (true, _) => (1.012, 2),
        (false, Effort::Best) => (1.02, 1),
        (false, Effort::Fast) => (1.1, 1),
    };
    let (mut aim, mut ceiling) = (wanted / measure.change_by(source.effort), f32::INFINITY);
    let coefficients = source.analyse();
    let (survey, mut kept) = (Survey::new(&coefficients), Some(coefficients));
    loop {
        let (chosen, finest) =
            (survey.threshold_for(measure, aim).min(ceiling), survey.finest(SPARE));
        let (threshold, is_finest) = (chosen.max(finest), chosen <= finest);
        let step = Step::near(threshold / f32::from(1u8 << SPARE));
        let quantised = kept.as_ref().map_or_else(|| source.quantise(step), |it| it.quantise(step));
        // A large picture's planes are let go before the coder takes its memory.
        kept = kept.filter(|_| is_small);
        let mut draft = Draft::new(&quantised);
        draft.run_to(quantised.header.schedule.end_of(SPARE), progress.part(ANALYSIS, 1.0));

        if corrections > 0 && !is_finest {
            let miss = (actual(&draft) + 1.0) / (wanted + 1.0);
            if miss.max(1.0 / miss) > tolerated_miss {
                (aim, corrections) = (aim / miss, corrections - 1);
                continue;
            }
        }
        if let Some(result) = finish(draft, Fineness { threshold, is_finest }) {
            return result;
        }
        (ceiling, corrections) = (threshold / 4.0, 0);
    }
}

fn probe(source: Source, header: &Header, body: &[u8]) -> Probe {
    Probe { len: body.len(), psnr: source.psnr(header, body) }
}

fn shortest_file(
    source: Source,
    header: &Header,
    body: &[u8],
    target: f64,
    short: Option<Probe>,
    whole: Probe,
) -> Vec<u8> {
    header.file(
        source.extras,
        &body[..shortest(|len| source.psnr(header, &body[..len]), target, short, whole)],
    )
}
