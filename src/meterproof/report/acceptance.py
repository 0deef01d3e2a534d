"""The verdict on a log, as JSON, as a table and as one screen of text."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from meterproof import __version__
from meterproof.files.output import Cell, csv_text
from meterproof.firmware.verdict import WHAT_A_PASS_DOES_NOT_PROVE, Diagnosis, Mismatch, Status, Verdict
from meterproof.report.text import WIDTH, cell_text, columns, paragraphs
from meterproof.report.views import Views

DIAGNOSES_SHOWN = 4
FAILURE_COLUMNS = ("line", "id", "status", "output", "expected", "given", "gap", "ppm", "cause")


def verdict_views(verdict: Verdict, reading: dict[str, Any], inputs: Sequence[str]) -> Views:
    """`reading` is the document of how the log was read, and `inputs` are those that it has columns for."""
    document = reading | verdict_document(verdict)
    headings = ["verdict", "rows", *(status.name.lower() for status in Status)]
    counts = [document[key] for key in headings]
    worst = [[*FAILURE_COLUMNS, *inputs], *(failure_cells(row, inputs) for row in verdict.worst)]
    found = [finding.about for finding in (verdict.region, *verdict.innocent) if finding]
    said = verdict.reading + found + verdict.notes
    return Views(
        lambda: verdict_text(verdict),
        lambda: document,
        {"csv": lambda: csv_text(headings, [counts])},
        lambda: {"Verdict": [headings, counts], "Worst rows": worst, "Notes": [[line] for line in said]},
        beside=lambda: said,
        passed=verdict.passed,
    )


def failure_cells(row: Mismatch, inputs: Sequence[str]) -> Sequence[Cell]:
    return [*(getattr(row, name) for name in FAILURE_COLUMNS), *(row.inputs.get(name, "") for name in inputs)]


def verdict_document(verdict: Verdict) -> dict[str, Any]:
    region = verdict.region
    return {
        "verdict": "pass" if verdict.passed else "fail",
        "name": verdict.calculation,
        "log": verdict.log,
        "version": __version__,
        "rules": verdict.rules,
        "rows": verdict.rows,
        **{status.name.lower(): verdict.counts[status] for status in Status},
        "decimals": verdict.decimals,
        "first_wrong": dict(verdict.first_wrong),
        "bias_ppm": {name: f"{ppm:.3f}" for name, ppm in verdict.bias_ppm.items()},
        "bias_volume": {
            k: {"value": value, "unit": unit} for k, (value, unit) in verdict.bias_volume.items()
        },
        "worst": [row._asdict() for row in verdict.worst],
        "exact_under": verdict.presets,
        "diagnoses": [diagnosis._asdict() for diagnosis in verdict.diagnoses],
        "region": region and region._asdict() | {"bounds": [bound._asdict() for bound in region.bounds]},
        "innocent_causes": [cause._asdict() for cause in verdict.innocent],
        "allowance": {k: {"value": value, "unit": unit} for k, (value, unit) in verdict.allowance.items()},
        "allowance_ppm": {name: f"{ppm:.1f}" for name, ppm in verdict.allowance_ppm.items()},
        "reading": verdict.reading,
        "notes": [*verdict.notes, WHAT_A_PASS_DOES_NOT_PROVE],
    }


def summary(verdict: Verdict) -> list[str]:
    counts = ", ".join(
        f"{verdict.counts[s]:,} {s.name.lower().replace('_', ' ')}" for s in Status if verdict.counts[s]
    )
    judged = ", ".join(f"{name} at {decimals}" for name, decimals in verdict.decimals.items())
    head = [
        f"{'PASS' if verdict.passed else 'FAIL'}: {verdict.rows:,} row{'s' * (verdict.rows != 1)}"
        f" of {verdict.calculation}: {counts}",
        f"Rules: {verdict.rules}. Decimals judged: {judged}.",
    ]
    if verdict.presets:
        head.append(f"This log is exact under {', and under '.join(verdict.presets)}")
    if len(verdict.decimals) > 1 and verdict.first_wrong:
        wrong = ", ".join(f"{name} in {count:,}" for name, count in verdict.first_wrong.most_common())
        head.append(f"First to go wrong in the chain: {wrong}")
    if verdict.region:
        head += re.split(r"(?<=\.) (?=[A-Z])", verdict.region.about)
    if verdict.bias_ppm:
        head.append("Bias: " + ", ".join(f"{name} {ppm:+.2f} ppm" for name, ppm in verdict.bias_ppm.items()))
    if verdict.bias_volume:
        head.append(
            "In total volume: " + ", ".join(f"{k} {v} {unit}" for k, (v, unit) in verdict.bias_volume.items())
        )
    if verdict.allowance:
        inputs = ", ".join(f"{k} {value} {unit}".strip() for k, (value, unit) in verdict.allowance.items())
        outputs = ", ".join(f"{name} {ppm:,.1f} ppm" for name, ppm in verdict.allowance_ppm.items())
        head.append(f"Input resolution, either way: {inputs}")
        head.append(f"At its widest that allows, either way: {outputs}" if outputs else "No row needed it.")
    return head + [cause.about for cause in verdict.innocent if cause.allowed_for]


def verdict_text(verdict: Verdict) -> str:
    return paragraphs(
        summary(verdict),
        _worst(verdict.worst),
        _diagnoses(verdict),
        [cell_text(line) for line in verdict.reading] + verdict.notes,
        textwrap.wrap(WHAT_A_PASS_DOES_NOT_PROVE * verdict.passed, WIDTH),
    )


def _worst(rows: list[Mismatch]) -> list[str]:
    def place(row: Mismatch) -> str:
        return f"line {row.line}" + f" ({row.id})" * bool(row.id)

    def inputs(row: Mismatch) -> str:
        return " ".join(f"{name}={value.replace(' ', '')[:24]}" for name, value in row.inputs.items())

    worded = [
        cell_text(
            f"  {place(row)}: {row.status}: {row.cause}"
            + f" ({row.output} should be {row.expected})" * bool(row.expected)
        )
        for row in rows
        if row.cause
    ]
    table = [(place(r), r.output, r.expected, r.given, r.gap, r.ppm, inputs(r)) for r in rows if not r.cause]
    heading = ("where", "output", "standard", "device", "gap", "ppm", "inputs")
    return ["Worst rows", *worded, *(columns([heading, *table], "  ") if table else [])] if rows else []


def forms(diagnosis: Diagnosis) -> str:
    return f"in the device: {'; or '.join(diagnosis.details)}"


def _diagnoses(verdict: Verdict) -> list[str]:
    failed = verdict.counts[Status.FAILED]
    if causes := [cause.about for cause in verdict.innocent if not cause.allowed_for]:
        return ["Diagnosis: no fault is named, since an innocent cause fits."] + [
            f"  {cell_text(sentence)}"
            for about in causes
            for sentence in re.split(r"(?<=\.) (?=[A-Z])", about)
        ]
    if not verdict.diagnoses:
        return (
            ["Diagnosis: no known fault explains the failed rows."] if failed and not verdict.presets else []
        )
    lines = ["Diagnosis"]
    for diagnosis in verdict.diagnoses[:DIAGNOSES_SHOWN]:
        lines.append(
            f"  {diagnosis.fault} explains {diagnosis.explains:,} of {failed:,} failed rows:"
            f" {diagnosis.about}"
        )
        lines.append(textwrap.shorten(forms(diagnosis), WIDTH, initial_indent="      ", placeholder=" ..."))
    if (best := verdict.diagnoses[0]).alike:
        lines += textwrap.wrap(
            f"This log cannot tell {best.fault} from {', '.join(best.alike)};"
            " `meterproof vectors` writes cases that tell faults apart.",
            WIDTH,
            initial_indent="  ",
            subsequent_indent="  ",
        )
    return lines
