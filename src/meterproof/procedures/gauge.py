"""The quantity in a tank, from its capacity table and a gauge; and from two gauges, the quantity moved."""

from dataclasses import replace

from meterproof.errors import InputError, RangeError
from meterproof.exact import units
from meterproof.exact.real import Real
from meterproof.exact.rounding import Rounding
from meterproof.model.calculation import need, one_of
from meterproof.model.inputs import Case, Input
from meterproof.model.worksheet import Source, Worksheet, shown
from meterproof.oracle import symbols, weight
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.oracle.liquid import Liquid
from meterproof.oracle.quantities import SUPPLIED
from meterproof.procedures import identities
from meterproof.procedures.capacity_table import COLUMNS, LEVEL, ULLAGE, VOLUME, CapacityTable
from meterproof.procedures.outcome import Outcome, Result
from meterproof.procedures.procedure import Procedure, Work

STATIC = Source("the definitions of ISO 4267-2 clause 3, for a tank", "derived")
OPENING = "opening_"
NOT_APPLIED = "No correction was made for trim, list, a floating roof or the temperature of the tank's shell."
# One gauging. The opening one takes from the closing one only what describes the liquid itself.
_LIQUID = (
    symbols.DENSITY,
    *symbols.SAMPLE[:2],
    CATALOGUE["ticket"].input("sw").but(default=None, optional=True),
)
_GAUGING = (
    LEVEL.but(about="dip of the liquid"),
    ULLAGE.but(about="ullage, in place of the dip"),
    LEVEL.but(name="water_level", about="dip of the free water"),
    VOLUME.but(name="water_volume", about="volume of the free water, in place of its dip", optional=True),
    symbols.T.but(optional=True),
    symbols.supplied("ctl"),
    *_LIQUID,
)
_ABOUT = {
    "total_observed_volume": "all that the tank holds",
    "free_water": "water under the liquid",
    "observed_volume": "the liquid, at its temperature",
    "base_density": "density at base conditions",
    "ctl": "correction for the liquid's temperature",
    "gsv": "gross standard volume",
    "nsv": "net standard volume",
    "mass": "gross mass, as in vacuum",
    "weight_in_air": "gross weight in air",
}
_TOTALS = ("gsv", "nsv", "mass", "weight_in_air")


def _volume_at(sheet: Worksheet, table: CapacityTable, case: Case, name: str, symbol: str) -> Real:
    gauge = case[name]
    if (name == "ullage") != (table.by is ULLAGE):
        need(case, f"the table is entered by {table.by.name}, and {gauge.name} is not", "reference_height")
        gauge = sheet.step(f"{gauge.name}_as_{table.by.name}", case["reference_height"] - gauge, STATIC)
    return table.volume_at(sheet, gauge, symbol)


def _gauging(sheet: Worksheet, table: CapacityTable, case: Case) -> dict[str, Real]:
    def volume(symbol: str, value: Real) -> Real:
        return sheet.step(symbol, value, STATIC, table.rounding(sheet, symbol, value))

    (by,) = one_of(case, ("level",), ("ullage",))
    symbols.liquid_needs(case, case.words, ctl="supplied_ctl" not in case, cpl=False)
    found = []
    if "water_level" in case or "water_volume" in case:
        total = _volume_at(sheet, table, case, by, "total_observed_volume")
        if one_of(case, ("water_level",), ("water_volume",)) == ("water_level",):
            water = _volume_at(sheet, table, case, "water_level", "free_water")
        else:
            water = volume("free_water", case["water_volume"] * case.volume_unit.scale / table.unit.scale)
        if water > total:
            raise RangeError(
                f"the free water, {water} {table.unit.symbol}, is more than the tank holds, {total}"
            )
        found = [total, water]
    observed = (
        volume("observed_volume", total - water)
        if found
        else _volume_at(sheet, table, case, by, "observed_volume")
    )
    liquid = Liquid(sheet, case)
    if "supplied_ctl" in case:
        ctl = sheet.step("ctl", case["supplied_ctl"], SUPPLIED)
    else:
        need(case, "temperature of the liquid", "t")
        ctl = liquid.ctl(case["t"])
    found += [observed, *liquid.found, ctl, volume("gsv", observed * ctl)]
    if "sw" in case:
        found.append(volume("nsv", found[-1] * sheet.step("csw", 1 - case["sw"] / 100, STATIC, "csw")))
    if "density" in case:  # as the published cases do, with nothing rounded between the three
        found += weight.weigh(sheet, replace(case, volume_unit=table.unit), observed * ctl)
    return {value.name: value for value in found}


