import contextlib
import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from draws import arma
from numpy.testing import assert_allclose, assert_array_equal

import finseries as fs

regression = fs.kernel.regression
DATES = pd.date_range("2000-01-01", periods=80, freq="MS")
X = pd.DataFrame(arma(2, 80).T, DATES, ["a", "b"])
Y = (np.sin(X["a"]) + X["b"] ** 2 + 0.2 * arma(1, 80, seed=1)[0]).rename("target")
APRIL = DATES == "2003-04-01"


def test_rows_and_columns_are_matched_by_label():
    fit = regression(X.iloc[::-1], Y.sample(frac=1, random_state=0), bandwidth={"b": 0.7, "a": 0.5})
    plain = regression(X.to_numpy().tolist(), Y.to_numpy(), bandwidth=[0.5, 0.7])
    assert_array_equal(fit.fitted, plain.fitted)
    pd.testing.assert_frame_equal(fit.x, X, check_freq=False)
    pd.testing.assert_series_equal(fit.y, Y, check_freq=False)
    assert fit.bandwidth.to_dict() == {"a": 0.5, "b": 0.7}
    assert_allclose(fit.predict(X[["b", "a"]]), fit.fitted)
    assert list(fit.derivative(X).columns) == ["a", "b"]
    for point in (X.iloc[3][["b", "a"]], X.iloc[3].to_dict(), list(X.iloc[3])):
        assert_allclose(fit.predict(point), fit.fitted.iloc[3])
    assert fit.predict(X[:0]).empty
    assert fit.derivative(X[:0]).shape == (0, 2)


def test_a_series_on_its_own_lag():
    fit, values = regression(Y.shift(), Y), Y.to_numpy()
    assert fit.x.index.equals(DATES[1:])
    assert fit.fitted.index.freq == DATES.freq
    assert fit.bandwidth == regression(values[:-1], values[1:]).bandwidth
    assert fit.derivative(Y[:5]).index.equals(DATES[:5])


def test_absent_dates_are_no_gap():
    assert regression(X, Y[~APRIL], bandwidth=1).fitted.index.equals(DATES[~APRIL])


def test_the_result_is_immutable_and_pickles():
    x, y = X["a"].to_numpy().copy(), Y.to_numpy().copy()
    fit = regression(x, y)
    x[:], y[:] = 0, 0
    for table in (fit.x, fit.y, fit.fitted):
        table.iloc[:] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.kernel = "epanechnikov"
    restored, fresh = pickle.loads(pickle.dumps(fit)), regression(X["a"], Y)
    assert_array_equal(restored.residuals, fresh.residuals)
    assert_array_equal(restored.predict([0, 1]), fresh.predict([0, 1]))


@pytest.mark.parametrize("rule", ["cv", "plug_in", "normal_reference"])
@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov"])
def test_short_and_strange_data_get_a_finite_fit_or_an_input_error(rule, kernel):
    values, y, answered = X.to_numpy(), Y.to_numpy(), 0
    strange = [np.eye(80)[:, 5], np.eye(80)[:, :3], np.sign(values), 2.0 ** np.arange(80)]
    short = [values[:n, :d] for n in range(1, 26) for d in (1, 2)]
    for x in [*short, *strange, values * 1e-300, values * 1e60]:
        with contextlib.suppress(fs.InputError):
            fit = regression(x, y[: len(x)], kernel=kernel, bandwidth=rule)
            assert np.isfinite([*fit.fitted, fit.cv_score, *np.ravel(fit.bandwidth)]).all()
            answered += 1
    assert answered >= 20


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: regression(X, Y.mask(APRIL)), "y is missing at 2003-04-01"),
        (lambda: regression(X, Y.mask(APRIL, np.inf)), "y: .* 2003-04-01 is infinite"),
        (lambda: regression(X["b"].mask(APRIL), Y), "'b' is nan at 2003-04-01"),
        (lambda: regression(X[1:], Y), "x has no row for 2000-01-01"),
        (lambda: regression(np.arange(79), Y), "x has 79 rows"),
        (lambda: regression(X[[]], Y), "x has no columns"),
        (lambda: regression(X.assign(c=3), Y), "'c' is constant"),
        (lambda: regression(X.assign(c=X["a"] - X["b"] + 1), Y), "'c' is collinear"),
        (lambda: regression(arma(80, 11), Y), "limit of 10"),
        (lambda: regression([1, 2], [3, 5]), "at least 3 observations"),
        (lambda: regression(X[:20], Y[:20], bandwidth="plug_in"), "at least 24 observations"),
        (lambda: regression(X, Y, bandwidth="plugin"), "Did you mean 'plug_in'"),
        (lambda: regression(X, Y, bandwith=1), "Did you mean 'bandwidth'"),
        (lambda: regression(X, Y, kernel="gauss"), "gaussian"),
        (lambda: regression(X, Y, bandwidth=0), "positive"),
        (lambda: regression(X, Y, bandwidth=1e-200), "regressor's units"),
        (lambda: regression(X, Y, bandwidth=[1, 2, 3]), "one for each of a, b"),
        (lambda: regression(X, Y, bandwidth={"a": 1, "c": 2}), "one for each of a, b"),
        (lambda: regression(X, Y, weights=1 - 2 * APRIL), "2003-04-01 is negative"),
        (lambda: regression(X, Y, weights=0 * Y), "every weight is 0"),
        (lambda: regression(X, Y, weights=[1, 2]), "weights has 2 rows"),
        (lambda: regression(X, Y).predict(X[["a"]]), "points lacks the column 'b'"),
        (lambda: regression(X, Y).predict([1, 2, 3]), "a column for each regressor"),
        (lambda: regression(X["a"], Y).predict(Y.mask(APRIL)), "points has nan at 2003-04-01"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fs.InputError, match=message):
        call()
