import numpy as np
import pytest

from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.base.origins import Origins
from epiphase.model.system import load_model
from epiphase.papers.stays.births import births, endemic_state
from epiphase.papers.stays.renewal import renewal
from epiphase.papers.stays.settings import Renewal, Settings
from epiphase.solvers.simulation import slopes
from support import ROOT, run_chapter

PATH = ROOT / "config/examples/stays.yaml"
TURNOVER = ROOT / "config/models/seir_turnover.yaml"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_chapter("stays", tmp_path_factory.mktemp("results"))


def test_gamma_stays_converge_to_the_staged_model_at_second_order(results):
    assert np.allclose(results.table("stays/convergence")["order"].dropna(), 2, atol=0.05)
    assert results.table("stays/finest")["error"].max() < 2e-4


def test_growth_is_the_same_by_eigenvalue_integral_and_fit(results):
    outcomes = results.table("stays/outcomes")
    assert np.allclose(outcomes["fitted_growth"], outcomes["growth"], rtol=2e-3)
    eigenvalue = results.value("stays/eigenvalues", "growth", r0=2, latent_days=2)
    integral = results.value("stays/outcomes", "growth", example="Exponential")
    assert integral == pytest.approx(eigenvalue, rel=1e-4)


def test_waves_follow_their_closed_forms(results):
    waves, mu = results.table("stays/waves"), 0.0005
    m, n, r0 = waves["m"], waves["n"], waves["r0"]
    infectious_days = (1 + 2 * mu / m) ** -m * (1 - (1 + 10 * mu / n) ** -n) / mu
    assert np.allclose(waves["beta"] * infectious_days, r0)
    assert np.allclose(waves["endemic_percent"], 100 * mu * (r0 - 1) / waves["beta"])
    generation = 2 + 10 * (n + 1) / (2 * n)
    period = 2 * np.pi * np.sqrt(generation / (mu * (r0 - 1)))
    assert np.allclose(waves["period_days"], period, rtol=0.01)


def test_endemic_state_is_at_rest():
    model = load_model(TURNOVER).with_stages(m=2, n=3)
    rates = {"beta": 0.9, "kappa": 0.5, "alpha": 0.2, "mu": 0.02}
    state = endemic_state(model, rates)
    assert state.min() > 0
    assert np.abs(slopes(model, 0.0, state, model.parameter_vector(rates))).max() < 1e-14


def example(infectivity):
    plain = {"latent": {"mean": 2}, "infectious": {"mean": 10}}
    examples = {"Odd": plain | {"infectivity": infectivity}, "Plain": plain}
    return {"examples": examples, "staged": ["Plain"]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"days": 100}, "not over yet"),
        ({"step": 1e-6}, "must hold 10 to"),
        ({"first_cases": 1e7}, "less than 'population'"),
        ({"fitted_cases": [1000, 100]}, "fewer than two steps"),
        ({"staged": ["Measels"]}, "Did you mean 'Measles'"),
        ({"staged": ["Fading infectivity"]}, "needs two gamma stays"),
        (example("1 - t"), "never negative"),
        (example("age"), "infectivity"),
    ],
)
def test_bad_settings_are_explained(changes, message):
    data = Settings.read(PATH).renewal.plain() | {"step": 0.5} | changes
    with pytest.raises(InputError, match=message):
        renewal(
            load_model(ROOT / "config/models/seir.yaml"),
            validate(Renewal, data, Origins([str(PATH)])),
        )


def test_a_run_too_short_for_two_waves_is_explained():
    settings = Settings.read(PATH).births.model_copy(update={"days": 500})
    with pytest.raises(InputError, match="no second wave"):
        births(load_model(TURNOVER), settings)
