"""The quickest route: a block of delimited text whose wanted cells are numbers, measures or a few words."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from meterproof.exact.units import RATIO
from meterproof.files._scanner import Form, scan
from meterproof.files.batch import Batch, Cells, ListedCells, Measures, Simple, Texts, compacted
from meterproof.files.grid import BLANKS, Block
from meterproof.files.layout import Layout
from meterproof.files.numerals import Notation
from meterproof.files.rows import may_skip
from meterproof.files.spans import Offsets, Spans

if TYPE_CHECKING:
    import polars as pl

    from meterproof.files.frames import FramedCells

FEW_ROWS = 2000  # whose text is sooner cut out of the block than got from a frame of it
_MEASURE, _WORD, _OTHER = int(Form.MEASURE), int(Form.WORD), int(Form.OTHER)
_UNIT = re.compile(r" ?((?:[^\W\d_]|[%/°])[\w/]*)")
_BLANK_START, _BLANK_END = (bytes(blank.encode()[end] for blank in BLANKS) for end in (0, -1))


class Scanned(NamedTuple):
    """What the scanner found in one column."""

    forms: bytearray  # see Form
    values: bytearray  # doubles: a number or a measure's, else NaN
    decimals: int  # the most in a plain number
    padded: bool  # a cell starts with a space
    tail: bytes  # after the number in each measure
    words: dict[int, bytes]  # by the first row that has each


class _Text:
    """The block's cells as text, for whoever asks."""

    def __init__(self, block: Block, lines: NDArray[np.int64], listed: Callable[[], Batch]):
        assert block.delimited is not None
        self._data, self._separator, _ = block.delimited
        self._block, self.lines, self.listed = block, lines, cache(listed)

    @cached_property
    def _ends(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.frombuffer(self._data, np.uint8) == ord("\n"))

    @cached_property
    def _cells(self) -> tuple[bytes, Offsets, Offsets]:
        """The text as valid UTF-8, and where each cell starts and ends, by column."""
        data = self._data if self._data.isascii() else self._data.decode(errors="replace").encode()
        found = np.frombuffer(b"\n" + data, np.uint8)
        edges = np.flatnonzero((found == ord("\n")) | (found == ord(self._separator)))
        starts, ends = (x.reshape(len(self.lines), -1).T.copy() for x in (edges[:-1], edges[1:] - 1))
        return data, starts, ends

    @cached_property
    def _with_points(self) -> bytes:
        return self._cells[0].replace(b",", b".")

    def cells(self, position: int, *, points: bool) -> Spans:
        """Untrimmed; with `points`, those stand for the commas."""
        data, starts, ends = self._cells
        return Spans(self._with_points if points else data, starts[position], ends[position])

    @cached_property
    def _frame(self) -> pl.DataFrame | None:
        return self._block.frame() if self._block.frame else None

    def framed(self, notation: Notation) -> FramedCells | None:
        if self._frame is None:
            return None
        from meterproof.files.frames import FramedCells

        return FramedCells(self._frame.to_series(notation.position), self.lines, notation, self._block.absent)

    def some(self, notation: Notation, where: NDArray[np.intp]) -> Cells:
        cells = (self._line(row).split(self._separator)[notation.position] for row in where.tolist())
        return ListedCells(list(map(_trimmed, cells)), self.lines[where].tolist(), notation)

    def _line(self, row: int) -> bytes:
        if not row:  # which is often the only one asked for
            return self._data[: self._data.index(b"\n")]
        return self._data[self._ends[row - 1] + 1 : self._ends[row]]


def _trimmed(cell: bytes) -> str:
    return cell.decode(errors="replace").strip(BLANKS)


