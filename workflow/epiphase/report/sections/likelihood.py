"""Say which series have which likelihood."""

from epiphase.report.study import Section

# The template has a formula for each of these.
DESCRIBED = ("correlated", "negative_binomial", "poisson")


class Likelihood(Section):
    def series(self, likelihood: str) -> list[str]:
        """Return the labels, in quotation marks, of the series that have this likelihood."""
        labels = self.table("estimate/misfits", likelihood=likelihood)["label"].unique()
        return [f"“{label}”" for label in labels]

    @property
    def others(self) -> list[str]:
        """The likelihoods in use that the template can only name."""
        used = self.table("estimate/misfits")["likelihood"].unique()
        return [name for name in used if name not in DESCRIBED]

    @property
    def lagged(self) -> list[str]:
        """The labels, in quotation marks, of the series that lag behind the model."""
        observed = self.settings["observed"].items()
        return [f"“{keys['label'] or name}”" for name, keys in observed if keys.get("lag")]

    def is_used_by_all(self, likelihood: str) -> bool:
        return bool(self.table("estimate/misfits")["likelihood"].eq(likelihood).all())

    @property
    def largest_error_correlation(self) -> float:
        rows = self.table("estimate/misfits", likelihood="correlated")
        return float(rows["error_correlation"].max())

    @property
    def median_innovation_correlation(self) -> float:
        rows = self.table("estimate/misfits", likelihood="correlated")
        return float(rows["surprise_correlation"].median())

    @property
    def has_incomplete_counts(self) -> bool:
        return self.study.has_rows("study/incomplete")
