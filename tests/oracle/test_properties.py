"""What must hold whatever the constants are."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meterproof import Rules, oracle

pytestmark = pytest.mark.filterwarnings("ignore::meterproof.MeterproofWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=12)

temperatures = st.decimals(-15, 85, places=2)
pressures = st.integers(0, 9000)
densities = st.decimals(810, 1000, places=1)
products = st.sampled_from(["crude", "lube"])  # one group each, so that a root is unique
bases = st.sampled_from(["15", "20", "60F"])


def observed(t, p, density, product, **options):
    ctl = oracle.ctl(t, density, product, decimals=20, **options)
    return (
        Fraction(density)
        * Fraction(ctl)
        * Fraction(oracle.cpl(t, p, density, product, decimals=20, **options))
    )


@seeded
@given(temperatures, densities, products, bases, pressures)
def test_the_1980_base_density_inverts_ctl_and_cpl(t, density, product, base, p):
    options = {"base": base, "rules": "unrounded"}
    seen = observed(t, p, density, product, **options)
    assert oracle.base_density(t, seen, product, p=p, decimals=12, **options) == density


@seeded
@given(temperatures, densities, products, bases, pressures)
def test_the_2004_base_density_inverts_them_as_far_as_it_iterates(t, density, product, base, p):
    options = {"base": base, "rules": "api2004"}
    seen = observed(t, p, density, product, **options)
    assert oracle.base_density(t, seen, product, p=p, decimals=5, **options) == density


@seeded
@given(st.decimals(6, 35, places=2), st.decimals(-5, 5, places=2))
def test_cc_there_and_back_is_1(t, gap):
    there = oracle.cc(t, t + gap, "51e-6", "33e-6", tsm=20, decimals=30)
    back = oracle.cc(t + gap, t, "33e-6", "51e-6", tst=20, decimals=30)
    assert round(Fraction(there) * Fraction(back), 28) == 1


@seeded
@given(temperatures, temperatures, pressures, densities, st.decimals(690, 710, places=2))
def test_a_meter_factor_makes_the_meter_agree_with_its_prover(prover_t, meter_t, p, density, iv):
    rules = Rules.load("unrounded").replace(proving_decimals=9, volume_digits=9)
    oil = {"density": density, "product": "crude", "rules": rules}
    run = oracle.meter_factor(
        base_volume=700,
        prover_t=prover_t,
        prover_p=0,
        meter_t=meter_t,
        meter_p=p,
        iv=iv,
        gamma="33e-6",
        **oil,
    )
    # The meter factor and the prover's CCF are each within half of 1e-9, on volumes under 750.
    assert abs(oracle.ticket(iv, run.mf, meter_t, p, **oil).gsv - 700 * run.prover_ccf) < Decimal("750e-9")


@pytest.mark.parametrize(
    ("name", "plain", "others"),
    [
        (
            "cts",
            {"t": 25, "gamma": "33.48e-6", "base": 20},
            {"t": "77F", "gamma": "18.6e-6/F", "base": "293.15K"},
        ),
        ("cts", {"t": 28.05, "gamma": 33e-6}, {"t": Fraction(561, 20), "gamma": "mild-steel"}),
        (
            "cc",
            {"t1": 20, "t2": "21.11", "alpha1": "51e-6", "alpha2": 0, "tsm": "15.56"},
            {"t1": "68F", "t2": "70F", "alpha1": "stainless-steel", "tsm": "60F"},
        ),
        (
            "cps",
            {"p": 500, "diameter": 254, "wall": "12.7", "modulus": "2.1e8"},
            {"p": "5 bar", "diameter": "10in", "wall": "0.5in", "modulus": "210GPa"},
        ),
        (
            "cpl",
            {"t": 30, "p": 500, "density": 850, "product": "crude"},
            {"p": "601.325 kPaa", "density": "0.85 kg/L"},
        ),
        ("ctl", {"t": 30, "density": "799.2128", "product": "crude", "base": "60F"}, {"density": "0.8 RD"}),
        (
            "ctl",
            {"t": 30, "density": "799.2128", "product": "crude", "base": "60F"},
            {"density": "45.375 API"},
        ),
    ],
)
@pytest.mark.parametrize("preset", ["iso", "api2004"])
def test_the_same_answer_in_any_units(name, plain, others, preset):
    calculate = getattr(oracle, name)
    assert calculate(**plain | others, rules=preset, decimals=20) == calculate(
        **plain, rules=preset, decimals=20
    )


def test_volumes_keep_the_unit_they_came_in():
    rest = {"mf": "1.0012", "t": 30, "p": 500, "density": 850, "product": "crude"}
    assert oracle.ticket("1000 bbl", **rest) == oracle.ticket(1000, **rest)
    assert oracle.ticket(opening="10 bbl", closing="42420 gal", **rest) == oracle.ticket(1000, **rest)


def test_trailing_zeros_change_nothing():
    short = oracle.ticket("1000", "1.002", "30", "500", "850", "crude", sw="0.5")
    long = oracle.ticket("1000.000", "1.002000", "30.00", "500.0", "850.00", "crude", sw="0.500")
    assert repr(short) == repr(long)
