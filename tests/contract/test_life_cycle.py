"""Updating, saving, panels and backtests, which are written once and hold for every model."""

import dataclasses
import io
import pickle

import numpy as np
import pandas as pd
import pytest

import finseries as fs


def outlook(fit):
    forecast = fit.forecast(4, paths=500)
    return forecast.to_frame().assign(total=forecast.cumulative().value_at_risk())


def reloaded(thing, **options):
    file = io.BytesIO()
    thing.save(file, **options)
    return fs.load(io.BytesIO(file.getvalue()))


@pytest.fixture
def holed(case, y):
    return y.mask(y.index.isin(y.index[[-3, -9, -10]]) & case.takes_gaps)


def test_two_updates_equal_one(model, holed):
    early = model.fit(holed.iloc[:-20])
    once = early.update(holed.iloc[-20:])
    assert once.params.equals(early.params)
    assert early.residuals.index.equals(holed.index[:-20])
    for cut in (-19, -10, -9, -8, -1):
        twice = early.update(holed.iloc[-20:cut]).update(holed.iloc[cut:])
        assert outlook(twice).equals(outlook(once))
        assert twice.residuals.equals(once.residuals)
        assert (twice.loglik, twice.nobs) == (pytest.approx(once.loglik), once.nobs)


def test_an_update_is_the_filter_with_held_parameters(case, specification, holed):
    if case.memorises:
        pytest.skip("an update keeps the curve, where a fit to more data moves it")
    if getattr(specification, "presample", "") == "conditional":
        specification = dataclasses.replace(specification, presample="backcast")
    early = specification.fit(holed.iloc[:-20])
    updated = early.update(holed.iloc[-20:])
    whole = dataclasses.replace(specification, fixed=early.params).fit(holed)
    # The presample value of a volatility model looks at the whole sample, and fades with time.
    slow = isinstance(specification, fs.FIGARCH)
    np.testing.assert_allclose(
        outlook(updated), outlook(whole), rtol=1e-3 if slow else 1e-7, atol=1e-12
    )
    assert updated.nobs == whole.nobs
    assert updated.loglik == pytest.approx(
        whole.loglik, abs=0.1 if isinstance(whole, fs.VolatilityFit) else 1e-8
    )


def test_a_saved_fit_is_the_same_fit(model, holed):
    fit = model.fit(holed.iloc[:-20]).update(holed.iloc[-20:-9])
    for twin in (reloaded(fit), pickle.loads(pickle.dumps(fit))):
        assert type(twin) is type(fit)
        assert str(twin.summary()) == str(fit.summary())
        assert outlook(twin).equals(outlook(fit))
        assert twin.residuals.equals(fit.residuals)
        assert twin.cov("robust").equals(fit.cov("robust"))
        assert outlook(twin.update(holed.iloc[-9:])).equals(outlook(fit.update(holed.iloc[-9:])))


def test_a_fit_saved_without_data_still_forecasts_and_updates(case, model, y):
    fit, file = model.fit(y.iloc[:-5]), io.BytesIO()
    fit.save(file, data=False)
    keeps_past = case.memorises or isinstance(model, (fs.FIGARCH, fs.ARFIMA))
    assert len(file.getvalue()) < (10_000 if keeps_past else 3000)
    small = reloaded(fit, data=False)
    assert small.std_errors.equals(fit.std_errors)
    assert small.status in str(small.summary())
    assert outlook(reloaded(small.update(y.iloc[-5:]))).equals(outlook(fit.update(y.iloc[-5:])))
    with pytest.raises(fs.InputError, match="data=False"):
        small.residuals  # noqa: B018


def test_a_panel_equals_single_fits(model, y):
    if isinstance(model, fs.TransferFunction):
        pytest.skip("its panels have regressors, and are tested with the model")
    frame = pd.DataFrame({"whole": y, "late": y.iloc[15:], "early": 2 * y.iloc[:-7]}).iloc[:-4]
    panel = fs.fit_many(model, frame, threads=2)
    frames = panel.forecast(4, paths=500), fs.forecast_many(model, frame, 4, paths=500, threads=1)
    pd.testing.assert_frame_equal(*frames)
    later = pd.DataFrame({"whole": y, "late": y}).iloc[-4:]
    updated = reloaded(panel).update(later)
    for name in frame:
        single = model.fit(frame[name])
        assert panel.params.loc[name].dropna().to_dict() == single.params.to_dict()
        assert panel.status.loc[name, "status"] == single.status
        assert panel[name].residuals.equals(single.residuals)
        rows = frames[0][frames[0]["unique_id"] == name].set_index(y.index.name)
        assert rows.iloc[:, 2:6].equals(single.forecast(4, paths=500).to_frame())
        expected = single.update(later[name]) if name in later else single
        assert outlook(updated[name]).equals(outlook(expected))
        assert updated[name].residuals.equals(expected.residuals)


def test_a_backtest_equals_a_loop_of_fits_and_updates(model, y):
    start, window = len(y) - 7, len(y) - 20
    result = fs.backtest(model, y, start=start, h=2, window=window, refit=3)
    expected = []
    for known in range(start, len(y)):
        if (known - start) % 3 == 0:
            fit = model.fit(y.iloc[known - window : known])
        else:
            fit = fit.update(y.iloc[known - 1 : known])
        expected.append(fit.forecast(min(2, len(y) - known)).to_frame(level=None))
    own, expected = result.forecasts, pd.concat(expected)
    assert list(own) == ["origin", "target", "horizon", "actual", "mean", "std"]
    assert own["actual"].tolist() == y[own["target"]].tolist()
    assert (abs(own["mean"] - expected["mean"].to_numpy()) < 1e-4 * own["std"]).all()
    np.testing.assert_allclose(own["std"], expected["std"], rtol=1e-4)
