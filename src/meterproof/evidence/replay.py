"""Recomputes a record. It is untrusted text: nothing that it names is ever opened."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from typing import Any, NamedTuple

import jsonschema  # type: ignore[import-untyped, unused-ignore]

from meterproof.audit.printed import DATA
from meterproof.errors import InputError, MeterproofError
from meterproof.evidence import corrections
from meterproof.evidence.differing import Comparer, Value
from meterproof.evidence.dossier import Dossier, Inquiry, gather
from meterproof.evidence.record import (
    FORMAT,
    FORMAT_VERSION,
    MAX_BYTES,
    Record,
    columns_of,
    digest,
    plain_data,
    record,
)
from meterproof.exact.decimals import quoted
from meterproof.files.account import Account
from meterproof.model.inputs import Input
from meterproof.model.rules import FORMER, Rules
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.procedures.job import PROCEDURES, Job, inputs_of
from meterproof.procedures.procedure import Row

_DIGITS = re.compile(r"(?<![\\u\w])[0-9]+")  # a number's, and not those of a name or an escape


class Replay(NamedTuple):
    record: Record
    digest: str  # of the content as it now is
    compared: int = 0
    changed: tuple[Value, ...] = ()  # in the order of the calculation
    refused: str = ""  # why nothing could be recomputed
    reworded: int = 0  # sentences that this release words otherwise
    dossier: Dossier | None = None  # the recomputation

    @property
    def intact(self) -> bool:
        return bool(self.digest == self.record["sha256"])

    @property
    def corrections(self) -> list[corrections.Correction]:
        """Those that may account for what differs."""
        return corrections.since(self.record) if self.intact and (self.changed or self.refused) else []

    @property
    def identical(self) -> bool:
        return self.intact and not self.changed and not self.refused


def replay(data: bytes, name: str) -> Replay:
    try:
        recorded = _parsed(data)
        found = Replay(recorded, digest(recorded))
    except (ValueError, RecursionError) as error:
        cause = error if isinstance(error, InputError) else f"is not a record: it is not JSON ({error})"
        raise InputError(f"{name} {cause}") from None
    try:
        job, inquiry = _asked(recorded["job"])
    except InputError as error:
        if found.intact:
            raise InputError(f"{name} may be from a newer release: {error}") from None
        return found._replace(refused=str(error))
    try:
        dossier = gather(job, inquiry)
    except MeterproofError as error:
        return found._replace(refused=str(error))
    steps = plain_data(dossier.comparison.steps) if dossier.comparison else []
    comparer = Comparer(recorded, record(dossier), steps)
    compared, changed = 0, []
    for value in comparer.values():
        compared += 1
        if value.recorded != value.recomputed:
            changed.append(value)
    return found._replace(
        compared=compared, changed=tuple(changed), reworded=comparer.reworded, dossier=dossier
    )


def as_recorded(dossier: Dossier, content: Record) -> Dossier:
    """With what a recomputation cannot know: the particulars, and how the files were read."""
    inquiry = replace(
        dossier.inquiry,
        particulars=content["particulars"],
        file_names={key: file["name"] for key, file in content["job"]["files"].items()},
        accounts={
            key: Account(*(account.get(part.name, []) for part in fields(Account)))
            for key, account in content.get("reading", {}).items()
        },
        kept=content.get("kept_columns", ()),
    )
    rows = dossier.outcome.tables.get("rows")
    if any(not rows or len(cells) != len(rows.rows) for _, cells in inquiry.kept):
        raise InputError("the record's kept_columns do not fit its rows")
    warnings = dossier.outcome.sheet.warnings
    warnings[:] = dict.fromkeys([*content["outcome"]["warnings"], *warnings])
    return replace(dossier, inquiry=inquiry)


def _parsed(data: bytes) -> Record:
    if len(data) > MAX_BYTES:
        raise InputError(f"is not a record: it is larger than {MAX_BYTES >> 20} MiB")
    content = json.loads(data, object_pairs_hook=_object, parse_float=_inexact, parse_constant=_inexact)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'is not a record: it lacks "format": "{FORMAT}". --record writes one')
    if isinstance(version := content.get("format_version"), int) and version > FORMAT_VERSION:
        raise InputError(
            f"has the newer format_version {quoted(version)}; this release reads up to {FORMAT_VERSION}"
        )
    schema = json.loads((DATA / "record.schema.json").read_bytes())
    for error in _Validator(schema).iter_errors(content):
        cause = (
            error.message if error.validator == "required" else f"it breaks the schema's {error.validator!r}"
        )
        raise InputError(f"is not a record: at {quoted(error.json_path)}, {cause}")
    return content


def _items_once(validator: Any, schema: object, items: object, whole: object) -> Iterator[Any]:
    """The schema tells no digit from another, and a long record's rows and steps differ in little else."""
    shapes = set[str]()
    for place, item in enumerate(items if isinstance(items, list) else ()):
        if (shape := _DIGITS.sub("1", json.dumps(item))) not in shapes:
            shapes.add(shape)
            yield from validator.descend(item, schema, path=place)


_Validator = jsonschema.validators.extend(jsonschema.Draft202012Validator, {"items": _items_once})


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """With a key given twice, a person could read one value while the other is checked."""
    if len(found := dict(pairs)) < len(pairs):
        ((twice, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"is not a record: {quoted(twice)} stands twice in one object")
    return found


def _inexact(text: str) -> None:
    raise InputError(f"is not a record: the number {quoted(text)} is not in quotes")


def _asked(job: dict[str, Any]) -> tuple[Job, Inquiry]:
    """A name that this release does not know is refused: to ignore it would be to replay another job."""

    def known(kind: str, names: Iterable[str], among: Iterable[str]) -> None:
        if unknown := set(names).difference(among):
            raise InputError(f"there is no {kind} {quoted(min(unknown))}")

    def names(inputs: Iterable[Input]) -> list[str]:
        return [item.name for item in inputs]

    name = job["name"]
    known(
        "field",
        job,
        (
            "name",
            "options",
            "files",
            "rules",
            "decimals",
            "against",
            "claimed",
            "price",
            "units",
            "uncertainty",
        ),
    )
    known("calculation", [name], [*CATALOGUE, *PROCEDURES])
    known("input", job["options"], names(inputs_of(name)))
    procedure = PROCEDURES.get(name)
    known(
        "file",
        job["files"],
        ["file"] * (not procedure or bool(procedure.file)) + list(procedure.more_files if procedure else ()),
    )
    if procedure and procedure.file and "file" not in job["files"]:
        raise InputError(f"it lacks the rows of {procedure.file}")
    files = {}
    for key, file in job["files"].items():
        files[key] = [Row(row["line"], row["cells"]) for row in file["rows"]]
        known("column", (column for row in files[key] for column in row.cells), names(columns_of(name, key)))
    rules = Rules().replace(**{**FORMER, **job["rules"]})
    against = None if job["against"] is None else Rules().replace(**{**FORMER, **job["against"]})
    return Job(name, job["options"], files, rules, job["decimals"], job.get("units", {})), Inquiry(
        against,
        job["claimed"],
        job["price"],
        uncertainty=[(name, text) for name, text in job.get("uncertainty", ())],
    )
