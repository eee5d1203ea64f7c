import numpy as np
import pandas as pd
import pytest
from draws import arma, assert_rate, with_gaps
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, stats

import finseries as fs
from reference import analysis as reference
from samples import noise, oil_returns


def test_lynx_correlations_are_those_of_r():
    lynx = np.log10(fs.datasets.lynx())
    assert_allclose(fs.acf(lynx, 3), [1, 0.785124045, 0.340230148, -0.132281591], atol=1e-9)
    assert_allclose(fs.pacf(lynx, 3), [1, 0.785124045, -0.720030890, -0.143072241], atol=1e-9)
    assert list(fs.acf(lynx, 3).index) == [0, 1, 2, 3]


# Either side of the block size and of the switch to transforms, with one transform and several.
@pytest.mark.parametrize(
    ("n", "lags"), [(2, 1), (50, 49), (2049, 40), (20_000, 64), (20_000, 65), (1500, 1499)]
)
@pytest.mark.parametrize("share", [0, 0.2])
def test_covariances_match_their_definition(n, lags, share):
    x, y = with_gaps(arma(2, n, [0.8]) + 3, share)
    paired = np.correlate(np.isfinite(x) * 1.0, np.isfinite(x), "full")[n - 1 :][: lags + 1] > 0
    expected = np.where(paired, reference.covariances(x, x, lags), np.nan)
    assert_allclose(fs.acvf(x, lags), expected, atol=1e-12)
    lags = min(lags, n // 2)
    both = np.r_[reference.covariances(y, x, lags)[:0:-1], reference.covariances(x, y, lags)]
    assert_allclose(fs.ccf(x, y, lags), both / np.nanstd(x) / np.nanstd(y), atol=1e-12)


def test_partial_and_regression_forms_match_their_definitions():
    y, lags = arma(1, 300, [0.6], [0.4])[0] + 5, range(1, 13)
    assert_allclose(fs.pacf(y, 12), reference.pacf(reference.acf(y, 12)), atol=1e-12)
    slopes = [reference.on_lags(y, [k], k)[0][1] for k in lags]
    assert_allclose(fs.acf(y, 12, method="regression"), [1, *slopes], atol=1e-12)
    lasts = [reference.on_lags(y, lags[:k], k)[0][-1] for k in lags]
    assert_allclose(fs.pacf(y, 12, method="regression"), [1, *lasts], atol=1e-12)


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=40))
def test_sample_correlations_are_those_of_some_process(values):
    assume(len(set(values)) > 1)
    lags = len(values) - 1
    assert (fs.pacf(values, lags).abs() <= 1).all()
    assert linalg.eigvalsh(linalg.toeplitz(fs.acf(values, lags))).min() > -1e-12


def test_gaps_do_not_shrink_the_autocorrelations():
    y = with_gaps(arma(1, 50_000, [0.8])[0], 0.4)
    assert_allclose(fs.acf(y, 3), 0.8 ** np.arange(4), atol=0.02)
    assert_allclose(fs.pacf(y, 3), [1, 0.8, 0, 0], atol=0.04)


def test_a_lag_without_pairs_is_nan():
    y = noise(41)
    y[1::2] = np.nan
    assert list(fs.acf(y, 4).isna()) == [False, True, False, True, False]
    assert fs.pacf(y, 4).iloc[1:].isna().all()


def test_absent_months_are_gaps():
    y = np.log(fs.datasets.airline())
    assert_allclose(fs.acf(y.drop(y.index[30]), 24), fs.acf(y.mask(y.index == y.index[30]), 24))


@pytest.mark.parametrize(
    "statistic",
    [
        lambda y: fs.acvf(y, 5),
        lambda y: fs.acf(y, 5),
        lambda y: fs.pacf(y, 5, method="regression"),
        lambda y: fs.ccf(y, oil_returns(200).abs(), 5),
        lambda y: fs.stats.realised_volatility(y, 20),
        fs.stats.mean,
        fs.stats.skewness,
        fs.stats.kurtosis,
    ],
)
def test_a_frame_gives_the_result_of_each_column(statistic):
    returns = oil_returns(200)
    frame = pd.DataFrame({"whole": returns, "late": returns.iloc[50:] ** 2}).iloc[::-1]
    together = statistic(frame)
    for name in frame:
        alone = statistic(frame[name])
        own = together[name] if np.isscalar(alone) else together[name].loc[alone.index]
        assert_allclose(own, alone)
    with pytest.raises(fs.InputError, match="column 'empty'"):
        statistic(frame.assign(empty=np.nan))


