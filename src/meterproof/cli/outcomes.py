"""Showing a job's outcome in the format asked for."""

from collections.abc import Sequence

from meterproof.cli import streams
from meterproof.cli.options import Options
from meterproof.files.output import Cell, csv_text
from meterproof.procedures.job import Job
from meterproof.procedures.outcome import Outcome
from meterproof.report.document import json_text, outcome_document
from meterproof.report.text import outcome_text, table_rows
from meterproof.rules import described


def show(job: Job, outcome: Outcome, options: Options) -> None:
    steps = options["explain"]
    views = {
        "text": lambda: outcome_text(job, outcome, steps=steps),
        "json": lambda: json_text(outcome_document(job, outcome, steps=steps)),
        "csv": lambda: _csv(outcome),
    }
    streams.emit(options, views, lambda: _workbook(job, outcome))
    if options["output"] or streams.output_format(options) == "csv":  # else they are in plain sight
        for warning in outcome.sheet.warnings:
            streams.tell(f"Warning: {warning}")
        for check in outcome.checks:
            if check.status in ("warn", "fail"):
                streams.tell(f"{check.status.capitalize()}: {check.name}: {check.detail} ({check.clause})")
        for note in outcome.notes:
            streams.tell(note)


def _csv(outcome: Outcome) -> str:
    """The last table; or, where there is none, the inputs and then the results."""
    for table in reversed(outcome.tables.values()):
        return csv_text(table.columns, table.cells())
    row: dict[str, Cell] = {name: stated.given for name, stated in outcome.inputs.items()}
    row |= {name: result.value for name, result in outcome.results.items()}
    return csv_text(list(row), [list(row.values())])


def _workbook(job: Job, outcome: Outcome) -> dict[str, list[Sequence[Cell]]]:
    """A sheet for each table, under the headings, and one that sums up."""
    head: list[Sequence[Cell]] = [*outcome.headings.items(), ()] if outcome.headings else []
    sheets = {table.title[:31]: [*head, *table_rows(table)] for table in outcome.tables.values()}
    sheets["Summary"] = [
        *((name, *result) for name, result in outcome.results.items()),
        (),
        *head,
        ("Rules", described(job.rules)),
        *((name, stated.read, stated.unit) for name, stated in outcome.inputs.items()),
        (),
        *((check.name, check.status, check.clause, check.detail) for check in outcome.checks),
        *(("Warning", warning) for warning in outcome.sheet.warnings),
        *(("Note", note) for note in outcome.notes),
    ]
    return sheets
