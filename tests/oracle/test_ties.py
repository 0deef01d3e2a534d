"""Exact halves, which binary arithmetic cannot see."""

from fractions import Fraction

import pytest
import referee

from meterproof import oracle

OIL = {"t": "15", "p": "0", "density": "850", "product": "crude"}


def test_the_120_ties_of_the_cts_grid(agreed):
    grid = [Fraction(step, 20) for step in range(-400, 2001)]
    ties = [t for t in grid if ((t - 15) * 33).denominator == 2]
    assert (len(grid), len(ties)) == (2401, 120)
    even, away = ([agreed("cts", ties=rule, t=t, gamma="33e-6") for t in ties] for rule in referee.TIES)
    assert sum(a != b for a, b in zip(even, away, strict=True)) == 60


@pytest.mark.parametrize(
    ("name", "inputs", "even", "away"),
    [
        ("cts", {"t": "15.5", "gamma": "33e-6"}, "1.000016", "1.000017"),
        ("cts", {"t": "15.5" + "0" * 60 + "1", "gamma": "33e-6"}, "1.000017", "1.000017"),
        ("cts", {"t": "15.4" + "9" * 60, "gamma": "33e-6"}, "1.000016", "1.000016"),
        ("cps", {"p": 105, "diameter": 250, "wall": 10, "modulus": "2.1e8"}, "1.000012", "1.000013"),
        ("cc", {"t1": "15.5", "t2": "15.5", "alpha1": "33e-6", "alpha2": 0}, "1.000016", "1.000017"),
        ("ccf", {"mf": "1.005", "ctl": "1.01"}, "1.0150", "1.0151"),
        # The first product, 1.01505, is the tie.
        ("ccf", {"mf": "1.005", "cpl": "1.01", "ctl": 2}, "2.0300", "2.0302"),
    ],
)
def test_a_result_on_a_tie(agreed, name, inputs, even, away):
    assert [agreed(name, ties=ties, **inputs) for ties in referee.TIES] == [even, away]


@pytest.mark.parametrize(
    ("given", "even", "away"),
    [
        (("40.025", "800"), ("40", "800"), ("40.05", "800")),
        (("-10.025", "800"), ("-10", "800"), ("-10.05", "800")),
        (("40", "800.25"), ("40", "800"), ("40", "800.5")),
        (("40", "800.75"), ("40", "801"), ("40", "801")),
    ],
)
def test_an_input_step_on_a_tie(given, even, away):
    for ties, stepped in (("even", even), ("away", away)):
        expected = referee.ctl(*stepped, "crude", decimals=9)
        assert oracle.ctl(*given, "crude", ties=ties, decimals=9) == expected


def test_a_fahrenheit_reading_on_a_tie():
    # 86.009 F is 30.005 C.
    assert oracle.water_density("86.009F") == referee.water_density("30.00")
    assert oracle.water_density("86.009F", ties="away") == referee.water_density("30.01")


@pytest.mark.parametrize(
    ("iv", "even", "away"),
    [("1234.45", "1234.4", "1234.5"), ("1234450", "1234400", "1234500"), ("9999.95", "10000", "10000")],
)
def test_a_volume_on_a_tie(agreed, iv, even, away):
    assert [agreed("ticket", ties=ties, iv=iv, mf=1, **OIL)["gsv"] for ties in referee.TIES] == [even, away]


@pytest.mark.parametrize("base", ["15", "20"])
@pytest.mark.parametrize(("ties", "expected"), [("even", "1.0000"), ("away", "1.0001")])
def test_a_meter_factor_on_a_tie_after_unrounded_factors_cancel(agreed, base, ties, expected):
    run = {"base_volume": "1000.05", "iv": 1000, "gamma": 0, "prover_t": 30, "meter_t": 30, "base": base}
    oil = {"prover_p": 0, "meter_p": 0, "density": 800, "product": "crude"}
    assert agreed("meter_factor", "unrounded", ties, **run, **oil)["mf"] == expected
