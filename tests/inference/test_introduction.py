"""First cases that arrive during the run, on a day that may be estimated."""

from datetime import date

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ndtri
from scipy.stats import poisson

import epiphase
from epiphase.analysis.trial_run import try_centre
from epiphase.base.errors import NoCountsError
from epiphase.inference.mode_search import find_mode
from epiphase.inference.quantities import basic_reproduction
from epiphase.projection.initial_state import approximate
from starting_study import AGES, MODEL, PEOPLE, TABLE, check_derivatives, people, study_of

FADING = MODEL.replace("beta * I", "beta * exp(-0.02 * since_introduction) * I")
# The run begins with 20 February, so these are the times from 0 to 20.
SOME_DAY = {"uniform": ["2021-02-20", "2021-03-11"]}
INITIAL = {"I": 5, "cases": "I"}


def run_from(study, times):
    """The runs at the centre of beta's prior, 0.6, for some times of introduction."""
    draws = np.column_stack([np.zeros(len(times)), ndtri(np.array(times) / 20)])
    return study.epidemic(TABLE, PEOPLE).run(draws)


def exact(days):
    def slopes(time, state):
        susceptible, exposed, ill, _ = state
        new = 0.6 * np.exp(-0.02 * time) * susceptible * ill / PEOPLE
        return -new, new - 0.4 * exposed, 0.4 * exposed - 0.25 * ill, 0.4 * exposed

    first = [PEOPLE - 5, 0, 5, 5]
    return solve_ivp(slopes, (0, days[-1]), first, t_eval=days, rtol=1e-10, atol=1e-10).y


@pytest.mark.parametrize(("steps", "error"), [(1, 1e-2), (2, 2e-3), (8, 1e-4)])
def test_the_run_is_that_of_an_exact_solve_from_the_instant(declare, steps, error):
    estimate = {"lead_days": 0, "steps_per_day": steps}
    study = study_of(declare(FADING), introduction=SOME_DAY, initial=INITIAL, estimate=estimate)
    times = [0.1, 7.0, 12.3, 12.55, 19.9]
    run, days = run_from(study, times), np.arange(40)
    for draw, time in enumerate(times):
        before, after = days <= time - 1e-6, days >= time + 5
        assert run.states[draw, before, 0] == pytest.approx(PEOPLE)
        assert not run.states[draw, before, 1:].any()
        susceptible, *others = exact(days[after] - time)
        solved = [people(run, name)[draw, after] for name in ("E", "I", "cases")]
        assert np.array(solved) == pytest.approx(np.array(others), rel=error)
        assert run.infections[draw, after] == pytest.approx(PEOPLE - susceptible, rel=error)


def test_the_counts_fall_evenly_as_the_introduction_comes_later(declare):
    """Ripples at the solver's steps would stall the sampler."""
    study = study_of(declare(FADING), introduction=SOME_DAY, initial=INITIAL)
    times = np.linspace(10, 11, 41)
    slopes = np.diff(np.log(people(run_from(study, times), "cases")[:, -1])) / np.diff(times)
    truth = np.diff(np.log(exact(39 - times[::-1])[3][::-1])) / np.diff(times)
    assert slopes == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize("ages", [{}, {"ages": AGES}])
def test_the_derivatives_hold_while_the_first_cases_arrive(declare, ages):
    initial = {"I": {"range": [1, 25]}, "E": "2 * I", "cases": "I", "R": 1000}
    study = study_of(declare(FADING), introduction=SOME_DAY, initial=initial, **ages)
    posterior = study.posterior(
        TABLE.assign(cases=TABLE["cases"].shift(3), ill=TABLE["ill"].shift(2)), PEOPLE
    )
    check_derivatives(posterior, np.array([0.2, -0.3, ndtri(10.8 / 20)]))
    run = posterior.epidemic.at_centre
    assert run.infections[0, -1] == pytest.approx(PEOPLE - 1000 - people(run, "S")[0, -1])
    for group in posterior.epidemic.group_sizes:
        lost = -np.diff(people(run, f"S_{group}")[0, [0, -1]])
        assert run.infections_in(group)[0, -1] == pytest.approx(lost)


