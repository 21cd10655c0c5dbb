"""The README's findings are those of the default run."""

import re

import pytest

from support import ROOT

pytestmark = pytest.mark.slow

NUMBER = r"(\d[\d,.]*\d|\d)"
# Each "#" is a number. These are a median and the ends of its interval, from Italy's row.
ESTIMATES = [
    (
        "an estimated # % of Italy had been infected (# to #)",
        "estimate/summary",
        {"quantity": "attack_rate_percent"},
    ),
    (
        "confirmed # % of those infections (# to #)",
        "estimate/summary",
        {"quantity": "ascertainment"},
    ),
    (
        "counts alone give # % (# to #)",
        "alternatives/headlines",
        {"quantity": "attack_rate_percent"},
    ),
    ("killed # people (# to #)", "estimate/summary", {"quantity": "all_deaths"}),
    ("of whom # % (# to #)", "estimate/summary", {"quantity": "deaths_reported"}),
    ("began at # (# to #)", "estimate/summary", {"quantity": "r_initial"}),
    ("averaged # (# to #)", "estimate/headlines", {"quantity": "r.lockdown_mean"}),
    (
        "is very uncertain: # (# to #)",
        "estimate/headlines",
        {"quantity": "events.averted"},
    ),
    (
        "together averted # reported deaths (# to #)",
        "estimate/scenarios",
        {"quantity": "deaths", "scenario": "unchanged"},
    ),
]
SCORES = {
    "papers' # main conclusions": "conclusions",
    "# stand,": "standing",
    "# is conditional": "conditional",
    "# cannot be checked": "not_checked",
    "other # are not supported": "not_supported",
    "comes down to # separate causes": "findings",
    "of which # change a result": "findings_that_matter",
}
# Another processor takes the sampler along another path. These shares of an interval's width allow
# about four Monte Carlo errors of a difference, for its median and for its ends.
CHANCE = {"median": 0.06, "lower": 0.15, "upper": 0.15}


def findings():
    """The findings of the default run. Those against the hubs come from a run of their own."""
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    return " ".join(
        text.split("## Findings")[1].split("- Against [three forecast hubs]")[0].split()
    )


def pattern_of(phrase):
    return NUMBER.join(map(re.escape, phrase.split("#")))


def numbers_in(phrase):
    match = re.search(pattern_of(phrase), findings())
    assert match, f"the README no longer says: {phrase}"
    return [float(text.replace(",", "")) for text in match.groups()]


@pytest.mark.parametrize(("phrase", "table", "where"), ESTIMATES)
def test_an_estimate_is_that_of_the_run(built, phrase, table, where):
    (row,) = built.results.table(table, area="Italy", **where).to_dict("records")
    prefix = "averted_" if table == "estimate/scenarios" else ""
    width = row[f"{prefix}upper"] - row[f"{prefix}lower"]
    for (end, chance), printed in zip(CHANCE.items(), numbers_in(phrase), strict=True):
        rounded = float(f"{row[prefix + end]:.2g}")
        assert printed == rounded or abs(printed - row[prefix + end]) <= chance * width, end


def test_the_audits_counts_are_those_of_the_run(built):
    (score,) = built.results.table("audit/scorecard", source="papers").to_dict("records")
    assert {key: numbers_in(phrase)[0] for phrase, key in SCORES.items()} == {
        key: score[key] for key in SCORES.values()
    }


def test_no_figure_goes_unchecked():
    rest = findings().replace("31 May 2020", "").replace("95 % credible", "")
    for phrase in (*(phrase for phrase, _, _ in ESTIMATES), *SCORES):
        rest = re.sub(pattern_of(phrase), "", rest)
    assert not re.findall(r"\d+", rest)
