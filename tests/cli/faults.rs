//! What goes wrong around the program leaves no half-written file and no panic.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::desk::Desk;

/// Runs `script` in a shell, where `$0` is the program.
fn shell(desk: &Desk, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(desk.path("")).args(["-c", script, env!("CARGO_BIN_EXE_splinewave")]);
    command
}

#[test]
fn a_file_that_cannot_grow_a_closed_pipe_and_a_bad_folder_are_errors() {
    let desk = Desk::new();
    let before = desk.read("camera.png");
    for (script, words) in [
        (r#"ulimit -f 8; exec "$0" zoom coffee.png -fo camera.png"#, "cannot write camera.png"),
        (r#""$0" zoom coffee.png -o - | true"#, "cannot write standard output"),
        (r#""$0" compress coffee.png -o camera.png/x.spw"#, "cannot write camera.png/x.spw"),
    ] {
        let stderr = String::from_utf8(shell(&desk, script).output().unwrap().stderr).unwrap();
        assert!(stderr.contains(words) && !stderr.contains("panic"), "{stderr}");
    }
    assert!(desk.names() == ["camera.png", "coffee.png"] && desk.read("camera.png") == before);
}

#[test]
fn a_signal_during_a_write_leaves_nothing() {
    let desk = Desk::new();
    let script = r#"exec "$0" zoom coffee.png --factor 9 -o large.jpg"#;
    let mut child = shell(&desk, script).stderr(Stdio::null()).spawn().unwrap();
    while desk.names().len() == 2 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    shell(&desk, &format!("kill {}", child.id())).status().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(desk.names(), ["camera.png", "coffee.png"]);
}

#[test]
#[cfg(target_os = "linux")]
fn any_name_works() {
    let desk = Desk::new();
    for stem in ["two words".as_bytes(), "фото 写真".as_bytes(), b"caf\xe9"] {
        let path = desk.path("").join(OsStr::from_bytes(stem));
        fs::copy(desk.path("camera.png"), path.with_extension("jpg")).unwrap();
        desk.command("compress --json").arg(path.with_extension("jpg")).assert().success();
        desk.command("decompress").arg(path.with_extension("spw")).assert().success();
        assert!(path.with_extension("png").is_file());
    }
}
