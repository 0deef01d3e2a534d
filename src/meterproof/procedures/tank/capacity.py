"""The capacity table (ISO 4269 10.8 and 10.9), and the look-ups in it."""

import math
from fractions import Fraction

from meterproof.errors import InputError, RangeError
from meterproof.exact.decimals import places
from meterproof.exact.real import Real
from meterproof.exact.rounding import Rounding
from meterproof.procedures.outcome import Outcome, Result, Table
from meterproof.procedures.procedure import Work
from meterproof.procedures.tank.curve import Curve

MAX_TABLE_ROWS = 200_000


def tabulate(work: Work, outcome: Outcome, curve: Curve, height: Real | None) -> None:
    settings, rules = work.settings, work.sheet.rules
    by_ullage, cubic = settings.words["by"] == "ullage", rules.interpolation == "monotone-cubic"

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
    for entry in (row * step for row in range(first, last + 1)):
        volume = litres(curve.volume(turned(entry), cubic)).value
        table.rows.append({"level": millimetres(entry).value, "volume": volume})
    widest, where = curve.widest_gap()
    about = f"largest gap between linear and cubic, at {turned(where)} mm"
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
            raise RangeError(
                f"at_volume = {Real.of(wanted)} L is outside the calibrated {span} (ISO 4269 10.8)"
            )
        found = Rounding(1, mode=rules.ties)(turned(curve.level(wanted, cubic, Fraction(1, 10)))).value
        outcome.results["level_at_volume"] = Result(
            found, "mm", f"{settings.words['by']} at {Real.of(wanted)} L"
        )
