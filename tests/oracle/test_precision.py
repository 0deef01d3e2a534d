"""Many decimals, and the values at which raising the precision would never end."""

import pytest
import referee

OIL = {"t": "31.7", "density": "781.3", "product": "refined"}
SPECIAL = {"product": "special", "liquid_alpha": "1080e-6"}
OBSERVED = {"t": "31.7", "p": "900", "observed_density": "781.3", "product": "refined", "base": "20"}


@pytest.mark.parametrize(
    ("name", "preset", "inputs", "decimals"),
    [
        ("water_density", "iso", {"t": "20.123"}, 1000),
        ("cc", "iso", {"t1": "20.5", "t2": "21", "alpha1": "51e-6", "alpha2": "33e-6"}, 1000),
        ("cps", "iso", {"p": "40psi", "diameter": "254.56", "wall": "9.27", "modulus": "2.1e8"}, 1000),
        ("ctl", "iso", OIL, 1000),
        ("ctl", "api2004", OIL | {"base": "60F"}, 1000),
        ("ctl", "unrounded", OIL | {"base": "20"}, 200),
        ("cpl", "unrounded", OIL | {"p": "900"}, 1000),
        ("cpl", "api2004", OIL | {"p": "900"}, 200),
        ("base_density", "iso", OBSERVED, 200),
        ("base_density", "api2004", OBSERVED, 200),
        ("ctl", "iso", OIL, 0),
    ],
)
def test_every_decimal_is_right(agreed, name, preset, inputs, decimals):
    assert len(agreed(name, preset, **inputs, decimals=decimals).partition(".")[2]) == decimals


@pytest.mark.parametrize("preset", ["iso", "api2004", "unrounded"])
@pytest.mark.parametrize("base", ["15", "20", "60F"])
def test_ctl_at_the_base_is_exactly_1(agreed, preset, base):
    assert agreed("ctl", preset, **OIL | {"t": base}, base=base, decimals=100) == "1." + "0" * 100


@pytest.mark.parametrize("preset", referee.PRESETS)
def test_a_factor_over_itself_and_cpl_at_no_pressure_are_exactly_1(agreed, preset):
    assert agreed("ctdw", preset, t1="20.123", t2="20.123", decimals=100) == "1." + "0" * 100
    assert agreed("cpl", preset, **OIL, p="0", decimals=100) == "1." + "0" * 100


@pytest.mark.parametrize("base", ["15", "20"])
@pytest.mark.parametrize(("ties", "expected"), [("even", "800.0"), ("away", "800.1")])
def test_a_density_observed_at_the_base_is_itself(agreed, base, ties, expected):
    case = {"t": base, "base": base, "observed_density": "800.05", "product": "crude"}
    assert agreed("base_density", "unrounded", ties, **case) == expected
    assert agreed("base_density", "api2004", ties, **case | SPECIAL) == expected


@pytest.mark.parametrize("base", ["15", "20", "60F"])
def test_the_2004_iteration_lands_exactly_on_a_special_products_density(agreed, base):
    case = SPECIAL | {"t": "30", "base": base}
    assert agreed("base_density", "api2004", **case, observed_density="790", decimals=30)
    assert agreed("cpl", "api2004", **case, density="790", p="500", decimals=30)
