"""Whatever a public call is given, only the library's own exceptions come out of it."""

import dataclasses
import io

import awkward
import pytest
from effort import EFFORT
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from surface import CALLS, FITS, WHOLE, Y, attempt, drive, fitted

import finseries as fs

each_call = pytest.mark.parametrize("call", CALLS, ids=lambda call: call.name)


@pytest.fixture(scope="module", autouse=True)
def _in_a_scratch_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("written"))
        yield


def one_of(values):
    return st.integers(0, len(values) - 1).map(values.__getitem__)


@each_call
def test_suitable_arguments_are_accepted(call):
    """Otherwise the awkward ones would never get past the first check."""
    arguments = {name: values[0] for name, values in call.choices.items()}
    assert any(drive(target, arguments) for target in call.targets)


@each_call
def test_awkward_arguments_raise_only_our_errors(call):
    is_slow = call.name == "report" or "plot" in call.name

    # Shrinking would draw hundreds of figures.
    @settings(max_examples=EFFORT * (2 if is_slow else 8), phases=[Phase.generate])
    @given(st.data())
    def check(data):
        names = list(call.choices)
        spoilt = data.draw(st.sets(one_of(names), min_size=1, max_size=2)) if names else ()
        arguments = {
            name: data.draw(awkward.values if name in spoilt else one_of(values), name)
            for name, values in call.choices.items()
        }
        drive(data.draw(one_of(call.targets)), arguments)

    check()


HELD = [0, 1, -1, 0.5, -0.5, 0.4999999, 1 - 1e-9, 2, 100, 1e5, 1e-12, 1e-300, 1e30, 1e300, -1e300]


@pytest.mark.parametrize(
    "fit", [fit for fit in FITS if hasattr(fit.model, "fixed")], ids=lambda fit: repr(fit.model)
)
def test_any_held_values_raise_only_our_errors(fit):
    def fit_and_simulate(fixed, y):
        model = dataclasses.replace(fit.model, fixed=fixed)
        attempt(model.simulate, 3, seed=0)
        held = fitted(model, y)
        attempt(held.summary, kind="robust")
        return held

    @settings(max_examples=10 * EFFORT)
    @given(
        st.dictionaries(st.sampled_from(list(fit.params.index)), st.sampled_from(HELD), max_size=3),
        st.booleans(),
        one_of([WHOLE + 1, Y, *awkward.SERIES[3:30]]),
    )
    def check(some, holds_all, y):
        drive(fit_and_simulate, {"fixed": dict(fit.params) | some if holds_all else some, "y": y})

    check()


FILES = [
    "Date,Close\n2024-01-29,1.5\n2024-01-30,2.5\n2024-01-31,3\n",
    "Kurse\n\nDatum;Kurs\n31.01.2024;1.102,25\n30.01.2024;1.101,50\nQuelle: x\n",
    "year\tmonth\tv\n2023\t11\t(5)\n2023\t12\t$1.2M\n2024\t1\tNA\n",
    'time,v\n2024-03-31T01:00+01:00,"1,000"\n2024-03-31T03:00+02:00,2%\n',
    "2023Q4 1\n2024Q1 2\n",
    "week,v\n2024-W05,1\n2024-W06,2\n",
    "date,v\n1706659200,1\n1706745600,2\n",
    "date,time,v\n31-Jan-24,9:30 AM,1\n1-Feb-24,4:00 PM,2\n",
]
SCRAPS = ["", *'09-+.,;:/"\n\t\0 eQW²٣', "0000", "9999", "9" * 20, "9" * 400, "e999"]


@pytest.mark.parametrize("text", FILES, ids=range(len(FILES)))
def test_a_garbled_file_raises_only_our_errors(text):
    edit = st.tuples(st.integers(0, len(text)), st.integers(0, 4), st.sampled_from(SCRAPS))

    @settings(max_examples=15 * EFFORT)
    @given(st.lists(edit, min_size=1, max_size=3))
    def check(edits):
        garbled = text
        for at, length, scrap in edits:
            garbled = garbled[:at] + scrap + garbled[at + length :]
        drive(fs.read_series, {"path": io.BytesIO(garbled.encode())})

    check()
