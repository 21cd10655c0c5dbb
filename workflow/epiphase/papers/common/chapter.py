"""Define and read what all files in config/examples have in common."""

from pathlib import Path

from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError, suggest
from epiphase.base.origins import Origins
from epiphase.base.yaml_text import read_yaml


class Chapter(Document):
    """A chapter's settings. `needs` names the sources, results and printed files that it reads."""

    needs: list[str] = []


def read_needs(path: str) -> list[str]:
    """Return a chapter's `needs`, which shape the graph of jobs. Its own job checks the rest."""
    chapters = sorted(file.parent.name for file in Path(__file__).parents[1].glob("*/compute.py"))
    if Path(path).stem not in chapters:
        raise InputError(f"{path}: there is no such chapter. {suggest(Path(path).stem, chapters)}")
    content = read_yaml(Path(path))
    if isinstance(content, dict):
        content = {"needs": content.get("needs", [])}
    return validate(Chapter, content, Origins([path])).needs
