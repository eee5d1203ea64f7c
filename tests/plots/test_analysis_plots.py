import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from drawn import band, curve, labelled, ticks, title
from numpy.testing import assert_allclose, assert_array_equal

import finseries as fs
from samples import log_airline, noise, oil_returns


@pytest.mark.parametrize("name", ["acf", "pacf"])
def test_a_correlogram_shows_the_correlations_and_the_band_of_noise(name):
    y = noise(400)
    ax = getattr(fs.plot, name)(y, 15, level=0.9)
    assert_array_equal(ax.lines[0].get_xdata(), range(1, 16))
    assert_allclose(ax.lines[0].get_ydata(), getattr(fs, name)(y, 15).iloc[1:])
    lower, upper = band(ax, "90% band")
    assert_allclose([-lower, upper], 1.6448536 / 20)


def test_the_default_lags_reach_two_seasons_and_bartletts_band_widens():
    y = log_airline()
    upper = band(fs.plot.acf(y, bands="bartlett"), "95% band")[1]
    assert_allclose(upper[:-1], fs.stats.acf_bands(y, 24, kind="bartlett")["upper"].iloc[1:])


@pytest.mark.parametrize("plot", [fs.plot.acf, fs.plot.pacf, fs.plot.spectrum])
def test_a_plot_draws_on_the_given_axes_and_keeps_a_name_as_text(plot):
    figure, ax = plt.subplots()
    assert plot(pd.Series(noise(50), name=r"US$ \nonsense^{ A$"), ax=ax) is ax
    figure.canvas.draw()
    assert title(ax).endswith(r"of US$ \nonsense^{ A$")
    assert plt.get_fignums() == [figure.number]


def test_a_spectrum_comes_from_a_series_an_estimate_or_a_process():
    y = log_airline().diff()
    for given, table in [(y, fs.spectral.smoothed_spectrum(y)), (fs.spectral.ar_spectrum(y),) * 2]:
        ax = fs.plot.spectrum(given)
        assert_allclose(curve(ax, "density"), table["density"])
        assert_allclose(band(ax, "confidence interval"), table[["lower", "upper"]].T)
        assert ax.get_yscale() == "log"
    ax = fs.plot.spectrum(fs.theory.spectral_density(fs.theory.ARMA([0.5])), log=False)
    assert_allclose(curve(ax, "density").loc[[0, 0.5]], [4, 4 / 9])
    assert ax.get_yscale() == "linear"


def test_a_decomposition_has_a_panel_for_each_component_on_dates():
    parts = fs.trend.decompose(log_airline().to_period(), 12)
    figure = fs.plot.decomposition(parts)
    for ax, (name, values) in zip(figure.axes, parts.to_frame().items(), strict=True):
        assert title(ax) == name
        assert_allclose(ax.lines[0].get_ydata(), values)
    assert "1954" in ticks(figure.axes[-1])


def test_the_bounds_of_a_component_shade_its_panel():
    level = noise(20)
    frame = pd.DataFrame(
        {"level": level, "level_lower": level - 1, "level_upper": level + 2, "$^$": -level}
    )
    first, second = fs.plot.decomposition(frame).axes
    assert_allclose(band(first, "interval"), [level - 1, level + 2])
    second.figure.canvas.draw()
    assert title(second) == "$^$"


def test_a_value_between_gaps_gets_a_dot():
    [ax] = fs.plot.decomposition(pd.DataFrame({"a": [1, 2, np.nan, 3, np.nan, 4, 5]})).axes
    assert np.flatnonzero(ax.lines[0].get_markevery()).tolist() == [3]


def test_roots_are_drawn_as_reciprocals():
    ax = fs.plot.roots(fs.theory.ARMA([1, -0.5], [0.4]))
    assert_allclose(
        sorted(labelled(ax, "AR").get_xydata().tolist(), key=sum), [[0.5, -0.5], [0.5] * 2]
    )
    assert_allclose(labelled(ax, "MA").get_xydata(), [[-0.4, 0]], atol=1e-12)
    assert title(fs.plot.roots(fs.theory.ARMA())) == "No AR or MA roots"


def test_volatility_is_annualised_with_the_shocks():
    fit = fs.GARCH().fit(oil_returns(300))
    ax = fs.plot.volatility(fit, periods_per_year=256)
    assert_allclose(curve(ax, "volatility"), 16 * fit.volatility)
    assert_allclose(curve(ax, "size of the shock"), 16 * fit.residuals.abs())
    assert_array_equal(curve(ax, "volatility").index, fit.volatility.index)


def test_news_impact_curves_share_an_axes():
    fits = [model.fit(oil_returns()) for model in (fs.GARCH(), fs.GJR())]
    ax = fs.plot.news_impact(fits[1], ax=fs.plot.news_impact(fits[0]))
    for fit in fits:
        assert_allclose(curve(ax, repr(fit.model)), fit.news_impact())
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fs.plot.acf(noise(9), 0), "lags must be at least 1"),
        (lambda: fs.plot.acf(noise(9), level=95), "write 0.95"),
        (lambda: fs.plot.acf(noise(9), nlags=3), "Did you mean 'lags'"),
        (lambda: fs.plot.acf(noise(9), ax=[1, 2]), "one matplotlib Axes"),
        (lambda: fs.plot.pacf(np.ones(9)), "constant"),
        (lambda: fs.plot.volatility(noise(9)), "expected a fit"),
        (lambda: fs.plot.news_impact(fs.Naive().fit(noise(9))), "a volatility model"),
        (lambda: fs.plot.decomposition(log_airline()), "fs.trend.decompose"),
        (lambda: fs.plot.decomposition(pd.DataFrame(np.ones((2, 50)))), "50 components"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_figure(call, message):
    with pytest.raises(fs.InputError, match=message):
        call()
    assert not plt.get_fignums()


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    fit = fs.Naive().fit(noise(30))
    for call in (lambda: fs.plot.acf(noise(30)), fit.plot, fit.forecast(2).plot):
        with pytest.raises(fs.InputError, match=r"\[plot]") as raised:
            call()
        assert isinstance(raised.value, ImportError)
