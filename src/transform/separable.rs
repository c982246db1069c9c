//! The 2-D driver: every level runs along rows and then columns, [`LANES`] lines to a task.

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{ArrayViewMut1, ArrayViewMut2, Axis};
use rayon::prelude::*;

use super::lifting::{Direction, Lifting, Line, lift, split_index};
use super::{Plane, Pyramid};
use crate::filter::{LANES, Lanes, TILE, transpose};
use crate::simd::vectorised;

/// Up to [`LANES`] consecutive rows of every plane.
pub(crate) struct Rows<'a> {
    planes: Vec<&'a mut [f32]>,
    stride: usize,
    width: usize,
    len: usize,
}

impl Rows<'_> {
    /// How many rows a block holds, unless it is the last.
    pub(crate) const BLOCK: usize = LANES;

    /// Row `y` of the block, in each of its `N` planes.
    #[inline(always)]
    pub(crate) fn row<const N: usize>(&mut self, y: usize) -> [&mut [f32]; N] {
        let (start, width) = (y * self.stride, self.width);
        let planes = self.planes.first_chunk_mut::<N>().expect("one plane per channel");
        planes.each_mut().map(|plane| &mut plane[start..][..width])
    }
}

/// Analyses `planes` in place.
///
/// `sources` has one job per block of rows, which fills that block with samples. It runs just
/// before the first filter does, while the block is still in the cache.
pub(crate) fn forward<F: FnOnce(&mut Rows) + Send>(
    lifting: &Lifting,
    pyramid: Pyramid,
    planes: &mut [Plane],
    sources: impl Iterator<Item = F>,
) {
    let pass = Pass { lifting, direction: Direction::Analysis, pyramid };
    pass.rows(planes, 0, sources);
    for level in 0..pyramid.levels {
        if level > 0 {
            pass.rows(planes, level, std::iter::repeat(|_: &mut Rows| ()));
        }
        pass.columns(planes, level);
    }
}

/// Undoes [`forward`]. `sinks` has one job per block of rows, which takes its finished samples.
pub(crate) fn inverse<F: FnOnce(&mut Rows) + Send>(
    lifting: &Lifting,
    pyramid: Pyramid,
    planes: &mut [Plane],
    sinks: impl Iterator<Item = F>,
) {
    let pass = Pass { lifting, direction: Direction::Synthesis, pyramid };
    for level in (0..pyramid.levels).rev() {
        pass.columns(planes, level);
        if level > 0 {
            pass.rows(planes, level, std::iter::repeat(|_: &mut Rows| ()));
        }
    }
    pass.rows(planes, 0, sinks);
}

#[derive(Clone, Copy)]
struct Pass<'a> {
    lifting: &'a Lifting,
    direction: Direction,
    pyramid: Pyramid,
}

impl Pass<'_> {
    /// Filters the rows of the low band that `level` levels leave.
    fn rows<F: FnOnce(&mut Rows) + Send>(
        self,
        planes: &mut [Plane],
        level: u8,
        jobs: impl Iterator<Item = F>,
    ) {
        let (width, height) = self.pyramid.low_size(level);
        let blocks: Vec<_> = row_blocks(planes, width, height).into_iter().zip(jobs).collect();
        let filtered = level < self.pyramid.levels;
        vectorised!(simd => in_parallel(simd, blocks, width, |line, (mut rows, job)| {
            let mut filter = |rows: &mut Rows| {
                for plane in rows.planes.iter_mut().filter(|_| filtered) {
                    lift_rows(simd, self, plane, rows.stride, rows.len, line);
                }
            };
            if self.direction == Direction::Analysis {
                job(&mut rows);
                filter(&mut rows);
            } else {
                filter(&mut rows);
                job(&mut rows);
            }
        }));
    }

    /// Filters the columns of the low band that `level` levels leave.
    fn columns(self, planes: &mut [Plane], level: u8) {
        let (width, height) = self.pyramid.low_size(level);
        let mut strips = Vec::new();
        for plane in planes {
            let (values, stride) = plane.padded_rows_mut();
            let grid =
                ArrayViewMut2::from_shape((height, stride / LANES), values.as_chunks_mut().0);
            let columns = grid.expect("a plane is whole strips").into_axis_iter_mut(Axis(1));
            strips.extend(columns.zip((1..=width).rev().step_by(LANES)));
        }
        vectorised!(simd => in_parallel(simd, strips, height, |line, (strip, width)| lift_columns(simd, self, strip, width, line)));
    }

    /// Where the sample at `index` in the plane goes in the line, and where it returns from.
    #[inline(always)]
    fn places(self, index: usize, len: usize) -> [usize; 2] {
        match self.direction {
            Direction::Analysis => [split_index(index, len), index],
            Direction::Synthesis => [index, split_index(index, len)],
        }
    }
}

