"""Slow, obvious NumPy and SciPy versions of the numerics, for tests to compare against."""
