"""One result in every form that it can take. A form is made only when it is asked for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from meterproof.files.output import Cell
from meterproof.report.document import json_text

if TYPE_CHECKING:
    from meterproof.report.paper.model import Document

Content = str | Iterable[bytes]  # in pieces, if it may not fit in memory


class Views(NamedTuple):
    text: Callable[[], str]
    document: Callable[[], dict[str, Any]]
    others: Mapping[str, Callable[[], Content]] = {}  # by format
    workbook: Callable[[], Mapping[str, Iterable[Sequence[Cell]]]] = dict
    page: Callable[[], "Document"] | None = None  # the report, to be drawn as HTML or PDF
    record: Callable[[], Iterable[bytes]] | None = None
    beside: Callable[[], Iterable[str]] = tuple  # all that a bare table of results leaves unsaid
    warnings: Sequence[str] = ()  # that no form has a place for
    passed: bool = True

    def in_format(self, name: str) -> Content:
        return {"text": self.text, "json": lambda: json_text(self.document()), **self.others}[name]()
