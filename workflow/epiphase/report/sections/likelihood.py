"""Say which series have which likelihood."""

from typing import get_args

from epiphase.report.study import Section
from epiphase.settings.estimate import LikelihoodName

# The template has a formula for each of these.
DESCRIBED = get_args(LikelihoodName)


class Likelihood(Section):
    def series(self, likelihood: str) -> list[str]:
        """Return the labels, in quotation marks, of the series that have this likelihood."""
        labels = self.table("estimate/misfits", likelihood=likelihood)["label"].unique()
        return [f"“{label}”" for label in labels]

    @property
    def correlated(self) -> dict[str, list[str]]:
        """The quoted labels of the series with correlated errors, by the scale that these have."""
        rows = self.table("estimate/misfits", likelihood="correlated").drop_duplicates("series")
        scales: dict[str, list[str]] = {}
        for name, label in zip(rows["series"], rows["label"], strict=True):
            keys = self.settings["observed"].get(name, {})
            unit = keys.get("unit") or "count"
            scale = "positives" if keys.get("out_of") else "share" if unit == "percent" else unit
            scales.setdefault(scale, []).append(f"“{label}”")
        return scales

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
