"""The vectorised route. Polars reads the plain numbers; every other cell and row goes to the shared code."""

from collections.abc import Mapping, Set
from functools import cached_property, reduce

import numpy as np
import polars as pl
from numpy.typing import NDArray

from meterproof.exact.decimals import SHORT_DIGITS
from meterproof.files.batch import DOUBLE_DIGITS, Batch, Cells, Simple, Texts, coded, double, printed_decimals
from meterproof.files.grid import BLANKS, Block
from meterproof.files.layout import Layout
from meterproof.files.numerals import Notation
from meterproof.files.rows import COMMENT, SUMMING
from meterproof.files.spans import Spans

_LONGEST = 40  # characters of a number that is left to Polars


class FramedCells(Cells):
    """A column of untrimmed text."""

    def __init__(
        self, raw: pl.Series, lines: NDArray[np.int64], notation: Notation, absent: Set[str]
    ) -> None:
        self._raw, self._lines, self._notation, self._absent = raw, lines, notation, absent

    def _with_points(self) -> pl.Series:
        way = self._notation
        commas = way.quantity and way.mark == "comma" and way.settled
        return self._raw.str.replace_all(",", ".", literal=True) if commas else self._raw

    @cached_property
    def _parsed(self) -> tuple[NDArray[np.float64], pl.Series, list[str]]:
        """All the values, the cells that Polars read, and the distinct others."""
        text = self._with_points()
        cast = text.cast(pl.Float64, strict=False)
        if cast.null_count() > text.null_count():
            text = text.str.strip_chars(BLANKS)
            cast = text.cast(pl.Float64, strict=False)
        values = cast.to_numpy()
        size = np.abs(values)
        plain = (size > 1e-200) & (size < 1e200)
        if (zeros := np.flatnonzero(values == 0)).size:  # but not 1e-999
            plain[zeros] = ~_flags(text.gather(zeros).str.contains("[eE]"))
        if not self._notation.point_is_decimal and "." not in self._absent:
            plain &= ~_flags(self._raw.str.contains(".", literal=True))
        length = text.str.len_bytes().fill_null(0).to_numpy()
        if length.max() > DOUBLE_DIGITS:
            with np.errstate(all="ignore"):
                scaled = size * 10 ** (SHORT_DIGITS - 1 - np.floor(np.log10(size)))
                # A short decimal scales to within a few roundings, each 0.001 at most, of an integer.
                surely_long = np.abs(scaled - np.rint(scaled)) > 0.01
            plain &= (length <= DOUBLE_DIGITS) | (surely_long & (length <= _LONGEST))
        odd: list[str] = []
        if (rest := np.flatnonzero(~plain)).size:
            codes, odd = self._bare(rest)
            values = values.copy()
            values[rest] = np.array([double(bare) for bare in odd])[codes]
            text = text.filter(pl.Series(plain))
        return values, text, odd

    def _bare(self, where: NDArray[np.intp] | None) -> Texts:
        """Codes and bare texts, with each distinct cell read once."""
        raw = (self._raw if where is None else self._raw.gather(where)).fill_null("")
        first = raw.arg_unique()
        distinct = raw.gather(first)
        lines = (self._lines if where is None else self._lines[where])[first.to_numpy()]
        codes = raw.cast(pl.Enum(distinct)).to_physical().to_numpy()
        cells = (cell.strip(BLANKS) for cell in distinct.to_list())
        return codes, list(map(self._notation.bare, cells, lines.tolist()))

    def numbers(self) -> NDArray[np.float64]:
        return self._parsed[0].copy()

    def unread(self) -> NDArray[np.bool_]:
        return np.isnan(self._parsed[0])

    def decimals(self) -> int:
        _, plain, odd = self._parsed
        cell = pl.first()
        if any(mark not in self._absent and plain.str.contains(mark, literal=True).any() for mark in "eE"):
            fraction = cell.str.extract(r"\.(\d*)").str.len_bytes().fill_null(0)
            printed = fraction - cell.str.extract(r"[eE](.*)").cast(pl.Int64).fill_null(0)
        else:
            printed = cell.str.len_bytes() - cell.str.find(".", literal=True) - 1
        found: int | None = plain.to_frame().select(printed.max()).item()
        return max(0, found or 0, *map(printed_decimals, odd))

    def texts(self, where: NDArray[np.intp] | None) -> Texts:
        codes, bare = self._bare(where)
        merged, texts = coded([self._notation.with_unit(text) for text in bare])
        return merged[codes], texts

    def simple(self) -> Simple | None:
        way = self._notation
        if not way.quantity:
            if way.aliases or way.unit:
                return None
            text = self._raw.str.strip_chars(BLANKS)
            return Spans.of_series(text), np.flatnonzero(~_flags(text.str.len_bytes() > 0))
        mark = "," if way.mark == "comma" and way.settled else r"\." if way.point_is_decimal else ""
        plain = self._raw.str.contains(rf"^-?[0-9]{{1,{_LONGEST}}}(?:{mark}[0-9]{{1,{_LONGEST}}})?$")
        text, ending = self._with_points(), way.with_unit("0")[1:]
        return Spans.of_series(text + ending if ending else text), np.flatnonzero(~_flags(plain))


def _flags(series: pl.Series) -> NDArray[np.bool_]:
    return series.fill_null(False).to_numpy()


def frame_batch(block: Block, layout: Layout, notations: Mapping[str, Notation]) -> Batch | None:
    """The block as a batch, or None if it has no frame, or a row that must be skipped or does not fit."""
    if block.frame is None or (frame := block.frame()) is None:
        return None
    raw = frame.get_columns()
    width = len(layout.headings)
    surplus = len(raw) > width and any(column.null_count() < frame.height for column in raw[layout.named :])
    if surplus or not width <= len(raw) <= layout.widest:
        return None
    lines = block.first_line + np.arange(frame.height, dtype=np.int64)
    columns = {
        name: FramedCells(raw[way.position], lines, way, block.absent) for name, way in notations.items()
    }

    # A row can be one to skip only by its first cell, or by having no number at all.
    unread = {way.position: columns[name].unread() for name, way in notations.items() if way.quantity}
    if 0 in unread and not unread[0].any():
        return Batch(lines, columns)
    suspect = reduce(np.logical_and, unread.values(), np.ones(frame.height, np.bool_))
    first = frame.select(pl.coalesce(pl.all())).to_series()
    suspect |= _flags(first.str.contains(rf"(?i)^\s*(?:{COMMENT}|$)|{SUMMING}"))
    for row in frame.filter(pl.Series(suspect)).unique().iter_rows():
        if layout.sieve.skipped([(cell or "").strip(BLANKS) for cell in row]):
            return None
    return Batch(lines, columns)
