"""What a calculation with several outputs returns."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

Number = TypeVar("Number", covariant=True)


class Results(Mapping[str, Number]):
    """Outputs by name: `results["gsv"]` or `results.gsv`."""

    def __init__(self, values: Mapping[str, Number]):
        self._values = dict(values)

    def __getitem__(self, name: str) -> Number:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __getattr__(self, name: str) -> Number:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(name)
        return self._values[name]

    def __repr__(self) -> str:
        return f"Results({self._values!r})"
