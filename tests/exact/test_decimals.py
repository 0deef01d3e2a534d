"""What a number given by a user means."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from meterproof import InputError
from meterproof.exact.decimals import decimal, exact, places, plain, quoted, to_double


@pytest.mark.parametrize(
    "given",
    [
        "28.05",
        " +28.050 ",
        "2805e-2",
        ".2805E2",
        28.05,
        np.float64(28.05),
        np.float32(28.05),
        Decimal("28.05"),
    ],
    ids=repr,
)
def test_each_spelling_of_a_decimal(given):
    assert exact(given) == Fraction(561, 20)


def test_integers_and_fractions_mean_themselves():
    assert exact(Fraction(1, 3)) == Fraction(1, 3)
    assert exact(np.int64(2**62 + 1)) * 4 == 2**64 + 4


def test_a_float_means_the_decimal_it_prints_as_and_no_shorter_one():
    assert exact(0.1 + 0.2) == Fraction("0.30000000000000004")
    assert exact(5e-324) == Fraction(5, 10**324)


@pytest.mark.parametrize(
    "given",
    [
        "",
        ".",
        "e5",
        "1e",
        "1_000",
        "1/3",
        "0x10",
        "\u0662",
        "1 2",
        math.nan,
        -math.inf,
        None,
        True,
        b"1",
        "1e401",
    ],
    ids=ascii,
)
def test_what_is_refused(given):
    with pytest.raises(InputError):
        exact(given)


def test_a_result_of_1000_decimals_can_be_fed_back():
    assert exact("999." + "0" * 999 + "1") == 999 + Fraction(1, 10**1000)


@pytest.mark.parametrize(
    ("units", "exponent", "text"), [(12345, 2, "1234500"), (-120, -2, "-1.20"), (1, -9, "0.000000001")]
)
def test_decimals_are_written_plainly(units, exponent, text):
    assert plain(decimal(units, exponent)) == text


@pytest.mark.parametrize(
    ("value", "expected"),
    [("300", 0), ("0.125", 3), ("0.0016", 4), ("1e-900", 900), ("1/3", None), ("1/60", None)],
)
def test_places(value, expected):
    assert places(Fraction(value)) == expected


def test_only_a_short_decimal_itself_becomes_its_double():
    short, hair = Fraction("28.05"), Fraction(1, 10**30)
    assert to_double(short) == 28.05
    assert to_double(short + hair) == math.nextafter(28.05, math.inf)
    assert to_double(short - hair) == math.nextafter(28.05, 0)
    assert to_double(Fraction(1, 3)) == 1 / 3
    assert to_double(Fraction(-(10**400))) == -math.inf


def test_a_quoted_value_is_short():
    assert quoted("warm") == "'warm'"
    assert quoted("1" * 100) == "1" * 45 + "..."