class ScannedCells(Cells):
    def __init__(self, name: str, notation: Notation, text: _Text, found: Scanned):
        self._name, self._notation, self._text, self._found = name, notation, text, found
        self._forms, self._values = np.frombuffer(found.forms, np.uint8), np.frombuffer(found.values)
        tail = _UNIT.fullmatch(found.tail.decode(errors="replace"))
        known = tail and notation.quantity and notation.quantity.find(tail[1]) and not RATIO.find(tail[1])
        self._unit = tail[1] if tail and known and notation.bare(f"1{tail[0]}", 0) == f"1 {tail[1]}" else ""
        if found.tail and not self._unit:
            # A copy, since a column that is also kept as text shares its forms.
            self._forms = np.where((self._forms > 0) & (self._forms < _WORD), np.uint8(_OTHER), self._forms)
        self.complete = bool(notation.quantity) and self._forms.max() < _WORD  # every cell has a figure
        self._all_measures = self.complete and self._forms.min() > 0
        self._words, self.odd = np.empty(0, np.intp), np.empty(0, np.intp)
        if notation.quantity and not self.complete:
            self._words = np.flatnonzero((self._forms >= _WORD) & (self._forms < _OTHER))
            self.odd = np.flatnonzero(self._forms == _OTHER)

    @cached_property
    def _distinct_words(self) -> Cells:
        words = self._found.words
        lines = self._text.lines[list(words)].tolist()
        return ListedCells(list(map(_trimmed, words.values())), lines, self._notation)

    def numbers(self) -> NDArray[np.float64]:
        if self._all_measures:
            return np.full(len(self._forms), np.nan)
        values = np.where(self._forms, np.nan, self._values) if self._unit else self._values.copy()
        if self._words.size:
            values[self._words] = self._distinct_words.numbers()[self._forms[self._words] - _WORD]
        if self.odd.size:
            values[self.odd] = self._some(self.odd).numbers()
        return values

    def measures(self) -> Measures | None:
        if not self._unit:
            return None
        decimals = self._forms - np.uint8(_MEASURE)
        if self._all_measures:
            return self._values, decimals, self._unit
        return np.where(decimals < _WORD - _MEASURE, self._values, np.nan), decimals, self._unit

    def decimals(self) -> int:
        return max(
            self._found.decimals,
            self._distinct_words.decimals() if self._words.size else 0,
            self._some(self.odd).decimals() if self.odd.size else 0,
        )

    def texts(self, where: NDArray[np.intp] | None) -> Texts:
        forms = self._forms if where is None else self._forms[where]
        if forms.size > FEW_ROWS and forms.min() >= _WORD and forms.max() < _OTHER:
            used, codes = compacted(forms - _WORD)
            merged, texts = self._distinct_words.texts(used)
            return merged[codes], texts
        if forms.size <= FEW_ROWS:
            return self._some(np.arange(forms.size) if where is None else where).texts(None)
        framed = self._text.framed(self._notation)
        return framed.texts(where) if framed else self._text.listed().texts(self._name, where)

    def simple(self) -> Simple | None:
        way, forms = self._notation, self._forms
        if (forms.min() >= _WORD and forms.max() < _OTHER) or (
            not way.quantity and (way.aliases or way.unit)
        ):
            return None
        cells = self._text.cells(way.position, points=bool(way.quantity) and way.mark == "comma")
        if self._found.padded or not way.quantity:
            cells = cells.after(cells.leading(b" "))
        if not way.quantity:
            return cells, np.flatnonzero(
                cells.empty() | cells.leading(_BLANK_START) | cells.trailing(_BLANK_END)
            )
        endings, measured = [way.with_unit("0")[1:], f" {self._unit}"], (forms > 0) & (forms < _WORD)
        if (endings[0] and not forms.all()) or (self._unit and not self._found.tail.startswith(b" ")):
            numbers = replace(cells, ends=cells.ends - measured * len(self._found.tail))
            cells = numbers + Spans.of(endings).take(measured.view(np.uint8))
        return cells, self.odd if self.complete else np.flatnonzero(forms >= _WORD)

    def _some(self, where: NDArray[np.intp]) -> Cells:
        return self._text.some(self._notation, where)


def scanned_batch(
    block: Block, layout: Layout, notations: Mapping[str, Notation], listed: Callable[[], Batch]
) -> Batch | None:
    """The block as a batch, unless a row may be one to skip or many cells could not be read."""
    if block.delimited is None:
        return None
    data, separator, height = block.delimited
    marks: list[bytes | None] = [None] * len(layout.headings)
    for notation in notations.values():
        if notation.quantity:
            comma = notation.mark == "comma" and notation.settled and separator != b","
            marks[notation.position] = b"," if comma else b"." if notation.point_is_decimal else b""
    if (found := scan(data, height, separator, marks, {way.position for way in notations.values()})) is None:
        return None
    lines = block.first_line + np.arange(height, dtype=np.int64)
    text = _Text(block, lines, listed)
    columns = {
        name: ScannedCells(name, way, text, Scanned(*found[way.position])) for name, way in notations.items()
    }
    # A row can be one to skip only by its first cell, or by having no number at all.
    complete = {notations[name].position for name, cells in columns.items() if cells.complete}
    if 0 not in complete and (not complete or may_skip(data)):
        return None
    return Batch(lines, columns) if all(len(cells.odd) <= FEW_ROWS for cells in columns.values()) else None
