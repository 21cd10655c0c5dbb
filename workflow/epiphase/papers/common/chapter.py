"""What all files in config/examples have in common."""

from pathlib import Path

from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError, suggest
from epiphase.base.origins import Origins
from epiphase.base.yaml_text import read_yaml


class Chapter(Document):
    """`needs` names what the chapter reads: sources, result tables, or files in data/printed."""

    needs: list[str] = []


def read_needs(path: str) -> list[str]:
    """Only `needs`, which shapes the graph of jobs. The chapter's own job checks the rest."""
    chapters = sorted(file.parent.name for file in Path(__file__).parents[1].glob("*/compute.py"))
    if Path(path).stem not in chapters:
        raise InputError(f"{path}: there is no such chapter. {suggest(Path(path).stem, chapters)}")
    content = read_yaml(Path(path))
    if isinstance(content, dict):
        content = {"needs": content.get("needs", [])}
    return validate(Chapter, content, Origins([path])).needs
