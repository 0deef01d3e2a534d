"""Text files: cells between separators, or in aligned columns."""

from __future__ import annotations

import csv
import re
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from meterproof.errors import InputError
from meterproof.files.decoding import Lines, detect_encoding
from meterproof.files.grid import BATCH_ROWS, BLANKS, MAX_COLUMNS, SAMPLE_ROWS, Block, Grid, Record

if TYPE_CHECKING:
    import polars as pl

HEAD_SIZE = 1 << 18
MAX_BLOCK = 1 << 22
MIN_FRAME = 1 << 18  # less text is read sooner than Polars is imported

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_WORD = re.compile(r'"[^"]*"|[^ \t]+(?: [(\[][^)\]]{0,40}[)\]])?')


def text_grids(path: Path, name: str, encoding: str | None) -> list[Grid]:
    """The ways in which a text file might be split, the likeliest first."""
    with path.open("rb") as stream:
        start = stream.read(4 * HEAD_SIZE)
        encoding = detect_encoding(start, encoding)
        try:
            if start[:1024].decode(encoding, "replace").rstrip("\0").count("\0") > 1:
                raise InputError(
                    f"{name} is not text, a workbook or Parquet; if it is text, give its --encoding"
                )
            stream.seek(0)
            head = Lines(stream, encoding, name).read(HEAD_SIZE).decode("utf-8-sig", "replace")
        except UnicodeError as error:
            raise InputError(f"{name} is not in {encoding}: {error}") from None
    file = (path, name, encoding, head)
    return [
        *(Delimited(*file, separator) for separator in _SEPARATORS),
        *(Aligned(*file, cell) for cell in (_PHRASE, _WORD)),
    ]


@dataclass
class _Text(Grid):
    path: Path
    name: str
    encoding: str
    head: str

    line_word = "line"
    cells_can_shift = True

    @abstractmethod
    def _records(self, text: str, first_line: int) -> Iterator[Record]: ...

    def _block(self, data: bytes, first_line: int, height: int) -> Block:
        def records() -> Iterator[Record]:
            yield from self._records(data.decode(errors="replace"), first_line)

        return Block(records())

    def sample(self) -> list[Record]:
        records: list[Record] = []
        with suppress(InputError):  # the separator may be the wrong one; if not, reading meets it again
            records.extend(islice(self._records(self.head, 1), SAMPLE_ROWS))
        return records

    def blocks(self, after: int) -> Iterator[Block]:
        size = min(BATCH_ROWS * len(self.head) // self.head.count("\n"), MAX_BLOCK)
        total = self.path.stat().st_size
        with self.path.open("rb") as stream:
            lines = Lines(stream, self.encoding, self.name)
            lines.skip(after)
            first = lines.line
            while data := lines.read(size):
                block = self._block(data, first, lines.line - first)
                yield replace(block, first_line=first, progress=min(stream.tell() / total, 1))
                first = lines.line


@dataclass
class Delimited(_Text):
    separator: str

    def __post_init__(self) -> None:
        used = self.separator in self.head
        self.description = f"{self.encoding}, {_SEPARATORS[self.separator] if used else 'one column'}"
        self.may_group_by_point = used and self.separator != ","

    def _records(self, text: str, first_line: int) -> Iterator[Record]:
        lines = text.split("\n")[:-1]
        start = 0

        def feed() -> Iterator[str]:
            for index, line in enumerate(lines):
                # A quote in a comment opens no cell.
                unclosed = index == start and line.startswith("#") and line.count('"') % 2
                yield (line.replace('"', "") if unclosed else line) + "\n"

        reader = csv.reader(feed(), delimiter=self.separator, skipinitialspace=True)
        try:
            for cells in reader:
                if reader.line_num > start + 1:  # a stray quote must not swallow the rows below it
                    spanned = lines[start : reader.line_num]
                    list(csv.reader(spanned, delimiter=self.separator, skipinitialspace=True, strict=True))
                yield first_line + start, [cell.strip(BLANKS) for cell in cells]
                start = reader.line_num
        except csv.Error:
            raise InputError(f"{self.name}, line {first_line + start}: a quote is not closed") from None

    def _block(self, data: bytes, first_line: int, height: int) -> Block:
        block = super()._block(data, first_line, height)
        block.delimited = data, self.separator.encode(), height
        if len(data) >= MIN_FRAME:
            block.frame = partial(self._frame, data, height)
            block.absent = frozenset(mark for mark in ".eE" if mark.encode() not in data)
        return block

    def _frame(self, data: bytes, height: int) -> pl.DataFrame | None:
        """The block as Polars reads it, if every line is one record of the same width."""
        import numpy as np
        import polars as pl

        width = len(
            next(csv.reader([data[: data.index(b"\n")].decode(errors="replace")], delimiter=self.separator))
        )
        if not 0 < width <= MAX_COLUMNS:
            return None
        if quoted := b'"' in data:  # Polars and csv agree only on orderly quotes
            gap = rf"\x{ord(self.separator):02x}"
            cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{gap}]*)'
            orderly = rf"\A(?:{cell}(?:{gap}{cell}){{{width - 1}}}\n)*\z"
        elif np.count_nonzero(np.frombuffer(data, np.uint8) == ord(self.separator)) != height * (width - 1):
            return None
        try:
            if quoted and not pl.Series([data]).cast(pl.String).str.contains(orderly).item():
                return None
            frame = pl.read_csv(
                data,
                has_header=False,
                separator=self.separator,
                schema=dict.fromkeys(map(str, range(width)), pl.String),
                quote_char='"' if quoted else None,
            )
        except (pl.exceptions.PolarsError, OSError):  # as for a row with surplus cells
            return None
        return frame if frame.height == height else None


@dataclass
class Aligned(_Text):
    cell: re.Pattern[str]
    spans: tuple[tuple[int, int], ...] = ()  # of the headings

    may_group_by_point = False

    def __post_init__(self) -> None:
        self.description = f"{self.encoding}, aligned columns"

    def under(self, heading_line: int) -> Grid:
        line = self.head.split("\n", heading_line)[heading_line - 1]
        return replace(self, spans=tuple(cell.span() for cell in self.cell.finditer(line)))

    def _records(self, text: str, first_line: int) -> Iterator[Record]:
        for number, line in enumerate(text.split("\n")[:-1], first_line):
            yield number, [cell.strip(BLANKS + '"') for cell in self._split(line)]

    def _split(self, line: str) -> list[str]:
        cells, width = self.cell.findall(line), len(self.spans)
        if len(cells) == width or not width:
            return cells
        phrases = list(_PHRASE.finditer(line))
        if len(phrases) >= width:
            return [phrase[0] for phrase in phrases]
        # Some cells are empty, or they touch. Each must then stand under one heading of its own.
        placed = {}
        for phrase in phrases:
            above = [i for i, (a, b) in enumerate(self.spans) if a < phrase.end() and phrase.start() < b]
            if len(above) == 1:
                placed[above[0]] = phrase[0]
        if len(placed) == len(phrases) and (self.cell is _PHRASE or " " not in "".join(placed.values())):
            return [placed.get(index, "") for index in range(width)]
        words = _WORD.findall(line)
        # Where a short row has its gap is unknown: put it past the headings, where it cannot be misread.
        return words if len(words) >= width else [words[0], *[""] * (width - 1), line]
