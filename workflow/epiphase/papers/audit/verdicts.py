"""Compute the verdict on one claim."""

import math
from decimal import Decimal

from epiphase.base.tables import Results
from epiphase.papers.audit.claims import Claim

VERDICTS = ["reproduced", "approximate", "erratum", "not-reproduced", "not-checkable"]


def look_up(claim: Claim, results: Results) -> float | None:
    """The computed value, or None if it is missing. Of many, a range is judged by the worst."""
    result = claim.result
    if result is None or not results.has(result.table):
        return None
    if not {result.column, *result.where} <= set(results.table(result.table)):
        return None
    values = results.table(result.table, **result.where)[result.column].astype(float)
    if values.empty or not all(map(math.isfinite, values)):
        return None
    if result.summary:
        return float(values.agg(result.summary))
    if claim.holds:
        return float(max(values, key=claim.holds.excess))
    return float(values.iloc[0]) if len(values) == 1 else None


def judge(claim: Claim, computed: float | None) -> tuple[str, str]:
    """The verdict and its explanation."""
    if claim.result is None:
        return "not-checkable", claim.note
    if computed is None:
        return "not-checkable", "The result that would decide it is missing from this run."
    if claim.holds:
        reference = claim.holds.nearest(computed)
        reproduced = computed == reference
    else:
        printed = Decimal(claim.printed or "")
        reference, half_unit = float(printed), 0.5 * 10.0 ** int(printed.as_tuple().exponent)
        reproduced = abs(computed - reference) <= half_unit * (1 + 1e-9)
    if reproduced:
        return "reproduced", claim.note
    if claim.tolerance and claim.tolerance.admits(computed, reference):
        return "approximate", f"{claim.tolerance.reason} {claim.note}".strip()
    if claim.erratum:
        return "erratum", f"{claim.erratum} {claim.note}".strip()
    return "not-reproduced", claim.note
