"""A fit counts time in the model's unit, and its calendar does not move with the study's days."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.analysis.model_warnings import model_warnings
from epiphase.base.errors import InputError
from epiphase.inference.quantities import daily_reproduction
from epiphase.model.description import describe
from epiphase.model.mixing import Mixing
from epiphase.settings.phases import Phase
from projected import counterfactual_run
from studies import assemble

MODEL = """
time_unit: {unit}
compartments: {{S: {{}}, I: {{infected: true, stages: 2}}, R: {{}}}}
parameters: {{r: {{}}, T: {{value: {period}}}}}
inputs: {{arrivals: {{}}, heat: {{}}}}
definitions: {{season: "{season}"}}
flows:
  - {{from: S, to: I, rate: r * season * heat / T * I / N, counts: [cases]}}
  - {{from: S, to: I, total: arrivals}}
  - {{from: I, to: R, rate: 1 / T}}
"""
SEASON = "1 + 0.3 * cos(2 * pi * calendar_year)"
DAYS = pd.date_range("2021-01-01", "2021-07-31", name="date")
TABLE = pd.DataFrame({"cases": 20.0, "arrivals": 3.0, "heat": 0.9, "doses": 0.0}, DAYS)
PEOPLE = 1e15
SPLIT = {
    "ages": {"groups": {"young": 0, "old": 65}},
    "vaccination": {"delay_days": 7, "efficacy_infection": 0.6},
}


def study_of(declare, season=SEASON, unit="day", duration=7, lead_days=21, **keys):
    inputs = {"arrivals": {"kind": "daily"}, "heat": {"kind": "level"}}
    settings = {
        "observed": {"cases": {"kind": "daily", "model": "cases"}},
        "inputs": inputs | ({"doses": {"kind": "daily"}} if "vaccination" in keys else {}),
        "priors": {"r": {"range": [0.5, 2], "change": 2, "walk": False}},
        "measures": [{"name": "Closed", "start": "2021-04-01"}],
        "estimate": {"lead_days": lead_days},
    }
    return assemble(
        declare(MODEL.format(unit=unit, period=duration, season=season)),
        settings | keys,
        None,
        Phase(name="", start=date(2021, 3, 1), end=date(2021, 5, 31)),
        {"": Mixing.even(["young", "old"], np.ones(2))} if "ages" in keys else None,
    )


@pytest.mark.parametrize("keys", [{}, SPLIT])
@pytest.mark.parametrize(("unit", "days"), [("week", 7), ("Years", 365.25), ("hour", 1 / 24)])
def test_a_model_in_another_unit_runs_like_the_same_one_in_days(declare, unit, days, keys):
    table, runs = TABLE.assign(doses=2000.0), []
    for word, length in (("days", 1), (unit, days)):
        season = f"({SEASON}) * exp(-{0.002 * length} * t)"
        epidemic = study_of(declare, season, word, 7 / length, **keys).epidemic(table, 1e6, 14)
        assert not model_warnings(epidemic)
        runs.append(epidemic.at_centre)
    assert runs[1].outputs == pytest.approx(runs[0].outputs, rel=1e-9)
    assert daily_reproduction(runs[1]) == pytest.approx(daily_reproduction(runs[0]))


def test_a_unit_that_is_not_known_gets_a_warning(declare):
    (warning,) = model_warnings(study_of(declare, unit="generation").epidemic(TABLE, PEOPLE))
    assert "time_unit 'generation' is not known, so its rates are taken to be per day" in warning


@pytest.mark.parametrize("keys", [{}, SPLIT])
def test_a_season_keeps_its_dates_whatever_days_are_run(declare, keys):
    usual = study_of(declare, **keys)
    window = study_of(declare, period={"last_days": 28}, **keys)
    for study in (usual, usual.with_settings(lead_days=0), window.until(date(2021, 4, 20))):
        epidemic = study.epidemic(TABLE, PEOPLE, 28)
        assert not model_warnings(epidemic)
        for removed in ([], [0]):
            run = counterfactual_run(study, epidemic, epidemic.centre[None], removed)
            numbers = daily_reproduction(run)[0]
            dates = pd.date_range(study.days[0], periods=len(numbers))
            season = 1 + 0.3 * np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 1) / 365)
            assert numbers == pytest.approx(0.9 * season, abs=0.005)


def test_the_solver_reads_the_same_calendar_as_a_simulation(declare):
    study = study_of(declare)
    run = study.epidemic(TABLE, 1e6).at_centre
    rates = {"r": 1, "arrivals": 3, "heat": 0.9, "start_year": 2000 + (7671 + 38) / 365.25}
    start = dict(zip("SIR", run.outputs[0, 0], strict=False))
    course = epiphase.simulate(study.model, rates, start, range(len(study.dates)))
    assert run.series["cases"][0] == pytest.approx(course["cases"], rel=1e-4)
    new_year = epiphase.reproduction_number(study.model, {"r": 1, "arrivals": 0, "heat": 1})
    assert new_year == pytest.approx(1.3)
    assert r"t / 365.25" in " ".join(describe(study.model)["equations"]["right"])


def test_t_counts_from_the_start_of_the_run_and_is_flagged_where_that_slides(declare):
    study = study_of(declare, "exp(-0.01 * t)")
    epidemic = study.epidemic(TABLE, PEOPLE)
    assert daily_reproduction(epidemic.at_centre)[0, 0] == pytest.approx(0.9 * np.exp(-0.21))
    assert not model_warnings(epidemic)
    (warning,) = model_warnings(
        study_of(declare, "exp(-0.01 * t)", period={"last_days": 92}).epidemic(TABLE, PEOPLE)
    )
    assert "t counts from 2021-02-08, a date that slides with period.last_days" in warning


def test_a_model_keeps_its_own_meaning_of_the_calendar_s_names(declare):
    text = """
compartments: {S: {}, I: {infected: true}}
parameters: {calendar_year: {value: 2}, start_year: {value: 3}}
flows: [{from: S, to: I, rate: calendar_year * start_year * I / N}, {from: I, to: S, rate: 1}]
"""
    assert epiphase.reproduction_number(declare(text), {}) == pytest.approx(6)
    with pytest.raises(InputError, match="the name 'start_year' is taken"):
        declare(text.replace("calendar_year: {value: 2}, ", ""))
