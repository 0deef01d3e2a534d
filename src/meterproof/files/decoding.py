"""Bytes to text: which encoding a file has, and its lines in blocks of bounded size."""

import codecs
import io
from dataclasses import dataclass
from typing import BinaryIO

from meterproof.errors import InputError

MAX_LINE = 100_000  # bytes of UTF-8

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
    # UTF-8 may have a stray byte, but text in a code page is hardly ever valid UTF-8 by chance.
    text = head.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "windows-1252" if 2 * text.count("\ufffd") > beyond_ascii else "utf-8"


@dataclass
class _Recoded:
    text: io.TextIOWrapper

    def read(self, size: int) -> bytes:
        return self.text.read(size).encode(errors="replace")

    def readline(self, size: int) -> bytes:
        return self.text.readline(size).encode(errors="replace")


def _line_ends(data: bytes) -> int:
    if len(data) < 1 << 20:
        return data.count(b"\n")
    import numpy as np  # several times as fast, which on this much text repays its import

    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


class Lines:
    """A file's lines as UTF-8, each ending in LF. A byte that cannot be decoded spoils only its own cell."""

    def __init__(self, file: BinaryIO, encoding: str, name: str) -> None:
        self._name = name
        self.line = 1  # the next to be read
        head = file.read(2 * MAX_LINE).replace(b"\r\n", b"")
        file.seek(0)
        as_it_is = codecs.lookup(encoding).name in ("utf-8", "utf-8-sig") and b"\r" not in head[:-1]
        self._stream = file if as_it_is else _Recoded(io.TextIOWrapper(file, encoding, "replace"))

    def skip(self, count: int) -> None:
        for _ in range(count):
            self._stream.readline(MAX_LINE + 2)
        self.line += count

    def read(self, size: int) -> bytes:
        """About `size` bytes, up to a line end that is not inside a quoted cell."""
        parts = [self._stream.read(size), self._stream.readline(MAX_LINE + 2)]
        quotes = sum(part.count(b'"') for part in parts if b'"' in part)
        room = MAX_LINE  # an inch mark is never closed
        while quotes % 2 and room > 0 and (line := self._stream.readline(MAX_LINE + 2)):
            parts.append(line)
            quotes += line.count(b'"')
            room -= len(line)
        data = b"".join(parts)
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if data and not data.endswith(b"\n"):
            data += b"\n"
        self._check(data)
        self.line += _line_ends(data)
        return data

    def _check(self, data: bytes) -> None:
        start = 0
        while start + MAX_LINE < len(data):
            end = data.rfind(b"\n", start, start + MAX_LINE + 1)
            if end < 0:
                line = self.line + data.count(b"\n", 0, start)
                raise InputError(f"{self._name}, line {line}: is longer than the limit of {MAX_LINE:,} bytes")
            start = end + 1
