"""Checks and converts what callers pass in: values, labels and options."""
