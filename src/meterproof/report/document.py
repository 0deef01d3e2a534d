"""An outcome as JSON: measured numbers are strings, so that their digits survive; counts are integers."""

import json
from decimal import Decimal
from typing import Any

from meterproof import __version__
from meterproof.catalogue import CATALOGUE
from meterproof.exact.decimals import plain
from meterproof.procedures.job import Job
from meterproof.procedures.outcome import Outcome
from meterproof.rules import described
from meterproof.worksheet import Step


def json_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, default=_number) + "\n"


def _number(value: object) -> str:
    if not isinstance(value, Decimal):
        raise TypeError(f"{type(value).__name__} has no JSON form")
    return plain(value)


def outcome_document(job: Job, outcome: Outcome, *, steps: bool) -> dict[str, Any]:
    results: dict[str, Any] = {name: result.value for name, result in outcome.results.items()}
    units: dict[str, Any] = {name: result.unit for name, result in outcome.results.items() if result.unit}
    for name, table in outcome.tables.items():
        if job.name in CATALOGUE:  # a file of cases: each output by name, as for one case
            outputs = [output.name for output in CATALOGUE[job.name].outputs if output.name in table.columns]
            results |= {column: [row.get(column) for row in table.rows] for column in outputs}
            units |= {column: table.units[column] for column in outputs if table.units[column]}
        else:
            results[name] = table.rows
            units[name] = {column: table.units[column] for column in table.columns if table.units[column]}
    return {
        "name": job.name,
        "version": __version__,
        "rules": described(job.rules),
        "results": results,
        "units": units,
        "inputs": {name: stated._asdict() for name, stated in outcome.inputs.items()},
        "headings": outcome.headings,
        "checks": [check._asdict() for check in outcome.checks],
        "warnings": outcome.sheet.warnings,
        "notes": outcome.notes,
        **({"steps": [step_document(step) for step in outcome.sheet.steps]} if steps else {}),
    }


def step_document(step: Step) -> dict[str, Any]:
    return {
        "section": step.section,
        "symbol": step.symbol,
        "equation": step.equation,
        "inputs": step.inputs,
        "unrounded": step.unrounded,
        "rounded": step.rounded,
        "rounding": str(step.rounding) if step.rounding else None,
        "carried": bool(step.rounding and step.rounding.carried),
        "tie": step.tie,
        "clause": step.source.clause,
        "grade": step.source.grade,
        "discrepancies": list(step.source.discrepancies),
    }
