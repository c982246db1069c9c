//! The 2-D transform with each wavelet. Read each time as a ratio to that of `b97`.

use criterion::{BenchmarkId, Criterion, Throughput};
use splinewave::Wavelet;
use splinewave::ndarray::Array2;
use splinewave::transform::{analyse, synthesise};

const SIDE: usize = 1024;
const LEVELS: u8 = 6;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut values = Array2::from_shape_fn((SIDE, SIDE), |(y, x)| ((x * x + 7 * y) % 256) as f32);
    let mut group = criterion.benchmark_group("analyse and synthesise");
    group.throughput(Throughput::Elements((SIDE * SIDE) as u64));
    for wavelet in Wavelet::all() {
        group.bench_function(BenchmarkId::from_parameter(wavelet), |bencher| {
            bencher.iter(|| {
                analyse(values.view_mut(), wavelet, LEVELS);
                synthesise(values.view_mut(), wavelet, LEVELS);
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
