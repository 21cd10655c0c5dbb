"""Measure and draw figures with Matplotlib's own renderers, which share what they learn of texts.

Left alone, each figure measures its texts and parses its formulas afresh, three times over. A
chapter's figures repeat the same few, so that would be a third of the time of drawing them.
"""

import io
from functools import cache, lru_cache
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.textpath import TextToPath

POINTS_AN_INCH = 72
MOST_TEXTS = 4096
NO_METADATA = dict.fromkeys(["Date", "Creator", "Format", "Type"])


class MeasuringCanvas(FigureCanvasAgg):
    """A canvas for laying out a figure. It has no pixels to draw on."""

    def get_renderer(self) -> RendererAgg:
        return _measurer(self.figure.dpi)


def as_svg(figure: Figure) -> str:
    """Draw a figure that has been laid out, as `savefig` would, but without any metadata."""
    text, dpi, (width, height) = io.StringIO(), figure.dpi, figure.get_size_inches()
    size = width * POINTS_AN_INCH, height * POINTS_AN_INCH
    vectors = RendererSVG(*size, text, image_dpi=dpi, metadata=NO_METADATA)
    # If a later Matplotlib renames this attribute, the figures merely take longer again.
    vars(vectors)["_text2path"] = _TYPESETTER
    figure.set_dpi(POINTS_AN_INCH)
    renderer: Any = MixedModeRenderer(figure, width, height, dpi, vectors)
    figure.draw(renderer)
    renderer.finalize()
    figure.set_dpi(dpi)
    return text.getvalue()


@cache
def _measurer(dpi: float) -> RendererAgg:
    """Matplotlib remembers the sizes of texts for as long as their renderer lives."""
    return RendererAgg(1, 1, dpi)


class _Formulas:
    """Stands in for Matplotlib's parser of formulas, which remembers only the last 50."""

    def __init__(self) -> None:
        self._parse = lru_cache(MOST_TEXTS)(MathTextParser("path").parse)

    def parse(self, text: str, dpi: float, font: FontProperties) -> Any:
        return self._parse(text, dpi, font.copy())


class _Typesetter(TextToPath):
    def __init__(self) -> None:
        super().__init__()
        self.mathtext_parser: Any = _Formulas()
        self._measure = lru_cache(MOST_TEXTS)(super().get_text_width_height_descent)

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return self._measure(s, prop.copy(), ismath)


_TYPESETTER = _Typesetter()
