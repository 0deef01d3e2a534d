"""Checks a whole log in bounded memory, reading it again if a later row changes how earlier ones stand."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from meterproof.errors import InputError
from meterproof.files.batch import Batch
from meterproof.firmware.answers import Comparison
from meterproof.firmware.diagnosis import LEAST_ROWS, Search
from meterproof.firmware.faults import Hypothesis
from meterproof.firmware.hidden import HiddenDigits
from meterproof.firmware.innocence import fewer_digits, other_units
from meterproof.firmware.interpretation import Interpretation
from meterproof.firmware.judging import Allowances, Judged
from meterproof.firmware.log import Log
from meterproof.firmware.presets import Presets
from meterproof.firmware.region import region_of
from meterproof.firmware.sampling import Sample, Sampler
from meterproof.firmware.suspects import Suspects
from meterproof.firmware.tally import Tally
from meterproof.firmware.verdict import Innocent, Mismatch, Status, Verdict
from meterproof.model.rules import described
from meterproof.model.schedule import Schedule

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
        self._taken = Interpretation(log, self._outputs, allowed.input_resolution)
        self._hypotheses: list[Hypothesis] | None = None  # until a row has failed
        self._presets, self._diagnosing = Presets(log.rules), True

    def run(self) -> Verdict:
        batches = self._read()
        if batches > 1 and self._suspects.most_explained < self._tally.counts[Status.FAILED]:
            # The first failures need not be like the later ones.
            tried = {(h.name, h.detail) for h in self._hypotheses or ()}
            self._hypotheses = self._search()
            if any((h.name, h.detail) not in tried for h in self._hypotheses):
                self._read()
        return self._verdict()

    def samples(self) -> list[Sample]:
        """The rows as they are judged, without the search for a fault."""
        self._diagnosing = False
        self._read()
        return self._sampler.samples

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
            groups = self._judge(batch, first=count == 1)
            for judged in groups:
                self._tally.add(judged)
                self._sampler.add(judged)
            if write:
                unpassed = (j.mismatches(np.flatnonzero(j.status >= Status.FAILED)) for j in groups)
                write(sorted((row for rows in unpassed for row in rows), key=lambda row: row.line))
            if self._diagnosing and self._hypotheses is None and self._tally.counts[Status.FAILED]:
                self._hypotheses, self._presets = self._search(), Presets(log.rules)
                self._try_presets(groups)
                if (self._hypotheses or self._presets.any_left) and count > 1:
                    raise _ReadAgain
                self._suspects = Suspects(self._hypotheses, log.rules, tolerance)
            elif self._hypotheses is not None:
                self._try_presets(groups)
            for judged in groups:
                self._suspects.try_on(judged)
            self._progress(log.table.progress)
        if not self._tally.counts:
            raise InputError(f"{log.table.name} has no rows")
        return count

    def _try_presets(self, groups: Sequence[Judged]) -> None:
        for judged in (judged for judged in groups if judged.comparison and self._presets.any_left):
            rows = np.flatnonzero(judged.status != Status.INVALID)
            self._presets.try_on(judged.answers.take(rows), judged.status[rows] == Status.FAILED)

    def _judge(self, batch: Batch, first: bool) -> list[Judged]:
        """Its numbers, and then its failures, may show that a column is to be taken in another way."""
        log, taken, state = self._log, self._taken, self._taken.state
        taken.see(batch)
        while first or taken.state == state:
            state, windows = taken.state, taken.windows
            groups = [
                Judged(log, batch, g, taken.answers(g), self._allowed, windows) for g in log.groups(batch)
            ]
            for judged in groups:
                if judged.comparison and taken.state == state and (judged.status == Status.FAILED).any():
                    taken.learn(batch, judged.comparison)
            if taken.state == state:
                return groups
        self._hypotheses = None
        raise _ReadAgain

    def _search(self) -> list[Hypothesis]:
        samples, counts = self._sampler.samples, self._tally.counts
        if sum(sample.failed.sum() for sample in samples) < LEAST_ROWS:
            return []
        if any(
            other_units(self._log, self._outputs, [Comparison(s.answers, self._log.rules) for s in samples])
        ):
            return []
        share = counts[Status.FAILED] / counts.total()
        return Search(samples, share, self._log.rules, self._allowed.tolerance).explanations()

    def _innocent_causes(self) -> list[Innocent]:
        """Those that account for the failures clear each suspect that does no better."""
        log, samples, allowed = self._log, self._sampler.samples, self._allowed
        compared = [Comparison(sample.answers, log.rules) for sample in samples]
        found = list(self._taken.allowed_for(compared))
        if not any(sample.failed.any() for sample in samples):
            return found
        causes = [*other_units(log, self._outputs, compared), *fewer_digits(self._outputs, compared)]
        if causes:
            self._suspects.keep(lambda _: False)
        elif not (allowed.input_resolution or allowed.probed):
            hidden = HiddenDigits(samples, self._taken.windows, log.rules, allowed.tolerance)
            self._suspects.keep(hidden.outdone_by)
            causes = [cause] if (cause := hidden.cause()) and not self._suspects.most_explained else []
        return found + causes

    def _allowance(self) -> Iterator[tuple[str, tuple[str, str]]]:
        for name, window in self._taken.windows.items() if self._allowed.input_resolution else ():
            item = self._log.calculation.input(name)
            usual = item.quantity.default if item.quantity else None
            unit = self._log.table.columns[name].unit or usual
            yield (
                name,
                (f"{0.5 * 10.0**-window.decimals:.{window.decimals + 1}f}", unit.symbol if unit else ""),
            )

    def _verdict(self) -> Verdict:
        log = self._log
        verdict = self._tally.entered_in(Verdict(log.calculation.name, log.table.name, described(log.rules)))
        verdict.innocent, verdict.allowance = self._innocent_causes(), dict(self._allowance())
        if verdict.counts[Status.FAILED] and self._presets.standing:
            verdict.presets = self._presets.options
            verdict.innocent = [cause for cause in verdict.innocent if cause.allowed_for]
            self._suspects.keep(lambda h: self._presets.leave_room_for(h, verdict.counts[Status.FAILED]))
        verdict.diagnoses = [
            found
            for found in self._suspects.diagnoses()
            if not verdict.presets or found.explains == verdict.counts[Status.FAILED]
        ]
        accounted = verdict.diagnoses or verdict.presets or not all(c.allowed_for for c in verdict.innocent)
        if verdict.counts[Status.FAILED] and not accounted:
            verdict.region = region_of(self._sampler.samples, log.rules)
        verdict.notes += [f"Warning: {warning}" for warning in log.warnings()]
        verdict.points = [point for sample in self._sampler.samples for point in sample.points(log.rules)]
        own, finer = Schedule(log.rules, log.calculation.level), []
        if verdict.counts[Status.FAILED] == verdict.rows and not verdict.first_wrong:
            verdict.notes.append(
                "The standard excludes the inputs of every row, so check the columns' units before you blame"
                ' the device: --column "density=HEADING (API)" states one.'
            )
        elif 2 * verdict.counts[Status.FAILED] > verdict.rows > LEAST_ROWS and not accounted:
            verdict.notes.append(
                "Most rows fail, so check first that each input's unit is the one that the device used."
            )
        for output in self._outputs:
            name, has_unit, shown = output.name, log.stated_unit(output), self._taken.decimals(output)
            if name not in verdict.decimals:
                verdict.notes.append(f"{name} was not checked: these inputs do not give it.")
            elif verdict.presets or any(name in cause.columns for cause in verdict.innocent):
                continue
            elif not (verdict.passed or has_unit) and 0 < shown < verdict.decimals[name]:
                verdict.notes.append(
                    f"{name} shows {shown} decimals, fewer than the standard ever gives it, so"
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
