"""Compare fits by how well they predict."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epiphase.analysis.model_comparison import check_same_counts, rank, score_predictions
from epiphase.api.results import Fit
from epiphase.api.studies import check_seed
from epiphase.base.errors import InputError, prefaced


def compare(fits: Mapping[str, Fit], *, seed: int = 0) -> pd.DataFrame:
    """Rank fits of the same counts by how well each predicts every count from the earlier ones.

    Each model is fitted again a few times, to the counts up to some day, so this takes a few times
    as long as the fits did. Deterministic and stochastic fits can be compared with each other.
    docs/reference/comparing.md has the method.

    Args:
        fits: Two or more results of `fit`, each under a name.
        seed: The seed of the random numbers. The same seed gives the same result.

    Returns:
        A row for each `variant`, with the best first. `log_score` is the sum over the scored `days`
        of the log predictive density, and higher is better. `difference` is that less the best
        one's, with its `standard_error`. The `verdict` is "best", "worse", "probably worse" or
        "cannot tell".

    Raises:
        InputError: If the fits are of different counts, or of too few.
    """
    check_seed(seed)
    is_named = isinstance(fits, Mapping) and all(isinstance(each, Fit) for each in fits.values())
    if not is_named or len(fits) < 2:
        raise InputError("fits: give two or more by name, as in {'one': fit_1, 'other': fit_2}.")
    fitted = {name: each._fitted for name, each in fits.items()}
    check_same_counts({name: each.posterior for name, each in fitted.items()})
    scores = {}
    for name, each in fitted.items():
        with prefaced(f"{name}:"):
            random = np.random.default_rng(seed)
            scores[name] = score_predictions(each.study, each.table, each.population, random)
    return rank(scores)
