"""Runs expressions in child processes whose memory and processor time are capped."""

import json
import os
import signal
import subprocess
import sys
import time
import warnings

import numpy as np
import pandas as pd
import pytest

import finseries as fs
import samples

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and memory limits")

MEMORY = 4 * 2**30
# The processor seconds after which a call that ignores Ctrl-C is killed.
GRACE = 10


def outcomes(expressions, seconds):
    """How each ends if Ctrl-C comes after that much processor time, and how long it went on."""
    paths = os.pathsep.join(sys.path)
    environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, __file__, str(seconds), *expressions]
    lines = subprocess.check_output(command, env=environment, text=True).splitlines()
    return dict(zip(expressions, map(json.loads, lines), strict=True))


def _evaluate(expression, seconds, names):
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (int(seconds) + GRACE,) * 2)
    *preparations, call = expression.split("; ")
    exec("\n".join(preparations), names)
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    start = time.process_time()
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        eval(call, names)
        signal.setitimer(signal.ITIMER_PROF, 0)
        ending = "finished"
    except KeyboardInterrupt:
        ending = "stopped"
    except Exception as error:
        signal.setitimer(signal.ITIMER_PROF, 0)
        ending = f"{type(error).__name__}: {error}"
    return ending, time.process_time() - start - seconds


def _main(seconds, *expressions):
    warnings.simplefilter("ignore")
    names = {name: getattr(fs, name) for name in fs.__all__ if name not in ("plot", "report")}
    names |= vars(samples) | {"np": np, "pd": pd, "y": samples.noise(2000)}
    for expression in expressions:
        if (child := os.fork()) == 0:
            print(json.dumps(_evaluate(expression, float(seconds), names)), flush=True)
            os._exit(0)
        if status := os.waitpid(child, 0)[1]:
            print(json.dumps([f"killed with status {status}", GRACE]), flush=True)


if __name__ == "__main__":
    _main(*sys.argv[1:])
