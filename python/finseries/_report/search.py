"""Chooses a model, and says how."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import pandas as pd

from .. import diagnostics
from .._errors import InputError
from .._models.arima import ARIMA, AutoARIMA
from .._models.model import Model
from .._models.volatility import GARCH, GJR, AutoGARCH
from .._results.fit import Fit

_FEWEST_FOR_GARCH = 100
_FEWEST_FOR_LOGARITHM = 24
_CRITERIA = {"aicc": "AICc", "aic": "AIC", "bic": "BIC", "akaike_bic": "Akaike's BIC"}


@dataclass(frozen=True)
class Choice:
    fit: Fit
    method: str
    criterion: str = ""
    # Each candidate with its criterion, best first.
    ranking: tuple[tuple[Model, float], ...] = ()


def mean_model(y: pd.Series[float], *, levels: bool) -> Fit:
    if not levels:
        return AutoARIMA(1, criterion="bic", d=0, max_p=2, max_q=1).fit(y)
    plain = AutoARIMA().fit(y)
    # Over a narrow range the logarithm is nearly a straight line, and changes nothing.
    if y.count() < _FEWEST_FOR_LOGARITHM or not 0 < 1.5 * y.min() < y.max():
        return plain
    # With the same differences, the two likelihoods have the same terms.
    d, seasonal = differences(plain.model)
    with contextlib.suppress(InputError):
        logged = AutoARIMA(d=d, D=seasonal, transform="log").fit(y)
        if logged.aicc < plain.aicc - 2:
            return logged
    return plain


def differences(model: Model) -> tuple[int, int]:
    """The numbers of ordinary and seasonal differences."""
    if not isinstance(model, ARIMA):
        return 0, 0
    return model.order[1], (model.seasonal_order or (0, 0))[1]


def given(model: Model, y: pd.Series[float]) -> Choice:
    fit = model.fit(y)
    if fit.candidates is None:
        return Choice(fit, "The model was given, so there was no search.")
    return _searched(fit, f"The search is that of {model!r}, which was given.")


def for_returns(y: pd.Series[float], mean_fit: Fit) -> Choice:
    why = f"a volatility model takes at least {_FEWEST_FOR_GARCH} values"
    if y.count() >= _FEWEST_FOR_GARCH:
        # EGARCH is left out: with t shocks it has no expected shortfall beyond one step.
        search = AutoGARCH(families=("GARCH", "GJR"), max_ar=2, criterion="bic")
        try:
            return _searched(
                search.fit(y),
                "The search varied the ARMA mean, the variance (constant, GARCH or GJR) and the "
                "law of the shocks, and estimated each candidate as a whole.",
            )
        except InputError as error:
            why = f"no volatility model could be fitted ({error})"
    return _searched(mean_fit, f"The search covered ARMA models of constant variance, as {why}.")


def for_levels(y: pd.Series[float], mean_fit: Fit) -> Choice:
    method = "The search covered ARIMA models, with seasonal terms if the dates have a season."
    mean = mean_fit.model
    assert isinstance(mean, ARIMA)
    if mean.transform is not None:
        return _searched(mean_fit, f"{method} They fit the logarithms better than the values.")
    fits = []
    with contextlib.suppress(InputError):
        if (
            mean_fit.nobs >= _FEWEST_FOR_GARCH
            and diagnostics.mcleod_li(mean_fit.std_residuals, 10).pvalue < 0.01
        ):
            models = [kind(mean=mean, dist=law) for kind in (GARCH, GJR) for law in ("normal", "t")]
            fits = sorted((model.fit(y) for model in models), key=lambda fit: fit.bic)
    if not fits or not fits[0].bic < mean_fit.bic:
        return _searched(mean_fit, method)
    return Choice(
        fits[0],
        f"{method} The best was {mean!r}. Its errors have ARCH effects, so it became the mean of "
        "these volatility models.",
        "BIC",
        tuple((fit.model, fit.bic) for fit in fits),
    )


def _searched(fit: Fit, method: str) -> Choice:
    table = fit.candidates
    if table is None:
        return Choice(fit, method)
    criterion = table.columns[1]
    # Rejected candidates may score well, and scores after other differences do not compare.
    ranking = tuple(
        (model, score)
        for model, score, status in table[["model", criterion, "status"]].to_numpy()
        if status in ("converged", "boundary") and differences(model) == differences(fit.model)
    )
    return Choice(fit, method, _CRITERIA.get(criterion, criterion), ranking)
