//! Choosing the layers that give the highest expected PSNR.
//!
//! A column of k rows carries k symbols, and arrives with the chance S(k). Put a price on columns,
//! and a symbol that is worth w is best sent with the k that maximises w·S(k) − price/k. The worth
//! falls along the file, so k rises. The planner tries prices, and then mends the rounding.

use super::erasure::Layer;
use super::layers::Block;
use super::wire::MOST_NEEDED;
use crate::polyline::Polyline;

/// The most bytes that a layer's preamble takes, in the first layer and in the others.
const FIRST_PREAMBLE: usize = 10;
const PREAMBLE: usize = 5;

/// Row counts that are nearer than one part in this many are not told apart.
const FINENESS: usize = 256;

/// After this many rounds of mending, another gains under 0.001 dB.
const ROUNDS: usize = 12;

/// What a picture is worth above none at all, in dB. Without it, a flat one would go unprotected.
const ANY_PICTURE: f64 = 0.1;

pub(super) struct Planner {
    block: Block,
    survival: Vec<f64>,
    /// The row counts that are best at some price, in rising order.
    choices: Vec<usize>,
    /// The bytes of the file's header, which the first layer must hold.
    header: usize,
}

impl Planner {
    pub(super) fn new(block: Block, survival: Vec<f64>, header: usize) -> Self {
        let next = |&rows: &usize| {
            (rows < block.packets).then(|| block.packets.min(rows + 1 + rows / FINENESS))
        };
        let points = std::iter::successors(Some(1), next);
        let hull = Polyline::new(points.map(|rows| (-1.0 / rows as f64, survival[rows]))).hull();
        let choices = hull.points().iter().map(|point| (-1.0 / point.0).round() as usize).collect();
        Self { block, survival, choices, header }
    }

    /// The bytes of the file that `layers` hold.
    pub(super) fn room(&self, layers: &[Layer]) -> usize {
        (0..layers.len()).filter_map(|index| self.block.room(layers, index)).sum()
    }

    /// Good layers for a file whose prefixes have the `worth` in dB. One layer of all rows must be
    /// able to hold the header.
    pub(super) fn draft(&self, worth: &Polyline) -> Vec<Layer> {
        // The header is worth nothing by itself, so the hull starts at no bytes, to spread the worth
        // of the first picture over it. Otherwise no column would have fewer rows than it has bytes.
        let points =
            [(0.0, worth.at(0.0) - ANY_PICTURE)].into_iter().chain(worth.points().iter().copied());
        let hull = Polyline::new(points).hull();
        let plain =
            Layer { rows: self.block.packets.min(MOST_NEEDED), columns: self.block.columns };
        let mut best = (self.expected(&[plain], worth), vec![plain], 0.0);
        // Prices are powers of two: a coarse sweep, and then finer ones around the best.
        for (step, reach) in [(2.0, 14), (0.4, 4), (0.08, 4)] {
            let middle = if step == 2.0 { -14.0 } else { best.2 };
            for log in (-reach..=reach).map(|offset| middle + step * f64::from(offset)) {
                let layers = self.at_price(libm::exp2(log), &hull);
                let value = self.expected(&layers, worth);
                if value > best.0 {
                    best = (value, layers, log);
                }
            }
        }
        best.1
    }

    /// Changes `layers` a little at a time, for as long as that pays.
    pub(super) fn mend(&self, mut layers: Vec<Layer>, worth: &Polyline) -> Vec<Layer> {
        let (mut value, mut trial) = (self.expected(&layers, worth), Vec::new());
        for _ in 0..ROUNDS {
            let (before, mut index) = (value, 0);
            while index < layers.len() {
                for change in Change::ALL {
                    loop {
                        trial.clone_from(&layers);
                        let outcome =
                            change.apply(&mut trial, index).map(|()| self.expected(&trial, worth));
                        let Some(better) = outcome.filter(|&new| new > value + 1e-6) else { break };
                        value = better;
                        std::mem::swap(&mut layers, &mut trial);
                    }
                }
                index += 1;
            }
            if value - before < 1e-3 {
                break;
            }
        }
        layers
    }

