//! The cost of whole fits, reported for each pass over the data. A pass gives the likelihood and
//! its gradient at eight points.

use std::sync::Arc;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use finseries_core::arima::{Arima, Orders};
use finseries_core::law::LawKind;
use finseries_core::model::{Model, simulate};
use finseries_core::volatility::{self, Specification};

type Build = dyn Fn(&[(String, f64)]) -> Arc<dyn Model>;

/// Fits the model to a series simulated from `truth`.
fn case(criterion: &mut Criterion, name: &str, n: usize, truth: &[f64], build: &Build) {
    let model = build(&[]);
    let held: Vec<_> =
        model.parameters().names.iter().cloned().zip(truth.iter().copied()).collect();
    let series = simulate(&*build(&held), n, 1, 0).unwrap().values;
    let mut group = criterion.benchmark_group("passes");
    group.throughput(Throughput::Elements(model.estimate(&series).unwrap().passes as u64));
    group.bench_function(name, |bencher| bencher.iter(|| model.estimate(&series)));
}

fn passes(criterion: &mut Criterion) {
    for (period, n) in [(12, 144), (52, 2284)] {
        let orders = Orders::new([0, 1, 1], [0, 1, 1, period], None).unwrap();
        let build = move |fixed: &[_]| Arc::new(Arima::new(orders.clone(), fixed).unwrap()) as _;
        case(criterion, &format!("airline {period}"), n, &[-0.4, -0.8, 1.0], &build);
    }
    for (family, truth) in [("GARCH", &[0.02, 0.1, 0.88][..]), ("EGARCH", &[0.0, 0.15, -0.1, 0.97])]
    {
        let build = move |fixed: &[_]| {
            let mean = Orders::new([0; 3], [0; 4], Some(false)).unwrap();
            let specification = Specification {
                mean,
                shock_lags: 1,
                variance_lags: 1,
                law: LawKind::Normal,
                fixed,
            };
            volatility::model(family, specification).unwrap()
        };
        case(criterion, family, 5030, truth, &build);
    }
}

criterion_group!(benches, passes);
criterion_main!(benches);
