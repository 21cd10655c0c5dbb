"""Build a study from plain keys, as a test writes them."""

from epiphase.base.documents import validate
from epiphase.inference import assembly
from epiphase.settings.study import StudySettings


def assemble(model, keys, *arguments):
    """Keys that are no study's, such as those of a whole config, are left out."""
    known = {field.alias or name for name, field in StudySettings.model_fields.items()}
    given = {key: value for key, value in keys.items() if key in known}
    given["phases"] = given.get("phases") or None
    return assembly.assemble(model, validate(StudySettings, given), *arguments)
