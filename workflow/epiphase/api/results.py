"""The result of a fit, as Python programs see it."""

from dataclasses import dataclass, field

import pandas as pd

from epiphase.analysis import estimate
from epiphase.base.arrays import Array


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
