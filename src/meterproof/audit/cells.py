"""What the audit finds, as plain data."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

Status = Literal["agrees", "explained", "unreadable", "unexplained"]
NO_CAUSE = "no cause found"
KINDS = ("agrees", "explained", NO_CAUSE, "unreadable", "unexplained")


class Cell(NamedTuple):
    source: str
    row: str
    column: str
    printed: str  # the raw text, if it is unreadable
    computed: Decimal  # by the default rules, to the printed digits
    status: Status
    engines: str  # those that computed it
    discrepancies: tuple[str, ...] = ()  # ids in the register
    basis: str = ""  # how it is explained, or why it is not
    reworked: Decimal | None = None  # if it is explained: its value as the register says the sheet was worked

    @property
    def kind(self) -> str:
        """Its status, but with the cells that are only pinned told apart."""
        return NO_CAUSE if self.basis == NO_CAUSE else self.status


def counts(cells: Iterable[Cell]) -> dict[str, int]:
    found = Counter(cell.kind for cell in cells)
    return {"cells": found.total(), **{kind: found[kind] for kind in KINDS}}
