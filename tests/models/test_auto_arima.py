"""The behaviour of automatic ARIMA selection, whatever it chooses."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import finseries as fs
from reference import arima as reference
from samples import log_airline, noise, read, simulated

SERIES = {
    "lh": lambda: read("lh"),
    "lake_huron": lambda: read("lake_huron"),
    "presidents": lambda: read("presidents"),
    "nile": fs.datasets.nile,
    "lynx": lambda: np.log(fs.datasets.lynx()),
    "airline": log_airline,
}
every_series = pytest.mark.parametrize("data", SERIES.values(), ids=SERIES)
AR1 = {"mean": 5, "ar1": 0.4, "sigma2": 1}


def orders(model):
    return dict(
        zip("pdqPDQs", (*model.order, *(model.seasonal_order or (0, 0, 0, 1))), strict=True)
    )


@every_series
@pytest.mark.parametrize("criterion", ["aicc", "aic", "bic", "akaike_bic"])
def test_units_do_not_change_the_choice(data, criterion):
    search = fs.AutoARIMA(criterion=criterion)
    fit = search.fit(data())
    for factor in (1e-8, -3, 1e8):
        scaled = search.fit(factor * data())
        assert scaled.model == fit.model
        np.testing.assert_allclose(scaled.forecast(5).mean / factor, fit.forecast(5).mean, 1e-5)


@given(
    st.lists(st.integers(0, 2) | st.floats(-1e9, 1e9), min_size=1, max_size=40),
    st.sampled_from([1, 4, 12]),
    st.sampled_from([{}, {"average": True}, {"prune": True}, {"transform": "auto"}, {"dist": "t"}]),
)
def test_any_finite_series_gets_a_usable_forecast(values, period, options):
    frame = fs.AutoARIMA(period, **options).fit(values).forecast(6, paths=500).to_frame()
    assert np.isfinite(frame).all(axis=None)
    assert (frame["lower_95"] <= frame["upper_95"]).all()


@pytest.mark.parametrize("average", [False, True])
@pytest.mark.parametrize(
    "exact",
    [np.zeros(60), np.full(60, 7.0), 3 + 0.5 * np.arange(60), np.tile([3.0, 1, 4, 1], 15)],
    ids=["zero", "constant", "line", "season"],
)
def test_exact_patterns_are_continued(exact, average):
    fit = fs.AutoARIMA(4, average=average).fit(exact[:50])
    assert fit.status == "degenerate"
    np.testing.assert_allclose(fit.forecast(10).mean, exact[50:], atol=1e-9)
    assert (fit.forecast(10).std == 0).all()


@every_series
def test_exhaustive_search_is_at_least_as_good(data):
    limits = {"max_p": 3, "max_q": 3, "max_P": 1, "max_Q": 1}
    stepwise, every = (fs.AutoARIMA(stepwise=s, **limits).fit(data()) for s in (True, False))
    assert every.aicc <= stepwise.aicc + 1e-4
    assert len(every.candidates) >= len(stepwise.candidates)


@every_series
@pytest.mark.parametrize("criterion", ["aicc", "aic", "bic"])
def test_candidates_are_ranked_exact_fits(data, criterion):
    fit = fs.AutoARIMA(criterion=criterion).fit(data())
    table = fit.candidates
    assert table["model"].is_unique
    assert (table["model"][0], table["weight"][0], table["weight"].sum()) == (fit.model, 1, 1)
    assert table[criterion][0] == pytest.approx(getattr(fit, criterion))
    accepted = table[table["status"].isin(["converged", "boundary"])]
    assert accepted[criterion].is_monotonic_increasing
    n, k = fit.nobs, accepted["parameters"]
    penalty = {"aic": 2, "aicc": 2 * n / (n - k - 1), "bic": np.log(n)}[criterion]
    np.testing.assert_allclose(accepted[criterion], -2 * accepted["loglik"] + k * penalty)
    assert fit.model.fit(data()).loglik == pytest.approx(fit.loglik, abs=1e-3)


def test_akaike_bic_follows_its_formula():
    y = np.log(fs.datasets.lynx()).to_numpy()
    y, n = y - y.mean(), len(y)
    table = fs.AutoARIMA(criterion="akaike_bic", d=0, constant=False).fit(y).candidates

    def formula(model):
        k, sigma2 = sum(model.order), model.fit(y).params["sigma2"]
        explained = k * np.log((y @ y - n * sigma2) / k)
        return (n - k) * np.log(n * sigma2 / (n - k)) + n * (1 + np.log(2 * np.pi) / 2) + explained

    expected = np.array([formula(model) for model in table["model"][:3]])
    np.testing.assert_allclose(np.diff(table["akaike_bic"][:3]), np.diff(expected), atol=1e-3)


def test_pruning_finds_a_subset_model():
    truth = {"mean": 5, "ar1": 0.5, "ar2": 0, "ar3": 0, "ar4": 0.35, "sigma2": 1}
    y = simulated(fs.ARIMA((4, 0, 0), fixed=truth), 2000)
    options = {"d": 0, "max_q": 0, "criterion": "bic", "stepwise": False}
    full, pruned = (fs.AutoARIMA(prune=prune, **options).fit(y) for prune in (False, True))
    assert dict(pruned.model.fixed) == {"ar2": 0, "ar3": 0}
    assert pruned.bic < full.bic
    assert pruned.model.fit(y).loglik == pytest.approx(pruned.loglik)


@every_series
def test_pruning_never_worsens_the_criterion(data):
    assert fs.AutoARIMA(prune=True).fit(data()).aicc <= fs.AutoARIMA().fit(data()).aicc + 1e-6


@pytest.mark.parametrize(
    "limits",
    [
        {"d": 0, "D": 0},
        {"d": 2, "D": 1},
        {"max_d": 0},
        {"max_p": 0, "max_Q": 0},
        {"max_q": 0, "max_P": 0, "max_p": 1},
    ],
    ids=str,
)
def test_limits_hold_for_every_candidate(limits):
    for model in fs.AutoARIMA(**limits).fit(log_airline()).candidates["model"]:
        for name, value in limits.items():
            found = orders(model)[name[-1]]
            assert found <= value if name.startswith("max") else found == value


@pytest.mark.parametrize("constant", [False, True])
@pytest.mark.parametrize(("d", "name"), [(0, "mean"), (1, "drift")])
def test_constant_can_be_imposed(constant, d, name):
    assert (name in fs.AutoARIMA(d=d, constant=constant).fit(read("lh")).params) == constant


@pytest.mark.parametrize(("freq", "period"), [("MS", 12), ("QS", 4), ("D", 7), ("B", 1)])
def test_period_comes_from_the_dates(freq, period):
    pattern = np.resize(5 * noise(5 if freq == "B" else period, 1), 120)
    y = pd.Series(pattern + noise(120), pd.date_range("2001-01-01", periods=120, freq=freq))
    assert orders(fs.AutoARIMA().fit(y).model)["s"] == period
    assert orders(fs.AutoARIMA(1).fit(y).model)["s"] == 1


def test_differences_are_those_of_the_regression_errors():
    exog = pd.DataFrame({"x": noise(303, 1).cumsum()})
    y = 2 * exog["x"][:300] + simulated(fs.ARIMA((1, 0, 0), fixed=AR1), 300)
    y[[4, 100, 101]] = np.nan
    fit = fs.AutoARIMA(criterion="bic").fit(y, exog[:300])
    assert (fit.model.order, fit.nobs, len(fit.interpolate())) == ((1, 0, 0), 297, 3)
    assert fit.params["x"] == pytest.approx(2, abs=4 * fit.std_errors["x"])
    own, alone = (f.forecast(3, exog=exog[300:]) for f in (fit, fit.model.fit(y, exog[:300])))
    pd.testing.assert_frame_equal(own.to_frame(), alone.to_frame(), rtol=1e-4)


def test_gaps_do_not_hide_the_season():
    y = log_airline()
    y.iloc[[2, 3, 30, 55, 56, 90, 141]] = np.nan
    chosen = orders(fs.AutoARIMA().fit(y).model)
    assert (chosen["D"], chosen["s"]) == (1, 12)


@pytest.mark.parametrize("seed", range(15))
def test_chosen_roots_are_neither_unit_nor_cancelling(seed):
    fit = fs.AutoARIMA(d=0, stepwise=False, max_p=3, max_q=3).fit(noise(80, seed))
    ar, ma = reference.polynomials(dict(fit.params), fit.model.order)
    poles, zeros = np.roots([1, *-ar]), np.roots([1, *ma])
    assert (abs(np.append(poles, zeros)) < 0.999).all()
    assert (abs(np.subtract.outer(poles, zeros)) > 0.02).all()


@pytest.mark.parametrize(
    "truth",
    [
        fs.ARIMA((0, 0, 0), fixed={"mean": 5, "sigma2": 1}),
        fs.ARIMA((2, 0, 0), fixed={"mean": 5, "ar1": 0.9, "ar2": -0.6, "sigma2": 1}),
        fs.ARIMA((0, 1, 1), constant=True, fixed={"drift": 0.5, "ma1": 0.6, "sigma2": 1}),
        fs.ARIMA((1, 1, 1), fixed={"ar1": 0.4, "ma1": 0.5, "sigma2": 1}),
        fs.ARIMA((0, 1, 1), (0, 1, 1, 4), fixed={"ma1": -0.4, "sma1": -0.5, "sigma2": 1}),
    ],
    ids=repr,
)
def test_clear_orders_are_usually_found(truth):
    search = fs.AutoARIMA(orders(truth)["s"], criterion="bic")
    found = [orders(search.fit(simulated(truth, 500, seed)).model) for seed in range(20)]
    assert found.count(orders(truth)) >= 14


@pytest.mark.parametrize("name", ["lh", "presidents", "airline"])
def test_average_is_the_mixture_of_its_candidates(name):
    y = SERIES[name]()
    fit = fs.AutoARIMA(average=True).fit(y)
    members = fit.candidates.query("weight > 0")
    weights = members["weight"].to_numpy()
    assert len(weights) > 1
    assert weights.sum() == pytest.approx(1)
    for _, group in members.groupby([model.order[1] for model in members["model"]]):
        akaike = np.exp(0.5 * (group["aicc"].min() - group["aicc"]))
        np.testing.assert_allclose(group["weight"] / group["weight"].max(), akaike)
    parts, whole = [model.fit(y).forecast(6) for model in members["model"]], fit.forecast(6)
    for forecast, each in [(whole, parts), (whole.cumulative(), [f.cumulative() for f in parts])]:
        means, stds = np.array([f.mean for f in each]), np.array([f.std for f in each])
        mean = weights @ means
        assert (abs(forecast.mean - mean) < 1e-3 * forecast.std).all()
        variance = weights @ (stds**2 + (means - mean) ** 2)
        np.testing.assert_allclose(forecast.variance, variance, rtol=1e-3)
        for q in (0.025, 0.5, 0.9):
            x = forecast.quantile(q).to_numpy()
            np.testing.assert_allclose(weights @ stats.norm.cdf(x, means, stds), q, rtol=2e-3)
            np.testing.assert_allclose(forecast.cdf(x), q, rtol=1e-8)
        last = stats.norm(means[:, -1], stds[:, -1])
        edge, spread = forecast.quantile(0.025).iloc[-1], forecast.std.iloc[-1]
        tail = integrate.fixed_quad(
            lambda x, last=last: x * (last.pdf(x[:, None]) @ weights), edge - 9 * spread, edge, n=60
        )[0]
        mass = weights @ last.cdf(edge)
        assert forecast.expected_shortfall().iloc[-1] == pytest.approx(
            -tail / mass, abs=1e-3 * spread
        )
    paths = fit.simulate(6, paths=40_000, seed=0)
    np.testing.assert_allclose(paths.std(axis=1), whole.std, rtol=0.02)


@pytest.mark.parametrize(
    ("keywords", "hint"),
    [
        ({"criterion": "AIC"}, "Did you mean 'aic'"),
        ({"m": 12}, "Did you mean 'period'"),
        ({"period": 0}, "period"),
        ({"max_p": -1}, "max_p"),
        ({"transform": "sqrt"}, "log"),
        ({"period": 1, "D": 1}, "period"),
    ],
)
def test_mistaken_specifications(keywords, hint):
    with pytest.raises(fs.InputError, match=hint):
        fs.AutoARIMA(**keywords).fit(noise(50))


@pytest.mark.parametrize("average", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_white_noise_keeps_its_ten_step_risk(seed, average):
    # KPSS takes the second of these for a wandering series.
    fit = fs.AutoARIMA(average=average).fit(np.random.default_rng(seed).normal(size=2000))
    assert fit.forecast(10).cumulative().std.iloc[-1] == pytest.approx(10**0.5, rel=0.15)


@pytest.mark.parametrize("model", [fs.ARIMA((0, 0, 0), dist="t"), fs.AutoARIMA(dist="t")])
def test_heavy_tails_on_mostly_zeros_say_that_there_is_no_maximum(model):
    with pytest.warns(fs.ConvergenceWarning, match="no maximum"):
        fit = model.fit(3.0 * np.isin(np.arange(60), [5, 17, 30, 41, 50, 59]))
    assert fit.status == "not_converged"
