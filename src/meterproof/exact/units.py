"""Units as exact rationals, with the spellings that people use for them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeVar

from meterproof.errors import InputError
from meterproof.exact.decimals import MAX_LENGTH, NUMBER, exact
from meterproof.exact.real import Real

Number = TypeVar("Number", Fraction, Real)

INCH = Fraction("25.4")  # mm
CUBIC_INCH = (INCH / 100) ** 3  # L
POUND = Fraction("0.45359237")  # kg
GALLON = 231 * CUBIC_INCH  # the US gallon
PSI = POUND * Fraction("9.80665") / INCH**2 * 1000  # kPa
ATMOSPHERE = Fraction("101.325")  # kPa, ISO 4267-2 3.8
WATER_AT_60F = Fraction("999.016")  # kg/m3, API MPMS 11.1-2004
LARGEST_GRAVITY = 200  # no density in kg/m3 is this small, and no API gravity this large
DEGREE_F = Fraction(5, 9)  # C

_PRIMES = str.maketrans("\u2032\u2019\u2033\u201d\u2044", "''\"\"/")
_FEET_AND_INCHES = re.compile(
    r"(?:(?P<feet>\d{1,6}) ?(?:'(?!')|ft\.?|feet|foot)[ -]*)?(?P<inches>\d{1,6}(?:\.\d{1,9})?(?![\d/]))?"
    r"""[ -]*(?P<part>\d{1,2}/[1-9]\d?)? ?(?P<mark>"|''|in\.?|inch(?:es)?)?""",
    re.ASCII | re.IGNORECASE,
)


@dataclass(frozen=True)
class Unit:
    """x of this unit is x * scale + offset of the default unit, or scale / (x + offset) if `reciprocal`."""

    symbol: str
    scale: Fraction | int = 1
    offset: Fraction | int = 0
    spellings: str = ""
    reciprocal: bool = False

    def to_default(self, x: Number) -> Number:
        if not self.reciprocal:
            return (
                x
                if self.scale == 1 and not self.offset and type(x) is Fraction
                else x * self.scale + self.offset
            )
        if x + self.offset <= 0:
            raise InputError(f"must be above {float(-self.offset)} {self.symbol}")
        return self.scale / (x + self.offset)

    def from_default(self, x: Number) -> Number:
        if self.reciprocal:
            return self.scale / x - self.offset
        shifted = x - self.offset if self.offset else x
        return shifted if self.scale == 1 else shifted / self.scale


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
        if self is LENGTH and (inches := in_inches(text)) is not None:
            return inches, IN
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


def in_inches(text: str) -> Fraction | None:
    """A length written as 6' 3 5/8", 6 ft 3 in or 10 3/4 in."""
    spaced = re.sub("(?=[\u00bc-\u00be\u215b-\u215e])", " ", text[:40].translate(_PRIMES))
    found = _FEET_AND_INCHES.fullmatch(unicodedata.normalize("NFKC", spaced).translate(_PRIMES).strip())
    if not found or not (found["feet"] or found["mark"]) or text[:1] == "-" or len(text) > 40:
        return None
    feet, inches, part = (Fraction(found[name] or 0) for name in ("feet", "inches", "part"))
    compound = found["part"] or (found["feet"] and found["inches"])
    return 12 * feet + inches + part if compound and part < 1 and not (feet and inches >= 12) else None


@lru_cache(maxsize=4096)
def _fold(spelling: str) -> str:
    text = unicodedata.normalize("NFKC", spelling.replace("\N{MASCULINE ORDINAL INDICATOR}", "")).casefold()
    for noise in ("degrees", "deg", "°", " ", "(", ")", "[", "]", "^", "_", "."):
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
IN, FT = Unit("in", INCH, 0, 'inch inches ins "'), Unit("ft", 12 * INCH, 0, "foot feet '")
LENGTH = Quantity(
    "length",
    (
        Unit("mm", spellings="millimetres millimeters"),
        Unit("cm", 10, spellings="centimetres centimeters"),
        Unit("m", 1000, spellings="metres meters"),
        IN,
        FT,
    ),
)
VOLUME = Quantity(
    "volume",
    (
        Unit("L", spellings="litre litres liter liters ltr ltrs lts dm3"),
        Unit("mL", Fraction(1, 1000), spellings="cm3 cc"),
        Unit("m3", 1000, spellings="kL cbm cubicmetres cubicmeters Sm3"),
        Unit("gal", GALLON, spellings="gals gallon gallons USgal USgals USgallons galUS USG"),
        Unit("UKgal", Fraction("4.54609"), spellings="UKgallons impgal impgals impgallons imperialgallons"),
        Unit("bbl", 42 * GALLON, spellings="bbls barrel barrels USbbl USbbls"),
        Unit("in3", CUBIC_INCH, spellings="cuin"),
    ),
)
PER_VOLUME = Quantity("pulses per volume", tuple(map(_per, VOLUME.units)))
DENSITY = Quantity(
    "density",
    (
        Unit("kg/m3", spellings="kgm3 kgm-3 g/L"),
        Unit("kg/L", 1000, spellings="g/mL g/cm3 g/cc"),
        Unit(
            "RD", WATER_AT_60F, spellings="SG specificgravity specgravity relativedensity reldensity reldens"
        ),
        Unit("API", Fraction("141.5") * WATER_AT_60F, Fraction("131.5"), reciprocal=True),
    ),
)
RD, API = DENSITY.units[2:]
MASS = Quantity(
    "mass",
    (
        Unit("kg", spellings="kgs kilograms"),
        Unit("t", 1000, spellings="tonne tonnes MT"),
        Unit("lb", POUND, spellings="lbs pounds"),
        Unit("LT", 2240 * POUND, spellings="longton longtons"),
    ),
)
PRICES = {kind: Quantity(f"a price per {kind.name}", tuple(map(_per, kind.units))) for kind in (VOLUME, MASS)}
TIME = Quantity("time", (Unit("s", spellings="sec secs seconds"), Unit("ms", Fraction(1, 1000))))
FLOW = Quantity(
    "flow rate",
    (
        Unit("m3/h", spellings="m3/hr m3h"),
        Unit("L/min", Fraction(60, 1000), spellings="lpm"),
        Unit("L/s", Fraction(3600, 1000)),
        Unit("L/h", Fraction(1, 1000), spellings="L/hr"),
        Unit("gal/min", GALLON * 60 / 1000, spellings="gpm"),
        Unit("bbl/h", GALLON * 42 / 1000, spellings="bbl/hr bph"),
    ),
)

US_SYMBOLS = frozenset(
    ("F", "/F", "psi", "psia", "in", "ft", "gal", "bbl", "in3", "/gal", "/bbl", "/in3", "API", "lb")
)
