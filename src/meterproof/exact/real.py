"""Real numbers whose comparisons and roundings are certified.

Arithmetic on a Real evaluates in mpmath intervals, and remembers the expression. A question about
the value is answered when the whole interval gives one answer. Otherwise the expression is
evaluated again: on exact rationals if it is rational, and at higher precision if it is not.
"""

import math
import operator
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from mpmath.libmp import libmpf, libmpi

from meterproof.errors import PrecisionError
from meterproof.exact.decimals import exact, plain
from meterproof.exact.rounding import Rounded, Rounding

FIRST_BITS = 128
LAST_BITS = 1 << 13  # 2,466 digits, over twice what can be asked for
SHOWN_DIGITS = 20
SHORT = 1 << 128  # a denominator

Interval: TypeAlias = Any
Ratio: TypeAlias = tuple[int, int]  # with a positive denominator
Operand: TypeAlias = "Real | Fraction | Decimal | int"
Answer = TypeVar("Answer")

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": lambda value, power: value ** int(power),
    "neg": operator.neg,
    "same": lambda value: value,
}

# Short rationals are sooner worked exactly than enclosed, and soonest if they are not reduced.
_ON_RATIOS: dict[str, Callable[[int, int, int, int], Ratio]] = {
    "+": lambda a, b, c, d: (a + c, b) if b == d else (a * d + c * b, b * d),
    "-": lambda a, b, c, d: (a - c, b) if b == d else (a * d - c * b, b * d),
    "*": lambda a, b, c, d: (a * c, b * d),
    "/": lambda a, b, c, d: (a * d, b * c) if c >= 0 else (-a * d, -b * c),
    "^": lambda a, b, c, d: (Fraction(a, b) ** (c // d)).as_integer_ratio(),
}

_IRRATIONAL: dict[str, Callable[..., Interval]] = {"exp": libmpi.mpi_exp, "power": libmpi.mpi_pow}

# mpmath's interval functions take their precision as an argument, so no context is shared with anyone.
_INTERVAL_ARITHMETIC: dict[str, Callable[..., Interval]] = {
    "+": libmpi.mpi_add,
    "-": libmpi.mpi_sub,
    "*": libmpi.mpi_mul,
    "/": libmpi.mpi_div,
    "^": libmpi.mpi_pow,
    "neg": libmpi.mpi_neg,
    "same": lambda value, bits: value,
}


@lru_cache(maxsize=1024)
def _around(numerator: int, denominator: int, bits: int) -> Interval:
    return tuple(libmpf.from_rational(numerator, denominator, bits, way) for way in "fc")  # floor, ceiling


def _ends(interval: Interval) -> tuple[Ratio, Ratio] | None:
    low, high = interval
    if low == libmpf.fninf or high == libmpf.finf or libmpf.fnan in interval:
        return None
    (a, b), (c, d) = libmpf.to_rational(low), libmpf.to_rational(high)
    return (int(a), int(b)), (int(c), int(d))


def _trimmed(value: Decimal) -> Decimal:
    text = plain(value)
    return Decimal(text.rstrip("0") if "." in text else text)


@lru_cache(maxsize=1024)  # a worksheet shows each value wherever it is used
def _digits(ratio: Ratio, figures: int) -> Decimal:
    return _trimmed(Rounding.to(f"{figures}sf").of_ratio(*ratio).value)


def series(*texts: str) -> "tuple[Real, ...]":
    """Constants, in the digits that their source prints."""
    return tuple(map(Real.of, texts))


class _Term(NamedTuple):
    """A rational, times powers of numbered irrational factors."""

    coefficient: Fraction
    powers: frozenset[tuple[int, int]]


def _combined(operation: str, operands: tuple[_Term, ...]) -> _Term | None:
    """The result of an operation, where that is again one term."""
    if operation in ("*", "/"):
        powers = dict(operands[0].powers)
        for factor, power in operands[1].powers:
            powers[factor] = powers.get(factor, 0) + (power if operation == "*" else -power)
        left = frozenset((factor, power) for factor, power in powers.items() if power)
    elif operation in ("+", "-", "neg", "same") and operands[0].powers == operands[-1].powers:
        left = operands[0].powers
    else:
        return None
    return _Term(_ARITHMETIC[operation](*(x.coefficient for x in operands)), left)


class Real:
    """A rational given outright, or the result of an operation on other Reals."""

    __slots__ = (
        "_first",
        "_irrational",
        "_ratio",
        "_solve",
        "aside",
        "name",
        "operands",
        "operation",
        "printed",
    )

    def __init__(
        self,
        operation: str,
        operands: tuple["Real", ...] = (),
        ratio: Ratio | None = None,
        name: str = "",
        printed: Decimal | None = None,
    ):
        self.operation, self.operands = operation, operands
        self.name = name  # its symbol in a worksheet
        self.printed = printed  # its digits, as given or as rounded
        self.aside = ""  # the same value in the unit that it came in
        self._ratio = ratio  # its exact value, if that is known
        self._irrational = False
        self._solve: Callable[[int], Interval]
        self._first: Interval | None = None
        if operands and not ratio:
            self._first = self._evaluate(FIRST_BITS, [x._enclosure() for x in operands])

    @staticmethod
    def of(value: "Operand | str", name: str = "") -> "Real":
        if isinstance(value, Real):
            return value.named(name, value.printed) if name else value
        if type(value) is int and not name:
            return _whole(value)
        if isinstance(value, str):
            return Real("number", (), exact(value).as_integer_ratio(), name, Decimal(value))
        return Real(
            "number", (), value.as_integer_ratio(), name, value if isinstance(value, Decimal) else None
        )

    def _with(self, operation: str, operand: Operand) -> "Real":
        other = operand if isinstance(operand, Real) else Real.of(operand)
        if self._ratio and other._ratio and self._ratio[1] < SHORT > other._ratio[1]:
            above, below = _ON_RATIOS[operation](*self._ratio, *other._ratio)
            if below >= SHORT:
                common = math.gcd(above, below)
                above, below = above // common, below // common
            return Real(operation, (self, other), (above, below) if below else None)
        return Real(operation, (self, other))

    @staticmethod
    def root(rising: Callable[["Real"], "Real"], low: "Real", high: "Real") -> "Real":
        """The zero of a function that rises through it, nearly straight, between two rationals."""

        def solve(bits: int) -> Interval:
            def height(x: Fraction) -> Fraction:
                ends = _ends(rising(Real.of(x))._enclosure(bits)) or ()
                return sum((Fraction(*end) for end in ends), Fraction()) / 2

            width = high.rational / 2 ** (bits - 24)
            x0, x1 = low.rational, high.rational
            y0 = height(x0)
            for _ in range(64):  # secant steps only find the place; the signs below prove it
                y1 = height(x1)
                if y1 == y0 or abs(x1 - x0) < width:
                    break
                x0, y0, x1 = x1, y1, Fraction(round((x1 - y1 * (x1 - x0) / (y1 - y0)) * 2**bits), 2**bits)
            below, above = Real.of(x1 - width), Real.of(x1 + width)
            if not rising(below) < 0 < rising(above):
                raise PrecisionError("a root could not be enclosed")
            return below._enclosure(bits)[0], above._enclosure(bits)[1]

        real = Real("root")
        real._solve, real._irrational = solve, True
        return real

    def named(self, name: str, printed: Decimal | None = None) -> "Real":
        """The same value under a symbol of its own."""
        return Real("same", (self,), self._ratio, name, printed)

    def exp(self) -> "Real":
        return Real("exp", (self,))

    def power(self, exponent: "Real") -> "Real":
        """Of a value that is not negative, to a fraction between 0 and 1."""
        return Real.of(0) if self == 0 else Real("power", (self, exponent))

    def cut(self, decimals: int) -> "Real":
        """Without its digits past these, as a part of an equation."""
        return self._shortened("cut", decimals)

    def rounded(self, decimals: int) -> "Real":
        """Likewise, to the nearest, with ties away from zero."""
        return self._shortened("round", decimals)

    def _shortened(self, operation: str, decimals: int) -> "Real":
        power, half = 10**decimals, operation == "round"

        def steps(above: int, below: int) -> int:
            size: int = (2 * abs(above) * power + below * half) // (2 * below)
            return -size if above < 0 else size

        return Real(operation, (self, _whole(decimals)), (self._decide(steps), power))

    def round(self, rounding: Rounding) -> Rounded:
        return self._decide(rounding.of_ratio)

    @property
    def rational(self) -> Fraction:
        """The exact value of a number that is known to be rational."""
        value = self._exactly()
        if value is None:
            raise PrecisionError(f"{self.name or 'the value'} is not rational")
        return value

    def digits(self, figures: int = SHOWN_DIGITS) -> Decimal:
        """The value for reading: all of a short decimal, otherwise `figures` significant digits."""
        if self._ratio:
            return _digits(self._ratio, figures)
        return _trimmed(self.round(Rounding.to(f"{figures}sf")).value)

    def __str__(self) -> str:
        return plain(self.digits(12) if self.printed is None else self.printed)

    def _decide(self, question: Callable[[int, int], Answer]) -> Answer:
        """Answer a question whose answer, once it has changed with the value, never changes back."""
        bits = FIRST_BITS
        while self._ratio is None:
            if bits > LAST_BITS:
                raise PrecisionError(f"a value could not be told from a boundary at {LAST_BITS} bits")
            ends = _ends(self._enclosure(bits))
            if ends and (answer := question(*ends[0])) == question(*ends[1]):
                return answer
            if self._exactly() is None and bits == FIRST_BITS:
                self._cancel()
            bits *= 2
        return question(*self._ratio)

    def _enclosure(self, bits: int = FIRST_BITS) -> Interval:
        if bits == FIRST_BITS:
            if self._first is None:
                self._first = self._evaluate(bits, [])
            return self._first
        found: dict[int, Interval] = {}
        for real in self._operands_first(lambda real: id(real) in found):
            found[id(real)] = real._evaluate(bits, [found[id(x)] for x in real.operands])
        return found[id(self)]

    def _evaluate(self, bits: int, operands: list[Interval]) -> Interval:
        if self._ratio:
            return _around(*self._ratio, bits)
        if self.operation == "root":
            return self._solve(bits)
        if self.operation == "power" and libmpf.mpf_sign(operands[0][0]) <= 0:
            return libmpf.fninf, libmpf.finf  # until more bits show it to be positive
        if function := _IRRATIONAL.get(self.operation):
            # mpmath does not promise to round these correctly, so allow them 256 units in the last place.
            one = 1 << (bits - 8)
            allowance = _around(one - 1, one, bits)[0], _around(one + 1, one, bits)[1]
            return libmpi.mpi_mul(function(*operands, bits), allowance, bits)
        return _INTERVAL_ARITHMETIC[self.operation](*operands, bits)

    @property
    def _exact(self) -> Fraction | None:
        return self._ratio and Fraction(*self._ratio)

    def _exactly(self) -> Fraction | None:
        for real in self._operands_first(lambda real: real._ratio is not None or real._irrational):
            values, found = [x._exact for x in real.operands], None
            if real.operation in _IRRATIONAL:
                found = 1 if values[0] == (real.operation == "power") else None
            elif None not in values:
                found = _ARITHMETIC[real.operation](*values)
            elif (real.operation == "*" and 0 in values) or (real.operation == "/" and values[0] == 0):
                found = 0
            real._ratio, real._irrational = (
                (None, True) if found is None else (found.as_integer_ratio(), False)
            )
        return self._exact

    def _cancel(self) -> None:
        """Find the exact value, if the irrational factors cancel: no precision shows that x/x is 1."""
        terms: dict[int, _Term] = {}
        factors: dict[object, int] = {}  # a number for each different irrational expression
        for real in self._operands_first(lambda real: id(real) in terms):
            operands = tuple(terms[id(x)] for x in real.operands)
            if real._ratio:
                terms[id(real)] = _Term(Fraction(*real._ratio), frozenset())
            elif term := _combined(real.operation, operands):
                terms[id(real)] = term
            else:
                factor = factors.setdefault((real.operation, operands or id(real)), len(factors))
                terms[id(real)] = _Term(Fraction(1), frozenset({(factor, 1)}))
        coefficient, powers = terms[id(self)]
        if not (coefficient and powers):
            self._ratio = coefficient.as_integer_ratio()

    def _operands_first(self, done: Callable[["Real"], bool]) -> Iterator["Real"]:
        """The parts that are not done, without recursion: a sum over a thousand batches is deep."""
        stack = [self]
        while stack:
            if done(stack[-1]):
                stack.pop()
            elif waiting := [x for x in stack[-1].operands if not done(x)]:
                stack += waiting
            else:
                yield stack.pop()

    def _compare(self, other: Operand) -> int:
        other = other if isinstance(other, Real) else Real.of(other)
        if self._ratio and other._ratio:
            (a, b), (c, d) = self._ratio, other._ratio
            return (a * d > c * b) - (a * d < c * b)
        return 0 if self is other else (self - other)._decide(lambda gap, _: (gap > 0) - (gap < 0))

    def __add__(self, other: Operand) -> "Real":
        return self._with("+", other)

    def __sub__(self, other: Operand) -> "Real":
        return self._with("-", other)

    def __mul__(self, other: Operand) -> "Real":
        return self._with("*", other)

    def __truediv__(self, other: Operand) -> "Real":
        return self._with("/", other)

    def __radd__(self, other: Fraction | int) -> "Real":
        return Real.of(other) + self

    def __rsub__(self, other: Fraction | int) -> "Real":
        return Real.of(other) - self

    def __rmul__(self, other: Fraction | int) -> "Real":
        return Real.of(other) * self

    def __rtruediv__(self, other: Fraction | int) -> "Real":
        return Real.of(other) / self

    def __pow__(self, power: int) -> "Real":
        return self._with("^", power)

    def __neg__(self) -> "Real":
        return Real("neg", (self,), self._ratio and (-self._ratio[0], self._ratio[1]))

    def __abs__(self) -> "Real":
        return -self if self < 0 else self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Real | int | Decimal | Fraction) and self._compare(other) == 0

    def __lt__(self, other: Operand) -> bool:
        return self._compare(other) < 0

    def __le__(self, other: Operand) -> bool:
        return self._compare(other) <= 0

    def __gt__(self, other: Operand) -> bool:
        return self._compare(other) > 0

    def __ge__(self, other: Operand) -> bool:
        return self._compare(other) >= 0


@lru_cache(maxsize=256)
def _whole(number: int) -> Real:
    return Real.of(Fraction(number))
