"""What the report concludes about series whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import finseries as fs
from finseries._input.gate import admit
from finseries._report.blocks import Finding, Table
from finseries._report.steps import sections
from finseries._report.study import Study
from finseries._report.words import number
from samples import noise, oil_returns, simulated

CLUSTERED = fs.GARCH(mean="zero", fixed={"omega": 1e-5, "alpha1": 0.15, "beta1": 0.8})


def studied(y, kind="auto", model=None, h=None):
    return Study(admit(y, gaps=True), kind, model, h, [0.8, 0.95])


def said(y, **options):
    """The text of each section, with a line for each sentence or row."""

    def lines(block):
        if isinstance(block, Table):
            return [" | ".join(row) for row in block.rows]
        if isinstance(block, Finding):
            return [block.text]
        return [block] if isinstance(block, str) else []

    return {
        section.title: "\n".join(line for block in section.blocks for line in lines(block))
        for section in sections(studied(y, **options))
    }


def walk(n, seed=0):
    return 50 * np.exp(0.01 * noise(n, seed).cumsum())


@pytest.mark.parametrize(
    ("y", "model", "kind"),
    [
        (fs.datasets.wti(), None, "prices"),
        (fs.datasets.wti(), fs.GJR(), "prices"),
        (fs.datasets.wti(), fs.ARIMA((0, 1, 1)), "levels"),
        (walk(300), None, "prices"),
        (100 * oil_returns(), None, "returns"),
        (fs.datasets.airline(), None, "levels"),
        (fs.datasets.nile(), None, "levels"),
        (100 + noise(300), None, "levels"),
        (noise(300).cumsum(), None, "levels"),
        (1.01 ** np.arange(200), None, "levels"),
        (walk(10), None, "levels"),
    ],
)
def test_the_kind_is_guessed(y, model, kind):
    assert studied(y, model=model).kind == kind


def test_prices_with_clustered_returns():
    prices = 50 * np.exp(simulated(CLUSTERED, 2000).cumsum())
    text = said(prices, h=5)
    assert "log prices do not look stationary" in text["Stationarity"]
    assert "log returns look stationary" in text["Stationarity"]
    assert text["ARCH effects"].startswith("Volatility clusters")
    assert text["Candidate models"].startswith("The model chosen is GARCH(1, 1),")
    assert "not adequate" not in text["Diagnostics"]
    assert "no better than the naive forecast" in text["Against the naive forecast"]
    assert "(CRPS), the model does better" in text["Against the naive forecast"]
    total = fs.GARCH().fit(fs.log_returns(prices)).forecast(5).cumulative()
    lower, upper = prices[-1] * np.exp(total.interval().iloc[-1])
    assert f"95% interval from {lower:.2f} to {upper:.2f}." in text["Forecast"]
    assert f"5 steps | {total.value_at_risk().iloc[-1]:.2%} |" in text["Value at risk"]
    fall = np.expm1(-total.value_at_risk().iloc[0])
    assert f"a change of {fall:.1%}" in text["Value at risk"]


def test_clustering_is_not_taken_for_correlation_and_does_not_hide_it():
    shocks = simulated(CLUSTERED, 1000, seed=3)
    assert fs.diagnostics.ljung_box(shocks, 10).pvalue < 0.05
    assert "changing volatility can explain that" in said(shocks)["Correlation"]
    assert "are autocorrelated" in said(shocks[1:] + 0.2 * shocks[:-1])["Correlation"]


def test_white_noise():
    text = said(noise(600, seed=2))
    assert "returns look stationary" in text["Stationarity"]
    assert "no significant autocorrelation" in text["Correlation"]
    assert "no significant sign that volatility clusters" in text["ARCH effects"]
    assert "(constant variance), for the returns" in text["Candidate models"]
    assert "looks adequate" in text["Diagnostics"]
    assert "no better than the naive forecast" in text["Against the naive forecast"]
    assert "fails" not in text["VaR backtest"]


def test_a_random_walk():
    text = said(noise(500, seed=2).cumsum(), kind="levels")
    assert "The values do not look stationary" in text["Stationarity"]
    assert "first differences of the values look stationary" in text["Stationarity"]
    assert "ARIMA((0, 1, 0))," in text["Candidate models"]
    assert "they agree at every step" in text["Against the naive forecast"]
    assert "VaR backtest" not in text


@pytest.mark.parametrize("gaps", [[], [20, 21, 70]])
def test_a_seasonal_series_beats_the_seasonal_naive_forecast(gaps):
    y = fs.datasets.airline()
    text = said(y.drop(y.index[gaps]))
    assert "strong season of 12 steps" in text["Stationarity"]
    assert "seasonal and first differences of the logarithms look" in text["Stationarity"]
    assert ("decomposition could not run" in text["Stationarity"]) == bool(gaps)
    assert ("with 3 more missing" in text["The series"]) == bool(gaps)
    assert "at lag 12" in text["Correlation"]
    assert "for 1961-12-01" in text["Forecast"]
    assert text["Against the naive forecast"].startswith(
        "The model beats the naive forecast, which is the value one season earlier"
    )
    assert " | -" not in text["Candidate models"]


def test_levels_with_clustered_changes_get_a_volatility_model():
    text = said(simulated(CLUSTERED, 1500).cumsum(), kind="levels")
    assert text["Candidate models"].startswith("The model chosen is GARCH(1, 1, mean=ARIMA((")


def test_a_wrong_model_is_called_inadequate_and_fails_its_backtest():
    y = noise(900) * np.linspace(1, 5, 900) ** 2
    text = said(y, model=fs.ARIMA((0, 0, 0)))
    assert "not adequate: its residuals show" in text["Diagnostics"]
    assert "leftover volatility clustering" in text["Diagnostics"]
    assert "do not follow the forecast distributions" in text["Against the naive forecast"]
    assert "fails the backtest: it understated the risk" in text["VaR backtest"]
    assert "overstated the risk" in said(y[::-1], model=fs.ARIMA((0, 0, 0)))["VaR backtest"]


def test_a_wrong_law_and_a_harmful_mean_are_found():
    model = fs.ARIMA((1, 0, 0), dist="t", fixed={"ar1": 0.8, "nu": 2.5, "sigma2": 0.2})
    text = said(noise(600), model=model)
    assert "a shape other than the fitted law's" in text["Diagnostics"]
    assert text["Against the naive forecast"].startswith("The model does worse than")


def test_a_negative_price_leads_to_changes():
    prices = pd.Series(walk(600), pd.bdate_range("2019-01-01", periods=600))
    prices["2020-04-20"] = -37
    text = said(prices)
    assert "read as prices" in text["The series"]
    assert "The price at 2020-04-20 is not positive" in text["The series"]
    assert "of their variance" in text["The series"]
    assert "for the price changes" in text["Candidate models"]
    assert "could not run" not in "".join(text.values())


@pytest.mark.parametrize(
    ("y", "kind", "last"),
    [
        (np.full(60, 5.0), "auto", "is 5.000"),
        (np.arange(60.0), "auto", "is 69.00"),
        (2 ** (np.arange(61) / 10), "prices", "is 128.00"),
    ],
)
def test_an_exact_pattern_is_continued_without_claims_about_risk(y, kind, last):
    text = said(y, kind=kind)
    assert f"{last}, with no interval" in text["Forecast"]
    assert "nothing to test" in text["Correlation"]
    assert "1% chance" not in text["Value at risk"]


@pytest.mark.parametrize("kind", ["prices", "returns", "levels"])
@pytest.mark.parametrize("n", [1, 2, 3, 8, 14, 31])
def test_a_short_series_gets_no_seal_of_approval(n, kind):
    text = said(walk(n), kind=kind)
    assert "looks adequate" not in text["Diagnostics"]
    assert "passes" not in text.get("VaR backtest", "")
    assert ("median forecast" in text["Forecast"]) == (n > 1 or kind != "prices")


def test_a_model_that_cannot_be_fitted_stops_only_the_steps_that_need_it():
    text = said(noise(25), kind="returns", model=fs.GJR(dist="t"))
    assert "needs at least 30 observations" in text["Candidate models"]
    assert text["Forecast"] == "This step could not run: it needs a fitted model."
    assert "autocorrelation up to lag 5" in text["Correlation"]


@pytest.mark.parametrize(
    "model", [fs.SETAR(2), fs.MarkovAR(1), fs.ARFIMA(), fs.Structural(), fs.INAR(1)], ids=repr
)
def test_any_model_goes_through_every_step(model):
    text = said(np.log(fs.datasets.lynx()).round(), model=model)
    assert type(model).__name__ in text["Candidate models"]
    assert "could not run" not in "".join(text.values())
    assert ("Jarque-Bera" in text["Diagnostics"]) != isinstance(model, (fs.MarkovAR, fs.INAR))


def test_a_warning_goes_on_the_page():
    text = said(walk(400), kind="returns", model=fs.GARCH())
    assert "Warning: the series looks like price levels" in text["Candidate models"]


@pytest.mark.parametrize(
    ("value", "scale", "text"),
    [
        (1e9 + 0.256, 1, "1,000,000,000.26"),
        (-0.001, 1, "0.00"),
        (1234.56, 300, "1,235"),
        (2.5e-9, 1e-8, "2.5e-09"),
        (0.0, 0, "0"),
        (np.inf, 1, "infinite"),
    ],
)
def test_numbers_keep_the_digits_that_matter(value, scale, text):
    assert number(value, scale) == text


def test_the_last_regime_is_named():
    y = noise(300) * np.repeat([5, 1, 5], 100)
    fit = fs.MarkovAR(0).fit(y)
    assert (
        f"ends in regime 1 with a probability of {fit.filtered_probabilities.iloc[-1, 1]:.1%}. "
        f"That regime lasts {fit.expected_durations[1]:.1f} steps"
    ) in said(y, model=fs.MarkovAR(0))["The fit"]


def test_counts_are_forecast_in_whole_numbers():
    counts = fs.INAR(1, fixed={"alpha1": 0.5, "rate": 2}).simulate(300, seed=0)[0]
    lower, upper = fs.INAR(1).fit(counts).forecast(10).interval().iloc[-1].astype(int)
    assert f"interval from {lower} to {upper}.\n" in said(counts, model=fs.INAR(1))["Forecast"]


def test_five_expected_breaches_as_printed_are_enough():
    text = said(simulated(CLUSTERED, 1497), model=CLUSTERED)["VaR backtest"]
    assert "499 steps, against 5.0 expected. It passes" in text
