"""The format of a saved fit, which docs/reference/saved-fits.md describes member by member."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self
from warnings import warn

import numpy as np
import pandas as pd

from epiphase.analysis.estimate import tabulate_draws
from epiphase.analysis.pointwise import Pointwise, pointwise_log_likelihood
from epiphase.base.arrays import Array
from epiphase.base.errors import InputError, prefaced
from epiphase.base.tables import Tables
from epiphase.inference.fitted import Fitted
from epiphase.inference.quantities import headlines
from epiphase.storage.archive import Members, in_folder, pack, unpack, within
from epiphase.storage.samples import decode_sample, encode_sample
from epiphase.storage.studies import decode_study, encode_study
from epiphase.storage.tables import decode_table, encode_table

FORMAT = "epiphase fit"
# Version 1 had no saved fits, and in version 2 they were pickles.
VERSION = 3
# A fit that an earlier release saved lacks these, which are then empty.
LATER_TABLES = ["growth", "introduction", "nowcast", "nowcast_weeks"]
LATER_TABLES += ["extinction", "extinction_by_date"]
LATER_TABLES += ["strains", "strain_curves", "strain_arrivals", "places", "place_curves"]
# A fit also has the table `draws`, which is made again from the named draws.
TABLES = [
    *("summary", "parameters", "trajectories", "sampler", "misfits", "flags", "reproduction"),
    *("courses", "convergence", "measures", "effects", "attribution", "surveys", "ages", "mixing"),
    *LATER_TABLES,
]
# So many draws are solved again before a saved fit is used. Processors differ in their rounding.
CHECKED_DRAWS, RELATIVE_TOLERANCE = 8, 1e-5


class StoredFit:
    """A fit's study, data and draws, as the `members` of its archive other than the tables.

    The study is assembled only when it is needed. So the tables of a fit can be read even if a
    later release refuses its study.
    """

    def __init__(self, members: Members) -> None:
        contents = members.get("fit.json")
        if not isinstance(contents, dict) or contents.get("format") != FORMAT:
            raise InputError("this zip file holds no saved fit. The pipeline's are called fit.zip.")
        if contents["version"] != VERSION:
            raise InputError(
                f"this fit was saved in version {contents['version']} of the format, and this "
                f"release reads up to version {VERSION}. Upgrade epiphase."
            )
        self.members = {n: value for n, value in members.items() if not n.startswith("tables/")}

    @classmethod
    def of(cls, fitted: Fitted) -> Self:
        study, sample = encode_study(fitted.study), encode_sample(fitted)
        stored = cls(lay_out(study, fitted.population, fitted.table, sample, fitted.named_draws))
        stored.fitted = fitted
        return stored

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the archive too, so it does not depend on a release's internal classes."""
        return unpickle, (pack(self.members),)

    @property
    def named_draws(self) -> dict[str, Array]:
        names = self.members["fit.json"]["variables"]
        return {name: self.members[f"posterior/{name}.npy"] for name in names}

    @cached_property
    def fitted(self) -> Fitted:
        members = self.members
        with prefaced("this release cannot run the saved fit:"):
            fitted = decode_sample(
                within(members, "sample"),
                decode_study(members["study.json"]),
                decode_table(members["data.json"]).set_index("date"),
                members["fit.json"]["population"],
            )
        if changed := _changed_results(fitted, self.named_draws):
            warn(
                f"from the draws of this saved fit, this release computes another {changed[0]} "
                "than the release that saved it, because the model has been corrected since. What "
                "is computed now does not match the fit's tables. Fit the study again.",
                stacklevel=2,
            )
        return fitted

    @cached_property
    def pointwise(self) -> dict[str, Pointwise]:
        return pointwise_log_likelihood(self.fitted)

    def with_tables(self, tables: Tables) -> Members:
        """Return all the members of the archive."""
        members = dict(self.members)
        for name in TABLES:
            with prefaced(f"in the table '{name}',"):
                members[f"tables/{name}.json"] = encode_table(tables[name])
        return members


def unpickle(content: bytes) -> StoredFit:
    """Pickles name this function, so it must keep its name and its place."""
    return StoredFit(unpack(content))


def lay_out(
    study: dict[str, Any],
    population: float,
    data: pd.DataFrame,
    sample: Members,
    named_draws: Mapping[str, Array],
) -> Members:
    """Put the parts of a fit, other than its tables, into the members of its archive."""
    contents = {"format": FORMAT, "version": VERSION, "population": float(population)}
    return {
        "fit.json": contents | {"variables": list(named_draws)},
        "study.json": study,
        "data.json": encode_table(data.rename_axis("date").reset_index()),
        **in_folder(sample, "sample"),
        **{f"posterior/{name}.npy": values for name, values in named_draws.items()},
    }


def decode_fit(members: Members) -> tuple[StoredFit, Tables]:
    stored = StoredFit(members)
    members = {f"tables/{name}.json": [] for name in LATER_TABLES} | members
    tables = {name: decode_table(members[f"tables/{name}.json"]) for name in TABLES}
    return stored, tables | {"draws": tabulate_draws(stored.named_draws)}


def _changed_results(fitted: Fitted, saved: Mapping[str, Array]) -> list[str]:
    """Name the variables and results whose first draws are no longer the ones that were saved."""
    points = fitted.points[:CHECKED_DRAWS]
    today = headlines(fitted.study, fitted.posterior.epidemic, points) | fitted.draws.variables
    first = slice(len(points))
    return [
        name
        for name, values in saved.items()
        if name in today
        and not np.allclose(today[name].ravel()[first], values.ravel()[first], RELATIVE_TOLERANCE)
    ]
