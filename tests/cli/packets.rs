//! `pack`, `channel` and `unpack`.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::desk::Desk;

fn psnr(desk: &Desk, line: &str) -> f64 {
    desk.ok(&format!("compare {line} --json")).json()[0]["psnr"].as_f64().unwrap()
}

#[test]
fn a_picture_comes_through_a_bad_link_as_forecast() {
    let desk = Desk::new();
    let packed = &desk
        .ok("pack coffee.png --packets 120 --packet-size 233 --loss 40% --effort best --json")
        .json()[0];
    assert_eq!(desk.read("coffee.spk").len(), 120 * 233);
    let faults = "--loss 0.2 --burst 3 --corrupt 0.1 --duplicate 0.2 --shuffle --seed 5";
    let link = &desk.ok(&format!("channel coffee.spk -o heard.spk {faults} --json")).json()[0];
    assert_eq!(
        desk.ok(&format!("channel coffee.spk -o - {faults}")).stdout,
        desk.read("heard.spk")
    );

    let heard = &desk.ok("unpack heard.spk --json").json()[0];
    let total: u64 =
        ["used", "repeated", "rejected"].map(|key| heard[key].as_u64().unwrap()).iter().sum();
    assert_eq!((total.into(), &heard["rejected"]), (link["delivered"].clone(), &link["corrupted"]));
    assert_eq!((&heard["picture"], &heard["packets"]), (&packed["picture"], &packed["packets"]));
    let forecast = packed["expected"][3]["psnr"].as_f64().unwrap();
    assert!((psnr(&desk, "coffee.png heard.png") - forecast).abs() < 0.3);
}

#[test]
fn stations_are_merged_and_pictures_told_apart_among_stray_bytes() {
    let desk = Desk::new();
    desk.ok("pack coffee.png --packets 40 --packet-size 100");
    let id = desk.ok("pack camera.png --packets 30 --packet-size 51 --json").json()[0]["picture"]
        .clone();
    let (coffee, camera) = (desk.read("coffee.spk"), desk.read("camera.spk"));
    let north = [&coffee[..2000], b"RSSI -97\n", &camera[..510]].concat();
    let south = [&camera[510..], &coffee[1500..], b"\n"].concat();
    fs::write(desk.path("north.log"), north).unwrap();
    fs::write(desk.path("silent.log"), "").unwrap();

    let run = desk.pipe("unpack north.log silent.log - -o out/ --json", &south);
    let reports = run.json();
    assert!(run.status == 0 && run.stderr.contains("warning: silent.log"), "{}", run.stderr);
    for (report, used, repeated) in [(&reports[0], 40, 5), (&reports[1], 30, 0)] {
        assert!(report["used"] == used && report["repeated"] == repeated, "{report}");
        assert!(report["state"] == "whole" && report["stray_bytes"] == 10, "{report}");
    }
    assert!(psnr(&desk, "coffee.png out/north.png") > 24.0);
    assert!(psnr(&desk, &format!("camera.png out/north-{}.png", id.as_str().unwrap())) > 22.0);
    assert_eq!(desk.ok("info north.log --json").json()[0]["pictures"][1]["picture"], id);
}

#[test]
fn too_few_packets_say_how_many_more_are_needed() {
    let desk = Desk::new();
    let needed =
        desk.ok("pack coffee.png --packets 200 --json").json()[0]["needed"].as_u64().unwrap();
    let packets = desk.read("coffee.spk");
    let last = |count: u64| &packets[packets.len() - 256 * count as usize..];
    let run = desk.pipe("unpack - -o few.png --json", last(needed - 2));
    assert!(run.status == 1 && run.stderr.contains("2 more needed"), "{}", run.stderr);
    assert!(run.json()[0]["missing"] == 2 && !desk.path("few.png").exists());
    assert_eq!(desk.pipe("unpack - -o few.spw", last(needed)).status, 0);
    desk.expect("decompress few.spw", 0, "the file is cut");
}

#[test]
fn a_preview_improves_while_the_pipe_is_open() {
    let desk = Desk::new();
    desk.ok("pack camera.png --packets 60");
    let mut child = Command::new(env!("CARGO_BIN_EXE_splinewave"))
        .current_dir(desk.path(""))
        .args(["unpack", "-", "-o", "live.png", "--preview"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut pipe, mut before) = (child.stdin.take().unwrap(), 0.0);
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    for (batch, packets) in (1..=3).zip(desk.read("camera.spk").chunks(14 * 256)) {
        pipe.write_all(packets).unwrap();
        let line = lines.next().unwrap().unwrap();
        assert!(line.starts_with(&format!("live.png: {} packets", 14 * batch)), "{line}");
        let now = psnr(&desk, "camera.png live.png");
        assert!(now > before);
        before = now;
    }
    drop(pipe);
    assert!(child.wait().unwrap().success());
}

#[test]
fn wrong_inputs_and_options_name_their_cause() {
    let desk = Desk::new();
    desk.ok("pack camera.png --packets 5");
    desk.ok("compress camera.png --size 500");
    desk.ok("channel camera.spk -o none.spk --loss 1");
    for (line, status, words) in [
        ("pack coffee.png", 2, "--packets"),
        ("pack coffee.png --packets 65536", 2, "65535"),
        ("pack coffee.png --packets 9 --packet-size 31", 2, "32..=1500"),
        ("pack coffee.png --packets 9 --loss 1", 2, "below 1"),
        ("pack coffee.png --packets 1 --packet-size 32", 1, "least that works"),
        ("channel camera.spk -o x.spk --loss 30", 2, "write 30%"),
        ("channel camera.spk -o camera.spk -f", 1, "one of the inputs"),
        ("channel camera.png -o x.spk", 1, "no intact packet"),
        ("unpack camera.spk", 1, "camera.png exists"),
        ("unpack camera.spk -o x.heic", 1, "heic"),
        ("unpack camera.spw -o x.png", 1, "splinewave decompress"),
        ("unpack none.spk", 1, "no packet arrived"),
        ("unpack camera.spk -o x.png --max-pixels 9999", 1, "--max-pixels"),
        ("unpack - --preview", 2, "name one with -o"),
        ("decompress camera.spk -o x.png", 1, "splinewave unpack"),
    ] {
        desk.expect(line, status, words);
    }
    assert_eq!(desk.names(), ["camera.png", "camera.spk", "camera.spw", "coffee.png", "none.spk"]);
}
