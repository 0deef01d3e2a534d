"""A table of cases, read in batches and sorted into groups that one kernel can take."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.decimals import NUMBER, quoted
from meterproof.exact.units import Unit
from meterproof.fast.cases import Cases, Column, Measures, Rows
from meterproof.fast.operands import Doubles, unit_or_none
from meterproof.files.batch import Batch, compacted, printed_decimals
from meterproof.files.table import Field, Table
from meterproof.model.calculation import Calculation, Output
from meterproof.model.inputs import DENSITIES, LITRE, Input, completed, read_case
from meterproof.model.rules import Rules
from meterproof.model.schedule import Schedule
from meterproof.model.worksheet import Worksheet
from meterproof.oracle.evaluation import evaluate

_QUANTITIES = {
    "": units.RATIO,
    "kg/m3": units.DENSITY,
    "kg": units.MASS,
    "kPa": units.PRESSURE,
    "volume": units.VOLUME,
    "pulses/volume": units.PER_VOLUME,
}
_NEAR_NOMINAL = 0.25  # relative; no two units of volume are as near each other
_ABSURD = 1e30  # an answer this large is a damaged cell, and would overflow the sums


def output_fields(calculation: Calculation) -> list[Field]:
    return [Field(output.name, _QUANTITIES[output.unit]) for output in calculation.outputs]


def _against(unit: Unit, output: Output, cases: Cases) -> Unit:
    own = {"volume": cases.volume_unit.scale, "pulses/volume": 1 / Fraction(cases.volume_unit.scale)}
    return replace(unit, scale=Fraction(unit.scale) / own.get(output.unit, 1))


def _by_material(item: Input, steel: Column) -> Column:
    """What the materials named in one column give another input; empty where they give nothing."""
    texts = [str(completed([item], {item.material_of: text}).get(item.name, "")) for text in steel.texts]
    named = np.isnan(steel.numbers)
    codes = np.where(named, 0 if steel.codes is None else steel.codes, len(texts))
    return Column(np.full(len(named), np.nan), None, codes, [*texts, ""])


def _one_for_all(batch: Batch, name: str, odd: NDArray[np.bool_]) -> tuple[Rows, list[str], Measures | None]:
    """Each row's code among the texts of the `odd` cells. The first measure stands for them all."""
    codes, found = np.zeros(len(batch), np.intp), batch.measures(name)
    if found:
        measured = ~np.isnan(found[0])
        odd, first = odd & ~measured, measured.argmax()
        odd[first] = True
    rows = np.flatnonzero(odd)
    codes[rows], texts = batch.texts(name, rows)
    if found and codes[first]:
        codes[measured] = codes[first]
    return codes, texts, found and Measures(*found)


@dataclass(frozen=True, eq=False)
class Group:
    rows: Rows | None  # in its batch; None for all
    cases: Cases
    problem: str = ""  # why these rows cannot be calculated at all

    def of(self, values: Doubles) -> Doubles:
        return values if self.rows is None else values[self.rows]

    def in_batch(self, rows: Rows) -> Rows:
        return rows if self.rows is None else self.rows[rows]


