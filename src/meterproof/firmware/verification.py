"""Checks a whole log in bounded memory, reading it again if a later row changes how earlier ones stand."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from meterproof.catalogue import Output
from meterproof.errors import InputError
from meterproof.fast.operands import Doubles
from meterproof.files.batch import Batch
from meterproof.firmware.comparison import Answers
from meterproof.firmware.diagnosis import Search
from meterproof.firmware.faults import Hypothesis
from meterproof.firmware.judging import Allowances, Judged
from meterproof.firmware.log import Log
from meterproof.firmware.sampling import Sampler
from meterproof.firmware.suspects import Suspects
from meterproof.firmware.tally import Tally
from meterproof.firmware.verdict import Mismatch, Status, Verdict
from meterproof.roundings import Roundings
from meterproof.rules import described

Write = Callable[[Sequence[Mismatch]], None]
# Opens a place for all the rows that did not pass. It is opened afresh if the log must be read again.
FailureSink = Callable[[], AbstractContextManager[Write]]


class _ReadAgain(Exception):
    """Something was learnt that bears on rows already judged."""


class Verification:
    def __init__(
        self, log: Log, allowed: Allowances, progress: Callable[[float], None], failures: FailureSink | None
    ):
        self._log, self._allowed, self._progress, self._failures = log, allowed, progress, failures
        calculation, columns = log.calculation, log.table.columns
        self._outputs = [output for output in calculation.outputs if output.name in columns]
        if not self._outputs:
            names = ", ".join(output.name for output in calculation.outputs)
            raise InputError(f"{log.table.name} has no column of results ({names}); {log.table.hint('NAME')}")
        numeric = [item.name for item in calculation.inputs if item.quantity and item.name in columns]
        self._blurred = numeric if allowed.input_resolution else []
        self._decimals: dict[str, int] = {}
        self._hypotheses: list[Hypothesis] | None = None  # until a row has failed

    def run(self) -> Verdict:
        batches = self._read()
        if batches > 1 and self._suspects.most_explained < self._tally.counts[Status.FAILED]:
            # The first failures need not be like the later ones.
            tried = {(h.name, h.detail) for h in self._hypotheses or ()}
            self._hypotheses = self._search()
            if any((h.name, h.detail) not in tried for h in self._hypotheses):
                self._read()
        return self._verdict()

    def _read(self) -> int:
        """Gives the number of batches."""
        while True:
            try:
                with self._failures() if self._failures else nullcontext() as write:
                    return self._read_once(write)
            except _ReadAgain:
                continue

    def _read_once(self, write: Write | None) -> int:
        log, tolerance, count = self._log, self._allowed.tolerance, 0
        self._tally, self._sampler = Tally(), Sampler()
        self._suspects = Suspects(self._hypotheses or (), log.rules, tolerance)
        for count, batch in enumerate(log.table.batches(), 1):
            answers = {output: log.answers(batch, output) for output in self._outputs}
            shown = {output.name: decimals for output, (_, decimals) in answers.items()}
            shown |= {name: batch.decimals(name) for name in self._blurred}
            if self._learn_decimals(shown) and count > 1:
                self._hypotheses = None
                raise _ReadAgain
            groups = list(self._judge(batch, {output: values for output, (values, _) in answers.items()}))
            for judged in groups:
                self._tally.add(judged)
                self._sampler.add(judged)
            if write:
                unpassed = (j.mismatches(np.flatnonzero(j.status >= Status.FAILED)) for j in groups)
                write(sorted((row for rows in unpassed for row in rows), key=lambda row: row.line))
            if self._hypotheses is None and self._tally.counts[Status.FAILED]:
                self._hypotheses = self._search()
                if self._hypotheses and count > 1:
                    raise _ReadAgain
                self._suspects = Suspects(self._hypotheses, log.rules, tolerance)
            for judged in groups:
                self._suspects.try_on(judged)
            self._progress(log.table.progress)
        if not self._tally.counts:
            raise InputError(f"{log.table.name} has no rows")
        return count

    def _learn_decimals(self, shown: Mapping[str, int]) -> bool:
        """A column's digits are the most that any of its cells has. True if these are more."""
        known = self._decimals
        self._decimals = {name: max(known.get(name, 0), decimals) for name, decimals in shown.items()}
        return self._decimals != known

    def _judge(self, batch: Batch, given: Mapping[Output, Doubles]) -> Iterator[Judged]:
        log = self._log
        inputs = {name: self._decimals[name] for name in self._blurred}
        for group in log.groups(batch):
            outputs = self._outputs if group.problem else group.cases.plan(log.rules).outputs
            shifts = {o: log.shift(o, group.cases.volume_unit) for o in self._outputs if o in outputs}
            if not shifts:
                raise log.lacking(f"these inputs do not give {', '.join(o.name for o in self._outputs)}")
            values = {
                o: group.of(given[o]) * 10.0**shift if shift else group.of(given[o])
                for o, shift in shifts.items()
            }
            decimals = {output: self._decimals[output.name] - shift for output, shift in shifts.items()}
            yield Judged(log, batch, group, Answers(group.cases, values, decimals), self._allowed, inputs)

    def _search(self) -> list[Hypothesis]:
        samples, counts = self._sampler.samples, self._tally.counts
        if not any(sample.failed.any() for sample in samples):
            return []
        share = counts[Status.FAILED] / counts.total()
        return Search(samples, share, self._log.rules, self._allowed.tolerance).explanations()

    def _verdict(self) -> Verdict:
        log = self._log
        verdict = self._tally.entered_in(Verdict(log.calculation.name, log.table.name, described(log.rules)))
        verdict.diagnoses = self._suspects.diagnoses()
        verdict.notes += [f"Warning: {warning}" for warning in log.warnings()]
        verdict.points = [point for sample in self._sampler.samples for point in sample.points(log.rules)]
        own, finer = Roundings(log.rules, log.calculation.level), []
        if verdict.counts[Status.FAILED] == verdict.rows and not verdict.first_wrong:
            verdict.notes.append(
                "The standard excludes the inputs of every row, so check the columns' units before you blame"
                ' the device: --column "density=HEADING (API)" states one.'
            )
        for output in self._outputs:
            name, has_unit = output.name, log.table.columns[output.name].unit
            if name not in verdict.decimals:
                verdict.notes.append(f"{name} was not checked: these inputs do not give it.")
            elif not (verdict.passed or has_unit) and 0 < self._decimals[name] < verdict.decimals[name]:
                verdict.notes.append(
                    f"{name} shows {self._decimals[name]} decimals, fewer than the standard ever gives it, so"
                    " zeros are taken to follow. If the device prints no more, give a --tolerance."
                )
            elif not (verdict.passed or output.unit):
                rounding = output.rounding(own, {})
                finer += [name] * (verdict.decimals[name] > (rounding.figures or rounding.decimals))
        if finer:
            verdict.notes.append(
                f"The log has more decimals than the rules in {', '.join(finer)}, so either rounding is"
                " accepted. If the device also computes with more, set them: see `meterproof rules`."
            )
        return verdict
