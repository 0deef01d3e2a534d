"""The public functions. Each takes what its command takes: arguments by position, options as keywords."""

import difflib
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, SupportsFloat, TypeAlias

from meterproof.errors import InputError, MeterproofWarning
from meterproof.exact.decimals import quoted
from meterproof.jobs import values
from meterproof.jobs.commands import REPLAY, Command, command_for
from meterproof.jobs.delivery import deliver
from meterproof.jobs.job_file import read_job
from meterproof.jobs.request import read_request
from meterproof.jobs.result import Calculated, Result
from meterproof.model.rules import Rules
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.report.views import Views


class _Frame(Protocol):
    @property
    def columns(self) -> Any: ...


_Path: TypeAlias = str | os.PathLike[str]
_Table: TypeAlias = _Path | _Frame | Iterable[Mapping[str, Any]] | None  # a job file may name it instead
_Function: TypeAlias = Callable[..., object]
_Value: TypeAlias = SupportsFloat | Rules | Mapping[str, Any] | Iterable[str] | _Table


def calc(name: str, table: _Table = None, /, **options: _Value) -> Calculated:
    """Calculate one case, or each row of a table: a path, a pandas or Polars frame, or a list of dicts.

    An input comes from its column or, for all rows, from its keyword. `meterproof calc NAME --help`
    lists the keywords.

        calc("ctl", t="86F", density=850, product="refined").results.ctl
    """
    return Calculated(_run(_naming("calc", name), table, options))


def verify(name: str, log: _Table = None, /, **options: _Value) -> Result:
    """Check a device's log of a calculation, and say why it is wrong. A failed log raises nothing.

    `meterproof verify NAME --help` lists the keywords.

        verdict = verify("ticket", "log.csv", product="crude", tolerance="1digit")
        assert verdict.passed, verdict
    """
    return Result(_run(_naming("verify", name), log, options))


def vectors(name: str, /, **options: _Value) -> Result:
    """Make a repeatable pack of cases to try a device with. They are in `as_dict()["cases"]`.

    An input that is given is the same in every case. `meterproof vectors NAME --help` lists the keywords.
    """
    return Result(_run(_naming("vectors", name), None, options))


def probe(name: str, function: _Function | None = None, /, **options: _Value | _Function) -> Result:
    """Question a device, and say where and why it is wrong. The result is that of `verify`.

    The device is a `program`, a `device` with its map, or a function. That takes one case's inputs as
    keywords, and returns the result, a dict of results, or None to refuse. One that cannot be questioned
    raises `DeviceError`. `meterproof probe NAME --help` lists the keywords.

        verdict = probe("cts", lambda t: round(1 + 33e-6 * (t - 15), 6), gamma=33e-6)
    """
    if function is not None and options.setdefault("program", function) is not function:
        raise InputError("give only one of: a function, or program")
    return Result(_run(_naming("probe", name), None, options))


def water_draw(fills: _Table = None, /, **options: _Value) -> Calculated:
    """A prover's base volume from the fills of a water draw. See `meterproof water-draw --help`."""
    return Calculated(_run(command_for("water-draw"), fills, options))


def master_meter(runs: _Table = None, /, **options: _Value) -> Calculated:
    """A prover's base volume from the runs of a master meter. See `meterproof master-meter --help`."""
    return Calculated(_run(command_for("master-meter"), runs, options))


def prove(runs: _Table = None, /, **options: _Value) -> Calculated:
    """A meter's factor from its runs against a prover. See `meterproof prove --help`."""
    return Calculated(_run(command_for("prove"), runs, options))


def meter_test(**options: _Value) -> Calculated:
    """A meter's error against a prover, corrected for its steel. See `meterproof meter-test --help`."""
    return Calculated(_run(command_for("meter-test"), None, options))


def tank_table(field_sheet: _Table = None, /, **options: _Value) -> Calculated:
    """A tank's capacity table from a liquid calibration. See `meterproof tank-table --help`."""
    return Calculated(_run(command_for("tank-table"), field_sheet, options))


def gauge(capacity_table: _Table = None, /, **options: _Value) -> Calculated:
    """The quantity in a tank, or moved, from its capacity table and gauges. See `meterproof gauge --help`."""
    return Calculated(_run(command_for("gauge"), capacity_table, options))


def replay(record: _Path | dict[str, Any], /, **options: _Path | None) -> Result:
    """Recompute a record, from its file, from a PDF report or as `json.load` gives it.

    It passes if it is identical. The keywords are `output`, `format` and `report`.
    """
    return Result(_run(REPLAY, record, options))


def _naming(verb: str, name: str) -> Command:
    if not isinstance(name, str) or name.replace("_", "-") not in CATALOGUE:
        raise InputError(f"{quoted(name)} is not one of the calculations: {', '.join(CATALOGUE)}")
    return command_for(verb, name.replace("_", "-"))


def _run(command: Command, table: object, options: Mapping[str, object]) -> Views:
    known = [*(item.name for item in command.inputs), *(option.name for option in command.options)]
    for unknown in (key for key in options if key not in known):
        near = difflib.get_close_matches(unknown.lower(), known, 1)
        hint = f"did you mean {near[0]!r}?" if near else f"it takes {', '.join(known)}"
        raise TypeError(f"{command.words} has no input or option named {unknown!r}: {hint}")
    given = {key: value for key, value in {"file": table, **options}.items() if value is not None}
    filed = read_job(values.text("job", given["job"]), command) if "job" in given else {}
    request = read_request(command, given, screen=False, filed=filed)
    views = command.run(request)
    for warning in views.warnings:
        warnings.warn(warning, MeterproofWarning, stacklevel=3)
    deliver(views, request.to)
    return views