class Log:
    def __init__(
        self,
        table: Table,
        calculation: Calculation,
        options: Mapping[str, str],
        rules: Rules,
        asked: Mapping[units.Quantity, Unit] = {},
    ):
        """`asked` has the units of the answers that state none."""
        self.table, self.calculation, self.options, self.rules = table, calculation, options, rules
        self._asked = dict(asked)
        if volume := asked.get(units.VOLUME):
            self._asked[units.PER_VOLUME] = units.PER_VOLUME.read(f"1/{volume.symbol}")[1]
        self._units_in_cells: dict[Output, Unit] = {}
        self.inferred: dict[Output, Unit] = {}  # the units that other evidence gave
        self._seen: set[Output] = set()
        self._varying = [item for item in calculation.inputs if item.name in table.columns]
        read_case(Worksheet(Schedule(rules)), calculation.inputs, options)
        stated = {**dict.fromkeys((item.name for item in self._varying), ""), **options}
        try:
            self._fixed = {
                k: str(v)
                for k, v in completed(calculation.inputs, stated).items()
                if k not in table.columns
                and (
                    k in options
                    or not (calculation.input(k).omissible or calculation.input(k).no_default_for)
                )
            }
            if not any(item.words or item.optional for item in self._varying):
                calculation.bind(stated, rules)
        except InputError as error:
            raise self.lacking(str(error)) from None

    def warnings(self) -> list[str]:
        """Of the options, and of the unit of the densities: no kernel sees either."""
        sheet, given = Worksheet(Schedule(self.rules)), dict(self._fixed)
        for name in DENSITIES:
            if (column := self.table.columns.get(name)) and column.unit:
                given[name] = f"1 {column.unit.symbol}"
        read_case(sheet, self.calculation.inputs, given)
        return sheet.warnings

    def lacking(self, what: str) -> InputError:
        hint = self.table.hint("NAME").replace("name its column", "give it as an option, or name its column")
        return InputError(f"{self.table.name}: {what}; {hint}")

    def groups(self, batch: Batch) -> Iterator[Group]:
        columns = {item.name: self._column(batch, item) for item in self._varying if item.quantity}
        for item in self.calculation.inputs:
            if (steel := columns.get(item.material_of)) and item.name not in (*columns, *self._fixed):
                columns[item.name] = _by_material(item, steel)
        # What sorts the rows: each word, and whether each optional number is there.
        labels: dict[str, tuple[Rows, list[str]]] = {}
        for item in self.calculation.inputs:
            if item not in self._varying and item.name not in columns:
                continue
            if not item.quantity:
                codes, texts = batch.texts(item.name)
                labels[item.name] = (
                    codes.astype(np.intp),
                    [t or self.options.get(item.name, "") for t in texts],
                )
            elif item.optional and "" in (column := columns[item.name]).texts and column.codes is not None:
                empty = np.isnan(column.numbers) & np.array([not text for text in column.texts])[column.codes]
                labels[item.name] = empty.astype(np.intp), ["given", ""]
        if not labels:
            yield self._group(None, len(batch), columns, {})
            return
        key = np.zeros(len(batch), np.intp)
        for codes, texts in labels.values():
            key = compacted(key * len(texts) + codes)[1] if texts[1:] else key
        parts = [np.arange(len(batch))]
        if several := key.any():
            order = np.argsort(key.astype(np.min_scalar_type(key.max())), kind="stable")  # by radix, if small
            parts = np.split(order, np.cumsum(np.bincount(key))[:-1])
        for rows in parts:
            found = {name: texts[codes[rows[0]]] for name, (codes, texts) in labels.items()}
            present = {k: c.take(rows) if several else c for k, c in columns.items() if found.get(k) != ""}
            group = self._group(
                rows, len(rows), present, {k: t for k, t in found.items() if k not in columns}
            )
            yield group if several else replace(group, rows=None)

    def _column(self, batch: Batch, item: Input) -> Column:
        numbers, unit = batch.numbers(item.name), self.table.columns[item.name].unit
        if not (odd := np.isnan(numbers)).any():
            return Column(numbers, unit)
        codes, texts, measures = _one_for_all(batch, item.name, odd)
        return Column(numbers, unit, codes, [t or self.options.get(item.name, "") for t in texts], measures)

    def _group(
        self, rows: Rows | None, size: int, columns: dict[str, Column], texts: dict[str, str]
    ) -> Group:
        calculation = self.calculation
        words = {k: text for k, text in (self._fixed | texts).items() if calculation.input(k).words}
        columns = columns | {k: Column.of(text) for k, text in self._fixed.items() if k not in words}
        words = {k: text for k, text in words.items() if text or not calculation.input(k).optional}
        try:
            words = calculation.bind({**columns, **words}, self.rules).words
        except InputError as error:
            # An input that no row has is the file's fault; one that only these rows lack is theirs.
            if rows is None:
                raise self.lacking(str(error)) from None
            return Group(rows, Cases(calculation, size, words, columns), str(error))
        return Group(rows, Cases(calculation, size, words, columns, self._volume_unit(columns)))

    def _volume_unit(self, columns: Mapping[str, Column]) -> Unit:
        for item in self.calculation.inputs:
            if item.names_volume and (column := columns.get(item.name)):
                in_cells = column.texts if np.isnan(column.numbers).all() else ()
                texts = [f"1 {column.unit.symbol}"] if column.unit else in_cells
                return next(filter(None, (unit_or_none(item, text) for text in texts)), LITRE)
        return LITRE

    def cause(self, group: Group, row: int) -> str:
        """Why a row has no result."""
        if group.problem:
            return group.problem
        given = group.cases.given(row)
        if empty := [name for name, text in given.items() if not text]:
            return f"{empty[0]} is empty"
        try:
            evaluate(self.calculation, given, self.rules)
        except InputError as error:
            return str(error)
        return f"its volumes are not in {group.cases.volume_unit.symbol}, as those of the other rows are"

    def stated_unit(self, output: Output) -> Unit | None:
        return (
            self.table.columns[output.name].unit
            or self._units_in_cells.get(output)
            or self._asked.get(_QUANTITIES[output.unit])
            or self.inferred.get(output)
        )

    def usual_units(self, output: Output, cases: Cases) -> list[Unit]:
        """Those that an output may have, each with the one in which it is calculated as its default."""
        return [_against(unit, output, cases) for unit in _QUANTITIES[output.unit].units]

    def unit(self, output: Output, cases: Cases) -> Unit:
        """That of its column, as `usual_units` gives it."""
        unit = self.stated_unit(output)
        return (
            _against(unit, output, cases)
            if unit
            else Unit(output.unit.replace("volume", cases.volume_unit.symbol))
        )

    def _infer_unit(self, batch: Batch, output: Output, answers: Doubles) -> None:
        """A K-factor that is near the number given for the nominal one is in the same unit."""
        cells = (
            batch.texts("nominal_k", np.zeros(1, np.intp))[1] if "nominal_k" in self.table.columns else [""]
        )
        with suppress(InputError):
            number, unit = units.PER_VOLUME.read(cells[0] or self.options.get("nominal_k", ""))
            if (np.abs(answers - float(number)) < _NEAR_NOMINAL * float(number)).mean() > 0.5:
                self.inferred[output] = unit

    def answers(self, batch: Batch, output: Output) -> tuple[Doubles, int]:
        """What the device gave, in its column's unit and with NaN for no number; and the most decimals."""
        numbers, decimals = batch.numbers(output.name), batch.decimals(output.name)
        if (odd := ~(np.abs(numbers) < _ABSURD)).any():
            codes, texts, measures = _one_for_all(batch, output.name, odd)
            values, places = zip(*(self._answer(text, output) for text in texts), strict=True)
            numbers, decimals = np.where(odd, np.array(values)[codes], numbers), max(decimals, *places)
            if measures:
                measured = ~np.isnan(measures.numbers)
                numbers = np.where(measured, measures.numbers + 0.0, numbers)
                decimals = max(decimals, int((measures.decimals * measured).max()))
        if output.unit == "pulses/volume" and output not in self._seen and not self.stated_unit(output):
            self._seen.add(output)
            self._infer_unit(batch, output, numbers)
        return numbers, decimals

    def _answer(self, text: str, output: Output) -> tuple[float, int]:
        """A damaged number is still an answer, though a wrong one. An error code such as E12 is none."""
        try:
            number, unit = _QUANTITIES[output.unit].read(text)
        except InputError:
            return math.inf if text.lstrip("+-.")[:1].isdigit() else math.nan, 0
        digits = NUMBER.match(text)
        if digits is None or abs(number) >= _ABSURD:
            return math.inf, 0
        if digits[0] != text:
            first = self.table.columns[output.name].unit or self._units_in_cells.setdefault(output, unit)
            if unit != first:
                raise InputError(
                    f"{self.table.name}: {output.name} has {quoted(text)} among answers in {first.symbol}:"
                    " a column's digits can be judged in one unit only"
                )
        return float(number), printed_decimals(digits[0])
