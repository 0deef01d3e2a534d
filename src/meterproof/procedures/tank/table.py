"""A tank's capacity table from a liquid calibration (ISO 4269)."""

import math
from dataclasses import replace
from fractions import Fraction

from meterproof import catalogue
from meterproof.errors import InputError, RangeError
from meterproof.exact.decimals import places
from meterproof.exact.real import Real
from meterproof.exact.rounding import Rounding
from meterproof.oracle.engine import warn_of_gravity
from meterproof.procedures.outcome import Outcome, Result, Table
from meterproof.procedures.procedure import Procedure, Work
from meterproof.procedures.tank import checks, field_sheet, meter
from meterproof.procedures.tank.corrections import Corrected, Corrections
from meterproof.procedures.tank.curve import Curve
from meterproof.procedures.tank.field_sheet import Batch
from meterproof.rules import spelled
from meterproof.worksheet import Worksheet, shown

MAX_TABLE_ROWS = 200_000
RESTATING_WARNS_ABOVE = Fraction(1, 10_000)
# The curve takes volumes to a picolitre, so that its cost does not grow with the number of batches.
CURVE_DECIMALS = Rounding(12)
OTHER_READINGS = {
    "water_accumulation": ("add-batches", "restate"),
    "product_accumulation": ("restate", "add-batches"),
    "water_source": ("equation", "table-a1"),
    "vcf_digits": ("5sf", 4),
    "tank_factor_digits": (None, "5sf"),
    "shell_temperature": ("weighted", "liquid"),
    "tape_temperature": ("by-material", "liquid"),
    "tape_sign": ("as-a7", "as-a6"),
}


def tank_table(work: Work) -> Outcome:
    settings, outcome = work.settings, Outcome(work.sheet, principal="capacity")
    catalogue.liquid_needs(settings, settings.words, ctl=True, cpl=False)
    warn_of_gravity(work.sheet, settings)
    settings.numbers.setdefault("table_t", settings["base"].named("table_t"))
    batches = field_sheet.read(work, meter.Provings(work, outcome))
    corrections = Corrections(work.sheet, settings)
    corrected = corrections.apply(batches, work.problems)
    work.problems.raise_any()
    curve = _curve(work, batches, corrected)
    height = corrections.reference_height(batches[0])

    outcome.results["capacity"] = Result(
        outcome.figure(corrected[-1].volume, 0), "L", "volume at the top level"
    )
    outcome.results["top_level"] = Result(
        shown(corrected[-1].level), "mm", "the last batch's level, corrected"
    )
    if height is not None:
        outcome.results["reference_height"] = Result(shown(height), "mm", "above the dip-point, corrected")
    outcome.checks += checks.field_checks(batches, work.sheet)
    outcome.tables["batches"] = _calculation_sheet(outcome, batches, corrected)
    outcome.tables["readings"] = _other_readings(work, outcome, batches, corrected)
    _tabulate(work, outcome, curve, height)
    _head(work, outcome)
    return outcome


def _curve(work: Work, batches: list[Batch], corrected: list[Corrected]) -> Curve:
    for batch, below, above in zip(batches[1:], corrected, corrected[1:], strict=False):
        for name, low, high in (("level", below.level, above.level), ("volume", below.volume, above.volume)):
            if high <= low:
                work.problems.add(batch.line, f"once corrected, the {name} does not rise: {low}, then {high}")
    work.problems.raise_any()
    volumes = [Fraction(row.volume.round(CURVE_DECIMALS).value) for row in corrected]
    return Curve([row.level.rational for row in corrected], volumes)


def _calculation_sheet(outcome: Outcome, batches: list[Batch], corrected: list[Corrected]) -> Table:
    liquid, unit = ("density", "kg/m3") if batches[0].case.words["product"] == "water" else ("vcf", "")
    units = {"batch": "", "metered": "L", "mf": "", "t_meter": "C", "t_tank": "C"}
    units |= {f"{liquid}_meter": unit, f"{liquid}_tank": unit, "cpl": "", "content": "L", "shell_factor": ""}
    table = Table("Calculation sheet", units | {"volume": "L", "dip": "mm", "tape_factor": "", "level": "mm"})
    for number, (batch, row) in enumerate(zip(batches, corrected, strict=True), 1):
        table.rows.append(
            {
                "batch": number,
                "metered": batch.metered.digits(9),
                "mf": batch.mf.digits(9),
                "t_meter": batch.t_meter.digits(6),
                "t_tank": batch.t_tank.digits(6),
                f"{liquid}_meter": row.at_meter.printed or row.at_meter.digits(9),
                f"{liquid}_tank": row.at_tank.printed or row.at_tank.digits(9),
                **({} if row.cpl is None else {"cpl": outcome.figure(row.cpl, 6)}),
                "content": outcome.figure(row.content, 2),
                "shell_factor": outcome.figure(row.shell_factor, 6),
                "volume": outcome.figure(row.volume, 2),
                "dip": batch.dip.digits(9),
                "tape_factor": outcome.figure(row.tape_factor, 6),
                "level": shown(row.level),
            }
        )
    return table


