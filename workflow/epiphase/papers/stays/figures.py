"""Draw epidemics with other sojourn times than the exponential, and the thesis's Figure 1.3."""

from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import GREY, Figures, legend, panels


def draw(results: Results) -> Figures:
    yield "renewal", _renewal(results)
    yield "checks", _checks(results)
    yield "erlang", _erlang(results)
    yield "waves", _waves(results)


def _renewal(results: Results) -> Figure:
    figure, (profiles, courses) = panels(1, 2, height=3.2)
    for name in results.table("stays/outcomes")["example"]:
        profile = results.table("stays/profiles", example=name)
        profiles.plot(profile["age"], profile["infections"], label=name)
        course = results.table("stays/courses", example=name)
        courses.plot(course["time"], course["percent"])
    profiles.set(title="a  One case", xlabel="Days since infection", ylabel="People infected a day")
    courses.set(title="b  The epidemic", xlabel="Day", ylabel="Infectious (%)")
    legend(figure, columns=4)
    return figure


def _checks(results: Results) -> Figure:
    figure, (errors, growth) = panels(1, 2, height=2.5)
    for name, rows in results.table("stays/convergence").groupby("example", sort=False):
        errors.loglog(rows["step"], rows["error"], marker="o", label=name)
    errors.set(title="a  Integral equation against stages", xlabel="Step (days)")
    errors.set_ylabel("Largest gap (share of N)")
    for r0, rows in results.table("stays/eigenvalues").groupby("r0"):
        growth.plot(rows["latent_days"], rows["growth"], label=f"R₀ = {r0:g}")
    growth.axhline(0, color=GREY, linewidth=0.8)
    growth.set(title="b  Leading eigenvalue of SEIR", xlabel="Mean latent period (days)")
    growth.set_ylabel("Growth rate (per day)")
    errors.legend()
    growth.legend(ncols=2)
    return figure


def _erlang(results: Results) -> Figure:
    figure, (staying, density) = panels(1, 2, height=2.3)
    for (_, n), rows in results.table("stays/erlang").groupby(["m", "n"], sort=False):
        staying.plot(rows["time"], rows["staying"], label=f"n = {n}")
        density.plot(rows["time"], rows["density"])
    staying.set(title="a  Still in the compartment", ylabel="Probability")
    density.set(title="b  Duration", ylabel="Density (per mean duration)")
    for axes in (staying, density):
        axes.set_xlabel("Time (mean durations)")
    staying.legend()
    return figure


def _waves(results: Results) -> Figure:
    groups = results.table("stays/wave_courses").groupby("r0", sort=False)
    figure, all_axes = panels(2, len(groups), height=2.3, sharey="row")
    for (r0, runs), top, bottom in zip(groups, all_axes, all_axes[len(groups) :], strict=False):
        for (m, n), rows in runs.groupby(["m", "n"], sort=False):
            first = rows[rows["day"] <= 2 * results.table("stays/waves")["first_peak_day"].max()]
            top.plot(first["day"], first["percent"], label=f"m = {m}, n = {n}")
            bottom.semilogy(rows["day"], rows["percent"], linewidth=1.1)
        top.set(title=f"First wave, R₀ = {r0:g}", xlabel="Day", ylabel="Infectious (%)")
        bottom.set(title=f"All waves, R₀ = {r0:g}", xlabel="Day", ylabel="Infectious (%)")
    legend(figure)
    return figure
