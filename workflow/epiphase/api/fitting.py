"""Fit a model to counts, and ask what would have happened otherwise."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Self
from warnings import warn

import numpy as np
import pandas as pd
from pydantic import PositiveFloat, StrictBool, model_validator

from epiphase.analysis import estimate
from epiphase.analysis.areas import assess
from epiphase.analysis.check import without_inputs
from epiphase.analysis.counterfactuals import compare
from epiphase.analysis.scrutiny.examination import examine
from epiphase.analysis.trial_run import try_centre
from epiphase.api.models import require_model
from epiphase.base.arrays import Array
from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError, suggest
from epiphase.base.names import ODD_DATA, area_key
from epiphase.data.areas import Area, by_date
from epiphase.data.reader import read_frame
from epiphase.data.reports import first_covered
from epiphase.inference.assembly import assemble
from epiphase.inference.courses import Scenario
from epiphase.inference.quantities import outcomes
from epiphase.model import system
from epiphase.model.stratified import Stratified
from epiphase.settings.ages import Ages, ByAge
from epiphase.settings.data import DataFile
from epiphase.settings.estimate import Estimate, Observed, readings_of
from epiphase.settings.measures import Measures, check_beside_phases
from epiphase.settings.names import check_names
from epiphase.settings.phases import Phases, check_within_data
from epiphase.settings.priors import Priors
from epiphase.settings.project import resources
from epiphase.settings.reporting import DECLARING_KEYS
from epiphase.settings.surveys import Surveys
from epiphase.settings.vaccination import Order, Vaccination, check_order

_TABLE = "the table"
# The keys of a file that apply to a DataFrame.
_FILE_KEYS = [
    *("where", "absent", "duplicates", "as_of", "missing", "suppressed"),
    *("layout", "series", "series_name", "values", "date", "weeks", "date_format", "day_zero"),
]


@dataclass(frozen=True)
class Fit:
    """One area's estimate from `fit`, for `counterfactual` and `forecast`. It can be pickled.

    Estimates come as the columns `median`, `lower` and `upper`: the posterior median and the 95 %
    credible interval.

    Attributes:
        summary: A row for each `quantity`: `attack_rate_percent`, `infections`, each series' total
            or peak, `r_initial`, `r_phase_1` onward, and `r_latest` on the last day. With a survey,
            `survey_percent` is what it would find, with a prediction interval. With ages,
            each group has an `attack_rate_percent_GROUP`. Where people can be infected again, an
            attack rate is the infections for each 100 people, and may exceed 100.
        parameters: Each estimated `parameter` by `phase`, with its prior under `prior_`.
        trajectories: Each `series` by `date`, with events as sums of the past week. `report_lower`
            and `report_upper` are the 95 % prediction interval of what is `reported`, which
            `is_inexact` where counts are incomplete or suppressed.
        sampler: Among others `r_hat` (the largest), `effective_draws` (the fewest) and
            `divergent_percent`.
        misfits: For each `series`, the absolute errors as `error_percent` of its counts.
        flags: A `flag` and its `reason` for each ground to doubt the rest. Read these first.
        reproduction: The effective reproduction number by `date`.
        courses: Each `parameter` that walks or depends on an input, by `date`.
        draws: A row for each `chain` and `draw`, and a column for each variable.
        convergence: For each `variable`, `r_hat`, `ess_bulk` and `ess_tail`, as ArviZ gives them.
        measures: Each `measure`'s own factor on R, and the `group` that it is reported in.
        effects: The factor on R of each `group`: a measure, or neighbours that the data cannot
            tell apart. Quote these. Group 0 is all but the easings together.
        attribution: The fall of R by `part`, such as `measures` and `walk`: each one's factor, and
            under `share_` its per cent of the fall on the log scale.
        surveys: Each survey's `value` beside its prediction, and under `left_out_` the prediction
            of a fit that has not seen the surveys.
        ages: For each age `group`, its `population` and the outcomes of `summary`.
        mixing: The `contacts` that were used, by `setting`, a person's `label` and the `contacted`.
        posterior: The draws as a mapping from each variable to an array by chain and draw, which
            ArviZ opens: `arviz.summary(result.posterior)`.
    """

    summary: pd.DataFrame
    parameters: pd.DataFrame
    trajectories: pd.DataFrame
    sampler: pd.DataFrame
    misfits: pd.DataFrame
    flags: pd.DataFrame
    reproduction: pd.DataFrame
    courses: pd.DataFrame
    draws: pd.DataFrame
    convergence: pd.DataFrame
    posterior: dict[str, Array] = field(repr=False)
    _fitted: estimate.Fitted = field(repr=False)
    measures: pd.DataFrame = field(default_factory=pd.DataFrame)
    effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    attribution: pd.DataFrame = field(default_factory=pd.DataFrame)
    surveys: pd.DataFrame = field(default_factory=pd.DataFrame)
    ages: pd.DataFrame = field(default_factory=pd.DataFrame)
    mixing: pd.DataFrame = field(default_factory=pd.DataFrame)


class _Request(ByAge, Priors):
    vaccination: Vaccination | None
    population: PositiveFloat
    phases: Phases | None
    measures: Measures
    surveys: Surveys
    area: str | None
    estimate: Estimate

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_beside_phases(self.measures, self.phases or [])
        check_names(self.observed, self.inputs, self.ages, [*(self.phases or []), *self.measures])
        if self.vaccination:
            self.vaccination.check_against(self.inputs, self.ages)
        return self


class _Doses(Document):
    ages: Ages | None
    doses: StrictBool
    order: Order | None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.order is not None:
            check_order(("order",), self.order, self.ages)
        return self


def fit(
    model: system.Model,
    data: pd.DataFrame,
    *,
    observed: Mapping[str, Mapping[str, Any]],
    population: float,
    phases: Sequence[Mapping[str, Any]] | None = None,
    priors: Mapping[str, Mapping[str, Any]] | None = None,
    initial: Mapping[str, Mapping[str, Any]] | None = None,
    inputs: Mapping[str, Mapping[str, Any]] | None = None,
    interventions: Sequence[str] | None = None,
    measures: Sequence[Mapping[str, Any]] | None = None,
    surveys: Sequence[Mapping[str, Any]] | None = None,
    vaccination: Mapping[str, Any] | None = None,
    area: str | None = None,
    seed: int = 0,
    **settings: Any,
) -> Fit:
    """Estimate one area's epidemic, by Bayesian inference with Hamiltonian Monte Carlo.

    The keywords are the config's keys (config/README.md), and docs/estimate.md has the method.

    Args:
        model: From `load_model` or `stratify`. Its parameters are in its `time_unit`. Its `t` is 0
            as the run starts, `lead_days` before the first day that is fitted, and so moves with
            the first row of `data` unless there are `phases`. `calendar_year` does not move.
        data: Counts and inputs, with a column `date` or an index of dates. NaN is a missing count,
            and text such as "<5" a suppressed one.
        observed: For each series, by name: `model`, the compartment or counter that it measures,
            or a sum of them, each with any factor as in "rho * cases"; `kind`, such as "stock",
            "daily", "weekly" or "total"; and `column`, if that is not its name: a column of
            `data`, or several as in "hospital - icu". `likelihood` may be "negative_binomial" or
            "poisson", and `"weekday": True` gives each day of the week a factor. With `log_above`,
            errors are relative above that count. docs/series.md
            has the other kinds, and `where`, `absent`, `dated`, `window_days`, `per`, `delay` and
            `incomplete_days`. It also describes `holidays`, `backlogs`, `reporting_changes` and
            `correct_slips`. With age groups, `ages` and `age_column` say whose counts they are.
        population: The number of people.
        phases: Consecutive spans, each with `name`, `start` and `end`, both days included. A later
            one begins with a measure, unless it has `"measure": False` or there are `measures`.
            By default all days of `data` are one phase, in which `r` of "covid" and
            each parameter that is given a `change` follow a random walk.
        priors: For each parameter, `{"range": [low, high]}` for 95 % of a log-normal prior, a named
            distribution such as `{"gamma": [2, 1]}`, or `{"value": x}`. Add `"share": True` for a
            share, `"change": factor` to let it differ between phases, `"walk": True` for a random
            walk, and `"effects": {input: {"range": [low, high]}}` for coefficients of inputs. Add
            `"may_be_negative": True` for a parameter of either sign. They override the model's own
            values and priors.
        initial: The people in a compartment when the run starts, as a `range` or a `value`.
            Everyone else starts in the first. Unless an infected compartment is named, the first
            cases have a vague prior.
        inputs: For each series that drives the model, by name: `column`, if that is not its name,
            `kind` ("level", or for events "daily", "weekly" or "total"), `lag_days` (0) and
            `mean_days` (1).
        interventions: The parameters that `counterfactual` alters. By default `r` for the model
            "covid", and otherwise all that have a `change`.
        measures: Each with a `name` and a `start`, and for an easing the names that it `lifts`.
            Without `phases`, a walk takes up what they do not explain.
        surveys: Each with `name`, `start`, `end`, `delay_days`, `sensitivity`, `specificity`, and
            `results` by area, as `{"positive": 30, "tested": 1000}` or
            `{"percent": 3, "range": [2, 4]}`.
        vaccination: `delay_days`, `efficacy_infection`, `efficacy_severe` and the other keys of
            docs/vaccination.md. The input `doses` counts them.
        area: Whose results to fit, and whose days of the measures. Needed if those are by area.
        seed: Of the random numbers. The same seed gives the same result.
        **settings: The config's keys under `estimate`: `lead_days` (21, by which the run precedes
            the first phase), `steps_per_day` (2), `chains` (8), `warmup` (150), `draws` (250),
            `dates` ("fixed" or "estimated"), `date_sd_days` (5) and `error_days`. And those keys of
            a file (docs/files.md) that say how to read `data`: `where`, `absent`, `duplicates`,
            `as_of`, `missing`, `suppressed`, `layout`, `series`, `series_name`, `values`, `date`,
            `weeks`, `date_format` and `day_zero`.

    Returns:
        A `Fit`. Odd data, a poor fit or an unconverged sampler raise nothing: see its `flags`.

    Raises:
        InputError: If an argument is faulty or does not suit the model or the data, or if the
            model blows up or infects nobody at the priors' centre.
    """
    require_model(model)
    if isinstance(seed, Real) and not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"seed must be a whole number from 0 up, not {seed}.")
    how = {key: settings.pop(key) for key in _FILE_KEYS if key in settings}
    file = validate(DataFile, how | {"path": "data", "area_name": _TABLE})
    ages, mixing = None, {}
    if isinstance(model, Stratified):
        ages, mixing, model = model.strata.ages, {area or "": model.strata.mixing}, model.base
    given = {
        "ages": ages,
        "vaccination": vaccination,
        "observed": observed,
        "inputs": inputs or {},
        "population": population,
        "phases": phases or None,
        "priors": priors or {},
        "initial": initial or {},
        "interventions": interventions,
        "measures": measures or [],
        "surveys": surveys or [],
        "area": area,
        "estimate": settings,
    }
    request = validate(_Request, given)
    for name in request.observed.keys() & request.inputs.keys():
        raise InputError(f"'{name}' is the name of both a series and an input.")
    observed_here = {
        name: _declared_in(request.area, name, series) for name, series in request.observed.items()
    }
    reading = read_frame(
        data,
        file,
        readings_of(observed_here, request.inputs),
        request.inputs,
        request.population,
    )
    table = by_date(reading.observations, _TABLE)
    counts = without_inputs(table, request.inputs)
    if counts.empty:
        raise InputError("data holds no counts.")
    first, last = first_covered(counts, request.observed).date(), counts.index[-1].date()
    every_day = given | {"phases": [{"name": "All days", "start": first, "end": last}]}
    spans = request.phases or validate(_Request, every_day).phases or []
    check_within_data(spans, "the fit", first, last)
    within = table.reindex(pd.date_range(spans[0].start, spans[-1].end))
    warnings = examine(
        Area(_TABLE, request.population, spans, within),
        observed_here,
        vars(reading),
        is_published=False,
    )
    study = assemble(model, request.plain(), _default_priors(model), spans[0], mixing)
    if request.area is not None:
        study = study.in_area(request.area)
        _doubt_area(request.area, request.measures)
        if study.surveys and not any(
            s.result_in(study.place) or s.tested for s, _ in study.surveys
        ):
            raise InputError(f"surveys: none has a result for '{area}', or a number 'tested'.")
    try_centre(study, table, request.population, "the fit")
    random = np.random.default_rng(seed)
    fitted = estimate.fit(study, table, request.population, random)
    _, tables = assess(fitted, random)
    del tables["age_curves"]
    if warnings:
        odd = pd.DataFrame({"flag": ODD_DATA, "reason": warnings})
        tables["flags"] = pd.concat([odd, tables["flags"]])
    return Fit(
        **{name: table.reset_index(drop=True) for name, table in tables.items()},
        posterior=fitted.draws.variables | fitted.results,
        _fitted=fitted,
    )


def _doubt_area(area: str, measures: Measures) -> None:
    """A single table has no list of areas, against which a mistyped name would show."""
    named = [name for measure in measures for name in measure.areas]
    absent = [measure.name for measure in measures if not measure.start_in(area)]
    if absent and area_key(area) not in map(area_key, named):
        warn(
            f"no measure names the area '{area}', so it never had {', '.join(absent)}. "
            f"{suggest(area, named)}",
            stacklevel=3,
        )


def _declared_in(area: str | None, name: str, series: Observed) -> Observed:
    """With the slips of this area alone, which then hold for the table that is fitted."""
    declared = {key: getattr(series, key) for key in DECLARING_KEYS}
    for key, entries in declared.items():
        if area is None and any(entry.areas for entry in entries):
            raise InputError(f"observed.{name}.{key} names areas, so give the argument 'area'.")
        declared[key] = [
            entry.model_copy(update={"areas": []})
            for entry in entries
            if entry.holds_in(area or "")
        ]
    return series.model_copy(update=declared)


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


def _default_priors(model: system.Model) -> Path | None:
    defaults = resources("config/priors/*.yaml").get(model.path.stem)
    is_built_in = resources("config/models/*.yaml").get(model.path.stem) == str(model.path)
    return Path(defaults) if defaults and is_built_in else None
