//! A simulated link for packets.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::channel::{Fault, Loss, Probability};

/// The most bytes of a packet that corruption changes.
const MOST_WRONG: u32 = 4;

/// What happens to packets on their way. The default does nothing to them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PacketLink {
    /// Which packets are lost.
    pub loss: Loss,
    /// The chance that a packet which is not lost arrives twice.
    pub repetition: Probability,
    /// The chance that an arrival has one to four wrong bytes in a row, anywhere in it.
    pub corruption: Probability,
    /// Whether the arrivals come in random order.
    pub shuffle: bool,
    /// The same seed gives the same faults.
    pub seed: u64,
}

/// What came out of a [`PacketLink`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmission {
    /// The packets, in the order that they arrive.
    pub packets: Vec<Vec<u8>>,
    /// How many were lost.
    pub lost: usize,
    /// How many arrived twice.
    pub repeated: usize,
    /// How many arrivals are damaged.
    pub corrupted: usize,
}

impl PacketLink {
    /// Sends `packets` through the link. They may hold anything.
    pub fn transmit(&self, packets: impl IntoIterator<Item: AsRef<[u8]>>) -> Transmission {
        let mut result = Transmission::default();
        let mut random = Fault::Repetition.random(self.seed);
        for (packet, lost) in packets.into_iter().zip(self.loss.pattern(self.seed)) {
            let repeats = random.random::<f64>() < self.repetition.get();
            let copies = if lost { 0 } else { 1 + usize::from(repeats) };
            result.packets.extend(std::iter::repeat_n(packet.as_ref().to_vec(), copies));
            result.lost += usize::from(copies == 0);
            result.repeated += usize::from(copies == 2);
        }

        let mut random = Fault::Corruption.random(self.seed);
        for packet in result.packets.iter_mut().filter(|packet| !packet.is_empty()) {
            if random.random::<f64>() < self.corruption.get() {
                let start = random.random_range(0..packet.len() as u64) as usize;
                let len = random.random_range(1..=MOST_WRONG) as usize;
                for byte in packet[start..].iter_mut().take(len) {
                    *byte ^= random.random_range(1..=u8::MAX);
                }
                result.corrupted += 1;
            }
        }
        if self.shuffle {
            result.packets.shuffle(&mut Fault::Order.random(self.seed));
        }
        result
    }
}
