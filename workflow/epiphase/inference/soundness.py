"""Refuse runs whose numbers would be wrong, whether they are fitted, counterfactual or forecast."""

from typing import TYPE_CHECKING

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError, Location

if TYPE_CHECKING:
    from epiphase.inference.epidemic import Run

# Fewer draws than this cannot reach into a 95 % interval.
MOST_OVERDRAWN_SHARE = 0.025


class Soundness:
    """Checks the runs of so many `draws` batch by batch, and raises ConfigError if they fail.

    `subject` names the runs, such as "a forecast". A fault is blamed on `place`, and without one on
    the solver's step or the model.
    """

    def __init__(self, draws: int, subject: str = "", place: Location | None = None) -> None:
        self._most, self._subject, self._place = MOST_OVERDRAWN_SHARE * draws, subject, place
        self._overdrawn: list[str] = []
        self._backward: Array | int = 0

    def check(self, run: "Run", *, is_solved_throughout: bool = True) -> None:
        """No run may blow up, and only a few may take more from a compartment than it holds.

        Approximated states need not add up, so the infections are held against the population only
        in a run that `is_solved_throughout`.
        """
        if not np.isfinite(run.states).all() or (is_solved_throughout and run.infects_too_many):
            raise self._blow_up(run.epidemic.steps_per_day, is_solved_throughout)
        self._overdrawn += run.overdrawn()
        if len(self._overdrawn) > self._most:
            raise self._overdraft(self._overdrawn[0])

    def check_flows(self, run: "Run", unchanged: "Run", days: Array) -> None:
        """Only a few runs may have a negative flow on these days, unless it is so anyway."""
        if (is_backward := run.runs_backward(days)).any():
            is_backward &= ~unchanged.runs_backward(days)
        self._backward = counts = self._backward + is_backward.sum(axis=0)
        if counts.max() > self._most:
            flow = run.epidemic.model.declaration.flows[counts.argmax()]
            raise ConfigError(
                self._place or ("model",),
                f"{self._subject} makes the flow {flow.route} negative, so that it would run "
                "backward. Look for a share above 1, or a change that is too large.",
            )

    def _blow_up(self, steps_per_day: int, is_solved_throughout: bool) -> ConfigError:
        fault = "some runs of the model blow up"
        if is_solved_throughout:
            fault += " or infect more people than there are"
        if self._place is not None:
            return ConfigError(self._place, f"in {self._subject}, {fault}.")
        return ConfigError(
            ("estimate", "steps_per_day"),
            f"with {steps_per_day} step(s) a day, {fault}. Raise this, or narrow the priors.",
        )

    def _overdraft(self, fault: str) -> ConfigError:
        if self._place is not None:
            return ConfigError(
                self._place,
                f"in {self._subject}, {fault}. Look for a share above 1, or a 'total' or routes "
                "that take more people than there are.",
            )
        where = f" in {self._subject}" if self._subject else ""
        return ConfigError(
            ("model",),
            f"with the fitted rates, {fault}{where}. Look for a 'total' that takes more people "
            "than there are, and give a 'rate' for each person instead. Or raise "
            "estimate.steps_per_day.",
        )
