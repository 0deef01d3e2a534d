"""The figures of an outcome by name, and the gap between two of them, in exact decimals."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from meterproof.errors import InputError, MeterproofError
from meterproof.exact import units
from meterproof.exact.decimals import NUMBER, quoted
from meterproof.exact.rounding import Rounding
from meterproof.files.customary import named_unit
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.procedures.job import Job, run
from meterproof.procedures.outcome import Outcome, Result

CHECK = "check of "
_QUANTITIES = (
    units.RATIO,
    units.VOLUME,
    units.PER_VOLUME,
    units.DENSITY,
    units.LENGTH,
    units.PERCENT,
    units.MASS,
    units.PRESSURE,
)

Figures: TypeAlias = Mapping[str, Result]


class Gap(NamedTuple):
    """Another figure less ours."""

    difference: Decimal
    ppm: Decimal | None  # of ours, unless that is zero
    money: Decimal | None


class Difference(NamedTuple):
    name: str
    unit: str
    first: Decimal | int | str
    second: Decimal | int | str | None
    gap: Gap | None  # if both are numbers


def attempt(job: Job) -> Outcome | str:
    """The outcome, or the cause for which this reading refuses the input."""
    try:
        return run(job)
    except MeterproofError as error:
        first, *more = str(error).splitlines()
        return first + f" (and {len(more):,} more)" * bool(more)


def results(job: Job, outcome: Outcome) -> dict[str, Result]:
    """A file of cases has no results of its own, but its volumes have totals."""
    if job.name not in CATALOGUE or outcome.results:
        return outcome.results
    table, totals = outcome.tables["rows"], {}
    for output in CATALOGUE[job.name].outputs:
        if output.unit == "volume":
            total = exact_sum(*(Decimal(row[output.name] or 0) for row in table.rows))
            totals[f"sum_of_{output.name}"] = Result(
                total, table.units[output.name], f"{output.about}, total of the rows"
            )
    return totals


def principal(job: Job, outcome: Outcome) -> str:
    return outcome.principal or ("sum_of_nsv" if "sum_of_nsv" in results(job, outcome) else "")


def figures(job: Job, outcome: Outcome) -> Figures:
    """All that is handed over, the weightiest first: results, verdicts, and the last table's entries."""
    found = dict(sorted(results(job, outcome).items(), key=lambda item: item[0] != outcome.principal))
    found |= {f"{CHECK}{check.name}": Result(check.status, "", "") for check in outcome.checks}
    for table in list(outcome.tables.values())[-1:]:
        # Beside a principal result, only a table's last column is handed over, and one row would repeat it.
        columns = table.columns[-1:] * (len(table.rows) > 1) if outcome.principal else table.columns
        for number, row in enumerate(table.rows, 1):
            for column in columns:
                if isinstance(cell := row.get(column), Decimal):
                    found[f"{column} in row {number}"] = Result(cell, table.units[column], "")
    return found


def quantity_of(unit: str) -> tuple[units.Quantity, units.Unit]:
    """What a result in this unit measures."""
    return next((quantity, found) for quantity in _QUANTITIES if (found := quantity.find(unit)))


def exact_sum(*values: Decimal) -> Decimal:
    """Decimal's own addition rounds to the caller's context."""
    return Rounding(max(map(decimals_of, values)))(sum(map(Fraction, values), Fraction())).value


def decimals_of(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def price_per(unit: str, price: str) -> Fraction:
    """The price of one `unit`. A bare price is per that unit already."""
    kind = units.MASS if named_unit(price, units.PRICES[units.MASS]) else units.VOLUME
    try:
        amount, per = units.PRICES[kind].read(price)
    except InputError as error:
        raise InputError(f"price = {quoted(price)} {error}; write it as 0.85, 72.50/bbl or 585/t") from None
    if NUMBER.fullmatch(price.strip()):
        return amount
    if not unit or (ours := kind.find(unit)) is None:
        raise InputError(
            f"price = {quoted(price)} is per {kind.name}, and the result is none: give a bare number"
        )
    return amount * per.scale * ours.scale


def gap(ours: Result, difference: Decimal, price: str | None = None) -> Gap:
    size, base = Fraction(difference), abs(Fraction(ours.value))
    ppm = None
    if base:
        share = size / base * 10**6
        ppm = (Rounding(figures=3) if 0 < abs(share) < 1 else Rounding(2))(share).value
    money = None if price is None else Rounding(2)(size * price_per(ours.unit, price)).value
    return Gap(difference, ppm, money)


def difference(name: str, first: Figures, second: Figures, price: str | None = None) -> Difference:
    ours, theirs = first[name], second[name].value if name in second else None
    between = None
    if price is not None:
        price_per(ours.unit, price)  # a bad price is refused even where there is no gap to put it on
    if isinstance(ours.value, Decimal) and isinstance(theirs, Decimal):
        between = gap(ours, exact_sum(theirs, ours.value.copy_negate()), price)
    return Difference(name, ours.unit, ours.value, theirs, between)


def differences(first: Figures, second: Figures) -> list[Difference]:
    changed = (name for name in first if name not in second or second[name].value != first[name].value)
    return [difference(name, first, second) for name in changed]


def verdicts(changed: Iterable[Difference]) -> tuple[Difference, ...]:
    return tuple(found for found in changed if found.name.startswith(CHECK))
