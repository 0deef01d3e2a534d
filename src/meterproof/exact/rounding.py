"""Where and how a value is rounded."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Literal, NamedTuple

from meterproof.exact.decimals import decimal, plain

# The first three round to the nearest step and differ only in a tie. "cut" drops the digits.
Mode = Literal["even", "away", "toward-zero", "cut"]


class Rounded(NamedTuple):
    value: Decimal
    tie: bool


@dataclass(frozen=True)
class Rounding:
    """To a multiple of `multiple` x 10^-`decimals`, or else to `figures` significant digits.

    A rounding that is not `carried` is for show: the calculation goes on with the unrounded value.
    One that has a `lean` takes the value to be that share larger, which shows what is near a boundary.
    """

    decimals: int = 0
    multiple: int = 1
    figures: int = 0
    mode: Mode = "even"
    carried: bool = True
    lean: float = 0.0

    @classmethod
    @cache
    def to(cls, digits: int | str, mode: Mode = "even", *, carried: bool = True) -> "Rounding":
        """From a number of decimals (4), of significant digits ("5sf"), or a step ("0.05")."""
        if isinstance(digits, int):
            return cls(digits, mode=mode, carried=carried)
        if digits.endswith("sf"):
            return cls(figures=int(digits[:-2]), mode=mode, carried=carried)
        whole, _, fraction = digits.partition(".")
        return cls(len(fraction), int(whole + fraction), mode=mode, carried=carried)

    def __call__(self, value: Fraction) -> Rounded:
        return self.of_ratio(*value.as_integer_ratio())

    def of_ratio(self, above: int, below: int) -> Rounded:
        if self.lean:
            above, below = (Fraction(above, below) * (1 + Fraction(self.lean))).as_integer_ratio()
        decimals = self.figures - 1 - _decade(abs(above), below) if self.figures else self.decimals
        step = below * self.multiple * 10 ** max(-decimals, 0)
        steps, rest = divmod(abs(above) * 10 ** max(decimals, 0), step)
        tie = 2 * rest == step and self.mode != "cut"
        if tie:
            steps += self.mode == "away" or (self.mode == "even" and steps % 2 == 1)
        else:
            steps += 2 * rest > step and self.mode != "cut"
        if self.figures and steps == 10**self.figures:  # 9.99996 has become 10.000
            steps, decimals = steps // 10, decimals - 1
        return Rounded(decimal(steps * self.multiple * (-1 if above < 0 else 1), -decimals), tie)

    def __str__(self) -> str:
        if self.figures:
            digits = f"{self.figures} significant digits"
        elif self.multiple != 1:
            digits = f"steps of {plain(decimal(self.multiple, -self.decimals))}"
        else:
            digits = f"{self.decimals} decimal{'s' * (self.decimals != 1)}"
        return f"{digits}, cut off" if self.mode == "cut" else digits


def _decade(above: int, below: int) -> int:
    """floor(log10(above/below)); zero counts as 1."""
    if not above:
        return 0
    nearest = round(math.log10(above) - math.log10(below))
    return nearest if above * 10 ** max(-nearest, 0) >= below * 10 ** max(nearest, 0) else nearest - 1
