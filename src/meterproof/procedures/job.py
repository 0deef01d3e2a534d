"""A job: all that a result depends on, as plain data. Running it twice gives the same outcome."""

import itertools
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache, partial

from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.real import Real
from meterproof.exact.rounding import Rounding
from meterproof.model.calculation import Calculation, Output
from meterproof.model.inputs import SIXTY_F, Case, Input, completed, read_case
from meterproof.model.rules import Rules
from meterproof.model.schedule import Schedule
from meterproof.model.worksheet import Worksheet
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.oracle.evaluation import evaluate
from meterproof.oracle.liquids import method_for
from meterproof.oracle.liquids.tables1980 import Tables1980
from meterproof.procedures.gauge import GAUGE
from meterproof.procedures.meter_test import METER_TEST
from meterproof.procedures.outcome import Cell, Outcome, Result, Stated, Table
from meterproof.procedures.procedure import Procedure, Row, Work, looking_for_columns
from meterproof.procedures.proving import MASTER_METER, PROVE
from meterproof.procedures.result_units import ResultUnits, decimals_in, result_units
from meterproof.procedures.tank.table import TANK_TABLE
from meterproof.procedures.water_draw import WATER_DRAW, clause_6_items

PROCEDURES: Mapping[str, Procedure] = {
    p.name: p for p in (WATER_DRAW, MASTER_METER, PROVE, METER_TEST, TANK_TABLE, GAUGE)
}
MAX_ROWS = 20_000  # each keeps its steps in memory
RECENT_ROWS = 200  # which keep their expressions too; any other row is worked again to show them
CONVERTED = {
    "kg/m3": units.DENSITY,
    "kPa": units.PRESSURE,
}  # results that are worked in these, whatever is asked
_METRIC_AT_60F = (
    "At 60 F these rules use the metric 1980 tables, by a ratio. --rules api1980 has Tables 5 and 6."
)


@dataclass(frozen=True)
class Job:
    name: str  # of a calculation in the catalogue, or of a procedure
    options: Mapping[str, str]  # the inputs stated for the whole job
    files: Mapping[str, Sequence[Row]] = field(default_factory=dict)  # "file" is the main one
    rules: Rules = field(default_factory=Rules)
    decimals: int | None = None
    units: Mapping[str, str] = field(default_factory=dict)  # of the results, by kind

    @property
    def about(self) -> str:
        return (CATALOGUE[self.name] if self.name in CATALOGUE else PROCEDURES[self.name]).about


def inputs_of(name: str) -> tuple[Input, ...]:
    """All that can be stated as an option of this calculation or procedure."""
    if name in CATALOGUE:
        return CATALOGUE[name].inputs
    procedure = PROCEDURES[name]
    return procedure.settings + procedure.columns * procedure.options_fill_columns


def _for_columns(name: str, options: Mapping[str, str]) -> dict[str, str]:
    """The options that stand in for columns."""
    return dict(options) if name in CATALOGUE or PROCEDURES[name].options_fill_columns else {}


def main_columns(name: str) -> tuple[Input, ...]:
    """Those of its inputs that its main file can hold."""
    return CATALOGUE[name].inputs if name in CATALOGUE else PROCEDURES[name].columns


def run(job: Job) -> Outcome:
    for name, rows in job.files.items():
        if not rows:
            raise InputError(f"the {name} has no rows")
    if job.name in PROCEDURES:
        outcome = _procedure(job, PROCEDURES[job.name])
    else:
        outcome = (_rows if job.files else _one_case)(job, CATALOGUE[job.name])
    outcome.assumed = assumed(job, job.files["file"][0].cells if job.files else ()) | outcome.assumed
    outcome.notes += advice(job)
    return outcome


def assumed(job: Job, columns: Container[str]) -> dict[str, str]:
    """The inputs that neither an option nor a column gives, with their defaults."""
    found = {}
    for item in inputs_of(job.name):
        beside, implied = item.implied
        default = item.default_in(job.options) or implied * (beside in job.options or beside in columns)
        if default and item.name not in job.options and item.name not in columns:
            found[item.name] = default
    if job.options.get("product", "water").strip().lower() != "water":
        found.pop("air", None)  # it bears on water alone
    return found


