"""How the numbers of a log are taken: in which unit, to which digit, and whether by way of a float32."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from meterproof.exact.units import Unit
from meterproof.fast.cases import Rows
from meterproof.fast.operands import Doubles
from meterproof.files.batch import Batch
from meterproof.firmware import digits
from meterproof.firmware.answers import Answers, Comparison
from meterproof.firmware.digits import LIKELY, REGISTER_FIGURES, SURE, Digits
from meterproof.firmware.display import Display
from meterproof.firmware.log import Group, Log
from meterproof.firmware.resolution import Window
from meterproof.firmware.verdict import Innocent
from meterproof.model.calculation import Output

_TRIED = 500  # rows, and as many wrong ones, on which a register is tried
_LEFT_WRONG = 0.2  # the share of those wrong that it may leave so


class _Taken(NamedTuple):
    """What failed rows have shown of an output column. Till then it is taken as printed."""

    decimals: int | None = None  # the digits past these are not the number's
    register: int = 0  # see Display


class Interpretation:
    def __init__(self, log: Log, outputs: Sequence[Output], blurred: bool):
        """`blurred` says that the digits of the inputs bear on the status of a row."""
        self._log, self._outputs, self._blurred = log, outputs, blurred
        self._inputs = [i for i in log.calculation.inputs if i.quantity and i.name in log.table.columns]
        self._watching_inputs = blurred  # it takes time, so not until they matter
        self._digits: dict[str, Digits] = defaultdict(Digits)
        self._taken = dict.fromkeys(outputs, _Taken())
        self._wrong: dict[Output, set[float]] = defaultdict(set)  # a few distinct wrong answers
        self._given: dict[Output, Doubles] = {}

    @property
    def state(self) -> object:
        """When this changes, rows must be judged again."""
        outputs = [(self.decimals(o), self._unpadded(o), self._taken[o].register) for o in self._outputs]
        return outputs, self._registers, self._blurred and self.windows

    @property
    def windows(self) -> dict[str, Window]:
        columns = self._log.table.columns
        return {i.name: Window.of(i, columns[i.name].unit, self._digits[i.name]) for i in self._inputs}

    @property
    def _registers(self) -> dict[str, int]:
        """The inputs that are short decimals from a float32, with their decimals."""
        seen = {item.name: self._digits[item.name] for item in self._inputs}
        return {name: d.held for name, d in seen.items() if d.in_register and d.zeros >= LIKELY}

    def decimals(self, output: Output) -> int:
        """In the column's own unit."""
        seen, taken = self._digits[output.name], self._taken[output].decimals
        return seen.printed if taken is None else max(taken, seen.held)

    def _unpadded(self, output: Output) -> bool:
        return self.decimals(output) < self._digits[output.name].printed

    def see(self, batch: Batch) -> None:
        for output in self._outputs:
            self._given[output], printed = self._log.answers(batch, output)
            self._digits[output.name] = self._digits[output.name].seeing(self._given[output], printed)
        if self._watching_inputs:
            self._see_inputs(batch)

    def _see_inputs(self, batch: Batch) -> None:
        for name in (item.name for item in self._inputs):
            self._digits[name] = self._digits[name].seeing(batch.numbers(name), batch.decimals(name))

    def answers(self, group: Group) -> Answers:
        """Of a group in the batch last seen."""
        log, given, decimals, displays = self._log, {}, {}, {}
        calculated = self._outputs if group.problem else group.cases.plan(log.rules).outputs
        for output in (output for output in self._outputs if output in calculated):
            values, unit = group.of(self._given[output]), log.unit(output, group.cases)
            if self._unpadded(output):
                values = np.round(values, self._digits[output.name].held)
            shift = round(math.log10(unit.scale))
            if self._taken[output].register or unit.offset or unit.scale != Fraction(10) ** shift:
                displays[output], shift = Display(unit, self._taken[output].register), 0
            given[output] = values * 10.0**shift if shift else values
            decimals[output] = self.decimals(output) - shift
        if not given:
            raise log.lacking(f"these inputs do not give {', '.join(o.name for o in self._outputs)}")
        answers = Answers(group.cases, given, decimals, displays, self._registers)
        if group.problem or not answers.registers:
            return answers
        better = ~Comparison(answers.from_registers(False), log.rules).all_right
        if (rows := np.flatnonzero(better)).size:
            better[rows] = Comparison(answers.take(rows).from_registers(True), log.rules).all_right
        return answers.from_registers(better)

    def learn(self, batch: Batch, comparison: Comparison) -> None:
        """From a group of the batch last seen, in which rows have failed."""
        if not self._watching_inputs:
            self._watching_inputs = True
            self._see_inputs(batch)
        for output, given in comparison.answers.given.items():
            wrong = np.flatnonzero(~comparison.right[output] & np.isfinite(given))
            wrong = wrong[np.isfinite(comparison.standard[output.name][wrong])][:_TRIED]
            if not wrong.size:
                continue
            steps = np.broadcast_to(comparison.own_step(output), given.shape)[wrong]
            spare = comparison.answers.decimals[output] + round(math.log10(steps.min() or 1))
            if not self._learn_zeros(output, comparison.answers, given[wrong], spare) and spare > 0:
                self._learn_register(output, comparison, np.union1d(wrong, np.arange(len(given))[:_TRIED]))

    def _learn_zeros(self, output: Output, answers: Answers, wrong: Doubles, spare: int) -> bool:
        """`spare` are the decimals past the standard's. Zeros short of those take more proof.

        Only wrong answers are proof: round inputs give right ones that end in zeros of their own.
        """
        if len(self._wrong[output]) < SURE:
            self._wrong[output].update(wrong.tolist())
        now, count = self.decimals(output), len(self._wrong[output])
        zeros = min(now - self._digits[output.name].held, answers.decimals[output] - answers.fewest(output))
        if (zeros - max(spare, 0)) * count < SURE:
            zeros = min(zeros, spare)
        if found := zeros * count >= LIKELY:
            self._taken[output] = self._taken[output]._replace(decimals=now - zeros)
        return found

    def _learn_register(self, output: Output, comparison: Comparison, rows: Rows) -> None:
        """A register must show in the numbers themselves, or else account for nearly all that is wrong."""
        answers = comparison.answers.take(rows)
        unit, decimals = self._log.unit(output, answers.cases), self.decimals(output)
        values = answers.given[output] / (1 if output in answers.displays else float(unit.scale))
        distinct = np.unique(values[np.isfinite(values)])
        if (
            self._taken[output].register
            or digits.last_figure(distinct, REGISTER_FIGURES).max() < 0.9 * 10.0**-decimals
        ):
            return
        figures = int(digits.figures_of(distinct).max())
        steps = np.fmax(10.0**-decimals, digits.last_figure(distinct, figures))
        shows = np.log10(np.fmax(digits.spacing(distinct) / steps, 1)).sum() >= SURE
        tried = Answers(answers.cases, {output: values}, {output: decimals}, {output: Display(unit, figures)})
        left = (~Comparison(tried, self._log.rules).right[output] & np.isfinite(values)).sum()
        explains = left <= _LEFT_WRONG * (~comparison.right[output][rows] & np.isfinite(values)).sum()
        if explains or (shows and digits.prints_as(digits.single(distinct), distinct).all()):
            self._taken[output] = self._taken[output]._replace(register=figures)

    def allowed_for(self, samples: Sequence[Comparison]) -> Iterator[Innocent]:
        """Each way in which a column was not taken just as the standard would print it."""
        for name, decimals in self._registers.items():
            yield _allowed(
                "float32-register", name, f"is read as a float32 register that holds {_places(decimals)}"
            )
        for output in self._outputs:
            found = [sample for sample in samples if output in sample.right]
            unit = self._log.unit(output, found[0].answers.cases) if found else Unit("")
            name, places = (
                output.name,
                _places(self.decimals(output)) + f" of {unit.symbol}" * (unit.scale != 1),
            )
            if self._taken[output].register:
                yield _allowed("float32-register", name, "is read as a float32 register, printed in full")
            elif self._unpadded(output) and self._digits[name].in_register:
                yield _allowed("float32-register", name, f"is read as a float32 register that holds {places}")
            elif self._unpadded(output):
                yield _allowed("padded-zeros", name, f"is padded with zeros, and is read to {places}")
            if output in self._log.inferred and unit.scale != 1:
                yield _allowed(
                    "other-unit", name, f"states no unit, and is taken in nominal_k's, {unit.symbol}"
                )
            elif unit.scale != 1 and any(output in sample.answers.displays for sample in found):
                yield _allowed("other-unit", name, f"is in {unit.symbol}, and is judged in that unit")
            if any((s.step(output) > 5 * s.own_step(output))[s.standard[name] != 0].any() for s in found):
                yield _allowed(
                    "fewer-digits", name, "has fewer digits than the standard gives, and is judged at its own"
                )


def _allowed(cause: str, name: str, words: str) -> Innocent:
    return Innocent(cause, [name], f"{name} {words}.")


def _places(decimals: int) -> str:
    return f"{decimals} decimal{'s' * (decimals != 1)}"
