import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epiphase.base.errors import InputError
from epiphase.model.expressions import parse, symbol
from epiphase.solvers.simulation import simulate

GOOD = """compartments:
  S: {}
  I: {infected: true}
parameters: {beta: {}}
flows:
  - {from: S, to: I, rate: beta * I}
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("beta * I", "bta * I", "line 7, flows > item 1 > rate: unknown name 'bta'. Did you mean"),
        ("to: I", "to: J", "flows > item 1 > to: no compartment 'J'"),
        ("to: I", "to: S", "must differ"),
        ("from: S, ", "", "such as births, needs 'total'"),
        ("rate:", "total: 1, rate:", "either 'rate'"),
        ("infected", "infcted", "line 4, compartments > I > infcted: unknown key. Did you mean"),
        ("S: {}", "S: {stages: m}", "give 'm' a value"),
        ("S: {}", "S: {stages: 1000}", "1 to 100 stages"),
        ("infected: true", "stages: 2", "stages need a flow out"),
        ("{beta: {}}", "{beta: {}, S: {}}", "'S' is taken"),
        ("{beta: {}}", "{beta: {}, lambda: {}}", "'lambda' is taken or reserved"),
        ("{beta: {}}", "{beta: {}, a-b: {}}", "a name is a letter"),
        ("  S: {}", "  S: {}\n  S: {}", "line 4: the key 'S' appears twice"),
        ("S: {}", "S: {", "not valid YAML"),
        ("S: {}", "S: !!python/object/apply:print [1]", "not valid YAML"),
    ],
)
def test_a_faulty_model_names_file_place_and_cause(declare, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)) as error:
        declare(GOOD.replace(old, new))
    assert "model.yaml" in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        *["__import__('os')", "x.real", "x[0]", "lambda: 1", "'a'", "exp(x=1)", "open(x)", "1j"],
        *["9**9**9", "((((2*x)**99)**99)**99)**99", "1/0", "sqrt(-1)", "exp(exp(exp(9)))"],
        *["x+" * 600 + "x", "-" * 500 + "x", "", "x # y", "True"],
    ],
)
def test_expressions_refuse_all_but_arithmetic(text):
    with pytest.raises(InputError):
        parse(text, ["x"])


def test_a_caret_is_a_power_and_binds_like_one():
    assert parse("2 * x^2 + 1", ["x"]) == 2 * symbol("x") ** 2 + 1


TOKENS = [*"+-*/^(),.[]'_ 0129xy", "exp(", "log(", "min(", "max(", "sqrt(", "1e99", "pi", "**"]
trees = st.recursive(
    st.sampled_from(["x", "y", "0", "1", "-2", "0.5", "99", "1e99", "pi"]),
    lambda inner: (
        st.tuples(inner, st.sampled_from("+-*/^"), inner).map(lambda t: "({}{}{})".format(*t))
        | st.tuples(st.sampled_from(["exp", "log", "sqrt", "cos"]), inner).map(
            lambda t: "{}({})".format(*t)
        )
        | st.tuples(inner, inner).map(lambda t: "max({}, {})".format(*t))
    ),
    max_leaves=8,
)


@settings(max_examples=600)
@given(st.text() | st.lists(st.sampled_from(TOKENS), max_size=15).map("".join) | trees)
def test_any_text_is_parsed_or_refused(text):
    try:
        expression = parse(text, ["x", "y"])
    except InputError:
        return
    assert expression.free_symbols <= {symbol("x"), symbol("y")}


@pytest.mark.parametrize(
    ("parameters", "initial", "message"),
    [
        ({}, {"S": 1}, "no value for beta"),
        ({"bet": 1}, {"S": 1}, "no parameter 'bet'. Did you mean 'beta'"),
        ({"beta": 1}, {"s": 1}, "no compartment 's'. Did you mean 'S'"),
    ],
)
def test_simulate_checks_names(declare, parameters, initial, message):
    with pytest.raises(InputError, match=message):
        simulate(declare(GOOD), parameters, initial, [0, 1])