def advice(job: Job) -> list[str]:
    """Where a US user may not have the tables that they expect."""
    inputs = [item for item in inputs_of(job.name) if item.name in ("base", "product")]
    case = read_case(Worksheet(Schedule(job.rules)), inputs, job.options)
    metric = len(inputs) == 2 and method_for(job.rules, case.words.get("product", "crude")) is Tables1980
    return [_METRIC_AT_60F] if metric and "base" in case and case["base"] in SIXTY_F else []


def lacking(name: str, columns: Collection[str], options: Mapping[str, str], rules: Rules) -> str:
    """What a job misses, as far as that can be told before its rows are read."""
    items = main_columns(name)
    given = {item.name: "" for item in items if item.name in columns} | _for_columns(name, options)
    missing = [
        f"{i.name} ({i.about})" for i in items if i.name not in given and not (i.optional or i.default)
    ]
    if name in CATALOGUE:
        given |= {i.name: "" for i in items if i.name not in given and not (i.optional or i.default)}
        # A column of words may hold any of them, so nothing is missed if one would do.
        unknown = {i.name: i.words for i in items if i.words and given.get(i.name) == ""}
        each = (dict(zip(unknown, words, strict=True)) for words in itertools.product(*unknown.values()))
        found = [_missed(CATALOGUE[name], given | words, rules) for words in each]
        missing += found[:1] * all(found)
    else:
        missing += [
            ", or ".join(ways) for ways in PROCEDURES[name].alternatives if given.keys().isdisjoint(ways)
        ]
    return f"missing: {'; '.join(missing)}" if missing else ""


def _missed(calculation: Calculation, given: Mapping[str, str], rules: Rules) -> str:
    try:
        calculation.bind(given, rules)
    except InputError as error:
        return str(error).removeprefix("missing: ") * str(error).startswith("missing")
    return ""


def worked(job: Job, given: Mapping[str, object]) -> tuple[Outcome, Case]:
    """One case of a calculation, with its results in the units asked for."""
    calculation, wanted = CATALOGUE[job.name], result_units(job.units)
    overrides, mass_unit = calculation.overrides(job.decimals), wanted.get(units.MASS, units.MASS.default)
    values, outputs, case, sheet = evaluate(
        calculation, given, job.rules, overrides, wanted.get(units.VOLUME), mass_unit
    )
    results = {
        o.name: Result(values[o.name], unit_of(o, case.volume_unit, mass_unit), o.about) for o in outputs
    }
    outcome = Outcome(sheet, results, units=wanted)
    for output in (o for o in outputs if CONVERTED.get(o.unit) in wanted):
        last = next(step for step in reversed(sheet.steps) if step.symbol == output.name)
        assert last.rounding is not None
        decimals = default_decimals(job, output, last.rounding)
        outcome.state(
            output.name, last.expression, CONVERTED[output.unit], decimals, output.about, last.rounding.mode
        )
    return outcome, case


def default_decimals(job: Job, output: Output, own: Rounding) -> int:
    """In a result's default unit. --decimals counts in the unit asked for."""
    if job.decimals is None:
        return own.decimals
    return job.decimals - decimals_in(result_units(job.units)[CONVERTED[output.unit]], 0)


def unit_of(output: Output, volume_unit: units.Unit, mass_unit: units.Unit) -> str:
    return mass_unit.symbol if output.unit == "kg" else output.unit.replace("volume", volume_unit.symbol)


def stated_options(job: Job) -> dict[str, Stated]:
    """Check and describe the options that stand in for a file's columns."""
    columns = main_columns(job.name)
    wanted, given = result_units(job.units), _for_columns(job.name, job.options)
    case = read_case(Worksheet(Schedule(job.rules)), columns, given, wanted.get(units.VOLUME))
    return _stated(columns, given, case, wanted)


