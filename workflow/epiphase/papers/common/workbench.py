"""Give a chapter its models, its files and its random numbers."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from epiphase.base.errors import InputError, suggest
from epiphase.base.names import job_seed
from epiphase.model.system import Model, load_model


@dataclass
class Workbench:
    """What a chapter works with. `files` holds the outside data that it needs, if available."""

    models: dict[str, Path]
    files: dict[str, Path]
    seed: int
    _loaded: dict[str, Model] = field(default_factory=dict)

    def model(self, name: str) -> Model:
        if name not in self.models:
            raise InputError(f"config/models has no '{name}.yaml'. {suggest(name, self.models)}")
        if name not in self._loaded:
            self._loaded[name] = load_model(self.models[name])
        return self._loaded[name]

    def random(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(job_seed(self.seed, purpose))
