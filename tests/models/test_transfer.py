import numpy as np
import pandas as pd
import pytest

import finseries as fs
from checks import assert_covers, assert_optimum_and_covariances, assert_recovers
from reference import arima, transfer
from samples import DATA, held, log_airline, noise, simulated

INPUTS = {"u": (2, 0, 1), "v": (1, 1, 0)}
TRUTH = {
    "mean": 3,
    "omega0[u]": 2,
    "omega0[v]": 1,
    "omega1[v]": 0.8,
    "delta1[u]": 1.1,
    "delta2[u]": -0.5,
    "delta1[v]": 0.6,
    "ar1": 0.5,
    "sigma2": 1,
}
SALES = pd.read_csv(DATA / "bj_sales.csv")


def sample(n, seed=0):
    x = pd.DataFrame({"u": 5 + noise(n, 1000 + seed), "v": noise(n, 2000 + seed)})
    own = simulated(held(fs.ARIMA, [3, 0.5, 1], (1, 0, 0)), n, seed)
    return pd.Series(own + transfer.effect(TRUTH, x, INPUTS)), x


def test_sales_and_their_leading_indicator():
    """The model is that of Box and Jenkins: a delay of 3, one denominator term and IMA noise."""
    y, x = SALES["sales"], SALES[["lead"]]
    table = fs.estimators.prewhitened_ccf(y, x, 8, model=fs.ARIMA((0, 1, 1)))
    assert table.index[table["ccf"].abs() > table["upper"]][0] == 3
    fit = fs.TransferFunction((1, 0, 3), (0, 1, 1), constant=True).fit(y, x)
    np.testing.assert_allclose(fit.impulse_response(8)["lead"], table["response"].loc[0:], atol=0.6)
    assert fit.diagnostics().loc["ljung_box", "pvalue"] > 0.05
    assert_optimum_and_covariances(
        fit,
        lambda params: arima.loglik_terms(
            (y - transfer.effect(params, x, {"lead": (1, 0, 3)}))[3:], params, (0, 1, 1)
        ),
    )
    assert fit.std_errors["omega0[lead]"] < 0.02 * fit.params["omega0[lead]"]
    assert fit.forecast(3).mean.equals(fit.forecast(3, exog=[9.0, 9.0, 9.0]).mean)
    with pytest.raises(fs.InputError, match="lead"):
        fit.forecast(4)


@pytest.mark.parametrize(
    ("order", "options"),
    [
        ((1, 0, 0), {}),
        ((1, 1, 0), {"constant": True, "skip": 5}),
        ((1, 0, 1), {"fixed": {"mean": 3, "delta2[u]": -0.5, "omega1[v]": 0.8}}),
    ],
)
def test_likelihood_covariances_and_forecasts(order, options):
    (y, x), skip = sample(124), options.get("skip", 1)
    fit = fs.TransferFunction(INPUTS, order, **options).fit(y[:120], x)

    def rest(params):
        return (y - transfer.effect(params, x, INPUTS)).to_numpy()[skip:120]

    assert_optimum_and_covariances(
        fit, lambda params: arima.loglik_terms(rest(params), params, order)
    )
    mean, covariance = arima.forecast(rest(fit.params), fit.params, order, None, 4)
    forecast = fit.forecast(4, exog=x)
    np.testing.assert_allclose(forecast.mean, mean + transfer.effect(fit.params, x, INPUTS)[120:])
    np.testing.assert_allclose(forecast.variance, np.diag(covariance))


def test_without_denominators_it_is_a_regression_with_arima_errors():
    y = log_airline()
    x = pd.Series(noise(len(y)), y.index, name="x")
    orders = (0, 1, 1), (0, 1, 1, 12)
    fit = fs.TransferFunction((0, 1, 2), *orders).fit(y, x)
    same = fs.ARIMA(*orders).fit(y[3:], pd.DataFrame({"a": x.shift(2), "b": x.shift(3)}))
    assert fit.loglik == pytest.approx(same.loglik, abs=1e-8)
    np.testing.assert_allclose(fit.params, same.params, rtol=1e-5)
    np.testing.assert_allclose(fit.std_errors, same.std_errors, rtol=1e-4)


