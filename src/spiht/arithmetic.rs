//! A binary arithmetic coder whose output may be cut at any byte.
//!
//! The interval lives in a 56-bit window, and moves on by 32 bits at a time, so the branch that
//! renormalises is rare. A one takes the lower part of the interval.

use std::hint::select_unpredictable;

const WINDOW_BYTES: usize = 7;
const WINDOW_BITS: u32 = 56;
const SHIFT_BITS: u32 = 32;
const LEAST_RANGE: u64 = 1 << (WINDOW_BITS - SHIFT_BITS);

/// The chance of a one, out of 2^16, which moves toward each outcome seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Probability(u16);

impl Probability {
    /// Each outcome moves the chance by 2^-RATE of the way.
    const RATE: u32 = 6;

    pub(super) const fn new(chance: u16) -> Self {
        Self(if chance == 0 { 1 } else { chance })
    }

    /// The part of `range` that stands for a one. Never all of it, and never none.
    #[inline(always)]
    fn share(self, range: u64) -> u64 {
        (range >> 16) * u64::from(self.0)
    }

    #[inline(always)]
    fn update(&mut self, bit: bool) {
        let r = Self::RATE;
        let (up, down) = (self.0 + (!self.0 >> r), self.0 - (self.0 >> r));
        self.0 = select_unpredictable(bit, up, down);
    }
}

pub(super) struct BitWriter {
    low: u64,
    range: u64,
    /// Bytes that have left the window, in groups of four. Bit 32 of a group is a carry into the
    /// group before it.
    groups: Vec<u64>,
}

impl BitWriter {
    pub(super) fn new() -> Self {
        Self { low: 0, range: 1 << WINDOW_BITS, groups: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, probability: &mut Probability, bit: bool) {
        let share = probability.share(self.range);
        self.low += select_unpredictable(bit, 0, share);
        self.range = select_unpredictable(bit, share, self.range - share);
        probability.update(bit);
        if self.range < LEAST_RANGE {
            self.groups.push(self.low / LEAST_RANGE);
            self.low = (self.low % LEAST_RANGE) << SHIFT_BITS;
            self.range <<= SHIFT_BITS;
        }
    }

    /// The whole bytes that the decisions so far have used up. [`Self::bytes`] gives no fewer.
    pub(super) fn len(&self) -> usize {
        let spent = WINDOW_BITS - self.range.ilog2();
        self.groups.len() * 4 + spent as usize / 8
    }

    /// The shortest output that settles every decision so far, whatever bytes come after it.
    pub(super) fn bytes(&self) -> Vec<u8> {
        let (kept, end) = (0..=WINDOW_BYTES)
            .map(|kept| (kept, 1u64 << (WINDOW_BITS - 8 * kept as u32)))
            .map(|(kept, unit)| (kept, unit, self.low.next_multiple_of(unit)))
            .find_map(|(kept, unit, end)| {
                (end + unit <= self.low + self.range).then_some((kept, end))
            })
            .expect("the whole window always settles the interval");
        let mut bytes = vec![0; self.groups.len() * 4];
        let mut carry = end >> WINDOW_BITS;
        for (place, group) in bytes.chunks_exact_mut(4).zip(&self.groups).rev() {
            let sum = group + carry;
            place.copy_from_slice(&(sum as u32).to_be_bytes());
            carry = sum >> SHIFT_BITS;
        }
        bytes.extend(&end.to_be_bytes()[1..=kept]);
        bytes
    }
}

pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    /// The stream's place within the interval, taking missing bytes as zero.
    code: u64,
    /// How much larger `code` could be, given the bytes that are missing.
    doubt: u64,
    range: u64,
}

impl<'a> BitReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut reader = Self { bytes, code: 0, doubt: 0, range: 1 };
        reader.take::<WINDOW_BYTES>();
        reader
    }

    /// The next decision, or `None` if the bytes at hand do not settle it.
    #[inline(always)]
    pub(super) fn read(&mut self, probability: &mut Probability) -> Option<bool> {
        let share = probability.share(self.range);
        if (share - 1).wrapping_sub(self.code) < self.doubt {
            return None;
        }
        let bit = self.code < share;
        self.code = select_unpredictable(bit, self.code, self.code.wrapping_sub(share));
        self.range = select_unpredictable(bit, share, self.range - share);
        probability.update(bit);
        if self.range < LEAST_RANGE {
            self.take::<4>();
        }
        Some(bit)
    }

    #[inline(always)]
    fn take<const BYTES: usize>(&mut self) {
        self.doubt = self.doubt.min(self.range);
        self.range <<= 8 * BYTES;
        if let Some((next, rest)) = self.bytes.split_first_chunk::<BYTES>() {
            self.code = next.iter().fold(self.code, |code, &byte| code << 8 | u64::from(byte));
            self.bytes = rest;
            return;
        }
        for index in 0..BYTES {
            let (byte, doubt) = self.bytes.get(index).map_or((0, 0xff), |&byte| (byte, 0));
            self.code = self.code << 8 | u64::from(byte);
            self.doubt = self.doubt << 8 | doubt;
        }
        self.bytes = &[];
    }
}
