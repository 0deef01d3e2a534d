"""How a table was read, to stand beside the result."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from meterproof.errors import InputError

LINES_SHOWN = 3  # of each kind, in words
MOST_LINES = 10_000  # listed by number


def skipping(lines: Iterable[object]) -> list[str]:
    """What to say of rows that lack an input, if there are any."""
    listed = ",".join(dict.fromkeys(map(str, lines)))
    return [
        f"A line that is no measurement, such as an alarm or a footer, can be left out: --skip {listed}"
    ] * bool(listed)


@dataclass
class Account:
    lines: list[str] = field(default_factory=list)  # in words
    unused: list[str] = field(default_factory=list)  # headings
    skipped: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def added_to(self, error: InputError) -> InputError:
        """A row that is refused may have been read otherwise than was meant, so the error says how."""
        lines = re.findall(r"^line (\d+)[:,].*(?:missing: |is empty)", str(error), re.M)
        return type(error)(
            "\n".join([str(error), *skipping(lines), *self.lines, *(f"Warning: {w}" for w in self.warnings)])
        )


class Skipped:
    """Lines by the kind of reason for which they were passed over."""

    def __init__(self, line_word: str) -> None:
        self.numbers: list[int] = []
        self._word, self._counts, self._examples = line_word, Counter[str](), dict[str, list[int]]()

    def add(self, line: int, kind: str) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= LINES_SHOWN:
            self._examples.setdefault(kind, []).append(line)
        if len(self.numbers) < MOST_LINES:
            self.numbers.append(line)

    def __str__(self) -> str:
        return ", ".join(
            f"{count:,} {kind} ({self._word}{'s' * (count > 1)} {', '.join(map(str, self._examples[kind]))}"
            f"{', ...' * (count > LINES_SHOWN)})"
            for kind, count in self._counts.items()
        )
