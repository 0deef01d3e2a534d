"""The one table reader: any file in, rows of normalised text or batches of numbers out."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from meterproof.errors import InputError
from meterproof.exact.decimals import NUMBER
from meterproof.exact.units import Quantity
from meterproof.files import customary, sources
from meterproof.files.account import Account, Skipped
from meterproof.files.columns import Column, Columns
from meterproof.files.doubts import raise_doubts, translations
from meterproof.files.grid import Block, Record, listed
from meterproof.files.headings import Field
from meterproof.files.held import Source
from meterproof.files.layout import ADDING, Layout
from meterproof.files.numerals import MARKS, Notation, Stored, labelled, marks_shown
from meterproof.files.options import ReadOptions
from meterproof.files.rows import PERHAPS_TOTALS, Totals
from meterproof.files.search import headings_in

if TYPE_CHECKING:
    from meterproof.files.batch import Batch

__all__ = ["Column", "Field", "ReadOptions", "Row", "Table", "open_table"]

_MOST_AHEAD = 4  # blocks, to bound memory
_T = TypeVar("_T")


@dataclass(frozen=True)
class Row:
    """A row's line in the file, and its cells by field, as text that `Quantity.read` takes."""

    line: int
    cells: dict[str, str]


@contextmanager
def open_table(source: Source, fields: Sequence[Field], options: ReadOptions) -> Iterator[Table]:
    """The table in a file, in a frame, or in standard input if `source` is "-"."""
    name = "standard input" if source == "-" else str(source)
    if options.decimal_mark not in (None, *MARKS):
        raise InputError(f"--decimal-mark is point or comma, not {options.decimal_mark!r}")
    with ExitStack() as stack:
        with sources.reading(name):
            grids = sources.grids(source, stack, name, options.encoding, options.sheet)
            grid, place, search = headings_in(name, grids, fields, options)
            layout = Layout(name, grid, place, search)
        yield Table(name, Columns(layout, search))


def _read_ahead(items: Iterator[_T], count: int) -> Iterator[_T]:
    waiting = deque(islice(items, count))
    while waiting:
        waiting.extend(islice(items, 1))
        yield waiting.popleft()