def test_recovery_and_responses():
    fit = fs.TransferFunction(INPUTS, (1, 0, 0)).fit(*sample(10_000))
    assert_recovers(fit, TRUTH)
    pulse = {"u": np.eye(202)[1], "v": np.eye(202)[1]}
    for name, lags in INPUTS.items():
        expected = transfer.effect(fit.params, pulse, {name: lags})[1:]
        np.testing.assert_allclose(fit.impulse_response(200)[name], expected, atol=1e-12)
        np.testing.assert_allclose(fit.step_response(200)[name], expected.cumsum())
        assert fit.gain[name] == pytest.approx(expected.sum())


def test_intervals_cover():
    values, hits, steps = np.array(list(TRUTH.values())), [], []
    for seed in range(200):
        y, x = sample(503, seed)
        fit = fs.TransferFunction(INPUTS, (1, 0, 0)).fit(y[:-3], x)
        lower, upper = fit.conf_int().to_numpy().T
        hits.append((lower < values) & (values < upper))
        lower, upper = fit.forecast(3, exog=x).interval(0.8).to_numpy().T
        steps.append((lower < y[-3:]) & (y[-3:] < upper))
    assert_covers(hits, 0.95)
    assert_covers(steps, 0.8)


def test_prewhitened_bands_have_their_size():
    ar = held(fs.ARIMA, [0, 0.9, 1], (1, 0, 0)).simulate(300, paths=400, seed=0)
    tables = [
        fs.estimators.prewhitened_ccf(ar[i], ar[i + 200], 1, model=fs.ARIMA((1, 0, 0)))
        for i in range(200)
    ]
    assert_covers([table["ccf"].abs() < table["upper"] for table in tables], 0.95)


def test_interventions():
    y = log_airline()
    x, later = (
        pd.concat(
            [fs.trend.pulse(y, "1952-05-20", h=h), fs.trend.step(y, "1957-01-01", h=h)], axis=1
        )
        for h in (None, 2)
    )
    assert x["pulse"].idxmax() == pd.Timestamp("1952-06-01")
    assert x.sum().tolist() == [1, 48]
    assert later.to_numpy().tolist() == [[0, 1], [0, 1]]
    assert fs.trend.pulse(y, "1961-02-01", h=3).tolist() == [0, 1, 0]
    assert fs.trend.step([5, 6, 7], 1).tolist() == [0, 1, 1]
    effects = {"omega0[pulse]": 0.8, "delta1[pulse]": 0.7, "omega0[step]": -0.5}
    inputs = {"pulse": (1, 0, 0), "step": (0, 0, 0)}
    fit = fs.TransferFunction(inputs, (0, 1, 1), (0, 1, 1, 12)).fit(
        y + transfer.effect(effects, x, inputs), x
    )
    np.testing.assert_allclose(fit.params[list(effects)], list(effects.values()), atol=0.08)
    assert np.isfinite(fit.forecast(2, exog=later).mean).all()
    with pytest.raises(fs.InputError, match="like 1949-01-01"):
        fs.trend.step(y, "soon")


def test_a_panel_equals_single_fits():
    y, x = sample(104)
    frame, model = pd.DataFrame({"a": y, "b": 1 - y}), fs.TransferFunction(INPUTS, (1, 0, 0))
    panel = fs.fit_many(model, frame[:100], exog=x).update(frame[100:102], exog=x)
    single = model.fit(frame["b"][:100], x).update(frame["b"][100:102], x)
    assert panel["b"].params.equals(single.params)
    np.testing.assert_array_equal(
        panel.forecast(2, exog=x)["mean"][2:], single.forecast(2, exog=x).mean
    )


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda y, x: fs.TransferFunction((1, 0, 0)).fit(y), "give them as exog"),
        (lambda y, x: fs.TransferFunction(INPUTS).fit(y, x[["u"]]), "'v' is needed"),
        (lambda y, x: fs.TransferFunction({"u": (1, 0, 0)}).fit(y, x), "'v', which is not"),
        (lambda y, x: fs.TransferFunction((1, 0)), r"\(r, s, b\)"),
        (lambda y, x: fs.TransferFunction((1, 0, 0), fixed={"delta1[u]": 1}), "running sum"),
    ],
)
def test_mistakes(call, hint):
    with pytest.raises(fs.InputError, match=hint):
        call(*sample(50))
