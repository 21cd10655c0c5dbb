import numpy as np
import pytest
from scipy.integrate import quad

from epiphase.base.errors import InputError
from epiphase.papers.behaviour.settings import Settings
from support import ROOT, run_chapter


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_chapter("behaviour", tmp_path_factory.mktemp("results"))


def test_official_measures_alone_give_the_peak_of_a_weaker_sir(results):
    peak = results.value("behaviour/perception", "peak_percent", scenario="Official measures")
    r0 = 3 * (1 - 0.3)
    assert peak == pytest.approx(100 * (1 - (1 + np.log(r0)) / r0), rel=2e-3)


def test_every_rule_reaches_herd_immunity_at_the_closed_form(results):
    expected = results.value("behaviour/herd_immunity", quantity="unequal_percent")
    assert list(results.table("behaviour/lockdowns")["herd_percent"]) == pytest.approx(
        [expected] * 4
    )


@pytest.mark.parametrize(("rule", "kept"), [("No measures", 1), ("Lockdown at herd immunity", 0.2)])
def test_the_overshoot_balances_infections_and_removals(results, rule, kept):
    row = results.table("behaviour/lockdowns", scenario=rule).iloc[0]
    herd, end = 1 - row["herd_percent"] / 100, 1 - row["infected_percent"] / 100

    def removed(low, high):
        return quad(lambda s: 1 / (3 * s**13), low, high)[0]

    assert removed(herd, 0.99999) + removed(end, herd) / kept == pytest.approx(1 - end, rel=1e-5)


def test_severe_cases_obey_the_final_size_relation_of_two_groups(results):
    row = results.table("behaviour/ages", scenario="The old isolate").iloc[0]
    shares = np.array([row["severe_young"] / 0.02 / 7e5, row["severe_old"] / 0.12 / 3e5])
    mixing = np.array([[2.7, 0.45], [1.05, 1.2]]) * np.outer([1, 0.5], [1, 0.5])
    assert -np.log(1 - shares) == pytest.approx(mixing @ shares, rel=1e-4)


def test_a_share_above_one_is_refused(tmp_path):
    text = (ROOT / "config/examples/behaviour.yaml").read_text(encoding="utf-8")
    (tmp_path / "edited.yaml").write_text(
        text.replace("h_old: 0.12", "h_old: 12"), encoding="utf-8"
    )
    with pytest.raises(InputError, match="'h_old' is a share"):
        Settings.read(tmp_path / "edited.yaml")
