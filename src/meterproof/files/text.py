"""Text files: cells between separators, or in aligned columns."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from meterproof.errors import InputError
from meterproof.files.decoding import check_lines, detect_encoding, read_lines
from meterproof.files.grid import BATCH_ROWS, BLANKS, MAX_COLUMNS, SAMPLE_ROWS, Block, Grid, Record

if TYPE_CHECKING:
    import polars as pl

HEAD_SIZE = 1 << 18
MAX_BLOCK = 1 << 23
MIN_FRAME = 1 << 18  # less text is read sooner than Polars is imported

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_WORD = re.compile(r'"[^"]*"|[^ \t]+(?: [(\[][^)\]]{0,40}[)\]])?')


def text_grids(path: Path, name: str, encoding: str | None) -> list[Grid]:
    """The ways in which a text file might be split, the likeliest first."""
    with path.open("rb") as stream:
        encoding = detect_encoding(stream.read(4 * HEAD_SIZE), encoding)
    with _open(path, encoding) as stream:
        try:
            head = read_lines(stream, HEAD_SIZE)
        except UnicodeError as error:
            raise InputError(f"{name} is not in {encoding}: {error}") from None
    if "\0" in head.rstrip("\0\n"):
        raise InputError(f"{name} is not text, a workbook or Parquet; if it is text, give its --encoding")
    check_lines(head, name, 1)
    file = (path, name, encoding, head)
    return [
        *(Delimited(*file, separator) for separator in _SEPARATORS),
        *(Aligned(*file, cell) for cell in (_PHRASE, _WORD)),
    ]


def _open(path: Path, encoding: str) -> TextIO:
    # A byte that cannot be decoded stays visible, so it spoils its own cell and no other.
    return path.open(encoding=encoding, errors="replace")


@dataclass
class _Text(Grid):
    path: Path
    name: str
    encoding: str
    head: str

    line_word = "line"
    cells_can_shift = True

    def _records(self, text: str, first_line: int) -> Iterator[Record]:
        raise NotImplementedError

    def _frame(self, text: str) -> pl.DataFrame | None:
        return None

    def sample(self) -> list[Record]:
        records: list[Record] = []
        with suppress(InputError):  # the separator may be the wrong one; if not, reading meets it again
            records.extend(islice(self._records(self.head, 1), SAMPLE_ROWS))
        return records

    def blocks(self, after: int, frames: bool) -> Iterator[Block]:
        size = min(BATCH_ROWS * len(self.head) // self.head.count("\n"), MAX_BLOCK)
        total, line = self.path.stat().st_size, after + 1
        with _open(self.path, self.encoding) as stream:
            for _ in range(after):
                stream.readline()
            while text := read_lines(stream, size):
                check_lines(text, self.name, line)
                frame = self._frame(text) if frames and len(text) >= MIN_FRAME else None
                self.progress = min(stream.buffer.tell() / total, 1)
                yield Block(self._records(text, line), frame, line)
                line += text.count("\n") if frame is None else frame.height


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

    def _frame(self, text: str) -> pl.DataFrame | None:
        """The block as Polars reads it, if every line is one record of the same width."""
        import numpy as np
        import polars as pl

        data = text.encode()
        width = len(next(self._records(text[: text.index("\n") + 1], 0))[1])
        if not 0 < width <= MAX_COLUMNS:
            return None
        if quoted := '"' in text:
            gap = re.escape(self.separator).replace("\\\t", "\t")
            cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{gap}]*)'
            if not pl.Series([text]).str.contains(rf"\A(?:{cell}(?:{gap}{cell}){{{width - 1}}}\n)*\z").item():
                return None
        schema = dict.fromkeys(map(str, range(width)), pl.String)
        try:
            frame = pl.read_csv(
                data,
                has_header=False,
                separator=self.separator,
                schema=schema,
                quote_char='"' if quoted else None,
            )
        except pl.exceptions.PolarsError:  # as for a row with surplus cells
            return None
        codes = np.frombuffer(data, np.uint8)
        regular = quoted or np.count_nonzero(codes == ord(self.separator)) == frame.height * (width - 1)
        return frame if regular and np.count_nonzero(codes == ord("\n")) == frame.height else None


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
        if not self.spans:
            return self.cell.findall(line)
        phrases, width = list(_PHRASE.finditer(line)), len(self.spans)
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
