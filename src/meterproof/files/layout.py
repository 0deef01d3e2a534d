"""Where a table lies in a grid: its headings, its units row, and the rows that hold no data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import multimode

from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.decimals import quoted
from meterproof.exact.units import Unit
from meterproof.files.grid import MAX_COLUMNS, Grid, Record
from meterproof.files.headings import Field, Match, Vocabulary, by_option, is_unit

MAX_TITLE = 200  # rows above the headings

# Both patterns are for a row's first cell, and are read by Polars too.
COMMENT = "#"
TOTALS = r"(?i)(?:(?:grand |sub-?)?totals?|sum|average|mean):?"

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])")
_RULE = re.compile(r"[-=_+*|:~`\s\u2014\u2500-\u257f]+")
_NO_UNIT = re.compile(r"[(\[]?-?[)\]]?")
_NUMERIC = re.compile(r"[-+\u2212]?[.,]?\d")


@dataclass(frozen=True)
class Column:
    """A column's heading as the file has it, and its unit if one is stated."""

    heading: str
    unit: Unit | None


def _filler(cells: list[str]) -> str | None:
    """The kind of a row that holds no data, wherever it stands."""
    if not any(cells):
        return "empty"
    if cells[0].startswith(COMMENT) and not _SPREADSHEET_ERROR.fullmatch(cells[0]):
        return "comment"
    if _RULE.fullmatch("".join(cells)) and max(map(len, cells)) > 1:
        return "rule"
    return None


class Search:
    """The search for a heading row among the grids that a file offers."""

    def __init__(self, fields: Sequence[Field], mapped: Mapping[str, str]) -> None:
        self.fields = {field.name: field for field in fields}
        if unknown := [name for name in mapped if name not in self.fields]:
            raise InputError(f"--column {unknown[0]}: the names are {', '.join(self.fields)}")
        self.mapped = mapped
        self._vocabulary = Vocabulary(fields)
        self._known: dict[str, list[Match]] = {}

    def matches(self, heading: str) -> list[Match]:
        if heading not in self._known:
            chosen = (by_option(heading, self.fields[ours], theirs) for ours, theirs in self.mapped.items())
            self._known[heading] = [match for match in chosen if match]
            if not self._known[heading] and (usual := self._vocabulary.match(heading)):
                self._known[heading] = [usual]
        return self._known[heading]

    def best(self, sample: list[Record]) -> tuple[tuple[int, ...], int] | None:
        """The score and the index of the record that looks most like the headings."""
        found = []
        for index, (_, cells) in enumerate(sample[:MAX_TITLE]):
            words = [cell for cell in cells[:MAX_COLUMNS] if not _NUMERIC.match(cell) or self.mapped]
            if names := {match.field.name for cell in words if cell for match in self.matches(cell)}:
                comment = cells[0].startswith(COMMENT) and cells[0] != COMMENT
                doubts = any(map(_NUMERIC.match, cells)) + (cells[0] == COMMENT)
                found.append((not comment, len(names), -doubts, -index))
        if not found:
            return None
        *score, index = max(found)
        return tuple(score), -index


