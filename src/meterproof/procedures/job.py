"""A job: all that a result depends on, as plain data. Running it twice gives the same outcome."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from meterproof.catalogue import CATALOGUE, Calculation, Output
from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.real import Real
from meterproof.inputs import Case, Input, completed, read_case
from meterproof.oracle.engine import evaluate
from meterproof.procedures.meter_test import METER_TEST
from meterproof.procedures.outcome import Cell, Outcome, Result, Stated, Table
from meterproof.procedures.procedure import Procedure, Row, Work, looking_for_columns
from meterproof.procedures.proving import MASTER_METER, PROVE
from meterproof.procedures.tank.table import TANK_TABLE
from meterproof.procedures.water_draw import WATER_DRAW, clause_6_items
from meterproof.roundings import Roundings
from meterproof.rules import Rules
from meterproof.worksheet import Worksheet

PROCEDURES: Mapping[str, Procedure] = {
    p.name: p for p in (WATER_DRAW, MASTER_METER, PROVE, METER_TEST, TANK_TABLE)
}
MAX_ROWS = 20_000  # each keeps its worksheet in memory


@dataclass(frozen=True)
class Job:
    name: str  # of a calculation in the catalogue, or of a procedure
    options: Mapping[str, str]  # the inputs stated for the whole job
    files: Mapping[str, Sequence[Row]] = field(default_factory=dict)  # "file" is the main one
    rules: Rules = field(default_factory=Rules)
    decimals: int | None = None

    @property
    def about(self) -> str:
        return (CATALOGUE[self.name] if self.name in CATALOGUE else PROCEDURES[self.name]).about


def inputs_of(name: str) -> tuple[Input, ...]:
    """All that can be stated as an option of this calculation or procedure."""
    return (
        CATALOGUE[name].inputs if name in CATALOGUE else PROCEDURES[name].settings + PROCEDURES[name].columns
    )


def main_columns(name: str) -> tuple[Input, ...]:
    """Those of its inputs that its main file can hold."""
    return CATALOGUE[name].inputs if name in CATALOGUE else PROCEDURES[name].columns


def run(job: Job) -> Outcome:
    for name, rows in job.files.items():
        if not rows:
            raise InputError(f"the {name} has no rows")
    if job.name in PROCEDURES:
        return _procedure(job, PROCEDURES[job.name])
    return (_rows if job.files else _one_case)(job, CATALOGUE[job.name])


def unit_of(output: Output, volume_unit: units.Unit) -> str:
    return output.unit.replace("volume", volume_unit.symbol)


def stated_options(job: Job) -> dict[str, Stated]:
    """Check and describe the options that stand in for a file's columns."""
    columns = main_columns(job.name)
    return _stated(columns, job.options, read_case(Worksheet(Roundings(job.rules)), columns, job.options))


def _procedure(job: Job, procedure: Procedure) -> Outcome:
    sheet = Worksheet(Roundings(job.rules, procedure.level, saturated_decimals=procedure.saturated_decimals))
    given = completed(procedure.settings, job.options)
    work = Work(sheet, read_case(sheet, procedure.settings, given), job.options, job.files)
    inputs = _stated(procedure.settings, given, work.settings) | stated_options(job)
    if procedure.file:
        _require(job, procedure.columns)
    outcome = procedure.run(work)
    outcome.inputs = inputs
    return outcome


def _one_case(job: Job, calculation: Calculation) -> Outcome:
    values, outputs, case, sheet = evaluate(
        calculation, job.options, job.rules, calculation.overrides(job.decimals)
    )
    results = {o.name: Result(values[o.name], unit_of(o, case.volume_unit), o.about) for o in outputs}
    principal = next((name for name in ("nsv", "mf") if name in results), outputs[-1].name)
    inputs = _stated(calculation.inputs, completed(calculation.inputs, job.options), case)
    return Outcome(sheet, results, principal, headings=_headings(calculation, [case]), inputs=inputs)


def _rows(job: Job, calculation: Calculation) -> Outcome:
    _require(job, calculation.inputs)
    overrides = calculation.overrides(job.decimals)
    work = Work(Worksheet(Roundings(job.rules, calculation.level)), Case(), job.options, job.files)
    inputs = stated_options(job)
    table = Table("Rows", dict.fromkeys([*job.files["file"][0].cells, *job.options], ""))
    cases: list[Case] = []
    for row in job.files["file"]:
        with work.problems.at(row.line):
            given = work.given(row, calculation.inputs)
            values, outputs, case, sheet = evaluate(calculation, given, job.rules, overrides)
            if cases and case.volume_unit != cases[0].volume_unit:
                raise InputError(f"its volumes are in {case.volume_unit.symbol}, unlike those above")
            cases.append(case)
            work.sheet.within(f"line {row.line}").include(sheet)
            cells: dict[str, Cell] = {name: str(cell) for name, cell in given.items()}
            table.rows.append(cells | values)
            table.units |= {output.name: unit_of(output, case.volume_unit) for output in outputs}
    work.problems.raise_any()
    return Outcome(work.sheet, tables={"rows": table}, headings=_headings(calculation, cases), inputs=inputs)


def _headings(calculation: Calculation, cases: list[Case]) -> dict[str, str]:
    return clause_6_items(cases, "alpha1", "alpha2", "tsm", "tst") if calculation.name == "cc" else {}


def _require(job: Job, columns: Sequence[Input]) -> None:
    """Name once, and not on every line, an input that neither a column nor an option gives."""
    with looking_for_columns():
        completed(columns, {**job.files["file"][0].cells, **job.options})


def _stated(inputs: Iterable[Input], given: Mapping[str, object], case: Case) -> dict[str, Stated]:
    stated = {}
    for item in (item for item in inputs if item.name in given):
        read: Decimal | str = case.words.get(item.name, "")
        unit = ""
        if item.quantity is not None:
            read = Real.of(case.readings[item.name].value).digits()
            volume = case.volume_unit.symbol
            unit = {units.VOLUME: volume, units.PER_VOLUME: f"/{volume}"}.get(
                item.quantity, item.quantity.default.symbol
            )
        stated[item.name] = Stated(str(given[item.name]), read, unit)
    return stated
