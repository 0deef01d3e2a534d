"""Whole columns are converted and printed exactly as single values are."""

import math
import random

import numpy as np
import pytest

from meterproof import Rules
from meterproof.exact import units
from meterproof.exact.rounding import Rounding
from meterproof.fast.cases import printed
from meterproof.fast.conversion import converted
from meterproof.fast.plan import plan_for
from meterproof.firmware.imitation import imitating
from meterproof.jobs.printing import printed_column
from meterproof.oracle.catalogue import CATALOGUE

GIVEN = {
    "ticket": {"iv": 1, "mf": 1, "t": 1, "p": 1, "density": 800, "product": "crude", "sw": 0},
    "cps": {"p": 1, "diameter": 1, "wall": 1, "modulus": 1},
    "cc": {"t1": 1, "t2": 1, "alpha1": 0, "alpha2": 0},
}
STEPS = {"step_f": "0.25", "step_psi": "5", "step_api": "0.1", "fahrenheit_step": "0.05"}
RULES = {
    "iso": Rules(),
    "api12.2": Rules.load("api12.2"),
    "unrounded": Rules.load("unrounded"),
    "even": Rules().replace(**STEPS),
    "toward-zero": imitating(Rules().replace(**STEPS), modes=(("all", "toward-zero"),)),
    "cut": imitating(Rules().replace(**STEPS), modes=(("all", "cut"),)),
}
EDGES = [
    0.0,
    -0.0,
    32.0,
    32.009,
    33.8,
    273.15,
    101.325,
    14.696,
    -131.4,
    -131.5,
    -140.0,
    10.0,
    1e-9,
    1e14,
    1e300,
]


def readings(draw, count):
    """Short decimals, of which many are ties; and long ones."""
    usual = [draw.randint(-100 * 10**k, 900 * 10**k) / 10**k for k in draw.choices(range(4), k=count)]
    odd = [draw.randint(0, 10 ** draw.randint(1, 17)) / 10 ** draw.randint(0, 12) for _ in range(count // 2)]
    return usual, odd


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("name", GIVEN)
def test_a_column_is_converted_as_its_cells_are(name, rules):
    draw, plan = random.Random(name + rules), plan_for(CATALOGUE[name], GIVEN[name], RULES[rules], {})[0]
    for item in {(i.quantity, i.fahrenheit_rule, i.reading_step): i for i in plan.inputs}.values():
        for unit in item.quantity.units:
            volume_unit, (usual, odd) = draw.choice(units.VOLUME.units), readings(draw, 60)
            numbers = [*usual, *odd, *EDGES]
            found = converted(plan, item, np.array(numbers), unit.symbol, volume_unit).tolist()
            for number, double in zip(numbers, found, strict=True):
                if not math.isnan(double):
                    assert double.hex() == plan.double(item, f"{number!r} {unit.symbol}", volume_unit).hex()
            assert np.isfinite(found[:60]).sum() > 45


@pytest.mark.parametrize(("name", "unit"), [("t", "F"), ("p", "psi"), ("density", "API"), ("iv", "bbl")])
def test_a_long_value_is_kept_off_a_short_decimals_double(name, unit):
    plan = plan_for(CATALOGUE["ticket"], GIVEN["ticket"], Rules(), {})[0]
    item, gallon = plan.calculation.input(name), units.VOLUME.find("UKgal")
    numbers = np.tile(np.arange(1, 40_000) / 100, 3)  # repeated, as in a log
    found = converted(plan, item, numbers, unit, gallon)[:39_999]
    beside = (np.nextafter(found, way).tolist() for way in (0, np.inf))
    rows = [
        k for k, pair in enumerate(zip(*beside, strict=True)) if any(float(f"{x:.13g}") == x for x in pair)
    ]
    assert rows or unit == "F"
    for row in [*rows, *range(0, 39_999, 199)]:
        assert found[row] == plan.double(item, f"{numbers[row]} {unit}", gallon)


@pytest.mark.parametrize("digits", [None, 0, 1, 4, 9, 12, 17, "0.05", "1sf", "5sf", "13sf", "16sf"])
def test_a_column_is_printed_as_its_values_are(digits):
    draw, rounding = random.Random(str(digits)), None if digits is None else Rounding.to(digits)
    awkward = [
        0.0,
        -0.0,
        math.nan,
        5e-324,
        1e-20,
        99999.5,
        1e5,
        1e15,
        1e22,
        1.2345e40,
        0.1 + 0.2,
        999.9999999999999,
    ]
    awkward += [draw.choice([1, -1]) * 10.0**k for k in range(-18, 19)]
    for _ in range(3000):
        whole = draw.randint(0, 10 ** draw.choice([1, 2, 5, 5, 5, 6, 13, 15, 17]))
        awkward.append(float(f"{draw.choice(['', '-'])}{whole}e{draw.randint(-20, 8)}"))
    factors = [draw.randint(9990, 10010) / 10_000 for _ in range(500)]
    for values in (awkward, factors, [math.nan], [12345.0], [123456.5, 1e-14]):
        column = printed_column(np.array(values), rounding)
        assert column.texts() == printed(np.array(values), rounding)