    /// The expected worth of what arrives. Minus infinity if the layers cannot be sent.
    pub(super) fn expected(&self, layers: &[Layer], worth: &Polyline) -> f64 {
        let (mut len, mut rows, mut reached) = (0, 0, worth.at(0.0) - ANY_PICTURE);
        let mut expected = reached;
        for (index, layer) in layers.iter().enumerate() {
            let most = if index == 0 { MOST_NEEDED } else { usize::MAX }.min(self.block.packets);
            let is_last_or_rises = layers.get(index + 1).is_none_or(|next| next.rows > layer.rows);
            if !((rows + 1..=most).contains(&layer.rows) && is_last_or_rises) {
                return f64::NEG_INFINITY;
            }
            let room = self.block.room(layers, index).filter(|room| len + room >= self.header);
            let Some(room) = room else { return f64::NEG_INFINITY };
            (len, rows) = (len + room, layer.rows);
            let now = worth.at(len as f64);
            expected += self.survival[rows] * (now - reached);
            reached = now;
        }
        expected
    }

    fn at_price(&self, price: f64, hull: &Polyline) -> Vec<Layer> {
        let (symbol, mut layers) = (self.block.symbol.bytes(), Vec::<Layer>::new());
        let (mut choice, mut len) = (0, 0);
        for _ in 0..self.block.columns {
            let reached = hull.at(len as f64);
            let profit = |rows: usize| {
                let gain = hull.at((len + rows * symbol) as f64) - reached;
                (self.survival[rows] * gain - price) / rows as f64
            };
            let least = if layers.len() == 1 { self.header + FIRST_PREAMBLE } else { PREAMBLE };
            if layers.last().is_none_or(|last| last.rows * last.columns * symbol >= least) {
                let most = if layers.is_empty() { MOST_NEEDED } else { usize::MAX };
                let mut best = profit(self.choices[choice]);
                while let Some(&rows) = self.choices.get(choice + 1).filter(|&&rows| rows <= most) {
                    let next = profit(rows);
                    if next < best {
                        break;
                    }
                    (choice, best) = (choice + 1, next);
                }
            }
            let rows = self.choices[choice];
            match layers.last_mut() {
                Some(last) if last.rows == rows => last.columns += 1,
                _ => layers.push(Layer { rows, columns: 1 }),
            }
            len += rows * symbol;
        }
        layers
    }
}

/// A small change to one layer.
#[derive(Clone, Copy)]
enum Change {
    MoreRows,
    FewerRows,
    TakeFromNext,
    GiveToNext,
    /// Moves a column to or from the widest layer, past all those between.
    TakeFromWidest,
    GiveToWidest,
}

impl Change {
    const ALL: [Self; 6] = [
        Self::MoreRows,
        Self::FewerRows,
        Self::TakeFromNext,
        Self::GiveToNext,
        Self::TakeFromWidest,
        Self::GiveToWidest,
    ];

    /// `None` if it does not apply. The result may be a plan that cannot be sent.
    fn apply(self, layers: &mut Vec<Layer>, index: usize) -> Option<()> {
        let step = 1 + layers.get(index)?.rows / FINENESS;
        let widest = || (0..layers.len()).max_by_key(|&other| layers[other].columns);
        let (from, to) = match self {
            Self::MoreRows | Self::FewerRows => {
                let rows = &mut layers[index].rows;
                *rows = if matches!(self, Self::MoreRows) { *rows + step } else { *rows - step };
                (index, index)
            }
            Self::TakeFromNext => (index + 1, index),
            Self::GiveToNext => (index, index + 1),
            Self::TakeFromWidest => (widest()?, index),
            Self::GiveToWidest => (index, widest()?),
        };
        layers.get_mut(from)?.columns -= 1;
        layers.get_mut(to)?.columns += 1;
        layers.dedup_by(|next, layer| {
            let joins = next.rows == layer.rows;
            layer.columns += if joins { next.columns } else { 0 };
            joins
        });
        layers.retain(|layer| layer.columns > 0);
        Some(())
    }
}
