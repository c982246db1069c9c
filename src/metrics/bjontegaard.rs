//! The mean distance between two rate–distortion curves.

/// How many percent more bytes `curve` takes than `reference` at equal PSNR. Both are points of
/// (size, PSNR), in any order and any one unit of size.
///
/// It is the mean difference of log size over the PSNR range that both curves cover, with monotone
/// cubic interpolation. Points that are not finite or have no size are left out. `None` if the
/// curves share no range.
///
/// ```
/// let (ours, theirs) = ([(0.9, 30.0), (1.8, 35.0)], [(1.0, 30.0), (2.0, 35.0)]);
/// assert!((splinewave::bjontegaard_rate(&ours, &theirs).unwrap() + 10.0).abs() < 1e-9);
/// ```
pub fn bjontegaard_rate(curve: &[(f64, f64)], reference: &[(f64, f64)]) -> Option<f64> {
    let (ours, theirs) = (Cubic::through(curve)?, Cubic::through(reference)?);
    let ([first, last], [start, end]) = (ours.ends(), theirs.ends());
    let (from, to) = (first.max(start), last.min(end));
    let mean = (ours.integral(from, to) - theirs.integral(from, to)) / (to - from);
    (from < to).then(|| 100.0 * libm::expm1(mean))
}

/// Log size by PSNR: cubic pieces that rise or fall as their points do (Fritsch and Butland).
struct Cubic {
    points: Vec<(f64, f64)>,
    slopes: Vec<f64>,
}

impl Cubic {
    /// `None` with under two different PSNRs. Of points with the same one, the smallest counts.
    fn through(curve: &[(f64, f64)]) -> Option<Self> {
        let points = curve.iter().map(|&(size, psnr)| (psnr, libm::log(size)));
        let mut points: Vec<_> = points.filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        points.dedup_by_key(|point| point.0);

        let piece = |ends: &[(f64, f64)]| {
            let width = ends[1].0 - ends[0].0;
            Piece { width, slope: (ends[1].1 - ends[0].1) / width }
        };
        let pieces: Vec<_> = points.windows(2).map(piece).collect();
        let slopes = match pieces[..] {
            [] => return None,
            [only] => vec![only.slope; 2],
            [first, second, ..] => {
                let inner = pieces.windows(2).map(|pair| pair[0].slope_toward(pair[1]));
                let last = pieces[pieces.len() - 1].slope_away_from(pieces[pieces.len() - 2]);
                [first.slope_away_from(second)].into_iter().chain(inner).chain([last]).collect()
            }
        };
        Some(Self { points, slopes })
    }

    fn ends(&self) -> [f64; 2] {
        [self.points[0].0, self.points[self.points.len() - 1].0]
    }

    /// By Simpson's rule on each piece, which is exact for a cubic.
    fn integral(&self, from: f64, to: f64) -> f64 {
        let area = |(ends, slopes): (&[(f64, f64)], &[f64])| {
            let ((left, low), (right, high)) = (ends[0], ends[1]);
            let at = |x: f64| {
                let t = (x - left) / (right - left);
                let bend = (right - left) * t * (1.0 - t) * ((1.0 - t) * slopes[0] - t * slopes[1]);
                low + (high - low) * t * t * (3.0 - 2.0 * t) + bend
            };
            let [a, b] = [from, to].map(|x| x.clamp(left, right));
            (b - a) * (at(a) + 4.0 * at(a.midpoint(b)) + at(b)) / 6.0
        };
        self.points.windows(2).zip(self.slopes.windows(2)).map(area).sum()
    }
}

/// The straight line between two points.
#[derive(Clone, Copy)]
struct Piece {
    width: f64,
    slope: f64,
}

impl Piece {
    /// The slope where it meets `next`: a weighted harmonic mean, or level at a turn.
    fn slope_toward(self, next: Self) -> f64 {
        if self.slope * next.slope <= 0.0 {
            return 0.0;
        }
        let (own, other) = (2.0 * next.width + self.width, next.width + 2.0 * self.width);
        (own + other) / (own / self.slope + other / next.slope)
    }

    /// The slope at an end of the curve: that of the parabola, as far as it keeps the piece monotone.
    fn slope_away_from(self, inner: Self) -> f64 {
        let slope =
            self.slope + (self.slope - inner.slope) * self.width / (self.width + inner.width);
        slope.clamp((3.0 * self.slope).min(0.0), (3.0 * self.slope).max(0.0))
    }
}
