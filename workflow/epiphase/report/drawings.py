"""Turn the saved figures into SVG that can stand in one page together."""

import re
from pathlib import Path

from markupsafe import Markup, escape

from epiphase.report.colours import on_dark
from epiphase.report.packing import packed

# This is style.WIDTH in points. Importing it would load Matplotlib.
FULL_WIDTH_POINTS = 648
# Once the page holds this much of plain figures, the others are compressed to about a quarter.
MOST_PLAIN_BYTES = 6_000_000
UNTIL_UNPACKED = '<text x="4" y="16" fill="currentColor">This figure needs scripts.</text>'


class Drawings:
    """The figures under a folder. `styles` gives the class that stands for each of their styles."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.styles: dict[str, str] = {}
        self._count = self._plain_bytes = 0

    def inline(self, name: str, description: str) -> Markup:
        """Return a figure as inline SVG, with ids that clash with no other figure's."""
        opening, content = self._parts(name, description)
        self._plain_bytes += len(content)
        if self._plain_bytes <= MOST_PLAIN_BYTES:
            return Markup(f"{opening}{content}</svg>")
        link = f'<a hidden class="deferred" href="{packed(content.encode())}"></a>'
        return Markup(f"{opening}{UNTIL_UNPACKED}</svg>{link}")

    def folded(self, name: str, description: str) -> Markup:
        """Return an empty SVG of the figure's size, and the content that the script puts in it."""
        opening, content = self._parts(name, description)
        return Markup(f'{opening}</svg><a hidden href="{packed(content.encode())}"></a>')

    def dark_rules(self) -> Markup:
        """Return CSS that gives each colour in the figures its counterpart on a dark page."""
        rules = []
        for declarations, name in self.styles.items():
            colours = re.findall(r"\b(fill|stroke): (#[0-9a-f]{6})\b", declarations)
            if pairs := [f"{key}:light-dark({light},{on_dark(light)})" for key, light in colours]:
                rules.append(f".{name}{{{';'.join(pairs)}}}")
        return Markup("".join(rules))

    def _parts(self, name: str, description: str) -> tuple[str, str]:
        text = (self.folder / f"{name}.svg").read_text(encoding="utf-8")
        self._count += 1
        prefix = f"f{self._count}-"

        def shorten(match: re.Match[str]) -> str:
            tag = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", match[0].replace("xlink:", ""))
            # Thousands of dots share a handful of styles.
            return re.sub(r'style="([^"]*)"', lambda style: f'class="{self._style(style[1])}"', tag)

        text = re.sub(r"<[^>]+>", shorten, text)
        box = re.findall(r'viewBox="([^"]+)"', text)[0]
        # A narrow drawing is not blown up, so that all have text of one size.
        share = min(float(box.split()[2]) / FULL_WIDTH_POINTS, 1)
        size = f'viewBox="{box}" style="--share: {share:.2f}"'
        opening = f'<svg {size} role="img" aria-label="{escape(description)}">'
        return opening, text[text.index(">") + 1 : text.rindex("</svg>")]

    def _style(self, declarations: str) -> str:
        return self.styles.setdefault(declarations, f"s{len(self.styles)}")
