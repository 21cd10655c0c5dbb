"""A flow that is given as a `total` moves the same people in a model that is split by age."""

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.base.documents import validate
from epiphase.model.mixing import Mixing
from epiphase.settings.ages import ByAge
from epiphase.settings.phases import Phase
from studies import assemble

GROUPS, PEOPLE = {"young": 0, "old": 65}, {"0-64": 80_000, "65+": 20_000}
CONTACTS = np.array([[12.0, 1], [4, 3]])
DAYS = pd.date_range("2021-03-01", periods=20, name="date")
SIR = """
compartments: {S: {}, I: {infected: true}, R: {}}
parameters: {beta: {value: 0.4}}
inputs: {arrivals: {}}
flows:
  - {from: S, to: I, rate: beta * I / N}
  - {from: I, to: R, rate: 0.2}
"""


def split(model):
    return epiphase.stratify(model, GROUPS, PEOPLE, {"all": CONTACTS}, bands=[0, 65])


@pytest.mark.parametrize(
    "flow",
    [
        "{to: I, total: arrivals",
        "{from: S, to: I, total: arrivals",
        "{from: S, to: R, total: arrivals",
    ],
)
def test_each_group_gets_the_events_that_its_own_input_counts(declare, flow):
    model = declare(f"{SIR}  - {flow}, counts: [arrived]}}\n")
    series = {
        "ages": {"groups": GROUPS},
        "observed": {"arrived": {"kind": "daily", "model": "arrived"}},
        "inputs": {"arrivals": {"kind": "daily", "age_column": "age"}},
    }
    settings = validate(ByAge, series).plain()
    settings |= {"priors": {"beta": {"range": [0.3, 0.5]}}, "estimate": {"lead_days": 0}}
    period = Phase(name="", start=DAYS[0].date(), end=DAYS[-1].date())
    mixing = Mixing(list(GROUPS), np.array([0.8, 0.2]), {"all": CONTACTS})
    study = assemble(model, settings, None, period, {"": mixing})
    table = pd.DataFrame({"arrivals_young": 30.0, "arrivals_old": 70.0}, DAYS)
    run = study.epidemic(table, 100_000).at_centre
    last = dict(zip(study.model.outputs, run.outputs[0, -1], strict=True))
    assert [last["arrived_young"], last["arrived_old"]] == pytest.approx([600, 1400])


def test_known_imports_need_no_contacts(declare):
    model = split(declare(f"{SIR}  - {{from: S, to: I, total: arrivals}}\n"))
    rates = {"arrivals": 100, "contacts_all": 0}
    end = epiphase.simulate(model, rates, {"S": 100_000}, [0, 10]).iloc[-1]
    assert [end["infections_young"], end["infections_old"]] == pytest.approx([800, 200])


def test_r0_counts_a_limited_treatment(declare):
    model = declare(f"{SIR}  - {{from: I, to: R, total: 'min(0.05 * I, 30)'}}\n")
    for each in (model, split(model)):
        assert epiphase.reproduction_number(each, {"arrivals": 0}) == pytest.approx(0.4 / 0.25)
