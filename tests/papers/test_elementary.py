import math

import pytest

from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.base.origins import Origins
from epiphase.base.tables import Results, write_tables
from epiphase.base.yaml_text import read_yaml
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.elementary.compute import run
from epiphase.papers.elementary.figures import draw
from epiphase.papers.elementary.settings import Settings
from support import ROOT, run_chapter

FILE = ROOT / "config/examples/elementary.yaml"
SMALL = {"population": 50, "infected": 40, "infection": 0.1, "days": 9, "steps_per_day": 1}


def changed(**changes):
    return validate(Settings, read_yaml(FILE) | changes, Origins([str(FILE)]))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_chapter("elementary", tmp_path_factory.mktemp("results"))


def test_the_test_problem_is_a_product(results):
    computed = results.value("elementary/test_problem", "euler", step=0.1, time=0.9)
    assert computed == pytest.approx(math.prod(1 + k / 100 for k in range(9)))


def test_every_formula_agrees_with_the_solver(results):
    examples = results.table("elementary/examples")
    assert set(examples["case"].dropna()) == set("abcde")
    assert examples["closed_form_error"].max() < 1e-6
    assert (examples["formula_error"] < 1e-4).all()


def test_si_is_steepest_at_a_quarter_of_beta_n_squared(results):
    top = results.value("elementary/examples", "steepest_change", example="Example 1")
    assert top == pytest.approx(0.003 * 1000**2 / 4)


def test_new_infections_are_mass_action(results):
    curve = results.table("elementary/curves", example=["Example 3", "Example 6"])
    assert list(curve["infections"]) == pytest.approx(list(0.003 * curve["S"] * curve["I"]))


def test_only_steps_beyond_the_limit_go_negative(results):
    assert (results.table("elementary/lowest", multiple=0.9)["lowest"] >= 0).all()
    assert (results.table("elementary/lowest", multiple=1.9)["lowest"] < 0).all()


def test_steps_that_blow_up_still_give_tables_and_figures(tmp_path):
    recovering = SMALL | {"recovery": 7}
    settings = changed(
        si=SMALL,
        sis=recovering,
        si_births=recovering,
        other_sis={"Mine": recovering},
        sir={"Yours": recovering},
        test_problem={"end": 1, "steps": [0.3]},
        other_infection_rates=[],
        multiples_of_step_limit=[10],
    )
    models = {path.stem: path for path in (ROOT / "config/models").glob("*.yaml")}
    write_tables(run(settings, Workbench(models, {}, 1)), tmp_path / "elementary")
    results = Results(tmp_path)
    assert results.value("elementary/examples", "euler_lowest", example="Yours") < 0
    assert len(dict(draw(results))) == 7


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"si": SMALL | {"infected": 50}}, "less than the population"),
        ({"si": SMALL | {"steps_per_day": 1e6}}, "steps in all"),
        ({"si": SMALL | {"recovery": 1}}, "no one recovers"),
        ({"sis": SMALL}, "'recovery' above 0"),
        ({"sir": {"Example 4": SMALL | {"recovery": 1}}}, "a name of its own"),
        ({"diseases": {"Mumps": [7, 4]}}, "lower estimate first"),
    ],
)
def test_bad_settings_are_explained(changes, message):
    with pytest.raises(InputError, match=message):
        changed(**changes)
