"""Columns of text, written a batch at a time."""

import io
import math
import random

import numpy as np
import polars as pl
import pytest

from meterproof.files.columnar import csv_lines, parquet_pieces
from meterproof.files.output import csv_text
from meterproof.files.spans import Spans

PIECES = [*'--+=@.,;"\n\r\t 05eFé\uff1d\u2003\u3000\ufeff', "12", " F", "x" * 17, "\r\n"]


def awkward(seed, pieces=PIECES):
    draw = random.Random(seed)
    return ["".join(draw.choices(pieces, k=draw.randint(0, 5))) for _ in range(3000)]


@pytest.mark.parametrize("pieces", [PIECES, [piece for piece in PIECES if "\r" not in piece], "-.5"])
def test_lines_are_those_of_the_csv_module(pieces):
    columns = {name: awkward(name, pieces) for name in "ab"}
    written = b"a,b\n" + csv_lines({name: Spans.of(texts) for name, texts in columns.items()}, "ab")
    assert written.decode() == csv_text("ab", zip(*columns.values(), strict=True))


def test_parquet_holds_any_text_as_it_is():
    batches = [["\ufeffa", *awkward(1)], [""] * 3, awkward(2)]
    pieces = parquet_pieces(
        (
            ({"^a*$": Spans.of(texts)}, {"x": np.full(len(texts), x, float)})
            for texts, x in zip(batches, (1.5, math.nan, 2), strict=True)
        ),
        {},
    )
    found = pl.read_parquet(io.BytesIO(b"".join(pieces))).to_dict(as_series=False)
    assert found == {
        "^a*$": [text for texts in batches for text in texts],
        "x": [1.5] * 3001 + [None] * 3 + [2] * 3000,
    }


@pytest.mark.parametrize(("start", "end"), [(-1, 1), (2, 1), (0, 4)])
def test_the_printer_reads_nothing_outside_a_text(start, end):
    cells = Spans(b"abc", np.array([start]), np.array([end]))
    for use in (lambda: cells + cells, lambda: cells.leading(b"a")):
        with pytest.raises(ValueError, match="outside"):
            use()
