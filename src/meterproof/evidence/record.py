"""A dossier as a record: plain JSON data with a digest. docs/formats.md describes it."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from decimal import Decimal
from functools import cache
from itertools import chain
from typing import Any

from meterproof import __version__
from meterproof.errors import InputError
from meterproof.evidence.against import Comparison
from meterproof.evidence.dossier import Dossier
from meterproof.exact.decimals import plain
from meterproof.exact.formula import formula
from meterproof.exact.real import Real
from meterproof.files.spool import Spool
from meterproof.model.editions import EDITIONS
from meterproof.model.inputs import Input
from meterproof.model.worksheet import Step
from meterproof.procedures.job import PROCEDURES, Job, main_columns
from meterproof.procedures.outcome import Outcome

FORMAT = "meterproof-record"
FORMAT_VERSION = 1
MAX_BYTES = 256 * 2**20

Record = dict[str, Any]  # as JSON holds it, except that a list of steps may be a Spool

_READABLE, _CANONICAL = json.JSONEncoder(), json.JSONEncoder(sort_keys=True, separators=(",", ":"))


def record(dossier: Dossier) -> Record:
    job, inquiry, comparison = dossier.job, dossier.inquiry, dossier.comparison
    files = {key: {"name": inquiry.file_names.get(key, ""), "rows": rows} for key, rows in job.files.items()}
    second = comparison and comparison.outcome and _outcome_data(comparison.outcome)
    content: Record = plain_data(
        {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "versions": {"meterproof": __version__, "standards": EDITIONS},
            "particulars": inquiry.particulars,
            "job": {
                "name": job.name,
                "options": job.options,
                "files": files,
                "rules": job.rules.choices(),
                "decimals": job.decimals,
                "against": inquiry.against and inquiry.against.choices(),
                "claimed": inquiry.claimed,
                "price": inquiry.price,
                **({"units": job.units} if job.units else {}),
                **({"uncertainty": inquiry.uncertainty} if inquiry.uncertainty else {}),
            },
            "reading": {key: asdict(account) for key, account in inquiry.accounts.items()},
            **({"kept_columns": inquiry.kept} if inquiry.kept else {}),
            "rows_read": {key: _rows_read(job, key) for key in job.files},
            "outcome": _outcome_data(dossier.outcome),
            "against": comparison and {**comparison_data(comparison), "outcome": second},
            "claim": dossier.claim,
            **({"uncertainty": dossier.uncertainty.data()} if dossier.uncertainty else {}),
        }
    )
    return content | {"sha256": digest(content)}


def digest(content: Record) -> str:
    """Of the canonical form of all but the digest itself."""
    covered = {key: value for key, value in content.items() if key != "sha256"}
    found = hashlib.sha256()
    for piece in _json(covered, _CANONICAL, ""):
        found.update(piece.encode())
    return found.hexdigest()


def record_pieces(content: Record) -> Iterator[bytes]:
    """A line for each row or step, which is both shorter and far quicker than a line for each value."""
    size = 0
    for piece in chain(_json(content, _READABLE, "\n"), "\n"):
        if (size := size + len(piece)) > MAX_BYTES:
            raise InputError(
                f"the record would pass the {MAX_BYTES >> 20} MiB that replay reads: split the file"
            )
        yield piece.encode()


def _json(value: Any, encoder: json.JSONEncoder, newline: str) -> Iterator[str]:
    """In pieces, so that a long record is never in memory as a whole."""
    inner = newline and f"{newline} "
    if value and isinstance(value, dict):
        for place, key in enumerate(sorted(value) if encoder.sort_keys else value):
            yield f"{',' if place else '{'}{inner}{encoder.encode(key)}{encoder.key_separator}"
            yield from _json(value[key], encoder, inner)
        yield f"{newline}}}"
    elif isinstance(value, list | Spool):
        count = 0
        for count, item in enumerate(value, 1):
            yield f"{',' if count > 1 else '['}{inner}{encoder.encode(item)}"
        yield f"{newline}]" if count else "[]"
    else:
        yield encoder.encode(value)


def plain_data(value: Any) -> Any:
    """As JSON holds it: a measured number as text, and a named tuple as an object."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Decimal):
        return plain(value)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: plain_data(item) for key, item in value.items()}
    return [plain_data(item) for item in value] if isinstance(value, list | tuple) else value


def step_data(step: Step) -> dict[str, Any]:
    equation, symbols = formula(step.expression)
    return {
        "section": step.section,
        "symbol": step.symbol,
        "equation": equation,
        "inputs": {name: plain(value.digits()) for name, value in symbols.items()},
        "unrounded": plain(step.unrounded),
        "rounded": plain_data(step.rounded),
        "rounding": str(step.rounding) if step.rounding else None,
        "carried": bool(step.rounding and step.rounding.carried),
        "tie": step.tie,
        "clause": step.source.clause,
        "grade": step.source.grade,
        "discrepancies": list(step.source.discrepancies),
    }


def comparison_data(comparison: Comparison) -> dict[str, Any]:
    names = ("refused", "result", "parting", "shares", "interaction", "differences")
    return {name: getattr(comparison, name) for name in names}


def columns_of(name: str, key: str) -> tuple[Input, ...]:
    """The inputs that a job's file can hold."""
    return main_columns(name) if key == "file" else PROCEDURES[name].more_files[key]


def _rows_read(job: Job, key: str) -> list[dict[str, Decimal]]:
    """The numbers in a file's cells, in the default units."""
    numeric = [item for item in columns_of(job.name, key) if item.quantity]

    @cache  # a column repeats itself
    def number(item: Input, cell: str) -> Decimal:
        return Real.of(item.read(cell, job.rules).value).digits()

    rows: list[dict[str, Decimal]] = []
    for row in job.files[key]:
        rows.append({})
        for item in (item for item in numeric if row.cells.get(item.name)):
            with suppress(InputError):  # a cell that the job had no use for
                rows[-1][item.name] = number(item, row.cells[item.name])
    return rows


def _outcome_data(outcome: Outcome) -> dict[str, Any]:
    return {
        "principal": outcome.principal,
        "results": outcome.results,
        "checks": outcome.checks,
        "headings": outcome.headings,
        "warnings": outcome.sheet.warnings,
        "notes": outcome.notes,
        "inputs": outcome.inputs,
        "assumed": outcome.assumed,
        "tables": {
            name: {
                "title": table.title,
                "units": {c: table.units[c] for c in table.columns},
                "rows": table.rows,
            }
            for name, table in outcome.tables.items()
        },
        "steps": Spool(map(step_data, outcome.sheet.steps)),
    }