class Layout:
    """The table whose headings are record `index` of a grid's sample."""

    def __init__(self, name: str, grid: Grid, index: int, search: Search) -> None:
        sample = grid.sample()
        self.last_line, self.headings = sample[index]
        self._where = f"{name}, {grid.line_word} {self.last_line}"
        if len(self.headings) > MAX_COLUMNS:
            raise InputError(f"{self._where}: has more than the limit of {MAX_COLUMNS:,} columns")
        self._shifts = grid.cells_can_shift
        self.named = len(trimmed(self.headings))
        self.grid = grid.under(self.last_line)
        below = (sample if self.grid is grid else self.grid.sample())[index + 1 :]

        chosen = self._choose(search)
        self.positions = {match.field.name: position for position, match in chosen}
        self.numeric = [position for position, match in chosen if match.field.quantity]
        self.unused = [h for i, h in enumerate(self.headings) if h and i not in self.positions.values()]
        self.above = [(line, _filler(cells) or "title") for line, cells in sample[:index]]
        self._repeats = [trimmed(self.headings)]
        numbers = [str(number + 1) for number in range(self.named)]
        self.numbered = self.named > 3 and any(trimmed(cells) == numbers for _, cells in sample[:index])
        if self.numbered:
            self._repeats.append(numbers)

        unit_cells: list[str] = []
        first = next((i for i, (_, cells) in enumerate(below) if not _filler(cells)), None)
        if first is not None and self._is_units(below[first][1]):
            self.above += [(line, _filler(cells) or "units") for line, cells in below[: first + 1]]
            self.last_line, unit_cells = below[first]
            self._repeats.append(trimmed(unit_cells))
            below = below[first + 1 :]
        if below:  # a heading may span lines
            self.last_line = below[0][0] - 1
        data = [cells for _, cells in below if not self.skipped(cells)]
        # Empty cells past the headings are harmless only where they are the file's habit.
        self.widest = max(len(self.headings), min(multimode(map(len, data)), default=0))
        self.sample = list(map(self.fitted, data))
        self.columns = {
            match.field.name: Column(self.headings[i], self._unit(match, i, "".join(unit_cells[i : i + 1])))
            for i, match in chosen
        }

    @staticmethod
    def may_skip(data: bytes) -> bool:
        """A quick look for anything that could begin a comment or a totals row."""
        lower = data.lower()
        return any(word in lower for word in (COMMENT.encode(), b"total", b"sum", b"average", b"mean"))

    def skipped(self, cells: list[str]) -> str | None:
        """The kind of a row that holds no data, or None for one that does."""
        if cells and cells[0][:1].isdigit() and not self.numbered and cells[0] != self.headings[0]:
            return None
        if any(cells) and trimmed(cells) in self._repeats:
            return "repeated heading"
        if cells and re.fullmatch(TOTALS, cells[0]):
            return "totals"
        labelled = cells and 0 not in self.numeric and re.fullmatch(r"#\d+", cells[0])
        return None if labelled else _filler(cells)

    def fitted(self, cells: list[str]) -> list[str]:
        """One cell for each heading. In a row with surplus cells, none can be trusted."""
        width = len(self.headings)
        if self._shifts and len(cells) > width and (len(cells) > self.widest or any(cells[self.named :])):
            return [f"(row does not fit {self.named} columns)"] * width
        return cells + [""] * (width - len(cells))

    def _choose(self, search: Search) -> list[tuple[int, Match]]:
        """The position of each field's column, in the file's order."""
        found = [(i, match) for i, heading in enumerate(self.headings) for match in search.matches(heading)]
        chosen = []
        for name in search.fields:
            rivals = [(i, match) for i, match in found if match.field.name == name]
            rank = min((match.rank for _, match in rivals), default=3)
            if rank and name in search.mapped:
                raise InputError(
                    f"{self._where}: --column {name}={search.mapped[name]} fits no heading, or adds a unit "
                    f"that {name} cannot have; the headings are {listed(self.headings)}"
                )
            rivals = [(i, match) for i, match in rivals if match.rank == rank]
            rivals = [r for r in rivals if self.headings[r[0]] == search.mapped.get(name)] or rivals
            if len(rivals) > 1:
                both = " and ".join(f"{self.headings[i]!r} (column {i + 1})" for i, _ in rivals[:2])
                raise InputError(
                    f"{self._where}: {both} could both be {name}; "
                    f"choose with --column {name}=HEADING, or rename one"
                )
            chosen += rivals
        return sorted(chosen, key=lambda pair: pair[0])

    def _is_units(self, cells: list[str]) -> bool:
        under = [cells[i] for i in self.numeric if i < len(cells) and cells[i] != "1"]
        if all(_NO_UNIT.fullmatch(cell) for cell in cells):
            return True
        return any(map(is_unit, under)) and not any(_NUMERIC.match(c) and not is_unit(c) for c in under)

    def _unit(self, match: Match, position: int, below: str) -> Unit | None:
        """The one unit that the heading, the units row and --column state between them."""
        quantity, heading = match.field.quantity, self.headings[position]
        if quantity is None:
            return None
        if quantity is units.VOLUME and below in ("1", "I"):  # a scanned or retyped "l"
            below = "L"
        if not quantity.default.symbol and not is_unit(below):  # "none", "factor"
            below = ""
        found = {quantity.find(match.given)} if match.given else set()
        for text in (match.stated, below):
            if units.RATIO.find(text):  # nothing, or a dash
                continue
            if unit := quantity.find(text):
                found.add(unit)
            elif not match.given:
                known = ", ".join(unit.symbol for unit in quantity.units if unit.symbol) or "none"
                raise InputError(
                    f"{self._where}: {text!r} in column {heading!r} is not a unit of {quantity.name} "
                    f"(known: {known}); state the unit with "
                    f'--column "{match.field.name}={heading} ({quantity.default.symbol or "-"})"'
                    + ("" if text.isascii() else ", or the file's code page with --encoding")
                )
        if len(found) > 1:
            both = " and ".join(sorted(unit.symbol for unit in found if unit))
            raise InputError(f"{self._where}: column {heading!r} is said to be in both {both}")
        return next(iter(found), None)


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def listed(cells: Sequence[str], most: int = 20) -> str:
    """Some headings, for a message."""
    shown = [quoted(cell) for cell in cells if cell]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")
