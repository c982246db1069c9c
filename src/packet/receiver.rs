//! Sorting packets by picture as they arrive, within a bound on memory.

use std::collections::{BTreeMap, HashMap};

use super::reception::Reception;
use super::wire::{Flaw, Packet, PictureId};

/// What the bookkeeping for a packet and for a picture count as, in bytes.
const PER_PACKET: usize = 64;
const PER_PICTURE: usize = 512;

/// What became of a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrival {
    /// It adds to this picture.
    Used(PictureId),
    /// This picture has it already.
    Repeated(PictureId),
    /// It is damaged, is not a packet, or contradicts one that came before. It counts as lost.
    Rejected,
    /// It comes from a newer version of the format.
    Unsupported,
    /// The receiver is full. Make room with [`Receiver::take_stalest`], and push it again.
    NoRoom,
}

/// Takes packets one at a time, in any order and of any pictures. See [`Sender`](super::Sender)
/// for an example.
#[derive(Clone, Debug)]
pub struct Receiver {
    /// Each picture, and when it last gained a packet.
    pictures: HashMap<PictureId, (u64, Reception)>,
    by_age: BTreeMap<u64, PictureId>,
    clock: u64,
    free: usize,
}

impl Receiver {
    /// A receiver that holds at most about `memory` bytes. Decoding takes its own.
    pub fn new(memory: usize) -> Self {
        Self { pictures: HashMap::new(), by_age: BTreeMap::new(), clock: 0, free: memory }
    }

    /// Takes one whole packet. A [`Scanner`](super::Scanner) finds those in a stream of bytes.
    pub fn push(&mut self, packet: &[u8]) -> Arrival {
        let Packet { label, index, payload } = match Packet::parse(packet) {
            Ok(packet) => packet,
            Err(Flaw::Damaged) => return Arrival::Rejected,
            Err(Flaw::Newer) => return Arrival::Unsupported,
        };
        let mut cost = label.size + PER_PACKET;
        match self.pictures.get_mut(&label.id) {
            None => cost += PER_PICTURE,
            Some((_, reception)) => match reception.rows.get(&index) {
                _ if reception.label != label => return Arrival::Rejected,
                Some(row) if **row != *payload => return Arrival::Rejected,
                Some(_) => {
                    reception.repeated += 1;
                    return Arrival::Repeated(label.id);
                }
                None => {}
            },
        }
        let Some(free) = self.free.checked_sub(cost) else { return Arrival::NoRoom };
        (self.free, self.clock) = (free, self.clock + 1);

        let empty = || (0, Reception { label, rows: BTreeMap::new(), repeated: 0 });
        let (age, reception) = self.pictures.entry(label.id).or_insert_with(empty);
        reception.rows.insert(index, payload.into());
        self.by_age.remove(&std::mem::replace(age, self.clock));
        self.by_age.insert(self.clock, label.id);
        Arrival::Used(label.id)
    }

    /// What has arrived of one picture.
    pub fn picture(&self, id: PictureId) -> Option<&Reception> {
        self.pictures.get(&id).map(|(_, reception)| reception)
    }

    /// All pictures, from the one that has gone longest without a new packet.
    pub fn pictures(&self) -> impl Iterator<Item = &Reception> {
        self.by_age.values().filter_map(|&id| self.picture(id))
    }

    /// Hands a picture over, and frees its room. A later packet of it starts it anew.
    pub fn take(&mut self, id: PictureId) -> Option<Reception> {
        let (age, reception) = self.pictures.remove(&id)?;
        self.by_age.remove(&age);
        self.free += PER_PICTURE + reception.used() * (reception.packet_size() + PER_PACKET);
        Some(reception)
    }

    /// [Takes](Self::take) the picture that has gone longest without a new packet.
    pub fn take_stalest(&mut self) -> Option<Reception> {
        self.take(*self.by_age.values().next()?)
    }
}

/// Holds 256 MiB, which is room for the largest picture twice.
impl Default for Receiver {
    fn default() -> Self {
        Self::new(256 << 20)
    }
}
