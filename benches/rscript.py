"""Runs R code, timed inside its own process."""

import functools
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import numpy.typing as npt

_SCRIPT = """
suppressMessages(library({package}))
for (name in commandArgs(TRUE)) assign(name, scan(name, quiet = TRUE))
work <- function() {{ {code} }}
cat("values", sprintf("%.17g", work()), "\\n")
for (round in 1:7) {{
    start <- Sys.time()
    for (call in 1:{repeats}) work()
    cat("seconds", as.numeric(Sys.time() - start, units = "secs") / {repeats}, "\\n")
}}
"""


@functools.cache
def is_installed(package: str) -> bool:
    if shutil.which("Rscript") is None:
        return False
    command = ["Rscript", "-e", f"library({package})"]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def timed(
    package: str, code: str, repeats: int = 1, **vectors: npt.ArrayLike
) -> tuple[np.ndarray, float]:
    """The numbers that `code` gives, and its median seconds. It sees each vector by its name."""
    with tempfile.TemporaryDirectory() as folder:
        for name, values in vectors.items():
            np.savetxt(Path(folder, name), values)
        script = _SCRIPT.format(package=package, code=code, repeats=repeats)
        Path(folder, "timed.R").write_text(script)
        command = ["Rscript", "timed.R", *vectors]
        output = subprocess.check_output(command, text=True, cwd=folder)

    def numbers(label: str) -> list[float]:
        lines = [line.split()[1:] for line in output.splitlines() if line.startswith(label)]
        return [float(word) for line in lines for word in line]

    return np.array(numbers("values ")), statistics.median(numbers("seconds "))
