//! The 2-D driver: a level runs along rows and then columns, [`LANES`] lines to a task.

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{ArrayViewMut1, ArrayViewMut2, Axis};
use rayon::prelude::*;

use super::bank::Bank;
use super::line::{Direction, Line};
use super::plane::{Plane, Rows, row_blocks};
use crate::filter::{AllPole, LANES, Lanes, TILE, transpose};
use crate::simd::vectorised;

/// One level of a transform, on the `width`×`height` samples in the top left of some planes.
///
/// It works in place, so the planes must have room for all its coefficients.
#[derive(Clone, Copy)]
pub(super) struct Level<'a> {
    pub(super) bank: Bank<'a>,
    pub(super) width: usize,
    pub(super) height: usize,
}

/// Runs the `denominator` along the rows and columns of `planes`, which `sources` fill as for
/// [`Level::analyse`].
pub(crate) fn divide_out<F: FnOnce(&mut Rows) + Send>(
    denominator: &AllPole,
    planes: &mut [Plane],
    sources: impl Iterator<Item = F>,
) {
    let (height, width) = planes[0].view().dim();
    Level { bank: Bank::Divide(denominator), width, height }.analyse(planes, sources);
}

impl Level<'_> {
    /// `sources` has one job per block of rows, which may fill that block with samples. It runs
    /// just before the first filter does, while the block is still in the cache.
    pub(super) fn analyse<F: FnOnce(&mut Rows) + Send>(
        self,
        planes: &mut [Plane],
        sources: impl Iterator<Item = F>,
    ) {
        self.rows(Direction::Analysis, planes, sources);
        self.columns(Direction::Analysis, planes);
    }

    /// `sinks` has one job per block of rows, which may take its finished samples.
    pub(super) fn synthesise<F: FnOnce(&mut Rows) + Send>(
        self,
        planes: &mut [Plane],
        sinks: impl Iterator<Item = F>,
    ) {
        self.columns(Direction::Synthesis, planes);
        self.rows(Direction::Synthesis, planes, sinks);
    }

    fn rows<F: FnOnce(&mut Rows) + Send>(
        self,
        direction: Direction,
        planes: &mut [Plane],
        jobs: impl Iterator<Item = F>,
    ) {
        let pass = &Pass::new(self.bank, direction, self.width);
        let blocks = row_blocks(planes, self.width, self.height).into_iter().zip(jobs).collect();
        vectorised!(simd => pass.in_parallel(simd, blocks, |line, (mut rows, job): (Rows, F)| {
            let mut filter = |rows: &mut Rows| {
                for plane in &mut rows.planes {
                    filter_rows(simd, pass, plane, rows.stride, rows.len, line);
                }
            };
            if direction == Direction::Analysis {
                job(&mut rows);
                filter(&mut rows);
            } else {
                filter(&mut rows);
                job(&mut rows);
            }
        }));
    }

    fn columns(self, direction: Direction, planes: &mut [Plane]) {
        let pass = &Pass::new(self.bank, direction, self.height);
        let [width, height] = [self.width, self.height].map(|len| self.bank.coefficients(len));
        let mut strips = Vec::new();
        for plane in planes {
            let (values, stride) = plane.padded_rows_mut();
            let grid =
                ArrayViewMut2::from_shape((height, stride / LANES), values.as_chunks_mut().0);
            let columns = grid.expect("a plane is whole strips").into_axis_iter_mut(Axis(1));
            strips.extend(columns.zip((1..=width).rev().step_by(LANES)));
        }
        vectorised!(simd => pass.in_parallel(simd, strips, |line, (strip, width)| {
            filter_columns(simd, pass, strip, width, line);
        }));
    }
}

/// A bank, ready for lines of one length.
struct Pass<'a> {
    bank: Bank<'a>,
    direction: Direction,
    len: usize,
    /// Where in a [`Line`] each value of the plane goes, and where each result comes from.
    loads: Vec<u32>,
    stores: Vec<u32>,
}

