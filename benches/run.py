"""Runs the benchmarks and prints a Markdown table for each."""

import argparse
import importlib
import os
import platform
import warnings
from importlib import metadata
from pathlib import Path

BENCHMARKS = ["arima", "volatility", "scaling", "optima"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help=f"some of {', '.join(BENCHMARKS)}")
    parser.add_argument("--data", type=Path, help="the folder of best known optima")
    arguments = parser.parse_args()
    # Before NumPy is imported, so that the peers run on one thread too.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    from finseries._core import instruction_set

    packages = ["finseries", "numpy", "pandas", "arch", "scivol", "statsmodels"]
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in packages)
    print(
        f"{platform.machine()}, {instruction_set()}, Python {platform.python_version()}, {versions}"
    )
    for name in arguments.only or BENCHMARKS:
        module = importlib.import_module(name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            module.run(arguments.data) if name == "optima" else module.run()


if __name__ == "__main__":
    main()
