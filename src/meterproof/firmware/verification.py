"""Checks a whole log in bounded memory: every row's status, the totals, and the diagnosis."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field

import numpy as np

from meterproof.errors import InputError
from meterproof.fast.cases import Rows
from meterproof.fast.operands import Doubles
from meterproof.files.batch import Batch
from meterproof.firmware.comparison import Answers
from meterproof.firmware.diagnosis import Sample, Search
from meterproof.firmware.faults import FAULTS, Hypothesis
from meterproof.firmware.judging import Allowances, Judged
from meterproof.firmware.log import Log
from meterproof.firmware.trial import right_under
from meterproof.firmware.verdict import Diagnosis, Mismatch, Point, Status, Verdict
from meterproof.rules import described

WORST_ROWS = 8
SAMPLED = 500  # failed rows, and as many passed ones, in each group
SAMPLED_GROUPS = 8

# Opens a place for all the rows that did not pass. It is opened afresh if the log must be read again.
FailureSink = Callable[[], AbstractContextManager[Callable[[Sequence[Mismatch]], None]]]


class _ReadAgain(Exception):
    """Something was learnt that bears on rows already judged."""


@dataclass
class _Pool:
    """An even sample of one group's rows: those with the smallest random keys so far."""

    answers: Answers
    failed: "np.typing.NDArray[np.bool_]"
    ppm: Doubles
    keys: Doubles

    def take(self, rows: Rows) -> "_Pool":
        return _Pool(self.answers.take(rows), self.failed[rows], self.ppm[rows], self.keys[rows])

    def joined(self, other: "_Pool") -> "_Pool":
        arrays = (
            np.concatenate([getattr(self, name), getattr(other, name)]) for name in ("failed", "ppm", "keys")
        )
        both = _Pool(self.answers.joined(other.answers), *arrays)
        order = np.argsort(both.keys)
        return both.take(
            np.concatenate([order[both.failed[order] == kind][:SAMPLED] for kind in (True, False)])
        )


@dataclass
class _Totals:
    """What one reading of the log adds up."""

    verdict: Verdict
    explains: dict[Hypothesis, int]  # those that have broken no row yet
    worst: list[tuple[float, Mismatch]] = field(default_factory=list)
    pools: dict[object, _Pool] = field(default_factory=dict)
    compared: Counter[str] = field(default_factory=Counter)
    ppm: dict[str, float] = field(default_factory=dict)
    volumes: dict[tuple[str, str], float] = field(default_factory=dict)
    cautioned: int = 0


