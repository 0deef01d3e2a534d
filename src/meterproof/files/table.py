"""The one table reader: any file in, rows of normalised text or batches of numbers out."""

from __future__ import annotations

import os
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from meterproof.errors import InputError
from meterproof.files import sources
from meterproof.files.grid import Block, Grid, Record
from meterproof.files.headings import Field
from meterproof.files.layout import Column, Layout, Search, listed, trimmed
from meterproof.files.numerals import MARKS, Notation, marks_shown

if TYPE_CHECKING:
    from meterproof.files.batch import Batch

__all__ = ["Column", "Field", "ReadOptions", "Row", "Table", "open_table"]

_LINES_SHOWN = 3
_MOST_AHEAD = 4  # blocks, to bound memory
_T = TypeVar("_T")


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file: --column, --decimal-mark, --encoding and --sheet."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal_mark: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class Row:
    """A row's line in the file, and its cells by field, as text that `Quantity.read` takes."""

    line: int
    cells: dict[str, str]


@contextmanager
def open_table(source: str, fields: Sequence[Field], options: ReadOptions) -> Iterator[Table]:
    """The table in a file, or in standard input if `source` is "-"."""
    name = "standard input" if source == "-" else source
    if options.decimal_mark not in (None, *MARKS):
        raise InputError(f"--decimal-mark is point or comma, not {options.decimal_mark!r}")
    search = Search(fields, options.columns)
    with ExitStack() as stack:
        with sources.reading(name):
            grids = sources.grids(sources.local_path(source, stack), name, options.encoding, options.sheet)
        yield Table(name, _find_layout(name, grids, search), search.fields, options.decimal_mark)


def _find_layout(name: str, grids: list[Grid], search: Search) -> Layout:
    """The layout that names most fields and, among equals, the one that most rows fit."""
    found = []
    widest: list[str] = []
    for grid in grids:
        sample = grid.sample()
        widest = max(widest, *(cells for _, cells in sample[:10]), [], key=_wordiness)
        if best := search.best(sample):
            score, index = best
            fitting = sum(len(trimmed(cells)) <= len(sample[index][1]) for _, cells in sample[index + 1 :])
            found.append((score, fitting, grid, index))
    if not found:
        if not any(cells for grid in grids for _, cells in grid.sample() if any(cells)):
            raise InputError(f"{name} is empty")
        raise InputError(
            f"{name} has no heading row that names any of {', '.join(search.fields)}; "
            f"seen: {listed(widest) or 'only numbers'}. Add headings, or map them with --column OURS=THEIRS"
        )
    score, _, grid, index = max(found, key=lambda candidate: candidate[:2])
    rivals = [other.sheet for equal, _, other, _ in found if equal == score and other.sheet is not None]
    if len(rivals) > 1:
        raise InputError(f"{name} has such a table on sheets {listed(rivals)}; choose one with --sheet")
    return Layout(name, grid, index, search)


def _wordiness(cells: list[str]) -> int:
    return sum(cell[:1].isalpha() for cell in cells)


def _read_ahead(items: Iterator[_T], count: int) -> Iterator[_T]:
    waiting = deque(islice(items, count))
    while waiting:
        waiting.extend(islice(items, 1))
        yield waiting.popleft()


