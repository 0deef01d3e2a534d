"""The door: options become a typed request here, and are refused here if they cannot be used."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from meterproof.errors import InputError
from meterproof.files.held import Held, Source
from meterproof.files.options import ReadOptions
from meterproof.jobs import values
from meterproof.jobs.commands import Command
from meterproof.model.rules import Rules, read_rules
from meterproof.procedures.job import Job
from meterproof.procedures.result_units import result_units

_FORMAT_BY_ENDING = {".json": "json", ".csv": "csv", ".xlsx": "xlsx", ".txt": "text", ".parquet": "parquet"}
_IF_OFFERED = {".toml": "toml", ".md": "markdown"}
_WRITTEN = ("output", "record", "report", "failures", "log")


class Destination(NamedTuple):
    """What is to be written, and where. A path is empty if that file is not wanted."""

    screen: bool  # without `output`, the result goes to standard output; otherwise a program keeps it
    format: str
    output: str
    record: str
    report: str
    failures: str
    log: str


class Request(NamedTuple):
    job: Job  # as yet without the rows of its tables
    tables: Mapping[str, Source]  # "file" is the main one
    reading: ReadOptions
    to: Destination
    warnings: Sequence[str]  # about the rules files
    ties_named: bool  # by the user, if only as the default
    particulars: Mapping[str, str]
    # calc and the procedures
    engine: str | None
    explain: bool
    against: Rules | None
    claimed: str | None
    price: str | None
    uncertainty: Sequence[tuple[str, str]]  # an input may have several parts
    # verify
    tolerance: str | None
    input_resolution: bool
    # vectors
    seed: int
    short: bool
    # probe, which also has a seed and a tolerance
    program: str | Callable[..., object] | None
    device: str | None
    allow_writes: bool
    cases: int
    timeout: int


def read_request(
    command: Command, options: Mapping[str, Any], *, screen: bool, filed: Mapping[str, Any] = {}
) -> Request:
    """None stands for an option that is not given. `filed` has those of a job file."""
    given = {**filed, **{name: value for name, value in options.items() if value is not None}}
    tables = {key: _source(key, given.pop(key)) for key in command.tables if key in given}
    tables = {key: source for key, source in tables.items() if source}
    if "file" not in tables and command.table[:1].isalpha():
        raise InputError(f"missing: {command.table}, the first argument")
    inputs = {i.name: values.text(i.name, given[i.name]) for i in command.inputs if i.name in given}
    own: dict[str, Any] = {
        o.name: values.value(o, given[o.name]) if o.name in given else o.default for o in command.options
    }
    for option in (o for o in command.options if o.repeats and "=" in str(o.takes) and o.name in filed):
        named = _by_name(own[option.name])
        kept = values.value(option, filed[option.name])
        own[option.name][:0] = [pair for pair in kept if named.keys().isdisjoint(_by_name([pair]))]

    def pairs(name: str) -> dict[str, str]:
        return dict(own.get(name) or ())

    to = _destination(command, own, tables, screen)
    chosen = _by_name(pairs("set").items()) | {k: own[k] for k in ("ties", "hierarchy") if own.get(k)}
    rules, warnings = read_rules(own.get("rules") or "iso")
    rules = rules.replace(**chosen)
    result_units(pairs("unit"))
    against, more_warnings = _second_reading(own.get("against"), rules)
    if "" in pairs("particular") or len(pairs("particular")) < len(own.get("particular") or ()):
        raise InputError("each --particular needs a name of its own")
    return Request(
        Job(command.name, inputs, {}, rules, own.get("decimals"), pairs("unit")),
        tables,
        ReadOptions(
            columns=_by_name(pairs("column").items()),
            ignore=own.get("ignore") or (),
            skip=[span for typed in own.get("skip") or () for span in values.lines(typed)],
            aliases=pairs("alias"),
            keep=bool(own.get("keep_columns")),
            decimal_mark=own.get("decimal_mark"),
            encoding=own.get("encoding"),
            sheet=own.get("sheet"),
        ),
        to,
        warnings + more_warnings,
        ties_named="ties" in chosen or rules.ties != "even",
        particulars=pairs("particular"),
        engine=own.get("engine"),
        explain=bool(own.get("explain")),
        against=against,
        claimed=own.get("claimed"),
        price=own.get("price"),
        uncertainty=[(name.replace("-", "_"), text) for name, text in own.get("uncertainty") or ()],
        tolerance=own.get("tolerance"),
        input_resolution=bool(own.get("input_resolution")),
        seed=own.get("seed", 0),
        short=bool(own.get("short")),
        program=own.get("program"),
        device=own.get("device"),
        allow_writes=bool(own.get("allow_writes")),
        cases=own.get("cases", 0),
        timeout=own.get("timeout", 0),
    )


def _source(key: str, given: object) -> Source:
    if isinstance(given, str | os.PathLike):
        return os.fsdecode(given)
    return Held("the table" if key == "file" else f"the table of {key}", given)


def _by_name(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    return {name.replace("-", "_"): value for name, value in pairs}


def _second_reading(source: Rules | str | None, first: Rules) -> tuple[Rules | None, list[str]]:
    if isinstance(source, str) and "=" in source and not source.endswith(".toml"):
        return first.replace(**_by_name([values.pair("against", source)])), []
    return (None, []) if source is None else read_rules(source)


def _destination(
    command: Command, own: Mapping[str, Any], tables: Mapping[str, Source], screen: bool
) -> Destination:
    """Refuse, before any work is done, to write over an input, twice to one file, or into no folder."""
    read = {**tables, **{name: own.get(name) for name in ("rules", "against")}, "job file": own.get("job")}
    read["map"] = own.get("device")
    taken = {
        Path(source).resolve(): what for what, source in read.items() if source and isinstance(source, str)
    }
    written = {name: own.get(name) or "" for name in _WRITTEN}
    for name, given in (item for item in written.items() if item[1]):
        path = Path(given).resolve()
        if path in taken and (path.is_file() or not path.exists()):
            raise InputError(f"--{name} {given} would write over the {taken[path]}")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"cannot write {given}: {'it is a' if path.is_dir() else 'no such'} folder")
        taken[path] = name
    offered = next(o.takes for o in command.options if o.name == "format" and isinstance(o.takes, tuple))
    offered += ("parquet",) * (command.verb == "calc")
    return Destination(screen, _format(own["format"], written["output"], offered), **written)


def _format(asked: str | None, output: str, offered: Sequence[str]) -> str:
    suffix = Path(output).suffix.lower()
    ending = _FORMAT_BY_ENDING.get(suffix)
    if asked and ending not in (None, "text", asked):
        raise InputError(f"--format {asked} does not suit the name {output}")
    if ending and ending.replace("xlsx", "csv") not in offered:
        raise InputError(f"cannot write {output}: this command writes {', '.join(offered)}")
    return asked or ending or next((kind for kind in offered if kind == _IF_OFFERED.get(suffix)), offered[0])