fn row_blocks(planes: &mut [Plane], width: usize, height: usize) -> Vec<Rows<'_>> {
    let block =
        |y: usize| Rows { planes: Vec::new(), stride: 0, width, len: LANES.min(height - y) };
    let mut blocks: Vec<_> = (0..height).step_by(LANES).map(block).collect();
    for plane in planes {
        let (values, stride) = plane.padded_rows_mut();
        for (block, rows) in blocks.iter_mut().zip(values.chunks_mut(LANES * stride)) {
            block.planes.push(rows);
            block.stride = stride;
        }
    }
    blocks
}

/// Shares `tasks` among the threads in a few runs each, so that line buffers are seldom made.
fn in_parallel<S: Simd, T: Send>(
    simd: S,
    tasks: Vec<T>,
    len: usize,
    work: impl Fn(&mut Line<S>, T) + Sync + Send,
) {
    const FEWEST_SAMPLES: usize = 1 << 15;
    let run = (tasks.len() / (4 * rayon::current_num_threads()))
        .max(FEWEST_SAMPLES / (len * LANES))
        .max(1);
    tasks.into_par_iter().with_min_len(run).for_each_init(|| Line::new(simd, len), work);
}

/// A strip is always read whole, but only its first `width` columns are written back.
#[simd]
fn lift_columns<S: Simd>(
    simd: S,
    pass: Pass,
    mut strip: ArrayViewMut1<[f32; LANES]>,
    width: usize,
    line: &mut Line<S>,
) {
    let len = line.samples.len();
    for y in 0..len {
        line.samples[pass.places(y, len)[0]] = Lanes::load(simd, &strip[y]);
    }
    lift(simd, pass.lifting, pass.direction, line, len);
    for y in 0..len {
        let lanes = line.samples[pass.places(y, len)[1]];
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
fn lift_rows<S: Simd>(
    simd: S,
    pass: Pass,
    rows: &mut [f32],
    stride: usize,
    count: usize,
    line: &mut Line<S>,
) {
    let len = line.samples.len();
    let zero = f32x16::splat(simd, 0.0);
    for (half, rows) in rows.chunks_exact(TILE * stride).take(count.div_ceil(TILE)).enumerate() {
        for x in (0..len).step_by(TILE) {
            let mut tile = [zero; TILE];
            for y in 0..TILE {
                tile[y] = f32x16::from_slice(simd, &rows[y * stride + x..][..TILE]);
            }
            let columns = transpose(tile);
            for (i, &column) in columns.iter().enumerate() {
                if x + i < len {
                    line.samples[pass.places(x + i, len)[0]].0[half] = column;
                }
            }
        }
    }
    lift(simd, pass.lifting, pass.direction, line, len);
    for (half, rows) in rows.chunks_exact_mut(TILE * stride).take(count.div_ceil(TILE)).enumerate()
    {
        for x in (0..len).step_by(TILE) {
            let mut columns = [zero; TILE];
            for (i, column) in columns.iter_mut().enumerate() {
                if x + i < len {
                    *column = line.samples[pass.places(x + i, len)[1]].0[half];
                }
            }
            let tile = transpose(columns);
            if x + TILE <= len && (half + 1) * TILE <= count {
                for y in 0..TILE {
                    tile[y].store_slice(&mut rows[y * stride + x..][..TILE]);
                }
            } else {
                store_part(tile, &mut rows[x..], stride, len - x, count - half * TILE);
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
    let width = width.min(TILE);
    for (row, values) in rows.chunks_mut(stride).zip(&tile).take(height) {
        row[..width].copy_from_slice(&values.as_slice()[..width]);
    }
}
