"""`verify`: a device's log against the standard."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from meterproof.files.account import skipping
from meterproof.files.headings import Field
from meterproof.files.held import Held, Source
from meterproof.files.output import csv_text, whole_file
from meterproof.firmware.answers import Tolerance
from meterproof.firmware.judging import Allowances
from meterproof.firmware.log import Log, output_fields
from meterproof.firmware.verdict import Mismatch
from meterproof.firmware.verification import Verification, Write
from meterproof.jobs.commands import Progress
from meterproof.jobs.request import Request
from meterproof.jobs.tables import opened
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.oracle.liquids import PRODUCTS, method_for
from meterproof.procedures.job import Job, advice, assumed
from meterproof.procedures.result_units import result_units
from meterproof.report.acceptance import FAILURE_COLUMNS, failure_cells, verdict_views
from meterproof.report.document import reading_document
from meterproof.report.text import assumed_lines
from meterproof.report.views import Views

if TYPE_CHECKING:
    from meterproof.report.paper.model import Document

ROUND = "probe_round"  # the column that marks a log as written by `probe`


@contextmanager
def reading(request: Request) -> Iterator[tuple[Log, Allowances]]:
    job, calculation = request.job, CATALOGUE[request.job.name]
    tolerance = None if request.tolerance is None else Tolerance.read(request.tolerance)
    answers = [replace(field, output=True) for field in output_fields(calculation)]
    labels = [Field(name, None) for name in ("id", "purpose", ROUND)]
    with opened(request, "file", calculation.inputs, [*answers, *labels]) as table:
        log = Log(table, calculation, job.options, job.rules, result_units(job.units))
        # Ties may go either way unless a rule is named.
        named = request.ties_named or _standard_names_ties(job, table.columns)
        yield log, Allowances(tolerance, not named, request.input_resolution, ROUND in table.columns)


def run(request: Request, progress: Progress, notes: Sequence[str] = ()) -> Views:
    job, to = request.job, request.to
    with reading(request) as (log, allowed):
        table, named = log.table, not allowed.other_ties
        inputs = [item.name for item in log.calculation.inputs if item.name in table.columns]
        failures = partial(_failures, Path(to.failures), inputs) if to.failures else None
        verdict = Verification(log, allowed, partial(progress, "verifying"), failures).run()
    account, defaults = table.account(), assumed(job, table.columns)
    own_rows = allowed.probed and isinstance(request.tables["file"], Held)  # which no user has written
    verdict.reading = assumed_lines(job.name, defaults) + account.lines * (not own_rows)
    verdict.notes += [f"Warning: {warning}" for warning in (*account.warnings, *request.warnings)]
    verdict.notes += [
        *skipping(row.line for row in verdict.worst if row.status == "invalid"),
        *advice(job),
        *notes,
    ]
    # A program may ask for the report after the log has changed.
    digest = _digest(request.tables["file"]) if to.report or not to.screen else ""

    def page() -> "Document":
        from meterproof.report.paper.log_page import verdict_page

        inputs_are = "uncertain within their printed digits" if request.input_resolution else "exact"
        terms = {
            "Tolerance": request.tolerance or "none",
            "An exact tie": f"must be rounded {job.rules.ties}" if named else "may go either way",
            "Inputs count as": inputs_are,
            **{f"{key}, stated for all rows": value for key, value in job.options.items()},
        }
        return verdict_page(verdict, job.rules, terms, request.particulars, digest)

    return verdict_views(verdict, reading_document(defaults, {"file": account}), inputs)._replace(page=page)


def _standard_names_ties(job: Job, columns: Collection[str]) -> bool:
    """A liquid's standard can speak for its own results only, and not for a chain that uses them."""
    calculation = CATALOGUE[job.name]
    product = next((item for item in calculation.inputs if item.name == "product"), None)
    if product is None or len(calculation.outputs) > 1:
        return False
    # Water's Ctl is derived, with no standard to speak for it, and is held to the rule of the oils.
    oils = [word for word in product.words if PRODUCTS[word].groups]
    stated = "" if "product" in columns else product.word(job.options.get("product", product.default))
    possible = [stated] if stated and PRODUCTS[stated].densities else oils
    return all(method_for(job.rules, word).names_ties for word in possible)


def _digest(source: Source) -> str:
    """Ties a report to its log. A pipe cannot be read again, and has none; nor has a frame."""
    if not isinstance(source, str) or source == "-" or not Path(source).is_file():
        return ""
    with Path(source).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@contextmanager
def _failures(path: Path, inputs: Sequence[str]) -> Iterator[Write]:
    with whole_file(path) as stream:

        def write(rows: Sequence[Mismatch]) -> None:
            text = csv_text((), (failure_cells(row, inputs) for row in rows))
            stream.write(text.lstrip("\n").encode(errors="replace"))

        stream.write(csv_text([*FAILURE_COLUMNS, *inputs], ()).encode())
        yield write
