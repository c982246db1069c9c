//! Rate control: choosing the quantiser's step, and the byte at which the file ends.

use super::analysis::Source;
use super::draft::Draft;
use super::header::{Header, Step};
use super::survey::Survey;
use super::synthesis::synthesise;
use super::target::Goal;
use crate::error::{Error, Result};
use crate::metrics::Difference;
use crate::progress::Progress;

/// Bit planes kept below the one that a file should end in, in case the survey is wrong.
const SPARE: u8 = 1;

/// If the best end misses a size by more than this factor, a second attempt is worth its time.
const TOLERATED_MISS: f64 = 1.12;

/// Only below this threshold can a picture well be exact before its budget is spent.
const NEARLY_EXACT: f32 = 1.0;

/// A search for a PSNR ends when it is this close above the target, in dB.
const PSNR_TOLERANCE: f64 = 0.01;

/// Roughly the share of more bytes that one more dB takes. It only steers the search.
const GROWTH_PER_DB: f64 = 0.15;

pub(super) fn encode(source: Source, goal: Goal, progress: Progress) -> Result<Vec<u8>> {
    let file = match goal {
        Goal::Threshold(threshold) => to_threshold(source, threshold, progress),
        Goal::Bytes(budget) => to_size(source, budget, progress)?,
        Goal::Psnr(psnr) => to_psnr(source, psnr, progress)?,
    };
    progress.finish();
    Ok(file)
}

fn to_threshold(source: Source, threshold: f32, progress: Progress) -> Vec<u8> {
    let quantised = source.analyse().quantise(Step::near(threshold));
    let mut draft = Draft::new(&quantised);
    draft.run_to(quantised.header.schedule.len(), progress.part(0.35, 1.0));
    draft.header.file(&draft.body())
}

/// A draft that is coded up to its best end, and what it was made from.
struct Attempt<'a> {
    draft: Draft<'a>,
    survey: Survey,
    threshold: f32,
    /// Whether a finer threshold would be no use.
    is_finest: bool,
    best_len: usize,
}

/// Makes an [`Attempt`] at the threshold that `choose` picks, and hands it to `finish`.
fn attempt<T>(
    source: Source,
    choose: impl FnOnce(&Survey) -> f32,
    progress: Progress,
    finish: impl FnOnce(Attempt) -> T,
) -> T {
    let coefficients = source.analyse();
    let survey = Survey::new(&coefficients);
    let (wanted, finest) = (choose(&survey), survey.finest(SPARE));
    let threshold = wanted.max(finest);
    let quantised = coefficients.quantise(Step::near(threshold / f32::from(1u8 << SPARE)));
    let mut draft = Draft::new(&quantised);
    draft.run_to(quantised.header.schedule.end_of(SPARE), progress.part(0.35, 0.95));
    let best_len = draft.len();
    finish(Attempt { draft, survey, threshold, is_finest: wanted <= finest, best_len })
}

fn to_size(source: Source, budget: u64, progress: Progress) -> Result<Vec<u8>> {
    let bare = source.header(Step::near(1.0));
    let Some(room) = budget.checked_sub(bare.len(budget) as u64) else {
        return Err(Error::BudgetTooSmall { budget, least: bare.file(&[]).len() as u64 });
    };
    let room = usize::try_from(room).unwrap_or(usize::MAX);
    // What earlier attempts showed: real bytes per predicted byte, and a threshold too coarse.
    let (mut correction, mut ceiling) = (None, f32::INFINITY);
    loop {
        let (is_first, aim) = (correction.is_none(), room as f64 / correction.unwrap_or(1.0));
        let bias: f64 = std::env::var("BIAS").map_or(1.0, |v| v.parse().unwrap());
        let choose = |survey: &Survey| survey.threshold_for_size(aim * bias).min(ceiling);
        let too_coarse = attempt(
            source,
            choose,
            progress,
            |Attempt { mut draft, survey, threshold, is_finest, best_len }| {
                correction = Some((best_len as f64 + 1.0) / (survey.size(threshold) + 1.0));
                let miss = (best_len as f64 + 1.0) / (room as f64 * bias + 1.0);
                if std::env::var("MISS").is_ok() {
                    eprintln!("miss {miss:.3}");
                }
                let tol: f64 = std::env::var("TOL").map_or(TOLERATED_MISS, |v| v.parse().unwrap());
                if is_first && !is_finest && miss.max(1.0 / miss) > tol {
                    return Err(f32::INFINITY);
                }
                draft.fill(room);
                let (header, body) = (draft.header, draft.body());
                drop(draft);
                let body = &body[..room.min(body.len())];
                if threshold < NEARLY_EXACT || body.len() < room {
                    let exact = |len: usize| psnr_of(source, &header, &body[..len]);
                    if exact(body.len()).is_infinite() {
                        return Ok(header.file(
                            &body[..shortest(
                                exact,
                                f64::INFINITY,
                                None,
                                (body.len(), f64::INFINITY),
                            )],
                        ));
                    }
                }
                match (body.len() == room, is_finest) {
                    (true, _) => Ok(header.file_of(budget as usize, body)),
                    (false, true) => Ok(header.file(body)),
                    (false, false) => Err(threshold / 2.0),
                }
            },
        );
        match too_coarse {
            Ok(file) => return Ok(file),
            Err(threshold) => ceiling = threshold,
        }
    }
}

