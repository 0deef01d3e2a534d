"""What must be known of a zipped workbook before it is loaded: its size, and its percentages.

The loader holds each sheet as a full rectangle of cells, and ends the process if that cannot be
allocated. A file of a few kilobytes can ask for it: by packing well, or by one cell in a far corner.
It also drops number formats, without which 0.5 % would be read as 0.005.
"""

import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from typing import IO
from xml.etree import ElementTree

from meterproof.errors import InputError

MAX_UNPACKED = 400 << 20  # bytes
MAX_CELLS = 20_000_000  # in the rectangles from A1 to each sheet's last row and column

_CHUNK = 1 << 22
_XLSX_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*\s)??r\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?/?>")
_ODS_REPEAT = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")
_ODS_VALUE = re.compile(rb"""office:value=["']([-+.\deE]+)""")
_XLSX_STYLED = re.compile(
    rb"""<c r="[A-Z]+(\d+)" s="(\d+)"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>([-+.\deE]+)<"""
)

Percentages = set[tuple[int, float]]  # the row and the stored value of each


def survey(stream: IO[bytes], name: str) -> Percentages:
    """Refuse a workbook that is too large, and find the cells that are shown as percentages."""
    percentages: Percentages = set()
    if stream.read(2) != b"PK":
        return percentages
    advice = "save the table alone, or as CSV"
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB; {advice}")
        cells, styles = 0, _percent_styles(archive)
        for member in archive.infolist():
            with archive.open(member) as part:
                if member.filename == "content.xml":
                    cells += _ods_cells(_chunks(part), percentages)
                else:
                    cells += _xlsx_cells(_chunks(part), styles, percentages)
            if cells > MAX_CELLS:
                raise InputError(f"{name} spans more than the limit of {MAX_CELLS:,} cells; {advice}")
    return percentages


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {"9", "10"} | {  # the two built in; a quoted or escaped % is only a label
        custom.get("numFmtId", "")
        for custom in styles.iterfind("{*}numFmts/*")
        if "%" in re.sub(r'"[^"]*"|[\\_].', "", custom.get("formatCode", ""))
    }
    return {i for i, style in enumerate(styles.iterfind("{*}cellXfs/*")) if style.get("numFmtId") in formats}


def _chunks(part: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that end between rows, or else between tags."""
    rest = b""
    while data := part.read(_CHUNK):
        whole, end, rest = (rest[-_CHUNK:] + data).rpartition(b"row>" if b"row>" in data else b">")
        yield whole + end
    yield rest


def _xlsx_cells(chunks: Iterator[bytes], styles: set[int], percentages: Percentages) -> int:
    height = width = 0
    for chunk in chunks:
        if found := _XLSX_CELL.findall(chunk):
            for letters in {letters.upper() for letters, _ in found}:
                width = max(width, reduce(lambda number, letter: 26 * number + letter - 64, letters, 0))
            height = max(height, *(int(row) for _, row in found))
        for row, style, value in _XLSX_STYLED.findall(chunk) if styles else ():
            if int(style) in styles:
                percentages.add((int(row), float(value)))
    return height * width


def _ods_cells(chunks: Iterator[bytes], percentages: Percentages) -> int:
    cells = height = width = column = 0
    rows = range(1, 1)
    for chunk in chunks:
        for kind, attributes in _ODS_TAG.findall(chunk):
            repeat = int(times[1]) if (times := _ODS_REPEAT.search(attributes)) else 1
            if kind == b"table":
                cells, height, width, rows = cells + height * width, 0, 0, range(1, 1)
            elif kind == b"table-row":
                rows, column = range(rows.stop, rows.stop + repeat), 0
            else:
                column += repeat
                if b"value" in attributes:  # empty cells pad a sheet to its full size, and cost nothing
                    height, width = rows.stop - 1, max(width, column)
                if cells + height * width > MAX_CELLS:
                    return cells + height * width
                if b'"percentage"' in attributes and (value := _ODS_VALUE.search(attributes)):
                    percentages.update((row, float(value[1])) for row in rows)
    return cells + height * width
