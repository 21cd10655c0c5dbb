"""Initial values that are expressions, and priors that differ by area."""

import numpy as np
import pytest

import epiphase
from epiphase.analysis.trial_run import try_centre
from epiphase.base.documents import validate
from epiphase.inference.reverse_mode import Potential
from epiphase.settings.priors import Prior
from starting_study import (
    AGES,
    MODEL,
    PEOPLE,
    PERIOD,
    SETTINGS,
    TABLE,
    check_derivatives,
    people,
    study_of,
)
from studies import assemble

IMMUNE = {"range": [0.1, 0.5], "share": True}
INITIAL = {"E": "2 * I * beta / onset", "I": {"range": [1, 25]}, "R": "immune * (N - E)"}


def start(study, *names):
    run = study.epidemic(TABLE, PEOPLE).at_centre
    return [people(run, name)[0, 0] for name in names]


def test_expressions_use_parameters_the_population_and_one_another(declare):
    study = study_of(declare(MODEL), initial=INITIAL, priors={"immune": {"value": 0.3}})
    exposed = 2 * 5 * 0.6 / 0.4
    immune = 0.3 * (PEOPLE - exposed)
    assert start(study, *"SEIR") == pytest.approx(
        [PEOPLE - exposed - 5 - immune, exposed, 5, immune]
    )


def test_each_age_group_has_its_own_parameters_and_first_cases(declare):
    study = study_of(
        declare(MODEL),
        ages=AGES,
        initial={"I_old": 6, "E": "2 * I + 10", "R": "immune * N"},
        priors={"immune": {"value": 0.1}, "immune_old": {"value": 0.5}},
    )
    names = "E_young", "E_old", "R_young", "R_old", "S_old"
    assert start(study, *names) == pytest.approx([7, 15, 7000, 15_000, 15_000 - 21])


@pytest.mark.parametrize("ages", [{}, {"ages": AGES | {"separate": ["immune"]}}])
def test_the_derivatives_pass_through_the_expressions(declare, ages):
    study = study_of(declare(MODEL), initial=INITIAL, priors={"immune": IMMUNE}, **ages)
    posterior = study.posterior(TABLE, PEOPLE)
    check_derivatives(posterior, np.linspace(-0.4, 0.5, posterior.size))


def test_an_entry_that_names_a_group_is_taken_as_it_is_written(declare):
    study = study_of(declare(MODEL), ages=AGES, initial={"I": 5, "R_young": "N_young / 100"})
    assert start(study, "R_young", "R_old") == pytest.approx([700, 0])


def test_the_prior_is_cut_off_where_an_expression_is_negative(declare):
    study = study_of(declare(MODEL), initial={"I": 5, "R": "1000 * (beta - 0.5)"})
    potential = Potential(study.posterior(TABLE, PEOPLE), 2)
    potential.gradient(np.array([[0.0, -2.0]]))
    assert np.isfinite(potential.energy()).tolist() == [True, False]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"initial": {"E": "2 * I", "I": "E / 2"}}, "depends on itself: E uses I uses E"),
        ({"initial": {"E": "2 * I"}}, "uses I, which has no initial value"),
        ({"initial": {"R": "0.1 * S"}}, "use N for the whole population"),
        ({"initial": {"R": "imune * N"}, "priors": {"immune": IMMUNE}}, "immune"),
        ({"initial": {"R": "0.5 - beta"}}, "puts -0.1 people in R"),
        ({"initial": {"R": "2 * N"}}, "more people start outside S than there are"),
        ({"initial": {"R": "0.1 * N", "R_old": 0}, "ages": AGES}, "added to what the entry 'R'"),
        ({"initial": {"I": 1, "cases": 1}}, "a counter starts at 0"),
        (
            {"initial": {"R": "immune * N"}, "priors": {"immune": IMMUNE | {"walk": True}}},
            "only the start uses this",
        ),
    ],
)
def test_a_start_that_cannot_be_is_refused(declare, keys, message):
    with pytest.raises(epiphase.InputError, match=message):
        try_centre(study_of(declare(MODEL), **keys), TABLE, PEOPLE, "Here")


def test_an_area_may_have_a_prior_of_its_own(declare):
    keys = {
        "priors": {"beta": {"range": [0.4, 0.9], "areas": {"São Tomé": {"value": 0.7}}}},
        "initial": {"I": {"value": 5, "areas": {"Here": {"range": [1, 4]}}}},
    }
    study = assemble(declare(MODEL), SETTINGS | keys, None, PERIOD)
    here, there = (study.in_area(area).epidemic(TABLE, PEOPLE) for area in ("Here", "são tomé"))
    assert [[each.name for each in e.unknowns] for e in (here, there)] == [["I", "beta"], []]
    assert people(here.at_centre, "I")[0, 0] == pytest.approx(2)
    assert there.at_centre.course("beta")[0, 0] == 0.7
    with pytest.raises(epiphase.InputError, match="name the 'area'"):
        study.posterior(TABLE, PEOPLE)


@pytest.mark.parametrize(
    ("keys", "own", "message"),
    [
        ({"walk": True}, {"value": 0.5}, "a fixed value cannot move"),
        ({"share": True}, {"range": [0.5, 2]}, "a share lies between 0 and 1"),
        ({}, {"uniform": [-1, 1]}, "needs 'may_be_negative: true' for all areas"),
    ],
)
def test_an_areas_prior_must_suit_the_parameter(keys, own, message):
    with pytest.raises(epiphase.InputError, match=f"Here: .*{message}"):
        validate(Prior, {"range": [0.1, 0.9], "areas": {"Here": own}} | keys)
