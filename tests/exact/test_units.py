"""Units convert exactly, by their legal definitions."""

from fractions import Fraction

import pytest

from meterproof import InputError
from meterproof.exact import units


@pytest.mark.parametrize(
    ("quantity", "given", "expected"),
    [
        (units.TEMPERATURE, 20, "20"),
        (units.TEMPERATURE, "60F", "140/9"),
        (units.TEMPERATURE, "\N{MINUS SIGN}40 \N{DEGREE SIGN}F", "-40"),
        (units.TEMPERATURE, "212 (degF)", "100"),
        (units.TEMPERATURE, "288.15 K", "15"),
        (units.TEMPERATURE_DIFFERENCE, "9F", "5"),
        (units.EXPANSION, "0.0000265/F", "47.7e-6"),
        (units.EXPANSION, "33e-6 per degC", "33e-6"),
        (units.PRESSURE, "2.5 barg", "250"),
        (units.PRESSURE, "1 bara", "-1.325"),
        (units.PRESSURE, "1.5MPa", "1500"),
        # A pound-force is 4.4482216152605 N, and a square inch 645.16 mm2.
        (units.PRESSURE, "645.16 psi", "4448.2216152605"),
        (units.PRESSURE, "645.16 psia", "4346.8966152605"),
        (units.MODULUS, "210 GPa", "2.1e8"),
        (units.LENGTH, "2 ft", "609.6"),
        (units.LENGTH, "0.375in", "9.525"),
        (units.VOLUME, "1 gal", "3.785411784"),
        (units.VOLUME, "1 bbl", "158.987294928"),
        (units.VOLUME, "1 in3", "0.016387064"),
        (units.VOLUME, "2 m\N{SUPERSCRIPT THREE}", "2000"),
        (units.PER_VOLUME, "5000 pulses/m3", "5"),
        (units.DENSITY, "0.85 g/cm3", "850"),
        (units.DENSITY, "1 RD", "999.016"),
        (units.DENSITY, "10 API", "999.016"),
        (units.DENSITY, "151.5 API", "499.508"),
        (units.PERCENT, "500 ppm", "0.05"),
    ],
)
def test_conversion(quantity, given, expected):
    number, unit = quantity.read(given)
    assert unit.to_default(number) == Fraction(expected)


@pytest.mark.parametrize(
    ("quantity", "given", "message"),
    [
        (units.TEMPERATURE, "20 kPa", "not one of temperature"),
        (units.RATIO, "1.002 L", "not one of a pure number"),
        (units.VOLUME, "1,000", "no separators"),
        (units.VOLUME, "1 000", "no separators"),
        (units.LENGTH, "1.2.3", "no separators"),
        (units.PRESSURE, "psi", "not a finite number"),
        (units.DENSITY, "-131.5 API", "must be above"),
    ],
)
def test_what_is_refused(quantity, given, message):
    with pytest.raises(InputError, match=message):
        number, unit = quantity.read(given)
        unit.to_default(number)
