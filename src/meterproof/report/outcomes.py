"""A job's outcome in each of its forms."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING

from meterproof.evidence.dossier import Dossier
from meterproof.evidence.record import record, record_pieces
from meterproof.exact.units import VOLUME
from meterproof.files.output import Cell, csv_text
from meterproof.model.rules import described
from meterproof.procedures.job import Job
from meterproof.report.document import dossier_document
from meterproof.report.findings import findings
from meterproof.report.text import dossier_text, finding_lines, reading_lines, table_rows
from meterproof.report.views import Views

if TYPE_CHECKING:
    from meterproof.report.paper.model import Document


def with_unit(heading: str, unit: str, job: Job) -> str:
    """Once units are chosen, a table cannot be understood without them."""
    return f"{heading} ({unit})" if unit and job.units else heading


def dossier_views(dossier: Dossier, *, steps: bool = False) -> Views:
    content = cache(lambda: record(dossier))

    def page() -> "Document":
        from meterproof.report.paper.certificate import certificate

        return certificate(dossier, content(), lambda: b"".join(record_pieces(content())))

    return Views(
        lambda: dossier_text(dossier, steps=steps),
        lambda: dossier_document(dossier, steps=steps),
        {"csv": lambda: _csv(dossier)},
        lambda: _workbook(dossier),
        page,
        lambda: record_pieces(content()),
        lambda: _beside(dossier),
        passed=not dossier.outcome.failed,
    )


def _beside(dossier: Dossier) -> Iterator[str]:
    outcome = dossier.outcome
    yield from reading_lines(dossier)
    rows = outcome.tables.get("rows")
    for unit in dict.fromkeys(rows.units.values()) if rows and not dossier.job.units else ():
        if unit not in ("", "L") and VOLUME.find(unit):
            yield f"The volumes calculated are in {unit}; --unit volume={unit} says so in their headings."
    yield from (f"Warning: {warning}" for warning in outcome.sheet.warnings)
    for check in outcome.checks:
        if check.status in ("warn", "fail"):
            yield f"{check.status.capitalize()}: {check.name}: {check.detail} ({check.clause})"
    yield from outcome.notes
    for finding in findings(dossier):
        yield from finding_lines(finding)


def _csv(dossier: Dossier) -> str:
    """The last table; or, where there is none, the inputs and then the results."""
    job, outcome = dossier.job, dossier.outcome
    for table in reversed(list(dossier.tables.values())):
        headings = [with_unit(table.headings.get(k, k), table.units[k], job) for k in table.columns]
        return csv_text(headings, table.cells())
    row: dict[str, Cell] = {name: stated.given for name, stated in outcome.inputs.items()}
    row |= {with_unit(name, result.unit, job): result.value for name, result in outcome.results.items()}
    return csv_text(list(row), [list(row.values())])


def _number(cell: Cell) -> Cell:
    """A user's cell as a number, if that loses nothing: 007 stays text."""
    return (
        Decimal(cell)
        if isinstance(cell, str) and re.fullmatch(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?", cell)
        else cell
    )


def _workbook(dossier: Dossier) -> dict[str, list[Sequence[Cell]]]:
    """A sheet for each table, under the headings, and one that sums up."""
    outcome = dossier.outcome
    head: list[Sequence[Cell]] = [*dossier.inquiry.particulars.items(), *outcome.headings.items()]
    head += [()] * bool(head)
    sheets = {
        table.title[:31]: [
            *head,
            *([_number(c) for c in row] if name == "rows" else row for row in table_rows(table)),
        ]
        for name, table in dossier.tables.items()
    }
    sheets["Summary"] = [
        *((name, *result) for name, result in outcome.results.items()),
        (),
        *head,
        ("Rules", described(dossier.job.rules)),
        *((line,) for line in reading_lines(dossier)),
        *((name, stated.read, stated.unit) for name, stated in outcome.inputs.items()),
        (),
        *((check.name, check.status, check.clause, check.detail) for check in outcome.checks),
        *(("Warning", warning) for warning in outcome.sheet.warnings),
        *(("Note", note) for note in outcome.notes),
    ]
    for title, parts in findings(dossier):
        rows = (row for part in parts for row in ([(part,)] if isinstance(part, str) else part))
        sheets["Summary"] += [(), (title,), *rows]
    return sheets
