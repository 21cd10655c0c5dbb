"""Store one area's study whole, so that it depends on no file and on no default of a release."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from epiphase.base.documents import validate
from epiphase.inference.assembly import assemble
from epiphase.inference.study import Study
from epiphase.model.declaration import Declaration
from epiphase.model.groups import ModelFile
from epiphase.model.mixing import Mixing
from epiphase.model.system import Model
from epiphase.settings.phases import Phase
from epiphase.settings.priors import Priors
from epiphase.settings.study import StudySettings


def encode_study(study: Study) -> dict[str, Any]:
    """The priors are stored complete, with those that the model and the defaults supplied."""
    model, earlier = study.model.unstratified, study.priors_without_measures
    return {
        "area": study.area,
        "model": encode_model(model.path, model.declaration, model._file),
        "settings": study.definition.study_keys() | study.priors.plain(),
        "phases": [phase.plain() for phase in study.phases],
        "priors_without_measures": earlier and earlier.plain(),
        "mixing": encode_mixing(study.model.mixing) if study.ages else None,
    }


def encode_model(path: Path, declaration: Declaration, file: ModelFile | None) -> dict[str, Any]:
    """The `declaration` is the model as it was solved, and the `file` is as it was written."""
    return {"name": path.name, "declaration": declaration.plain(), "file": file and file.plain()}


def encode_mixing(mixing: Mixing) -> dict[str, Any]:
    contacts = {setting: matrix.tolist() for setting, matrix in mixing.contacts.items()}
    return {"groups": mixing.groups, "shares": mixing.shares.tolist(), "contacts": contacts}


def decode_study(stored: dict[str, Any]) -> Study:
    file, area = stored["model"]["file"], stored["area"]
    model = Model(
        validate(Declaration, stored["model"]["declaration"]),
        Path(stored["model"]["name"]),
        file and validate(ModelFile, file),
    )
    mixing = {area or "": _mixing(stored["mixing"])} if stored["mixing"] else {}
    study = assemble(model, validate(StudySettings, stored["settings"]), None, None, mixing)
    earlier = stored["priors_without_measures"]
    return replace(
        study,
        phases=[validate(Phase, phase) for phase in stored["phases"]],
        priors_without_measures=earlier and validate(Priors, earlier),
        area=area,
    )


def _mixing(stored: dict[str, Any]) -> Mixing:
    contacts = {setting: np.array(matrix) for setting, matrix in stored["contacts"].items()}
    return Mixing(stored["groups"], np.array(stored["shares"]), contacts)
