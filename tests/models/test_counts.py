import dataclasses

import numpy as np
import pytest
from scipy import stats

import finseries as fs
from checks import assert_covers, assert_optimum_and_covariances, assert_recovers
from reference import counts
from samples import COUNTS, SPREAD_COUNTS, held, simulated


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (fs.INAR(1), COUNTS),
        (fs.INAR(0, arrivals="negative_binomial"), SPREAD_COUNTS),
        (fs.INAR(2, arrivals="negative_binomial"), SPREAD_COUNTS),
        (fs.INAR(3, fixed={"alpha2": 0}), held(fs.INAR, [0.3, 0, 0.3, 1], 3)),
    ],
    ids=repr,
)
def test_likelihood_and_covariances(model, truth):
    y = simulated(truth, 200)
    assert_optimum_and_covariances(
        model.fit(y), lambda params: counts.terms(params, y, model.order)
    )


@pytest.mark.parametrize("truth", [COUNTS, SPREAD_COUNTS], ids=["poisson", "spread"])
def test_an_outlier_does_not_underflow(truth):
    y = simulated(truth, 30)
    y[[15, 16]] = 400, 0
    assert truth.fit(y).loglik == pytest.approx(
        counts.terms(truth.fixed, y, truth.order).sum(), rel=1e-10
    )
    fit = dataclasses.replace(truth, fixed=None).fit(y)
    assert fit.converged
    assert fit.loglik == pytest.approx(counts.terms(fit.params, y, truth.order).sum(), rel=1e-7)


@pytest.mark.parametrize("method", ["likelihood", "yule_walker"])
@pytest.mark.parametrize("truth", [COUNTS, SPREAD_COUNTS, held(fs.INAR, [0.7, 900], 1)], ids=repr)
def test_recovery(truth, method):
    fit = dataclasses.replace(truth, fixed=None, method=method).fit(simulated(truth, 3000))
    assert_recovers(fit, {name: truth.fixed[name] for name in fit.std_errors.dropna().index})
    np.testing.assert_allclose(fit.params, list(truth.fixed.values()), rtol=0.2)


def test_yule_walker_is_that_of_an_autoregression():
    y = simulated(SPREAD_COUNTS, 300)
    fit = fs.INAR(2, method="yule_walker").fit(y)
    alpha = fs.estimators.yule_walker(y, 2).params[["ar1", "ar2"]]
    np.testing.assert_allclose(fit.params, [*alpha, y.mean() * (1 - alpha.sum())])
    assert fit.loglik == pytest.approx(counts.terms(fit.params, y, 2).sum())
    assert fit.loglik < fs.INAR(2).fit(y).loglik


@pytest.mark.parametrize("method", ["likelihood", "yule_walker"])
def test_negative_correlation_puts_alpha_on_zero(method):
    y = np.tile([0, 4, 1, 3, 0, 5], 10)
    fit = fs.INAR(1, method=method).fit(y)
    assert (fit.status, fit.params["alpha1"]) == ("boundary", 0)


@pytest.mark.parametrize(
    "model",
    [
        held(fs.INAR, [0.5, 0.8], 1),
        held(fs.INAR, [0.3, 0.2, 0.4, 0.3], 2, arrivals="negative_binomial"),
    ],
    ids=repr,
)
def test_forecasts_are_exact(model):
    forecast = model.fit([1, 0, 2, 1, 3]).forecast(3)
    expected = counts.forecast(model.fixed, [3, 1][: model.order], 3, 26)
    for own, pmf in zip([forecast, forecast.cumulative()], expected, strict=True):
        values = np.arange(len(pmf))
        np.testing.assert_allclose(own.pmf().iloc[-1, :15], pmf[:15], atol=1e-12)
        assert own.mean.iloc[-1] == pytest.approx(pmf @ values)
        assert own.variance.iloc[-1] == pytest.approx(pmf @ values**2 - (pmf @ values) ** 2)
        assert own.cdf(2.5).iloc[-1] == pytest.approx(pmf[:3].sum())
        for q in (0.1, 0.5, 0.99):
            assert own.quantile(q).iloc[-1] == np.argmax(pmf.cumsum() >= q)


