"""Aliases cannot make a small YAML file take much memory."""

import tracemalloc

import pytest

from epiphase.base.errors import InputError
from epiphase.base.origins import Origins, read_argument
from epiphase.base.yaml_text import read_yaml

# The last of these stands for 9⁵ values, whose nodes take some megabytes as text.
NESTED = "x0: &a0 1\n" + "".join(
    f"x{level + 1}: &a{level + 1} [{', '.join([f'*a{level}'] * 9)}]\n" for level in range(5)
)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "a.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "a.yaml"

    return save


@pytest.mark.parametrize(
    "ending", ["? *a5\n: 1", "? {k: *a5}\n: 1", "y: {*a5 : 1}", "y: !!set {*a5}"]
)
def test_nested_aliases_as_a_key_are_refused_without_being_expanded(saved, ending):
    path = saved(NESTED + ending)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"a\.yaml, line [78]: a key must be a single name"):
            read_yaml(path)
        assert Origins([str(path)]).locate(("x1",)).endswith("line 2, x1")
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


def test_a_list_as_a_key_is_refused_in_an_argument():
    with pytest.raises(InputError, match=r"--config.*a key must be a single name"):
        read_argument("priors={[a, b]: 1}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NESTED + "y: [*a5, *a5, *a5]", "over 200,000 entries"),
        ("x: &a [*a, *a]", "30 levels"),
        (f"x: &a {'b' * 20_000}\ny: [{'*a, ' * 600}]", "10,000,000 characters"),
        (f"x: &a {'b' * 20_000}\ny: [{'{*a : 1}, ' * 600}]", "10,000,000 characters"),
    ],
    ids=["nested", "endless", "long value", "long key"],
)
def test_aliases_may_not_expand_beyond_the_limits(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_yaml(saved(text))


def test_ordinary_aliases_and_merges_are_read(saved):
    text = "x: &name cases\n*name : &daily {kind: daily}\ndeaths: {<<: *daily, model: D}"
    assert read_yaml(saved(text)) == {
        "x": "cases",
        "cases": {"kind": "daily"},
        "deaths": {"kind": "daily", "model": "D"},
    }