def _procedure(job: Job, procedure: Procedure) -> Outcome:
    sheet = Worksheet(Schedule(job.rules, procedure.level, saturated_decimals=procedure.saturated_decimals))
    given, wanted = completed(procedure.settings, job.options), result_units(job.units)
    settings = read_case(sheet, procedure.settings, given, wanted.get(units.VOLUME))
    work = Work(sheet, settings, _for_columns(job.name, job.options), job.files, wanted)
    inputs = _stated(procedure.settings, given, settings, wanted) | stated_options(job)
    if procedure.file:
        _require(job)
    outcome = procedure.run(work)
    outcome.inputs = inputs | outcome.inputs
    return outcome


def principal_among(outputs: Sequence[str]) -> str:
    return next((name for name in ("nsv", "mf", "mass") if name in outputs), outputs[-1])


def _one_case(job: Job, calculation: Calculation) -> Outcome:
    outcome, case = worked(job, job.options)
    outcome.principal = principal_among([*outcome.results])
    outcome.inputs = _stated(
        calculation.inputs, completed(calculation.inputs, job.options), case, outcome.units
    )
    outcome.headings = _headings(calculation, [case])
    return outcome


def _rows(job: Job, calculation: Calculation) -> Outcome:
    _require(job)
    calculation.overrides(job.decimals)
    work = Work(Worksheet(Schedule(job.rules, calculation.level)), Case(), job.options, job.files)
    inputs = stated_options(job)
    table = Table("Rows", dict.fromkeys([*job.files["file"][0].cells, *job.options], ""))
    cases: list[Case] = []

    @lru_cache(maxsize=RECENT_ROWS)
    def worked_row(place: int) -> tuple[Outcome, Case]:
        return worked(job, work.given(job.files["file"][place], calculation.inputs))

    def sheet_of(place: int) -> Worksheet:
        return worked_row(place)[0].sheet

    for place, row in enumerate(job.files["file"]):
        with work.problems.at(row.line):
            given, (one, case) = work.given(row, calculation.inputs), worked_row(place)
            if cases and case.volume_unit != cases[0].volume_unit:
                raise InputError(f"its volumes are in {case.volume_unit.symbol}, unlike those above")
            cases += [case] * (not cases or calculation.name == "cc")  # whose headings list every steel
            work.sheet.within(f"line {row.line}").include(one.sheet, partial(sheet_of, place))
            cells: dict[str, Cell] = {name: str(cell) for name, cell in given.items()}
            table.rows.append(cells | {name: result.value for name, result in one.results.items()})
            table.units |= {name: result.unit for name, result in one.results.items()}
    work.problems.raise_any()
    return Outcome(work.sheet, tables={"rows": table}, headings=_headings(calculation, cases), inputs=inputs)


def _headings(calculation: Calculation, cases: list[Case]) -> dict[str, str]:
    return clause_6_items(cases, "alpha1", "alpha2", "tsm", "tst") if calculation.name == "cc" else {}


def _require(job: Job) -> None:
    """Name once, and not on every line, an input that neither a column nor an option gives."""
    with looking_for_columns():
        if missing := lacking(job.name, job.files["file"][0].cells, job.options, job.rules):
            raise InputError(missing)


def _stated(
    inputs: Iterable[Input], given: Mapping[str, object], case: Case, wanted: ResultUnits
) -> dict[str, Stated]:
    stated = {}
    for item in (item for item in inputs if item.name in given):
        read: Decimal | str = case.words.get(item.name, "")
        unit = ""
        if item.quantity is not None:
            usual = case.amounts[item.name].unit if case[item.name].aside else item.quantity.default
            shown = usual if item.names_volume else wanted.get(item.quantity, usual)
            read = Real.of(shown.from_default(case.amounts[item.name].value)).digits()
            volume = case.volume_unit.symbol
            unit = {units.VOLUME: volume, units.PER_VOLUME: f"/{volume}"}.get(item.quantity, shown.symbol)
        stated[item.name] = Stated(str(given[item.name]), read, unit)
    return stated
