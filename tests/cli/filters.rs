//! `filters`, `zoom`, and triadic wavelets in the other commands.

use splinewave::Picture;

use crate::desk::Desk;

#[test]
fn every_filter_is_listed_and_a_name_gives_its_details() {
    let desk = Desk::new();
    let list = desk.ok("filters --json").json();
    for (kind, count) in [("wavelet", 17), ("frame", 8), ("scheme", 22)] {
        let is_kind = |entry: &&serde_json::Value| entry["kind"].as_str().unwrap().ends_with(kind);
        assert_eq!(list.iter().filter(is_kind).count(), count);
    }
    let text = String::from_utf8(desk.ok("filters TD4").stdout).unwrap();
    for words in ["0.52223", "0.81818", "band 5, high 4", "smoothness  C2", "-0.220789"] {
        assert!(text.contains(words), "{words}: {text}");
    }
    assert_eq!(desk.ok("filters cs3 --frame --json").json()[0]["kind"], "tight frame");
    assert_eq!(desk.ok("filters cs4-anti --json").json()[0]["vanishing_moments"][0], 3);
    desk.expect("filters haar", 2, "lists them");
    desk.expect("filters bs3 --frame", 2, "no frame");
}

#[test]
fn a_plot_is_svg_or_pixels_by_its_name() {
    let desk = Desk::new();
    desk.ok("filters td3 --plot td3.svg");
    assert_eq!(desk.ok("filters td3 --plot -").stdout, desk.read("td3.svg"));
    assert!(
        String::from_utf8(desk.read("td3.svg")).unwrap().contains("Synthesis wavelet, band-pass")
    );
    desk.ok("filters b97 --plot b97.png");
    assert!(Picture::open(desk.path("b97.png")).unwrap().as_u8().unwrap().contains(&0x72));
    desk.expect("filters b97 --plot b97.png", 1, "exists");
    desk.expect("filters b97 --plot b97.pdf", 2, ".svg or .png");
}

#[test]
fn a_third_of_a_zoomed_picture_has_its_first_size() {
    let desk = Desk::new();
    let zoomed = &desk.ok("zoom camera.png --json").json()[0];
    assert!(zoomed["output"] == "camera.x3.png" && zoomed["output_width"] == 1536, "{zoomed}");
    desk.ok("compress camera.x3.png --wavelet td3 --size 30kB");
    assert_eq!(desk.read("camera.x3.spw").len(), 30_000);
    desk.expect("decompress camera.x3.spw --reduce 1 -o third.png", 0, "512×512");
    desk.expect("zoom camera.png --factor 4", 2, "3, 9, 27");
    desk.expect("zoom camera.png --spline cs3", 2, "tc2 to tc12");
    desk.expect("zoom camera.png --factor 27 --max-pixels 9000000", 1, "13824×13824");
}
