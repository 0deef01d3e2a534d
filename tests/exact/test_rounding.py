"""Rounding of exact rationals, against the decimal module and by hand."""

import decimal
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from meterproof.exact.rounding import Rounding

MODES = {
    "even": decimal.ROUND_HALF_EVEN,
    "away": decimal.ROUND_HALF_UP,
    "toward-zero": decimal.ROUND_HALF_DOWN,
    "cut": decimal.ROUND_DOWN,
}


@pytest.mark.parametrize("mode", MODES)
def test_decimals_and_significant_digits_equal_the_decimal_modules(mode):
    rng = random.Random(mode)
    for _ in range(500):
        value = Decimal(rng.randint(-20000, 20000) * 5).scaleb(-rng.randint(0, 7))
        digits = rng.randint(1, 5)
        fixed = value.quantize(Decimal(1).scaleb(-digits), MODES[mode])
        assert Rounding.to(digits, mode)(Fraction(value)).value.as_tuple()[1:] == fixed.as_tuple()[1:]
        assert Rounding.to(digits, mode)(Fraction(value)).value == fixed
        figures = decimal.Context(digits, MODES[mode]).plus(value)
        assert Rounding.to(f"{digits}sf", mode)(Fraction(value)).value == figures


@pytest.mark.parametrize(
    ("digits", "mode", "value", "text", "tie"),
    [
        ("0.05", "even", "20.025", "20.00", True),
        ("0.05", "even", "20.075", "20.10", True),
        ("0.05", "away", "-20.025", "-20.05", True),
        ("0.25", "even", "20.13", "20.25", False),
        ("50", "even", "275", "300", True),
        ("50", "cut", "275", "250", False),
        ("5sf", "even", "9.99996", "10.000", False),
        ("5sf", "even", "0.999995", "1.0000", True),
        ("5sf", "even", "1000", "1000.0", False),
        ("5sf", "even", "1234567", "1234600", False),
        ("5sf", "even", "0", "0.0000", False),
        ("5sf", "cut", "0." + "9" * 40, "0.99999", False),
        (2, "away", "-0.004", "0.00", False),
        (3, "even", "2/3", "0.667", False),
    ],
)
def test_by_hand(digits, mode, value, text, tie):
    result = Rounding.to(digits, mode)(Fraction(value))
    assert (str(result.value), result.tie) == (text, tie)


def test_a_rounding_describes_itself():
    roundings = [Rounding.to(1), Rounding.to("5sf"), Rounding.to("0.05"), Rounding.to(2, "cut")]
    expected = ["1 decimal", "5 significant digits", "steps of 0.05", "2 decimals, cut off"]
    assert list(map(str, roundings)) == expected
