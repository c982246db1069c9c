//! One network: 64 inputs, 32 hidden units, and the odds of a decision and of a sign.
//!
//! Sixteen *busy* units weigh the magnitudes around a node, and are rectified. Sixteen *signed*
//! units weigh the values themselves, so each is a linear prediction of the coefficient. A decision
//! takes the magnitudes of all units. A sign takes the signed ones, in a mix that the busy ones
//! steer. Most inputs are zero, and only the rows of the others are touched.

use std::sync::LazyLock;

use fearless_simd::{f32x16, i8x64, prelude::*};

use super::case::{CUES, Case, REFINEMENT};
use super::neighbours::{CENTRE, INPUTS, PARENTS, SIGNED_INPUTS};
use crate::spiht::arithmetic::Probability;
use crate::spiht::bits::ones;

const UNITS: usize = 16;

/// A parent says different things of each of its children, so its inputs have a row per place.
const CUE_ROWS: usize = INPUTS + (CUES[1] - 1) * (PARENTS.end - PARENTS.start);
/// The weights of a decision, then the mix for a sign and what steers it, and then the biases.
pub(super) const OUTPUT: usize = CUE_ROWS + CUES[0] + CUES[1] + CUES[2];
pub(super) const MIX: usize = OUTPUT + 1;
const BIASES: usize = MIX + 1;
pub(super) const ROWS: usize = BIASES + 1;

/// Odds are looked up from −REACH to REACH, in so many steps per unit of their logarithm.
const REACH: f32 = 11.0;
const STEPS: f32 = 32.0;

/// Large values make the signed units shrink by √(1 + this · Σ value²), to keep learning stable.
const DAMPING: f32 = 0.02;

/// The weights of the busy units, and of the signed ones.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row(pub(super) [[f32; UNITS]; 2]);

#[derive(Clone)]
pub(super) struct Network {
    pub(super) rows: [Row; ROWS],
    tables: &'static Tables,
}

/// How far each group of weights moves for an error of 1, and the least error that moves any.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub(super) busy: f32,
    pub(super) signed: f32,
    pub(super) output: f32,
    pub(super) least_error: f32,
}

/// What a network made of a case, as far as learning needs it.
pub(super) struct Thought {
    /// The rows that took part, each with its input to the busy and to the signed units.
    rows: [(u8, [f32; 2]); INPUTS + CUES.len()],
    len: usize,
    units: Row,
    damping: f32,
    situation: usize,
    /// For a refinement, the coefficient's sign. Otherwise zero.
    own_sign: f32,
    /// The chance of a yes, and of a negative sign.
    chances: [f32; 2],
}

impl Thought {
    pub(super) fn new() -> Self {
        let (rows, units) = ([(0, [0.0; 2]); _], Row([[0.0; UNITS]; 2]));
        Self { rows, len: 0, units, damping: 0.0, situation: 0, own_sign: 0.0, chances: [0.0; 2] }
    }
}

struct Tables {
    /// By size: its input to the busy units, and to the signed ones.
    inputs: [[f32; 2]; 256],
    /// For a coefficient at each place, and then for a set: each input's row, and whether it goes
    /// to the signed units.
    routes: [[(u8, f32); INPUTS]; CUES[1] + 1],
    chances: [u16; 1024],
}

/// Made with square roots and products alone, which are the same everywhere.
static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    /// e^(1 / STEPS), and e^REACH.
    const RATIO: f64 = 1.031_743_407_499_102_7;
    const LONGEST_ODDS: f64 = 59_874.141_715_197_82;
    let input = |size: usize| {
        let size = f32::from(size as u8 as i8) / 6.0;
        let root = size.abs().sqrt();
        [0.4 * root * root.sqrt().sqrt(), (0.5 * root * root.sqrt()).copysign(size)]
    };
    let mut odds = RATIO.sqrt() / LONGEST_ODDS;
    let chance = |_| {
        let chance = (65_536.0 * odds / (1.0 + odds)).round() as u16;
        odds *= RATIO;
        chance
    };
    let route = |place: usize, input: usize| {
        let is_set = place == CUES[1];
        let row = match place {
            1.. if !is_set && PARENTS.contains(&input) => {
                INPUTS + (place - 1) * PARENTS.len() + input - PARENTS.start
            }
            _ => input,
        };
        (row as u8, f32::from(is_set || input < SIGNED_INPUTS))
    };
    let routes = std::array::from_fn(|place| std::array::from_fn(|input| route(place, input)));
    Tables { inputs: std::array::from_fn(input), routes, chances: std::array::from_fn(chance) }
});

type Pair<S> = [f32x16<S>; 2];

impl Row {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> Pair<S> {
        [f32x16::from_slice(simd, &self.0[0]), f32x16::from_slice(simd, &self.0[1])]
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, changes: Pair<S>) {
        let [busy, signed] = self.load(simd);
        (busy + changes[0]).store_slice(&mut self.0[0]);
        (signed + changes[1]).store_slice(&mut self.0[1]);
    }
}

impl Network {
    pub(super) fn new(rows: [Row; ROWS]) -> Self {
        Self { rows, tables: &TABLES }
    }