class Table:
    """An open table. Each call of `rows` or `batches` reads it from the start."""

    def __init__(self, name: str, columns: Columns) -> None:
        layout, options = columns.layout, columns.options
        self.name, self._layout, self._grid, self._skips = name, layout, layout.grid, options.skips
        self.columns: dict[str, Column] = columns.chosen
        self.unused = [layout.headings[i] for i in columns.unused]
        # With `keep`, each of the file's columns also comes as it is, under a key that no field has.
        self.kept = {f"#{i + 1}": layout.headings[i] for i in range(layout.named * options.keep)}
        self._notate(columns)
        self._twice = [k for k in self.columns if k in options.stated and not self._notations[k].aliases]
        self._restart()
        raise_doubts(columns)
        self._warnings = columns.warnings + customary.bare_options(
            options.given, options.quantities, columns.evidence.us
        )
        levels = next((self.columns[key].unit for key in ("level", "ullage") if key in self.columns), None)
        self._warnings += customary.bare_lengths(options.given, options.quantities, levels)
        if questions := columns.questions:
            count = f"{len(questions)} questions" if questions[1:] else "a question"
            read = f"Read as {self._form}, with {layout.named} columns: {listed(layout.headings)}."
            raise InputError("\n".join([f"{layout.where} leaves {count} open.", *questions, read]))

        self._joined = {key: c for key, c in self.columns.items() if len(c.positions) > 1}
        numeric = {way.position: way for way in self._notations.values() if way.quantity}
        self._totals = Totals(
            layout.sieve,
            (
                (line, cells)
                for block in self._grid.blocks(layout.last_line)
                for line, cells in block.records
                if not options.skips(line)
            ),
            lambda row: {i: way.bare(layout.fitted(row[1])[i], row[0]) for i, way in numeric.items()},
            [i for i, way in numeric.items() if way.quantity in ADDING],
        )

    def _notate(self, columns: Columns) -> None:
        """Settle the decimal mark, and so how each column writes its cells."""
        layout, grid, mark = self._layout, self._grid, columns.options.decimal_mark
        numeric = [
            (position, quantity)
            for column in self.columns.values()
            for position in column.positions
            if (quantity := column.match.field.quantity) and position not in grid.stored
        ]
        shown = marks_shown((cell, q) for i, q in numeric if mark is None for cell in set(layout.cells(i)))
        settled = mark is not None or len(shown) == 1
        mark = mark or (max(MARKS, key=shown.__getitem__) if shown else None)
        self._form = grid.description + f", decimal {mark}" * bool(mark)

        def notation(position: int, quantity: Quantity | None) -> Notation:
            place = f"{grid.line_word} {{line}} of {self.name}, column {layout.headings[position]!r}"
            way = Notation(position, place, quantity, None, mark, settled, grid.may_group_by_point)
            return replace(way, mark="point", settled=True) if position in grid.stored else way

        self._notations = {
            key: replace(
                notation(column.position, column.match.field.quantity),
                unit=column.unit,
                aliases=translations(columns, column),
                labels_count=column.labels_count,
            )
            for key, column in self.columns.items()
        } | {key: notation(i, None) for i, key in enumerate(self.kept)}
        for way in () if settled else self._notations.values():  # so that this is asked with the rest
            try:
                for line, cells in zip(layout.lines, layout.sample, strict=True):
                    way.bare(cells[way.position], line)
            except InputError as error:
                columns.questions.ask(f"{error}:", (f"--decimal-mark {name}" for name in MARKS))
                break

    def account(self) -> Account:
        """How the file was read. Lines below the headings are noted as far as they have been read."""
        columns = (
            (key if column.heading == key else f"{self._headings(column)} -> {key}")
            + (f" [{column.unit.symbol}]" if column.unit and column.unit.symbol else "")
            for key, column in self.columns.items()
        )
        said = {
            Path(self.name).name: self._form,
            "columns": ", ".join(columns),
            "not used": listed(self.unused),
            "skipped": str(self._skipped),
            "missing cells read as empty": str(self._short),
        }
        lines = [f"{what}: {text}" for what, text in said.items() if text]
        lines += [f"{key} has a column, so its option fills only empty cells" for key in self._twice]
        return Account(lines, self.unused, self._skipped.numbers, self._warnings)

    def _headings(self, column: Column) -> str:
        return " + ".join(" ".join(self._layout.headings[i].split()) for i in column.positions)

    def hint(self, name: str) -> str:
        """What to add to a message that there is no column for a field."""
        others = f"the other headings are {listed(self.unused)}; " if self.unused else ""
        return f"{others}name its column with --column {name}=HEADING"

    def rows(self) -> Iterator[Row]:
        for block in self._blocks():
            self.progress = block.progress
            for line, cells in self._data(block.records):
                yield Row(line, {key: self._notations[key].text(cell, line) for key, cell in cells.items()})
        self.progress = 1.0

    def batches(self) -> Iterator[Batch]:
        # The next few blocks are parsed on other cores while the caller works on this one.
        from concurrent.futures import ThreadPoolExecutor

        ahead = min(os.cpu_count() or 1, _MOST_AHEAD)
        with ThreadPoolExecutor(ahead) as pool:
            begun = ((block, pool.submit(self._vectorised, block)) for block in self._blocks())
            for block, parsed in _read_ahead(begun, ahead):
                self.progress = block.progress
                if batch := parsed.result() or self._listed(block):
                    yield batch
        self.progress = 1.0

    def _vectorised(self, block: Block) -> Batch | None:
        from meterproof.files.scanned import scanned_batch

        if self._joined or self._layout.numbered:
            return None
        scanned = scanned_batch(block, self._layout, self._notations, lambda: self._listed(block))
        batch = scanned or self._framed(block)
        return None if batch and self._skips(batch.lines[0], batch.lines[-1]) else batch

    def _framed(self, block: Block) -> Batch | None:
        if block.frame is None:
            return None
        from meterproof.files.frames import frame_batch

        return frame_batch(block, self._layout, self._notations)

    def _listed(self, block: Block) -> Batch:
        import numpy as np

        from meterproof.files.batch import Batch, ListedCells

        lines = []
        columns: dict[str, list[str]] = {key: [] for key in self._notations}
        for line, cells in self._data(block.records):
            lines.append(line)
            for key, cell in cells.items():
                columns[key].append(cell)
        listed = {key: ListedCells(columns[key], lines, way) for key, way in self._notations.items()}
        return Batch(np.array(lines, np.int64), listed)

    def _blocks(self) -> Iterator[Block]:
        self._restart()
        with sources.reading(self.name):
            yield from self._grid.blocks(self._layout.last_line)

    def _data(self, records: Iterable[Record]) -> Iterator[tuple[int, dict[str, str]]]:
        """The rows that hold data, with their cells by key."""
        layout, positions = self._layout, {key: way.position for key, way in self._notations.items()}
        for line, cells in records:
            kind = "as asked" if self._skips(line) else layout.sieve.skipped(cells)
            if kind and (kind != PERHAPS_TOTALS or line in self._totals):
                self._skipped.add(line, "totals" if kind == PERHAPS_TOTALS else kind)
                continue
            if len(cells) < layout.named:
                self._short.add(line, "short")
            cells = layout.fitted(cells)
            found = {key: cells[position] for key, position in positions.items()}
            yield line, found | {key: self._join(key, cells, line) for key in self._joined}

    def _join(self, key: str, cells: list[str], line: int) -> str:
        """A value that is spread over several columns, as one cell."""
        column, way = self._joined[key], replace(self._notations[key], unit=None, labels_count=False)
        first, *rest = (way.bare(cells[i], line) for i in column.positions)
        if column.units_at is not None:
            return labelled(first, rest[0]) if first else ""
        feet, inches = (f"{float(x):.15g}" if NUMBER.fullmatch(x) else x for x in (first, rest[0]))
        part = "".join(rest[1:]).lstrip("0")
        part += f"/{column.denominator}" if part.isdigit() else ""
        if not (feet and inches):
            return Stored(f"({column.heading} lacks its feet or its inches)") if feet or inches else ""
        return Stored(f"{feet}' {inches.rstrip(chr(34))} {part}".rstrip() + '"')

    def _restart(self) -> None:
        self.progress = 0.0
        self._skipped, self._short = Skipped(self._grid.line_word), Skipped(self._grid.line_word)
        for line, kind in self._layout.above:
            self._skipped.add(line, kind)