def _opening(closing: Case) -> Case:
    own = {k.removeprefix(OPENING): x for k, x in closing.numbers.items() if k.startswith(OPENING)}
    dropped = {item.name for item in _GAUGING if item not in _LIQUID}
    if not own.keys().isdisjoint(("density", "observed_density", "observed_t")):
        dropped |= {"density", "observed_density", "observed_t"}
    return replace(closing, numbers={k: x for k, x in closing.numbers.items() if k not in dropped} | own)


def gauge(work: Work) -> Outcome:
    settings, sheet = work.settings, work.sheet
    settings.mass_unit = work.units.get(units.MASS, units.MASS.default)
    table = CapacityTable(work, "ullage" if "ullage" in settings else "level")
    outcome = Outcome(sheet, notes=[NOT_APPLIED], units=work.units)

    def give(prefix: str, name: str, value: Real, when: str) -> None:
        unit = {"ctl": "", **dict.fromkeys(_TOTALS[2:], settings.mass_unit.symbol)}.get(
            name, table.unit.symbol
        )
        if name == "base_density":
            outcome.state(
                prefix + name, value, units.DENSITY, sheet.rules.base_density_decimals, _ABOUT[name] + when
            )
        else:
            outcome.results[prefix + name] = Result(shown(value), unit, _ABOUT[name] + when)

    opening, before = _opening(settings), {}
    if any(name.startswith(OPENING) for name in settings.numbers):
        try:
            before = _gauging(sheet.within("opening gauge"), table, opening)
        except InputError as error:
            raise type(error)(f"the opening gauge (its options start with --opening-): {error}") from None
    after = _gauging(sheet.within("closing gauge") if before else sheet, table, settings)
    if before and ("free_water" in before) != ("free_water" in after):
        sheet.warn("free water is given for one gauge only, and is taken as none at the other")
    for prefix, values, when in ((OPENING, before, ", before"), ("", after, ", after" * bool(before))):
        for name, value in values.items():
            give(prefix, name, value, when)
    for name in (name for name in _TOTALS if name in before and name in after):
        change = after[name] - before[name].named(OPENING + name)
        decimals = min(-int(shown(x).as_tuple().exponent) for x in (before[name], after[name]))
        way = "received" if change >= 0 else "delivered"
        moved = sheet.step(f"moved_{name}", abs(change), STATIC, Rounding(max(decimals, 0)))
        give("moved_", name, moved, f", {way}")
        if name == "gsv":
            outcome.headings["Movement"] = way
    outcome.principal = "moved_" * bool(before) + settings.words.get("principal", "gsv").replace("-", "_")
    if outcome.principal not in outcome.results:
        lacking = "sw" if outcome.principal.endswith("nsv") else "a density"
        raise InputError(f"principal = {settings.words['principal']} needs {lacking}")
    shared = [i.name for i in _LIQUID if i.name in opening and opening[i.name] is settings.get(i.name)]
    if before and shared:
        outcome.notes.append(f"The opening gauge is taken to have the closing one's {' and '.join(shared)}.")
    return outcome


GAUGE = Procedure(
    "gauge",
    "The quantity in a tank, or moved, from its capacity table and a dip or an ullage",
    gauge,
    (
        *_GAUGING,
        symbols.INSTRUMENT,
        symbols.PRODUCT.but(optional=True),
        symbols.LIQUID_ALPHA,
        symbols.BASE,
        LEVEL.but(
            name="reference_height", about="height from which an ullage is measured, to turn it into a dip"
        ),
        *(item.but(name=OPENING + item.name, about=f"{item.name} of the opening gauge") for item in _GAUGING),
        Input(
            "principal",
            "the result to certify, and to put an uncertainty, a claim or a price on, if not gsv",
            words=tuple(name.replace("_", "-") for name in _TOTALS),
            optional=True,
        ),
        *identities.OF_A_JOB,
        identities.TANK,
        identities.TAPE,
        identities.thermometer("tank"),
    ),
    COLUMNS,
    options_fill_columns=False,
    alternatives=(("level", "ullage"),),
    file="TABLE",
    level="ticket",
)
