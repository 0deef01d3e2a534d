"""A column of text that is never taken apart into strings: each cell is a stretch of one run of bytes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from meterproof.files._printer import count_edge, join

if TYPE_CHECKING:
    import polars as pl

Offsets = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Spans:
    data: bytes  # UTF-8
    starts: Offsets
    ends: Offsets

    @classmethod
    def packed(cls, data: bytes, offsets: bytes | Offsets) -> Spans:
        """Cells that lie end to end."""
        edges = np.frombuffer(offsets, np.int64) if isinstance(offsets, bytes) else offsets
        return cls(data, edges[:-1], edges[1:])

    @classmethod
    def of(cls, texts: Iterable[str]) -> Spans:
        cells = [text.encode(errors="backslashreplace") for text in texts]
        # The printer is quickest with some room after the last cell.
        return cls.packed(b"".join(cells) + bytes(16), np.cumsum([0, *map(len, cells)], dtype=np.int64))

    @classmethod
    def repeated(cls, text: str, count: int) -> Spans:
        one = cls.of([text])
        return cls(one.data, np.broadcast_to(one.starts, count), np.broadcast_to(one.ends, count))

    @classmethod
    def of_series(cls, texts: pl.Series) -> Spans:
        """A null is empty."""
        sizes = texts.str.len_bytes().fill_null(0).to_numpy()
        return cls.packed(texts.str.join("").item().encode(), np.cumsum(np.r_[0, sizes], dtype=np.int64))

    def __len__(self) -> int:
        return len(self.starts)

    def __add__(self, other: Spans) -> Spans:
        """Cell by cell."""
        return Spans.packed(*join([self, other], [False, False], False))

    def take(self, rows: NDArray[np.integer]) -> Spans:
        return Spans(self.data, self.starts.take(rows), self.ends.take(rows))

    def with_cells(self, rows: NDArray[np.intp], cells: Spans) -> Spans:
        starts, ends = self.starts.copy(), self.ends.copy()
        starts[rows], ends[rows] = cells.starts + len(self.data), cells.ends + len(self.data)
        return Spans(self.data + cells.data, starts, ends)

    def texts(self) -> list[str]:
        cells = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode() for start, end in cells]

    def empty(self) -> NDArray[np.bool_]:
        return np.equal(self.starts, self.ends)

    def leading(self, members: bytes) -> Offsets:
        """How many of each cell's first bytes are all among these."""
        return np.frombuffer(count_edge(self, members, False), np.int64)

    def trailing(self, members: bytes) -> Offsets:
        return np.frombuffer(count_edge(self, members, True), np.int64)

    def after(self, counts: Offsets) -> Spans:
        return Spans(self.data, self.starts + counts, self.ends)
