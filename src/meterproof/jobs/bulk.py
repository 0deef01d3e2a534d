"""`calc` on the fast path: one case, or a file of any length."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meterproof.errors import InputError
from meterproof.evidence.dossier import Dossier, Inquiry, apart_from
from meterproof.exact.rounding import Rounding
from meterproof.exact.units import MASS, VOLUME, Unit
from meterproof.fast.cases import Cases, Column, Rows, printed, roundings
from meterproof.fast.engine import Findings
from meterproof.fast.operands import Doubles
from meterproof.fast.plan import most_decimals
from meterproof.files.batch import Batch
from meterproof.files.columnar import csv_lines, parquet_pieces
from meterproof.files.output import csv_cell, csv_text
from meterproof.files.spans import Spans
from meterproof.files.spool import Spool
from meterproof.firmware.display import Display
from meterproof.firmware.log import Log
from meterproof.jobs.commands import Progress
from meterproof.jobs.printing import printed_column
from meterproof.jobs.request import Request
from meterproof.jobs.tables import opened
from meterproof.model.inputs import read_case
from meterproof.model.schedule import UNROUNDED, Schedule
from meterproof.model.worksheet import Worksheet
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.oracle.evaluation import evaluate
from meterproof.procedures.job import (
    CONVERTED,
    Job,
    advice,
    assumed,
    default_decimals,
    stated_options,
    unit_of,
    worked,
)
from meterproof.procedures.job import run as run_on_oracle
from meterproof.procedures.outcome import Outcome, Table
from meterproof.procedures.result_units import decimals_in, result_units
from meterproof.procedures.water_draw import clause_6_items
from meterproof.report.outcomes import dossier_views, with_unit
from meterproof.report.views import Views

LINES_NAMED = 20
FINEST = 7  # decimals of kg/m3 or kPa
MAX_IN_MEMORY = 1_048_000  # rows, in any format but CSV and Parquet


class _Result(NamedTuple):
    """One output, in the rows of one group."""

    values: Doubles  # NaN in a row that is refused
    rounding: Rounding | None
    unit: str


class _Rows(NamedTuple):
    """A batch. Its results are printed only when they are wanted as text."""

    size: int
    inputs: dict[str, Spans]
    wordy: list[str]  # the inputs that may hold a comma, a quote or a formula
    groups: list[tuple[Rows | None, dict[str, _Result]]]  # each with its rows, unless it has them all

    def texts(self, name: str) -> Spans:
        column = Spans.repeated("", self.size)
        for rows, results in self.groups:
            if name in results:
                cells = printed_column(results[name].values, results[name].rounding)
                column = cells if rows is None else column.with_cells(rows, cells)
        return column

    def doubles(self, name: str) -> Doubles:
        column = np.full(self.size, np.nan)
        for rows, results in self.groups:
            if name in results:
                column[slice(None) if rows is None else rows] = results[name].values
        return column


def run(request: Request, bare: Sequence[str], progress: Progress) -> Views:
    """`bare` has the warnings about the inputs of one case."""
    job, to, calculation = request.job, request.to, CATALOGUE[request.job.name]
    calculation.overrides(job.decimals, most_decimals(calculation))
    if not request.tables:
        outcome = _one_case(job)
        outcome.sheet.warnings += request.warnings
        return _views(Dossier(job, outcome, Inquiry(warnings=bare)))
    with opened(request, "file", calculation.inputs) as table:
        reader = _Reader(Log(table, calculation, job.options, job.rules), request, progress)
        if to.format not in ("csv", "parquet") or not (to.output or to.screen):
            return _views(reader.dossier(reader.batches()))
        # Nothing is written until every row is known to be good. A program may still ask for the rows.
        batches = reader.batches(with_inputs=False) if to.screen else Spool(reader.batches())
        pieces = reader.csv(batches) if to.format == "csv" else reader.parquet(batches)
        lines = Spool(pieces) if to.screen else pieces
    whole = cache(lambda: _views(reader.dossier(batches)))
    too_long = f"{reader.count:,} rows were written to {to.output}\n" * (reader.count > MAX_IN_MEMORY)
    return Views(
        lambda: too_long or whole().text(),
        lambda: whole().document(),
        {to.format: lambda: lines},
        beside=_views(reader.beside()).beside,
    )


def _views(dossier: Dossier) -> Views:
    """The kernels keep no worksheet, of which a report and a record are made."""
    return dossier_views(dossier)._replace(page=None, record=None)


def _one_case(job: Job) -> Outcome:
    """The oracle reads the inputs and words any error; the kernels give the results."""
    calculation, outcome = CATALOGUE[job.name], run_on_oracle(job)
    values, words, _ = calculation.bind(job.options, job.rules)
    unit = read_case(outcome.sheet.scratch(), calculation.inputs, values).volume_unit
    cases = Cases(
        calculation, 1, words, {k: Column.of(str(v)) for k, v in values.items() if k not in words}, unit
    )
    texts = {k: printed(r.values, r.rounding)[0] for k, r in _calculated(job, cases)[0].items()}
    return replace(
        outcome, results={k: r._replace(value=Decimal(texts[k])) for k, r in outcome.results.items()}
    )


def _calculated(job: Job, cases: Cases) -> tuple[dict[str, _Result], Findings]:
    wanted = result_units(job.units)
    cases = replace(cases, mass_unit=wanted.get(MASS, MASS.default))
    if VOLUME in wanted:
        cases = replace(cases, volume_unit=wanted[VOLUME], unit_is_asked=True)
    overrides = cases.calculation.overrides(job.decimals)
    plan, (values, findings) = cases.plan(job.rules, overrides), cases.compute(job.rules, overrides)
    results = {
        o.name: _Result(values[o.name], rounding, unit_of(o, cases.volume_unit, cases.mass_unit))
        for o, rounding in zip(plan.outputs, roundings(plan).values(), strict=True)
    }
    for output in (o for o in plan.outputs if CONVERTED.get(o.unit) in wanted):
        unit = wanted[CONVERTED[output.unit]]
        decimals = decimals_in(
            unit, default_decimals(job, output, output.rounding(plan.schedule, plan.words))
        )
        results[output.name] = _converted(job, cases, output.name, unit, decimals)
    return results, findings


def _converted(job: Job, cases: Cases, name: str, unit: Unit, decimals: int) -> _Result:
    """From the kernels' finest digits. A row that those leave near a half goes to the oracle."""
    overrides = {**cases.calculation.overrides(job.decimals), UNROUNDED + name: FINEST}
    steps = Display(unit).of(cases.compute(job.rules, overrides).values[name]) * 10**decimals
    values = np.rint(steps) / 10**decimals + 0.0
    near = np.flatnonzero(np.abs(steps - np.rint(steps)) > 0.5 - 2 * 10.0 ** (decimals - FINEST))
    values[near] = [float(worked(job, cases.given(row))[0].results[name].value) for row in near.tolist()]
    return _Result(values, Rounding(decimals), unit.symbol)