def test_a_constant_column_is_named():
    with pytest.raises(fs.InputError, match="column 'flat': the series is constant"):
        fs.acf(pd.DataFrame({"fine": noise(20), "flat": 0.1}), 3)


def test_cross_correlations_match_by_label_and_show_the_leader():
    leader = oil_returns(300)
    follower = leader.shift(3).iloc[20:].iloc[::-1]
    assert fs.ccf(follower, leader.iloc[:-10], 6).idxmax() == 3
    holed = leader.drop(leader.index[100])
    masked = leader.mask(leader.index == leader.index[100])
    assert_allclose(fs.ccf(follower, holed, 6), fs.ccf(follower, masked, 6))
    assert_allclose(fs.ccf(leader, leader.to_numpy(), 6).loc[0:], fs.acf(leader, 6))
    for stranger in (leader.reset_index(drop=True), leader.tz_localize("UTC")):
        with pytest.raises(fs.InputError, match="no label in common"):
            fs.ccf(leader, stranger, 2)
    with pytest.raises(fs.InputError, match="same length"):
        fs.ccf(noise(30), noise(31), 2)


def test_bands_match_their_formulas():
    y, z = arma(1, 200, [0.5])[0], stats.norm.ppf(0.95)
    assert_allclose(fs.stats.acf_bands(y, 5, level=0.9).iloc[1:], [[-z, z]] * 5 / np.sqrt(200))
    inflation = 2 * np.cumsum(reference.acf(y, 4) ** 2) - 1
    bands = fs.stats.acf_bands(y, 5, kind="bartlett", level=0.9)
    assert_allclose(bands["upper"].iloc[1:], z * np.sqrt(inflation / 200))


@pytest.mark.parametrize(
    ("kind", "ma", "share"), [("white", [], 0), ("white", [], 0.3), ("bartlett", [0.9, 0.7], 0)]
)
def test_bands_cover(kind, ma, share):
    def inside(y):
        return abs(fs.acf(y, 3)[3]) < fs.stats.acf_bands(y, 3, kind=kind)["upper"][3]

    assert_rate([inside(y) for y in with_gaps(arma(1500, 500, ma=ma), share)], 0.95)


def test_the_mean_has_the_newey_west_error():
    y = arma(1, 200, [0.5])[0] + 2
    error = np.sqrt(reference.long_run_variance(y - y.mean(), 7) / 200)
    expected = [y.mean(), error, *stats.norm.interval(0.9, y.mean(), error)]
    assert_allclose(fs.stats.mean(y, lags=7, level=0.9), expected)


def test_the_interval_of_the_mean_covers_under_dependence():
    found = fs.stats.mean(arma(1000, 2000, [0.5]).T)
    # Bartlett's weights understate this long-run variance by 6%, which costs a point of coverage.
    assert_rate((found.loc["lower"] < 0) & (found.loc["upper"] > 0), 0.95, bias=0.01)


def test_shape_is_that_of_scipy():
    y = oil_returns()
    assert fs.stats.skewness(y) == pytest.approx(stats.skew(y))
    assert fs.stats.kurtosis(y) == pytest.approx(stats.kurtosis(y))
    assert fs.stats.kurtosis(y, excess=False) == pytest.approx(stats.kurtosis(y, fisher=False))


@pytest.mark.parametrize("window", [2, 21, 100])
def test_realised_volatility_forgets_an_outlier(window):
    y = noise(100) * 1e-3
    y[10] = 1e9
    runs = np.lib.stride_tricks.sliding_window_view(y, window)
    found = fs.stats.realised_volatility(y, window, periods_per_year=252)
    assert found.iloc[: window - 1].isna().all()
    assert_allclose(found.dropna(), runs.std(axis=1, ddof=1) * np.sqrt(252), rtol=1e-11)
    about_zero = fs.stats.realised_volatility(y, window, demean=False).dropna()
    assert_allclose(about_zero, np.sqrt((runs**2).mean(axis=1)), rtol=1e-11)
