"""The result of a fit as Python programs see it, and the way to save and open it."""

import os
import pickle
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from epiphase.api.exports import arviz_data
from epiphase.base.arrays import Array
from epiphase.base.errors import InputError, prefaced
from epiphase.base.storage import read_bytes
from epiphase.base.tables import Tables
from epiphase.inference.fitted import Fitted
from epiphase.storage.archive import unpack, write_archive
from epiphase.storage.fits import LATER_TABLES, TABLES, StoredFit, decode_fit
from epiphase.storage.version_2 import migrate


@dataclass(frozen=True)
class Fit:
    """One area's estimate from `fit`, for `counterfactual` and `forecast`. Keep it with `save`.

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
            and `report_upper` are the 95 % prediction interval of what is `reported`, and
            `is_inexact` marks the reports that are incomplete or suppressed.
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
        mixing: The daily `contacts` in each `setting` that a person of the age group `label` has
            with the group `contacted`.
        growth: For the study's first and last day, R0, R, the `chance_above_one` of R, the growth
            rate per day, and the doubling and halving times. A time is infinite where the epidemic
            does not move that way. `summary` has `r0` and the growth rates too, and all `derived`.
        introduction: The day on which the first cases arrived, if the study gives it a prior.
        nowcast: For each incomplete count, by `series` and `date`, what is `reported`, and the
            `median` and 95 % prediction interval of its final value.
        nowcast_weeks: The same for sums of the past week, as in `trajectories`.
        extinction: For a stochastic process, the chance that the outbreak has died out by the
            `last_date` and by the `horizon` a year later, and the median and interval of the date.
        extinction_by_date: The same `chance` for each `date`.
        strains: For each `strain`, its `r_initial` and `r_latest`, its `share_latest_percent` of
            new infections, and its `growth_advantage` per day and `r_ratio` against the first.
        strain_curves: The same by `date`, as the quantities `r`, `share_percent` and so on.
        strain_arrivals: The day on which each `strain` arrived, if the study gives it a prior.
        places: For each coupled `place`, its `r_initial` and `r_latest` without travel, its
            `attack_rate_percent` and `infections`, and the `imported_percent` of its infected.
        place_curves: Each place's `r` and its weekly `new_infections` per 100,000, by `date`.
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
    _stored: StoredFit = field(repr=False)
    measures: pd.DataFrame = field(default_factory=pd.DataFrame)
    effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    attribution: pd.DataFrame = field(default_factory=pd.DataFrame)
    surveys: pd.DataFrame = field(default_factory=pd.DataFrame)
    ages: pd.DataFrame = field(default_factory=pd.DataFrame)
    mixing: pd.DataFrame = field(default_factory=pd.DataFrame)
    growth: pd.DataFrame = field(default_factory=pd.DataFrame)
    introduction: pd.DataFrame = field(default_factory=pd.DataFrame)
    nowcast: pd.DataFrame = field(default_factory=pd.DataFrame)
    nowcast_weeks: pd.DataFrame = field(default_factory=pd.DataFrame)
    extinction: pd.DataFrame = field(default_factory=pd.DataFrame)
    extinction_by_date: pd.DataFrame = field(default_factory=pd.DataFrame)
    strains: pd.DataFrame = field(default_factory=pd.DataFrame)
    strain_curves: pd.DataFrame = field(default_factory=pd.DataFrame)
    strain_arrivals: pd.DataFrame = field(default_factory=pd.DataFrame)
    places: pd.DataFrame = field(default_factory=pd.DataFrame)
    place_curves: pd.DataFrame = field(default_factory=pd.DataFrame)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole fit to a file that `load_fit` opens, in this and every later release.

        The file is a zip archive of JSON and NumPy arrays, as docs/reference/saved-fits.md says.
        It holds the counts too. A file of that name is replaced. The tables are saved as they
        stand, with any edits, except `draws`, which is always made from the sampler's draws.

        Raises:
            InputError: If the file cannot be written, or a table holds anything but numbers, text
                and dates.
        """
        file = _as_path(path)
        if file.is_dir() or not file.parent.is_dir():
            fault = "it is a folder" if file.is_dir() else f"there is no folder {file.parent}"
            raise InputError(f"cannot write to {file}: {fault}.")
        write_archive(self._stored.with_tables(vars(self)), file)

    @property
    def log_likelihood(self) -> dict[str, Array]:
        """For each series and survey, the log density of each count by chain, draw and count.

        All constants are included. With correlated errors, a count's density is conditional on
        the counts before it, and for a stochastic process on the draw's path. It is computed from
        the draws when it is first asked for.
        """
        return {name: each.log_densities.copy() for name, each in self._stored.pointwise.items()}

    def to_arviz(self) -> Any:
        """Return ArviZ's object with the groups `posterior` and `log_likelihood`.

        The latter has one variable, `counts`, so that `arviz.loo` and `arviz.compare` take all
        series together. Its dimension `observation` has the coordinates `series` and `date`.

        Raises:
            InputError: If ArviZ is not installed.
        """
        return arviz_data(self.posterior, self._stored.pointwise)

    @property
    def _fitted(self) -> Fitted:
        return self._stored.fitted

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_fitted" in state:
            state["_stored"] = migrate(state.pop("_fitted"), state["posterior"])
        vars(self).update({name: pd.DataFrame() for name in LATER_TABLES} | state)


def fit_of(stored: StoredFit, tables: Tables) -> Fit:
    kept = {name: tables[name].reset_index(drop=True) for name in (*TABLES, "draws")}
    named = {name: values.copy() for name, values in stored.named_draws.items()}
    return Fit(**kept, posterior=named, _stored=stored)


def require_fit(result: object) -> None:
    if isinstance(result, Mapping) and result:
        example = next(iter(result))
        raise InputError(f"result: choose one area's fit, as in fits[{example!r}].")
    if not isinstance(result, Fit):
        raise InputError("result must come from fit.")


def load_fit(path: str | os.PathLike[str]) -> Fit:
    """Open a saved fit, with its tables as they were, ready for counterfactuals and forecasts.

    Args:
        path: A file from `Fit.save`, the pipeline's results/areas/AREA/fit.zip, or a
            pickled `Fit` of this or an earlier release. Opening a pickle can run any code, so open
            only those that you trust. Opening the other two runs none.

    Returns:
        The `Fit`.

    Raises:
        InputError: If the file cannot be read, holds no fit, is damaged, or is from a later
            release.
    """
    file = _as_path(path)
    content = read_bytes(file)
    with prefaced(f"{file}:"):
        if content.startswith(b"PK"):
            return _from_archive(content)
        # A pickled fit names its class, so no other file is handed to `pickle`.
        if re.match(rb"(\x80|ccopy_reg\n).{0,60}epiphase\.api\.", content, re.DOTALL):
            return _from_pickle(content)
        raise InputError("this is no saved fit. Write one with Fit.save.")


def _from_archive(content: bytes) -> Fit:
    try:
        return fit_of(*decode_fit(unpack(content)))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"the saved fit is damaged or incomplete ({error}).") from None


def _from_pickle(content: bytes) -> Fit:
    try:
        result = pickle.loads(content)
    except (pickle.UnpicklingError, EOFError, AttributeError, ImportError, ValueError) as error:
        raise InputError(f"the pickle is damaged, or cannot be opened here ({error}).") from None
    if not isinstance(result, Fit):
        raise InputError(
            f"this is a pickled {type(result).__name__}, and not a single Fit. Open it with "
            "pickle.load, and save each fit in it."
        )
    return result


def _as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {path!r:.60}.")
    return Path(path)
