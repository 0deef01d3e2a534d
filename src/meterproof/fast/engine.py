"""Runs a plan over arrays: in pieces, on threads, with the oracle for the few rows left in doubt."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meterproof.fast.builds import kernels
from meterproof.fast.operands import Doubles, Operand
from meterproof.fast.plan import Plan, Verdict

PIECE = 1 << 19  # rows that a thread takes at a time, and between which Ctrl-C is seen
BUFFER = 1 << 14  # rows that are cast or gathered at a time, where the layout calls for it
CAUTION, DOUBT, REFUSED = map(int, (kernels.Status.CAUTION, kernels.Status.DOUBT, kernels.Status.REFUSED))


@dataclass
class Tally:
    """How many rows have a status, and the first of them in C order."""

    count: int = 0
    first: int = -1

    def add(self, count: int, first: int) -> None:
        if count:
            self.count, self.first = self.count + count, min(first, self.first) if self.count else first


@dataclass
class Findings:
    refused: Tally = field(default_factory=Tally)
    cautioned: Tally = field(default_factory=Tally)
    by_oracle: int = 0


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def verdict_at(plan: Plan, operands: Sequence[Operand], index: tuple[int, ...]) -> Verdict:
    return plan.ask_oracle(*(operand.given_at(index) for operand in operands))


def unravelled(row: int, shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(row, shape)))


def run(
    plan: Plan, operands: Sequence[Operand], outputs: Sequence[Doubles], threads: int | None = None
) -> Findings:
    """Fill `outputs`, which have the broadcast shape and overlap no input. A refused row is NaN."""
    shape, size = outputs[0].shape, outputs[0].size
    pieces = [(start, min(start + PIECE, size)) for start in range(0, size, PIECE)]
    workers = min(threads or usable_cores(), len(pieces))
    findings = Findings()

    def work(piece: tuple[int, int]) -> list[tuple[int, int, int, NDArray[np.intp]]]:
        return _run_piece(plan, operands, outputs, piece)

    with ThreadPoolExecutor(max(workers, 1)) as pool:
        try:
            for flagged in (pool.map if workers > 1 else map)(work, pieces):
                for status, count, first, rows in flagged:
                    if status != DOUBT:
                        (findings.refused if status == REFUSED else findings.cautioned).add(count, first)
                    for row in rows.tolist():
                        index = unravelled(row, shape)
                        verdict = verdict_at(plan, operands, index)
                        for output, value in zip(outputs, verdict.values, strict=True):
                            output[index] = value
                        findings.by_oracle += 1
                        findings.refused.add(verdict.error is not None, row)
                        findings.cautioned.add(bool(verdict.warning), row)
        finally:
            pool.shutdown(cancel_futures=True)
    return findings


def _run_piece(
    plan: Plan, operands: Sequence[Operand], outputs: Sequence[Doubles], piece: tuple[int, int]
) -> list[tuple[int, int, int, NDArray[np.intp]]]:
    """For each status found: its count, its first row, and the rows themselves if they are in doubt."""
    inputs: list[Any] = [
        _doubles(x.values.reshape(1)).item() if x.values.size == 1 else None for x in operands
    ]
    varying = [place for place, value in enumerate(inputs) if value is None]
    arrays = [operands[place].values for place in varying]
    status = np.empty(piece[1] - piece[0], np.uint8)
    iterator = np.nditer(
        [*arrays, *outputs],
        ["external_loop", "buffered", "grow_inner", "ranged", "delay_bufalloc"],
        [["readonly", "aligned"]] * len(arrays) + [["writeonly", "aligned"]] * len(outputs),  # type: ignore[arg-type]
        [np.float32 if _is_single(array) else np.float64 for array in (*arrays, *outputs)],
        order="C",
        casting="same_kind",
        buffersize=BUFFER,
    )
    iterator.iterrange = piece  # type: ignore[misc]
    done = seen = 0
    with iterator:
        for chunk in iterator:
            vectors: list[Any] = list(chunk) if iterator.nop > 1 else [chunk]
            for place, vector in zip(varying, vectors, strict=False):
                inputs[place] = _doubles(vector)
            count = len(vectors[0])
            seen |= plan.kernel.run(inputs, vectors[len(varying) :], status[done : done + count])
            done += count
    found = []
    for flag in (flag for flag in (CAUTION, DOUBT, REFUSED) if seen & flag):
        hit = status == flag
        rows = np.flatnonzero(hit) + piece[0] if flag == DOUBT else np.empty(0, np.intp)
        found.append((flag, int(np.count_nonzero(hit)), int(hit.argmax()) + piece[0], rows))
    return found


def _is_single(array: NDArray[Any]) -> bool:
    return array.dtype.kind == "f" and array.dtype.itemsize == 4


def _doubles(vector: NDArray[Any]) -> Doubles:
    if not _is_single(vector):
        return vector.astype(np.float64, copy=False)
    narrow, wide = np.require(vector, np.float32, "A"), np.empty(len(vector))
    kernels.widen(narrow, wide)
    rest = np.isnan(wide) & ~np.isnan(narrow)
    if rest.any():
        wide[rest] = narrow[rest].astype(str).astype(np.float64)
    return wide
