"""Items that wait in a nameless temporary file once they are many, so that memory stays flat."""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from meterproof.errors import InputError

_IN_MEMORY = 1 << 22  # bytes
_T = TypeVar("_T")


class Spool(Generic[_T]):
    def __init__(self, items: Iterable[_T]) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        for item in items:
            try:
                pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
            except OSError as error:
                raise InputError(f"the temporary folder (TMPDIR) cannot take a draft: {error}") from None
        self._end = self._file.tell()

    def __iter__(self) -> Iterator[_T]:
        place = 0
        while place < self._end:
            self._file.seek(place)
            item, place = pickle.load(self._file), self._file.tell()
            yield item
