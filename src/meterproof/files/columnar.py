"""Writing a long table a batch at a time, as CSV or Parquet."""

import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from meterproof.files._printer import join
from meterproof.files.batch import coded
from meterproof.files.output import FORMULA_SIGNS, csv_cell
from meterproof.files.spans import Spans

_PIECE = 1 << 22  # bytes
_ROW_GROUP = 100_000
_SPACES = filter(str.isspace, map(chr, range(0x3001)))  # Unicode has none later
_DOUBTFUL = bytes(character.encode()[0] for character in (*FORMULA_SIGNS, *_SPACES))
_DIGITS = b"0123456789"


def csv_lines(columns: Mapping[str, Spans], wordy: Collection[str]) -> bytes:
    """As `csv_text` writes them. The columns that are not `wordy` are known to need no care."""
    safe = [_safe(cells) if name in wordy else cells for name, cells in columns.items()]
    return join(safe, [name in wordy for name in columns], True)[0]


def _safe(cells: Spans) -> Spans:
    rows = np.flatnonzero(cells.leading(_DOUBTFUL) | (b"\r" in cells.data))
    rows = rows[~_negative_numbers(cells.take(rows))]
    codes, texts = coded(cells.take(rows).texts())
    safe = list(map(csv_cell, texts))
    return cells if safe == texts else cells.with_cells(rows, Spans.of(safe).take(codes))


def _negative_numbers(cells: Spans) -> NDArray[np.bool_]:
    counts = []
    for members in (b"-", _DIGITS, b".", _DIGITS):
        counts.append(cells.leading(members))
        cells = cells.after(counts[-1])
    signs, whole, points, _ = counts
    return np.equal(signs, 1) & (whole > 0) & (points <= 1) & cells.empty()


def parquet_pieces(
    batches: Iterable[tuple[Mapping[str, Spans], Mapping[str, NDArray[np.float64]]]],
    metadata: Mapping[str, str],
) -> Iterator[bytes]:
    """One file of them all: columns of text, then of doubles, with null for NaN.

    Polars cannot add to a file, so they first wait in the temporary folder.
    """
    import polars as pl

    with tempfile.TemporaryDirectory() as scratch:
        lines, parts, whole = list[Path](), list[Path](), Path(scratch, "whole")
        for number, (texts, doubles) in enumerate(batches):
            lines.append(Path(scratch, f"{number}.csv"))
            parts.append(Path(scratch, f"{number}.arrow"))
            # After an empty first cell, no line is blank and none starts with a byte-order mark.
            cells = [Spans.repeated("", len(next(iter(texts.values())))), *texts.values()]
            lines[-1].write_bytes(join(cells, [True] * len(cells), True)[0])
            pl.DataFrame(doubles, nan_to_null=True).write_ipc(parts[-1])
        schema = dict.fromkeys(map(str, range(len(cells))), pl.String)
        read = pl.scan_csv(lines, has_header=False, schema=schema, glob=False)
        named = read.select(pl.nth(k).fill_null("").alias(name) for k, name in enumerate(texts, 1))
        table = pl.concat([named, pl.scan_ipc(parts, glob=False)], how="horizontal")
        table.sink_parquet(whole, row_group_size=_ROW_GROUP, metadata=dict(metadata))
        with whole.open("rb") as stream:
            yield from iter(partial(stream.read, _PIECE), b"")
