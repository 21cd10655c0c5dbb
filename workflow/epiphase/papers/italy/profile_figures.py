"""Profiles of the thesis's objective."""

from epiphase.base.names import file_name
from epiphase.base.tables import Results
from epiphase.report.style import BLACK, GREY, PALETTE, Figures, grid, legend, rate_name

TOP = 20


def draw(results: Results) -> Figures:
    for area, profiles in results.table("calibration/profiles").groupby("area", sort=False):
        names = profiles.groupby("parameter", sort=False)
        figure, all_axes = grid(len(names), most_columns=5, height=1.6)
        for axes, (name, rows) in zip(all_axes, names, strict=True):
            for phase, line in rows.groupby("phase"):
                colour = PALETTE[phase % len(PALETTE)] if phase else BLACK
                label = f"Phase {phase}" if phase else "Shared"
                values = line["value"].clip(lower=1e-3)
                axes.plot(
                    values,
                    line["rise"].clip(upper=10 * TOP),
                    ".-",
                    color=colour,
                    label=label,
                    linewidth=1,
                )
            axes.axhline(3.84, color=GREY, linestyle="--", linewidth=0.8)
            axes.set(
                xlabel=rate_name(name),
                xscale="log",
                xlim=(7e-4, 3),
                ylim=(-1, TOP),
                yticks=[0, 10, 20],
            )
            axes.set_xticks([0.001, 0.03, 1], ["0", "0.03", "1"])
            axes.minorticks_off()
        for axes in all_axes[::5]:
            axes.set_ylabel("Scaled rise of J")
        figure.suptitle(area, x=0.01, ha="left", size=10)
        legend(figure)
        yield file_name(area), figure
