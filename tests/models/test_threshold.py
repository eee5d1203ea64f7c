import dataclasses

import numpy as np
import pandas as pd
import pytest

import finseries as fs
from checks import assert_covers, assert_optimum_and_covariances, assert_recovers
from reference import nonlinear
from samples import THRESHOLD, held, noise, simulated

LYNX = np.log10(fs.datasets.lynx())
THREE = held(
    fs.SETAR, [-0.5, 0.8, 0.6, -0.4, 1, 0.3, 0.9, 0.5, -1, 0.2, 0.8], 1, regimes=3, delay=1
)


def squares(fit):
    return (fit.residuals**2).sum()


def test_lynx_as_in_r():
    """The values are from R, with two lags, delay 2 and at least 15% in each regime."""
    fit = fs.SETAR(2).fit(LYNX)
    assert (fit.delay, fit.model) == (2, fs.SETAR(2, delay=2))
    assert 3.310056 < fit.params["threshold1"] < LYNX[LYNX > 3.31006].min()
    expected = [0.588437, 1.264279, -0.428429, 1.165692, 1.599254, -1.011575]
    np.testing.assert_allclose(fit.params.filter(regex="const|ar"), expected, atol=1e-6)
    assert fit.candidates["rss"].iloc[0] == pytest.approx(4.348191, abs=1e-6)
    assert squares(fit) == pytest.approx(4.348191, abs=1e-6)
    assert fit.regime.value_counts().to_dict() == {0: 78, 1: 34}
    assert fit.regime.equals((LYNX.shift(2) > 3.31006).iloc[2:].astype(np.int64))
    assert "not normal" in str(fit.summary())


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("orders", "delay", "n"),
    [((1, 1), 1, 200), ((3, 0), 4, 150), ((1, 2, 1), 2, 70), ((0,) * 4, 1, 30)],
)
def test_the_search_finds_the_best_of_all_splits(orders, delay, n, seed):
    y = simulated(THREE, n, seed).round(1 if seed % 2 else 9)
    fit = fs.SETAR(orders, regimes=len(orders), delay=delay, min_share=0.2).fit(y)
    least, sizes = nonlinear.best_thresholds(y, orders, delay, 0.2)
    assert squares(fit) == pytest.approx(least, rel=1e-10)
    assert np.bincount(fit.regime).tolist() == sizes
    assert (fit.status == "boundary") == (min(sizes) == np.ceil(0.2 * sum(sizes)))


def test_likelihood_and_covariances():
    y = simulated(THREE, 400)
    fit = fs.SETAR((1, 2, 1), regimes=3, delay=1, fixed={"ar2[1]": 0.1}).fit(y)
    assert_optimum_and_covariances(
        fit,
        lambda params: nonlinear.threshold_terms(params, y, (1, 2, 1), 1),
        derived=["threshold1", "threshold2"],
    )


@pytest.mark.parametrize("truth", [THRESHOLD, THREE], ids=["two", "three"])
def test_recovery_on_a_long_series(truth):
    fit = dataclasses.replace(truth, fixed=None).fit(simulated(truth, 20_000))
    assert_recovers(fit, truth.fixed)
    for name, value in fit.params.filter(like="threshold").items():
        assert value == pytest.approx(truth.fixed[name], abs=0.01)


def test_intervals_cover():
    values, hits, steps = np.array(list(THRESHOLD.fixed.values())), [], []
    for seed, path in enumerate(THRESHOLD.simulate(1503, paths=400, seed=0).to_numpy().T):
        fit = fs.SETAR(1).fit(path[:-3])
        lower, upper = fit.conf_int().to_numpy().T
        hits.append(((lower < values) & (values < upper))[1:])
        lower, upper = fit.forecast(3, paths=1000, seed=seed).interval(0.8).to_numpy().T
        steps.append((lower < path[-3:]) & (path[-3:] < upper))
    assert_covers(hits, 0.95)
    assert_covers(steps, 0.8)


