"""What a new user does first, run on an installed package. The argument `extras` tries those."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import finseries as fs


def finseries(*arguments):
    return subprocess.run([shutil.which("finseries"), *arguments], capture_output=True, text=True)


assert shutil.which("cargo") is None
assert shutil.which("rustc") is None
assert Path(sys.prefix).resolve() in Path(fs.__file__).resolve().parents

# The estimates of Box and Jenkins' airline model, as R gives them.
airline = fs.ARIMA((0, 1, 1), (0, 1, 1, 12)).fit(np.log(fs.datasets.airline()))
np.testing.assert_allclose(airline.params[["ma1", "sma1"]], [-0.4018, -0.5569], atol=1e-4)

prices = fs.datasets.wti()
prices.to_csv("wti.csv")
fit = fs.GJR(dist="t").fit(fs.log_returns(prices))
assert fit.converged
risk = fit.forecast(10).cumulative().value_at_risk(0.99)

job = ["--returns", "--model", "GJR(dist='t')", "--cumulative", "--value-at-risk", "0.99"]
done = finseries("forecast", "wti.csv", *job)
assert done.returncode == 0, done.stderr
np.testing.assert_allclose(pd.read_csv(io.StringIO(done.stdout))["value_at_risk_99"], risk)

to_parquet = finseries("forecast", "wti.csv", *job, "--output", "risk.parquet")
report = finseries("report", "wti.csv", "--model", "garch", "--output", "wti.html")
if sys.argv[1:] == ["extras"]:
    assert to_parquet.returncode == 0, to_parquet.stderr
    np.testing.assert_allclose(fs.read_series("risk.parquet", column="value_at_risk_99"), risk)
    assert report.returncode == 0, report.stderr
    assert "</html>" in Path("wti.html").read_text(encoding="utf-8")
    prices[-50:].to_excel("wti.xlsx")
    np.testing.assert_array_equal(fs.read_series("wti.xlsx"), prices[-50:])
else:
    for refused, package in [(to_parquet, "pyarrow"), (report, "matplotlib")]:
        assert refused.returncode == 2, refused.stderr
        assert f"pip install {package}" in refused.stderr, refused.stderr

print(f"NumPy {np.__version__}, pandas {pd.__version__}: 10-day VaR {risk.iloc[-1]:.2%}")