def test_the_far_future_is_the_stationary_law():
    pmf = COUNTS.fit([3, 50_000]).forecast(80).pmf().iloc[-1]
    np.testing.assert_allclose(pmf, stats.poisson.pmf(pmf.index, 4), atol=1e-10)
    draws = COUNTS.simulate(1, paths=20_000, seed=0).iloc[0]
    np.testing.assert_allclose(np.bincount(draws.astype(int))[:9] / 20_000, pmf[:9], atol=0.01)


def test_the_ranked_probability_score_is_a_sum():
    y = simulated(COUNTS, 30)
    cdf = COUNTS.fit(y[:-1]).forecast(1).pmf().iloc[0].cumsum()
    score = fs.backtest(COUNTS, y, start=29).crps()
    assert np.ravel(score)[0] == pytest.approx(((cdf - (cdf.index >= y[-1])) ** 2).sum())


@pytest.mark.parametrize(
    ("truth", "method"),
    [(COUNTS, "likelihood"), (SPREAD_COUNTS, "likelihood"), (COUNTS, "yule_walker")],
    ids=repr,
)
def test_intervals_cover(truth, method):
    model, values = (
        dataclasses.replace(truth, fixed=None, method=method),
        np.array(list(truth.fixed.values())),
    )
    hits, excess = [], []
    for path in truth.simulate(803, paths=150, seed=0).to_numpy().T:
        fit = model.fit(path[:-3])
        lower, upper = fit.conf_int().to_numpy().T
        hits.append((lower < values) & (values < upper))
        forecast = fit.forecast(3)
        lower, upper = forecast.interval(0.8).to_numpy().T
        claimed = forecast.cdf(upper) - forecast.cdf(lower - 1)
        assert (claimed >= 0.8).all()
        excess.append(((lower <= path[-3:]) & (path[-3:] <= upper)) - claimed + 0.85)
    assert_covers(hits, 0.95)
    assert_covers(excess, 0.85)


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: fs.INAR(1).fit([1, 2, -1, 3, 0]), "position 2 is -1.0, which is negative"),
        (lambda: fs.INAR(1).fit([1, 2, 1.5, 3, 0]), "1.5, which is not a whole number"),
        (lambda: fs.INAR(1).fit([1, 2, 1e6, 3, 0]), "limit"),
        (lambda: COUNTS.fit([1, 2]).update([0.5]), "not a whole number"),
        (lambda: fs.INAR(2, fixed={"alpha1": 0.6, "alpha2": 0.5}), "add up to 1"),
        (lambda: fs.INAR(1, method="yule_walker", fixed={"rate": 1}), "cannot hold"),
        (lambda: fs.INAR(1, method="yule_walker").fit([1, 2, 4, 3, 0, 1]).cov("opg"), "only the"),
    ],
)
def test_mistakes(call, hint):
    with pytest.raises(fs.InputError, match=hint):
        call()


def test_backtests_know_that_counts_are_discrete():
    truth = held(fs.INAR, [0.4, 0.3], 1)
    run = fs.backtest(truth, simulated(truth, 3000), start=10)
    assert run.pit_test()["pvalue"].iloc[0] > 0.01
    with pytest.warns(fs.FinseriesWarning, match="counts"):
        run.kupiec(0.95)


@pytest.mark.parametrize("seed", range(40))
def test_counts_that_vary_little_reach_the_best_optimum(seed):
    y = np.random.default_rng(seed).binomial(8, 0.6, 50)
    profile = [fs.INAR(1, fixed={"alpha1": k / 10}).fit(y).loglik for k in range(10)]
    assert fs.INAR(1).fit(y).loglik > max(profile) - 1e-6
