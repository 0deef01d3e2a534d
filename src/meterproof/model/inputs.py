"""An input's declaration, and the reading of one case's values against such declarations."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.decimals import quoted
from meterproof.exact.limits import Limits
from meterproof.exact.real import Real
from meterproof.exact.rounding import Rounding
from meterproof.exact.units import Quantity, Unit
from meterproof.model.materials import MATERIALS, NAMED, US_STEELS, material_in
from meterproof.model.rules import Rules
from meterproof.model.schedule import Schedule
from meterproof.model.worksheet import Source, Worksheet

LITRE = units.VOLUME.default
# A double cannot hold 60 F, so a base that agrees with it to 6 decimals of a degree C is 60 F.
SIXTY_F = Limits.of("15.555555", "15.555556")
DENSITIES = {"density": "taken to be at", "observed_density": "corrected to"}  # which may come as a gravity
FAHRENHEIT_RULE = Source("ISO 8222 3.3", discrepancies=("fahrenheit",))
READING_STEP = Source("ISO 4267-2 Table 1")
US_STEP = Source("API MPMS 12.2")
_MATERIAL_SOURCES = {
    "cubical": Source("ISO 8222 4.1; ISO 4267-2 5.2.2", discrepancies=("nist-steel",)),
    "linear": Source("ISO 4269 A.2", discrepancies=("shell-model",)),
    "area": Source("twice the linear coefficient of ISO 4269 A.2", "derived"),
    "nist": Source("NIST 2004", discrepancies=("nist-steel",)),
    "modulus": Source("ISO 4267-2 5.3.1"),
}
_CERTIFIED = Source("stated with it", "supplied")
_US_STEEL = Source("API MPMS 12.2", "one source")
_SEPARATORS = " \t,;:=()[]{}"
# Shares of a material's usual value, our own. A mistaken kind or unit is off by 2/3, 3/2, 5/9 or more.
# Stainless steel reaches further down, to the 400 series and 17-4PH, where it is only warned of.
USUAL_SHARE = Limits.of("0.8", "1.25")
_POSSIBLE_SHARE = {"stainless-steel": Limits.of("0.58", "1.25")}


class Span(NamedTuple):
    """An input's usual values in its default unit, in a keypad's few digits."""

    low: float
    high: float
    decimals: int
    beside: str = ""  # an input to which the span is added
    every: int = 1  # last digits in one step
    often_low: bool = False  # every other case has the lowest value


class Amount(NamedTuple):
    value: Fraction  # in the default unit; a volume, in the case's unit of volume
    unit: Unit  # the one it was given in
    material: str = ""


@dataclass(frozen=True, eq=False)
class Input:
    """A number with a `quantity`, one of some `words`, or else free text."""

    name: str
    about: str
    quantity: Quantity | None = None
    limits: Limits | None = None
    usual: Span | None = None  # for vectors, benchmarks and tests
    words: tuple[str, ...] = ()
    default: str | None = None
    optional: bool = False
    material: str = ""  # the property in MATERIALS that a material's name gives it
    material_of: str = ""  # if this input is missing, the one whose material it takes
    fahrenheit_rule: bool = False  # ISO 8222 3.3 applies
    reading_step: str = ""  # the kind of Table 1 step that applies to it
    omissible: bool = False  # a factor whose default only says that it is not required
    implied: tuple[str, str] = ("", "")  # an input beside which it is taken to have this value
    no_default_for: tuple[str, ...] = ()  # products

    def but(self, **changes: object) -> "Input":
        return replace(self, **changes)  # type: ignore[arg-type]

    def default_in(self, given: Mapping[str, object]) -> str | None:
        return None if _word(given.get("product")) in self.no_default_for else self.default

    def us_step(self, unit: Unit, schedule: Schedule) -> Rounding | None:
        """The step, in that unit, of a reading that is given in F, psi or API gravity."""
        symbol = unit.symbol.replace("psia", "psi")
        stepped = symbol == "API" or (symbol in ("F", "psi") and self.reading_step)
        return schedule.at(f"step_{symbol}") if stepped else None

    def word(self, given: object) -> str:
        if not self.words:
            return str(given).strip()
        if not isinstance(given, str) and isinstance(given, Iterable):
            raise InputError(f"{self.name} is one word for the whole call: call once for each of its values")
        word = _word(given)
        if word not in self.words:
            raise InputError(f"{self.name} = {quoted(given)} is not one of: {', '.join(self.words)}")
        return word

    def read(self, given: object, rules: Rules, volume_unit: Unit = LITRE) -> Amount:
        assert self.quantity is not None
        material, stated = self.split(given)
        try:
            by_name = MATERIALS[self.material_kind(rules)].get(material) if material else given
            if material and not (stated or by_name):
                raise InputError("has only a range in ISO 4267-2 5.3.1, 1.9e8 to 2.0e8 kPa: state the value")
            number, unit = self.quantity.read(stated or by_name)
            if unit.scale == units.PSI and rules.psi != "exact":
                unit = replace(unit, scale=Fraction(rules.psi))
            value = unit.to_default(number)
            if stated and self.share(material, value) not in _POSSIBLE_SHARE.get(material, USUAL_SHARE):
                raise InputError(f"{self.unlike(material, value)}; if it is right, give the number alone")
        except InputError as error:
            named = self.material and isinstance(given, str) and given.strip()[:1].isalpha() and not material
            hint = f", nor one of: {', '.join(MATERIALS[self.material])}" if named else ""
            raise InputError(f"{self.name} = {quoted(given)} {error}{hint}") from None
        if self.quantity is units.VOLUME:
            value /= volume_unit.scale
        elif self.quantity is units.PER_VOLUME:
            value *= volume_unit.scale
        return Amount(value, unit, material)

    def split(self, given: object) -> tuple[str, str]:
        """The material that a value names, if any, and the number beside it: "mild-steel 11.1e-6"."""
        found = NAMED.search(given) if self.material and isinstance(given, str) else None
        if found is None:
            return "", ""
        rest = " ".join(part.strip(_SEPARATORS) for part in found.string.split(found[0], 1)).strip()
        # A comma in it can only be decimal: one that groups digits leaves a value that no steel has.
        return material_in(found), re.sub(r"(?<=\d),(?=\d)", ".", rest)

    def share(self, material: str, value: Fraction) -> Real:
        """A value over the one that is usual for the material."""
        assert self.quantity is not None
        number, unit = self.quantity.read(self._usual(material))
        return Real.of(value / unit.to_default(number))

    def unlike(self, material: str, value: Fraction) -> str:
        assert self.quantity is not None
        unit = f" {self.quantity.default.symbol}" * (material not in US_STEELS)
        kind = "modulus" if self.material == "modulus" else f"{self._usual_kind} coefficient"
        return (
            f"is {self.share(material, value).digits(2):f} times the {kind} of {material}, which is near"
            f" {self._usual(material)}{unit}: check its kind and its unit"
        )

    @property
    def _usual_kind(self) -> str:
        return "cubical" if self.material == "nist" else self.material

    def _usual(self, material: str) -> str:
        values = MATERIALS[self._usual_kind]
        return values.get(material, values["mild-steel"])  # the moduli of steels are much alike

    def material_kind(self, rules: Rules) -> str:
        if self.material not in ("cubical", "nist"):
            return self.material
        return {"iso": "cubical", "nist": "nist"}.get(rules.steel, self.material)

    @property
    def names_volume(self) -> bool:
        return self.quantity in (units.VOLUME, units.PER_VOLUME)

    def volume_unit(self, given: object) -> Unit | None:
        """The unit of volume that a value of this input names, if it is a volume or a count per volume."""
        if not self.names_volume:
            return None
        return units.VOLUME.find(self.read(given, _ANY_RULES).unit.symbol.removeprefix("/"))


_ANY_RULES = Rules()


def _word(given: object) -> str:
    return "-".join(given.lower().replace("_", " ").split()) if isinstance(given, str) else ""


@dataclass
class Case:
    """The values of one case. Volumes are in `volume_unit`, which is that of the first one given."""

    numbers: dict[str, Real] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    amounts: dict[str, Amount] = field(default_factory=dict)
    volume_unit: Unit = LITRE
    mass_unit: Unit = units.MASS.default  # of the results

    def __getitem__(self, name: str) -> Real:
        return self.numbers[name]

    def __contains__(self, name: object) -> bool:
        return name in self.numbers or name in self.words

    def get(self, name: str) -> Real | None:
        return self.numbers.get(name)


def completed(inputs: Iterable[Input], given: Mapping[str, object]) -> dict[str, object]:
    """What was given, in the order declared and with the defaults. None counts as not given."""
    values: dict[str, object] = {}
    missing = []
    for item in inputs:
        value = given.get(item.name)
        if value is None and item.material_of:
            material = item.split(given.get(item.material_of))[0]
            value = material if material in MATERIALS[item.material] else None
        if value is None:
            value = item.default_in(given)
        if value is not None:
            values[item.name] = value
        elif not (item.optional or item.default):
            missing.append(f"{item.name} ({item.about})")
    if missing:
        raise InputError(f"missing: {'; '.join(missing)}")
    return values


def at_us_step(sheet: Worksheet, item: Input, value: Real, unit: Unit) -> Real:
    if unit.symbol not in units.US_SYMBOLS or item.names_volume:
        return value
    number = Real.of(unit.from_default(value.rational))
    if (step := item.us_step(unit, sheet.schedule)) and number != number.round(step).value:
        in_proving = item.name.startswith(("prover_", "meter_"))
        source = US_STEP._replace(
            grade="one source" if unit is units.API else "confirmed" if in_proving else "derived"
        )
        number = sheet.step(f"{item.name}_in_{unit.symbol}", number.named(item.name), source, step)
        value = Real.of(unit.to_default(number.rational), item.name)
    if sheet.rules.worksheet_units == "as-given":
        value.aside = f"{number} {unit.symbol}"
    return value


def read_case(
    sheet: Worksheet, inputs: Iterable[Input], given: Mapping[str, object], volume_unit: Unit | None = None
) -> Case:
    """Read and check what `completed` gave. Conversions, materials and input steps go on the sheet."""
    present = [item for item in inputs if item.name in given]
    named = (item.volume_unit(given[item.name]) for item in present)
    case = Case(volume_unit=volume_unit or next(filter(None, named), LITRE))
    for item in present:
        if item.quantity is None:
            case.words[item.name] = item.word(given[item.name])
            continue
        amount = case.amounts[item.name] = item.read(given[item.name], sheet.rules, case.volume_unit)
        value = Real.of(amount.value, item.name)
        if amount.material:
            stated = item.split(given[item.name])[1]
            if stated and item.share(amount.material, amount.value) not in USUAL_SHARE:
                doubt = item.unlike(amount.material, amount.value)
                sheet.warn(f"{item.name} = {quoted(given[item.name])} {doubt}")
            listed = _MATERIAL_SOURCES[item.material_kind(sheet.rules)]
            source = _CERTIFIED if stated else _US_STEEL if amount.material in US_STEELS else listed
            source = source._replace(clause=f"{amount.material}: {source.clause}")
            value = sheet.step(item.name, Real.of(amount.value), source)
        if item.fahrenheit_rule and amount.unit.symbol == "F":
            value = sheet.stepped(value, FAHRENHEIT_RULE, "fahrenheit")
        value = at_us_step(sheet, item, value, amount.unit)
        if item.limits:
            item.limits.require(value, quoted(given[item.name]))
        if item.reading_step:
            value = sheet.stepped(value, READING_STEP, item.reading_step)
        case.numbers[item.name] = value
    for name, fate in DENSITIES.items():
        scale = case.amounts[name].unit.symbol if name in case else ""
        if scale in ("API", "RD") and "base" in case and case["base"] not in SIXTY_F:
            sheet.warn(
                f"a density in {scale} is usually stated at 60 F, but is {fate}"
                f" the base of {case['base']} C: set base to 60F if that is not meant",
                of_the_job=True,
            )
    return case
