import numpy as np
import pandas as pd
import pytest
from drawn import band, curve, labelled, title
from numpy.testing import assert_allclose, assert_array_equal

import finseries as fs
from samples import noise


def test_a_kernel_curve_follows_the_true_mean():
    x = pd.Series(np.linspace(-3, 3, 300), name="$x^$")
    y = np.sin(x) + 0.05 * noise(300)
    ax = fs.plot.kernel(fs.kernel.regression(x, y, bandwidth=0.15))
    assert_array_equal(labelled(ax, "observed").get_data(), [x, y])
    mean = curve(ax, "bandwidth 0.15")
    assert (mean.index[0], mean.index[-1]) == (-3, 3)
    assert_allclose(mean, np.sin(mean.index), atol=0.06)
    ax.figure.canvas.draw()
    assert ax.get_xlabel() == "$x^$"


def test_a_kernel_plot_takes_one_regressor():
    with pytest.raises(fs.InputError, match="2 regressors"):
        fs.plot.kernel(fs.kernel.regression(noise(80).reshape(40, 2), noise(40), bandwidth=1))


@pytest.mark.parametrize("kind", ["smoothed", "filtered"])
def test_regime_probabilities_are_stacked(kind):
    fit = fs.MarkovAR(1).fit(noise(300) * np.repeat([1, 5, 1], 100))
    ax = fs.plot.regimes(fit, kind=kind)
    first = getattr(fit, f"{kind}_probabilities").dropna().iloc[:, 0]
    assert_allclose(band(ax, "regime 0")[1], first, atol=1e-12)
    assert_allclose(band(ax, "regime 1"), [first, np.ones(len(first))], atol=1e-9)
    assert title(ax) == f"{kind.capitalize()} regime probabilities"


def test_a_threshold_fit_marks_the_series_by_regime():
    y = np.log(fs.datasets.lynx())
    fit = fs.SETAR(2).fit(y)
    ax = fs.plot.regimes(fit)
    for k in (0, 1):
        years = fit.regime.dropna().loc[lambda regime, k=k: regime == k].index
        assert_allclose(labelled(ax, f"regime {k}").get_data(), [years, y[years]])


def test_a_fit_without_regimes_is_refused():
    with pytest.raises(fs.InputError, match="MarkovAR or a SETAR"):
        fs.plot.regimes(fs.Naive().fit(noise(9)))


@pytest.mark.parametrize(
    ("model", "has_law"),
    [
        (fs.SETAR(1), True),
        (fs.Bilinear(), True),
        (fs.ARFIMA(), True),
        (fs.Structural(), True),
        (fs.MarkovAR(1), False),
        (fs.INAR(1), False),
    ],
    ids=repr,
)
def test_every_kind_of_fit_has_its_plots(model, has_law):
    y = fs.INAR(1).fit([3, 5, 4, 7, 6, 6, 2, 3, 5, 8] * 3).simulate(150, seed=0)[0].to_numpy()
    fit = model.fit(y)
    quantiles = fit.plot().axes[1]
    assert_allclose(quantiles.lines[0].get_ydata(), np.sort(fit.std_residuals.dropna()))
    assert ("for want of a fitted law" in quantiles.get_xlabel()) != has_law
    ax = fit.forecast(3).plot()
    assert_array_equal(curve(ax, "observed"), y[-50:])
    assert_allclose(np.array(band(ax, "80%"))[:, 1:], fit.forecast(3).interval(0.8).T)


def test_structural_components_have_their_bands():
    parts = fs.Structural().fit(fs.datasets.nile()).components()
    level, irregular = fs.plot.decomposition(parts).axes
    assert_allclose(band(level, "interval"), parts[["level_lower", "level_upper"]].T)
    assert_allclose(irregular.lines[0].get_ydata(), parts["irregular"])


def test_a_backtest_of_counts_allows_for_ties():
    model = fs.INAR(1, fixed={"alpha1": 0.4, "rate": 0.3})
    left, right = fs.backtest(model, model.simulate(300, seed=0)[0], start=100).plot().axes
    assert title(left) == "Breaches: 0 of 200, with at most 2.0 expected"
    assert sum(bar.get_height() for bar in right.patches) == 200


def test_a_structural_fit_is_decomposed():
    fit = fs.Structural().fit(fs.datasets.nile())
    level, irregular = fs.plot.decomposition(fit).axes
    assert (title(level), title(irregular)) == ("level", "irregular")
    assert_allclose(level.lines[0].get_ydata(), fit.components()["level"])


def test_the_spectrum_of_a_fit_is_the_one_it_implies():
    fit = fs.ARIMA((1, 0, 0), fixed={"ar1": 0.5, "sigma2": 1}).fit(noise(50))
    assert_allclose(curve(fs.plot.spectrum(fit), "density")[[0, 0.5]], [4, 1 / 2.25])
