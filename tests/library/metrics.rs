//! The Bjøntegaard rate.

use splinewave::bjontegaard_rate;

const REFERENCE: [(f64, f64); 4] = [(0.2, 27.1), (0.45, 30.9), (1.1, 34.2), (2.3, 39.7)];

/// The figures are from SciPy's `PchipInterpolator`.
#[test]
fn the_rate_is_that_of_monotone_cubics_over_the_common_range() {
    let smooth = [(2.0, 41.0), (0.25, 29.0), (1.0, 35.8), (0.5, 31.5)];
    let bent = [(0.3, 28.0), (0.31, 31.0), (0.9, 31.5), (0.8, 33.0), (3.0, 38.0)];
    for (curve, want) in [(&smooth[..], -22.43081334), (&bent[..], -2.58611663)] {
        let got = bjontegaard_rate(curve, &REFERENCE).unwrap();
        assert!((got - want).abs() < 1e-7, "{got}");
    }
}

#[test]
fn useless_points_are_left_out_and_curves_apart_have_no_rate() {
    let extra = [(9.0, f64::INFINITY), (0.0, 33.0), (0.5, 30.9), (f64::NAN, 35.0)];
    assert_eq!(bjontegaard_rate(&[&REFERENCE[..], &extra].concat(), &REFERENCE), Some(0.0));
    for curve in [&[][..], &[(1.0, 30.0)], &[(1.0, 30.0); 2], &[(3.0, 39.7), (4.0, 45.0)]] {
        assert_eq!(bjontegaard_rate(curve, &REFERENCE), None);
    }
}