class Table:
    """An open table. Each call of `rows` or `batches` reads it from the start."""

    def __init__(self, name: str, layout: Layout, fields: Mapping[str, Field], mark: str | None) -> None:
        self.name = name
        self.columns: dict[str, Column] = layout.columns
        self.unused: list[str] = layout.unused
        self.progress = 0.0
        self._layout, self._grid = layout, layout.grid
        shown = marks_shown(
            (cell, quantity)
            for key, position in layout.positions.items()
            if (quantity := fields[key].quantity) and mark is None and position not in self._grid.stored
            for cell in {cells[position] for cells in layout.sample}
        )
        settled = mark is not None or len(shown) == 1
        self._mark = mark or (max(MARKS, key=shown.__getitem__) if shown else None)
        self._notations = {}
        for key, column in self.columns.items():
            place = f"{self._grid.line_word} {{line}} of {name}, column {column.heading!r}"
            notation = Notation(
                place, fields[key].quantity, column.unit, self._mark, settled, self._grid.may_group_by_point
            )
            stored = layout.positions[key] in self._grid.stored
            self._notations[key] = replace(notation, mark="point", settled=True) if stored else notation
        self._restart()

    def describe(self) -> list[str]:
        """How the file was read. Lines below the headings are noted as far as they have been read."""
        mark = f", decimal {self._mark}" if self._mark else ""
        columns = (
            (key if column.heading == key else f"{' '.join(column.heading.split())} -> {key}")
            + (f" [{column.unit.symbol}]" if column.unit and column.unit.symbol else "")
            for key, column in self.columns.items()
        )
        lines = [f"{self.name}: {self._grid.description}{mark}", f"columns: {', '.join(columns)}"]
        if self.unused:
            lines.append(f"not used: {listed(self.unused)}")
        if skipped := [f"{self._counts[kind]:,} {kind} ({self._at(kind)})" for kind in self._counts if kind]:
            lines.append(f"skipped: {', '.join(skipped)}")
        if short := self._counts[""]:
            lines.append(f"missing cells read as empty: {short:,} short ({self._at('')})")
        return lines

    def hint(self, name: str) -> str:
        """What to add to a message that there is no column for a field."""
        others = f"the other headings are {listed(self.unused)}; " if self.unused else ""
        return f"{others}name its column with --column {name}=HEADING"

    def rows(self) -> Iterator[Row]:
        columns = [(key, self._layout.positions[key], way.text) for key, way in self._notations.items()]
        for block in self._blocks():
            self.progress = block.progress
            for line, cells in self._data(block.records):
                yield Row(line, {key: text(cells[position], line) for key, position, text in columns})
        self.progress = 1.0

    def batches(self) -> Iterator[Batch]:
        # The next few blocks are parsed on other cores while the caller works on this one.
        from concurrent.futures import ThreadPoolExecutor

        ahead = min(os.cpu_count() or 1, _MOST_AHEAD)
        with ThreadPoolExecutor(ahead) as pool:
            begun = ((block, pool.submit(self._vectorised, block)) for block in self._blocks())
            for block, parsed in _read_ahead(begun, ahead):
                self.progress = block.progress
                if batch := parsed.result() or self._listed(self._data(block.records)):
                    yield batch
        self.progress = 1.0

    def _vectorised(self, block: Block) -> Batch | None:
        from meterproof.files.scanned import scanned_batch

        def otherwise() -> Batch:
            return self._framed(block) or self._listed(self._data(block.records))

        return scanned_batch(block, self._layout, self._notations, otherwise) or self._framed(block)

    def _framed(self, block: Block) -> Batch | None:
        if block.frame is None:
            return None
        from meterproof.files.frames import frame_batch

        return frame_batch(block, self._layout, self._notations)

    def _listed(self, records: Iterable[Record]) -> Batch:
        import numpy as np

        from meterproof.files.batch import Batch, ListedCells

        lines = []
        columns: dict[int, list[str]] = {position: [] for position in self._layout.positions.values()}
        for line, cells in records:
            lines.append(line)
            for position, column in columns.items():
                column.append(cells[position])
        positions = self._layout.positions
        listed = {key: ListedCells(columns[positions[key]], lines, self._notations[key]) for key in positions}
        return Batch(np.array(lines, np.int64), listed)

    def _blocks(self) -> Iterator[Block]:
        self._restart()
        with sources.reading(self.name):
            yield from self._grid.blocks(self._layout.last_line)

    def _data(self, records: Iterable[Record]) -> Iterator[Record]:
        layout = self._layout
        for line, cells in records:
            if kind := layout.skipped(cells):
                self._note(line, kind)
                continue
            if len(cells) < layout.named:
                self._note(line, "")
            yield line, layout.fitted(cells)

    def _restart(self) -> None:
        self.progress = 0.0
        self._counts: Counter[str] = Counter()  # of skipped lines by kind; under "", of short rows
        self._examples: dict[str, list[int]] = {}
        for line, kind in self._layout.above:
            self._note(line, kind)

    def _note(self, line: int, kind: str) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= _LINES_SHOWN:
            self._examples.setdefault(kind, []).append(line)

    def _at(self, kind: str) -> str:
        count, lines = self._counts[kind], ", ".join(map(str, self._examples[kind]))
        return f"{self._grid.line_word}{'s' * (count > 1)} {lines}{', ...' * (count > _LINES_SHOWN)}"
