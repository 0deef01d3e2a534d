"""The steps of an oracle calculation. A worksheet knows nothing of its views."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal, NamedTuple

from meterproof.exact.formula import formula
from meterproof.exact.real import SHOWN_DIGITS, Real
from meterproof.exact.rounding import Rounding
from meterproof.model.rules import Rules
from meterproof.model.schedule import Schedule

# "read" is from a standard that we hold; docs/methods.md defines the others.
Grade = Literal["read", "confirmed", "agreed", "one source", "unconfirmed", "derived", "supplied"]


class Source(NamedTuple):
    clause: str
    grade: Grade = "read"
    discrepancies: tuple[str, ...] = ()  # ids in the register


@dataclass(eq=False, slots=True)
class Step:
    section: str
    symbol: str
    source: Source
    _expression: "Real | tuple[Recall, int]"  # or else where to find it again
    rounding: Rounding | None
    rounded: Decimal | None
    tie: bool

    @property
    def expression(self) -> Real:
        if isinstance(self._expression, Real):
            return self._expression
        recall, place = self._expression
        return recall().steps[place].expression

    @property
    def equation(self) -> str:
        return formula(self.expression)[0]

    @property
    def inputs(self) -> dict[str, Decimal]:
        """The values of the symbols in the equation, as they were used."""
        return {name: value.digits() for name, value in formula(self.expression)[1].items()}

    @property
    def asides(self) -> dict[str, str]:
        """Those of `inputs` that came in US units, in those units."""
        return {name: value.aside for name, value in formula(self.expression)[1].items() if value.aside}

    @property
    def unrounded(self) -> Decimal:
        """To 20 significant digits, or to 4 more than the rounded value has."""
        shown = 0 if self.rounded is None else len(self.rounded.as_tuple().digits)
        return self.expression.digits(max(SHOWN_DIGITS, shown + 4))


@dataclass
class Worksheet:
    schedule: Schedule
    section: str = ""
    steps: list[Step] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def rules(self) -> Rules:
        return self.schedule.rules

    def step(self, symbol: str, value: Real, source: Source, rounding: Rounding | str | None = None) -> Real:
        """Record a value, rounded as given or as the rules round that kind of value, and name it."""
        if isinstance(rounding, str):
            rounding = self.schedule.at(rounding, symbol)
        value, rounding = self.rules._value(value, symbol), rounding and self.rules._applied(rounding)
        rounded, tie = value.round(rounding) if rounding else (None, False)
        self.steps.append(Step(self.section, symbol, source, value, rounding, rounded, tie))
        if rounded is not None and rounding and rounding.carried:
            return Real.of(rounded, symbol)
        return value.named(symbol, rounded)

    def stepped(self, value: Real, source: Source, kind: str) -> Real:
        """A value taken to the step that the rules set, if any. Only a change is worth a line."""
        rounding = self.schedule.at(kind)
        if rounding is None or value == value.round(rounding).value:
            return value
        return self.step(value.name, value, source, rounding)

    def warn(self, message: str, *, of_the_job: bool = False) -> None:
        message = f"{self.section}: {message}" if self.section and not of_the_job else message
        if message not in self.warnings:
            self.warnings.append(message)

    def within(self, section: str) -> "Worksheet":
        """The same sheet, writing under a heading."""
        return replace(self, section=f"{self.section}, {section}" if self.section else section)

    def include(self, other: "Worksheet", recall: "Recall | None" = None) -> None:
        """Copy another sheet's steps and warnings under this one's heading.

        Their expressions take most of the memory, so they are not kept if that sheet can be recalled.
        """
        for place, x in enumerate(other.steps):
            expression = (recall, place) if recall else x.expression
            self.steps.append(
                Step(self.section, x.symbol, x.source, expression, x.rounding, x.rounded, x.tie)
            )
        for message in other.warnings:
            self.warn(message)

    def scratch(self) -> "Worksheet":
        """A sheet with the same rules, for trials that are not part of the result."""
        return Worksheet(self.schedule)


Recall = Callable[[], Worksheet]  # works a sheet again


def shown(value: Real) -> Decimal:
    """The digits of a step's value: those it was rounded to, if it was."""
    return value.digits() if value.printed is None else value.printed
