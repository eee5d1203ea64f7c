"""The choice of a volatility model."""

import numpy as np
import pytest
from volatility_cases import held_model, regressors

import finseries as fs
from samples import noise, oil_returns, simulated

SMALL = {"dists": ["normal", "t"], "max_p": 1, "max_q": 1, "max_ma": 0}


@pytest.mark.parametrize("criterion", ["aicc", "aic", "bic"])
def test_candidates_are_ranked_fits_on_a_common_sample(criterion):
    y = oil_returns(600)
    y.iloc[[5, 300]] = np.nan
    fit = fs.AutoGARCH(criterion=criterion, **SMALL).fit(y)
    table = fit.candidates
    assert table["model"].is_unique
    assert table[criterion].is_monotonic_increasing
    assert (table["model"][0], table["loglik"][0]) == (fit.model, fit.loglik)
    for row in table.itertuples():
        alone = row.model.fit(y)
        assert (alone.nobs, len(alone.params) - len(row.model.fixed or ())) == (598, row.parameters)
        assert getattr(row, criterion) == pytest.approx(getattr(alone, criterion), abs=1e-3)


@pytest.mark.parametrize(
    ("variance", "mean", "law"),
    [
        ("GARCH(1,1)", "constant", "normal"),
        ("GJR(1,1)", "constant", "skewt"),
        ("EGARCH(1,1)", "ARMA(1,1)", "t"),
        ("GARCH(1,1)", "constant", "ged"),
    ],
)
def test_a_clear_model_is_found(variance, mean, law):
    truth = held_model(variance, mean, law)
    y = simulated(truth, 6000)
    fit = fs.AutoGARCH(criterion="bic").fit(y)
    assert (type(fit.model), fit.model.dist) == (type(truth), law)
    assert set(fit.params.index) == set(truth.fixed)


def test_exhaustive_search_is_at_least_as_good():
    y = oil_returns(600)
    stepwise, every = (fs.AutoGARCH(stepwise=s, **SMALL).fit(y) for s in (True, False))
    assert every.aicc <= stepwise.aicc + 1e-4
    assert set(stepwise.candidates["model"]) <= set(every.candidates["model"])


def test_units_do_not_change_the_choice():
    models = {fs.AutoGARCH(**SMALL).fit(c * oil_returns(600)).model for c in (1e-8, 1, 1e8)}
    assert len(models) == 1


def test_limits_and_regressors_hold_for_every_candidate():
    search = fs.AutoGARCH(
        families=["IGARCH", "FIGARCH"],
        dists=["ged"],
        max_ar=0,
        max_ma=0,
        constant=False,
        variance_regressors=["news"],
    )
    fit = search.fit(oil_returns(400).to_numpy(), regressors(400))
    assert {"market", "news"} <= set(fit.params.index)
    assert "mean" not in fit.params
    for model in fit.candidates["model"]:
        assert isinstance(model, fs.IGARCH | fs.FIGARCH) or model.fixed == {"alpha1": 0}
        assert (model.dist, model.variance_regressors) == ("ged", ("news",))


@pytest.mark.parametrize("n", [8, 15, 20])
def test_short_series_narrow_the_search(n):
    fit = fs.AutoGARCH().fit(noise(n))
    assert np.isfinite(fit.aicc)
    assert np.isfinite(fit.forecast(3).interval()).all(axis=None)


@pytest.mark.parametrize(
    ("keywords", "hint"),
    [
        ({"families": ["GRACH"]}, "GARCH"),
        ({"families": []}, "famil"),
        ({"dists": ["student"]}, "Did you mean 't'"),
        ({"max_p": 0}, "max_p"),
        ({"criterion": "hqic"}, "aicc"),
    ],
)
def test_mistaken_specifications(keywords, hint):
    with pytest.raises(fs.InputError, match=hint):
        fs.AutoGARCH(**keywords)
