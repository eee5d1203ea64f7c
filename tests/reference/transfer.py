"""The effect of inputs through rational lags, each at rest before the sample."""

import numpy as np
from scipy import signal


def effect(params, x, inputs):
    """`inputs` maps each column of `x` to its ``(r, s, b)``."""
    total = 0
    for name, (r, s, b) in inputs.items():
        numerator = np.r_[np.zeros(b), [params[f"omega{k}[{name}]"] for k in range(s + 1)]]
        denominator = np.r_[1, [-params[f"delta{k}[{name}]"] for k in range(1, r + 1)]]
        values = np.asarray(x[name], dtype=float)
        at_rest = values[0] * numerator.sum() / denominator.sum()
        total = total + at_rest + signal.lfilter(numerator, denominator, values - values[0])
    return total
