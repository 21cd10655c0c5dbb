"""The base class of the papers' view models."""

from epiphase.base.tables import Results


class View:
    """A view model selects the rows of a chapter's template, and sums them up for its sentences."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.table = results.table
