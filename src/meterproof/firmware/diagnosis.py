"""The search for the fault under which a device would be right.

A wrong accusation is worse than none. So a hypothesis must break no row that had passed, must be
right nearly wherever it makes a difference, and must fit better than chance would among so many tries.
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from meterproof.catalogue import Output
from meterproof.fast.operands import Doubles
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
        self._effects: dict[Hypothesis, Doubles] = {}
        self._base = [Comparison(sample.answers, rules) for sample in samples]

    def fits(self) -> list[Fit]:
        """The explanations, best first. None explains only a part of what another does."""
        singles = [h for h in self._candidates() if self._effect(h).any()]
        found = self._accepted(singles, [])
        if not self._complete(found):
            pairs = itertools.combinations(singles, 2)
            found += self._accepted((a + b for a, b in pairs if a.goes_with(b) and self._add_up(a, b)), found)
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

    def _effect(self, hypothesis: Hypothesis) -> Doubles:
        """By how many last digits the fault moves each row's last output. Not 0 if it moves any output."""
        if hypothesis not in self._effects:
            parts = []
            for base in self._base:
                moved = dict.fromkeys(base.expected, np.ones(base.answers.cases.size))
                if not hypothesis.always_one:
                    cases = faulty(base.answers.cases, hypothesis, self._rules)
                    moved = Comparison(
                        replace(base.answers, cases=cases), hypothesis.rules(self._rules)
                    ).expected
                parts.append(_in_digits(moved, base))
            self._effects[hypothesis] = np.concatenate(parts)
        return self._effects[hypothesis]

    def _add_up(self, a: Hypothesis, b: Hypothesis) -> bool:
        """A cheap test of a pair: its effects nearly add, unless one reverses or scales the other."""
        seen, x, y = (effect[self._failed] for effect in (self._gaps, self._effect(a), self._effect(b)))
        miss = np.minimum(np.abs(seen - x - y), np.minimum(np.abs(seen - x + y), np.abs(seen + x - y)))
        allowed = 1.5 + np.maximum(0.6 * np.minimum(np.abs(x), np.abs(y)), self._allowed[self._failed])
        return bool(np.mean(miss <= allowed) >= PROMISING)

    @cached_property
    def _gaps(self) -> Doubles:
        return np.concatenate([_in_digits(base.answers.given, base) for base in self._base])

    @cached_property
    def _allowed(self) -> Doubles:
        """The tolerance on each row's last output, in last digits."""
        tolerance, parts = self._tolerance or Tolerance(0, "digits"), []
        for base in self._base:
            last = list(base.expected)[-1]
            parts.append(tolerance.allowed(base.expected[last], base.step(last)) / base.step(last))
        return np.nan_to_num(np.concatenate(parts))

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
            changed = (self._effect(hypothesis) != 0) & self._failed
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
    def _bits(self) -> Doubles:
        """How unlikely it is that noise of the size seen would hit each row, and with just this value."""
        parts = []
        for base in self._base:
            gaps = [
                np.abs(given - base.expected[o]) / base.step(o) for o, given in base.answers.given.items()
            ]
            gap = np.nan_to_num(np.fmax.reduce(gaps), nan=1, posinf=1)
            rows = np.column_stack([*base.expected.values(), *base.answers.given.values()])
            first = np.zeros(len(gap), bool)  # a row that is repeated is no further evidence
            first[np.unique(np.nan_to_num(rows), axis=0, return_index=True)[1]] = True
            parts.append(np.column_stack([gap, first]))
        gap, first = np.concatenate(parts).T
        bits = np.log2(2 * np.maximum(gap / np.maximum(self._allowed, 1), 1)) - math.log2(self._failed_share)
        return np.asarray(bits * first)

    def _single_precision(self, singles: Sequence[Hypothesis], simpler: Sequence[Fit]) -> list[Fit]:
        """The order of a device's operations is unknown, so float32 is judged by where its errors fall.

        It can move a result only if some value lies within its error of a rounding boundary. Noise
        falls there no more often than anywhere else.
        """
        scores = {h: np.mean(np.abs(self._gaps - self._effect(h)) < 0.5) for h in singles if not h.always_one}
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


def _in_digits(values: Mapping[Output, Doubles], base: Comparison) -> Doubles:
    """How far the last output is from the standard's; a sliver where only an earlier one or a refusal differs."""
    last = list(values)[-1]
    same = [(x == base.expected[o]) | (np.isnan(x) & base.refused) for o, x in values.items()]
    gap = np.nan_to_num((values[last] - base.expected[last]) / base.step(last), posinf=0, neginf=0)
    return np.where((gap == 0) & ~np.logical_and.reduce(same), 1e-9, gap)


def _outdoes(a: Fit, b: Fit) -> bool:
    """Whether `a` explains all that `b` does, and either more or with fewer faults."""
    simpler = len(a.hypothesis.faults) < len(b.hypothesis.faults)
    return bool((a.explained >= b.explained).all() and (simpler or a.explained.sum() > b.explained.sum()))