    /// The chance of a yes.
    #[inline(always)]
    pub(super) fn think<S: Simd>(
        &self,
        simd: S,
        case: &Case,
        thought: &mut Thought,
    ) -> Probability {
        let zero = f32x16::splat(simd, 0.0);
        let (mut busy, mut signed, mut len, mut energy, mut first) = (zero, zero, 0, 0.0, CUE_ROWS);
        for (cue, count) in case.cues.into_iter().zip(CUES) {
            let row = first + usize::from(cue);
            (busy, thought.rows[len]) =
                (busy + self.rows[row].load(simd)[0], (row as u8, [1.0, 0.0]));
            (len, first) = (len + 1, first + count);
        }
        let is_set = !matches!(case.task(), 0 | REFINEMENT);
        let routes = &self.tables.routes[if is_set { CUES[1] } else { case.cues[1].into() }];
        for input in ones(i8x64::from_slice(simd, &case.sizes).simd_ne(0).to_bitmask()) {
            let [size, value] = self.tables.inputs[usize::from(case.sizes[input] as u8)];
            let (row, value) = (usize::from(routes[input].0), value * routes[input].1);
            let weights = self.rows[row].load(simd);
            (busy, signed) = (busy + weights[0] * size, signed + weights[1] * value);
            (thought.rows[len], energy) = ((row as u8, [size, value]), energy + value * value);
            len += 1;
        }
        (thought.len, thought.damping) = (len, 1.0 / f32::sqrt(1.0 + DAMPING * energy));
        let (busy, signed) = (busy.simd_gt(0.0).select(busy, zero), signed * thought.damping);
        busy.store_slice(&mut thought.units.0[0]);
        signed.store_slice(&mut thought.units.0[1]);

        let output = self.rows[OUTPUT].load(simd);
        let mut terms = output[0] * busy + output[1] * signed.abs();
        (thought.situation, thought.own_sign) = (case.cues[0].into(), 0.0);
        if case.task() == REFINEMENT {
            thought.own_sign = case.sizes[CENTRE].signum().into();
            terms += self.mix(simd, busy) * signed * -thought.own_sign;
        }
        let bias = self.rows[BIASES].0.as_flattened()[thought.situation];
        self.probability(sum(terms) + bias, &mut thought.chances[0])
    }

    /// The chance that the coefficient of the last thought is negative.
    #[inline(always)]
    pub(super) fn sign<S: Simd>(&self, simd: S, thought: &mut Thought) -> Probability {
        let [busy, signed] = thought.units.load(simd);
        self.probability(sum(self.mix(simd, busy) * signed), &mut thought.chances[1])
    }

    /// One step of gradient descent on the code length of the answer, and of any sign.
    #[inline(always)]
    pub(super) fn learn<S: Simd>(
        &mut self,
        simd: S,
        thought: &Thought,
        (answer, sign): (bool, Option<bool>),
        pace: Pace,
    ) {
        let error = f32::from(answer) - thought.chances[0];
        let sign_error = match sign {
            Some(negative) => f32::from(negative) - thought.chances[1],
            // A small error barely moves the weights, but its bias is cheap to mend.
            None if error.abs() < pace.least_error => {
                self.rows[BIASES].0.as_flattened_mut()[thought.situation] +=
                    4.0 * pace.output * error;
                return;
            }
            None => -thought.own_sign * error,
        };
        let ([busy, signed], output) = (thought.units.load(simd), self.rows[OUTPUT].load(simd));
        let (mix, steering) = (self.mix(simd, busy), self.rows[MIX].load(simd)[1]);
        let busy_slopes = output[0] * error + steering * signed * sign_error;
        let busy_slopes =
            busy.simd_gt(0.0).select(busy_slopes * pace.busy, f32x16::splat(simd, 0.0));
        let signed_slopes =
            signed.simd_lt(0.0).select(-output[1], output[1]) * error + mix * sign_error;
        let signed_slopes = signed_slopes * (pace.signed * thought.damping);

        let (step, sign_step) = (pace.output * error, signed * (pace.output * sign_error));
        self.rows[OUTPUT].add(simd, [busy * step, signed.abs() * step]);
        self.rows[MIX].add(simd, [sign_step, sign_step * busy]);
        self.rows[BIASES].0.as_flattened_mut()[thought.situation] += 4.0 * step;
        for &(row, [size, value]) in &thought.rows[..thought.len] {
            self.rows[usize::from(row)].add(simd, [busy_slopes * size, signed_slopes * value]);
        }
    }

    #[inline(always)]
    fn mix<S: Simd>(&self, simd: S, busy: f32x16<S>) -> f32x16<S> {
        let [plain, steering] = self.rows[MIX].load(simd);
        plain + steering * busy
    }

    /// Any number gives a probability, even if a hostile stream has made the weights overflow.
    #[inline(always)]
    fn probability(&self, log_odds: f32, chance: &mut f32) -> Probability {
        let index =
            (((log_odds + REACH) * STEPS) as i32).clamp(0, (2.0 * REACH * STEPS) as i32 - 1);
        let scaled = self.tables.chances[index as usize];
        *chance = f32::from(scaled) * (1.0 / 65_536.0);
        Probability::new(scaled)
    }
}

/// In the same order at any vector width.
#[inline(always)]
fn sum<S: Simd>(terms: f32x16<S>) -> f32 {
    let (low, high) = terms.split();
    let (low, high) = (low + high).split();
    let [a, b, c, d] = (low + high).to_array();
    (a + c) + (b + d)
}
