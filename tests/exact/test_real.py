"""A Real's comparisons and roundings are certain, or else they raise."""

from decimal import Context, Decimal
from fractions import Fraction

import pytest

from meterproof import PrecisionError
from meterproof.exact.real import Real
from meterproof.exact.rounding import Rounding

ONE, THIRD = Real.of(1), Real.of(1) / 3


def test_a_rational_tie_is_found_through_inexact_steps():
    half = THIRD * Real.of("1.5")
    assert half.round(Rounding(mode="even")) == (0, True)
    assert half.round(Rounding(mode="away")) == (1, True)


def test_a_rational_is_told_from_a_tie_past_the_cap_on_precision():
    assert (THIRD * Real.of("1.5") + Fraction(1, 10**3000)).round(Rounding()) == (1, False)


def test_comparisons():
    assert THIRD * 3 == 1
    assert Real.of("8.05") - Real.of("3.05") <= 5
    assert abs(-THIRD) > Decimal("0." + "3" * 100)
    assert not Fraction(2, 3) > THIRD + THIRD


@pytest.mark.parametrize("x", ["1", "-0.0123", "16.5"])
def test_exp_to_1000_digits(x):
    assert Real.of(x).exp().round(Rounding(figures=1000)).value == Context(1000).exp(Decimal(x))


def test_an_irrational_very_near_a_boundary():
    assert Real.of("1e-300").exp() > 1 + Fraction(1, 10**300)
    assert Real.of("-1e-300").exp().round(Rounding(3, mode="cut")).value == Decimal("0.999")


def test_exp_of_zero_and_zero_times_anything_are_exact():
    assert (THIRD * 3 - 1).exp().rational == 1
    assert (ONE.exp() * (THIRD * 3 - 1)).rational == 0


def test_equal_irrational_factors_cancel():
    assert THIRD.exp() / (Real.of(2) / 6).exp() == 1
    assert (THIRD.exp() * ONE.exp() * 5 / (2 * ONE.exp() * THIRD.exp())).round(Rounding()) == (2, True)
    assert 1 / (1 - THIRD.exp()) == 1 / (1 - THIRD.exp())


def test_factors_that_only_nearly_cancel_do_not():
    nearly = THIRD + Fraction(1, 10**80)
    assert nearly.exp() / THIRD.exp() > 1
    assert (1 + nearly.exp()) / (1 + THIRD.exp()) > 1
    assert Real.root(lambda x: x**2 - nearly, Real.of(0), ONE) > Real.root(
        lambda x: x**2 - THIRD, Real.of(0), ONE
    )


def test_past_the_cap_there_is_an_error_and_no_guess():
    half = ONE.exp() * (-ONE).exp() / 2
    assert half.round(Rounding(5)).value == Decimal("0.5")
    with pytest.raises(PrecisionError, match="8192 bits"):
        half.round(Rounding())


def test_an_irrational_has_no_exact_value():
    with pytest.raises(PrecisionError, match="e is not rational"):
        _ = ONE.exp().named("e").rational


def test_a_root_to_300_digits():
    root = Real.root(lambda x: x**2 - 2, ONE, Real.of(2))
    assert root.round(Rounding(figures=300)).value == Context(300).sqrt(Decimal(2))


def test_a_root_that_is_not_there():
    with pytest.raises(PrecisionError, match="enclosed"):
        Real.root(lambda x: x * 0 + 1, ONE, Real.of(2)).round(Rounding())


def test_a_sum_deeper_than_the_recursion_limit():
    assert sum([THIRD] * 3000, Real.of(0)) == 1000


def test_digits_for_reading():
    assert str((ONE / 8).digits()) == "0.125"
    assert str(THIRD.digits(5)) == "0.33333"
    assert str(Real.of("1.50")) == "1.50"
