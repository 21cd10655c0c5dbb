"""Hold one invented example of the elementary models: its settings, and the model that runs it."""

from dataclasses import dataclass

import pandas as pd

from epiphase.base.arrays import Array
from epiphase.model.system import Model
from epiphase.papers.elementary.closed_forms import Logistic, Relaxation, sir_step_limit
from epiphase.papers.elementary.euler import euler
from epiphase.papers.elementary.settings import Numbers
from epiphase.solvers.simulation import simulate

# An Euler run is given up once a compartment is this many times the population.
RUNAWAY = 3


@dataclass(frozen=True)
class Example:
    """An example's model and numbers. `kind` is the name of the model's file."""

    kind: str
    model: Model
    numbers: Numbers

    @property
    def parameters(self) -> dict[str, float]:
        infection, recovery = self.numbers.infection, self.numbers.recovery
        # The basic models divide transmission by N, which the thesis does not.
        contact = infection * self.numbers.population
        return {
            "si": {"beta": contact},
            "si_births": {"beta": infection, "delta": recovery},
            "sis_linear": {"b": infection, "r": recovery},
        }.get(self.kind, {"beta": contact, "alpha": recovery})

    @property
    def initial(self) -> dict[str, float]:
        return {"S": self.numbers.susceptible, "I": self.numbers.infected}

    @property
    def closed_form(self) -> Logistic | Relaxation | None:
        if self.kind == "sir":
            return None
        given, form = self.numbers, Relaxation if self.kind == "sis_linear" else Logistic
        return form(given.population, given.infected, given.infection, given.recovery)

    @property
    def step_limit(self) -> float:
        if form := self.closed_form:
            return form.step_limit
        given = self.numbers
        return sir_step_limit(given.population, given.infection, given.recovery)

    def solve(self, times: Array) -> pd.DataFrame:
        return simulate(self.model, self.parameters, self.initial, times)

    def exact(self, times: Array) -> pd.DataFrame:
        """Return the closed form's values, or the solver's where there is no closed form."""
        if (form := self.closed_form) is None:
            return self.solve(times)
        infected = form.infected(times)
        return pd.DataFrame({"time": times, "S": self.numbers.population - infected, "I": infected})

    def stepped(self, step: float, days: float) -> pd.DataFrame:
        bound = RUNAWAY * self.numbers.population
        return euler(self.model, self.parameters, self.initial, step, days, bound)