impl<'a> Pass<'a> {
    fn new(bank: Bank<'a>, direction: Direction, len: usize) -> Self {
        let (samples, coefficients) =
            (bank.order(len), (0..bank.coefficients(len) as u32).collect());
        let (loads, stores) = match direction {
            Direction::Analysis => (samples, coefficients),
            Direction::Synthesis => (coefficients, samples),
        };
        Self { bank, direction, len, loads, stores }
    }

    /// Shares `tasks` among the threads in a few runs each, so that line buffers are seldom made.
    fn in_parallel<S: Simd, T: Send>(
        &self,
        simd: S,
        tasks: Vec<T>,
        work: impl Fn(&mut Line<S>, T) + Sync + Send,
    ) {
        const FEWEST_SAMPLES: usize = 1 << 15;
        let run = (tasks.len() / (4 * rayon::current_num_threads()))
            .max(FEWEST_SAMPLES / (self.len * LANES))
            .max(1);
        let tasks = tasks.into_par_iter().with_min_len(run);
        tasks.for_each_init(|| self.bank.line(simd, self.len), work);
    }
}

/// A strip is always read whole, but only its first `width` columns are written back.
#[simd]
fn filter_columns<S: Simd>(
    simd: S,
    pass: &Pass,
    mut strip: ArrayViewMut1<[f32; LANES]>,
    width: usize,
    line: &mut Line<S>,
) {
    for (y, &place) in pass.loads.iter().enumerate() {
        line.samples[place as usize] = Lanes::load(simd, &strip[y]);
    }
    pass.bank.run(simd, pass.direction, line, pass.len);
    for (y, &place) in pass.stores.iter().enumerate() {
        let lanes = line.samples[place as usize];
        if width >= LANES {
            lanes.store(&mut strip[y]);
        } else {
            let mut all = [0.0; LANES];
            lanes.store(&mut all);
            strip[y][..width].copy_from_slice(&all[..width]);
        }
    }
}

/// A plane is padded to whole tiles both ways, so a tile can always be read and written whole.
#[simd]
fn filter_rows<S: Simd>(
    simd: S,
    pass: &Pass,
    rows: &mut [f32],
    stride: usize,
    count: usize,
    line: &mut Line<S>,
) {
    let zero = f32x16::splat(simd, 0.0);
    for (half, rows) in rows.chunks_exact(TILE * stride).take(count.div_ceil(TILE)).enumerate() {
        for (x, places) in (0..).step_by(TILE).zip(pass.loads.chunks(TILE)) {
            let mut tile = [zero; TILE];
            for y in 0..TILE {
                tile[y] = f32x16::from_slice(simd, &rows[y * stride + x..][..TILE]);
            }
            let columns = transpose(tile);
            for (i, &column) in columns.iter().enumerate() {
                if let Some(&place) = places.get(i) {
                    line.samples[place as usize].0[half] = column;
                }
            }
        }
    }
    pass.bank.run(simd, pass.direction, line, pass.len);
    for (half, rows) in rows.chunks_exact_mut(TILE * stride).take(count.div_ceil(TILE)).enumerate()
    {
        for (x, places) in (0..).step_by(TILE).zip(pass.stores.chunks(TILE)) {
            let mut columns = [zero; TILE];
            for (i, column) in columns.iter_mut().enumerate() {
                if let Some(&place) = places.get(i) {
                    *column = line.samples[place as usize].0[half];
                }
            }
            let tile = transpose(columns);
            if places.len() == TILE && (half + 1) * TILE <= count {
                for y in 0..TILE {
                    tile[y].store_slice(&mut rows[y * stride + x..][..TILE]);
                }
            } else {
                store_part(tile, &mut rows[x..], stride, places.len(), count - half * TILE);
            }
        }
    }
}

/// Stores a tile at the edge of a band, where the coefficients of other bands must stay.
#[cold]
fn store_part<S: Simd>(
    tile: [f32x16<S>; TILE],
    rows: &mut [f32],
    stride: usize,
    width: usize,
    height: usize,
) {
    for (row, values) in rows.chunks_mut(stride).zip(&tile).take(height) {
        row[..width].copy_from_slice(&values.as_slice()[..width]);
    }
}
