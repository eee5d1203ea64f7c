"""Runs the benchmarks and prints a Markdown table for each."""

import argparse
import importlib
import os
import platform
import warnings
from importlib import metadata
from pathlib import Path

BENCHMARKS = [
    "arima",
    "volatility",
    "accounting",
    "risk",
    "identification",
    "nonparametric",
    "models",
    "selection",
    "production",
    "scaling",
]
ON_REQUEST = ["nonlinearity", "calibration", "rivals"]
WITH_DATA = ["optima", "windows", "stress"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    known = BENCHMARKS + ON_REQUEST + WITH_DATA
    parser.add_argument("only", nargs="*", help=f"some of {', '.join(known)}")
    parser.add_argument("--data", type=Path, help="the folder of best known optima")
    arguments = parser.parse_args()
    if arguments.data is None and set(arguments.only) & set(WITH_DATA):
        parser.error("those benchmarks need a data folder")
    # Before NumPy is imported, so that the peers run on one thread too.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    from finseries._core import instruction_set

    packages = ["numpy", "pandas", "arch", "scivol", "statsforecast", "statsmodels"]
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in packages)
    print(
        f"{platform.machine()}, {instruction_set()}, Python {platform.python_version()}, {versions}"
    )
    for name in arguments.only or BENCHMARKS + WITH_DATA * (arguments.data is not None):
        module = importlib.import_module(name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            module.run(arguments.data) if name in WITH_DATA else module.run()


if __name__ == "__main__":
    main()
