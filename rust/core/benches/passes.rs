//! The cost of whole fits, reported for each pass over the data. A pass gives the likelihood and
//! its gradient at eight points.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use finseries_core::model::{Recipe, Series, simulate};

/// Fits the model with these `arguments` to a series simulated with `truth` held.
fn case(criterion: &mut Criterion, name: &str, n: usize, arguments: &str, truth: &str) {
    let build = |fixed: &str| {
        let recipe =
            Recipe::parse(&format!(r#"{{{arguments}, "fixed": {{{fixed}}}}}"#), &[]).unwrap();
        recipe.model().unwrap().clone()
    };
    let series = Series::plain(simulate(&*build(truth), n, 1, 0).unwrap().values);
    let model = build("");
    let mut group = criterion.benchmark_group("passes");
    group.throughput(Throughput::Elements(model.estimate(&series, None).unwrap().passes as u64));
    group.bench_function(name, |bencher| bencher.iter(|| model.estimate(&series, None)));
}

fn passes(criterion: &mut Criterion) {
    for (period, n) in [(12, 144), (52, 2284)] {
        let arguments = format!(
            r#""model": "ARIMA", "order": [0, 1, 1], "seasonal_order": [0, 1, 1, {period}]"#
        );
        case(
            criterion,
            &format!("airline {period}"),
            n,
            &arguments,
            r#""ma1": -0.4, "sma1": -0.8, "sigma2": 1"#,
        );
    }
    let rest = r#""p": 1, "q": 1, "mean": "zero", "dist": "normal", "presample": "sample""#;
    for (family, truth) in [
        ("GARCH", r#""omega": 0.02, "alpha1": 0.1, "beta1": 0.88"#),
        ("EGARCH", r#""omega": 0, "alpha1": 0.15, "gamma1": -0.1, "beta1": 0.97"#),
    ] {
        case(criterion, family, 5030, &format!(r#""model": "{family}", {rest}"#), truth);
    }
}

criterion_group!(benches, passes);
criterion_main!(benches);