@pytest.mark.parametrize(
    "null",
    [held(fs.ARIMA, [1, 0.6, 1], (1, 0, 0)), held(fs.GARCH, [0, 0.1, 0.2, 0.7])],
    ids=["AR", "GARCH"],
)
def test_the_linearity_test_has_its_size(null):
    paths = null.simulate(150, paths=300, seed=0).to_numpy().T
    tests = [
        fs.SETAR(1).fit(path).linearity_test(replications=39, seed=i)
        for i, path in enumerate(paths)
    ]
    assert_covers([test.pvalue <= 0.1 for test in tests], 0.1)


def test_the_linearity_test_has_power():
    paths = THRESHOLD.simulate(150, paths=30, seed=0).to_numpy().T
    assert (
        np.mean([fs.SETAR(1).fit(y).linearity_test(replications=99).pvalue < 0.05 for y in paths])
        > 0.9
    )
    fit = fs.SETAR(2).fit(LYNX)
    linear = np.linalg.lstsq(nonlinear.lagged(LYNX.to_numpy(), 2, 2), LYNX[2:], rcond=None)[1][0]
    assert fit.linearity_test().statistic == pytest.approx(112 * (linear / squares(fit) - 1))
    assert fit.linearity_test().pvalue < 0.01


def explosive(threshold):
    return held(fs.SETAR, [threshold, 0, 0.3, 1, 0, 3, 1], 1, delay=1)


def test_explosive_paths_are_reported_and_left_out():
    y = noise(100).clip(-2, 2)
    fit = explosive(2.5).fit(y)
    paths = fit.simulate(30, paths=10_000, seed=0)
    lost = (paths.abs().to_numpy() > 4 * (10 + np.arange(30)[:, None])).any(axis=0)
    assert 0.1 < lost.mean() < 0.4
    with pytest.warns(fs.FinseriesWarning, match=f"{100 * lost.mean():.3g}% of the simulated"):
        mean = fit.forecast(30).mean
    np.testing.assert_allclose(mean[1:], paths.loc[:, ~lost].mean(axis=1)[1:])
    frame = fs.forecast_many(explosive(2.5), pd.DataFrame({"y": y}), 30)
    assert "explode" in frame["message"].iloc[0]
    with pytest.warns(fs.FinseriesWarning, match="explode"):
        fs.backtest(explosive(2.5), y, start=60, h=30).forecasts  # noqa: B018


def test_when_every_path_explodes():
    fit = explosive(-1e300).fit(noise(100))
    with pytest.warns(fs.FinseriesWarning, match="every simulated path explodes"):
        frame = fit.forecast(50).to_frame()
    assert frame.iloc[0].notna().all()
    assert frame.iloc[1:].isna().all(axis=None)
    with pytest.raises(fs.InputError, match="explosive"):
        explosive(0).simulate(2000, seed=0)


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: fs.SETAR((1, 1, 1)), "regimes=3"),
        (lambda: fs.SETAR(1, min_share=15), "write 0.15"),
        (lambda: fs.SETAR(1, regimes=3, min_share=0.4), "at most 0.330"),
        (lambda: fs.SETAR(1, regimes=11, min_share=0.01), "limit"),
        (lambda: fs.SETAR(1, regimes=3, fixed={"threshold1": 1, "threshold2": 0}), "increase"),
        (lambda: fs.SETAR(1, fixed={"sigma2[0]": 0}), "positive"),
        (lambda: fs.SETAR(1, fixed={"threshold1": 9}).fit(LYNX), "regime 1 with 0"),
        (lambda: fs.SETAR(1).fit(noise(500) * (noise(500, 1) > 1.6)), "smaller min_share"),
        (lambda: fs.SETAR(1).fit(np.arange(50.0)), "exact pattern"),
    ],
)
def test_mistakes(call, hint):
    with pytest.raises(fs.InputError, match=hint):
        call()
