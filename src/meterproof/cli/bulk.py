"""`calc` on the fast path: one case, or a file of any length."""

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from meterproof.catalogue import CATALOGUE
from meterproof.cli import streams
from meterproof.cli.options import Options
from meterproof.cli.outcomes import show
from meterproof.errors import InputError
from meterproof.fast.cases import Cases, Column, Rows, printed_results
from meterproof.fast.plan import most_decimals
from meterproof.files.batch import Batch
from meterproof.files.output import csv_text, safe_text
from meterproof.firmware.log import Log
from meterproof.inputs import read_case
from meterproof.oracle.engine import evaluate
from meterproof.procedures.job import Job, run, stated_options, unit_of
from meterproof.procedures.outcome import Outcome, Table
from meterproof.procedures.water_draw import clause_6_items
from meterproof.roundings import Roundings
from meterproof.worksheet import Worksheet

LINES_NAMED = 20
MAX_IN_MEMORY = 1_048_000  # rows, in any format but CSV


def calculate(job: Job, options: Options) -> int:
    calculation = CATALOGUE[job.name]
    overrides = calculation.overrides(job.decimals, most_decimals(calculation))
    if not options["file"]:
        show(job, _one_case(job, overrides), options)
        return 0
    with streams.opened(options["file"], streams.fields(calculation.inputs), options) as table:
        reader = _Reader(Log(table, calculation, job.options, job.rules), job, overrides)
        if streams.output_format(options) != "csv":
            show(job, reader.outcome(), options)
            return 0
        # Nothing is printed until every row is known to be good.
        with tempfile.TemporaryFile() as spool:
            for number, columns in enumerate(reader.batches()):
                spool.write(_csv(columns, heading=number == 0).encode())
            spool.seek(0)
            with streams.output_stream(options) as stream:
                shutil.copyfileobj(spool, stream)
    for warning in reader.sheet.warnings:
        streams.tell(f"Warning: {warning}")
    return 0


def _one_case(job: Job, overrides: dict[str, int]) -> Outcome:
    """The oracle reads the inputs and words any error; the kernels give the results."""
    calculation, outcome = CATALOGUE[job.name], run(job)
    values, words, _ = calculation.bind(job.options, job.rules)
    unit = read_case(outcome.sheet.scratch(), calculation.inputs, values).volume_unit
    cases = Cases(
        calculation, 1, words, {k: Column.of(str(v)) for k, v in values.items() if k not in words}, unit
    )
    results = printed_results(cases.plan(job.rules, overrides), cases.compute(job.rules, overrides).values)
    return replace(
        outcome, results={k: r._replace(value=Decimal(results[k][0])) for k, r in outcome.results.items()}
    )


def _csv(columns: dict[str, list[str]], heading: bool) -> str:
    cells = {text for column in columns.values() for text in column}
    if any(safe_text(text) != text or "," in text or '"' in text or "\n" in text for text in cells):
        lines = csv_text((), zip(*columns.values(), strict=True)).lstrip("\n")
    else:
        lines = "\n".join(map(",".join, zip(*columns.values(), strict=True))) + "\n"
    return csv_text(list(columns), ()) * heading + lines


