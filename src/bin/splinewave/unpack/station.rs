//! Listening to inputs, and telling what came of each picture in them.

use std::collections::HashMap;
use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use splinewave::SIGNATURE;
use splinewave::packet::{Arrival, PictureId, Receiver, Reception, Scanner};

use super::gallery::{Gallery, Written};
use crate::console::{Console, Report};
use crate::input::Input;
use crate::units::count;
use crate::{info, packets};

/// A preview is drawn when the input pauses this long, or has run on for [`LONGEST_WAIT`].
const PAUSE: Duration = Duration::from_millis(20);
const LONGEST_WAIT: Duration = Duration::from_millis(500);

/// Where and when a picture's first packet came.
struct Origin<'a> {
    input: &'a Input,
    order: u64,
}

pub struct Station<'a> {
    gallery: Gallery<'a>,
    console: &'a Console,
    preview: bool,
    receiver: Receiver,
    origins: HashMap<PictureId, Origin<'a>>,
    /// The pictures that have gained packets since the last preview.
    changed: Vec<PictureId>,
    /// Inputs that hold no packets. That is an error only if all are so.
    silent: Vec<(&'a Input, anyhow::Error)>,
    used: u64,
    rejected: u64,
    stray_bytes: u64,
}

impl<'a> Station<'a> {
    pub fn new(gallery: Gallery<'a>, console: &'a Console, preview: bool) -> Self {
        Self {
            gallery,
            console,
            preview,
            receiver: Receiver::default(),
            origins: HashMap::new(),
            changed: Vec::new(),
            silent: Vec::new(),
            used: 0,
            rejected: 0,
            stray_bytes: 0,
        }
    }

    /// Takes all packets of `input`.
    pub fn listen(&mut self, input: &'a Input) {
        let mut scanner = Scanner::default();
        if let Err(error) = self.scan(input, &mut scanner) {
            self.console.tell(input, Err(error));
        }
        let noise = scanner.finish();
        self.rejected += noise.damaged;
        self.stray_bytes += noise.stray_bytes;
    }

    /// Writes and reports every picture, in the order that they were first heard of.
    pub fn close(mut self) {
        for (input, error) in self.silent.drain(..) {
            match self.used {
                0 => self.console.tell(input, Err(error)),
                _ => self.console.warn(input, &error.to_string()),
            }
        }
        let mut pictures: Vec<_> = std::iter::from_fn(|| self.receiver.take_stalest()).collect();
        pictures.sort_by_key(|reception| self.origins[&reception.id()].order);
        pictures.iter().for_each(|reception| self.conclude(reception));
    }

    fn scan(&mut self, input: &'a Input, scanner: &mut Scanner) -> Result<()> {
        let chunks = read_ahead(input.stream()?);
        let (mut start, mut len, mut found, mut newer) = (Vec::new(), 0, false, false);
        let mut drawn = Instant::now();
        loop {
            let wait = if self.changed.is_empty() { Duration::MAX } else { PAUSE };
            let chunk = match chunks.recv_timeout(wait) {
                Ok(chunk) => chunk.context("cannot read it")?,
                Err(RecvTimeoutError::Timeout) => Vec::new(),
                Err(RecvTimeoutError::Disconnected) => break,
            };
            start.extend(chunk.iter().take(SIGNATURE.len() - start.len()));
            len += chunk.len() as u64;
            scanner.feed(&chunk);
            while let Some(packet) = scanner.next_packet() {
                found = true;
                newer |= self.take(input, packet) == Arrival::Unsupported;
            }
            if chunk.is_empty() || drawn.elapsed() > LONGEST_WAIT {
                self.draw_previews();
                drawn = Instant::now();
            }
        }
        if !found {
            self.silent.push((input, packets::none_found(&start, len)));
        }
        if newer { Err(anyhow!(packets::NEWER)) } else { Ok(()) }
    }

    fn take(&mut self, input: &'a Input, packet: &[u8]) -> Arrival {
        let mut arrival = self.receiver.push(packet);
        while arrival == Arrival::NoRoom
            && let Some(stalest) = self.receiver.take_stalest()
        {
            self.conclude(&stalest);
            arrival = self.receiver.push(packet);
        }
        match arrival {
            Arrival::Used(id) => {
                self.used += 1;
                self.origins.entry(id).or_insert(Origin { input, order: self.used });
                if self.preview && self.changed.last() != Some(&id) {
                    self.changed.push(id);
                }
            }
            Arrival::Repeated(_) => {}
            _ => self.rejected += 1,
        }
        arrival
    }

    /// A failure is left for [`Self::conclude`] to meet again and to report.
    fn draw_previews(&mut self) {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_by_key(|id| self.origins.get(id).map(|origin| origin.order));
        changed.dedup();
        for reception in changed.iter().filter_map(|&id| self.receiver.picture(id)) {
            if let Ok((Written { output, info, .. }, true)) = self.gallery.write(reception) {
                let used = count(reception.used(), "packet");
                self.console.note(&format!("{output}: {used}, {}", info::share(&info)));
            }
        }
    }

    fn conclude(&mut self, reception: &Reception) {
        let Some(Origin { input, .. }) = self.origins.remove(&reception.id()) else { return };
        let mut tally =
            format!("packets: {}, {} rejected", packets::tally(reception), self.rejected);
        if self.stray_bytes > 0 {
            tally += &format!("; {}", count(self.stray_bytes, "stray byte"));
        }
        let mut report =
            Report::summary(format!("{input}: {tally}"), packets::fields(reception).into());
        report.json.insert("rejected".into(), self.rejected.into());
        report.json.insert("stray_bytes".into(), self.stray_bytes.into());
        match self.gallery.write(reception) {
            Ok((Written { output, info, warnings }, _)) => {
                report.warnings = warnings;
                let share = info::share(&info);
                report.text =
                    format!("{input} → {output}: {}, from {share}\n  {tally}", info.shape);
                report.json.insert("output".into(), output.json());
                report.json.extend(info::fields(&info));
            }
            Err(error) => {
                report.failure = Some(error.context(format!("picture {}", reception.id())))
            }
        }
        self.console.tell(input, Ok(report));
    }
}

/// Reads on a thread of its own, so that a pause can be noticed, and a link that cannot wait is
/// read while a picture is being written.
fn read_ahead(mut stream: Box<dyn Read + Send>) -> mpsc::Receiver<io::Result<Vec<u8>>> {
    let (sender, chunks) = mpsc::sync_channel(256);
    std::thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            let chunk = match stream.read(&mut buffer) {
                Ok(0) => return,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                outcome => outcome.map(|len| buffer[..len].to_vec()),
            };
            let failed = chunk.is_err();
            if sender.send(chunk).is_err() || failed {
                return;
            }
        }
    });
    chunks
}
