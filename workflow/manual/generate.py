"""Write the manual's generated pages, and renew the copies of files that other pages show.

    python workflow/manual/generate.py

The pages are committed, so that they can be read in the repository. With --check, nothing is
written, and the command fails if a page is out of date.
"""

import argparse
import re
import sys
from pathlib import Path

from api_reference import api_reference
from command_reference import command_reference
from config_reference import config_reference
from epiphase.settings.project import ROOT

GENERATED = {
    "docs/reference/api.md": api_reference,
    "docs/reference/commands.md": command_reference,
    "docs/reference/config.md": config_reference,
}
NOTICE = (
    "\n<!-- workflow/manual/generate.py writes this page. Edit the code, and run `make docs`. -->\n"
)
# A block of code after the line `<!-- copy of PATH -->` shows that file.
COPY = re.compile(r"(<!-- copy of (\S+) -->\n```\w+\n).*?^```$", re.DOTALL | re.MULTILINE)


def current_pages() -> dict[Path, str]:
    """Return every page of the manual as it should be."""
    pages = {path: _with_copies(path) for path in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))}
    return pages | {ROOT / name: write() + NOTICE for name, write in GENERATED.items()}


def _with_copies(page: Path) -> str:
    return COPY.sub(
        lambda block: f"{block[1]}{(ROOT / block[2]).read_text('utf-8')}```",
        page.read_text("utf-8"),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    stale = {
        path: text
        for path, text in current_pages().items()
        if not path.is_file() or path.read_text("utf-8") != text
    }
    if parser.parse_args().check and stale:
        names = ", ".join(str(path.relative_to(ROOT)) for path in stale)
        sys.exit(f"These pages differ from the code: {names}. Run `make docs`, and commit them.")
    for path, text in stale.items():
        path.write_text(text, "utf-8")
