"""Kernel regression: the mean of one series as a smooth, unknown function of others."""

from ._regression import KernelRegression, regression

__all__ = ["KernelRegression", "regression"]
