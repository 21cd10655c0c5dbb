"""Draw the thesis's Figure 1.4, the epidemic threshold, and the edge-based model's limit."""

from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import BLACK, BLUE, GREY, PALETTE, VERMILION, Figures, legend, panels


def draw(results: Results) -> Figures:
    yield "roots", _roots(results)
    yield "threshold", _threshold(results)
    yield "limit", _limit(results)


def _roots(results: Results) -> Figure:
    roots = results.table("networks/roots")
    figure, all_axes = panels(1, len(roots), height=2.8)
    for axes, row in zip(all_axes, roots.itertuples(), strict=True):
        curve = results.table("networks/generating", case=row.case)
        steps = results.table("networks/iterates", case=row.case)["z"]
        axes.plot([0, 1], [0, 1], ":", color=GREY, label="Diagonal")
        axes.plot(curve["z"], curve["g"], color=BLUE, label="Generating function")
        axes.step(steps, steps, where="pre", color=VERMILION, linewidth=0.9, label="Generations")
        axes.plot(row.root, row.root, "o", color=BLACK, markersize=5, label="Least root")
        title = f"{row.network}, T = {row.transmissibility:g}, R₀ = {row.r0:.2f}"
        axes.set(xlabel="z (probability of extinction)", ylabel="G₁(1 − T + Tz)")
        axes.set_title(title, size=8.5)
    legend(figure)
    return figure


def _threshold(results: Results) -> Figure:
    figure, (axes,) = panels()
    for row, colour in zip(results.table("networks/networks").itertuples(), PALETTE, strict=False):
        curve = results.table("networks/chances", network=row.network)
        axes.plot(curve["transmissibility"], curve["chance"], color=colour, label=row.network)
        axes.axvline(row.critical, color=colour, linestyle=":", linewidth=1)
    chains = results.table("networks/chains")
    axes.vlines(chains["transmissibility"], chains["lower"], chains["upper"], color=BLACK)
    axes.plot(chains["transmissibility"], chains["simulated"], "o", color=BLACK, label="Simulated")
    axes.set(xlabel="Transmissibility, T", ylabel="Probability of an epidemic", xlim=(0, 1.02))
    legend(figure)
    return figure


def _limit(results: Results) -> Figure:
    figure, (curves, gaps) = panels(1, 2, width_ratios=[2, 1])
    regular = results.table("networks/edges").query("network != 'Superspreaders'")
    for row, colour in zip(regular.itertuples(), PALETTE, strict=False):
        path = results.table("networks/edge_curves", network=row.network)
        curves.plot(path["time"], path["I"], color=colour, label=row.network)
        gaps.plot(row.contacts, row.gap_percent, "o", color=colour, markersize=5)
    limit = results.table("networks/edge_curves", network="SIR")
    curves.plot(limit["time"], limit["I"], "--", color=BLACK, label="SIR")
    curves.set(xlabel="Day", ylabel="Infectious (share of people)")
    gaps.set(xscale="log", yscale="log", xlabel="Contacts, C")
    gaps.set_ylabel("Largest gap to SIR (% of its peak)")
    legend(figure, columns=7)
    return figure
