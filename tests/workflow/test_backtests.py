import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import finseries as fs
from samples import log_airline, noise, oil_returns, simulated

MODELS = [fs.ARIMA((1, 0, 1)), fs.GJR(dist="t"), fs.AutoARIMA(), fs.Naive(drift=True)]


@settings(max_examples=30)
@given(
    st.sampled_from(MODELS),
    st.integers(201, 259),
    st.sampled_from([None, 150]),
    st.integers(1, 7),
    st.integers(0, 20),
)
def test_changing_the_future_never_changes_an_earlier_forecast(model, cut, window, refit, extra):
    y = oil_returns(260).to_numpy()
    other = np.append(y[:cut], 5 * noise(1 + extra))
    first, second = (
        fs.backtest(model, each, start=200, h=3, window=window, refit=refit).forecasts
        for each in (y, other)
    )
    both = first.merge(second, on=["origin", "horizon"]).query("origin < @cut")
    assert both["origin"].max() == cut - 1
    assert both["mean_x"].equals(both["mean_y"])
    assert both["std_x"].equals(both["std_y"])


def test_results_do_not_depend_on_the_number_of_threads():
    one, many = (
        fs.backtest(fs.GARCH(), oil_returns(), start=800, h=2, paths=200, threads=n) for n in (1, 3)
    )
    assert one.forecasts.equals(many.forecasts)
    assert one.pit().equals(many.pit())


def test_a_bad_window_is_reported_and_the_rest_finish():
    y = pd.Series(
        np.r_[noise(60), np.zeros(50), noise(30)], pd.bdate_range("2020-01-01", periods=140)
    )
    result = fs.backtest(fs.ARCH(1), y, start=50, window=40)
    failed = result.status.query("status == 'failed'")
    assert failed.index.tolist() == y.index[99:110].tolist()
    assert failed["message"].str.contains("constant").all()
    assert (
        result.forecasts.set_index("origin")["mean"]
        .isna()
        .equals(result.status["status"] == "failed")
    )
    assert np.isfinite(result.rmse()[1])


def test_gaps_and_regressors():
    x = pd.Series(noise(144, 3), log_airline().index, name="x")
    y = (log_airline() + 0.1 * x).mask(np.isin(np.arange(144), [99, 120, 121]))
    model = fs.ARIMA((0, 1, 1))
    own = fs.backtest(model, y, start=100, exog=x).forecasts.set_index("target")
    for known in (100, 122, 143):
        gap = known - 1 - y.index.get_loc(y.iloc[:known].last_valid_index())
        expected = model.fit(y.iloc[:known], x).forecast(1 + gap, exog=x).to_frame().iloc[-1]
        np.testing.assert_allclose(
            own.loc[y.index[known], ["mean", "std"]].astype(float), expected[:2], rtol=1e-5
        )


def test_bootstrap_forecasts_match_single_ones():
    y = oil_returns(500)
    result = fs.backtest(fs.GARCH(), y, start=497, refit=5, method="bootstrap")
    fit = fs.GARCH().fit(y.iloc[:497]).update(y.iloc[497:499])
    assert (
        result.value_at_risk().iloc[-1]
        == fit.forecast(1, method="bootstrap").value_at_risk().item()
    )


TRUTH = fs.GARCH(
    mean=fs.ARIMA((1, 0, 0)),
    fixed={"mean": 0, "ar1": 0.5, "omega": 0.05, "alpha1": 0.2, "beta1": 0.75},
)


@pytest.fixture(scope="module")
def runs():
    y = simulated(TRUTH, 3000)
    return [
        fs.backtest(model, y, start=1000, h=2, refit=250, paths=1000)
        for model in (TRUTH, fs.ARIMA((0, 0, 0)))
    ]


def test_measures_are_those_of_the_metrics_by_horizon(runs):
    result = runs[0]
    rows = result.forecasts.assign(
        low=result.quantile(0.1), high=result.quantile(0.9), pit=result.pit()
    ).query("horizon == 2")
    errors = rows["actual"] - rows["mean"]
    assert result.mse()[2] == pytest.approx(np.mean(errors**2))
    assert result.rmse()[2] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert result.mad()[2] == pytest.approx(errors.abs().mean())
    assert result.mape()[2] == pytest.approx((errors / rows["actual"]).abs().mean())
    assert result.mase()[2] == pytest.approx(
        errors.abs().mean() / np.abs(np.diff(simulated(TRUTH, 3000)[:1000])).mean()
    )
    assert result.qlike()[2] == pytest.approx(fs.metrics.qlike(errors, rows["std"] ** 2))
    assert result.pinball(0.1)[2] == pytest.approx(
        fs.metrics.pinball(rows["actual"], rows["low"], 0.1)
    )
    assert result.coverage(0.8)[2] == pytest.approx(
        rows["actual"].between(rows["low"], rows["high"]).mean()
    )
    assert result.pit_test().loc[2, "pvalue"] == fs.metrics.pit_test(rows["pit"], h=2).pvalue
    assert result.kupiec().loc[2, "nobs"] == 1000


def test_the_true_model_passes_and_a_wrong_one_fails(runs):
    true, wrong = runs
    for table in (true.pit_test(), true.kupiec(0.95), true.christoffersen(0.95)):
        assert (table["pvalue"] > 0.01).all()
    assert wrong.christoffersen(0.95).loc[1, "pvalue"] < 1e-3
    assert (true.crps() < wrong.crps()).all()
    assert true.directional(reference=0).loc[1, ["direction"]].tolist() == ["better"]
    for loss in ("squared", "absolute", "qlike", "crps"):
        assert true.diebold_mariano(wrong, loss=loss).loc[1, "statistic"] < -3


def test_compare_ranks_models_beside_naive():
    y = log_airline()
    airline = fs.ARIMA((0, 1, 1), (0, 1, 1, 12))
    table = fs.compare(
        {"level": fs.ARIMA((0, 0, 0)), "airline": airline}, y, start=100, h=3, refit=6
    )
    assert table.index.tolist() == ["airline", "Naive(1)", "level"]
    rows = fs.backtest(airline, y, start=100, h=3, refit=6).forecasts
    assert table.loc["airline", "rmse"] == pytest.approx(
        fs.metrics.rmse(rows["actual"], rows["mean"])
    )
    assert table.loc["airline", "pvalue"] < 0.01
    assert np.isnan(table.loc["Naive(1)", "pvalue"])


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ({"start": 144}, "nothing is left"),
        ({"start": 0.8}, "whole number"),
        ({"start": 50, "window": 2}, "at least 4"),
        ({"start": 50, "h": 10**7}, "limit"),
    ],
)
def test_mistaken_calls(options, hint):
    with pytest.raises(fs.InputError, match=hint):
        fs.backtest(fs.ARIMA((1, 0, 0)), log_airline(), **options)


def test_compare_ranks_the_rest_when_a_model_fits_nowhere():
    models = {"large": fs.GARCH(), "small": fs.ARIMA((0, 0, 0))}
    with pytest.warns(fs.FinseriesWarning, match="large is not ranked"):
        table = fs.compare(models, oil_returns(60), start=30, window=10)
    assert table["failed"].to_dict() == {"small": 0, "Naive(1)": 0, "large": 30}
    assert table["difference"]["small"] == table["rmse"]["small"] - table["rmse"]["Naive(1)"]


def test_directions_of_a_volatility_model_are_signs():
    run = fs.backtest(fs.GARCH(), oil_returns(400), start=300, refit=50)
    pd.testing.assert_frame_equal(run.directional(), run.directional(reference=0))
