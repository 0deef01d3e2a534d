"""Finds a level that lies far off its neighbours' curve. This only raises a warning, so doubles will do."""

import math
from collections.abc import Sequence
from itertools import pairwise

Points = Sequence[tuple[float, float]]  # volume and level

FEWEST_POINTS = 6
# A suspect level misses by more than the first, and by more than one of the other two. Table B.3, the
# rougher of annex B's sheets, stays within them; the 335 printed in Table B.2 for 353 does not.
LEAST_MM = 5.0
SHARE_OF_RISE = 0.15
TIMES_NEIGHBOURS = 8


def find_slips(points: Points) -> dict[int, float]:
    """The suspect points by index, each with its miss in mm."""
    if len(points) < FEWEST_POINTS or any(a[0] >= b[0] for a, b in pairwise(points)):
        return {}
    inner = range(1, len(points) - 1)
    found = {}
    for i in (i for i in inner if _miss(points, i) > LEAST_MM and _zigzags(points, i)):
        # A slip also pulls its neighbours off their curves: it is the one that they are smoothest without.
        rest, slip = min((_roughness(points, i, without=j), j) for j in (i - 1, i, i + 1) if j in inner)
        miss, rise = _miss(points, slip), (points[slip + 1][1] - points[slip - 1][1]) / 2
        if _zigzags(points, slip) and miss > max(
            LEAST_MM, min(SHARE_OF_RISE * rise, TIMES_NEIGHBOURS * rest)
        ):
            found[slip] = miss
    return found


def _miss(points: Points, i: int) -> float:
    """How far a level lies from the cubic through the four nearest points."""
    start = min(max(i - 2, 0), len(points) - 5)
    near = [points[j] for j in range(start, start + 5) if j != i]
    volume, level = points[i]
    return abs(level - sum(y * math.prod((volume - k) / (x - k) for k, _ in near if k != x) for x, y in near))


def _zigzags(points: Points, i: int) -> bool:
    """A wrong level makes one batch rise too little and the next too much, where a real bend does not."""
    gradients = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points[max(i - 2, 0) : i + 3])]
    bends = [b - a for a, b in pairwise(gradients)]
    return all(a * b < 0 for a, b in pairwise(bends))


def _roughness(points: Points, i: int, without: int) -> float:
    """The largest miss around point i, once one point is left out."""
    rest = [points[j] for j in range(max(i - 4, 0), min(i + 5, len(points))) if j != without]
    return max(_miss(rest, j) for j in range(2, len(rest) - 2)) if len(rest) >= 5 else math.inf
