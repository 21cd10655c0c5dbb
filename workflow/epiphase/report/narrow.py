"""Rearrange a figure for a phone: its panels one below the other, and its legend below them.

Text keeps its size. What would then be too long for the figure is wrapped.
"""

import re
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from epiphase.report.canvases import MeasuringCanvas

# All lengths here are in inches.
MARGIN, GAP = 0.05, 0.14
COLOUR_BAR_WIDTH = 0.12
WIDEST_TICK_LABEL = 1.9
# A panel's plot is this flat at least, unless its labels need more height.
WIDTH_PER_HEIGHT = 1.8


@dataclass
class Panel:
    """The axes that share one place in the grid, and the colour bar beside them."""

    place: SubplotSpec
    layers: list[Axes]

    @property
    def axes(self) -> Axes:
        return self.layers[0]

    @property
    def colour_bars(self) -> list[Axes]:
        drawn: list[Any] = [*self.axes.collections, *self.axes.images]
        return [artist.colorbar.ax for artist in drawn if artist.colorbar]


def stack_panels(figure: Figure, width: float) -> None:
    """Rearrange a figure that is already laid out. One without a grid of panels stays as it is."""
    panels = _panels(figure)
    if not panels or figure.get_figwidth() <= width:
        return
    # One renderer measures all texts, which would otherwise each keep the last that drew them.
    MeasuringCanvas(figure)
    for panel in panels:
        _repeat_labels(panel, panels)
    heights = [_fit_labels(panel, width) for panel in panels]

    left, right = _side_margins(panels, width)
    for panel, height in zip(panels, heights, strict=True):
        _place(panel, Bbox.from_bounds(left, 0, width - left - right, height))
        _fit_texts(panel.axes, width - left - MARGIN)
    legends = [_fitted(legend, width - 2 * MARGIN) for legend in list(figure.legends)]

    # Everything is first placed downward from zero, since the figure's height is not yet known.
    heading = [text for text in figure.texts if text.get_text() == figure.get_suptitle()]
    bottom, tops = -MARGIN, []
    for text in heading:
        _wrap(text, width - 2 * MARGIN)
        bottom -= _extent(text).height + MARGIN
    for panel in panels:
        plot, whole = _extent(panel.axes), _outline(panel)
        tops.append(bottom - (whole.y1 - plot.y1))
        bottom -= whole.height + GAP
    total = -bottom + sum(_extent(legend).height + MARGIN for legend in legends)

    figure.set_size_inches(width, total)
    for text in heading:
        text.set(y=1 - MARGIN / total, verticalalignment="top")
    for panel, top, height in zip(panels, tops, heights, strict=True):
        _place(panel, Bbox.from_bounds(left, total + top - height, width - left - right, height))
    for legend in legends:
        legend.set_bbox_to_anchor((0.5, 1 + bottom / total))
        bottom -= _extent(legend).height + MARGIN


def _panels(figure: Figure) -> list[Panel]:
    """Return the panels in reading order, or by column if only the top row has titles."""
    places: dict[SubplotSpec, list[Axes]] = {}
    for axes in figure.axes:
        if (place := axes.get_subplotspec()) and axes.axison:
            places.setdefault(place, []).append(axes)
    panels = [Panel(place, layers) for place, layers in places.items()]
    if all(bool(_title(panel.axes)) == panel.place.is_first_row() for panel in panels):
        return sorted(panels, key=lambda panel: panel.place.colspan.start)
    return panels


def _title(axes: Axes) -> str:
    return axes.get_title("left")


def _repeat_labels(panel: Panel, panels: list[Panel]) -> None:
    """Give a panel the axis labels that it took from its row and its column."""
    axes, place = panel.axes, panel.place
    row = [other.axes for other in panels if other.place.rowspan == place.rowspan]
    column = [other.axes for other in panels if other.place.colspan == place.colspan]
    axes.tick_params(labelleft=True, labelbottom=True)
    if not axes.get_xlabel():
        axes.set_xlabel(column[-1].get_xlabel())
    # An axis of names has another meaning than its neighbour's, unless the two are one.
    is_own = _has_names(axes.yaxis) and not axes.get_shared_y_axes().joined(axes, row[0])
    if not axes.get_ylabel() and not is_own:
        axes.set_ylabel(row[0].get_ylabel(), parse_math=row[0].yaxis.label.get_parse_math())


def _has_names(axis: Axis) -> bool:
    if not isinstance(axis.get_major_locator(), ticker.FixedLocator | StrCategoryLocator):
        return False
    return not all(re.fullmatch(r"[−\d.,]+", label.get_text()) for label in axis.get_ticklabels())


def _fit_labels(panel: Panel, width: float) -> float:
    """Wrap long names on the vertical axes, and return the height that the plot then needs."""
    height = _extent(panel.axes).height
    named = [axes.yaxis for axes in panel.layers if _has_names(axes.yaxis)]
    for axis in named:
        labels = axis.get_ticklabels()
        if sum(_wrap(label, WIDEST_TICK_LABEL) for label in labels):
            axis.set_ticks(axis.get_ticklocs(), [label.get_text() for label in labels])
            tallest = max(_extent(label).height for label in labels)
            height = max(height, len(labels) * (tallest + MARGIN))
    if named or panel.colour_bars:
        return height
    return min(height, max(width / WIDTH_PER_HEIGHT, _extent(panel.axes.yaxis.label).height))


