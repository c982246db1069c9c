//! Removing half-written files when the program is told to stop.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, a signal that ends the program removes a file or temporary folder first.
pub struct Guard(PathBuf);

impl Guard {
    /// Guards the file that `create` makes at `path`. No signal comes between the two.
    pub fn new<T>(path: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        static WATCH: Once = Once::new();
        WATCH.call_once(watch);
        let mut paths = unfinished();
        let file = create()?;
        paths.push(path.into());
        Ok((file, Self(path.into())))
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // A signal that is ignored, as under `nohup`, must stay so. Only Linux tells which those are.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    let is_heeded =
        |signal: &i32| ignored.map_or(*signal != SIGHUP, |it| it >> (signal - 1) & 1 == 0);
    let signals = [SIGHUP, SIGINT, SIGTERM, SIGXFSZ].into_iter().filter(is_heeded);
    let Ok(mut signals) = signal_hook::iterator::Signals::new(signals) else { return };
    std::thread::spawn(move || {
        // Once it is caught, a file that grows too large makes the write fail, which says so.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let paths = unfinished();
            for path in paths.iter() {
                let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
            }
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
fn watch() {}
