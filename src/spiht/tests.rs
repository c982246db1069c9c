use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::arithmetic::{BitReader, BitWriter, Probability};
use super::bits::{to_children, to_parents, with_twins};
use super::*;
use crate::transform::{Factor, Pyramid};

/// Rows of coefficients, by band.
type Bands = Vec<Vec<Vec<f32>>>;

/// Whole numbers, mostly small or zero, and now and then large wherever they lie in their tree.
fn sparse_bands(forest: &Forest, region: Pyramid, seed: u64) -> Bands {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut value = || match random.random_range(0..40) {
        0 => random.random_range(-900..=900) as f32,
        1..8 => random.random_range(-5..=5) as f32,
        _ => 0.0,
    };
    let rects = forest.bands.iter().map(|band| region.rect(band.subband));
    rects
        .map(|rect| (0..rect.height).map(|_| (0..rect.width).map(|_| value()).collect()).collect())
        .collect()
}

fn whole(pyramid: Pyramid) -> Patch {
    let rects = pyramid.subbands().map(|band| pyramid.rect(band));
    Patch { pyramid, sizes: rects.map(|rect| (rect.width, rect.height)).collect() }
}

fn slice(forest: &Forest, bands: &Bands) -> BitPlanes {
    let mut planes = BitPlanes::new(forest);
    for (index, rows) in bands.iter().enumerate() {
        planes.bands[index].quantise(
            forest,
            index,
            1.0,
            rows.iter().map(Vec::as_slice).enumerate(),
        );
    }
    planes
}

/// Every coefficient, beside what `decoded` makes of it.
fn pairs(forest: &Forest, bands: &Bands, decoded: &Decoded) -> Vec<(f32, f32)> {
    let mut pairs = Vec::new();
    for (index, rows) in bands.iter().enumerate() {
        for (y, row) in rows.iter().enumerate() {
            let mut rebuilt = vec![0.0; row.len()];
            decoded.rebuild(forest, index, y, 1.0, &mut rebuilt);
            pairs.extend(row.iter().copied().zip(rebuilt));
        }
    }
    pairs
}

