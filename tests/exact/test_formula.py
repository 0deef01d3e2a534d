"""A written formula means what was evaluated."""

import pytest

from meterproof.exact.formula import formula
from meterproof.exact.real import Real

A, B, C = (Real.of(value, name) for value, name in ((2, "a"), (3, "b"), (5, "c")))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (A - B - C, "a - b - c"),
        (A - (B - C), "a - (b - c)"),
        (A / (B * C), "a / (b * c)"),
        ((A + B) * C, "(a + b) * c"),
        ((-A) ** 2, "(-a)^2"),
        (-(A**2), "-a^2"),
        (-(A + B), "-(a + b)"),
        (A * Real.of("-0.50"), "a * (-0.50)"),
        ((1 + A).exp(), "exp(1 + a)"),
    ],
)
def test_brackets_stand_where_they_are_needed(value, text):
    assert formula(value)[0] == text


def test_a_formula_stops_at_named_values():
    text, symbols = formula((A + B).named("sum") * C)
    assert text == "sum * c"
    assert {name: value.rational for name, value in symbols.items()} == {"sum": 5, "c": 5}
