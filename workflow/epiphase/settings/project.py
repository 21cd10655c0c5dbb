"""The config in force in the working directory, and the files that it names."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from epiphase.base.checksums import verify
from epiphase.base.documents import validate
from epiphase.base.errors import InputError, suggest
from epiphase.base.folders import files_in
from epiphase.base.origins import ConfigError, Location, Origins, read_argument
from epiphase.base.storage import read_bytes
from epiphase.base.yaml_text import read_yaml
from epiphase.settings.config import Config
from epiphase.settings.copies import notice_of, read_copies
from epiphase.settings.data import DataFile
from epiphase.settings.defaults import (
    COUNTS_ONLY_FILE,
    GENERAL_KEYS,
    PAPERS_FILE,
    STUDY_FILE,
    builds_on_counts_only,
    defaults_beside,
)
from epiphase.settings.model_notes import check_own_notes, notes_beside, read_notes
from epiphase.settings.sources import Ledger

PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package; in a checkout the package is inside the workflow.
ROOT = PACKAGE / "project" if (PACKAGE / "project/Snakefile").is_file() else PACKAGE.parents[1]
LOCAL_CONFIG = Path("config.yaml")
DEFAULT_FILES = (PAPERS_FILE, STUDY_FILE)
LEDGER = "data/sources.yaml"
DOWNLOADS = Path("data/downloads")
OWN_MODEL = "study"


class Project:
    """`files` are those of --configfile, and `arguments` the `key=value` texts of --config.

    Both are read here, since Snakemake's own reading turns the area 010 into 8. In a project that
    `may_lack_data`, a data file that is not found is no error. `list_areas` finds the areas of
    coupled places, if the config lists none.
    """

    def __init__(
        self,
        files: Sequence[Path] = (),
        arguments: Sequence[str] = (),
        *,
        may_lack_data: bool = False,
        list_areas: Callable[["Project"], list[str]] | None = None,
    ) -> None:
        self._may_lack_data = may_lack_data
        local = [LOCAL_CONFIG] if LOCAL_CONFIG.is_file() else []
        names = [relative(path) for path in [*local, *files]]
        given: dict[str, Any] = {}
        for layer in (*map(_read_mapping, names), *map(read_argument, arguments)):
            given = _merge(given, layer)
        default_files = [relative(ROOT / name) for name in DEFAULT_FILES]
        paper_defaults, study_defaults = map(_read_mapping, default_files)
        counts_only = _read_mapping(counts_only_file := relative(ROOT / COUNTS_ONLY_FILE))
        italian_data = [study_defaults.get("data"), counts_only["data"]]
        self.notices = []
        if builds_on_counts_only(
            given, study_defaults, counts_only, _has_own_files(counts_only["model"])
        ):
            if "model" not in given:
                self.notices.append(
                    f"The config names no 'model', so it builds on {COUNTS_ONLY_FILE}, without the "
                    "survey and the excess deaths. To build on the default study, add "
                    f"'model: {study_defaults['model']}'."
                )
            study_defaults = {key: study_defaults[key] for key in GENERAL_KEYS} | counts_only
            default_files[-1] = counts_only_file
        defaults = defaults_beside(given, study_defaults, paper_defaults, italian_data)
        if "data" not in given and Path.cwd() == ROOT:
            # Only in a checkout are the defaults the user's to edit.
            names = [*default_files, *names]
        origins = Origins(names, list(arguments))
        origins.publish()
        merged = _merge(defaults, given)
        # The tool does not know these keys. The reproduction checks them if it runs.
        self.paper_settings = {key: merged.pop(key, None) for key in paper_defaults}
        self.config = validate(Config, merged, origins)
        self._copies = read_copies()
        self.notices += [notice_of(name, copy) for name, copy in self._copies.items()]
        self.config = self._with_one_place_for_each_file()
        listed = self.config.data.files
        self.config = self._without_absent_files()
        self.notices += [
            f"The optional file '{file.name}' is not here or in a mirror, so it is not used."
            for file in listed
            if file not in self.config.data.files
        ]
        self.data_sources = [file.source for file in self.config.data.all_files if file.source]
        self.ledger = resource(self._copies.get(self.config.sources, self.config.sources))
        ledger = Ledger.read(self.ledger).sources
        if "data" not in given:
            # A user's copy of the ledger may be older than a source of the default study.
            built_in = Ledger.read(ROOT / LEDGER).sources
            ledger |= {
                n: built_in[n] for n in self.data_sources if n not in ledger and n in built_in
            }
        for name in self.data_sources:
            if name not in ledger:
                raise ConfigError(
                    ("data",), f"the ledger has no source '{name}'. {suggest(name, ledger)}"
                )
        self.sources = {
            n: source
            for n, source in ledger.items()
            if self.config.papers or n in self.data_sources
        }
        self.own_sources = {
            own.file: own for file in self.config.data.all_files if (own := file.own_source)
        }
        self.sources |= self.own_sources
        self.model_name, self.models = self._find_models()
        self.priors = _default_priors(self.config.model)
        self.variant_files = {"": [self.models[self.model_name], *self.priors]}
        for index, variant in enumerate(self.config.variants):
            if variant.model:
                path = self._find_model(variant.model, ("variants", index, "model"))
                self.variant_files[variant.model] = [path, *_default_priors(variant.model)]
        own_notes = notes_beside(self.models[self.model_name])
        check_own_notes(own_notes, self.config.observed)
        self.notes = read_notes(
            resource("config/notes/defaults.yaml"),
            resource(f"config/notes/{self.model_name}.yaml"),
            own_notes,
        )
        self.data_paths = {
            file.path: self._find(file.path) for file in self.config.data.all_files if file.path
        }
        for place in filter(None, (file.snapshots for file in self.config.data.files)):
            self.data_paths |= self._find_snapshots(place)
        hub_files = self.config.forecast.hub.files if self.config.forecast else {}
        self.hub_paths = {key: self._find_hub_file(key, name) for key, name in hub_files.items()}
        if self.config.places and list_areas:
            self.config = self.config.with_places(self.config.area_names or list_areas(self))
        self.settings = self.config.filled()

    def locate(self, file: DataFile) -> Path | None:
        """Where a data file is now. None for a source that has yet to be downloaded."""
        if not file.source_name:
            return Path(self.data_paths[file.name])
        source = self.sources[str(file.source_name)]
        places = [DOWNLOADS / source.file]
        places += [Path(folder, n) for folder in self.config.mirrors for n in source.mirrored_as]
        return next(filter(Path.is_file, places), None)

    def _find_models(self) -> tuple[str, dict[str, str]]:
        name, models = self.config.model, resources("config/models/*.yaml")
        if name not in models:
            name, models = OWN_MODEL, models | {OWN_MODEL: self._find_model(name, ("model",))}
        return name, models if self.config.papers else {name: models[name]}

    def _find_model(self, name: str, place: Location) -> str:
        name, models = self._copies.get(name, name), resources("config/models/*.yaml")
        if name not in models and not Path(name).is_file():
            hint = suggest(name, [*models, *map(str, Path().glob("*.yaml"))])
            raise ConfigError(place, f"'{name}' is neither a file nor a built-in model. {hint}")
        return models.get(name) or relative(name)

    def _places(self, name: str) -> list[Path]:
        if name in self._copies:
            return [Path(self._copies[name])]
        return [Path(name), *(Path(folder, name) for folder in self.config.mirrors)]

    def _find_hub_file(self, key: str, name: str) -> str:
        if path := next(filter(Path.is_file, self._places(name)), None):
            return relative(path)
        folders = (place.parent for place in self._places(name))
        near = [Path(name).parent / p.name for folder in folders for p in folder.glob("*.json")]
        hint = suggest(name, near) if near else "Copy it from the hub's folder hub-config."
        if "://" in name:
            hint = "It is not downloaded, so save it in the study's folder, and give its name."
        raise ConfigError(
            ("forecast", "hub", key), f"there is no file '{name}' here or in a mirror. {hint}"
        )

    def _with_one_place_for_each_file(self) -> Config:
        """A file with a `path` and a `url` keeps the first if it is there, and else the second."""

        def settled(file: DataFile) -> DataFile:
            if not (file.path and (source := file.own_source)):
                return file
            if not (path := next(filter(Path.is_file, self._places(file.path)), None)):
                return file.model_copy(update={"path": None})
            verify(read_bytes(path), source.sha256, path)
            return file.model_copy(update={"url": None, "sha256": None})

        return self.config.model_copy(update={"data": self.config.data.with_each_file(settled)})

    def _without_absent_files(self) -> Config:
        config = self.config
        files = [
            file
            for file in config.data.files
            if not file.optional or any(map(Path.is_file, self._places(file.name)))
        ]
        return config.model_copy(update={"data": config.data.model_copy(update={"files": files})})

    def _find(self, name: str) -> str:
        if path := next(filter(Path.is_file, self._places(name)), None):
            return relative(path)
        if self._may_lack_data:
            return name
        hint = suggest(name, [path for path in Path().iterdir() if path.is_file()] or ["none"])
        if Path(name).is_dir() or "*" in name:
            hint = "For files with dates in their names, write 'snapshots' in place of 'path'."
        raise ConfigError(("data",), f"there is no file '{name}' here or in a mirror. {hint}")

    def _find_snapshots(self, name: str) -> dict[str, str]:
        """The folder and each of its files, so that a job reruns if one comes, goes or changes."""
        for place in self._places(name):
            if paths := list(map(relative, files_in(place).values())):
                return {path: path for path in paths} | {name: relative(place)}
        if self._may_lack_data:
            return {name: name}
        raise ConfigError(("data",), f"there are no snapshots '{name}' here or in a mirror.")


def relative(path: Path | str) -> str:
    """Relative where possible, so that moving the project reruns nothing."""
    path = Path(path).absolute()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def is_built_in(path: Path) -> bool:
    """Whether a file is the package's own, and so no place to send a user to."""
    return Path.cwd() != ROOT and path.absolute().is_relative_to(ROOT / "config")


def resource(name: str) -> str:
    """A file of the working directory, or else the project's own."""
    return relative(name if Path(name).exists() else ROOT / name)


def resources(pattern: str) -> dict[str, str]:
    """Files by name, of which those in the working directory hide the project's own."""
    paths = [*ROOT.glob(pattern), *Path().glob(pattern)]
    return dict(sorted({path.stem: relative(path) for path in paths}.items()))


def _default_priors(model: str) -> list[str]:
    return [path for name, path in resources("config/priors/*.yaml").items() if name == model]


def _read_mapping(path: str) -> dict[str, Any]:
    content = read_yaml(Path(path))
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected keys with values, such as 'seed: 1'.")
    return content


def _has_own_files(model: str) -> bool:
    """Whether the working directory hides the project's file or priors of a model."""
    paths = (Path("config", folder, f"{model}.yaml") for folder in ("models", "priors"))
    return Path.cwd() != ROOT and any(map(Path.is_file, paths))


def _merge(base: Mapping[str, Any], top: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in top.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merge(base[key], value) if both else value
    return merged
