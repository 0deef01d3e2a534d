"""A product for each row."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import referee

from meterproof import InputError, fast
from meterproof.fast import engine

WORDS = ["crude", "refined", "Crude", "lube", "special", "water"]
T = [10.0, 20.5, 30.25, 35.0, 25.0, 22.0]
EXPECTED = [
    float(
        referee.ctl(
            t, None if w == "water" else 850, w.lower(), liquid_alpha=1e-3 if w == "special" else None
        )
    )
    for t, w in zip(T, WORDS, strict=True)
]
KINDS = {
    "list": list,
    "array": np.array,
    "objects": lambda words: np.array(words, object),
    "pandas": lambda words: pd.Series(words, index=range(len(words), 0, -1)),
    "categories": lambda words: pd.Series(words, dtype="category"),
    "nullable": lambda words: pd.Series(words, dtype="string"),
    "polars": pl.Series,
    "polars categories": lambda words: pl.Series(words, dtype=pl.Categorical),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_row_has_its_own(monkeypatch, kind):
    monkeypatch.setattr(engine, "SMALLEST_PIECE", 7)
    found = fast.ctl(T * 2500, 850, KINDS[kind](WORDS * 2500), liquid_alpha=1e-3, threads=1 + len(kind) % 2)
    assert found.tolist() == EXPECTED * 2500


def test_words_that_start_alike_are_told_apart_up_to_a_limit():
    words = np.array(["crude", "crude oil", *(f"crude{k}" for k in range(62)), "crude"])
    assert np.flatnonzero(~np.isnan(fast.ctl(10, 850, words, invalid="nan"))).tolist() == [0, 64]
    with pytest.raises(InputError, match="more than 64 different words"):
        fast.ctl(10, 850, np.append(words, "refined"))


def test_a_late_row_keeps_its_index():
    t = np.full(9000, 20.0)
    t[8001] = 500
    with pytest.raises(InputError, match="1 of 9000 elements invalid, the first at index 8001"):
        fast.ctl(t, 850, np.array(["crude", "refined"] * 4500))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "array"])
def test_a_missing_or_unknown_product_fails_only_its_rows(kind):
    words = KINDS[kind](["crude", None, "diesel", "crude", None])
    assert np.isnan(fast.ctl(10, 850, words, invalid="nan")).tolist() == [False, True, True, False, True]
    with pytest.raises(InputError, match="missing: product") as raised:
        fast.ctl(10, 850, words)
    assert (raised.value.count, raised.value.index) == (3, (1,))


def test_it_broadcasts_and_fills_a_strided_array():
    out = np.zeros((2, 4))[:, ::2]
    fast.ctl([["10"], ["68.9F"]], 850, ["crude", "refined"], out=out)
    assert out.diagonal().tolist() == EXPECTED[:2]


def test_a_refused_row_is_worded_by_its_own_product():
    with pytest.raises(InputError, match=r"Table 54D.*the first at index 3"):
        fast.ticket(1000, 1, 20, 0, 700, ["crude", "refined", "crude", "lube"])


def test_a_row_in_doubt_goes_to_the_oracle_as_it_was_given():
    t = ["20.02500000000000000001", "20.02499999999999999999", "20.025"]
    found = fast.ctl(t, 850, ["crude", "refined", "crude"], decimals=12)
    products_ = ("crude", "refined", "crude")
    assert found.tolist() == [
        float(referee.ctl(x, 850, w, decimals=12)) for x, w in zip(t, products_, strict=True)
    ]
