"""Where a table lies in a grid: its headings, its row of units, and the first rows below them."""

import re
from collections import Counter
from statistics import multimode

from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.files.grid import MAX_COLUMNS, SAMPLE_ROWS, Grid, trimmed
from meterproof.files.headings import Match, is_unit
from meterproof.files.numerals import NUMERIC
from meterproof.files.rows import Sieve, filler, label
from meterproof.files.search import Search

ADDING = (units.VOLUME, units.COUNT)  # the quantities that a row of totals adds up

_NO_UNIT = re.compile(r"[(\[]?-?[)\]]?")


class Layout:
    """The table whose headings are record `place` of a grid's sample."""

    def __init__(self, name: str, grid: Grid, place: int, search: Search) -> None:
        self.grid, sample = grid, grid.sample()
        self.last_line, self.headings = sample[place]
        self.where = f"{name}, {grid.line_word} {self.last_line}"
        if len(self.headings) > MAX_COLUMNS:
            raise InputError(f"{self.where}: has more than the limit of {MAX_COLUMNS:,} columns")
        self.named = len(trimmed(self.headings))
        self.whole = len(sample) < SAMPLE_ROWS and not grid.cut_short  # the sample is all there is
        self.ignored = {i for text in search.options.ignore for i in search.ignored(self.headings, text)}
        self.matches: list[tuple[int, Match]] = [
            (i, match)
            for i, heading in enumerate(self.headings)
            if i not in self.ignored
            for match in search.matches(heading, i)
        ]
        numeric = {i: match.field for i, match in self.matches if match.field.quantity}

        titles = [*grid.left_out, *sample[:place]]
        self.titles = [cells for line, cells in titles if any(cells) and not search.options.skips(line)]
        self.above = [(line, filler(cells) or "title") for line, cells in titles]
        repeats = [trimmed(self.headings)]
        numbers = [str(number + 1) for number in range(self.named)]
        self.numbered = self.named > 3 and any(trimmed(cells) == numbers for cells in self.titles)
        repeats += [numbers] * self.numbered

        below, self.unit_row = sample[place + 1 :], [""] * len(self.headings)
        first = next((i for i, (_, cells) in enumerate(below) if not filler(cells)), None)
        hashed = any(filler(cells) == "comment" and any(cells[1:]) for _, cells in below[: first or 0])
        if first is not None and not hashed and _is_units(below[first][1], list(numeric)):
            self.above += [(line, filler(cells) or "units") for line, cells in below[: first + 1]]
            self.last_line, cells = below[first]
            self.unit_row = (cells + self.unit_row)[: len(self.headings)]
            repeats.append(trimmed(cells))
            below = below[first + 1 :]
        if below:  # a heading may span lines
            self.last_line = below[0][0] - 1

        below = [(line, cells) for line, cells in below if not search.options.skips(line)]
        inputs = [i for i, field in numeric.items() if not field.output]
        plain = [cells for _, cells in below if not (filler(cells) or label(cells))]
        filled = Counter(i for cells in plain for i in inputs if NUMERIC.match("".join(cells[i : i + 1])))
        self.sieve = Sieve(
            repeats,
            numeric.keys(),
            [i for i in inputs if numeric[i].quantity not in ADDING],
            [i for i in filled if 2 * filled[i] > len(plain)] if plain else inputs,
        )
        records = [record for record in below if self.sieve.is_data(record[1])]
        self.lines, data = [line for line, _ in records], [cells for _, cells in records]
        # Empty cells past the headings are harmless only where they are the file's habit.
        self.widest = max(len(self.headings), min(multimode(map(len, data)), default=0))
        self.sample = list(map(self.fitted, data))
        self._cells: dict[int, list[str]] = {}

    def fitted(self, cells: list[str]) -> list[str]:
        """One cell for each heading. In a row with surplus cells, none can be trusted."""
        width, shifts = len(self.headings), self.grid.cells_can_shift
        if shifts and len(cells) > width and (len(cells) > self.widest or any(cells[self.named :])):
            return [f"(row does not fit {self.named} columns)"] * width
        return cells + [""] * (width - len(cells))

    def cells(self, position: int) -> list[str]:
        """Those of a column's sample that are not empty."""
        if position not in self._cells:
            self._cells[position] = [cells[position] for cells in self.sample if cells[position]]
        return self._cells[position]

    def name(self, position: int) -> str:
        """What an option calls a column."""
        heading = " ".join(self.headings[position].split())
        return (
            heading if heading and self.headings.count(self.headings[position]) == 1 else f"#{position + 1}"
        )

    def shown(self, position: int) -> str:
        """What a message calls it."""
        name = self.name(position)
        return (
            f"{self.headings[position]!r} (column {name[1:]})" if name == f"#{position + 1}" else repr(name)
        )


def _is_units(cells: list[str], numeric: list[int]) -> bool:
    under = [cells[i] for i in numeric if i < len(cells) and cells[i] != "1"]
    if all(_NO_UNIT.fullmatch(cell) for cell in cells):
        return True
    return any(map(is_unit, under)) and not any(NUMERIC.match(c) and not is_unit(c) for c in under)
