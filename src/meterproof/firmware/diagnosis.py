"""The search for the fault under which a device would be right.

A wrong accusation is worse than none. So a hypothesis must break no row that had passed, must be
right nearly wherever it makes a difference, and must fit better than chance would among so many tries.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from meterproof.firmware.comparison import Answers, Comparison, Flags, Tolerance
from meterproof.firmware.faults import SINGLE, Hypothesis, hypotheses
from meterproof.firmware.trial import faulty, right_under
from meterproof.rules import Rules

LEAST_PRECISION = 0.9  # of the failed rows that a fault changes, the share that it must get right
LEAST_EVIDENCE = {
    1: 9.0,
    2: 14.0,
}  # in bits, by the number of faults: more than the search could find by luck
PROMISING = 0.5  # the share of rows that a hypothesis must fit before its ties are looked into
FLOAT32_PARTNERS = 3


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows of one group, each either failed or passed."""

    answers: Answers
    failed: Flags


@dataclass(frozen=True, eq=False)
class Fit:
    hypothesis: Hypothesis
    explained: Flags  # over the sample's rows


class Search:
    def __init__(
        self, samples: Sequence[Sample], failed_share: float, rules: Rules, tolerance: Tolerance | None
    ):
        self._samples, self._rules, self._tolerance = samples, rules, tolerance
        self._failed = np.concatenate([sample.failed for sample in samples])
        self._failed_share = failed_share
        self._base = [Comparison(sample.answers, rules) for sample in samples]

    def fits(self) -> list[Fit]:
        """The explanations, best first. None explains only a part of what another does."""
        singles = [h for h in self._candidates() if self._changes(h).any()]
        found = self._accepted(singles, [])
        if not self._complete(found):
            found += self._accepted(
                (a + b for a, b in itertools.combinations(singles, 2) if a.goes_with(b)), found
            )
        if not self._complete(found):
            found += self._single_precision(singles, found)
        found.sort(key=lambda fit: (-fit.explained.sum(), len(fit.hypothesis.faults)))
        return [fit for fit in found if not any(_outdoes(other, fit) for other in found)]

    def _candidates(self) -> list[Hypothesis]:
        answers = self._samples[0].answers
        return hypotheses(
            answers.cases.calculation.inputs, [o.name for o in answers.cases.calculation.outputs], self._rules
        )

    def _complete(self, found: Sequence[Fit]) -> bool:
        return any(fit.explained.sum() == self._failed.sum() for fit in found)

    def _right(self, hypothesis: Hypothesis, *, ties: bool) -> Flags:
        parts = [
            right_under(s.answers, hypothesis, self._rules, self._tolerance, ties=ties) for s in self._samples
        ]
        return np.concatenate(parts)

    def _changes(self, hypothesis: Hypothesis) -> Flags:
        """The rows whose results the fault moves."""
        if hypothesis.always_one:
            return np.ones_like(self._failed)
        parts = []
        for base in self._base:
            cases = faulty(base.answers.cases, hypothesis, self._rules)
            trial = Comparison(replace(base.answers, cases=cases), hypothesis.rules(self._rules))
            same = [
                (trial.expected[o] == base.expected[o]) | (trial.refused & base.refused)
                for o in base.expected
            ]
            parts.append(~np.logical_and.reduce(same))
        return np.concatenate(parts)

    def _accepted(self, candidates: Iterable[Hypothesis], simpler: Sequence[Fit]) -> list[Fit]:
        found = []
        known = max((fit.explained for fit in simpler), key=np.sum, default=np.zeros_like(self._failed))
        for hypothesis in candidates:
            right = self._right(hypothesis, ties=False)
            if (
                not (right & self._failed & ~known).any()
                or right[~self._failed].sum() < PROMISING * (~self._failed).sum()
            ):
                continue
            changed = self._changes(hypothesis) & self._failed
            if (right & changed).sum() < PROMISING * changed.sum():
                continue
            right = self._right(hypothesis, ties=True)
            explained = right & self._failed
            sound = right[~self._failed].all() and (right & changed).sum() >= LEAST_PRECISION * changed.sum()
            # A second fault must earn its place on the rows that one alone does not explain.
            if sound and self._bits[explained & ~known].sum() >= LEAST_EVIDENCE[len(hypothesis.faults)]:
                found.append(Fit(hypothesis, explained))
        return found

    @cached_property
    def _bits(self) -> "np.typing.NDArray[np.float64]":
        """How unlikely it is that noise of the size seen would hit each row, and with just this value."""
        parts = []
        for base in self._base:
            gaps = [
                np.abs(given - base.expected[o]) / base.step(o) for o, given in base.answers.given.items()
            ]
            gap = np.nan_to_num(np.fmax.reduce(gaps), nan=1, posinf=1)
            if self._tolerance:
                output = list(base.expected)[-1]
                gap = gap / np.fmax(
                    self._tolerance.allowed(base.expected[output], base.step(output)) / base.step(output), 1
                )
            rows = np.column_stack([*base.expected.values(), *base.answers.given.values()])
            first = np.zeros(len(gap), bool)  # a row that is repeated is no further evidence
            first[np.unique(np.nan_to_num(rows), axis=0, return_index=True)[1]] = True
            parts.append((np.log2(2 * np.maximum(gap, 1)) - math.log2(self._failed_share)) * first)
        return np.concatenate(parts)

    def _single_precision(self, singles: Sequence[Hypothesis], simpler: Sequence[Fit]) -> list[Fit]:
        """The order of a device's operations is unknown, so float32 is judged by where its errors fall.

        It can move a result only if some value lies within its error of a rounding boundary. Noise
        falls there no more often than anywhere else.
        """
        scores = {h: self._right(h, ties=False).mean() for h in singles if not h.always_one}
        partners = [h for h in sorted(scores, key=scores.__getitem__, reverse=True) if scores[h] > PROMISING]
        for partner in (None, *partners[:FLOAT32_PARTNERS]):
            hypothesis = partner + SINGLE if partner else SINGLE
            right = self._right(hypothesis, ties=True)
            wrong = self._failed & ~self._right(partner, ties=True) if partner else self._failed
            hits, misses = int((right & wrong & (self._bits > 0)).sum()), int((~right & wrong).sum())
            if not hits or not right[~self._failed].all() or misses > (1 - LEAST_PRECISION) * wrong.sum():
                continue
            chance = self._chance(hypothesis, partner)
            bits = hits * math.log2(LEAST_PRECISION / chance) + misses * math.log2(
                (1 - LEAST_PRECISION) / (1 - chance)
            )
            explained = right & self._failed
            # Where the slack spans whole digits, only the errors' size is left as evidence.
            if (bits >= LEAST_EVIDENCE[1] or (chance > LEAST_PRECISION and self._scattered(wrong))) and all(
                explained.sum() > fit.explained.sum() for fit in simpler
            ):
                return [Fit(hypothesis, explained)]
        return []

    def _chance(self, hypothesis: Hypothesis, partner: Hypothesis | None) -> float:
        """The share of rows in which an error of one last digit, one way, would pass for float32."""
        moved = []
        for base, sign in itertools.product(self._base, (1, -1)):
            if partner:
                cases = faulty(base.answers.cases, partner, self._rules)
                base = Comparison(replace(base.answers, cases=cases), partner.rules(self._rules))
            last = list(base.expected)[-1]
            given = {**base.expected, last: np.round(base.expected[last] + sign * base.step(last), 10)}
            answers = replace(base.answers, given=given)
            moved.append(
                right_under(answers, replace(hypothesis, inputs={}), self._rules, None)[~base.refused]
            )
        flags = np.concatenate(moved)
        return float((flags.sum() + 1) / (flags.size + 2))

    def _scattered(self, wrong: Flags) -> bool:
        """Whether the errors go both ways, and are mostly too large for doubles to have made them."""
        errors = []
        for base in self._base:
            last = list(base.expected)[-1]
            errors.append(base.answers.given[last] / base.expected[last] - 1)
        error = np.concatenate(errors)[wrong]
        return bool(min((error > 0).sum(), (error < 0).sum()) >= 5 and np.nanmedian(np.abs(error)) > 2**-27)


def _outdoes(a: Fit, b: Fit) -> bool:
    """Whether `a` explains all that `b` does, and either more or with fewer faults."""
    simpler = len(a.hypothesis.faults) < len(b.hypothesis.faults)
    return bool((a.explained >= b.explained).all() and (simpler or a.explained.sum() > b.explained.sum()))
