"""A call with a product for each row: the rows of each go through that product's plan."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from meterproof.errors import InputError
from meterproof.exact.units import Unit
from meterproof.fast import engine
from meterproof.fast.builds import kernels
from meterproof.fast.operands import Doubles, Operand
from meterproof.fast.plan import Plan

MOST_WORDS = 64


class Way(NamedTuple):
    """How some rows are calculated."""

    plan: Plan
    inputs: list[Operand]
    unit: Unit  # of the volumes


def coded(column: Any) -> tuple[NDArray[np.uint8], list[object]]:
    """Each row's place among the different words."""
    if not hasattr(column, "to_numpy"):
        column = np.asarray(column, object if isinstance(column, list | tuple) else None)
    elements = column.flat if isinstance(column, np.ndarray) else getattr(column, "iloc", column)
    if (keys := _keys(column)) is None:
        codes, firsts = _compared(column, elements)
    else:
        found, firsts = kernels.code_words(
            np.require(keys, requirements=("C", "A")).reshape(-1).view(np.uint8), keys.size, MOST_WORDS
        )
        codes = np.frombuffer(found, np.uint8).reshape(keys.shape)
    if len(firsts) > MOST_WORDS:
        raise InputError(f"product has more than {MOST_WORDS} different words")
    return codes, [str(word) if isinstance(word := elements[row], str) else None for row in firsts]


def _keys(column: Any) -> NDArray[Any] | None:
    """Items of one size that are alike where the words are, if the column has such."""
    if isinstance(column, np.ndarray):
        return column if column.dtype.kind == "U" else None
    if str(column.dtype).startswith(("Categorical", "Enum")):  # Polars compares these slowly
        return np.asarray(
            column.to_physical().fill_null(-1) if column.has_nulls() else column.to_physical(), np.int32
        )
    return None


def _compared(column: Any, elements: Any) -> tuple[NDArray[np.uint8], list[int]]:
    """A pass for each word, in the column's own, quick way."""
    codes, left, firsts = np.zeros(column.shape, np.uint8), np.ones(column.shape, bool), list[int]()
    while left.any() and len(firsts) <= MOST_WORDS:
        word = elements[first := int(left.argmax())]
        if not isinstance(word, str):  # none at all: so are the rows that no text takes
            texts = np.array([isinstance(x, str) for x in np.asarray(column, object).flat])
            same = ~texts.reshape(codes.shape)
        else:
            same = np.asarray(_without_nulls(column == word), bool)
        codes += same.view(np.uint8) * np.uint8(len(firsts))
        left &= ~same
        firsts.append(first)
    return codes, firsts


def _without_nulls(flags: Any) -> Any:
    fill = getattr(flags, "fill_null", None) or getattr(flags, "fillna", None)
    return fill(False) if fill else flags


def run(
    ways: Sequence[Way | InputError],
    codes: NDArray[np.uint8],
    outputs: Sequence[Doubles],
    threads: int | None,
) -> engine.Findings:
    """As `engine.run`. The rows of a word that has only an error are refused."""
    total, each = engine.Findings(), np.broadcast_to(codes, outputs[0].shape)
    for code, way in enumerate(ways):
        wanted = each == code
        if isinstance(way, Way):
            found = engine.run(way.plan, way.inputs, outputs, way.unit, threads, wanted.ravel())
        else:
            for output in outputs:
                output[wanted] = np.nan
            found = engine.Findings(
                engine.Tally(int(wanted.sum()), int(wanted.argmax()) if wanted.size else 0)
            )
        total.refused.add(found.refused.count, found.refused.first)
        total.cautioned.add(found.cautioned.count, found.cautioned.first)
    return total
