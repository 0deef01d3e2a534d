"""Bytes to text: which encoding a file has, and its lines in blocks of bounded size."""

import codecs
from typing import TextIO

from meterproof.errors import InputError

MAX_LINE = 100_000  # characters

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes, given: str | None) -> str:
    """The encoding of a file that starts with these bytes."""
    if given:
        try:
            "".encode(given)
        except (LookupError, ValueError):
            raise InputError(f"--encoding {given} is not a known text encoding") from None
        return given
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "windows-1252"
    return "utf-8"


def read_lines(stream: TextIO, size: int) -> str:
    """About `size` characters, up to a line end that is not inside a quoted cell."""
    parts = [stream.read(size), stream.readline(MAX_LINE + 1)]
    quotes = sum(part.count('"') for part in parts if '"' in part)
    room = MAX_LINE  # an inch mark is never closed
    while quotes % 2 and room > 0 and (line := stream.readline(MAX_LINE + 1)):
        parts.append(line)
        quotes += line.count('"')
        room -= len(line)
    if (last := next(filter(None, reversed(parts)), "")) and not last.endswith("\n"):
        parts.append("\n")
    return "".join(parts)


def check_lines(text: str, name: str, first_line: int) -> None:
    start = 0
    while start + MAX_LINE < len(text):
        end = text.rfind("\n", start, start + MAX_LINE + 1)
        if end < 0:
            line = first_line + text.count("\n", 0, start)
            raise InputError(f"{name}, line {line}: is longer than the limit of {MAX_LINE:,} characters")
        start = end + 1
