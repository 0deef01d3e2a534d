"""Showing a job's outcome in the format asked for."""

from collections.abc import Sequence

from meterproof.cli import evidence, streams
from meterproof.cli.options import Options
from meterproof.evidence.dossier import Dossier
from meterproof.evidence.record import record, record_text
from meterproof.files.output import Cell, csv_text
from meterproof.procedures.job import Job
from meterproof.procedures.outcome import Outcome
from meterproof.report.document import dossier_document, json_text
from meterproof.report.findings import findings
from meterproof.report.text import dossier_text, finding_lines, table_rows
from meterproof.rules import described


def show(job: Job, outcome: Outcome, options: Options) -> None:
    present(Dossier(job, outcome), options)


def present(dossier: Dossier, options: Options) -> None:
    outcome, steps = dossier.outcome, options["explain"]
    views = {
        "text": lambda: dossier_text(dossier, steps=steps),
        "json": lambda: json_text(dossier_document(dossier, steps=steps)),
        "csv": lambda: _csv(outcome),
    }
    with evidence.saved(options, _files(dossier, options)):
        streams.emit(options, views, lambda: _workbook(dossier))
    if options["output"] or streams.output_format(options) == "csv":  # else they are in plain sight
        for warning in outcome.sheet.warnings:
            streams.tell(f"Warning: {warning}")
        for check in outcome.checks:
            if check.status in ("warn", "fail"):
                streams.tell(f"{check.status.capitalize()}: {check.name}: {check.detail} ({check.clause})")
        for note in outcome.notes:
            streams.tell(note)
        for finding in findings(dossier):
            streams.tell("\n".join(finding_lines(finding)))


def _files(dossier: Dossier, options: Options) -> dict[str, str]:
    if not (options["record"] or options["report"]):
        return {}
    content = record(dossier)
    texts = {"record": record_text(content)} if options["record"] else {}
    if options["report"]:
        from meterproof.report.html.job import job_page

        texts["report"] = job_page(dossier, content["sha256"])
    return texts


def _csv(outcome: Outcome) -> str:
    """The last table; or, where there is none, the inputs and then the results."""
    for table in reversed(outcome.tables.values()):
        return csv_text(table.columns, table.cells())
    row: dict[str, Cell] = {name: stated.given for name, stated in outcome.inputs.items()}
    row |= {name: result.value for name, result in outcome.results.items()}
    return csv_text(list(row), [list(row.values())])


def _workbook(dossier: Dossier) -> dict[str, list[Sequence[Cell]]]:
    """A sheet for each table, under the headings, and one that sums up."""
    outcome = dossier.outcome
    head: list[Sequence[Cell]] = [*dossier.request.particulars.items(), *outcome.headings.items()]
    head += [()] * bool(head)
    sheets = {table.title[:31]: [*head, *table_rows(table)] for table in outcome.tables.values()}
    sheets["Summary"] = [
        *((name, *result) for name, result in outcome.results.items()),
        (),
        *head,
        ("Rules", described(dossier.job.rules)),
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
