"""Draw a flow diagram for every model."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from epiphase.base.arrays import Array
from epiphase.base.tables import Results
from epiphase.report.style import BLACK, BLUE, VERMILION, Figures

INCHES_A_COLUMN, INCHES_A_ROW = 1.6, 1.1


def draw(results: Results) -> Figures:
    for model, nodes in results.table("models/compartments").groupby("model", sort=False):
        yield model, _diagram(nodes, results.table("models/flows", model=model))


def _diagram(nodes: pd.DataFrame, flows: pd.DataFrame) -> Figure:
    points = nodes[["x", "y"]].to_numpy(float) * [INCHES_A_COLUMN, INCHES_A_ROW]
    positions = dict(zip(nodes["compartment"], points, strict=True))
    arrows = (
        flows.fillna({"source": "", "target": ""}).set_index(["source", "target"])["tex"].to_dict()
    )
    low, high = points.min(axis=0) - [0.8, 0.8], points.max(axis=0) + np.array([0.8, 0.75])
    # An inflow from outside starts further left than its compartment.
    if flows["source"].isna().any():
        low[0] -= 0.3
    figure = Figure(figsize=tuple(high - low))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    boxes = {
        row.compartment: _node(axes, row, positions[row.compartment]) for row in nodes.itertuples()
    }
    for (source, target), tex in arrows.items():
        start = positions[source] if source else positions[target] + [-1.0, 0.35]
        end = positions[target] if target else positions[source] + [0.45, -0.7]
        bend = 0.0
        if source and target and ((target, source) in arrows or _is_blocked(start, end, points)):
            bend = min(0.3, 1.3 / float(np.hypot(*(end - start))))
        _arrow(axes, start, end, bend, tex, patchA=boxes.get(source), patchB=boxes.get(target))
    return figure


def _node(axes: Axes, row: Any, position: Array) -> Any:
    stages = "" if str(row.stages) == "1" else rf"\ (\times {row.stages})".replace("_", r"\_")
    edge, face = (VERMILION, "#FBE9DD") if row.infected else (BLUE, "#E1EFF7")
    box = {"boxstyle": "round,pad=0.55", "edgecolor": edge, "facecolor": face}
    text = axes.text(
        position[0],
        position[1],
        f"${row.tex}{stages}$",
        size=12,
        ha="center",
        va="center",
        bbox=box,
        parse_math=True,
    )
    if isinstance(row.label, str):
        offset: dict[str, Any] = {
            "xytext": (0, 19 if position[1] >= 0 else -25),
            "textcoords": "offset points",
        }
        paper = {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 1}
        axes.annotate(
            row.label,
            tuple(position),
            ha="center",
            size=8,
            color="#555",
            bbox=paper,
            zorder=5,
            **offset,
        )
    return text.get_bbox_patch()


def _is_blocked(start: Array, end: Array, points: Array) -> bool:
    along = (points - start) @ (end - start) / ((end - start) @ (end - start))
    distance = np.hypot(*(points - start - np.outer(along, end - start)).T)
    return bool(((along > 0.01) & (along < 0.99) & (distance < 0.3)).any())


def _arrow(axes: Axes, start: Array, end: Array, bend: float, tex: str, **boxes: Any) -> None:
    shape: dict[str, Any] = {
        "arrowstyle": "-|>",
        "connectionstyle": f"arc3,rad={bend}",
        "mutation_scale": 12,
    }
    # Arrows are drawn after the boxes, whose outlines are known only once they are drawn.
    shape["zorder"] = 4
    axes.add_patch(
        FancyArrowPatch(tuple(start), tuple(end), color=BLACK, linewidth=1, **shape, **boxes)
    )
    across = np.array([end[1] - start[1], start[0] - end[0]])
    paper = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    x, y = (start + end) / 2 + bend / 2 * across
    axes.text(
        x, y, f"${tex}$", size=11, ha="center", va="center", bbox=paper, parse_math=True, zorder=5
    )