def _needs_care(text: str) -> bool:
    return csv_cell(text) != text or any(mark in text for mark in ',"\n')


class _Reader:
    def __init__(self, log: Log, request: Request, progress: Progress):
        self._log, self._job, self._warnings, self._progress = log, request.job, request.warnings, progress
        self.sheet = Worksheet(Schedule(log.rules), warnings=log.warnings())
        self._units: dict[str, str] = {}
        self._problems: list[str] = []
        self.count = self._refused = self._cautioned = 0

    def batches(self, *, with_inputs: bool = True) -> Iterator[_Rows]:
        """Raises at the end if any row was bad."""
        table = self._log.table
        for batch in table.batches():
            self.count += len(batch)
            groups = self._results(batch)
            if not self._refused:
                yield _Rows(len(batch), *self._inputs(batch, with_inputs or not table.kept), groups)
            self._progress("calculating", table.progress)
        if not self.count:
            raise InputError(f"{table.name} has no rows")
        if more := self._refused - len(self._problems):
            self._problems.append(f"and {more:,} more rows")
        if self._problems:
            raise table.account().added_to(InputError("\n".join(self._problems)))
        if self._cautioned > 1:
            self.sheet.warn(f"{self._cautioned:,} rows in all have a warning; --engine oracle lists them")

    def _headings(self, rows: _Rows) -> dict[str, str]:
        """Of the columns that are written."""
        own = self._log.table.kept
        names = own | {name: apart_from(list(own.values()), name) for name in self._units}
        shown = (key for key in (*rows.inputs, *self._units) if key in names or not own)
        return {key: with_unit(names.get(key, key), self._units.get(key, ""), self._job) for key in shown}

    def csv(self, batches: Iterable[_Rows]) -> Iterator[bytes]:
        for number, rows in enumerate(batches):
            headings = self._headings(rows)
            if not number:
                yield csv_text(list(headings.values()), ()).encode()
            columns = {key: rows.texts(key) if key in self._units else rows.inputs[key] for key in headings}
            yield csv_lines(columns, rows.wordy)

    def parquet(self, batches: Iterable[_Rows]) -> Iterator[bytes]:
        """Results are doubles: a decimal type has one scale, and significant figures have none."""
        rest = iter(batches)
        first = next(rest)
        names: dict[str, str] = {}
        for key, heading in self._headings(first).items():  # which may be empty, or come twice
            names[key] = heading if heading and heading not in names.values() else f"{heading} {key}".strip()
        units = {names[key]: unit for key, unit in self._units.items()}
        typed = (
            (
                {name: rows.inputs[key] for key, name in names.items() if key in rows.inputs},
                {names[key]: rows.doubles(key) for key in self._units},
            )
            for rows in chain([first], rest)
        )
        yield from parquet_pieces(typed, {"units": json.dumps(units)})

    def beside(self, rows: Table | None = None, kept: Sequence[tuple[str, Sequence[str]]] = ()) -> Dossier:
        """An outcome with what was assumed, and how the file was read."""
        account, sheet = (
            self._log.table.account(),
            replace(self.sheet, warnings=[*self.sheet.warnings, *self._warnings]),
        )
        outcome = Outcome(
            sheet,
            tables={"rows": rows or Table("Rows", self._units)},
            assumed=assumed(self._job, self._log.table.columns),
        )
        outcome.notes = advice(self._job)
        return Dossier(
            self._job, outcome, Inquiry(accounts={"file": account}, warnings=account.warnings, kept=kept)
        )

    def dossier(self, batches: Iterable[_Rows]) -> Dossier:
        table, own = Table("Rows", {}), self._log.table.kept
        kept: dict[str, list[str]] = {key: [] for key in own}
        for rows in batches:
            if self.count > MAX_IN_MEMORY:
                raise InputError(
                    f"more than {MAX_IN_MEMORY:,} rows can be written only as CSV: give --format csv"
                )
            spans = rows.inputs | {name: rows.texts(name) for name in self._units}
            columns = {key: cells.texts() for key, cells in spans.items()}
            for key in own:
                kept[key] += columns.pop(key)
            table.units = dict.fromkeys(columns, "") | self._units
            for cells in zip(*columns.values(), strict=True):
                row = zip(columns, cells, strict=True)
                table.rows.append({k: Decimal(text) if k in self._units else text for k, text in row if text})
        dossier = self.beside(table, [(own[key], cells) for key, cells in kept.items()])
        dossier.outcome.headings = self._clause_6(table) if self._job.name == "cc" else {}
        dossier.outcome.inputs = stated_options(self._job)
        return dossier

    def _clause_6(self, table: Table) -> dict[str, str]:
        items = [self._log.calculation.input(name) for name in ("alpha1", "alpha2", "tsm", "tst")]
        distinct = dict.fromkeys(
            tuple((i.name, row.get(i.name, i.default)) for i in items) for row in table.rows
        )
        cases = [read_case(self.sheet.scratch(), items, dict(given)) for given in distinct]
        return clause_6_items(cases, *(item.name for item in items))

    def _inputs(self, batch: Batch, with_inputs: bool) -> tuple[dict[str, Spans], list[str]]:
        table, options = self._log.table, self._job.options if with_inputs else {}
        columns, wordy = {}, []
        for key in (*table.kept, *(table.columns if with_inputs else ())):
            columns[key], texts = batch.column(key, options.get(key, ""))
            column, measures = table.columns.get(key), batch.measures(key)
            units = (column and column.unit and column.unit.symbol, measures and measures[2])
            texts += [f"-1 {unit}" for unit in units if unit]
            wordy += [key] * (not (column and column.match.field.quantity) or any(map(_needs_care, texts)))
        for name, text in options.items():
            if name not in columns:
                columns[name] = Spans.repeated(text, len(batch))
                wordy += [name] * _needs_care(text)
        return columns, wordy

    def _results(self, batch: Batch) -> list[tuple[Rows | None, dict[str, _Result]]]:
        log, first = self._log, not self._units
        groups, bad = [], []
        for group in log.groups(batch):
            lines = batch.lines if group.rows is None else batch.lines[group.rows]
            if group.problem:
                refused = np.arange(group.cases.size)
            else:
                groups.append((group.rows, results := self._computed(group.cases, lines, first=first)))
                refused = np.flatnonzero(np.isnan(next(iter(results.values())).values))
            self._refused += len(refused)
            bad += [(lines[row], group, row) for row in refused[:LINES_NAMED]]
        for line, group, row in sorted(bad, key=lambda found: found[0])[: LINES_NAMED - len(self._problems)]:
            self._problems.append(f"line {line}: {log.cause(group, row)}")
        if first:  # groups may have different outputs, which go in the order of the chain
            self._units = {
                o.name: self._units[o.name] for o in log.calculation.outputs if o.name in self._units
            }
        return groups

    def _computed(self, cases: Cases, lines: NDArray[np.int64], *, first: bool) -> dict[str, _Result]:
        """One group's results. The first batch settles the units."""
        rules = self._job.rules
        results, findings = _calculated(self._job, cases)
        for name, result in results.items():
            if first:
                self._units.setdefault(name, result.unit)
            if self._units.get(name) != result.unit:
                raise InputError(f"line {lines[0]}: its results differ in kind or unit from those above")
        if findings.cautioned.count and not self._cautioned:
            row = findings.cautioned.first
            cautioned = evaluate(cases.calculation, cases.given(row), rules)
            self.sheet.within(f"line {lines[row]}").include(replace(cautioned.sheet, steps=[]))
        self._cautioned += findings.cautioned.count
        return results