fn to_psnr(source: Source, target: f64, progress: Progress) -> Result<Vec<u8>> {
    let error = Difference::squared_error(source.picture.shape(), target);
    let mut ceiling = f32::INFINITY;
    loop {
        let choose = move |survey: &Survey| survey.threshold_for_error(error).min(ceiling);
        let outcome = attempt(
            source,
            choose,
            progress.part(0.0, 0.4),
            |Attempt { mut draft, threshold, is_finest, .. }| {
                let mut short = None;
                loop {
                    let body = draft.body();
                    let psnr = |len: usize| psnr_of(source, &draft.header, &body[..len]);
                    let whole = (body.len(), psnr(body.len()));
                    if whole.1 >= target {
                        return Some(Ok(draft
                            .header
                            .file(&body[..shortest(psnr, target, short, whole)])));
                    }
                    short = Some(whole);
                    if !draft.fill(whole.0 + 16 + (whole.0 as f64 * GROWTH_PER_DB * (target - whole.1 + 0.1)) as usize) {
                        ceiling = threshold / 4.0;
                        let problem =
                            format!("this picture reaches at most {:.1} dB, not {target}", whole.1);
                        return is_finest.then_some(Err(Error::InvalidArgument(problem)));
                    }
                }
            },
        );
        if let Some(file) = outcome {
            return file;
        }
    }
}

fn psnr_of(source: Source, header: &Header, body: &[u8]) -> f64 {
    Difference::between(source.picture, &synthesise(header, body, 0, Progress::SILENT)).psnr
}

/// Nearly the least length whose `psnr` reaches `target`, given a length and PSNR that is `enough`,
/// and perhaps one that falls `short`. Every probe is a real decode, so the result always holds.
fn shortest(
    psnr: impl Fn(usize) -> f64,
    target: f64,
    mut short: Option<(usize, f64)>,
    mut enough: (usize, f64),
) -> usize {
    const INTERPOLATED_PROBES: usize = 5;
    let aim = target + PSNR_TOLERANCE / 2.0;
    for probe in 0.. {
        let least = short.map_or(0, |short| short.0 + 1);
        let slack = if enough.1.is_finite() { 0 } else { enough.0 / 200 };
        if enough.0 <= least + slack || enough.1 - target <= PSNR_TOLERANCE {
            break;
        }
        let guess = match short {
            _ if probe >= INTERPOLATED_PROBES || enough.1.is_infinite() => {
                least.midpoint(enough.0) as f64
            }
            Some(short) => {
                short.0 as f64
                    + (enough.0 as f64 - short.0 as f64) * (aim - short.1) / (enough.1 - short.1)
            }
            None => enough.0 as f64 / (1.0 + GROWTH_PER_DB * (enough.1 - aim)),
        };
        let len = (guess as usize).clamp(least, enough.0 - 1);
        let found = (len, psnr(len));
        if found.1 >= target { enough = found } else { short = Some(found) }
    }
    enough.0
}