def test_other_flows_go_on_before_the_introduction_unless_the_infected_drive_them(declare):
    text = MODEL.replace("R: {}}", "R: {}, W: {}}")
    text += "  - {from: R, to: S, rate: 0.1}\n  - {to: W, total: 3 * I}\n"
    study = study_of(
        declare(text), introduction={"value": "2021-03-11"}, initial={"I": 5, "R": 900}
    )
    run = study.epidemic(TABLE, PEOPLE).at_centre
    assert people(run, "R")[0, 10] == pytest.approx(900 * np.exp(-1))
    assert people(run, "W")[0, 10] == people(run, "I")[0, 10] == 0
    assert people(run, "I")[0, 11] > 4


def test_r0_is_that_of_the_introduction_in_any_unit_of_time(declare):
    weekly = "time_unit: week\n" + FADING.replace("0.02", "0.14").replace("beta *", "7 * beta *")
    weekly = weekly.replace("0.4", "2.8").replace("0.25", "1.75")
    runs = [
        run_from(study_of(declare(text), introduction=SOME_DAY), [1.3]) for text in (FADING, weekly)
    ]
    assert runs[1].states == pytest.approx(runs[0].states)
    assert basic_reproduction(runs[1]) == pytest.approx(0.6 / 0.25)


def test_simulate_counts_from_a_given_time_of_introduction(declare):
    model = declare(FADING)
    start, times = {"S": PEOPLE - 5, "I": 5, "cases": 5}, np.arange(21)
    course = epiphase.simulate(model, {"beta": 0.6}, start, times)
    assert course["cases"].to_numpy() == pytest.approx(exact(times)[3], rel=1e-4)
    later = epiphase.simulate(model, {"beta": 0.6, "introduction_time": 4}, start, times + 4)
    assert later["cases"].to_numpy() == pytest.approx(course["cases"].to_numpy(), rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"introduction": {"uniform": ["2021-03-01", "2021-03-29"]}}, "4 days before the end"),
        ({"introduction": {"uniform": ["2021-03-02", "2021-03-01"]}}, "the earlier day first"),
        ({"introduction": {"value": "1921-03-01"}}, "days before the study's first day"),
        ({"introduction": {}}, "give either 'uniform"),
        ({"introduction": SOME_DAY, "period": {"last_days": 30}}, "middle of an epidemic"),
    ],
)
def test_an_introduction_that_cannot_be_is_refused(declare, keys, message):
    with pytest.raises(epiphase.InputError, match=message):
        try_centre(study_of(declare(MODEL), **keys), TABLE, PEOPLE, "Here")


def test_a_backtest_makes_no_forecast_before_the_first_cases_must_have_come(declare):
    study = study_of(declare(MODEL), introduction=SOME_DAY).until(date(2021, 3, 12))
    with pytest.raises(NoCountsError, match="may not have arrived"):
        study.posterior(TABLE, PEOPLE)


def test_errors_on_totals_are_poisson_around_all_events_so_far(declare):
    totals = {"kind": "total", "model": "cases", "likelihood": "poisson", "errors_on": "totals"}
    study = study_of(
        declare(FADING), introduction=SOME_DAY, initial=INITIAL, observed={"cases": totals}
    )
    # These are the ends of the days 20, 25 and 39 of the run. The total falls once.
    table = TABLE.iloc[[10, 15, 29]].assign(cases=[60.0, 55, 400])
    densities = study.posterior(table, PEOPLE).log_densities(np.array([[0, ndtri(4.2 / 20)]]))
    means = exact(np.array([20, 25, 39]) - 4.2)[3]
    assert densities["cases"][0] == pytest.approx(poisson.logpmf([60, 55, 400], means), rel=1e-2)


def test_quick_draws_stay_near_the_solved_ones_although_the_day_is_uncertain(declare):
    observed = {"cases": {"kind": "daily", "model": "cases", "likelihood": "poisson"}}
    study = study_of(declare(MODEL), introduction=SOME_DAY, observed=observed)
    posterior, random = study.posterior(TABLE[20:], PEOPLE), np.random.default_rng(0)
    mode = find_mode(posterior, random)
    quick = approximate(study, TABLE[20:], posterior, mode, random).states(np.arange(1000))
    infections = study.model.stage_indices["infections"]
    at_mode = posterior.epidemic.run(mode.point[None]).states[0, -1, infections]
    assert quick[:, -1, infections].max() < 3 * at_mode
