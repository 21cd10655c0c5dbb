"""Bundle the study in the working directory, so that it can be rerun elsewhere."""

import os
import platform
import zipfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import yaml

from epiphase.base.checksums import checksum_of
from epiphase.base.errors import InputError, list_some
from epiphase.base.storage import read_bytes, writing_to
from epiphase.cli.run import is_up_to_date
from epiphase.cli.study_files import StudyFiles, files_under
from epiphase.data.places import list_populated_areas
from epiphase.pipeline.archive import ARCHIVE as ISSUED
from epiphase.pipeline.lock import exclusive_run
from epiphase.pipeline.records import REPORT, recorded_results, touched_results
from epiphase.pipeline.software import installed_requirements, package_versions
from epiphase.settings.copies import COPIES
from epiphase.settings.project import Project

CHECKSUMS, VERSIONS, INSTRUCTIONS = "SHA256SUMS", "library-versions.txt", "HOW-TO-RERUN.txt"
HOW_TO_RERUN = """\
This folder holds a study of epiphase {version}, with its config, model, data and results.
The results were made under Python {python}, on {machine}.

To read it, open report/index.html. The tables are in results/.

To rerun it, install that version of epiphase with the same libraries, and run in this folder:

    pip install --constraint {versions} PATH_OR_ADDRESS_OF_EPIPHASE
    epiphase run .
    sha256sum --check --quiet {checksums}

The run says that it has no record of how the results were made, and makes them all again. It needs
no network. The last command prints nothing if all files are as they were archived. On another kind
of processor the sampler takes another path, and its tables then differ by Monte Carlo error.
"""


def archive(target: Path) -> list[str]:
    """Write the archive to an absolute path, and return the sentences that describe it."""
    with exclusive_run():
        project = Project(list_areas=list_populated_areas)
        _require_current_results()
        inputs = StudyFiles(project)
        results = files_under(*recorded_results())
        files = inputs.paths | files_under(ISSUED) | results
        _write(target, files, _texts(inputs.copies))
    return [
        f"Wrote {target}, with {len(inputs.paths)} files of the study and {len(results)} results.",
        "It holds the data files whole, so share it only with those who may see them.",
        f"{INSTRUCTIONS} in it says how to rerun the study.",
    ]


def _require_current_results() -> None:
    if not REPORT.is_file():
        raise InputError("the study has no report, so nothing was archived. Use 'epiphase run'.")
    if not is_up_to_date():
        raise InputError(
            "the results are out of date, so nothing was archived. Use 'epiphase run' first, with "
            "all settings in config.yaml and none on the command line. It must end without a "
            "failed area. 'epiphase run DIR --dry-run --snakemake-output' says what has changed."
        )
    if touched := touched_results():
        raise InputError(
            f"{list_some(list(map(str, touched)))} changed after the run, so nothing was archived. "
            "Delete that, or the whole folder results, and use 'epiphase run' to make it again."
        )


def _texts(copies: Mapping[str, str]) -> dict[str, str]:
    """The files that are written for the archive, by their names."""
    instructions = HOW_TO_RERUN.format(
        version=package_versions()["epiphase"],
        python=platform.python_version(),
        machine=f"{platform.system()} {platform.machine()}",
        versions=VERSIONS,
        checksums=CHECKSUMS,
    )
    pins = "".join(f"{name}=={version}\n" for name, version in installed_requirements().items())
    texts = {INSTRUCTIONS: instructions, VERSIONS: pins}
    if copies:
        heading = (
            "# The config names these files outside its folder. The copies are read instead.\n"
        )
        texts[str(COPIES)] = heading + yaml.safe_dump({"copies": dict(copies)}, allow_unicode=True)
    return texts


def _write(target: Path, files: Mapping[str, Path], texts: Mapping[str, str]) -> None:
    """Write the whole archive or nothing. It unpacks into a folder of its own name."""
    with writing_to(target), ExitStack() as undo, target.open("xb") as file:
        undo.callback(os.remove, target)
        with zipfile.ZipFile(file, "w") as bundle:

            def add(name: str, content: bytes) -> str:
                # The entry has no time, so the same study always gives the same archive.
                entry = zipfile.ZipInfo(f"{target.stem}/{name}")
                entry.external_attr = 0o100644 << 16
                bundle.writestr(entry, content, zipfile.ZIP_DEFLATED)
                return _checksum_line(name, content)

            lines = [add(name, read_bytes(path)) for name, path in sorted(files.items())]
            lines += [add(name, text.encode()) for name, text in texts.items()]
            add(CHECKSUMS, "".join(lines).encode())
        file.flush()
        undo.pop_all()


def _checksum_line(name: str, content: bytes) -> str:
    """A line as `sha256sum` writes it, which marks a name with escapes by a leading backslash."""
    escaped = name.replace("\\", "\\\\").replace("\n", "\\n")
    mark = "\\" if escaped != name else ""
    return f"{mark}{checksum_of(content)}  {escaped}\n"
