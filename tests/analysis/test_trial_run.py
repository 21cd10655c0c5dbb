import re

import pytest
import yaml

import small_study
from epiphase.analysis.trial_run import try_centre
from epiphase.base.errors import InputError
from epiphase.inference.assembly import assemble
from epiphase.model.system import load_model

GROUPED = """\
name: Two ages
groups: [young, old]
compartments: {S_i: {}, E_i: {infected: true}, R_i: {}}
parameters: {r0: {}, detected: {}}
definitions: {N_i: S_i + E_i + R_i}
flows:
  - {from: S_i, to: E_i, rate: r0 * sum(E_j / N_j) / 8, counts: [cases]}
  - {from: E_i, to: R_i, rate: detected}
"""


@pytest.fixture
def study(tmp_path):
    def make(old="", new="", model=small_study.MODEL, **changes):
        assert old in model
        (tmp_path / "model.yaml").write_text(model.replace(old, new))
        settings = yaml.safe_load(small_study.CONFIG) | {"initial": {}} | changes
        return assemble(load_model(tmp_path / "model.yaml"), settings, None)

    return make


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"old": " / N", "new": ""}, "line 5, flows > item 1: .* from S to E .* lack '/ N'"),
        ({"old": "value: 3", "new": "value: 0.02"}, "steps_per_day: .* to 32 or more.* E to I"),
        ({"old": "(1 - detected)", "new": "(-1 - detected)"}, "line 7, .* is negative"),
        ({"old": "rate: 1 / ill_days", "new": "total: 500"}, "I goes negative by 2021-03-01"),
        ({"old": "I / N", "new": "I / R"}, "line 5, .* not a finite number"),
        ({"initial": {"E": {"value": 0}}}, "nobody becomes infected"),
        ({"initial": {"R": {"value": 2e6}}}, "initial > R: at least 2,000,000 .* of 1,000,000"),
        ({"initial": {"E": {"range": [1e6, 2e6]}}}, "leaves nobody for S"),
        (
            {"priors": {"r0": {"range": [1, 3]}, "detected": {"value": 0}}},
            "nobody ever reaches cases",
        ),
        ({"old": "E: {infected: true}", "new": "E: {}"}, "compartments > E: .*'infected: true'"),
        ({"model": GROUPED}, "group 'old' has nobody in it. Give S_old"),
        ({"model": GROUPED, "old": "N_j", "new": "N"}, "group 'old' has nobody in it"),
        (
            {"model": GROUPED, "old": "detected", "new": "h_i", "priors": {"h_i": {"value": 1}}},
            "h_young and h_old",
        ),
    ],
)
def test_what_no_fit_could_mend_is_named(study, changes, message):
    with pytest.raises(InputError, match=message):
        try_centre(study(**changes), 1e6, "Here")


def test_a_sound_run_is_described(study):
    assert re.match(r"R starts at 2, and 0\.\d+ % are", try_centre(study(), 1e6, "Here"))


def test_a_flow_that_runs_backward_is_pointed_out(study):
    assert "from E to I is NEGATIVE" in try_centre(
        study("(1 - detected)", "(0.1 - detected)"), 1e6, "Here"
    )


def test_the_immune_leave_the_first_cases_in_place(study):
    immune = study(initial={"R": {"value": 500_000}})
    assert list(immune.priors.initial) == ["E", "R"]
    assert try_centre(immune, 1e6, "Here").startswith("R starts at 1,")
    assert list(study(initial={"I": {"value": 5}}).priors.initial) == ["I"]


def test_imported_cases_need_no_seed(study):
    imports = study("flows:", "flows:\n  - {to: E, total: 2}", initial={"R": {"value": 5}})
    assert list(imports.priors.initial) == ["R"]


def test_the_default_seed_fits_into_a_household(study):
    epidemic = study().epidemic(12)
    assert epidemic.first_state(epidemic.centre)[:2] == pytest.approx([6, 6])
