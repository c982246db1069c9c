//! The code against its definition in `docs/packets.md`, and the planner against brute force.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::erasure::{Layer, Symbol, interpolate};
use super::layers::Block;
use super::odds;
use super::plan::Planner;
use crate::channel::Probability;
use crate::polyline::Polyline;

const BASIS: [u16; 16] = [
    0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012, 0x6c98, 0x10d8, 0x6a72, 0xb900,
    0xfdb8, 0xfb34, 0xff38, 0x991e,
];

/// The polynomial over GF(2) that a symbol stands for.
fn element(symbol: usize) -> u16 {
    (0..16).filter(|bit| symbol >> bit & 1 == 1).fold(0, |sum, bit| sum ^ BASIS[bit])
}

fn times(a: u16, b: u16) -> u16 {
    (0..16).rev().fold(0, |sum, bit| (sum << 1) ^ ((sum >> 15) * 0x2d) ^ (a * (b >> bit & 1)))
}

fn inverse(a: u16) -> u16 {
    (1..16).fold((1, a), |(product, a), _| (times(product, times(a, a)), times(a, a))).0
}

/// Lagrange's formula.
fn value_at(known: &[(usize, usize)], x: usize) -> u16 {
    let term = |&(point, value): &(usize, usize)| {
        known.iter().filter(|other| other.0 != point).fold(element(value), |term, other| {
            times(times(term, element(x ^ other.0)), inverse(element(point ^ other.0)))
        })
    };
    known.iter().map(term).fold(0, |sum, term| sum ^ term)
}

#[test]
fn every_row_is_the_value_of_the_documented_polynomial() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (rows, count) in [(1, 1), (2, 1), (7, 3), (256, 9), (257, 4), (3000, 6), (65_535, 3)] {
        let symbol = Symbol::for_rows(rows);
        let mut indices: Vec<_> = (0..rows).collect();
        indices.shuffle(&mut random);
        let data: Vec<[u8; 70]> = (0..count).map(|_| random.random()).collect();
        let known: Vec<_> = indices.iter().copied().zip(data.iter().map(|row| &row[..])).collect();
        let columns = 70 / symbol.bytes();
        let layers = [
            Layer { rows: 1 + count / 3, columns: 3 },
            Layer { rows: count, columns: columns - 3 },
        ];
        let block = interpolate(&known, &layers, symbol, rows);
        for column in [0, 31, 32, 34] {
            let read = |row: &[u8]| {
                let bytes = row[column * symbol.bytes()..][..symbol.bytes()].iter().rev();
                bytes.fold(0, |value, &byte| value << 8 | usize::from(byte))
            };
            let used = &known[..layers[column.min(1)].rows];
            let points: Vec<_> = used.iter().map(|&(index, row)| (index, read(row))).collect();
            for &x in indices.iter().take(40) {
                assert_eq!(element(read(&block[70 * x..])), value_at(&points, x), "{rows}, {x}");
            }
        }
    }
}

/// Every way to give `columns` columns rising numbers of rows from `least` to `most`.
fn all_plans(columns: usize, least: usize, most: usize) -> Vec<Vec<Layer>> {
    if columns == 0 {
        return vec![Vec::new()];
    }
    let firsts =
        (least..=most).flat_map(|rows| (1..=columns).map(move |columns| Layer { rows, columns }));
    let with_rest = |first: Layer| {
        let rests = all_plans(columns - first.columns, first.rows + 1, most);
        rests.into_iter().map(move |rest| [&[first], &rest[..]].concat())
    };
    firsts.flat_map(with_rest).collect()
}

#[test]
fn the_plan_is_within_a_twentieth_of_a_decibel_of_the_best() {
    let (block, header) = (Block { packets: 14, columns: 7, symbol: Symbol::Pair }, 12);
    let plans = all_plans(block.columns, 1, block.packets);
    for (loss, power) in [(0.0, 0.2), (0.1, 0.1), (0.3, 0.2), (0.3, 0.4), (0.7, 0.3)] {
        let survival = odds::survival(block.packets, Probability::new(loss).unwrap());
        let planner = Planner::new(block, survival, header);
        let psnr = |len: f64| 25.0 * (len / 200.0).powf(power);
        let worth = Polyline::new((header..200).map(|len| (len as f64, psnr(len as f64))));
        let best = plans.iter().map(|plan| planner.expected(plan, &worth)).fold(0.0, f64::max);
        let ours = planner.expected(&planner.mend(planner.draft(&worth), &worth), &worth);
        assert!(ours <= best && ours > best - 0.05, "{loss}, {power}: {ours} against {best}");
    }
}

#[test]
fn arrivals_are_binomial() {
    let chances = odds::arrivals(3, Probability::new(0.2).unwrap());
    for (chance, expected) in chances.iter().zip([0.008, 0.096, 0.384, 0.512]) {
        assert!((chance - expected).abs() < 1e-12);
    }
    for (loss, sure) in [(0.0, 65_535), (1.0, 0)] {
        assert!(odds::arrivals(65_535, Probability::new(loss).unwrap())[sure] > 0.999);
    }
}
