"""`vectors`: a pack of cases to key or load into a device."""

from decimal import Decimal

from meterproof import __version__
from meterproof.exact.decimals import NUMBER
from meterproof.files.output import Cell, csv_text
from meterproof.firmware.vectors import pack
from meterproof.jobs.commands import Progress
from meterproof.jobs.request import Request
from meterproof.model.rules import described
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.report.text import columns, paragraphs
from meterproof.report.views import Views


def run(request: Request, progress: Progress) -> Views:
    job, calculation = request.job, CATALOGUE[request.job.name]
    vectors = pack(calculation, job.options, job.rules, request.seed, short=request.short)
    cases = [{"id": f"{job.name}-{k:03}", "purpose": v.purpose, **v.cells} for k, v in enumerate(vectors, 1)]
    headings, rows = list(cases[0]), [list(case.values()) for case in cases]
    about = {"name": job.name, "version": __version__, "rules": described(job.rules), "seed": request.seed}
    quantities = {item.name: item.quantity for item in calculation.inputs if item.name in headings}
    units = ", ".join(f"{k} in {q.default.symbol}" for k, q in quantities.items() if q and q.default.symbol)
    answers = ", ".join(output.name for output in calculation.outputs if output.name in headings)
    said = [f"Bare numbers: {units}."] * bool(units) + [
        f"The standard's answers, to be replaced by the device's: {answers}."
    ]
    return Views(
        lambda: paragraphs(columns([row[0], *row[2:], row[1]] for row in [headings, *rows])),
        lambda: about | {"cases": cases},
        {"csv": lambda: csv_text(headings, rows)},
        lambda: {"Vectors": [headings, *([_cell(text) for text in row] for row in rows)]},
        beside=lambda: said,
        warnings=request.warnings,
    )


def _cell(text: str) -> Cell:
    return Decimal(text) if NUMBER.fullmatch(text) else text or None
