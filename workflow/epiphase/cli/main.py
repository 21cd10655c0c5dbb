"""Parse the command line of `epiphase init`, `check`, `priors`, `run` and `archive`."""

import argparse
import os
import sys
import textwrap
from contextlib import ExitStack, suppress
from importlib.metadata import version
from io import TextIOWrapper
from pathlib import Path

from epiphase.base.errors import OUT_OF_MEMORY, InputError
from epiphase.base.storage import writing_to
from epiphase.cli.run import STOPPED, run
from epiphase.settings.project import LOCAL_CONFIG, ROOT

EXAMPLES, DISEASES = ROOT / "config/studies", ROOT / "config/diseases"
# Files that an example needs beside its config, under the name that the config uses.
COMPANIONS = {"school": ["data/printed/school.csv"]}
COMMANDS = {
    "init": "write a config into a folder, overwriting nothing",
    "check": "read the config and the data, and say how they were understood",
    "priors": "simulate what the priors predict, which needs no counts and no fit",
    "run": "build the report; further arguments go to Snakemake",
    "archive": "bundle the study's config, model, data, results and versions in a zip file",
}


def main(arguments: list[str] | None = None) -> int:
    parser = make_parser()
    options, further = parser.parse_known_args(arguments)
    if further and options.command != "run":
        parser.error(f"unrecognised arguments: {' '.join(further)}")
    if options.command == "init" and options.disease is not None and not options.file:
        parser.error("--disease needs --from, with the file of the counts")
    try:
        if options.command == "init":
            return (
                _draft(options.folder, options.file, options.disease)
                if options.file
                else _initialise(options.folder, options.example)
            )
        if options.command == "archive":
            return _archive(options.folder, options.output)
        _enter(options.folder)
        if options.command == "run":
            return run(further, options.snakemake_output)
        return _check() if options.command == "check" else _priors()
    except InputError as error:
        print(f"epiphase: {error}", file=sys.stderr)
    except OSError as error:
        print(f"epiphase: {error.filename or options.folder}: {error.strerror}.", file=sys.stderr)
    except MemoryError:
        print(f"epiphase: {OUT_OF_MEMORY}", file=sys.stderr)
    except KeyboardInterrupt:
        print(STOPPED, file=sys.stderr)
        return 130
    return 1


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="epiphase",
        description="Fit an epidemic model to counts, forecast it, and write a report.",
    )
    parser.add_argument("--version", action="version", version=version("epiphase"))
    commands = parser.add_subparsers(dest="command", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.add_argument("folder", type=Path, metavar="DIR", help="the study's folder")
        if name == "archive":
            command.add_argument(
                "--output",
                type=Path,
                metavar="FILE",
                help="the file to write; by default DIR-archive.zip, beside the folder",
            )
        if name == "run":
            command.add_argument(
                "--snakemake-output",
                action="store_true",
                help="show Snakemake's own output in place of the progress",
            )
        if name == "init":
            choices = sorted(path.name for path in EXAMPLES.iterdir())
            start = command.add_mutually_exclusive_group()
            start.add_argument(
                "--example",
                choices=choices,
                default="italy",
                metavar="NAME",
                help="the worked example to start from, out of those below",
            )
            # Left to itself, argparse would break a name such as covid-hub at its hyphen.
            command.formatter_class = argparse.RawDescriptionHelpFormatter
            command.epilog = textwrap.fill(
                f"The worked examples are {', '.join(choices)}.", break_on_hyphens=False
            )
            start.add_argument(
                "--from", dest="file", type=Path, help="a data file to draft the config from"
            )
            presets = ", ".join(sorted(path.stem for path in DISEASES.glob("*.yaml")))
            command.add_argument("--disease", help=f"with --from, the preset to use: {presets}")
    return parser


def _initialise(folder: Path, example: str) -> int:
    files = [
        *sorted((EXAMPLES / example).iterdir()),
        *(ROOT / n for n in COMPANIONS.get(example, [])),
    ]
    for file in files:
        _require_new(folder / file.name)
    _write_all_or_none(folder, {file.name: file.read_bytes() for file in files})
    _print(
        *(f"Wrote {folder / file.name}" for file in files),
        f"Edit the config, then: epiphase check {folder} && epiphase run {folder}",
    )
    return 0


def _draft(folder: Path, file: Path, disease: str | None) -> int:
    # Imported late, to keep the other commands quick.
    from epiphase.cli.drafting.config import draft_config
    from epiphase.cli.drafting.summary import summarise

    _require_new(folder / LOCAL_CONFIG)
    draft = draft_config(file, folder, disease)
    _write_all_or_none(folder, {LOCAL_CONFIG.name: draft.text.encode()})
    _print(*summarise(draft, folder))
    return 0


def _write_all_or_none(folder: Path, contents: dict[str, bytes]) -> None:
    """Write all the files, or none if one of them fails.

    Half a config could pass for a whole one, and would make the next `init` refuse.
    """
    with writing_to(folder), ExitStack() as undo:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            with (folder / name).open("xb") as file:
                undo.callback((folder / name).unlink)
                file.write(content)
        undo.pop_all()


def _print(*lines: str) -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with writing_to("the standard output"):
        try:
            print(*lines, sep="\n", flush=True)
        except OSError:
            # Python would try to write the rest as it exits, and complain a second time.
            with suppress(OSError):
                sys.stdout.close()
            raise


def _require_new(path: Path, advice: str = "") -> None:
    if os.path.lexists(path):
        raise InputError(f"{path} exists already, so nothing was written.{advice}")


def _enter(folder: Path) -> None:
    if folder.is_file():
        raise InputError(f"{folder} is a file. Give the study's folder, such as {folder.parent}.")
    if not (folder / LOCAL_CONFIG).is_file():
        raise InputError(f"there is no {folder / LOCAL_CONFIG}. Start with: epiphase init {folder}")
    os.chdir(folder)


def _check() -> int:
    # Imported late, to keep the other commands quick.
    from epiphase.cli.check import check

    _print(*check())
    return 0


def _archive(folder: Path, output: Path | None) -> int:
    # Imported late, to keep the other commands quick.
    from epiphase.cli.archive import archive

    whole = folder.resolve()
    target = output.absolute() if output else whole.parent / f"{whole.name}-archive.zip"
    _enter(folder)
    if target.suffix.lower() != ".zip":
        raise InputError(f"--output {output}: give the name of a file that ends in .zip.")
    _require_new(target, " Move it away, or name another file with --output.")
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {target.parent}, so nothing was written.")
    _print(*archive(target))
    return 0


def _priors() -> int:
    # Imported late, to keep the other commands quick.
    from epiphase.cli.priors import check_priors

    for line in check_priors():
        _print(line)
    return 0
