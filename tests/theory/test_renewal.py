import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiphase.base.errors import InputError
from epiphase.model.system import load_model
from epiphase.solvers.simulation import simulate
from epiphase.theory.final_size import final_size
from epiphase.theory.renewal import Profile, growth_rate, new_infections, r0_from_growth
from epiphase.theory.sojourn_times import SojournTime
from support import ROOT

stays = st.builds(
    SojournTime,
    law=st.sampled_from(["gamma", "weibull", "fixed"]),
    mean=st.floats(2, 6),
    shape=st.floats(1, 8),
)


def test_exponential_stays_converge_to_sir_at_second_order():
    model, errors = load_model(ROOT / "config/models/sir.yaml"), []
    for step in (0.4, 0.2, 0.1):
        profile = Profile.of(SojournTime(mean=5).survival, step, 80)
        infectious = profile.accumulate(2, new_infections(profile, 0.5, 1000, 2))
        course = simulate(model, {"beta": 0.5, "alpha": 0.2}, {"S": 998, "I": 2}, profile.ages)
        errors.append(np.abs(infectious - course["I"]).max())
    assert -np.diff(np.log2(errors)) == pytest.approx(2, abs=0.05)


def test_fixed_stay_is_logistic_until_the_first_recovery():
    profile = Profile.of(SojournTime(law="fixed", mean=10).survival, 0.02, 10)
    total = 1 + new_infections(profile, 0.5, 100, 1).sum()
    assert total == pytest.approx(100 / (1 + 99 * np.exp(-5)), rel=1e-4)


@given(stays, stays, st.floats(1.5, 4))
def test_final_size_ignores_the_stays(latent, infectious, r0):
    wait, stay = (Profile.of(item.survival, 0.5, 400) for item in (latent, infectious))
    profile = stay.after(wait)
    new = new_infections(profile, r0 / stay.area, 1, 0.01)
    assert new.min() > -1e-12
    assert 0.01 + new.sum() == pytest.approx(final_size(r0, 0.99, 0.01), abs=1e-6)


@pytest.mark.parametrize("growth", [-0.05, 0, 0.3])
def test_growth_follows_the_closed_form_for_gamma_stays(growth):
    wait, stay = (Profile.of(SojournTime(mean=m, shape=3).survival, 0.02, 150) for m in (2, 5))
    generating = (1 - (1 + growth * 5 / 3) ** -3) / (1 + growth * 2 / 3) ** 3
    r0 = 5 * growth / generating if growth else 1
    assert r0_from_growth(stay.after(wait), growth) == pytest.approx(r0, rel=1e-4)
    assert growth_rate(stay.after(wait), r0) == pytest.approx(growth, abs=1e-5)


def test_bad_input_is_refused():
    profile = Profile.of(SojournTime(mean=5).survival, 2, 100)
    with pytest.raises(InputError, match="step is too long"):
        new_infections(profile, 3, 1000, 1)
    with pytest.raises(InputError, match="R0 above 0"):
        growth_rate(profile, 0)
