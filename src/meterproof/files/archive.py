"""The size of a zipped workbook, judged before it is loaded.

The loader holds each sheet as a full rectangle of cells, and ends the process if that cannot be
allocated. A file of a few kilobytes can ask for it: by packing well, or by one cell in a far corner.
"""

import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from typing import IO

from meterproof.errors import InputError

MAX_UNPACKED = 400 << 20  # bytes
MAX_CELLS = 20_000_000  # in the rectangles from A1 to each sheet's last row and column

_CHUNK = 1 << 22
_XLSX_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*\s)??r\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?/?>")
_ODS_REPEAT = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")


def check_archive(stream: IO[bytes], name: str) -> None:
    if stream.read(2) != b"PK":
        return
    advice = "save the table alone, or as CSV"
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB; {advice}")
        cells = 0
        for member in archive.infolist():
            with archive.open(member) as part:
                cells += (_ods_cells if member.filename == "content.xml" else _xlsx_cells)(_chunks(part))
            if cells > MAX_CELLS:
                raise InputError(f"{name} spans more than the limit of {MAX_CELLS:,} cells; {advice}")


def _chunks(part: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that end between tags."""
    rest = b""
    while data := part.read(_CHUNK):
        whole, end, rest = (rest[-_CHUNK:] + data).rpartition(b">")
        yield whole + end


def _xlsx_cells(chunks: Iterator[bytes]) -> int:
    height = width = 0
    for chunk in chunks:
        if found := _XLSX_CELL.findall(chunk):
            for letters in {letters.upper() for letters, _ in found}:
                width = max(width, reduce(lambda number, letter: 26 * number + letter - 64, letters, 0))
            height = max(height, *(int(row) for _, row in found))
    return height * width


def _ods_cells(chunks: Iterator[bytes]) -> int:
    cells = height = width = row = column = 0
    for chunk in chunks:
        for kind, attributes in _ODS_TAG.findall(chunk):
            repeat = int(times[1]) if (times := _ODS_REPEAT.search(attributes)) else 1
            if kind == b"table":
                cells, height, width, row = cells + height * width, 0, 0, 0
            elif kind == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value" in attributes:  # empty cells pad a sheet to its full size, and cost nothing
                    height, width = row, max(width, column)
    return cells + height * width
