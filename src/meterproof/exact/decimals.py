"""What a number means: text, int, Decimal and Fraction mean themselves; a float, its shortest decimal."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction

from meterproof.errors import InputError

MAX_LENGTH = 1100  # characters, so that a result of 1,000 decimals can be fed back in
MAX_EXPONENT = 400  # past every double, and small enough to expand at once
SHORT_DIGITS = 13  # the longest decimal that a kernel takes a double to stand for exactly

NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def exact(number: object) -> Fraction:
    """The exact value of a number, or of its text."""
    if not isinstance(number, str | bool) and isinstance(number, numbers.Rational):
        value = Fraction(int(number.numerator), int(number.denominator))
        if max(abs(value.numerator), value.denominator).bit_length() > 4 * MAX_LENGTH:
            raise InputError(f"has more than {MAX_LENGTH} digits")
        return value
    # str() of a Python or NumPy float is the shortest decimal in that float's own width.
    text = str(number).strip() if isinstance(number, str | Decimal | numbers.Real) else ""
    if len(text) > MAX_LENGTH:
        raise InputError(f"is longer than {MAX_LENGTH} characters")
    if not NUMBER.fullmatch(text):
        raise InputError("is not a finite number")
    if abs(int(text.lower().partition("e")[2] or 0)) > MAX_EXPONENT:
        raise InputError(f"has an exponent beyond {MAX_EXPONENT}")
    return Fraction(*Decimal(text).as_integer_ratio())


def decimal(units: int, exponent: int) -> Decimal:
    """units x 10^exponent, free of the caller's decimal context and never in exponent form above 1."""
    return Decimal(units * 10**exponent) if exponent > 0 else Decimal(f"{units}e{exponent}")


def places(value: Fraction) -> int | None:
    """The fewest decimals that write the value exactly, or None if its decimals never end."""
    twos = (value.denominator & -value.denominator).bit_length() - 1
    fives = round(math.log(value.denominator >> twos, 5))
    return max(twos, fives) if value.denominator == 5**fives << twos else None


def plain(value: Decimal) -> str:
    """A Decimal with all its digits and no exponent."""
    return format(value, "f")


def to_double(value: Fraction) -> float:
    """The double that stands for a value in a kernel.

    Kernels take a double that is nearest to a short decimal to be that decimal. A value that only
    comes close to one is therefore moved a step away from it, on its own side.
    """
    try:
        nearest = float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    short = f"{nearest:.{SHORT_DIGITS}g}"
    if float(short) == nearest and (excess := value - Fraction(Decimal(short))):
        return math.nextafter(nearest, math.inf if excess > 0 else -math.inf)
    return nearest


def quoted(given: object) -> str:
    """A user's value, cut to a length that suits a message."""
    try:
        text = repr(str(given)) if isinstance(given, str) and not NUMBER.match(given) else str(given)
    except ValueError:  # Python refuses to write out a huge int
        text = "a huge integer"
    return text if len(text) <= 48 else f"{text[:45]}..."
