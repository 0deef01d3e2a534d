"""What is known of a table before it is opened."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from meterproof.exact.units import Quantity


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about the file, and what the job brings to it."""

    columns: Mapping[str, str] = field(default_factory=dict)  # --column
    ignore: Sequence[str] = ()
    skip: Sequence[range] = ()  # lines
    aliases: Mapping[str, str] = field(default_factory=dict)
    decimal_mark: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    keep: bool = False  # every column is wanted, as the file has it

    stated: Mapping[str, str] = field(default_factory=dict)  # the job's options
    given: Mapping[str, str] = field(default_factory=dict)  # also any that only shares a column's name
    quantities: Mapping[str, Quantity | None] = field(default_factory=dict)  # of those options
    base: str = ""  # the job's base temperature, stated or not
    lacking: Callable[[Collection[str]], str] = lambda columns: ""  # what the job misses with these columns

    def skips(self, first: int, last: int | None = None) -> bool:
        """That line, or any from it to the `last`."""
        return any(lines.start <= (last or first) and first < lines.stop for lines in self.skip)
