"""Volume against level between the batches, in exact rationals (ISO 4269 10.8)."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise


class Curve:
    """Straight lines through the points, or the monotone cubic of Fritsch and Butland (1984)."""

    def __init__(self, levels: Sequence[Fraction], volumes: Sequence[Fraction]):
        self.levels, self.volumes = levels, volumes
        self._rises = rises = [b - a for a, b in pairwise(levels)]
        self._chords = chords = [
            (b - a) / rise for (a, b), rise in zip(pairwise(volumes), rises, strict=True)
        ]
        inner = [
            3 * (h0 + h1) / ((2 * h1 + h0) / m0 + (h1 + 2 * h0) / m1)
            for (h0, h1), (m0, m1) in zip(pairwise(rises), pairwise(chords), strict=True)
        ]
        self._slopes = [
            _end_slope(rises[:2], chords[:2]),
            *inner,
            _end_slope(rises[::-1][:2], chords[::-1][:2]),
        ]

    def parts(self, level: Fraction) -> tuple[Fraction, Fraction]:
        """The volume on the straight line, and what the cubic adds to it."""
        i = min(bisect_right(self.levels, level), len(self._rises)) - 1
        above, below, chord = level - self.levels[i], self.levels[i + 1] - level, self._chords[i]
        bend = (self._slopes[i] - chord) * below - (self._slopes[i + 1] - chord) * above
        return self.volumes[i] + chord * above, above * below * bend / self._rises[i] ** 2

    def volume(self, level: Fraction, cubic: bool) -> Fraction:
        straight, bow = self.parts(level)
        return straight + bow if cubic else straight

    def level(self, volume: Fraction, cubic: bool, step: Fraction) -> Fraction:
        """A level that rounds to `step` as the one at this volume does. The end levels are multiples of it."""
        half = step / 2
        halves = range(math.ceil(self.levels[0] / half), math.floor(self.levels[-1] / half) + 1)
        index = bisect_left(halves, volume, hi=len(halves) - 1, key=lambda n: self.volume(n * half, cubic))
        level = halves[index] * half
        return level if index == 0 or self.volume(level, cubic) <= volume else level - half / 2


def _end_slope(rises: Sequence[Fraction], chords: Sequence[Fraction]) -> Fraction:
    """From the parabola through the three end points, but never falling."""
    if len(rises) == 1:
        return chords[0]
    return max(((2 * rises[0] + rises[1]) * chords[0] - rises[0] * chords[1]) / sum(rises), Fraction(0))
