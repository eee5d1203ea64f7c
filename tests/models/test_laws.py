"""The laws of the shocks against quadrature, as seen through models of independent draws."""

import numpy as np
import pytest
from scipy import stats

import finseries as fs
from reference import laws
from samples import noise

LAWS = [
    ("normal", {}),
    ("t", {"nu": 4.5}),
    *[
        ("skewt", {"nu": nu, "skew": skew})
        for nu, skew in [(2.5, 0.3), (4, -0.9), (6, -0.2), (8, 0), (12, 0.95), (300, 0.5)]
    ],
    *[("ged", {"nu": nu}) for nu in (0.6, 1, 1.4, 2, 5, 20)],
]
pytestmark = pytest.mark.parametrize(("dist", "params"), LAWS, ids=str)


def independent_draws(dist, params):
    return [
        fs.ARCH(1, mean="zero", dist=dist, fixed={"omega": 1, "alpha1": 0, **params}),
        fs.ARIMA((0, 0, 0), constant=False, dist=dist, fixed={"sigma2": 1, **params}),
    ]


def test_reference_is_standardised(dist, params):
    moments = [laws.expectation(lambda z, k=k: z**k, params, dist) for k in range(3)]
    np.testing.assert_allclose(moments, [1, 0, 1], atol=1e-8)


def test_density(dist, params):
    for model in independent_draws(dist, params):
        for scale in (0.01, 1, 8):
            z = np.append(scale * noise(30), 0)
            assert model.fit(z).loglik == pytest.approx(laws.logpdf(z, params, dist).sum(), 1e-10)


def test_quantiles_probabilities_and_shortfall(dist, params):
    for model in independent_draws(dist, params):
        forecast = model.fit(noise(30)).forecast(1)
        for q in (1e-5, 0.01, 0.2, 0.49, 0.5, 0.7, 0.999):
            z = forecast.quantile(q).item()
            assert laws.cdf(z, params, dist) == pytest.approx(q, rel=1e-7)
            assert forecast.cdf(z).item() == pytest.approx(q, rel=1e-8)
            if q < 0.5:
                tail = laws.expectation(lambda x: x, params, dist, z) / q
                assert forecast.expected_shortfall(1 - q).item() == pytest.approx(-tail, rel=1e-7)


def test_sampler(dist, params):
    n = 100_000
    mean_abs = laws.expectation(abs, params, dist)
    for model in independent_draws(dist, params):
        z = model.simulate(n, seed=0)[0].to_numpy()
        assert abs(z.mean()) < 4 / np.sqrt(n)
        assert abs(z).mean() == pytest.approx(mean_abs, abs=4 * np.sqrt((1 - mean_abs**2) / n))
        other = laws.sample(n, np.random.default_rng(0), params, dist)
        assert stats.ks_2samp(z, other).pvalue > 1e-3
