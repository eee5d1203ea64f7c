import numpy as np
import pytest
from scipy import stats

import finseries as fs


def test_converges_with_standard_errors(fit, regular):
    assert fit.status == "converged"
    assert fit.converged
    assert (fit.std_errors[regular] > 0).all()


def test_is_immutable(fit):
    with pytest.raises(AttributeError):
        fit.loglik = 0
    for name in ("params", "residuals", "volatility"):
        before, scratch = getattr(fit, name), getattr(fit, name)
        scratch.iloc[-1] = 99.0
        scratch.index.name = "changed"
        assert getattr(fit, name).equals(before)
        assert getattr(fit, name).index.name != "changed"


def test_information_criteria(case, y, fit):
    k, n = len(fit.params) - isinstance(fit.model, fs.IGARCH), len(y) - case.lost * case.differenced
    deviance = -2 * fit.loglik * n / fit.nobs
    assert fit.nobs == len(y) - case.lost
    assert fit.aic == pytest.approx(deviance + 2 * k)
    assert fit.aicc == pytest.approx(fit.aic + 2 * k * (k + 1) / (n - k - 1))
    assert fit.bic == pytest.approx(deviance + k * np.log(n))


def test_in_sample_series_fit_together(case, y, fit):
    assert fit.residuals.index.equals(y.index)
    assert fit.residuals.iloc[: case.lost].isna().all()
    known = slice(case.lost, None)
    np.testing.assert_allclose((fit.fitted + fit.residuals)[known], y[known], atol=1e-12)
    if case.linear:
        np.testing.assert_allclose(fit.std_residuals * fit.volatility, fit.residuals, atol=1e-12)
    assert fit.std_residuals.std() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("kind", ["hessian", "opg", "robust"])
def test_covariance_is_positive_definite(fit, regular, kind):
    covariance = fit.cov(kind)
    assert list(covariance.index) == list(covariance.columns) == list(fit.params.index)
    covariance = covariance.loc[regular, regular]
    errors = np.sqrt(np.diag(covariance))
    assert covariance.equals(covariance.T)
    rank = np.sum(np.linalg.eigvalsh(covariance / np.outer(errors, errors)) > 1e-9)
    assert rank == len(errors) - isinstance(fit.model, fs.IGARCH)


def test_intervals_and_pvalues_follow_from_the_standard_errors(fit):
    np.testing.assert_allclose(fit.std_errors**2, np.diag(fit.cov()))
    margin = stats.norm.ppf(0.95) * fit.std_errors
    np.testing.assert_allclose(fit.conf_int(0.9)["lower"], fit.params - margin)
    np.testing.assert_allclose(fit.conf_int(0.9)["upper"], fit.params + margin)
    expected = 2 * stats.norm.sf(np.abs(fit.params / fit.std_errors))
    np.testing.assert_allclose(fit.pvalues, expected, atol=1e-300)


def test_delta_method(fit, regular):
    last = fit.params.index[-1]
    squared = fit.delta(lambda p: p[last] ** 2)
    assert squared["estimate"] == fit.params[last] ** 2
    assert squared["std_error"] == pytest.approx(2 * abs(fit.params[last]) * fit.std_errors[last])
    np.testing.assert_allclose(
        fit.delta(lambda p: p[regular])["std_error"], fit.std_errors[regular], rtol=1e-6
    )


def test_summary_names_everything(model, y):
    summary = model.fit(y.rename("<b>oil</b>")).summary()
    text, page = str(summary), summary._repr_html_()
    for name in model.fit(y).params.index:
        assert name in text
        assert name in page
    assert "converged" in text
    assert max(map(len, text.splitlines())) <= 80
    assert "<b>" not in page
    assert "&lt;b&gt;oil" in page


def test_refuses_regressors_that_it_was_not_fitted_with(fit):
    with pytest.raises(fs.InputError, match="regressor"):
        fit.forecast(2, exog={"x": [1.0, 2.0], "other": [1.0, 2.0]})


def test_diagnostics(fit):
    table = fit.diagnostics()
    assert {"ljung_box", "mcleod_li", "arch_lm", "sign_bias"} <= set(table.index)
    assert table["pvalue"].between(0, 1).all()
    dynamics = {
        fs.ARFIMA: r"ar\d|d",
        fs.INAR: r"alpha\d",
        fs.KernelAR: r"bandwidth\d",
        fs.Structural: "sigma2_[ls].*",
    }.get(type(fit.model), r"s?(ar|ma)\d")
    fitted = fit.params.index.str.split("[").str[0].unique().str.fullmatch(dynamics).sum()
    expected = fs.diagnostics.ljung_box(fit.std_residuals, 20, fitted_params=fitted)
    assert fit.diagnostics(20).loc["ljung_box", "pvalue"] == expected.pvalue
