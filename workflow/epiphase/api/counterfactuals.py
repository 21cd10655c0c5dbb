"""Ask what would have happened otherwise in the days that were fitted."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from numbers import Real
from typing import Any, Self

import pandas as pd
from pydantic import Field, StrictBool, model_validator

from epiphase.analysis.counterfactuals import compare, outcomes_and_curve
from epiphase.api.results import Fit, require_fit
from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError
from epiphase.inference.study import Study
from epiphase.projection.changes import past_scenario
from epiphase.projection.counterfactuals import counterfactual_scenario
from epiphase.projection.project import project
from epiphase.projection.runs import Projection
from epiphase.settings.ages import Ages
from epiphase.settings.scenarios import Changes
from epiphase.settings.vaccination import Order, check_order


class _Request(Document):
    ages: Ages | None
    doses: StrictBool
    order: Order | None
    changes: Changes
    weeks_ahead: int = Field(ge=0, le=52)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.order is not None:
            check_order(("order",), self.order, self.ages)
        return self


def counterfactual(
    result: Fit,
    remove: Iterable[int] = (),
    shift_days: float = 0,
    unprompted: float = 0,
    *,
    doses: bool = True,
    order: Sequence[str | Sequence[str]] | None = None,
    changes: Sequence[Mapping[str, Any]] = (),
    weeks_ahead: int = 0,
) -> pd.DataFrame:
    """Run each posterior draw again, with measures removed or moved, other doses, or any changes.

    Args:
        result: From `fit`. Without `changes`, it needs `measures`, two phases, or `vaccination`.
        remove: The measures that never happen, counted from 1 as they are listed. Without such a
            list, measure 1 begins phase 2, and so on. An easing is removed too, once all the
            measures that it lifts are.
        shift_days: The days by which the remaining measures come later, or if negative sooner. With
            fixed dates it is rounded to whole days.
        unprompted: The share of the removed steps, from 0 to 1 on the log scale, that people bring
            about by themselves.
        doses: With False, none of the vaccine doses that took effect during the run are given.
        order: Gives the same doses to the age groups in this order. Groups in an inner list are
            vaccinated at the same time, and groups that are not named come last.
        changes: As in a scenario of `forecast`, but from the fit's first day by default, and on top
            of the other arguments. `[{"input": "mobility", "set": 0}]` holds an input at 0, and
            `[{"lift": ["Lockdown"]}, {"impose": ["Lockdown"], "when": {"series": "icu", "above":
            500}}]` moves a measure to a threshold. docs/reference/counterfactuals.md has the rules.
        weeks_ahead: Runs the scenario and the baseline on for so many weeks after the fit's last
            day, with the same future steps of any walk, and counts the outcomes up to then.

    Returns:
        A row for each `quantity`: `attack_rate_percent`, `infections`, and each series' total or
        peak. `median`, `lower` and `upper` are the scenario's posterior median and 95 % credible
        interval. The same under `averted_` are the scenario less the baseline, draw by draw.
        With `changes` there is also `begun_percent`: the share of draws in which a change that
        waits for a threshold came into force, or 100 if none waits. Under `triggered_` is the
        day on which it did so in those draws.

    Raises:
        InputError: If the fit has no measures or not those in `remove`, if `shift_days` is
            not a finite number, if a change is faulty or begins outside the days that are run,
            or if the model blows up or empties a compartment in the scenario.
    """
    require_fit(result)
    if not isinstance(remove, Iterable):
        raise InputError(f"remove: give a list, such as [{remove}].")
    if isinstance(changes, Mapping):
        raise InputError(f"changes: give a list, such as [{dict(changes)}].")
    fitted, study, numbers = result._fitted, result._fitted.study, list(remove)
    arguments = {"ages": study.ages, "doses": doses, "order": order, "changes": changes}
    given = validate(_Request, arguments | {"weeks_ahead": weeks_ahead})
    alters_doses = not doses or order is not None
    if alters_doses and not study.vaccination:
        raise InputError("'doses' and 'order' need a fit with 'vaccination'.")
    if order is not None and study.network:
        raise InputError("order: doses are not reordered in coupled places.")
    needs_measures = numbers or shift_days or not (alters_doses or given.changes)
    if needs_measures and not study.has_counterfactuals:
        raise InputError(
            "a counterfactual needs two phases or a measure that begins within the fit's days in "
            "its area, and a prior with a 'change'. Otherwise give 'changes'."
        )
    removed = _removed(study, numbers)
    if not (isinstance(unprompted, Real) and 0 <= float(unprompted) <= 1):
        raise InputError(f"unprompted must be a share from 0 to 1, not {unprompted!r}.")
    if unprompted and given.changes and not removed:
        raise InputError(
            "unprompted applies to the measures under 'remove', and not to a 'lift' among the "
            "changes. List the measure under 'remove'."
        )
    if not (isinstance(shift_days, Real) and math.isfinite(shift_days)):
        raise InputError(f"shift_days must be a finite number, not {shift_days!r}.")
    scenario = counterfactual_scenario(
        study, removed, shift=shift_days, unprompted=unprompted, doses=doses, order=given.order
    )
    projection: Projection = project(fitted)
    if given.weeks_ahead:
        projection = project(fitted, study.phases[-1].end + timedelta(weeks=given.weeks_ahead))
    if given.changes:
        if not doses:
            _refuse_changes_of_doses(study, given.changes)
        epidemic = projection.epidemic
        own = past_scenario(given.changes, ("changes",), study, fitted.table, epidemic)
        scenario = replace(own, interventions=[*scenario.interventions, *own.interventions])
    altered, actual = (
        outcomes_and_curve(study, each) for each in (projection.under(scenario), projection)
    )
    table = compare(altered.outcomes, actual.outcomes)
    return table.assign(**altered.beginning) if given.changes else table


def _removed(study: Study, numbers: list[int]) -> list[int]:
    """The indices of the measures that a user counts from 1."""
    count = len(study.listed_measures) or len(study.phases) - 1
    if not set(numbers) <= set(range(1, count + 1)):
        raise InputError(
            f"remove: give the measures' numbers. They are numbered from 1 to {count}."
        )
    for number in numbers:
        if number - 1 not in study.timeline().measure_days:
            raise InputError(
                f"remove: {number} is a mere period, or a measure that never came here."
            )
    return [number - 1 for number in numbers]


def _refuse_changes_of_doses(study: Study, changes: Changes) -> None:
    series = {*study.dose_series, *(study.inputs[name].part_of for name in study.dose_series)}
    for change in changes:
        if change.input and change.input in series:
            raise InputError(
                f"doses=False withholds every dose, so a change of '{change.input}' could do "
                "nothing. Give one or the other."
            )
