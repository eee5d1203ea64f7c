"""Tests that a series is noise: uncorrelated, of steady variance, in random order, normal."""

from __future__ import annotations

from .. import _core
from .._input import options
from .._input.gate import admit
from .._types import Data
from ._result import TestResult, result

INDEPENDENT = "the values are independent and identically distributed"


@options.public
def ljung_box(y: Data, lags: int, *, fitted_params: int = 0) -> TestResult:
    """The Ljung-Box test, ``n (n + 2) sum acf[k]^2 / (n - k)`` against a chi-squared law.

    Parameters
    ----------
    y : Series, array or list
        With gaps, each autocorrelation is weighted by its number of observed pairs.
    lags : int
    fitted_params : int
        For residuals, the number of AR and MA coefficients estimated. It is taken off the
        degrees of freedom.

    Returns
    -------
    TestResult
    """
    return _portmanteau("Ljung-Box", y, lags, fitted_params, ljung=True)


@options.public
def box_pierce(y: Data, lags: int, *, fitted_params: int = 0) -> TestResult:
    """The Box-Pierce test, ``n sum acf[k]^2``. `ljung_box` is better in small samples."""
    return _portmanteau("Box-Pierce", y, lags, fitted_params, ljung=False)


@options.public
def mcleod_li(y: Data, lags: int, *, fitted_params: int = 0, demean: bool = False) -> TestResult:
    """The McLeod-Li test of volatility clustering: `ljung_box` on the squares.

    Parameters
    ----------
    y : Series, array or list
        Residuals or returns. Gaps are allowed.
    lags : int
    fitted_params : int
        Taken off the degrees of freedom. Estimating an ARMA model costs none here.
    demean : bool
        Whether to subtract the mean before squaring.
    """
    sizes, demean = _sizes(lags, fitted_params), options.flag("demean", demean)
    fields = _core.analysis.squares_test(admit(y, gaps=True).values, *sizes, demean, False)
    return result("McLeod-Li", f"the squares have no autocorrelation up to lag {lags}", fields)


@options.public
def arch_lm(y: Data, lags: int, *, fitted_params: int = 0, demean: bool = False) -> TestResult:
    """Engle's test: the rows times the R-squared of the squares on their last `lags` values.

    The arguments are those of `mcleod_li`, but gaps are refused.
    """
    sizes, demean = _sizes(lags, fitted_params), options.flag("demean", demean)
    fields = _core.analysis.squares_test(admit(y).values, *sizes, demean, True)
    return result("ARCH-LM", f"there are no ARCH effects up to lag {lags}", fields)


@options.public
def sign_bias(y: Data) -> TestResult:
    """Engle and Ng's joint test that a volatility model has missed an asymmetry.

    It regresses each square on whether the value before was negative, and on that value's size
    for each sign. A rejection after `GARCH` points to `GJR` or `EGARCH`.

    Parameters
    ----------
    y : Series, array or list
        Standardised residuals.
    """
    null = "the sign and size of a shock do not predict the next square"
    return _plain("Sign bias", null, "sign_bias", y)


@options.public
def jarque_bera(y: Data) -> TestResult:
    """The Jarque-Bera test, from the skewness and the kurtosis of independent values."""
    return _plain("Jarque-Bera", "the values are normal", "jarque_bera", y)


@options.public
def turning_point(y: Data) -> TestResult:
    """Tests the number of peaks and troughs, which is the result's `estimate`.

    The statistic is negative for too few, as under positive autocorrelation. Equal neighbours
    are ordered by lot, which keeps the size right; the same series always draws the same lots.
    """
    return _plain("Turning point", INDEPENDENT, "turning_point", y)


@options.public
def difference_sign(y: Data) -> TestResult:
    """Tests the number of rises, for a trend; otherwise like `turning_point`."""
    return _plain("Difference sign", INDEPENDENT, "difference_sign", y)


@options.public
def rank(y: Data) -> TestResult:
    """Tests the number of pairs whose later value is the larger (Mann and Kendall).

    The statistic is positive for a rising trend. A tie counts half, and lowers the variance.
    """
    return _plain("Rank", INDEPENDENT, "rank", y)


def _sizes(lags: int, fitted_params: int) -> tuple[int, int]:
    return options.whole("lags", lags, least=1), options.whole("fitted_params", fitted_params)


def _portmanteau(name: str, y: Data, lags: int, fitted_params: int, *, ljung: bool) -> TestResult:
    sizes = _sizes(lags, fitted_params)
    fields = _core.analysis.portmanteau(admit(y, gaps=True).values, *sizes, ljung)
    return result(name, f"there is no autocorrelation up to lag {lags}", fields)


def _plain(name: str, null: str, test: str, y: Data) -> TestResult:
    return result(name, null, _core.analysis.plain_test(admit(y).values, test))
