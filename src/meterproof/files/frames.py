"""The vectorised route. Polars reads the plain numbers; every other cell and row goes to the shared code."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.typing import NDArray

from meterproof.exact.decimals import SHORT_DIGITS
from meterproof.files.batch import DOUBLE_DIGITS, Batch, Texts, coded, double, printed_decimals
from meterproof.files.grid import BLANKS
from meterproof.files.layout import COMMENT, TOTALS, Layout
from meterproof.files.numerals import Notation

_LONGEST = 40  # characters of a number that is left to Polars


class FramedCells:
    """A column of untrimmed text."""

    def __init__(self, raw: pl.Series, lines: NDArray[np.int64], notation: Notation) -> None:
        self._raw, self._lines, self._notation = raw, lines, notation
        if notation.quantity is not None:
            self._parse()

    def _parse(self) -> None:
        text = self._raw
        if self._notation.mark == "comma" and self._notation.settled:
            text = text.str.replace(",", ".", literal=True)
        cast = text.cast(pl.Float64, strict=False)
        if cast.null_count() > text.null_count():
            text = text.str.strip_chars(BLANKS)
            cast = text.cast(pl.Float64, strict=False)
        values = cast.to_numpy(writable=True)
        size = np.abs(values)
        plain = (size > 1e-200) & (size < 1e200)
        if (zeros := np.flatnonzero(values == 0)).size:  # but not 1e-999
            plain[zeros] = ~_flags(text.gather(zeros).str.contains("[eE]"))
        if not self._notation.point_is_decimal:
            plain &= ~_flags(self._raw.str.contains(".", literal=True))
        lengths = text.str.len_bytes()
        if lengths.to_frame().max().fill_null(0).item() > DOUBLE_DIGITS:
            length = lengths.fill_null(0).to_numpy()
            with np.errstate(all="ignore"):
                scaled = size * 10 ** (SHORT_DIGITS - 1 - np.floor(np.log10(size)))
                # A short decimal scales to within a few roundings, each 0.001 at most, of an integer.
                surely_long = np.abs(scaled - np.rint(scaled)) > 0.01
            plain &= (length <= DOUBLE_DIGITS) | (surely_long & (length <= _LONGEST))
        self._odd: list[str] = []
        if (rest := np.flatnonzero(~plain)).size:
            codes, self._odd = self._bare(rest)
            values[rest] = np.array([double(bare) for bare in self._odd])[codes]
            text = text.filter(pl.Series(plain))
        self._values, self._plain = values, text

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
        if self._notation.quantity is None:
            codes, texts = self._bare(None)
            return np.array([double(text) for text in texts])[codes]
        return self._values.copy()

    def decimals(self) -> int:
        odd = self._bare(None)[1] if self._notation.quantity is None else self._odd
        most = max(map(printed_decimals, odd), default=0)
        if self._notation.quantity is None:
            return most
        cell = pl.col("cell")
        # No cell has more decimals than are found by taking everything after its point for one...
        after_point = cell.str.len_bytes().cast(pl.Int32) - cell.str.find(".", literal=True) - 1
        exponents = cell.str.contains("e", literal=True) | cell.str.contains("E", literal=True)
        frame = self._plain.alias("cell").to_frame()
        found, scientific = frame.select(after_point.max(), exponents.any().alias("e")).row(0)
        if scientific:  # ...unless it has an exponent.
            fraction = cell.str.extract(r"\.(\d*)").str.len_bytes().fill_null(0)
            power = cell.str.extract(r"[eE](.*)").cast(pl.Int64).fill_null(0)
            found = frame.select((fraction - power).max()).item()
        return max(most, int(found or 0))

    def texts(self, where: NDArray[np.intp] | None) -> Texts:
        codes, bare = self._bare(where)
        merged, texts = coded([self._notation.with_unit(text) for text in bare])
        return merged[codes], texts


def _flags(series: pl.Series) -> NDArray[np.bool_]:
    return series.fill_null(False).to_numpy()


def frame_batch(
    frame: pl.DataFrame, first_line: int, layout: Layout, notations: Mapping[str, Notation]
) -> Batch | None:
    """The frame as a batch, or None if some row in it must be skipped or does not fit."""
    raw = frame.get_columns()
    width = len(layout.headings)
    surplus = len(raw) > width and any(column.null_count() < frame.height for column in raw[layout.named :])
    if len(raw) < width or surplus or layout.numbered:
        return None
    lines = np.arange(first_line, first_line + frame.height, dtype=np.int64)
    columns = {name: FramedCells(raw[i], lines, notations[name]) for name, i in layout.positions.items()}

    # A row can be one to skip only by its first cell, or by having no number at all.
    suspect = np.ones(frame.height, np.bool_)
    for name, position in layout.positions.items():
        if position in layout.numeric and suspect.any():
            suspect &= np.isnan(columns[name].numbers())
            if position == 0 and not suspect.any():
                return Batch(lines, columns)
    suspect |= _flags(raw[0].str.contains(f"{COMMENT}|{TOTALS}"))
    for row in frame.filter(pl.Series(suspect)).unique().iter_rows():
        if layout.skipped([(cell or "").strip(BLANKS) for cell in row]):
            return None
    return Batch(lines, columns)
