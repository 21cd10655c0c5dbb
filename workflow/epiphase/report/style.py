"""Give all figures one look, and save them in files that are the same on every run."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from epiphase.report.canvases import MeasuringCanvas, as_svg
from epiphase.report.colours import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from epiphase.report.narrow import stack_panels

Figures = Iterator[tuple[str, Figure]]

PALETTE = [BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK]
DASHES = ["-", "--", ":", "-."]
BAND: dict[str, Any] = {"alpha": 0.25, "linewidth": 0}
WIDTH = 9.0
# A phone shows a figure of this width whole, with its text at nearly full size.
PHONE_WIDTH = 4.4
PRINT_DPI = 300
# A figure with a row for each of many areas gets a lower resolution, or it would fill the memory.
MOST_PIXELS = 40_000_000
_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "kappa": "κ", "theta": "θ", "mu": "μ"}

mpl.rcParams.update(
    {
        "svg.fonttype": "none",
        "svg.hashsalt": "epiphase",
        # Journals refuse Matplotlib's default, the fonts of Type 3.
        "pdf.fonttype": 42,
        # A dollar sign in a user's label is a dollar sign.
        "text.parse_math": False,
        "font.size": 9,
        "axes.titlesize": 9.5,
        "axes.titleweight": "bold",
        "axes.titlelocation": "left",
        # A fixed place spares Matplotlib a slow search for one.
        "axes.titley": 1.0,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.prop_cycle": cycler(linestyle=DASHES) * cycler(color=PALETTE),
        "grid.color": "#E9E9E9",
        "xtick.major.size": 0,
        "ytick.major.size": 0,
        "lines.linewidth": 1.6,
        "lines.markersize": 3.5,
        "legend.frameon": False,
        "path.simplify_threshold": 0.2,
    }
)


def panels(
    rows: int = 1, columns: int = 1, height: float = 2.7, width: float = WIDTH, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure with `height` inches a row, and its axes in reading order."""
    figure = Figure(figsize=(width, rows * height + 0.4), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def grid(count: int, most_columns: int = 3, height: float = 2.3) -> tuple[Figure, list[Axes]]:
    """Return a figure with `count` panels in rows, and their axes."""
    columns = min(count, most_columns)
    figure, all_axes = panels(math.ceil(count / columns), columns, height)
    for axes in all_axes[count:]:
        axes.remove()
    return figure, all_axes[:count]


def legend(figure: Figure, columns: int = 5, *, parse_math: bool = False) -> None:
    """Put one legend below all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        artists: list[Any] = [*axes.lines, *axes.collections, *axes.patches, *axes.containers]
        for artist in artists:
            label = str(artist.get_label())
            if not re.fullmatch(r"|None|_(child|container)\d+|_nolegend_", label):
                entries.setdefault(label, artist)
    box = figure.legend(
        list(entries.values()), list(entries), loc="outside lower center", ncols=columns
    )
    for text in box.get_texts():
        text.set_parse_math(parse_math)


class _DateLocator(dates.AutoDateLocator):
    """It is asked for its ticks twenty times while a figure is laid out, and remembers them."""

    _limits: tuple[float, ...] = ()

    def __call__(self) -> Any:
        assert self.axis is not None
        if (limits := tuple(self.axis.get_view_interval())) != self._limits:
            self._limits, self._ticks = limits, super().__call__()
        return self._ticks


def date_axis(axes: Axes, changes: Iterable[Any] = ()) -> None:
    """Put dates along x, with a line on each day of a change."""
    locator = _DateLocator(minticks=3, maxticks=6)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))
    first, last = (dates.num2date(limit).year for limit in axes.get_xlim())
    axes.set_xlabel(f"Date ({first})" if first == last else "Date")
    for day in changes:
        axes.axvline(pd.Timestamp(day), color=GREY, linewidth=0.7, linestyle=":")


def rate_name(name: str) -> str:
    """Write `beta_p` as β with the subscript P, for a text that has `parse_math` on."""
    head, _, tail = name.partition("_")
    return f"${_GREEK.get(head, head)}_{{{tail.upper()}}}$"


def save_figures(
    figures: Iterable[tuple[str, Figure]], folder: Path, formats: Collection[str] = ()
) -> None:
    """Save each figure as it is, and again for phones with "-narrow" after its name.

    A chapter that draws its own figure for phones yields it just before the wide one. The wide
    one is also saved in each of the `formats`, "pdf" and "png".
    """
    folder.mkdir(parents=True, exist_ok=True)
    saved = set()
    for (name, figure), (following, _) in pairwise(chain(figures, [("", Figure())])):
        _finish(name, figure)
        MeasuringCanvas(figure)
        # The figure is laid out here, once; savefig would draw the whole figure twice to do it.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        _save(figure, folder / f"{name}.svg")
        saved.add(name)
        if name == f"{following}-narrow":
            continue
        for suffix in formats:
            _export(figure, folder / f"{name}.{suffix}")
        if f"{name}-narrow" not in saved:
            stack_panels(figure, PHONE_WIDTH)
            _save(figure, folder / f"{name}-narrow.svg")


def _save(figure: Figure, path: Path) -> None:
    path.write_text(_compact(as_svg(figure)), encoding="utf-8")


def _export(figure: Figure, path: Path) -> None:
    """Save a figure for print, without the date that would make each run's file another."""
    FigureCanvasAgg(figure)
    if path.suffix == ".pdf":
        figure.savefig(path, metadata={"CreationDate": None})
        return
    square_inches = figure.get_figwidth() * figure.get_figheight()
    figure.savefig(path, dpi=min(PRINT_DPI, math.floor(math.sqrt(MOST_PIXELS / square_inches))))


def _finish(name: str, figure: Figure) -> None:
    drawn = [axes for axes in figure.axes if axes.axison]
    if drawn and not (any(a.get_xlabel() for a in drawn) and any(a.get_ylabel() for a in drawn)):
        raise ValueError(f"the figure '{name}' has an axis without a label")
    for axes in drawn:
        for axis in (axes.xaxis, axes.yaxis):
            _plain_ticks(axis)


def _plain_ticks(axis: Axis) -> None:
    if not isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
        return
    axis.set_major_formatter(ticker.FuncFormatter(_tick_text))
    axis.set_minor_locator(ticker.NullLocator())
    locator = axis.get_major_locator()
    if isinstance(locator, ticker.AutoLocator) and vars(locator)["_nbins"] == "auto":
        locator.set_params(nbins=5)
    elif isinstance(locator, ticker.LogLocator):
        low, high = sorted(axis.get_view_interval())
        if high < 5 * low:
            # So short an axis may hold one of the usual ticks, or none.
            axis.set_major_locator(ticker.MaxNLocator(nbins=4, steps=[1, 2, 5, 10]))
        subs = (1, 2, 5) if high < 60 * low else (1, 3) if high < 600 * low else (1,)
        locator.set_params(numticks=7, subs=subs)


def _tick_text(value: float, _: int) -> str:
    if 1e6 <= abs(value) < 1e12:
        return f"{value / 1e6:,g} M".replace("-", "−")
    return f"{value:,g}".replace("e-0", "e-").replace("-", "−")


def _compact(svg: str) -> str:
    """Drop what costs bytes and shows nothing: indents, group ids and digits below a pixel."""
    svg = re.sub(r"<style.*?</style>|<g id=\"[^\"]*\"", _bare, svg[svg.index("<svg") :], flags=re.S)
    svg = re.sub(r"<(?:path|use|text|rect)\b[^>]*>", _short_tag, svg)
    return re.sub(r">\s*\n\s*<", "><", svg)


def _bare(match: re.Match[str]) -> str:
    if mark := re.fullmatch(r'<g id="mark(-?\d+)"', match[0]):
        return f'<g data-mark="{mark[1]}"'
    return "" if match[0].startswith("<style") else "<g"


def _short_tag(match: re.Match[str]) -> str:
    tag = re.sub(r"font-family: [^;\"]*", "font-family: sans-serif", " ".join(match[0].split()))
    return re.sub(r"(\d\.\d\d)\d+", r"\1", tag)
