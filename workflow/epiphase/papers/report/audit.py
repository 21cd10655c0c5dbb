"""Select the audit's claims and findings."""

from dataclasses import dataclass

import pandas as pd

from epiphase.papers.report.view import View

OWN_SOURCE = "epiphase"
_MARKS = {"reproduced": "", "not-checkable": "", "approximate": " ≈"}


@dataclass(frozen=True)
class MarkedClaim:
    """`printed` ends with a sign of its verdict, for readers who cannot see the colour."""

    printed: str
    computed: float
    verdict: str


class Audit(View):
    @property
    def papers(self) -> list[str]:
        sources = self.table("audit/claims")["source"].unique()
        return [source for source in sources if source != OWN_SOURCE]

    @property
    def scores_of_papers(self) -> pd.DataFrame:
        scores = self.table("audit/scorecard")
        return scores[scores["source"] != OWN_SOURCE]

    def claims_under(self, prefixes: str | tuple[str, ...]) -> pd.DataFrame:
        claims = self.table("audit/claims", source=self.papers)
        return claims[claims["id"].str.startswith(prefixes)]

    def corrections(self, finding: str) -> pd.DataFrame:
        return self.table("audit/claims", finding=finding).dropna(subset="corrected")

    def marked_claim(self, name: str) -> MarkedClaim | None:
        claims = self.table("audit/claims", id=name)
        if claims.empty:
            return None
        claim = claims.iloc[0]
        printed = f"{claim['printed']}{_MARKS.get(claim['verdict'], ' ≠')}"
        return MarkedClaim(printed, claim["computed"], claim["verdict"])
