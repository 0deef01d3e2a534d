"""The acceptance report on a device's log. Its size does not depend on the log's."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from meterproof.audit import register
from meterproof.errors import InputError
from meterproof.evidence.disputed import change_text, sides_of
from meterproof.evidence.figures import attempt
from meterproof.evidence.uncertainty.sensitivity import bearing_on
from meterproof.exact import units
from meterproof.firmware.verdict import WHAT_A_PASS_DOES_NOT_PROVE, Point, Status, Verdict
from meterproof.model.rules import Rules
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.procedures.job import Job
from meterproof.report.acceptance import DIAGNOSES_SHOWN, forms, summary
from meterproof.report.paper import common, plots, tables, words
from meterproof.report.paper.common import MAX_LINE
from meterproof.report.paper.model import (
    Block,
    Closing,
    Document,
    Fields,
    Figure,
    Heading,
    Headline,
    Paragraph,
    Span,
    Text,
)
from meterproof.report.paper.tables import shortened

MAX_POINTS = 2000
BINS = 12
MAX_CELL = 24  # characters shown: a log may hold anything


def verdict_page(
    verdict: Verdict, rules: Rules, terms: Mapping[str, str], particulars: Mapping[str, str], digest: str
) -> Document:
    calculation, form = CATALOGUE[verdict.calculation], common.Form(particulars)
    number, tester = form.take("Report"), form.take("Tested by", "Calibrator")
    form.add("Customer", "", "Client")
    form.add("Place", "", "Location", "Site")
    for label in ("Device", "Serial No.", "Firmware", "Date"):
        form.add(label)
    form.add("Log", verdict.log)
    for label, value in terms.items():
        form.add(label, value)
    # A few of the log's own rows show which methods it was held to.
    jobs = [Job(verdict.calculation, point.case, rules=rules) for point in verdict.points if point.case]
    steps = [step for found in map(attempt, jobs) if not isinstance(found, str) for step in found.sheet.steps]
    first, *rest = summary(verdict)
    word, _, counts = first.partition(": ")
    lines: list[Text] = [
        words.capital(counts),
        *([Span("warn", shortened(n, MAX_LINE))] for n in verdict.notes),
    ]
    details = {detail for diagnosis in verdict.diagnoses for detail in diagnosis.details}
    cited = [e for e in register.load().values() if details & set(map(change_text, sides_of(e)))]
    signed: list[Text] = [WHAT_A_PASS_DOES_NOT_PROVE] * verdict.passed
    signed += [["SHA-256 of the log: ", Span("code", digest)]] * bool(digest)
    blocks: list[Block] = [
        Fields(form.pairs()),
        Headline("Verdict", word, lines, not verdict.passed),
        *(Paragraph(shortened(line, MAX_LINE)) for line in rest),
        *_diagnosis(verdict),
        *_plot(verdict, rules),
        *common.standards([calculation.about, *(step.source.clause for step in steps)]),
        Closing(
            signed,
            [
                ("Tested by, and date", tester),
                ("Accepted by, and date" if verdict.passed else "Seen by, and date", ""),
            ],
        ),
        Heading("Annex", 1, new_page=True),
        *_worst(verdict),
        Heading("How the log was read"),
        *(Paragraph(shortened(line, MAX_LINE)) for line in verdict.reading),
        *common.choices_made(rules, steps),
        *[Heading("Discrepancies that bear on the diagnosis")] * bool(cited),
        *common.entries(cited),
    ]
    about = f"A device's results against the reference: {calculation.about}"
    return Document(
        "Acceptance report", about, common.report_number(number), common.footer(digest, "the log"), blocks
    )


def _diagnosis(verdict: Verdict) -> Iterator[Block]:
    if not (failed := verdict.counts[Status.FAILED]):
        return
    yield Heading("Diagnosis")
    if verdict.diagnoses:
        rows: list[list[Text]] = [
            [
                [
                    words.capital(found.about),
                    Span("small", f"   {shortened(forms(found), 300)}"),
                ],
                found.fault,
                f"{found.explains:,} of {failed:,}",
            ]
            for found in verdict.diagnoses[:DIAGNOSES_SHOWN]
        ]
        yield tables.table([["Fault, and the forms of it that fit", "Name", "Failed rows explained"]], rows)
        if (best := verdict.diagnoses[0]).alike:
            yield Paragraph(
                f"This log cannot tell {best.fault} from {', '.join(best.alike)}."
                " meterproof vectors writes cases that tell faults apart."
            )
    elif causes := [cause.about for cause in verdict.innocent if not cause.allowed_for]:
        yield Paragraph("No fault is named, since an innocent cause fits.")
        yield from (Paragraph(shortened(about, MAX_LINE)) for about in causes)
    elif verdict.presets:
        yield Paragraph("No fault is named: the device follows other rules than these.")
    else:
        yield Paragraph("No known fault explains the failed rows.")


def _worst(verdict: Verdict) -> Iterator[Block]:
    rows: list[list[Text]] = [
        [
            f"{row.line}" + f" ({shortened(row.id, MAX_CELL)})" * bool(row.id),
            row.output and words.symbol(row.output),
            *(shortened(cell, MAX_CELL) for cell in (row.expected, row.given, row.gap, row.ppm)),
            ", ".join(
                f"{name} = {shortened(value, MAX_CELL)}" for name, value in row.inputs.items() if value
            ),
            row.cause and shortened(f"{row.status}: {row.cause}", MAX_LINE),
        ]
        for row in verdict.worst
    ]
    heading = ["Line", "Output", "Standard", "Device", "Gap", "ppm", "Inputs", "Cause"]
    if filled := [column for column in zip(heading, *rows, strict=True) if any(column[1:])]:
        head, *body = zip(*filled, strict=True)
        yield from (Heading("Worst rows"), tables.table([head], body))


def telling_input(points: Sequence[Point], output: str, among: Container[str]) -> str | None:
    """The input whose bins, of about equal counts, leave the least variance in the errors and their sizes."""
    left = {}
    for name in dict.fromkeys(name for point in points for name in point.inputs if name in among):
        x, ppm = np.array([(p.inputs[name], p.ppm[output]) for p in points if name in p.inputs]).T
        if np.ptp(x) > 0:
            count = min(BINS, max(2, len(x) // 5))
            edges = np.quantile(x, np.linspace(0, 1, count + 1)[1:-1])
            bins = np.searchsorted(edges, x) + np.searchsorted(edges, x, "right")  # a repeated value is one
            left[name] = sum(
                sum(y[bins == b].var() * np.mean(bins == b) for b in np.unique(bins)) / y.var()
                if y.var()
                else 1
                for y in (ppm, abs(ppm))
            )
    return min(left, key=left.__getitem__, default=None)


def _inputs_of(output: str, verdict: Verdict, rules: Rules) -> set[str]:
    """Those that move it in some row; or all, if the standard refuses those rows."""
    found: set[str] = set()
    for point in (point for point in verdict.points if point.case):
        with suppress(InputError):
            found |= bearing_on(
                output, Job(verdict.calculation, point.case, rules=rules), point.inputs.keys() - found
            )
    return found or {name for point in verdict.points for name in point.inputs}


def _plot(verdict: Verdict, rules: Rules) -> Iterator[Block]:
    """Of the first output to go wrong, since the errors of all later ones only follow from it."""
    if not verdict.decimals:
        return
    output = next((name for name, _ in verdict.first_wrong.most_common()), [*verdict.decimals][-1])
    points = [
        p
        for p in verdict.points
        if np.isfinite([*p.inputs.values()]).all() and abs(p.ppm.get(output, np.inf)) < 1e100
    ]
    points = points[:: len(points) // MAX_POINTS + 1]
    if (name := telling_input(points, output, _inputs_of(output, verdict, rules))) is None:
        return
    quantity = CATALOGUE[verdict.calculation].input(name).quantity
    per_case = quantity in (units.VOLUME, units.PER_VOLUME)  # in the log's own unit of volume
    unit = words.unit_text(quantity.default.symbol) if quantity and not per_case else ""
    first = ", the first output to go wrong," * (output in verdict.first_wrong and len(verdict.decimals) > 1)
    caption = f"The error of {output}{first} against {name}"
    caption += ", which explains it best among its own inputs." if any(p.ppm[output] for p in points) else "."
    if len(points) < verdict.rows:
        caption += f" A sample of {len(points):,} of the {verdict.rows:,} rows."
        if failed := sum(point.failed for point in points):
            in_plot, in_log = failed / len(points), verdict.counts[Status.FAILED] / verdict.rows
            caption += (
                " Failed and passed rows are sampled apart, which over-represents the rarer kind:"
                f" {100 * in_plot:.3g} % of these points failed, and {100 * in_log:.3g} % of the log's rows."
            )
    drawn = [(p.inputs[name], p.ppm[output], p.failed) for p in points if name in p.inputs]
    xlabel = ", ".join(filter(None, (words.label(name), unit)))
    yield Figure(plots.errors(drawn, xlabel, f"Error of {tables.bare(words.symbol(output))}, ppm"), caption)
