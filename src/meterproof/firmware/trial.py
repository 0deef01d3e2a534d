"""What a device would have printed, had it a supposed fault."""

from dataclasses import replace

import numpy as np

from meterproof.errors import InputError
from meterproof.fast.cases import Cases, Column
from meterproof.firmware.comparison import Answers, Comparison, Flags, Tolerance, right_by_other_ties
from meterproof.firmware.faults import Hypothesis, changed
from meterproof.rules import Rules


def faulty(cases: Cases, hypothesis: Hypothesis, rules: Rules) -> Cases:
    """The cases as such a device takes them. Where the fault cannot apply, they are as they were."""
    words, columns = dict(cases.words), dict(cases.columns)
    for name, change in hypothesis.inputs.items():
        item, column = cases.calculation.input(name), columns.get(name)
        if item.words and isinstance(change, str):
            words[name] = change
        elif isinstance(change, str) or (column and not column.numbers.ndim):
            columns[name] = Column.of(changed(item, column.given(0) if column else None, change, rules) or "")
        elif column:
            values = cases.doubles(cases.plan(rules))[name] * float(change.scale) + float(change.offset)
            columns[name] = Column(np.round(values, 14 if item.material else 7))
    result = replace(cases, words=words, columns=columns)
    try:
        result.plan(rules)
    except InputError:
        return cases
    return result


def right_under(
    answers: Answers, hypothesis: Hypothesis, rules: Rules, tolerance: Tolerance | None, *, ties: bool = True
) -> Flags:
    """The rows that a device with this fault would have printed so. Its ties may go either way."""
    if hypothesis.always_one:
        return np.logical_and.reduce([given == 1 for given in answers.given.values()])  # type: ignore[no-any-return]
    answers, rules = replace(answers, cases=faulty(answers.cases, hypothesis, rules)), hypothesis.rules(rules)
    comparison = Comparison(answers, replace(rules, _slack=0.0))
    right = comparison.within(tolerance) if tolerance else comparison.all_right
    right = right | (comparison.refused & np.isnan(next(iter(answers.given.values()))))
    if ties and (rows := np.flatnonzero(~right)).size:
        right[rows] = right_by_other_ties(answers.take(rows), rules)
    return right
