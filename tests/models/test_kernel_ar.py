import numpy as np
import pytest

import finseries as fs
from checks import assert_covers
from reference import nonlinear
from samples import noise


def first(x):
    return 1.5 * np.sin(1.5 * x)


def second(x):
    return 0.6 * abs(x) - 0.5


def path(n, seed=0, weight=1):
    y = 0.6 * noise(n + 50, seed)
    for t in range(2, len(y)):
        y[t] += first(y[t - 1]) + weight * second(y[t - 2])
    return y[50:]


def test_predictions_are_local_lines_without_their_own_row():
    y = path(150)
    fit = fs.KernelAR(2, fixed={"bandwidth1": 0.9, "bandwidth2": 1.4}).fit(y)
    x, target = nonlinear.lagged(y, 2, 2)[:, 1:], y[2:]
    expected = [
        nonlinear.local_line(np.delete(x, t, 0), np.delete(target, t), x[t], [0.9, 1.4])
        for t in range(148)
    ]
    np.testing.assert_allclose(fit.fitted[2:], expected, atol=1e-7)
    assert fit.params["sigma2"] == pytest.approx(np.mean((target - expected) ** 2))
    ahead = nonlinear.local_line(x, target, y[:-3:-1], [0.9, 1.4])
    assert fit.forecast(1).mean.iloc[0] == pytest.approx(ahead, abs=1e-7)


@pytest.mark.parametrize(
    "options", [{}, {"method": "nadaraya_watson", "kernel": "epanechnikov", "bandwidth": "plug_in"}]
)
def test_bandwidths_are_those_of_the_regression(options):
    y = path(300, weight=0)
    inner = 1.0 * (abs(y[:-1].argsort().argsort() - 149) <= 142)
    fit, regression = (
        fs.KernelAR(**options).fit(y),
        fs.kernel.regression(y[:-1], y[1:], **options, **({} if options else {"weights": inner})),
    )
    assert fit.params["bandwidth1"] == pytest.approx(np.ravel(regression.bandwidth)[0])


@pytest.mark.parametrize("method", ["local_linear", "nadaraya_watson"])
def test_the_additive_form_recovers_each_curve(method):
    y = path(3000)
    fit = fs.KernelAR(2, form="additive", method=method).fit(y)
    for lag, curve in [(1, first(y[1:-1])), (2, second(y[:-2]))]:
        assert np.std(fit.effects()[lag][2:] - curve) < 0.1
    assert fit.params["sigma2"] == pytest.approx(0.36, rel=0.06)
    assert fit.forecast(1).mean.iloc[0] == pytest.approx(first(y[-1]) + second(y[-2]), abs=0.15)


def test_the_additive_variance_is_that_of_new_values():
    """In-sample residuals would be too small by a tenth here."""
    fits = [
        fs.KernelAR(2, form="additive", bandwidth="plug_in").fit(path(120, seed))
        for seed in range(60)
    ]
    later = [fit.update(path(320, seed)[120:]).residuals[120:] for seed, fit in enumerate(fits)]
    assert np.mean([fit.params["sigma2"] for fit in fits]) == pytest.approx(np.var(later), rel=0.05)


@pytest.mark.parametrize("form", ["joint", "additive"])
def test_forecast_intervals_cover(form):
    hits = []
    for seed in range(200):
        y = path(303, seed)
        fit = fs.KernelAR(2, form=form).fit(y[:-3])
        lower, upper = fit.forecast(3, paths=300, seed=seed).interval(0.8).to_numpy().T
        hits.append((lower < y[-3:]) & (y[-3:] < upper))
    assert_covers(hits, 0.8)


def test_a_value_far_from_the_data_has_a_finite_forecast():
    fit = fs.KernelAR(kernel="epanechnikov").fit(path(200)).update([1e6])
    assert (fit.forecast(3).mean.abs() < 10).all()


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: fs.KernelAR(bandwidth=0.3), "bandwidth1"),
        (lambda: fs.KernelAR(11), "limit"),
        (lambda: fs.KernelAR(2).fit(np.arange(50.0)), "exact pattern"),
        (lambda: fs.KernelAR(2).fit(path(50)).effects(), "additive"),
    ],
)
def test_mistakes(call, hint):
    with pytest.raises(fs.InputError, match=hint):
        call()