/// Whether `rebuilt` is unknown, or has the right sign and the right leading bit.
fn is_truthful((value, rebuilt): (f32, f32)) -> bool {
    rebuilt == 0.0
        || (value * rebuilt > 0.0 && (value.abs() as u32).ilog2() == (rebuilt.abs() as u32).ilog2())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_prefix_of_an_arithmetic_code_gives_a_prefix_of_its_decisions(
        decisions in prop::collection::vec((prop_oneof![Just(1), Just(u16::MAX), any::<u16>()], any::<bool>()), 0..300),
        junk in any::<[u8; 8]>(),
    ) {
        let mut writer = BitWriter::new();
        decisions.iter().for_each(|&(chance, bit)| writer.write(&mut Probability::new(chance), bit));
        let bytes = writer.bytes();
        prop_assert!((writer.len()..=writer.len() + 2).contains(&bytes.len()));
        let read = |bytes: &[u8]| {
            let mut reader = BitReader::new(bytes);
            decisions.iter().map_while(|&(chance, _)| reader.read(&mut Probability::new(chance))).collect::<Vec<_>>()
        };
        let bits: Vec<_> = decisions.iter().map(|decision| decision.1).collect();
        let mut known = 0;
        for len in 0..=bytes.len() {
            let prefix = read(&bytes[..len]);
            prop_assert!(bits.starts_with(&prefix) && prefix.len() >= known);
            known = prefix.len();
        }
        prop_assert_eq!(known, bits.len());
        prop_assert_eq!(read(&[&bytes[..], &junk].concat()), bits);
    }

    #[test]
    fn flags_move_between_parents_and_their_own_children(word: u64) {
        for parent in 0..32 {
            let has_child = word >> (2 * parent) & 3 != 0;
            prop_assert_eq!(to_parents(word) >> parent & 1 == 1, has_child);
            prop_assert_eq!(to_children(word as u32) >> (2 * parent) & 3, (word >> parent & 1) * 3);
        }
        prop_assert_eq!(with_twins(word), to_children(to_parents(word)));

        let children = triples::to_children(word);
        for child in 0..192 {
            let (x, bit) = (child / 64 * 64, child % 64);
            prop_assert_eq!(children[child / 64] >> bit & 1, word >> (child / 3) & 1);
            prop_assert_eq!(triples::to_parents(1 << bit, 192 + x), 1 << (child / 3));
            prop_assert_eq!(triples::last_children(x) >> bit & 1 == 1, child % 3 == 2);
        }
    }

    #[test]
    fn a_whole_stream_gives_back_every_coefficient(
        width in prop_oneof![1..12usize, 1..600usize],
        height in prop_oneof![1..12usize, 1..150usize],
        levels in 0..9u8,
        effort in prop::sample::select(&Effort::ALL[..]),
        factor in prop::sample::select(&[Factor::Two, Factor::Three][..]),
        channels in 1..=4usize,
        seed: u64,
    ) {
        // A region at the picture's edge has the picture's levels, however small it is.
        let region = Pyramid { width, height, factor, levels };
        let forest = Forest::new(whole(region), channels);
        let bands = sparse_bands(&forest, region, seed);
        let planes = slice(&forest, &bands);
        let schedule = Schedule { planes: planes.planes() };
        let mut encoder = Encoder::new(&forest, effort, schedule, &planes);
        encoder.run_to(schedule.len(), usize::MAX);
        let decoded = decode(&forest, effort, schedule, schedule.len(), &encoder.bytes(schedule.len()));
        let pairs = pairs(&forest, &bands, &decoded);
        prop_assert_eq!(pairs.len(), width * height * channels);
        prop_assert!(pairs.iter().all(|&(value, rebuilt)| value == rebuilt.trunc()));
    }
}

#[test]
fn a_cut_or_unfinished_stream_tells_nothing_false() {
    Effort::ALL.into_iter().for_each(check_cuts);
}

fn check_cuts(effort: Effort) {
    let region = Pyramid::new(41, 70, Factor::Two, 4);
    let forest = Forest::new(whole(region), 1);
    let bands = sparse_bands(&forest, region, 5);
    let planes = slice(&forest, &bands);
    let schedule = Schedule { planes: planes.planes() };
    let known_from = |bytes: &[u8]| {
        let pairs =
            pairs(&forest, &bands, &decode(&forest, effort, schedule, schedule.len(), bytes));
        assert!(pairs.iter().copied().all(is_truthful), "{} bytes", bytes.len());
        pairs.iter().filter(|pair| pair.1 != 0.0).count()
    };
    let mut encoder = Encoder::new(&forest, effort, schedule, &planes);
    while encoder.ends().len() < schedule.len() {
        encoder.run_to(schedule.len(), encoder.len() + 1);
        known_from(&encoder.bytes(schedule.len()));
    }
    let bytes = encoder.bytes(schedule.len());
    let known: Vec<_> = (0..=bytes.len()).map(|len| known_from(&bytes[..len])).collect();
    assert!(known.is_sorted());
    assert_eq!(
        known[bytes.len()],
        bands.iter().flatten().flatten().filter(|&&value| value != 0.0).count()
    );
}

#[test]
fn the_arithmetic_coder_comes_near_the_entropy() {
    let (mut random, mut writer) = (ChaCha8Rng::seed_from_u64(2), BitWriter::new());
    let mut probability = Probability::new(1 << 15);
    (0..80_000).for_each(|_| writer.write(&mut probability, random.random_bool(0.11)));
    // The entropy at 0.11 is half a bit.
    assert!((4_900..5_200).contains(&writer.bytes().len()), "{}", writer.bytes().len());
}
