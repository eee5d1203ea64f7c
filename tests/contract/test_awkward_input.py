import re
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import finseries as fs
from samples import noise

WITH_UNITS = r"mean|drift|omega|sigma2|const|threshold|bandwidth|beta\["


def read_only(values):
    values = values.copy()
    values.flags.writeable = False
    return values


CONTAINERS = {
    "list": list,
    "tuple": tuple,
    "int": lambda v: v.astype(np.int64),
    "float32": lambda v: v.astype(np.float32),
    "big-endian": lambda v: v.astype(">f8"),
    "strided": lambda v: np.repeat(v, 2)[::2],
    "reversed": lambda v: v[::-1].copy()[::-1],
    "read-only": read_only,
    "masked": lambda v: np.ma.masked_invalid(np.append(v, np.inf)),
    "column": lambda v: v[:, None],
    "frame": lambda v: pd.DataFrame({"y": v}),
    "nullable": lambda v: pd.Series([*v, None], dtype="Int64"),
    "arrow": lambda v: pd.Series([*v, None], dtype="float64[pyarrow]"),
    "decimal": lambda v: [Decimal(int(x)) for x in v],
    "polars": lambda v: pl.Series([*v, None]),
}


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_every_container_gives_the_same_fit(case, model, y, container):
    values = np.round((1 if case.counts else 1e4) * y.to_numpy())
    assert model.fit(container(values)).params.equals(model.fit(values).params)


def test_input_is_neither_changed_nor_kept(model, y, fit):
    values = y.to_numpy(copy=True)
    own = model.fit(values)
    np.testing.assert_array_equal(values, y)
    values[:] = 0
    np.testing.assert_array_equal(own.residuals, fit.residuals)


@pytest.mark.parametrize("offender", ["n/a", "1.5", 1j, np.inf, -np.inf])
def test_first_offender_is_named(model, y, offender):
    spoilt = y.astype(object)
    spoilt.iloc[[20, 30]] = offender
    with pytest.raises(fs.InputError, match=str(y.index[20].date())):
        model.fit(spoilt)
    with pytest.raises(fs.InputError, match="position 20"):
        model.fit(list(spoilt))


def test_several_columns_are_refused(model, y):
    with pytest.raises(fs.InputError, match="2 columns"):
        model.fit(pd.DataFrame({"a": y, "b": y}))


def test_missing_ends_are_trimmed(model, y):
    padded = y.copy()
    padded.iloc[[0, 1, -1]] = np.nan
    trimmed, inner = model.fit(padded), model.fit(y.iloc[2:-1])
    assert trimmed.params.equals(inner.params)
    assert trimmed.forecast(2).to_frame().equals(inner.forecast(2).to_frame())
    assert model.fit(padded.to_numpy()).forecast(1).mean.index[0] == len(y) - 1


def test_gaps_cost_only_their_own_terms(case, model, y, fit):
    gaps = y.index[[40, 41, 70]]
    if not case.takes_gaps:
        with pytest.raises(fs.InputError, match=f"missing at {gaps[0].date()}"):
            model.fit(y.mask(y.index.isin(gaps)))
        with pytest.raises(fs.InputError, match=f"missing at {y.index[-2].date()}"):
            model.fit(y.iloc[:-3]).update(y.iloc[-3:].mask(y.index[-3:] == y.index[-2]))
        return
    holed = model.fit(y.mask(y.index.isin(gaps)))
    assert holed.residuals[gaps].isna().all()
    # A volatility model also skips the two differences that reach into the gaps.
    extra = 2 * (case.lost and case.differenced and not case.fits_constants)
    assert holed.nobs == fit.nobs - 3 - extra
    if not case.automatic:
        assert (abs(holed.params - fit.params) < 0.6 * fit.std_errors).all()
    assert np.isfinite(holed.forecast(3).to_frame()).all(axis=None)


def regressors(y):
    return pd.DataFrame({"a": noise(len(y), 1), "b": noise(len(y), 2).cumsum() + 1e4}, y.index)


def test_regressors_are_matched_by_name_and_label(case, model, y):
    x = regressors(y)
    if not case.takes_regressors:
        with pytest.raises(fs.InputError, match="regressors"):
            model.fit(y, exog=x)
        return
    past, future = y.iloc[:-3], y.index[-3:]
    fit, shuffled = model.fit(past, x), x.sample(frac=1, random_state=0)
    assert {"a", "b"} <= set(fit.params.index.str.replace(r"^omega0\[(.)]", r"\1", regex=True))
    assert model.fit(past, shuffled).params.equals(fit.params)
    assert (
        model.fit(past.to_numpy(), x.iloc[:-3].to_numpy()).params.size == fit.params.size
    ) or case.automatic
    by_label = fit.forecast(3, exog=shuffled[["b", "a"]], index=future).to_frame()
    assert by_label.equals(fit.forecast(3, exog=x.iloc[-3:].to_numpy(), index=future).to_frame())
    for exog, hint in [
        (None, "a, b"),
        (x[["a"]], "'b'"),
        (x.assign(c=1.0), "'c'"),
        (x.iloc[:-1], str(future[-1].date())),
    ]:
        with pytest.raises(fs.InputError, match=hint):
            fit.forecast(3, exog=exog, index=future)


