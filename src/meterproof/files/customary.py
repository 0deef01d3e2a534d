"""Bare numbers beside US units, where the metric default is not to be trusted."""

import re
from collections.abc import Iterable, Mapping

from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.decimals import NUMBER
from meterproof.exact.units import Quantity, Unit


def named_unit(text: str, quantity: Quantity) -> Unit | None:
    """The unit that a value carries itself."""
    try:
        return None if NUMBER.fullmatch(text.strip()) else quantity.read(text)[1]
    except InputError:
        return None


def is_us(unit: Unit | None) -> bool:
    return unit is not None and unit.symbol in (*units.US_SYMBOLS, "ft-in")


def us_options(stated: Mapping[str, str], quantities: Mapping[str, Quantity | None]) -> list[str]:
    """The options that are in US units, as they were typed."""
    return [
        f"--{name.replace('_', '-')} {text}"
        for name, text in stated.items()
        if (quantity := quantities.get(name)) and is_us(named_unit(text, quantity))
    ]


def depends_on_unit(texts: Iterable[str], quantity: Quantity | None) -> bool:
    """Whether some of these are bare numbers that a US unit would give another meaning."""
    if quantity is None or not any(map(is_us, quantity.units)):
        return False
    bare = [float(text) for cell in texts if NUMBER.fullmatch(text := re.sub(r"[, ']", ".", cell, count=1))]
    if quantity is units.DENSITY:
        return any(abs(x) < units.LARGEST_GRAVITY for x in bare)
    return any(bare) or (bool(bare) and quantity is units.TEMPERATURE)


def taken_as_metric(what: str, quantity: Quantity, beside: str) -> str:
    return f"{what} has no unit, so it is read in {quantity.default.symbol}, beside US units ({beside})"


def bare_lengths(
    stated: Mapping[str, str], quantities: Mapping[str, Quantity | None], table: Unit | None
) -> list[str]:
    """A warning for each option that is bare, beside a table whose levels are in another unit."""
    return [
        f"--{name.replace('_', '-')} {text} has no unit, so it is read in mm,"
        f" though the table is in {table.symbol}"
        for name, text in stated.items()
        if table and table is not units.LENGTH.default and not is_us(table)
        if quantities.get(name) is units.LENGTH and depends_on_unit([text], units.LENGTH)
    ]


def bare_options(
    stated: Mapping[str, str], quantities: Mapping[str, Quantity | None], in_file: Iterable[str] = ()
) -> list[str]:
    """A warning for each."""
    beside = next(iter([*in_file, *us_options(stated, quantities)]), "")
    return [
        taken_as_metric(f"--{name.replace('_', '-')} {text}", quantity, beside)
        for name, text in stated.items()
        if beside and (quantity := quantities.get(name)) and depends_on_unit([text], quantity)
    ]
