"""One continuous epidemic, as a function of unknowns `z` whose prior is standard normal.

This is the non-centred parameterisation; docs/estimate.md has the formulas.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, logit

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.model.infection import INFECTIONS, infected_people, infects_once
from epiphase.model.kernel import Grid, Sensitivities, integrate_each, needed_unknowns
from epiphase.model.system import Model
from epiphase.settings.estimate import Estimate, Prior, Priors

NORMAL_95 = 1.959964
# An estimated change takes this long, which makes the fit a smooth function of its date.
GRADUAL_DAYS = 4
BATCH = 100
ROUNDING = 1e-11


@dataclass(frozen=True)
class Unknown:
    """`mean + sd · z` is a logarithm, a logit, a change of one, or a day."""

    kind: str
    name: str
    phase: int
    mean: float
    sd: float


@dataclass(frozen=True)
class Scenario:
    """Interventions, counted from 0, that never happen; and days by which all come later."""

    removed: tuple[int, ...] = ()
    shift: float = 0


class Epidemic:
    """Day 0 is the start of the run. `changes` are the days on which later phases begin."""

    def __init__(
        self,
        model: Model,
        priors: Priors,
        settings: Estimate,
        population: float,
        changes: Sequence[float],
        days: int,
        read: frozenset[int],
    ) -> None:
        self.model, self.priors, self.population = model, priors, population
        self.changes, self.days = np.array(changes, float), days
        self.unknowns = _list_unknowns(priors, settings, changes)
        self.steps_per_day, self.read = settings.steps_per_day, read
        self._gradual = settings.dates == "estimated"
        self._grid = Grid.of(np.arange(days + 1), 1 / settings.steps_per_day)
        self.means = np.array([unknown.mean for unknown in self.unknowns])
        self.sds = np.array([unknown.sd for unknown in self.unknowns])
        ordered = [priors.parameters[name] for name in model.parameters]
        self.is_share = np.array([prior.share for prior in ordered])
        self.is_free = np.array([prior.value is None for prior in ordered])
        self.fixed_values = np.array([prior.value or 0.0 for prior in ordered])
        self._acted_on = np.isin(model.parameters, priors.interventions or [])
        # Which unknown feeds which step of each parameter, which date, and which compartment.
        self.steps = np.zeros((len(changes) + 1, len(ordered), len(self.unknowns)))
        self._dates = np.zeros((len(changes), len(self.unknowns)))
        self.seeds = np.zeros((len(model.states), len(self.unknowns)))
        rest = model.compartments[0]
        for index, unknown in enumerate(self.unknowns):
            if unknown.kind == "initial":
                self.seeds[:, index] = model.state_vector({unknown.name: 1, rest: -1})
            elif unknown.kind == "date":
                self._dates[unknown.phase - 2, index] = 1
            else:
                self.steps[unknown.phase - 1, model.parameters.index(unknown.name), index] = 1
        known = {n: prior.value for n, prior in priors.initial.items() if prior.value is not None}
        self.unseeded = model.state_vector(known | {rest: population - sum(known.values())})
        self._seeded = self.seeds.any(axis=0)
        self._infected = [model.outputs.index(name) for name in infected_people(model)]
        self._infects_once = infects_once(model)
        self._layout: tuple[Sensitivities, Array, Array] | None = None

    def __getstate__(self) -> dict[str, Any]:
        # The layout holds addresses of machine code and of this process's arrays.
        return self.__dict__ | {"_layout": None}

    @property
    def centre(self) -> Array:
        """The priors' centre, with fewer first cases if the population has no room for them."""
        wanted = np.exp(self.means[self._seeded]).sum()
        room = self.model.totals[0] @ self.unseeded
        cut = np.log(room / 2 / wanted) if wanted >= room else 0
        return cut * self._seeded / self.sds

    def dates(self, z: Array) -> Array:
        return self.changes + (self.sds * z) @ self._dates.T

    def first_state(self, z: Array) -> Array:
        return self.unseeded + np.exp((self.means + self.sds * z) * self._seeded) @ self.seeds.T

    def phase_parameters(self, z: Array) -> Array:
        """By [..., phase, parameter]."""
        return self._natural(self._increments(z).cumsum(axis=-2))

    def simulate(self, draws: Array, scenario: Scenario | None = None) -> Array:
        """Outputs by [draw, day, output]. A scenario changes only what interventions act on."""
        outputs = self.simulate_unchecked(draws, scenario)
        if not np.isfinite(outputs).all() or self.infects_too_many(outputs):
            raise ConfigError(
                ("estimate", "steps_per_day"),
                f"with {self.steps_per_day} step(s) a day, some runs of the model blow up or "
                "infect more people than there are. Raise this, or narrow the priors.",
            )
        return outputs

    def ever_infected(self, outputs: Array) -> Array:
        """By [draw, day], from outputs by [draw, day, output]. The first cases count too."""
        seeded = outputs[:, :1, self._infected].sum(axis=-1)
        return seeded + outputs[..., self.model.outputs.index(INFECTIONS)]

    def infects_too_many(self, outputs: Array) -> bool:
        most = (1 + ROUNDING) * self.population if self._infects_once else np.inf
        return bool(self.ever_infected(outputs).max() > most)

    def simulate_unchecked(self, draws: Array, scenario: Scenario | None = None) -> Array:
        scenario = scenario or Scenario()
        kept = ~np.isin(np.arange(len(self.changes)), scenario.removed)
        outputs = np.empty((len(draws), self.days + 1, len(self.model.outputs)))
        for first in range(0, len(draws), BATCH):
            batch = draws[first : first + BATCH]
            steps = self._increments(batch)
            dates = self.dates(batch) if self._gradual else self.changes[None]
            fitted, altered = (
                self._in_force(dates)[0],
                self._in_force(dates + scenario.shift)[0] * kept,
            )
            firsts = _is_new(np.concatenate([fitted, altered], axis=-1).swapaxes(0, 1))
            acted = steps[:, 1:] * self._acted_on
            levels = (
                steps[:, :1]
                + fitted[:, firsts] @ (steps[:, 1:] - acted)
                + altered[:, firsts] @ acted
            )
            grid = Grid(self._grid.times, self._grid.steps, firsts.cumsum() - 1)
            states = integrate_each(
                self.model, grid, self.first_state(batch), self._natural(levels)
            )
            with np.errstate(invalid="ignore", over="ignore"):
                outputs[first : first + BATCH] = states @ self.model.totals.T
        return outputs

    def with_derivatives(self, z: Array) -> Sensitivities:
        """The run with the derivatives of the `read` states. The next call may overwrite it."""
        values = self.means + self.sds * z
        if self._gradual or self._layout is None:
            self._layout = self._lay_out(z)
        run, levels, directions = self._layout
        parameters = self._natural(levels @ values)
        by_level = parameters * (1 - self.is_share * parameters)
        seeds = np.exp(values * self._seeded) * self.seeds
        run.states[0], run.tangents[0] = self.unseeded + seeds.sum(axis=1), seeds * self.sds
        if run.states[0, 0] < 0:
            # More first cases than people: the prior is cut off here.
            run.states[0] = np.nan
        run.parameters[:], run.directions[:] = parameters, directions * by_level[..., None]
        run()
        return run

    def _lay_out(self, z: Array) -> tuple[Sensitivities, Array, Array]:
        """The run, and how its parameters' levels and their slopes follow from the unknowns."""
        weights, by_date = self._in_force(self.dates(z))
        firsts = _is_new(weights)
        levels = directions = self.steps[0] + np.tensordot(weights[firsts], self.steps[1:], 1)
        if self._gradual:
            directions = (
                levels + (by_date[firsts, None, :] * self._increments(z)[1:].T) @ self._dates
            )
        grid = Grid(self._grid.times, self._grid.steps, firsts.cumsum() - 1)
        run = Sensitivities(
            self.model, grid, len(z), needed_unknowns(self.seeds, directions), self.read
        )
        return run, levels, directions * self.sds

    def _in_force(self, dates: Array) -> tuple[Array, Array]:
        """How far each change has come by [..., day, change], and its derivative by the date."""
        since = np.arange(0.5, self.days)[:, None] - dates[..., None, :]
        if not self._gradual:
            return (since > 0).astype(float), np.zeros(0)
        # The smoothstep polynomial.
        part = (since / GRADUAL_DAYS + 0.5).clip(0, 1)
        return part**2 * (3 - 2 * part), 6 * part * (part - 1) / GRADUAL_DAYS

    def _increments(self, z: Array) -> Array:
        """By [..., phase, parameter]: the first level, then each change, on the link scale."""
        flat = (self.means + self.sds * z) @ self.steps.reshape(-1, z.shape[-1]).T
        return flat.reshape(*z.shape[:-1], *self.steps.shape[:2])

    def _natural(self, levels: Array) -> Array:
        """The inverse link: from logarithms and logits to the parameters themselves."""
        return np.where(
            self.is_free, np.where(self.is_share, expit(levels), np.exp(levels)), self.fixed_values
        )


def _is_new(by_day: Array) -> Array:
    """Whether a day differs from the one before. Days that do not can share their parameters."""
    flat = by_day.reshape(len(by_day), -1)
    return np.append(True, (flat[1:] != flat[:-1]).any(axis=1))


def _list_unknowns(priors: Priors, settings: Estimate, changes: Sequence[float]) -> list[Unknown]:
    """In the order in which they begin to matter, which spares the kernel work."""

    def centred(kind: str, name: str, prior: Prior) -> Unknown:
        low, high = (logit if prior.share else np.log)(np.array(prior.range))
        return Unknown(kind, name, 1, (low + high) / 2, (high - low) / (2 * NORMAL_95))

    unknowns = [centred("initial", n, prior) for n, prior in priors.initial.items() if prior.range]
    unknowns += [
        centred("level", n, prior) for n, prior in priors.parameters.items() if prior.range
    ]
    for phase, day in enumerate(changes, start=2):
        if settings.dates == "estimated":
            unknowns.append(Unknown("date", "date", phase, day, settings.date_sd_days))
        unknowns += [
            Unknown("change", name, phase, 0, np.log(prior.change) / NORMAL_95)
            for name, prior in priors.parameters.items()
            if prior.change
        ]
    return unknowns
