"""Select the tables of the checks on the estimate."""

import pandas as pd

from epiphase.report.study import Section


class Diagnostics(Section):
    @property
    def flags(self) -> pd.DataFrame:
        return self.table("estimate/flags")

    @property
    def sampler(self) -> pd.DataFrame:
        return self.table("estimate/sampler")

    @property
    def misfits(self) -> pd.DataFrame:
        return self.table("estimate/misfits")
