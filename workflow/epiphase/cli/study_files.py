"""List every file that a study reads, and give each its place in an archive of the study."""

from pathlib import Path, PurePosixPath

from epiphase.base.folders import files_in, folder_of
from epiphase.settings.model_notes import notes_beside
from epiphase.settings.project import DOWNLOADS, LEDGER, LOCAL_CONFIG, Project

OUTSIDE = PurePosixPath("outside")
# At these paths, a study's own files take the place of the project's.
OVERRIDES = (
    *(f"config/{name}" for name in ("examples", "models", "notes", "priors", "simulated.yaml")),
    *(f"data/{name}" for name in ("claims", "coverage", "findings", "printed", "recorded")),
    "report/templates",
)


class StudyFiles:
    """The files of a project. Nothing else in its folder is taken, since that may be private.

    Attributes:
        paths: Where each file is now, by its name in the archive.
        copies: For each name in the config that leads out of the folder, its name in the archive.
    """

    def __init__(self, project: Project) -> None:
        config, self.copies = project.config, dict[str, str]()
        downloads = (DOWNLOADS / source.file for source in project.sources.values())
        self.paths = files_under(LOCAL_CONFIG, *downloads, *map(Path, OVERRIDES))
        for file in config.data.all_files:
            if file.path:
                self._add(file.path, Path(project.data_paths[file.path]))
            elif file.snapshots:
                self._add_snapshots(file.snapshots, Path(project.data_paths[file.snapshots]))
        for key, path in project.hub_paths.items():
            assert config.forecast
            self._add(config.forecast.hub.files[key], Path(path))
        if config.sources != LEDGER or Path(LEDGER).is_file():
            self._add(config.sources, Path(project.ledger))
        for name, (path, *_) in project.variant_files.items():
            self._add_model(name or config.model, Path(path))

    def _add(self, name: str, path: Path) -> PurePosixPath:
        place = self._place(name, path.name)
        self.paths[str(place)] = path
        return place

    def _add_model(self, name: str, path: Path) -> None:
        is_built_in = name == path.stem and path.parent.match("config/models")
        if not is_built_in:
            place = self._add(name, path)
            if (notes := notes_beside(path)).is_file():
                self.paths[notes_beside(str(place)).as_posix()] = notes

    def _add_snapshots(self, name: str, found: Path) -> None:
        folder = folder_of(found)
        pattern = found.relative_to(folder)
        place = self._place(name, str(folder.absolute().name / pattern))
        for _ in pattern.parts:
            place = place.parent
        self.paths |= {str(place / below): path for below, path in files_in(found).items()}

    def _place(self, name: str, ending: str) -> PurePosixPath:
        """A name within the folder is kept, also for a file that was found in a mirror."""
        own = PurePosixPath(name)
        if not (own.is_absolute() or ".." in own.parts):
            return own
        copy = OUTSIDE / str(len(self.copies) + 1) / ending.replace("..", "_")
        return PurePosixPath(self.copies.setdefault(name, str(copy)))


def files_under(*places: Path) -> dict[str, Path]:
    """Those of the places that are files, and the files below the others, by their paths."""
    paths = (path for place in places for path in (place, *place.rglob("*")))
    return {path.as_posix(): path for path in paths if path.is_file()}
