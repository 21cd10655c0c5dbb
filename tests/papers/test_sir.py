import numpy as np
import pytest

from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.base.origins import Origins
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.sir import compute as sir
from support import ROOT, run_chapter

PATH = ROOT / "config/examples/sir.yaml"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_chapter("sir", tmp_path_factory.mktemp("results"))


def run_with(**changes):
    data = sir.Settings.read(PATH).plain()
    data |= {section: data[section] | values for section, values in changes.items()}
    models = {path.stem: path for path in (ROOT / "config/models").glob("*.yaml")}
    return sir.run(
        validate(sir.Settings, data, Origins([str(PATH)])), Workbench(models, {}, seed=1)
    )


def test_formulas_match_the_solved_models(results):
    errors = results.table("sir/outcomes")[["peak_error", "attack_error", "orbit_error"]]
    assert errors.to_numpy().max() < 1e-7
    assert results.table("sir/sis_levels")["formula_error"].max() < 1e-8


def test_contact_laws_give_their_r0(results):
    rows = results.table("sir/contacts", law="Saturating")
    assert np.allclose(rows["r0"], 4 * rows["population"] / (1000 + rows["population"]))


def test_seasons_close_an_orbit_that_constant_rates_cannot(results):
    found = results.table("sir/sirs_summary").set_index("quantity")["value"]
    assert found["cycle_gap"] < 1e-6 < 10 < found["cycle_range"]
    assert found["steady_range"] < 1e-6
    assert found["last_infectious"] == pytest.approx(found["infectious"])
    extra = 0.005 / found["infectious"] / (0.3 / 1000)
    assert found["divergence_over_printed"] == pytest.approx(1 + extra)


def test_runs_at_and_below_the_threshold():
    tables = run_with(epidemic={"other_r0": [0.5]}, no_immunity={"r0": [1]})
    assert tables["outcomes"]["peak_day"].iloc[0] == 0
    assert tables["sis_levels"]["formula_error"].max() < 1e-8


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"epidemic": {"days": 50}}, "not over yet"),
        ({"epidemic": {"infectious": 1000}}, "less than 'population'"),
        ({"estimates": {"fitted_days": 601}}, "must not exceed 'days'"),
        ({"estimates": {"immune_share": 0.9999999}}, "no one is left"),
        ({"no_immunity": {"starts": [2000]}}, "must not exceed 'population'"),
        ({"waning": {"beta": 0.05}}, "persists only if"),
    ],
)
def test_bad_settings_are_explained(changes, message):
    with pytest.raises(InputError, match=message):
        run_with(**changes)
