import pandas as pd
import pytest

from epiphase.base.errors import InputError
from epiphase.base.tables import Results, write_tables
from epiphase.papers.audit.claims import Claim
from epiphase.papers.audit.record import audit, record, require_unchanged
from epiphase.papers.audit.verdicts import judge

BASE = {"id": "a", "location": "p. 1", "statement": "s", "result": {"table": "t"}}
LOOSE = {"tolerance": {"relative": 0.1, "reason": "why"}}


@pytest.mark.parametrize(
    ("claim", "computed", "verdict"),
    [
        ({"printed": "1.50"}, 1.504, "reproduced"),
        ({"printed": "1.50"}, 1.506, "not-reproduced"),
        ({"printed": "1.5"}, 1.54, "reproduced"),
        ({"printed": "7e2"}, 744, "reproduced"),
        ({"printed": "1.50", **LOOSE}, 1.6, "approximate"),
        ({"printed": "1.50", "erratum": "why", **LOOSE}, 1.7, "erratum"),
        ({"printed": "1.50", "erratum": "why"}, 1.5, "reproduced"),
        ({"printed": "few", "holds": {"at_most": 3}}, 3, "reproduced"),
        ({"printed": "few", "holds": {"at_most": 3}}, 4, "not-reproduced"),
        ({"printed": "1"}, None, "not-checkable"),
    ],
)
def test_verdicts(claim, computed, verdict):
    assert judge(Claim(**BASE, **claim), computed)[0] == verdict


def test_the_audit_fails_until_a_change_is_recorded(tmp_path):
    claims = tmp_path / "claims/paper.yaml"
    claims.parent.mkdir()
    claims.write_text(
        'source: p\nclaims: [{id: a, location: l, statement: s, printed: "9", result: {table: t}}]'
    )

    def results(values, available=True):
        sources = pd.DataFrame({"file": ["f.csv"], "available": available})
        write_tables({"t": pd.DataFrame({"value": values}), "data/sources": sources}, tmp_path)
        write_tables(audit([claims], Results(tmp_path)), tmp_path / "audit")
        return Results(tmp_path)

    with pytest.raises(InputError, match="has not been recorded"):
        require_unchanged(results([1.0]))
    record([claims], results([1.0]))
    require_unchanged(results([1.0]))
    with pytest.raises(InputError, match="moved from 1 to 2"):
        require_unchanged(results([2.0]))
    with pytest.raises(InputError, match="the result is missing"):
        require_unchanged(results([]))
    with pytest.raises(InputError, match="nothing was recorded"):
        record([claims], results([]))
    with pytest.raises(InputError, match=r"lacks f\.csv"):
        require_unchanged(results([1.0], available=False))
