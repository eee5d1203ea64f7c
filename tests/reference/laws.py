"""The unit-variance laws of the shocks: densities by formula, and all the rest by quadrature.

``dist`` is ``"normal"``, ``"t"``, ``"skewt"`` (Hansen, 1994) or ``"ged"``, and ``params`` holds
``nu`` and ``skew`` where the law has them.
"""

import itertools
import math

import numpy as np
from scipy import integrate


def logpdf(z, params, dist):
    """Return the log density."""
    if dist == "normal":
        return -0.5 * (z * z + math.log(2 * math.pi))
    nu = params["nu"]
    if dist == "ged":
        scale = math.exp(0.5 * (math.lgamma(1 / nu) - math.lgamma(3 / nu)))
        return math.log(nu / (2 * scale)) - math.lgamma(1 / nu) - abs(z / scale) ** nu
    skew = params["skew"] if dist == "skewt" else 0.0
    a, b, c = _hansen_constants(nu, skew)
    x = b * z + a
    return math.log(b * c) - (nu + 1) / 2 * np.log1p((x / (1 + skew * np.sign(x))) ** 2 / (nu - 2))


def expectation(function, params, dist, upper=math.inf):
    """Return ``E[function(z); z < upper]``."""
    corners = {0.0, -3.0, 3.0}
    if dist == "skewt":
        a, b, _ = _hansen_constants(params["nu"], params["skew"])
        corners.add(-a / b)
    edges = [-math.inf, *sorted(corner for corner in corners if corner < upper), upper]

    def integrand(z):
        return function(z) * math.exp(logpdf(z, params, dist))

    return sum(
        integrate.quad(integrand, *piece, epsabs=1e-13, epsrel=1e-11, limit=200)[0]
        for piece in itertools.pairwise(edges)
    )


def cdf(z, params, dist):
    """Return the probability of being at most ``z``."""
    return expectation(lambda _: 1.0, params, dist, z)


def sample(size, rng, params, dist):
    """Return independent draws."""
    if dist == "normal":
        return rng.standard_normal(size)
    nu = params["nu"]
    if dist == "ged":
        scale = math.exp(0.5 * (math.lgamma(1 / nu) - math.lgamma(3 / nu)))
        return scale * rng.choice([-1, 1], size) * rng.gamma(1 / nu, size=size) ** (1 / nu)
    t = rng.standard_t(nu, size) * math.sqrt((nu - 2) / nu)
    if dist == "t":
        return t
    skew = params["skew"]
    a, b, _ = _hansen_constants(nu, skew)
    side = np.where(rng.random(size) < (1 - skew) / 2, skew - 1, skew + 1)
    return (side * abs(t) - a) / b


def _hansen_constants(nu, skew):
    """Return the ``a``, ``b`` and ``c`` that give the skewed t mean 0, variance 1 and mass 1."""
    c = math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)) / math.sqrt(math.pi * (nu - 2))
    a = 4 * skew * c * (nu - 2) / (nu - 1)
    return a, math.sqrt(1 + 3 * skew**2 - a**2), c
