"""Runs a plan over arrays: in pieces, on threads, with the oracle for the few rows left in doubt."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meterproof.exact.units import Unit
from meterproof.fast.builds import kernels
from meterproof.fast.operands import Doubles, Operand
from meterproof.fast.plan import Plan, Ruling

# Rows that a thread takes at a time: enough to repay the thread, few enough to see Ctrl-C soon.
SMALLEST_PIECE, LARGEST_PIECE = 1 << 17, 1 << 21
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


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ruling_at(plan: Plan, operands: Sequence[Operand], index: tuple[int, ...]) -> Ruling:
    return plan.ask_oracle(*(operand.given_at(index) for operand in operands))


def unravelled(row: int, shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(row, shape)))


def run(
    plan: Plan,
    operands: Sequence[Operand],
    outputs: Sequence[Doubles],
    unit: Unit,
    threads: int | None = None,
    wanted: NDArray[np.bool_] | None = None,
) -> Findings:
    """Fill `outputs`, of the broadcast shape and on no input. A refused row is NaN. Volumes are in `unit`.

    With `wanted`, a flag for each row in C order, the other rows are left as they are.
    """
    findings = Findings()
    work = partial(_run_piece, plan, operands, outputs, plan.mass_scale(unit), wanted)
    for start, statuses in _statuses(work, outputs[0].size, threads):
        status = np.frombuffer(statuses, np.uint8)
        rows = np.flatnonzero(status.view(bool))
        status = status[rows]
        rows += start
        for tally, found in ((findings.refused, status == REFUSED), (findings.cautioned, status == CAUTION)):
            tally.add(int(np.count_nonzero(found)), int(rows[found.argmax()]))
        for alike in _alike(operands, rows[status == DOUBT], outputs[0].shape):
            ruling = ruling_at(plan, operands, unravelled(alike[0], outputs[0].shape))
            for output, value in zip(outputs, ruling.values, strict=True):
                output.flat[alike] = value
            findings.refused.add(len(alike) * (ruling.error is not None), int(alike[0]))
            findings.cautioned.add(len(alike) * bool(ruling.warning), int(alike[0]))
    return findings


def _alike(
    operands: Sequence[Operand], rows: NDArray[np.intp], shape: tuple[int, ...]
) -> list[NDArray[np.intp]]:
    """The rows in groups that have the same inputs, so that the oracle sees each case once."""
    keys = [operand.keys for operand in operands if operand.values.size > 1]
    if len(rows) < 2 or not keys or any(key is None for key in keys):
        return list(rows.reshape(-1, 1))
    inputs = np.array([np.broadcast_to(key, shape).flat[rows] for key in keys if key is not None], np.float64)
    order = np.lexsort(inputs)
    return np.split(rows[order], np.flatnonzero((np.diff(inputs[:, order]) != 0).any(axis=0)) + 1)


def _statuses(
    work: Callable[[tuple[int, int]], list[tuple[int, bytes]]], size: int, threads: int | None
) -> Iterator[tuple[int, bytes]]:
    """Run the kernel over every row. Gives each run of rows that has a status, by its first row."""
    workers = max(min(threads or usable_cores(), size // SMALLEST_PIECE), 1)
    count = workers * math.ceil(size / workers / LARGEST_PIECE)
    pieces = [(size * k // count, size * (k + 1) // count) for k in range(count)]
    if workers == 1:
        yield from chain.from_iterable(map(work, pieces))
        return
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield from chain.from_iterable(pool.map(work, pieces))
        finally:
            pool.shutdown(cancel_futures=True)


def _run_piece(
    plan: Plan,
    operands: Sequence[Operand],
    outputs: Sequence[Doubles],
    mass_scale: float,
    wanted: NDArray[np.bool_] | None,
    piece: tuple[int, int],
) -> list[tuple[int, bytes]]:
    inputs: list[Any] = [
        _doubles(x.values.reshape(1)).item() if x.values.size == 1 else None for x in operands
    ]
    varying = [place for place, value in enumerate(inputs) if value is None]
    arrays = [operands[place].values for place in varying]
    written = ["writeonly" if wanted is None else "readwrite", "aligned"]
    access: list[Any] = [["readonly", "aligned"]] * len(arrays) + [written] * len(outputs)
    flags: list[Any] = ["external_loop", "buffered", "ranged", "delay_bufalloc"]
    iterator = np.nditer(
        [*arrays, *outputs],
        flags if any(map(_is_single, arrays)) else [*flags, "grow_inner"],  # widening needs room of its own
        access,
        [np.float32 if _is_single(array) else np.float64 for array in (*arrays, *outputs)],
        order="C",
        casting="same_kind",
        buffersize=BUFFER,
    )
    iterator.iterrange = piece  # type: ignore[misc]
    found, start = [], piece[0]
    with iterator:
        for chunk in iterator:
            vectors: list[Any] = list(chunk) if iterator.nop > 1 else [chunk]
            for place, vector in zip(varying, vectors, strict=False):
                inputs[place] = _doubles(vector)
            some = None if wanted is None else wanted[start : start + len(vectors[0])].tobytes()
            if statuses := plan.kernel.run(inputs, vectors[len(varying) :], mass_scale, some):
                found.append((start, statuses))
            start += len(vectors[0])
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