@pytest.mark.parametrize(
    ("spoil", "hint"),
    [
        (lambda x: x.drop(x.index[30]), "no row for"),
        (lambda x: x.assign(b=x["b"].mask(x.index == x.index[30])), "'b' is nan"),
        (lambda x: x.assign(b=np.inf), "'b' is inf"),
        (lambda x: x.assign(c=3.0), r"c]?' is constant"),
        (lambda x: x.assign(c=2 * x["a"] - 0.1 * x["b"]), r"c]?' is constant or a combination"),
        (lambda x: x.to_numpy()[1:], "by position"),
        (lambda x: x.set_axis(["a", "a"], axis=1), "twice"),
    ],
)
def test_faulty_regressors_are_named(case, model, y, spoil, hint):
    with pytest.raises(fs.InputError, match=hint if case.takes_regressors else None):
        model.fit(y, spoil(regressors(y)))


def test_order_of_rows_does_not_matter(model, y, fit):
    for rows in (y.iloc[::-1], y.sample(frac=1, random_state=1)):
        assert model.fit(rows).forecast(3).to_frame().equals(fit.forecast(3).to_frame())


@pytest.mark.parametrize("factor", [1e-8, 0.01, 100, 1e8])
def test_units_change_only_the_units(case, model, y, fit, factor):
    if case.counts:
        pytest.skip("counts have no units")
    scaled = model.fit(y * factor)
    assert scaled.status == fit.status
    assert scaled.loglik + fit.nobs * np.log(factor) == pytest.approx(fit.loglik, abs=1e-6)
    np.testing.assert_allclose(scaled.std_residuals, fit.std_residuals, atol=1e-6)
    np.testing.assert_allclose(
        scaled.forecast(4).to_frame() / factor, fit.forecast(4).to_frame(), rtol=1e-5
    )
    assert scaled.model == fit.model
    unitless = fit.params.index[~fit.params.index.str.match(WITH_UNITS)]
    for kind in ("hessian", "robust"):
        own, other = (np.diag(each.cov(kind).loc[unitless, unitless]) for each in (fit, scaled))
        np.testing.assert_allclose(other, own, rtol=1e-4)


def test_a_high_level_costs_no_accuracy(case, model, y, fit):
    if case.counts or not case.linear or ("mean" not in fit.params and not case.lost):
        pytest.skip("the model has no level")
    raised = y / fit.residuals.std() + 1e9
    high, low = model.fit(raised), model.fit(raised - 1e9)
    assert high.loglik == pytest.approx(low.loglik, abs=1e-5)
    # An intercept takes in the level, and so does the MA term of a bilinear model.
    kept = ~fit.params.index.str.match("const|ma1" if isinstance(model, fs.Bilinear) else "const")
    np.testing.assert_allclose(high.std_errors[kept], low.std_errors[kept], rtol=1e-3)
    np.testing.assert_allclose(high.forecast(3).mean - 1e9, low.forecast(3).mean, atol=1e-5)


def test_constant_series(case, model):
    if not case.fits_constants:
        with pytest.raises(fs.InputError, match="constant"):
            model.fit(np.full(100, 3 if case.counts else 0.1))
        return
    fit = model.fit(np.full(100, 0.1))
    assert (fit.status, fit.converged) == ("degenerate", True)
    assert "perfectly" in str(fit.summary())
    for method in ("auto", "simulate", "bootstrap"):
        frame = fit.forecast(3, method=method).to_frame()
        np.testing.assert_allclose(frame, np.tile([0.1, 0, 0.1, 0.1], (3, 1)), atol=1e-15)


def test_too_few_points_says_how_many_are_needed(model, y):
    if isinstance(model, fs.AutoARIMA):
        assert model.fit(y.iloc[:1]).forecast(2).mean.tolist() == [y.iloc[0]] * 2
        return
    with pytest.raises(fs.InputError, match="at least") as error:
        model.fit(y.iloc[:1])
    needed = int(re.search(r"at least (\d+)", str(error.value))[1])
    with pytest.raises(fs.InputError, match=f"at least {needed}"):
        model.fit(y.iloc[: needed - 1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fs.FinseriesWarning)
        assert np.isfinite(model.fit(y.iloc[:needed]).forecast(2).mean).all()


@pytest.mark.parametrize("empty", [[], [np.nan] * 5, pd.Series(dtype=float), None, 3.0, "text"])
def test_no_data(model, empty):
    with pytest.raises(fs.InputError):
        model.fit(empty)


def mostly_zeros(n):
    return noise(n) * (np.random.default_rng(1).random(n) < 0.05)


def with_outlier(n):
    return np.where(np.arange(n) == n // 2, 50, noise(n))


@pytest.mark.parametrize("shocks", [mostly_zeros, with_outlier, noise])
def test_hard_series_are_at_least_as_likely_as_white_noise(case, model, shocks):
    is_nested = case.linear and case.differenced and not isinstance(model, fs.IGARCH)
    if case.lost > 1 or not (is_nested or isinstance(model, fs.ARFIMA)):
        pytest.skip("white noise is not nested in the model")
    differences = shocks(1000)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = model.fit(np.append(0, differences.cumsum()) if case.lost else differences)
    assert len(caught) == (not fit.converged)
    assert np.isfinite(fit.params).all()
    assert np.isfinite(fit.forecast(1).to_frame()).all(axis=None)
    has_level = "mean" in fit.params or "drift" in fit.params
    assert fit.loglik >= fs.ARIMA((0, 0, 0), constant=has_level).fit(differences).loglik - 1e-6


@settings(max_examples=25)
@given(st.lists(st.floats() | st.integers(-2, 2) | st.floats(-1, 1), min_size=0, max_size=70))
def test_any_numbers_give_a_fit_or_an_input_error(case, values):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fs.FinseriesWarning)
        try:
            fit = case.model.fit(values)
        except fs.InputError:
            return
        assert np.isfinite(fit.params).all()
        assert not fit.forecast(3, paths=50).to_frame().isna().any(axis=None)
        assert fit.status in str(fit.summary())