class Verification:
    def __init__(
        self, log: Log, allowed: Allowances, progress: Callable[[float], None], failures: FailureSink | None
    ):
        self._log, self._allowed, self._progress, self._failures = log, allowed, progress, failures
        self._outputs = [output for output in log.calculation.outputs if output.name in log.table.columns]
        if not self._outputs:
            names = ", ".join(output.name for output in log.calculation.outputs)
            raise InputError(f"{log.table.name} has no column of results ({names}); {log.table.hint('NAME')}")
        self._decimals: dict[str, int] = {}
        self._suspects: list[Hypothesis] | None = None

    def run(self) -> Verdict:
        totals, batches = self._read()
        failed = totals.verdict.counts[Status.FAILED]
        if failed and batches > 1 and max(totals.explains.values(), default=0) < failed:
            # The first failures need not be like the later ones.
            known = {(h.name, h.detail) for h in self._suspects or ()}
            self._suspects = self._search(totals)
            if any((h.name, h.detail) not in known for h in self._suspects):
                totals, _ = self._read()
        return self._conclude(totals)

    def _read(self) -> tuple[_Totals, int]:
        while True:
            try:
                with self._failures() if self._failures else nullcontext() as write:
                    return self._read_once(write)
            except _ReadAgain:
                continue

    def _read_once(self, write: Callable[[Sequence[Mismatch]], None] | None) -> tuple[_Totals, int]:
        log, generator, count = self._log, np.random.RandomState(0), 0
        verdict = Verdict(log.calculation.name, log.table.name, described(log.rules))
        totals = _Totals(verdict, dict.fromkeys(self._suspects or (), 0))
        for count, batch in enumerate(log.table.batches(), 1):
            if self._learn_decimals(batch) and count > 1:
                self._suspects = None
                raise _ReadAgain
            groups = list(self._judge(batch))
            for judged in groups:
                self._tally(totals, judged)
                self._sample(totals, judged, generator)
            if write:
                unpassed = (j.mismatches(np.flatnonzero(j.status >= Status.FAILED)) for j in groups)
                write(sorted((row for rows in unpassed for row in rows), key=lambda row: row.line))
            if self._suspects is None and verdict.counts[Status.FAILED]:
                self._suspects = self._search(totals)
                totals.explains = dict.fromkeys(self._suspects, 0)
                if self._suspects and count > 1:
                    raise _ReadAgain
            for judged in groups:
                self._try_suspects(totals, judged)
            self._progress(log.table.progress)
        if not verdict.rows:
            raise InputError(f"{log.table.name} has no rows")
        return totals, count

    def _learn_decimals(self, batch: Batch) -> bool:
        """A column's digits are the most that any of its cells has. True if this batch shows more."""
        names = [output.name for output in self._outputs]
        if self._allowed.input_resolution:
            names += [
                i.name
                for i in self._log.calculation.inputs
                if i.quantity and i.name in self._log.table.columns
            ]
        known = self._decimals
        self._decimals = {name: max(known.get(name, 0), batch.decimals(name)) for name in names}
        return self._decimals != known

    def _judge(self, batch: Batch) -> Iterator[Judged]:
        log = self._log
        given = {output: log.answers(batch, output) for output in self._outputs}
        inputs = {
            k: v for k, v in self._decimals.items() if k not in {output.name for output in self._outputs}
        }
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

    def _tally(self, totals: _Totals, judged: Judged) -> None:
        verdict, answers = totals.verdict, judged.answers
        inexact = judged.status.any()
        counts = (
            {s: int(np.count_nonzero(judged.status == s)) for s in Status}
            if inexact
            else {Status.EXACT: len(judged.status)}
        )
        verdict.counts.update(counts)
        verdict.decimals |= {output.name: answers.judged_decimals(output) for output in answers.given}
        totals.cautioned += judged.comparison.findings.cautioned.count if judged.comparison else 0
        for output in answers.given if judged.comparison else ():
            ppm = judged.ppm[output] if inexact else np.zeros(0)
            known = np.isfinite(ppm)
            totals.compared[output.name] += int(np.count_nonzero(known)) if inexact else len(judged.status)
            totals.ppm[output.name] = totals.ppm.get(output.name, 0) + float(ppm.sum(where=known))
            if output.unit == "volume":
                key = (output.name, answers.cases.volume_unit.symbol)
                gap = (
                    float(judged.gaps[output].sum(where=np.isfinite(judged.gaps[output]))) if inexact else 0.0
                )
                totals.volumes[key] = totals.volumes.get(key, 0) + gap
        if counts.get(Status.FAILED) or counts.get(Status.INVALID):
            failed = judged.status == Status.FAILED
            for place, output in enumerate(answers.given):
                verdict.first_wrong[output.name] += int(
                    np.count_nonzero(failed & (judged.first_wrong == place))
                )
            self._keep_worst(totals, judged)

    def _keep_worst(self, totals: _Totals, judged: Judged) -> None:
        """The largest gaps, and the first rows that have no gap to measure."""
        size = np.fmax.reduce(
            [np.abs(ppm) for ppm in judged.ppm.values()] or [np.full(len(judged.status), np.nan)]
        )
        unpassed, measured = judged.status >= Status.FAILED, np.isfinite(size) & (size > 0)
        kept = [weight for weight, _ in totals.worst if weight < np.inf]
        to_beat = min(kept) if len(kept) >= WORST_ROWS else 0
        gaps = np.flatnonzero(unpassed & measured & (size > to_beat))
        gaps = (
            gaps[np.argpartition(-size[gaps], min(WORST_ROWS, len(gaps)) - 1)[:WORST_ROWS]]
            if gaps.size
            else gaps
        )
        blanks = np.flatnonzero(unpassed & ~measured)[
            : WORST_ROWS * (len(totals.worst) - len(kept) < WORST_ROWS)
        ]
        if (rows := np.concatenate([blanks, gaps])).size:
            weights = [np.inf] * len(blanks) + size[gaps].tolist()
            ranked = sorted(
                [*totals.worst, *zip(weights, judged.mismatches(rows), strict=True)],
                key=lambda w: (-w[0], w[1].line),
            )
            totals.worst = [
                *[row for row in ranked if row[0] == np.inf][:WORST_ROWS],
                *[row for row in ranked if row[0] < np.inf][:WORST_ROWS],
            ]

    def _sample(self, totals: _Totals, judged: Judged, generator: np.random.RandomState) -> None:
        cases = judged.answers.cases
        key = (tuple(cases.words.items()), tuple(cases.columns), cases.volume_unit)
        if not judged.comparison or (key not in totals.pools and len(totals.pools) >= SAMPLED_GROUPS):
            return
        chosen, keys = [], []
        for rows in (judged.rows(Status.FAILED), np.flatnonzero(judged.status <= Status.WITHIN_TOLERANCE)):
            some = rows if len(rows) <= SAMPLED else rows[np.unique(generator.randint(0, len(rows), SAMPLED))]
            chosen.append(some)
            keys.append(generator.random_sample(len(some)) * len(some) / max(len(rows), 1))
        rows, last = np.concatenate(chosen), list(judged.answers.given)[-1]
        ppm = judged.ppm[last][rows] if judged.status.any() else np.zeros(len(rows))
        pool = _Pool(
            judged.answers.take(rows), judged.status[rows] == Status.FAILED, ppm, np.concatenate(keys)
        )
        if rows.size:
            totals.pools[key] = totals.pools[key].joined(pool) if key in totals.pools else pool

    def _search(self, totals: _Totals) -> list[Hypothesis]:
        samples = [Sample(pool.answers, pool.failed) for pool in totals.pools.values()]
        if not any(sample.failed.any() for sample in samples):
            return []
        share = totals.verdict.counts[Status.FAILED] / totals.verdict.rows
        return [
            fit.hypothesis for fit in Search(samples, share, self._log.rules, self._allowed.tolerance).fits()
        ]

    def _try_suspects(self, totals: _Totals, judged: Judged) -> None:
        """The sample named them; every row must bear them out."""
        for hypothesis in list(totals.explains) if judged.comparison else ():
            right = right_under(judged.answers, hypothesis, self._log.rules, self._allowed.tolerance)
            if (~right & (judged.status <= Status.WITHIN_TOLERANCE)).any():
                del totals.explains[hypothesis]
            else:
                totals.explains[hypothesis] += int(np.count_nonzero(right & (judged.status == Status.FAILED)))

    def _conclude(self, totals: _Totals) -> Verdict:
        verdict = totals.verdict
        verdict.first_wrong = +verdict.first_wrong
        verdict.bias_ppm = {
            name: totals.ppm[name] / count for name, count in totals.compared.items() if count
        }
        verdict.bias_volume = {
            k: (f"{v:+.{verdict.decimals[k]}f}", unit) for (k, unit), v in totals.volumes.items()
        }
        blanks, gaps = (
            [row for weight, row in totals.worst if (weight == np.inf) == kind] for kind in (True, False)
        )
        verdict.worst = (blanks[: max(WORST_ROWS // 2, WORST_ROWS - len(gaps))] + gaps)[:WORST_ROWS]
        verdict.diagnoses = _diagnoses(totals.explains)
        verdict.points = [point for pool in totals.pools.values() for point in self._points(pool)]
        verdict.notes += [
            f"{output.name} was not checked: these inputs do not give it."
            for output in self._outputs
            if output.name not in verdict.decimals
        ]
        if totals.cautioned:
            verdict.notes.append(f"{totals.cautioned:,} rows have inputs that `calc` warns of.")
        if verdict.counts[Status.RIGHTLY_REFUSED] == verdict.rows:
            verdict.notes.append("The standard excludes every row, so no result was checked.")
        return verdict

    def _points(self, pool: _Pool) -> list[Point]:
        cases = pool.answers.cases
        inputs = {name: x for name, x in cases.doubles(cases.plan(self._log.rules)).items() if x.ndim}
        return [
            Point(
                {name: float(x[row]) for name, x in inputs.items()},
                float(pool.ppm[row]),
                bool(pool.failed[row]),
            )
            for row in np.flatnonzero(np.isfinite(pool.ppm))
        ]


def _diagnoses(explains: dict[Hypothesis, int]) -> list[Diagnosis]:
    """One for each fault, at the best of its forms."""
    found: dict[str, Diagnosis] = {}
    for hypothesis, count in sorted(explains.items(), key=lambda item: -item[1]):
        about = "; and ".join(FAULTS[fault] for fault in dict.fromkeys(hypothesis.faults))
        diagnosis = found.setdefault(hypothesis.name, Diagnosis(hypothesis.name, count, about, [], []))
        if count == diagnosis.explains:
            diagnosis.details.append(hypothesis.detail)
    for diagnosis in found.values():
        diagnosis.alike.extend(
            d.fault for d in found.values() if d is not diagnosis and d.explains == diagnosis.explains
        )
    return list(found.values())