def _side_margins(panels: list[Panel], width: float) -> tuple[float, float]:
    """Return the room that the panels' labels need on the left and on the right."""
    left, right = 0.0, 0.0
    for panel in panels:
        plot = _extent(panel.axes)
        labels = [
            axis.get_tightbbox() for axes in panel.layers for axis in (axes.xaxis, axes.yaxis)
        ]
        whole = _inches(Bbox.union([box for box in labels if box]), panel.axes)
        left, right = max(left, plot.x0 - whole.x0), max(right, whole.x1 - plot.x1)
    # The last label of a horizontal axis may reach beyond its plot once that has another width.
    return min(left + MARGIN, width / 1.6), max(right, 0.15) + MARGIN


def _place(panel: Panel, plot: Bbox) -> None:
    """Put a panel in a box. Its colour bars take their room from the right of that box."""
    figure: Any = panel.axes.figure
    to_fractions = figure.dpi_scale_trans + figure.transFigure.inverted()
    end = plot.x1
    for bar in panel.colour_bars:
        end -= _inches(bar.get_tightbbox(), bar).x1 - _extent(bar).x1 + COLOUR_BAR_WIDTH
        bar.set_box_aspect(None)
        box = Bbox.from_bounds(end, plot.y0, COLOUR_BAR_WIDTH, plot.height)
        bar.set_position(box.transformed(to_fractions))
        end -= GAP
    for axes in panel.layers:
        axes.set_position(Bbox.from_extents(*plot.p0, end, plot.y1).transformed(to_fractions))


def _fit_texts(axes: Axes, room: float) -> None:
    """Fit a panel's title, horizontal label and legend between its left edge and the figure's."""
    for text in axes.get_children():
        if isinstance(text, Text) and text.get_text() == _title(axes):
            _wrap(text, room)
    _wrap(axes.xaxis.label, _extent(axes).width + 2 * GAP)
    legend = axes.get_legend()
    if legend and _extent(legend).y1 < _extent(axes).y0:
        below = _extent(axes).y0 - _inches(axes.xaxis.get_tightbbox(), axes).y0
        _fitted(legend, room).set_bbox_to_anchor((0, -(below + MARGIN) / _extent(axes).height))


def _fitted(legend: Legend, room: float) -> Legend:
    """Replace a legend with one that has as many columns as fit."""
    owner: Any = legend.parent
    figure: Any = legend.figure
    # A legend keeps only a part of the symbol of a container, such as error bars.
    containers = {str(each.get_label()): each for axes in figure.axes for each in axes.containers}
    texts = legend.get_texts()
    handles = [
        containers.get(text.get_text(), handle)
        for text, handle in zip(texts, legend.legend_handles, strict=True)
    ]
    em = legend.prop.get_size_in_points() / 72
    symbol, spacing = (legend.handlelength + legend.handletextpad) * em, 1.2 * em
    room -= 2 * legend.borderpad * em
    for text in texts:
        _wrap(text, room - symbol)
    widths = np.array([symbol + spacing + _extent(text).width for text in texts])
    fitting = [
        count
        for count in range(1, len(texts) + 1)
        if sum(column.max() for column in np.array_split(widths, count)) <= room + spacing
    ]
    legend.remove()
    kept = ("handlelength", "handletextpad", "labelspacing", "borderpad", "prop")
    fitted: Legend = owner.legend(
        handles,
        [text.get_text() for text in texts],
        ncols=max(fitting, default=1),
        loc="upper center" if owner is figure else "upper left",
        columnspacing=spacing / em,
        borderaxespad=0,
        **{name: getattr(legend, name) for name in kept},
    )
    for new, old in zip(fitted.get_texts(), texts, strict=True):
        new.set_parse_math(old.get_parse_math())
    return fitted


def _wrap(text: Text, room: float) -> bool:
    """Break a text into lines that fit, and return whether it needed that."""
    if text.get_parse_math() or _extent(text).width <= room:
        return False
    words = " ".join(text.get_text().split())
    letters = max(map(len, text.get_text().splitlines()))
    while letters > 1 and (width := _extent(text).width) > room:
        letters = max(min(letters - 1, round(letters * room / width)), 1)
        text.set_text(textwrap.fill(words, letters))
    return True


def _outline(panel: Panel) -> Bbox:
    boxes = [axes.get_tightbbox() for axes in (*panel.layers, *panel.colour_bars)]
    return _inches(Bbox.union([box for box in boxes if box]), panel.axes)


def _extent(artist: Any) -> Bbox:
    return _inches(artist.get_window_extent(artist.figure.canvas.get_renderer()), artist)


def _inches(pixels: Any, artist: Any) -> Bbox:
    return Bbox(pixels.get_points() / artist.figure.dpi)
