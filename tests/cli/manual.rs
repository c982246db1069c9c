//! `completions` and `man`.

use crate::desk::Desk;

#[test]
fn every_shell_is_told_the_commands_and_the_names_that_options_take() {
    for shell in ["bash", "zsh", "fish"] {
        let script =
            String::from_utf8(Desk::new().ok(&format!("completions {shell}")).stdout).unwrap();
        for word in ["unpack", "erasure", "packet-size", "td4", "cs4-anti", "tc12", "triadic"] {
            assert!(script.contains(word), "{shell} lacks {word}");
        }
    }
}

#[test]
fn the_man_page_has_each_command_and_the_common_options_once() {
    let page = String::from_utf8(Desk::new().ok("man").stdout).unwrap();
    for command in ["compress", "unpack", "bench compression", "bench packets", "man"] {
        assert!(page.contains(&format!(".SS \"splinewave {command}\"")), "{command}");
    }
    assert_eq!(page.matches("Overwrite output files").count(), 1);
    assert!(page.contains(".TH splinewave 1") && page.contains(r"\-\-salvage"));
}
