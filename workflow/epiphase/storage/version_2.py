"""Migrate a fit of format version 2, which was a pickle of the internal classes of its release.

Such a pickle names classes that have since been moved, changed or removed. Here they serve only as
holders of their attributes, which are read with `vars` and written out in today's format.
"""

import sys
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from epiphase.base.arrays import Array
from epiphase.base.documents import Document
from epiphase.inference.mode_search import Mode
from epiphase.inference.sampling.sampler import Draws
from epiphase.model.mixing import Mixing
from epiphase.storage.fits import StoredFit, lay_out
from epiphase.storage.samples import encode_draws
from epiphase.storage.studies import encode_mixing, encode_model

# By module, the classes that such a pickle can name, besides the settings.
_PICKLED_CLASSES = {
    "analysis.estimate": "Fitted",
    "inference.courses": "Courses _Gradual",
    "inference.doses": "Rollout",
    "inference.epidemic": "Epidemic Schedule",
    "inference.likelihoods.correlated": "CorrelatedErrors",
    "inference.likelihoods.counts": "Counts",
    "inference.likelihoods.discrete": "IndependentCounts",
    "inference.likelihoods.inexact": "PartlyExact _Summed _Transformed",
    "inference.likelihoods.survey": "SurveyLikelihood",
    "inference.marginals": "Marginal Marginals",
    "inference.mode_search": "Mode",
    "inference.posterior": "Posterior",
    "inference.readings": "Reader Reading _Weighted",
    "inference.sampling.sampler": "Draws",
    "inference.study": "Study",
    "inference.unknowns": "Scaling Step Timeline Unknown",
    "model.kernel": "Grid",
    "model.mixing": "Mixing",
    "model.stratification": "Strata",
    "model.stratified": "Stratified",
    "model.system": "Model Transition",
}


class _Attributes:
    """Stands in for a class that no longer exists."""


def supply_pickled_classes() -> None:
    """Let `pickle` find every class that a fit of version 2 names."""
    for name, classes in _PICKLED_CLASSES.items():
        try:
            module = import_module(f"epiphase.{name}")
        except ModuleNotFoundError:
            module = sys.modules[f"epiphase.{name}"] = ModuleType(f"epiphase.{name}")
        for missing in set(classes.split()) - vars(module).keys():
            setattr(module, missing, _Attributes)


def migrate(pickled: object, named_draws: Mapping[str, Array]) -> StoredFit:
    """`pickled` is the `Fitted` that the pickle of a `Fit` held."""
    fitted = vars(pickled)
    posterior = vars(fitted["posterior"])
    epidemic = vars(posterior["epidemic"])
    sample = encode_draws(
        [*map(_label, epidemic["unknowns"]), *posterior["scale_priors"]],
        Draws(**vars(fitted["draws"])),
        [Mode(**vars(mode)) for mode in (fitted["mode"], *fitted["other_modes"])],
        None,
    )
    study = _study(vars(fitted["study"]))
    return StoredFit(lay_out(study, epidemic["population"], fitted["table"], sample, named_draws))


def _label(pickled: object) -> str:
    unknown = vars(pickled)
    name, kind = unknown["name"], unknown["kind"]
    return name if kind == "level" else f"{name}.{kind}[{unknown['part']}]"


def _study(study: Mapping[str, Any]) -> dict[str, Any]:
    stratified = vars(study["model"])
    model = vars(stratified["base"]) if "base" in stratified else stratified
    # The first release of this version took every rate to be by the day, and the next one converted
    # the model before it was fitted.
    declaration = model["declaration"].model_copy(update={"time_unit": "day"})
    mixing = Mixing(**_mixing(vars(stratified["strata"])["mixing"])) if study["ages"] else None
    return {
        "area": study["area"],
        "model": encode_model(model["path"], declaration, model.get("_file")),
        "settings": _settings(study),
        "phases": [phase.plain() for phase in study["phases"]],
        "priors_without_measures": _plain(study["priors_without_measures"]),
        "mixing": mixing and encode_mixing(mixing),
    }


def _mixing(pickled: object) -> dict[str, Any]:
    return {name: vars(pickled)[name] for name in ("groups", "shares", "contacts")}


def _settings(study: Mapping[str, Any]) -> dict[str, Any]:
    observed = {name: series.plain() for name, series in study["observed"].items()}
    for name, series in study["observed"].items():
        # A fit from before slips of reporting were corrected has taken its counts as they were.
        if "correct_slips" not in series.model_fields_set:
            observed[name]["correct_slips"] = False
    inputs = {name: series.plain() for name, series in study["inputs"].items()}
    if vaccination := study["vaccination"]:
        # The pickled lag of the doses includes the days that they take to act.
        for name in vaccination.series_among(study["inputs"]):
            inputs[name]["lag_days"] -= vaccination.delay_days
    return study["priors"].plain() | {
        "ages": _plain(study["ages"]),
        "observed": observed,
        "inputs": inputs,
        "vaccination": _plain(vaccination),
        "measures": [measure.plain() for measure in study["listed_measures"]],
        "surveys": [survey.plain() for survey, _ in study["surveys"]],
        "estimate": study["settings"].plain(),
    }


def _plain(document: Document | None) -> dict[str, Any] | None:
    return None if document is None else document.plain()
