"""A range that a value must lie in, with the authority for it."""

from dataclasses import dataclass

from meterproof.errors import RangeError
from meterproof.exact.real import Real

OWN = "meterproof's own limit"  # no standard sets one, but nothing real lies beyond it


@dataclass(frozen=True, eq=False)
class Limits:
    low: Real
    high: Real
    unit: str
    clause: str
    open_below: bool = False

    @classmethod
    def of(cls, low: str, high: str, unit: str = "", clause: str = OWN, open_below: bool = False) -> "Limits":
        return cls(Real.of(low), Real.of(high), unit, clause, open_below)

    def __contains__(self, value: Real) -> bool:
        return (value > self.low if self.open_below else value >= self.low) and value <= self.high

    def __str__(self) -> str:
        span = f"above {self.low}, up to {self.high}" if self.open_below else f"{self.low} to {self.high}"
        return f"{span} {self.unit}".rstrip() + f" ({self.clause})"

    def require(self, value: Real, shown: str = "") -> None:
        if value not in self:
            raise RangeError(f"{value.name} = {shown or value} is outside the range {self}")
