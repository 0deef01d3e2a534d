"""Many rows at once, as arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from meterproof.exact.decimals import MAX_EXPONENT, MAX_LENGTH, NUMBER, SHORT_DIGITS
from meterproof.files.numerals import Notation
from meterproof.files.spans import Spans

DOUBLE_DIGITS = 15  # decimals of this length all have different doubles
SMALLEST = float(np.finfo(np.float64).smallest_normal)

Texts = tuple[NDArray[np.integer], list[str]]
Simple = tuple[Spans, NDArray[np.intp]]
Measures = tuple[NDArray[np.float64], NDArray[np.uint8], str]


def _parts(bare: str) -> tuple[str, int] | None:
    """The significant digits and the printed decimals of a plain number."""
    if len(bare) > MAX_LENGTH or not NUMBER.fullmatch(bare):
        return None
    mantissa, _, exponent = bare.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits, power = (whole + fraction).strip("+-0"), int(exponent or 0)
    if abs(power) > MAX_EXPONENT or (digits and not SMALLEST <= abs(float(bare)) < math.inf):
        return None
    return digits, max(len(fraction) - power, 0)


def double(bare: str) -> float:
    """The double that can stand for a cell, or NaN if the caller must read the text."""
    if (parts := _parts(bare)) is None:
        return math.nan
    value = float(bare)
    looks_short = len(parts[0]) > DOUBLE_DIGITS and float(f"{value:.{SHORT_DIGITS}g}") == value
    return math.nan if looks_short else value


def printed_decimals(bare: str) -> int:
    return parts[1] if (parts := _parts(bare)) else 0


def coded(texts: list[str]) -> Texts:
    distinct: dict[str, int] = {}
    codes = [distinct.setdefault(text, len(distinct)) for text in texts]
    return np.array(codes, np.intp), list(distinct)


def compacted(codes: NDArray[np.integer]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """As `np.unique` with its inverse, but without sorting if the codes are small."""
    if codes.max(initial=0) > 4 * len(codes):
        used, places = np.unique(codes, return_inverse=True)
        return used.astype(np.intp), places
    present = np.bincount(codes) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[codes]


class Cells(Protocol):
    """One column of a batch."""

    def numbers(self) -> NDArray[np.float64]: ...
    def decimals(self) -> int: ...
    def texts(self, where: NDArray[np.intp] | None) -> Texts: ...

    def measures(self) -> Measures | None:
        return None

    def simple(self) -> Simple | None:
        """The texts that need no reading cell by cell, and the rows that are left to `texts`."""
        return None


class ListedCells(Cells):
    """A column that was read cell by cell."""

    def __init__(self, cells: list[str], lines: list[int], notation: Notation) -> None:
        self._notation = notation
        self._codes, self._bare = coded(list(map(notation.bare, cells, lines)))

    def numbers(self) -> NDArray[np.float64]:
        return np.array([double(bare) for bare in self._bare], np.float64)[self._codes]

    def decimals(self) -> int:
        return max(map(printed_decimals, self._bare), default=0)

    def texts(self, where: NDArray[np.intp] | None) -> Texts:
        used, codes = compacted(self._codes if where is None else self._codes[where])
        merged, texts = coded([self._notation.with_unit(self._bare[code]) for code in used.tolist()])
        return merged[codes], texts


class Batch:
    """Consecutive rows of a table. `lines` holds their lines in the file."""

    def __init__(self, lines: NDArray[np.int64], columns: Mapping[str, Cells]) -> None:
        self.lines = lines
        self._columns = columns

    def __len__(self) -> int:
        return len(self.lines)

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A numeric column in its own unit, with NaN wherever a double cannot stand for the cell's text."""
        return self._columns[name].numbers()

    def measures(self, name: str) -> Measures | None:
        """Cells that `numbers` leaves out, each "{number:.{decimals}f} {unit}"; NaN for the rest."""
        return self._columns[name].measures()

    def decimals(self, name: str) -> int:
        """The most decimals printed in a column's plain numbers."""
        return self._columns[name].decimals()

    def texts(self, name: str, where: NDArray[np.intp] | None = None) -> Texts:
        """For the rows at `where`, or all: a code each, and the distinct texts that the codes index."""
        return self._columns[name].texts(where)

    def column(self, name: str, if_empty: str = "") -> tuple[Spans, list[str]]:
        """Every row's text, as `texts` gives it; and the distinct ones that had to be read singly."""
        simple = self._columns[name].simple()
        if simple and not simple[1].size:
            return simple[0], []
        codes, texts = self.texts(name, simple[1] if simple else None)
        texts = [text or if_empty for text in texts]
        others = Spans.of(texts).take(codes)
        return simple[0].with_cells(simple[1], others) if simple else others, texts
