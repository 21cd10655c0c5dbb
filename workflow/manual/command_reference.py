"""Write the reference of the `epiphase` command from its parser."""

import io
import os
from contextlib import redirect_stdout, suppress
from unittest.mock import patch

from epiphase.cli.main import COMMANDS, make_parser

INTRODUCTION = """\
# The epiphase command

Each command takes the folder of a study. This page is generated from the command's own help.
A command ends with the status 0 if it succeeded, and with 1 after bad input or a failed job.

`epiphase run` passes any further arguments to Snakemake. The most useful are `--cores 2`,
`--dry-run`, `--config KEY=VALUE`, `--configfile FILE`, and the name of
[a target](running.md#targets)."""


def command_reference() -> str:
    parts = [INTRODUCTION, _help()]
    for name in COMMANDS:
        parts += [f"## epiphase {name}", _help(name)]
    return "\n\n".join(parts) + "\n"


def _help(*command: str) -> str:
    output = io.StringIO()
    # The help is wrapped to the terminal's width, which must not change the page.
    with patch.dict(os.environ, COLUMNS="96"), redirect_stdout(output), suppress(SystemExit):
        make_parser().parse_args([*command, "--help"])
    return f"```text\n{output.getvalue()}```"
