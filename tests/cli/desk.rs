//! Running the program in a folder of its own.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use tempfile::TempDir;

use crate::common::photo_path;

/// A folder that holds `camera.png` and `coffee.png`.
pub struct Desk(pub TempDir);

pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for name in ["camera", "coffee"] {
            fs::copy(photo_path(name), desk.path(name).with_extension("png")).unwrap();
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, line: &str) -> assert_cmd::Command {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_splinewave"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    pub fn pipe(&self, line: &str, stdin: &[u8]) -> Run {
        let output = self.command(line).write_stdin(stdin).output().unwrap();
        Run {
            status: output.status.code().unwrap(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Runs a command that must exit with `status`, and say `words` on standard error.
    #[track_caller]
    pub fn expect(&self, line: &str, status: i32, words: &str) -> Run {
        let run = self.pipe(line, &[]);
        assert!(
            run.status == status && run.stderr.contains(words),
            "`{line}` gave {}: {}",
            run.status,
            run.stderr
        );
        run
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Run {
        self.expect(line, 0, "")
    }
}

impl Run {
    pub fn json(&self) -> Vec<Value> {
        str::from_utf8(&self.stdout)
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}
