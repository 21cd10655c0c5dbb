"""Draw the profiles of the thesis's objective."""

from epiphase.base.names import file_name
from epiphase.base.tables import Results
from epiphase.report.style import BLACK, GREY, PALETTE, Figures, grid, legend, rate_name

TOP = 20
LEAST_SHOWN = 1e-3
CUT_OFF = 3.84


def draw(results: Results) -> Figures:
    for area, profiles in results.table("calibration/profiles").groupby("area", sort=False):
        names = profiles.groupby("parameter", sort=False)
        figure, all_axes = grid(len(names), most_columns=4, height=1.6)
        for axes, (name, rows) in zip(all_axes, names, strict=True):
            for phase, line in rows.groupby("phase"):
                axes.plot(
                    line["value"].clip(lower=LEAST_SHOWN),
                    line["rise"].clip(upper=10 * TOP),
                    ".-",
                    color=PALETTE[phase % len(PALETTE)] if phase else BLACK,
                    label=f"Phase {phase}" if phase else "Shared",
                    linewidth=1,
                )
            axes.axhline(CUT_OFF, color=GREY, linestyle="--", linewidth=0.8)
            axes.set(xscale="log", ylim=(-1, TOP), yticks=[0, 10, 20])
            axes.set_xlabel(rate_name(name), parse_math=True, size=11)
        for axes in all_axes[::4]:
            axes.set_ylabel("Scaled rise of J")
        figure.suptitle(area, x=0.01, ha="left", size=10)
        legend(figure)
        yield file_name(area), figure
