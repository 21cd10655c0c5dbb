"""An invented outbreak with known rates, and how well the thesis's protocol recovers them."""

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat

from epiphase.base.documents import Document
from epiphase.base.names import SIMULATED_AREA
from epiphase.base.tables import Tables, labelled
from epiphase.data.surveillance.areas import Area
from epiphase.inference.least_squares import best_of, fit_from_starts
from epiphase.model.system import Model
from epiphase.papers.italy.calibration import unknowns_table
from epiphase.papers.italy.restarts import OBSERVED, Restarts, mean_ratio, restart_state
from epiphase.papers.italy.settings import Calibration
from epiphase.settings.phases import Phase
from epiphase.solvers.kernel import Grid, integrate

RECOVERED_WITHIN_PERCENT = 10
# Name: (the outbreak restarts as the protocol assumes, its counts have Poisson noise).
EXPERIMENTS = {"exact": (True, False), "noisy": (True, True), "continuous": (False, False)}


class Outbreak(Document):
    population: PositiveFloat
    initial: dict[str, float]
    shared: dict[str, PositiveFloat]
    phases: list[dict[str, PositiveFloat]] = Field(min_length=1)

    def rates(self, phases: int) -> list[dict[str, float]]:
        return [
            self.shared | self.phases[min(phase, len(self.phases) - 1)] for phase in range(phases)
        ]


def simulate_outbreak(
    model: Model,
    outbreak: Outbreak,
    phases: list[Phase],
    settings: Calibration,
    restarts: bool,
    random: np.random.Generator | None,
) -> Area:
    ratio, parts = settings.undetected_ratio, []
    state = restart_state(model, outbreak.population, outbreak.initial, ratio)
    for phase, rates in zip(phases, outbreak.rates(len(phases)), strict=True):
        grid = Grid.of(np.arange(phase.days + 1), 1 / settings.steps_per_day)
        parameters = model.parameter_vector(rates | {"mu": settings.waning_rate})
        states = integrate(model, grid, state, parameters)
        outputs = states @ model.totals.T
        people = pd.DataFrame(outputs, columns=model.outputs)
        counts = pd.DataFrame({series: people[name] for series, name in OBSERVED.items()})
        counts["recovered"] = people["R"] / ratio
        parts.append(counts[:-1])
        state = states[-1]
        if restarts:
            ratio, _ = mean_ratio(model, outputs[:-1], ratio)
            state = restart_state(model, outbreak.population, counts.iloc[-1], ratio)
    table = pd.concat(parts).set_axis(pd.date_range(phases[0].start, phases[-1].end, name="date"))
    if random:
        new_deaths = np.diff(table["deaths"], prepend=0)
        table = table.apply(random.poisson).assign(deaths=random.poisson(new_deaths).cumsum())
    return Area(SIMULATED_AREA, outbreak.population, phases, table)


def recover(
    model: Model, outbreak: Outbreak, phases: list[Phase], settings: Calibration, seed: int
) -> Tables:
    """Fit each experiment. The noisy one is also returned as observations."""
    areas, parts = {}, []
    for name, (restarts, noisy) in EXPERIMENTS.items():
        random = np.random.default_rng(seed) if noisy else None
        areas[name] = simulate_outbreak(model, outbreak, phases, settings, restarts, random)
        problem = Restarts(model, areas[name], settings)
        bounds = problem.lower, problem.upper
        fit = best_of(
            fit_from_starts(problem.residuals, problem.start, *bounds, settings.starts, seed)
        )
        truth = problem.point(outbreak.rates(len(phases)))
        rows = unknowns_table(problem).assign(truth=truth, estimate=fit.point)
        parts.append(labelled(rows, area=SIMULATED_AREA, experiment=name))
    recovery = pd.concat(parts)
    recovery["error_percent"] = 100 * (recovery["estimate"] / recovery["truth"] - 1).abs()
    recovery["recovered"] = recovery["error_percent"] <= RECOVERED_WITHIN_PERCENT
    measures = {
        "unknowns": ("recovered", "size"),
        "recovered": ("recovered", "sum"),
        "worst_error_percent": ("error_percent", "max"),
    }
    summary = recovery.groupby(["area", "experiment"], sort=False, as_index=False).agg(**measures)
    return {
        "observations": labelled(areas["noisy"].observations.reset_index(), area=SIMULATED_AREA),
        "populations": pd.DataFrame({"area": [SIMULATED_AREA], "population": outbreak.population}),
        "recovery": recovery,
        "summary": summary.assign(within_percent=RECOVERED_WITHIN_PERCENT),
    }
