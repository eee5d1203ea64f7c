import copy
import dataclasses
import pickle
import re

import numpy as np
import pytest

import finseries as fs


def test_is_an_immutable_value(model):
    with pytest.raises(AttributeError):
        model.fixed = {}
    for twin in (
        pickle.loads(pickle.dumps(model)),
        copy.deepcopy(model),
        dataclasses.replace(model),
    ):
        assert twin == model
        assert hash(twin) == hash(model)


def test_repr_rebuilds_the_model(model):
    assert eval(repr(model), vars(fs)) == model


def test_holding_every_parameter_only_filters(specification, y, fit):
    held = dataclasses.replace(specification, fixed=fit.params).fit(y)
    assert held.params.equals(fit.params)
    assert held.loglik == pytest.approx(fit.loglik, abs=1e-7)
    assert held.aic == pytest.approx(held.bic)
    assert held.std_errors.isna().all()
    assert held.status == "converged"
    assert held.forecast(3).to_frame().equals(fit.forecast(3).to_frame())


def test_holding_one_parameter_at_its_estimate_changes_nothing_else(specification, y, fit):
    for name, value in fit.params.items():
        held = dataclasses.replace(specification, fixed={name: value}).fit(y)
        assert held.params[name] == value
        assert np.isnan(held.std_errors[name])
        assert held.loglik == pytest.approx(fit.loglik, abs=1e-4), name
        assert held.aic == pytest.approx(fit.aic - 2, abs=1e-3)


def test_misspelt_parameter_gets_the_likely_name(specification, fit):
    name = fit.params.index[-1]
    with pytest.raises(fs.InputError, match=re.escape(f"Did you mean '{name}'")):
        dataclasses.replace(specification, fixed={name.upper() + "_": 0.1})


def test_simulation_needs_every_parameter(specification, fit):
    needs_input = isinstance(specification, fs.TransferFunction)
    with pytest.raises(
        fs.InputError, match="inputs" if needs_input else re.escape(fit.params.index[-1])
    ):
        specification.simulate(10)


def test_simulation_is_seeded(case, specification, fit):
    held = dataclasses.replace(specification, fixed=fit.params)
    if case.memorises or isinstance(held, fs.TransferFunction):
        with pytest.raises(fs.InputError, match=r"simulate the fit|inputs"):
            held.simulate(50)
        held = fit
    paths = held.simulate(50, paths=11, seed=3)
    assert paths.shape == (50, 11)
    assert np.isfinite(paths).all(axis=None)
    assert paths.equals(held.simulate(50, paths=11, seed=3))
    assert not paths.equals(held.simulate(50, paths=11, seed=4))
    assert not held.simulate(50).equals(held.simulate(50))