class _Reader:
    def __init__(self, log: Log, job: Job, overrides: dict[str, int]):
        self._log, self._job, self._overrides = log, job, overrides
        self.sheet = Worksheet(Roundings(job.rules), warnings=log.warnings())
        self._units: dict[str, str] = {}
        self._problems: list[str] = []
        self._refused = self._cautioned = 0

    def batches(self) -> Iterator[dict[str, list[str]]]:
        """The input columns, then the output columns. Raises at the end if any row was bad."""
        table, count = self._log.table, 0
        with streams.progress("calculating") as progress:
            for batch in table.batches():
                count += len(batch)
                results = self._results(batch)
                if not self._refused:
                    yield self._inputs(batch) | results
                progress(table.progress)
        streams.tell("\n".join(streams.how_read(table, self._job.options)))
        if not count:
            raise InputError(f"{table.name} has no rows")
        if more := self._refused - len(self._problems):
            self._problems.append(f"and {more:,} more rows")
        if self._problems:
            raise InputError("\n".join(self._problems))
        if self._cautioned > 1:
            self.sheet.warn(f"{self._cautioned:,} rows in all have a warning; --engine oracle lists them")

    def outcome(self) -> Outcome:
        table = Table("Rows", {})
        for columns in self.batches():
            table.units = dict.fromkeys(columns, "") | self._units
            for cells in zip(*columns.values(), strict=True):
                row = zip(columns, cells, strict=True)
                table.rows.append({k: Decimal(text) if k in self._units else text for k, text in row if text})
            if len(table.rows) > MAX_IN_MEMORY:
                raise InputError(
                    f"more than {MAX_IN_MEMORY:,} rows can be written only as CSV: give --format csv"
                )
        headings = self._clause_6(table) if self._job.name == "cc" else {}
        return Outcome(
            self.sheet, tables={"rows": table}, headings=headings, inputs=stated_options(self._job)
        )

    def _clause_6(self, table: Table) -> dict[str, str]:
        items = [self._log.calculation.input(name) for name in ("alpha1", "alpha2", "tsm", "tst")]
        distinct = dict.fromkeys(
            tuple((i.name, row.get(i.name, i.default)) for i in items) for row in table.rows
        )
        cases = [read_case(self.sheet.scratch(), items, dict(given)) for given in distinct]
        return clause_6_items(cases, *(item.name for item in items))

    def _inputs(self, batch: Batch) -> dict[str, list[str]]:
        options, columns = self._job.options, {}
        for name in self._log.table.columns:
            codes, texts = batch.texts(name)
            columns[name] = np.array([text or options.get(name, "") for text in texts], object)[
                codes
            ].tolist()
        return columns | {name: [text] * len(batch) for name, text in options.items() if name not in columns}

    def _results(self, batch: Batch) -> dict[str, list[str]]:
        log, first = self._log, not self._units
        results = {output.name: np.full(len(batch), "", object) for output in log.calculation.outputs}
        bad = []
        for group in log.groups(batch):
            refused = np.arange(group.cases.size)
            rows = group.in_batch(refused)
            lines = batch.lines[rows]
            if not group.problem:
                printed, refused = self._computed(group.cases, lines, first=first)
                for name, texts in printed.items():
                    results[name][rows] = texts
            self._refused += len(refused)
            bad += [(lines[row], group, row) for row in refused[:LINES_NAMED]]
        for line, group, row in sorted(bad, key=lambda found: found[0])[: LINES_NAMED - len(self._problems)]:
            self._problems.append(f"line {line}: {log.cause(group, row)}")
        return {name: texts.tolist() for name, texts in results.items() if name in self._units}

    def _computed(
        self, cases: Cases, lines: NDArray[np.int64], *, first: bool
    ) -> tuple[dict[str, list[str]], Rows]:
        """One group's results as text, and its refused rows. The first batch settles the units."""
        rules = self._job.rules
        plan = cases.plan(rules, self._overrides)
        values, findings = cases.compute(rules, self._overrides)
        for output in plan.outputs:
            unit = unit_of(output, cases.volume_unit)
            if first:
                self._units.setdefault(output.name, unit)
            if self._units.get(output.name) != unit:
                raise InputError(f"line {lines[0]}: its results differ in kind or unit from those above")
        if findings.cautioned.count and not self._cautioned:
            row = findings.cautioned.first
            worked = evaluate(cases.calculation, cases.given(row), rules)
            self.sheet.within(f"line {lines[row]}").include(replace(worked.sheet, steps=[]))
        self._cautioned += findings.cautioned.count
        return printed_results(plan, values), np.flatnonzero(np.isnan(values[plan.outputs[0].name]))
