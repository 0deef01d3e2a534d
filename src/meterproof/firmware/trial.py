"""What a device would have printed, had it a supposed fault."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from meterproof.errors import InputError
from meterproof.fast.cases import Cases, Column
from meterproof.fast.operands import Doubles
from meterproof.firmware.answers import (
    Answers,
    Comparison,
    Flags,
    Tolerance,
    every,
    other_ties,
    right_by_other_ties,
)
from meterproof.firmware.faults import Hypothesis, changed, hypotheses
from meterproof.firmware.imitation import imitating
from meterproof.model.calculation import Output
from meterproof.model.rules import Rules
from meterproof.oracle.quantities import built_in


def bearing_on(groups: Sequence[Cases], rules: Rules) -> list[Hypothesis]:
    """The hypotheses for these cases. Trying one takes time, so those about water need some water."""
    calculation = groups[0].calculation
    oil = all(cases.words.get("product") != "water" for cases in groups)
    inputs = [i.but(words=tuple(w for w in i.words if w != "water" or not oil)) for i in calculation.inputs]
    plans = [cases.plan(rules) for cases in groups]
    outputs = [o.name for o in calculation.outputs if o.kind != "mass" or o in plans[0].outputs]
    bases = (cases.doubles(plan).get("base", 0) for cases, plan in zip(groups, plans, strict=True))
    return hypotheses(inputs, outputs, rules, at_60f=all(np.allclose(base, 140 / 9) for base in bases))


def faulty(cases: Cases, hypothesis: Hypothesis, rules: Rules) -> Cases:
    """The cases as such a device takes them. Where the fault cannot apply, they are as they were."""
    words, columns = dict(cases.words), dict(cases.columns)
    for name, change in hypothesis.inputs.items():
        item, column = cases.calculation.input(name), columns.get(name)
        if item.words and isinstance(change, str):
            words[name] = change
        elif isinstance(change, str) or (column and not column.numbers.ndim):
            columns[name] = Column.of(_changed_text(cases, name, hypothesis, rules))
        elif column:
            values = cases.doubles(cases.plan(rules))[name]
            if change.step:
                values = np.rint(values / float(change.step)) * float(change.step)
            values = values * float(change.scale) + float(change.offset)
            columns[name] = Column(np.round(values, 14 if item.material else 7))
    if words.get("pe_source") == "stated":
        columns.pop("p100", None)
    result = replace(cases, words=words, columns=columns)
    try:
        result.plan(rules)
    except InputError:
        return cases
    for rewrite in hypothesis.rewrites:
        if moved := rewrite.inputs(result.doubles(result.plan(rules))):
            refused = 0 * next(iter(result.compute(rules).values.values()))  # such rows stay so
            columns |= {name: Column(np.round(values + refused, 7)) for name, values in moved.items()}
    if factor := hypothesis.unmoved:
        temperatures = {k: column for k, column in cases.columns.items() if k.split("_")[-1] == "t"}
        unmoved = replace(result, columns=columns | temperatures).compute(hypothesis.rules(rules)).values
        supplied = {f"supplied_{k}": Column(values) for k, values in unmoved.items() if k.endswith(factor)}
        applied = {f"supplied_{symbol}" for symbol in built_in(words)}
        return replace(result, columns={k: c for k, c in supplied.items() if k not in applied} | columns)
    return result


def _changed_text(cases: Cases, name: str, hypothesis: Hypothesis, rules: Rules) -> str:
    given = cases.columns[name].given(0) if name in cases.columns else None
    return changed(cases.calculation.input(name), given, hypothesis.inputs[name], rules) or ""


class Trial:
    """A device's answers beside those of a device with this fault."""

    def __init__(self, answers: Answers, hypothesis: Hypothesis, rules: Rules, tolerance: Tolerance | None):
        self.answers = replace(answers, cases=faulty(answers.cases, hypothesis, rules))
        self._given, self._how = answers, (hypothesis, rules, tolerance)
        self.rules, self._always_one = hypothesis.rules(rules), hypothesis.always_one
        self.expected: Mapping[Output, Doubles]
        # A device's range checks need not share its fault, so these rows say nothing for it or against it.
        self.out_of_range = np.zeros(answers.cases.size, bool)
        if hypothesis.always_one:
            self.expected = dict.fromkeys(answers.given, np.ones(answers.cases.size))
            self.plainly_right = every(given == 1 for given in answers.given.values())
        else:
            comparison = Comparison(
                self.answers, imitating(self.rules, slack=0.0) if hypothesis.slack else self.rules
            )
            self.expected = comparison.expected
            self.plainly_right = comparison.within(tolerance) if tolerance else comparison.all_right
            if comparison.findings.refused.count:
                self.plainly_right = self.plainly_right | (comparison.refused & answers.silent)
                self.out_of_range = comparison.refused & ~answers.silent

    @cached_property
    def roughly_right(self) -> Flags:
        """A quick guess at `right`: any answer will do that lies between those of the two ways with ties."""
        if self._always_one or self.plainly_right.all():
            return self.plainly_right
        ways = [self.expected, *(Comparison(self.answers, way).expected for way in other_ties(self.rules))]
        ends = {output: np.sort([way[output] for way in ways], axis=0) for output in self.expected}
        between = (
            np.isclose(x, np.clip(x, ends[o][0], ends[o][-1]), 1e-12, 0)
            for o, x in self.answers.given.items()
        )
        return self.plainly_right | every(between)

    def breaks(self, passed: Flags) -> bool:
        return bool((passed & ~self.right & ~self.out_of_range).any())

    @cached_property
    def right(self) -> Flags:
        """The rows that it would have printed so, if its ties may go either way."""
        right = self.plainly_right.copy()
        if not self._always_one and (rows := np.flatnonzero(~(right | self.out_of_range))).size:
            right[rows] = right_by_other_ties(self.answers.take(rows), self.rules)
        # Which reading of a register fits was settled under the standard, and the fault may take the other.
        for stored in (False, True) if self._given.registers else ():
            if (rows := np.flatnonzero(~(right | self.out_of_range))).size:
                right[rows] = Trial(self._given.take(rows).from_registers(stored), *self._how).plainly_right
        return right
