"""Units as exact rationals, with the spellings that people use for them."""

import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from meterproof.errors import InputError
from meterproof.exact.decimals import MAX_LENGTH, NUMBER, exact

INCH = Fraction("25.4")  # mm
CUBIC_INCH = (INCH / 100) ** 3  # L
GALLON = 231 * CUBIC_INCH  # the US gallon
PSI = Fraction("0.45359237") * Fraction("9.80665") / INCH**2 * 1000  # kPa
ATMOSPHERE = Fraction("101.325")  # kPa, ISO 4267-2 3.8
WATER_AT_60F = Fraction("999.016")  # kg/m3, API MPMS 11.1-2004
DEGREE_F = Fraction(5, 9)  # C


@dataclass(frozen=True)
class Unit:
    """x of this unit is x * scale + offset of the default unit, or scale / (x + offset) if `reciprocal`."""

    symbol: str
    scale: Fraction | int = 1
    offset: Fraction | int = 0
    spellings: str = ""
    reciprocal: bool = False

    def to_default(self, x: Fraction) -> Fraction:
        if not self.reciprocal:
            return x * self.scale + self.offset
        if x + self.offset <= 0:
            raise InputError(f"must be above {float(-self.offset)} {self.symbol}")
        return self.scale / (x + self.offset)


@dataclass(frozen=True, eq=False)
class Quantity:
    """A kind of quantity and its units. A bare number is in the first."""

    name: str
    units: tuple[Unit, ...]

    @property
    def default(self) -> Unit:
        return self.units[0]

    @cached_property
    def _by_spelling(self) -> dict[str, Unit]:
        named = {_fold(word): unit for unit in self.units for word in (unit.symbol, *unit.spellings.split())}
        return named | {"": self.default}

    def find(self, spelling: str) -> Unit | None:
        """The unit with this spelling, whatever its case, spaces, brackets and degree sign."""
        return None if "ML" in spelling else self._by_spelling.get(_fold(spelling))  # mega, or shouted milli?

    def read(self, given: object) -> tuple[Fraction, Unit]:
        """The number and the unit of a value such as 20, "80F" or "40 psi"."""
        text = given.strip().replace("\N{MINUS SIGN}", "-") if isinstance(given, str) else ""
        number = NUMBER.match(text) if len(text) <= MAX_LENGTH else None
        if number is None:
            return exact(given), self.default
        rest = text[number.end() :].strip()
        if rest and rest[0] in ",._-:0123456789" and not rest.startswith("1/"):
            raise InputError("is not a number: write it with one decimal point and no separators")
        if unit := self.find(rest):
            return exact(number[0]), unit
        known = ", ".join(unit.symbol for unit in self.units if unit.symbol) or "none"
        raise InputError(f"has a unit that is not one of {self.name} (known: {known})")


def _fold(spelling: str) -> str:
    text = unicodedata.normalize("NFKC", spelling.replace("\N{MASCULINE ORDINAL INDICATOR}", "")).casefold()
    for noise in ("degrees", "deg", "°", " ", "(", ")", "[", "]", "^", "_"):
        text = text.replace(noise, "")
    return text


def _gauge_and_absolute(*units: Unit) -> tuple[Unit, ...]:
    gauge = (replace(unit, spellings=f"{unit.symbol}g {unit.symbol}gauge") for unit in units)
    absolute = (
        Unit(f"{u.symbol}a", u.scale, -ATMOSPHERE, f"{u.symbol}abs {u.symbol}absolute") for u in units
    )
    return (*gauge, *absolute)


def _per(unit: Unit) -> Unit:
    words = (unit.symbol, *unit.spellings.split())
    spellings = (f"{lead}{word}" for word in words for lead in ("/", "1/", "per", "p/", "pulses/", "imp/"))
    return Unit(f"/{unit.symbol}", 1 / Fraction(unit.scale), spellings=" ".join(spellings))


_STRESS = (Unit("kPa"), Unit("bar", 100), Unit("MPa", 1000), Unit("psi", PSI))

RATIO = Quantity("a pure number", (Unit("", spellings="- 1"),))
COUNT = Quantity("a count", (Unit("", spellings="- pulses counts"),))
PERCENT = Quantity(
    "a percentage", (Unit("%", spellings="percent pct vol% %vol"), Unit("ppm", Fraction(1, 10**4)))
)
TEMPERATURE = Quantity(
    "temperature",
    (
        Unit("C", spellings="celsius oC"),
        Unit("F", DEGREE_F, -32 * DEGREE_F, "fahrenheit oF"),
        Unit("K", 1, Fraction("-273.15"), "kelvin"),
    ),
)
TEMPERATURE_DIFFERENCE = Quantity(
    "temperature difference", tuple(replace(unit, offset=0) for unit in TEMPERATURE.units)
)
EXPANSION = Quantity("thermal expansion", tuple(map(_per, TEMPERATURE.units)))
PRESSURE = Quantity("pressure", _gauge_and_absolute(*_STRESS))
MODULUS = Quantity("elastic modulus", (*_STRESS, Unit("GPa", 10**6)))
LENGTH = Quantity(
    "length",
    (Unit("mm"), Unit("cm", 10), Unit("m", 1000), Unit("in", INCH, 0, "inch inches"), Unit("ft", 12 * INCH)),
)
VOLUME = Quantity(
    "volume",
    (
        Unit("L", spellings="litre litres liter liters ltr dm3"),
        Unit("mL", Fraction(1, 1000), spellings="cm3 cc"),
        Unit("m3", 1000, spellings="kL"),
        Unit("gal", GALLON, spellings="gallon gallons USgal galUS"),
        Unit("bbl", 42 * GALLON, spellings="bbls barrel barrels"),
        Unit("in3", CUBIC_INCH, spellings="cuin"),
    ),
)
PER_VOLUME = Quantity("pulses per volume", tuple(map(_per, VOLUME.units)))
DENSITY = Quantity(
    "density",
    (
        Unit("kg/m3", spellings="kgm3 kgm-3 g/L"),
        Unit("kg/L", 1000, spellings="g/mL g/cm3 g/cc"),
        Unit("RD", WATER_AT_60F, spellings="SG"),
        Unit("API", Fraction("141.5") * WATER_AT_60F, Fraction("131.5"), reciprocal=True),
    ),
)
