import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

from epiphase.base.errors import InputError
from epiphase.model.system import load_model
from epiphase.papers.outbreaks.bombay_data import read_bombay
from epiphase.papers.outbreaks.figures import draw
from epiphase.papers.outbreaks.fits import Fitter, Record
from epiphase.papers.outbreaks.settings import Outbreak, Settings
from support import ROOT, run_chapter

PRINTED = {f"data/printed/{n}.csv": ROOT / f"data/printed/{n}.csv" for n in ("eyam", "school")}


def independent(days, people, first, beta, gamma):
    def slopes(_, y):
        return [-beta * y[0] * y[1], (beta * y[0] - gamma) * y[1], gamma * y[1]]

    start = [people - first, first, 0]
    return solve_ivp(slopes, (0, days[-1]), start, "DOP853", days, rtol=1e-11, atol=1e-11).y


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_chapter("outbreaks", tmp_path_factory.mktemp("results"), PRINTED)


def test_school_fit_is_that_of_scipy(results):
    rows = results.table("outbreaks/school")
    expected, _ = curve_fit(
        lambda days, *rates: independent(days, 763, 1, *rates)[1],
        *rows.to_numpy(float).T,
        [0.002, 0.5],
    )
    found = results.table("outbreaks/estimates", outbreak="School").set_index("parameter")
    assert found["estimate"].tolist() == pytest.approx(
        [*expected, 763 * expected[0] / expected[1]], rel=1e-4
    )


def test_eyam_obeys_the_final_size_and_peak_formulas(results):
    row = results.table("outbreaks/outcomes", outbreak="Eyam", version="printed").iloc[0]
    rho = row["threshold"]
    assert rho * np.log(254 / row["never_infected"]) == pytest.approx(row["ever_infected"])
    assert row["peak"] == pytest.approx(261 - rho + rho * np.log(rho / 254), rel=1e-5)


def test_school_dies_out_as_often_as_branching_theory_says(results):
    row = results.table("outbreaks/extinction", outbreak="School").iloc[0]
    assert abs(row["simulated"] - row["theory"]) < row["upper"] - row["lower"]


def test_without_its_record_bombay_is_drawn_but_not_fitted(results):
    assert results.table("outbreaks/outcomes", outbreak="Bombay")["version"].tolist() == ["printed"]
    assert len(dict(draw(results))["bombay"].axes) == 2


def test_bombay_refit_has_the_recorded_deaths(mirror):
    weeks = read_bombay(mirror / "bombay.rda").set_index("day")
    assert (len(weeks), weeks["deaths"].sum(), weeks["deaths"].max()) == (30, 8835, 925)
    fitter = Fitter(load_model(ROOT / "config/models/sir.yaml"), 0.95, 24)
    outbreak = Settings.read(ROOT / "config/examples/outbreaks.yaml").bombay
    tables = fitter.analyse(outbreak, Record(weeks.rename(columns={"deaths": "R"}), ("R",)))
    best = tables["estimates"].set_index("parameter")["estimate"]
    dead = independent([0, 210], 780030, best["infectious"], best["beta"], best["gamma"])[2, -1]
    assert dead == pytest.approx(8835, rel=0.02)


def test_a_printed_table_must_be_needed_and_have_its_columns(tmp_path):
    with pytest.raises(InputError, match="'needs' must list"):
        run_chapter("outbreaks", tmp_path)
    with pytest.raises(InputError, match="expected day, S, I, R"):
        run_chapter("outbreaks", tmp_path, dict.fromkeys(PRINTED, ROOT / "data/printed/school.csv"))


def test_a_model_or_population_that_cannot_hold_the_record_is_refused(results):
    with pytest.raises(InputError, match="compartments S, I and R"):
        Fitter(load_model(ROOT / "config/models/sis.yaml"), 0.95, 24)
    fitter = Fitter(load_model(ROOT / "config/models/sir.yaml"), 0.95, 24)
    small = Outbreak(population=100, infectious=1, beta=0.02, gamma=1, days=9, scale="root")
    with pytest.raises(InputError, match="recorded count of 296"):
        fitter.analyse(small, Record(results.table("outbreaks/school").set_index("day")))


def test_someone_must_be_susceptible():
    with pytest.raises(ValueError, match="less than the population"):
        Outbreak(population=5, infectious=5, beta=1, gamma=1, days=9, scale="root")
