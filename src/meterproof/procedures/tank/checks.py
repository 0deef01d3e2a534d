"""Checks on the figures of a field sheet (ISO 4269 7.5.3 and 10.1)."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from meterproof.exact.real import Real
from meterproof.procedures.outcome import Check
from meterproof.procedures.tank.field_sheet import Batch
from meterproof.worksheet import Worksheet

DIP_AGREEMENT = 1  # mm
# A level is suspect when it misses its neighbours' curve by both of these. Table B.3, the rougher
# of annex B's sheets, stays within them; the 335 printed in Table B.2 for 353 does not.
SLIP_SHARE = 0.15  # of a batch's rise
SLIP_MM = 3.0
LINES_NAMED = 10
SUM_NOISE = Real.of("1e-6")  # L: a spreadsheet adds up its cumulative column in doubles
STATED_BATCH = ("volume", "below_datum", "pulses")
OPENING_HINT = "give opening if the register did not start from 0"


def field_checks(batches: Sequence[Batch], sheet: Worksheet, opening: Real | None) -> list[Check]:
    first = batches[0]
    from_register = opening is None and not any(name in first.case for name in STATED_BATCH)
    if from_register and first.metered > max(batch.metered for batch in batches[1:]):
        sheet.warn(f"line {first.line}: {first.metered} L is taken to lie below datum; {OPENING_HINT}")
    slips = _slips(batches)
    for slip in slips:
        sheet.warn(f"{slip}: check for a slip of the pen")
    smooth = Check("levels on a curve", "ISO 4269 10.1", "pass", "none lies far off its neighbours' curve")
    if len(batches) < 5:
        smooth = smooth._replace(status="not checked", detail="fewer than five batches")
    elif slips:
        smooth = smooth._replace(status="warn", detail=_listed(slips))
    return [_repeated_dips(batches), _cumulative(batches, opening), smooth]


def _listed(faults: Sequence[str]) -> str:
    more = len(faults) - LINES_NAMED
    return "; ".join(faults[:LINES_NAMED]) + f"; and {more} more" * (more > 0)


def _verdict(name: str, clause: str, compared: int, faults: Sequence[str], lacking: str) -> Check:
    if not compared:
        return Check(name, clause, "not checked", lacking)
    return Check(name, clause, "fail" if faults else "pass", _listed(faults) or f"all {compared} agree")


def _repeated_dips(batches: Sequence[Batch]) -> Check:
    pairs = [
        (batch.line, batch.case["level" if "level" in batch.case else "ullage"], batch.case["level_repeat"])
        for batch in batches
        if "level_repeat" in batch.case
    ]
    faults = [f"line {line}: {a} and {b} mm" for line, a, b in pairs if not abs(a - b) <= DIP_AGREEMENT]
    return _verdict(
        "repeated dips within 1 mm", "ISO 4269 7.5.3", len(pairs), faults, "no level_repeat column"
    )


def _cumulative(batches: Sequence[Batch], opening: Real | None) -> Check:
    """Each stretch between two readings is judged alone, so that a slip is not charged to every later row."""
    compared, faults, doubts = 0, [], []
    expected, anchored = opening or Real.of(0), opening is not None
    for batch in batches:
        expected += batch.metered
        if (reading := batch.case.get("cumulative")) is None:
            continue
        if "volume" in batch.case or (batch is batches[0] and "below_datum" in batch.case):
            compared += 1
            if not abs(reading - expected) <= SUM_NOISE:
                fault = f"line {batch.line}: the batches make {expected} L, the column has {reading}"
                if anchored or reading < expected:
                    faults.append(fault)
                else:
                    doubts.append(f"{fault}; {OPENING_HINT}")
        expected, anchored = reading, True
    check = _verdict(
        "batches against cumulative",
        "ISO 4269 10.1",
        compared,
        doubts + faults,
        "the sheet does not give both",
    )
    return check._replace(status="warn") if doubts and not faults else check


def _slips(batches: Sequence[Batch]) -> list[str]:
    """A wrong level makes one batch rise too little and the next too much, where a real bend does not.

    This only raises a warning, so doubles will do.
    """
    volumes = list(accumulate(float(batch.metered.digits()) for batch in batches))
    levels = [float(batch.dip.digits()) for batch in batches]
    if len(levels) < 5 or len(set(volumes)) < len(volumes):
        return []
    gradients = [
        (l1 - l0) / (v1 - v0) for (l0, l1), (v0, v1) in zip(pairwise(levels), pairwise(volumes), strict=True)
    ]
    bends = [b - a for a, b in pairwise(gradients)]  # at each level but the first and the last
    misses = {}
    for i in range(1, len(levels) - 1):
        start = min(max(i - 2, 0), len(levels) - 5)
        near = [j for j in range(start, start + 5) if j != i]
        on_curve = sum(
            levels[j]
            * math.prod((volumes[i] - volumes[k]) / (volumes[j] - volumes[k]) for k in near if k != j)
            for j in near
        )
        miss = abs(levels[i] - on_curve)
        zigzag = all(bends[i - 1] * bends[j] < 0 for j in (i - 2, i) if 0 <= j < len(bends))
        if zigzag and miss > max(SLIP_MM, SLIP_SHARE * (levels[i + 1] - levels[i - 1]) / 2):
            misses[i] = miss
    return [
        f"line {batches[i].line}: the level {batches[i].dip} mm lies {miss:.0f} mm off its neighbours' curve"
        for i, miss in misses.items()
        if miss >= max(misses.get(i - 1, 0), misses.get(i + 1, 0))
    ]
