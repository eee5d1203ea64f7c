"""Fits and forecasts, on the labels of the caller."""
