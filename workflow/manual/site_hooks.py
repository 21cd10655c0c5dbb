"""Hooks by which MkDocs builds the site from the Markdown as it lies in the repository.

Each page keeps its path from the repository's root, so a link works in both places. Formulas become
MathML as the site is built, so reading them needs no script and no network.
"""

import html
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
# The pages, and the files that they link to.
SOURCES = ("README.md", "results/README.md", "config/README.md", "docs/**/*", "config/**/*.yaml")
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    of_theme = [file for file in files if file.src_dir != config.docs_dir]
    paths = sorted(path for pattern in SOURCES for path in ROOT.glob(pattern) if path.is_file())
    own = [
        File(
            path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, use_directory_urls=False
        )
        for path in paths
    ]
    return Files([*own, *of_theme])


def on_page_content(content: str, **_: Any) -> str:
    def as_mathml(formula: re.Match[str]) -> str:
        display = "block" if formula[1] == "div" else "inline"
        mathml = convert(html.unescape(formula[2]), display=display)
        return f'<{formula[1]} class="formula">{mathml}</{formula[1]}>'

    return FORMULA.sub(as_mathml, content)