def _other_readings(work: Work, outcome: Outcome, batches: list[Batch], corrected: list[Corrected]) -> Table:
    """What each disputed choice would do at the top of the table, before levels are rounded."""
    table = Table("Other readings, at the top", {"choice": "", "volume": "L", "level": "mm"})
    rules, top = work.sheet.rules, corrected[-1]
    litres_per_mm = (top.volume - corrected[-2].volume) / (top.level - corrected[-2].level)
    for name, readings in OTHER_READINGS.items():
        if name.startswith(("product", "vcf") if work.settings.words["product"] == "water" else "water"):
            continue
        other = next(reading for reading in readings if reading != getattr(rules, name))
        sheet = Worksheet(replace(work.sheet.roundings, rules=rules.replace(**{name: other})))
        moved = Corrections(sheet, work.settings).top(batches)
        rise = batches[-1].dip * (moved.tape_factor - top.tape_factor)
        # Taken to the curve's digits first: two equal sums would otherwise be subtracted exactly, and slowly.
        gain = Real.of(moved.volume.round(CURVE_DECIMALS).value) - top.volume.round(CURVE_DECIMALS).value
        litres = outcome.figure(gain - rise * litres_per_mm, 2)
        table.rows.append(
            {"choice": f"{name}={spelled(other)}", "volume": litres, "level": outcome.figure(rise, 2)}
        )
        if (name, other) == ("water_accumulation", "restate") and abs(
            gain
        ) > top.volume * RESTATING_WARNS_ABOVE:
            work.sheet.warn(
                f"the water's temperature drifted: restating the content would move the top by {litres} L"
                f" ({outcome.figure(gain / top.volume * 100, 3)} %); set water_accumulation=restate to do so"
            )
    return table


def _tabulate(work: Work, outcome: Outcome, curve: Curve, height: Real | None) -> None:
    """The capacity table (10.8, 10.9), and the look-ups in it."""
    settings, rules = work.settings, work.sheet.rules
    by_ullage, cubic = settings.words["by"] == "ullage", rules.interpolation == "monotone-cubic"
    if by_ullage and height is None:
        raise InputError("missing: reference_height (an ullage is measured down from it)")

    def turned(level: Fraction) -> Fraction:
        """A dip as the table's entry, and back."""
        return height.rational - level if by_ullage and height is not None else level

    low, high = sorted(map(turned, (curve.levels[0], curve.levels[-1])))
    step = settings["step"].rational
    first, last = math.ceil(low / step), math.floor(high / step)
    if not 0 <= last - first < MAX_TABLE_ROWS:
        raise InputError(
            f"step = {settings['step']} mm must give 1 to {MAX_TABLE_ROWS:,} rows from {low} to {high} mm"
        )
    litres, millimetres = Rounding(mode=rules.ties), Rounding(places(step) or 0)
    title = f"Capacity table by {settings.words['by']}"
    table = outcome.tables["table"] = Table(title, {"level": "mm", "volume": "L"})
    gaps = []
    for entry in (row * step for row in range(first, last + 1)):
        straight, bow = curve.parts(turned(entry))
        table.rows.append({"level": millimetres(entry).value, "volume": litres(straight + bow * cubic).value})
        gaps.append(abs(bow))
    widest = max(gaps)
    about = f"largest gap between linear and cubic, at {table.rows[gaps.index(widest)]['level']} mm"
    outcome.results["interpolation_difference"] = Result(outcome.figure(Real.of(widest), 1), "L", about)

    if (level := settings.get("at_level")) is not None:
        if not low <= level <= high:
            raise RangeError(
                f"at_level = {level} is outside the calibrated {low} to {high} mm (ISO 4269 10.8)"
            )
        volume = litres(curve.volume(turned(level.rational), cubic)).value
        outcome.results["volume_at_level"] = Result(volume, "L", f"at {level} mm of {settings.words['by']}")
    if (content := settings.get("at_volume")) is not None:
        wanted = content.rational * settings.volume_unit.scale
        # The ends are shown in whole litres, so those figures must be accepted too.
        ends = [Fraction(end) for v in (curve.volumes[0], curve.volumes[-1]) for end in (v, litres(v).value)]
        if not min(ends) <= wanted <= max(ends):
            span = f"{ends[1]} to {ends[3]} L"
            raise RangeError(f"at_volume = {content} is outside the calibrated {span} (ISO 4269 10.8)")
        found = Rounding(1, mode=rules.ties)(turned(curve.level(wanted, cubic, Fraction(1, 10)))).value
        outcome.results["level_at_volume"] = Result(
            found, "mm", f"{settings.words['by']} at {Real.of(wanted)} L"
        )


def _head(work: Work, outcome: Outcome) -> None:
    """The headings of 9.2.2, 9.2.3 and 7.1.11."""
    words, table_t = work.settings.words, work.settings["table_t"]
    usual = (
        "dip, from the dip-point up"
        if words["by"] == "dip"
        else "ullage, from the upper reference point down"
    )
    height = outcome.results.get("reference_height")
    outcome.headings = {
        "Standard": "ISO 4269:2001",
        "Tank": words.get("tank", "not stated"),
        "Location": words.get("location", "not stated"),
        "Date of calibration": words.get("date", "not stated"),
        "Table correct at": f"{table_t} C",
        "Level determined by": words.get("level_method", usual),
        "Reference height": f"{height.value} mm" if height else "not stated",
        "Calibration liquid": words["product"]
        + (f", air-{words['air']}" if words["product"] == "water" else ""),
        "Linear expansion of the tank": f"{work.settings['material']} /C",
        "Interpolation": work.sheet.rules.interpolation,
    }
    outcome.notes.append(
        "The liquid-head correction (ISO 4269 10.11) was not applied: it belongs to ISO 7507-1, which"
        " meterproof does not implement. The table holds for liquids of about the calibration liquid's density."
    )


TANK_TABLE = Procedure(
    "tank-table",
    "A tank's calculation sheet and capacity table, from the field sheet of a liquid calibration (ISO 4269)",
    tank_table,
    field_sheet.SETTINGS,
    field_sheet.COLUMNS,
    file="SHEET",
    more_files={"provings": meter.PROVING_COLUMNS},
    saturated_decimals=4,  # ISO 4269 A.1.1
)
