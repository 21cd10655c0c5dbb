"""Ask what would have happened otherwise in the days that were fitted."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Self

import pandas as pd
from pydantic import StrictBool, model_validator

from epiphase.analysis.counterfactuals import compare
from epiphase.api.results import Fit
from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError
from epiphase.inference.quantities import outcomes
from epiphase.parameters.courses import Scenario
from epiphase.settings.ages import Ages
from epiphase.settings.vaccination import Order, check_order


class _Doses(Document):
    ages: Ages | None
    doses: StrictBool
    order: Order | None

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
) -> pd.DataFrame:
    """Run each posterior draw again, with measures removed or moved, or with other doses.

    Args:
        result: From `fit`, with `measures`, two or more phases, or `vaccination`.
        remove: The measures that never happen, counted from 1 as they are listed. Without such a
            list, measure 1 begins phase 2, and so on. An easing goes with what it lifts.
        shift_days: How much later the others come; negative for sooner. With fixed dates it is
            rounded to whole days.
        unprompted: The share of the removed steps, from 0 to 1 on the log scale, that people bring
            about by themselves.
        doses: False takes away all that took effect during the run.
        order: Gives the same doses to the age groups in this order. Those in an inner list share
            a turn, and those that are left out share the last.

    Returns:
        A row for each `quantity`: `attack_rate_percent`, `infections`, and each series' total or
        peak. `median`, `lower` and `upper` are the scenario's posterior median and 95 % credible
        interval. The same under `averted_` are the scenario less the baseline, draw by draw.

    Raises:
        InputError: If the fit has no measures or not those in `remove`, if `shift_days` is
            not a finite number, or if the solver's step is too long for the scenario.
    """
    if not isinstance(remove, Iterable):
        raise InputError(f"remove: give a list, such as [{remove}].")
    fitted, removed = result._fitted, list(remove)
    study, epidemic = fitted.study, fitted.posterior.epidemic
    given = validate(_Doses, {"ages": study.ages, "doses": doses, "order": order})
    alters_doses = not doses or order is not None
    if alters_doses and not study.vaccination:
        raise InputError("'doses' and 'order' need a fit with 'vaccination'.")
    if not study.has_counterfactuals and (removed or shift_days or not alters_doses):
        raise InputError(
            "a counterfactual needs two phases or a measure that begins within the fit's days in "
            "its area, and a prior with a 'change'."
        )
    count = len(study.listed_measures) or len(study.phases) - 1
    if not set(removed) <= set(range(1, count + 1)):
        raise InputError(f"remove: interventions are numbered from 1 to {count}.")
    for number in removed:
        if number - 1 not in epidemic.timeline.measure_days:
            raise InputError(
                f"remove: {number} is a mere period, or a measure that never came here."
            )
    if not (isinstance(unprompted, Real) and 0 <= float(unprompted) <= 1):
        raise InputError(f"unprompted must be a share from 0 to 1, not {unprompted!r}.")
    if not (isinstance(shift_days, Real) and math.isfinite(shift_days)):
        raise InputError(f"shift_days must be a finite number, not {shift_days!r}.")
    gone = study.with_easings(number - 1 for number in removed)
    scenario = Scenario(gone, shift_days, unprompted, doses=doses, order=given.order)
    return compare(*(epidemic.collect(outcomes, fitted.points, each) for each in (scenario, None)))
