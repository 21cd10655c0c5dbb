"""Split a model by age."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from epiphase.api.models import require_model
from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError, prefaced
from epiphase.data.demography.mixing import (
    LARGEST_CELL,
    Matrix,
    disjoint,
    group_sizes,
    reciprocal,
    seems_transposed,
    warning_about_scale,
)
from epiphase.data.demography.pyramids import Pyramid
from epiphase.inference.stratifying import age_groups
from epiphase.model import system
from epiphase.model.mixing import Mixing
from epiphase.model.stratified import stratify_with
from epiphase.settings.ages import Ages
from epiphase.settings.data import Setting


class _Request(Document):
    population: dict[str, NonNegativeFloat]
    contacts: dict[Setting, Any]
    bands: list[NonNegativeInt] | PositiveInt | None
    per_capita: bool


def stratify(
    model: system.Model,
    groups: Sequence[int] | Mapping[str, int],
    population: Mapping[Any, float] | pd.Series,
    contacts: Mapping[str, Any] | None = None,
    *,
    bands: int | Sequence[int] | None = None,
    separate: Sequence[str] = (),
    per_capita: bool = False,
) -> system.Model:
    """Split a model by age, without rewriting its flows. docs/reference/ages.md has the rules.

    Args:
        model: From `load_model`. If its file has `groups`, each of them is split by age.
        groups: The first age of each, as in `[0, 20, 65]`, which names them `0to19`, `20to64` and
            `65plus`; or by name, as in `{"young": 0, "old": 65}`.
        population: The people by age, with labels such as 37, "0-4" or "85+". Only their shares
            matter, unless the contacts are `per_capita`.
        contacts: For each setting, a square array or DataFrame: the contacts that one person of a
            row's age has with a column's. A matrix for the setting "all" includes the contacts of
            the other settings. The matrices are regrouped and made reciprocal. Without any,
            everyone mixes alike.
        bands: The matrices' ages, unless their index has them: a width, or the first ages.
        separate: The parameters of which each group has its own, such as `f_65plus`. A value or
            prior under the plain name serves the groups that are given none.
        per_capita: Whether a cell is the rate at which one pair of people meet, so that each
            column is to be multiplied by its population.

    Returns:
        A model for the other functions. A start such as `{"S": 9990, "I": 10}` is shared out by
        the groups' sizes. It has the further parameters `susceptibility` and `contacts_SETTING`.

    Raises:
        InputError: If an argument is faulty, a group is empty, or the model cannot be split.

    Warns:
        UserWarning: If the oldest people seem to be missing, or the contacts are out of scale or
            seem to be transposed.
    """
    require_model(model)
    ages = validate(Ages, {"groups": groups, "separate": separate})
    if isinstance(population, Mapping | pd.Series):
        population = {str(label): people for label, people in population.items()}
    given = {"population": population, "contacts": {} if contacts is None else contacts}
    request = validate(_Request, given | {"bands": bands, "per_capita": per_capita})
    with prefaced("population:"):
        pyramid = Pyramid.of(request.population)
        sizes = group_sizes(pyramid, ages.bands)
    if warning := pyramid.warning_about_oldest():
        warnings.warn(f"population: {warning}.", stacklevel=2)
    mixing, regrouped = Mixing.even(ages.groups, sizes), {}
    for setting, cells in request.contacts.items():
        with prefaced(f"contacts > {setting}:"):
            matrix = _matrix(cells, request)
            regrouped[setting] = matrix.regrouped(pyramid, ages.bands)
        if seems_transposed(*matrix.imbalances(pyramid)):
            warnings.warn(
                f"contacts > {setting}: the matrix would be far nearer to reciprocal if it were "
                "transposed. A row must be the age of the person who has the contacts.",
                stacklevel=2,
            )
    if regrouped:
        with prefaced("contacts:"):
            matrices = {name: reciprocal(each, sizes) for name, each in disjoint(regrouped).items()}
        if warning := warning_about_scale(regrouped):
            warnings.warn(f"contacts: {warning}.", stacklevel=2)
        mixing = Mixing(mixing.groups, mixing.shares, matrices)
    # Age comes first among a name's labels, as it does in a study.
    base = model.unstratified
    others = model.stratifications[len(base.stratifications) :]
    return stratify_with(base, age_groups(base, ages, mixing, others=others), *others)


def _matrix(given: Any, request: _Request) -> Matrix:
    try:
        contacts = np.array(given, float)
    except (TypeError, ValueError):
        contacts = np.zeros(0)
    if (
        contacts.shape != 2 * contacts.shape[:1]
        or not ((contacts >= 0) & (contacts <= LARGEST_CELL)).all()
    ):
        raise InputError(f"expected a square matrix of numbers from 0 up to {LARGEST_CELL:g}.")
    is_labelled = isinstance(given, pd.DataFrame)
    before, above = ([*map(str, axis)] for axis in given.axes) if is_labelled else ([], [])
    return Matrix.of(contacts, before, request.bands, above, request.per_capita)
