"""Another party's figure: which reading or known fault reproduces it, at the digits it is written with."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from meterproof.audit import printed, register
from meterproof.errors import InputError
from meterproof.evidence.disputed import change_text, cited, sides_of
from meterproof.evidence.figures import (
    Gap,
    attempt,
    decimals_of,
    exact_sum,
    gap,
    principal,
    quantity_of,
    results,
)
from meterproof.exact import units
from meterproof.exact.decimals import NUMBER, quoted
from meterproof.exact.real import Real
from meterproof.exact.rounding import Rounding
from meterproof.files.customary import named_unit
from meterproof.firmware import faults
from meterproof.firmware.faults import FAULTS, Hypothesis
from meterproof.model.inputs import SIXTY_F, completed
from meterproof.model.rules import CHOICES, FORMER, PRESETS, Rules, described, differences
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.procedures.job import Job, inputs_of
from meterproof.procedures.outcome import Outcome, Result

_FEW_ROWS = 3


class Cause(NamedTuple):
    kind: Literal["reading", "discrepancy", "choice", "preset", "fault"]
    id: str
    about: str


class Match(NamedTuple):
    change: str
    value: Decimal  # the result under that change
    causes: list[Cause]  # every name that the change goes by


class Claim(NamedTuple):
    name: str
    claimed: str
    ours: Decimal
    unit: str
    gap: Gap
    verdict: Literal["ours", "reproduced", "not reproduced"]
    matches: list[Match]
    tried: int


class _Written(NamedTuple):
    """A claimed figure of the result `name`, which we give in `our_unit`."""

    name: str
    number: Fraction
    decimals: int
    unit: units.Unit
    our_unit: units.Unit

    def fits(self, value: Real, rounding: Rounding) -> bool:
        if self.unit != self.our_unit:
            value = self.our_unit.to_default(value)
            if self.unit.reciprocal and value <= 0:
                return False
            value = self.unit.from_default(value)
        return Fraction(value.round(Rounding(self.decimals, mode=rounding.mode)).value) == self.number

    def may_be_from(self, job: Job) -> bool:
        """A total is ruled out on the fast path, and only a match is worked by the oracle."""
        if not self.name.startswith("sum_of_") or len(job.files["file"]) < _FEW_ROWS:
            return True
        from meterproof.evidence.totals import quick_total  # NumPy is slow to load

        total = quick_total(job, self.name.removeprefix("sum_of_"), self.our_unit)
        return total is not None and self.fits(Real.of(total), Rounding(mode=job.rules.ties))

    def given_by(self, job: Job, outcome: Outcome | str) -> Decimal | None:
        """The result, if it has these digits either as it is shown or before its last rounding."""
        result = None if isinstance(outcome, str) else results(job, outcome).get(self.name)
        if isinstance(outcome, str) or result is None or not isinstance(result.value, Decimal):
            return None
        values, rounding = [Real.of(result.value)], Rounding(mode=outcome.sheet.rules.ties)
        for step in reversed(outcome.sheet.steps):
            if step.rounding and (step.symbol, step.rounded) == (self.name, result.value):
                values, rounding = [*values, step.expression], step.rounding
                break
        return result.value if any(self.fits(value, rounding) for value in values) else None


def trace(
    job: Job,
    outcome: Outcome,
    claimed: str,
    against: Rules | None,
    price: str | None,
    progress: Callable[[float], None],
) -> Claim:
    name, _, text = (part.strip() for part in claimed.rpartition("="))
    numeric = {k: result for k, result in results(job, outcome).items() if isinstance(result.value, Decimal)}
    name = name.replace("-", "_") or principal(job, outcome)
    if name not in numeric:
        known = (
            f"{quoted(name)} is not one of: {', '.join(numeric)}" if numeric else "this job has only a table"
        )
        raise InputError(f"--claimed needs a single result, and {known}")
    ours, value = numeric[name], Decimal(numeric[name].value)
    written = _read(name, text, numeric)
    figure = Rounding(written.decimals)(written.number).value
    if written.unit != written.our_unit:
        converted = written.our_unit.from_default(written.unit.to_default(written.number))
        figure = Rounding(decimals_of(value) + 2)(converted).value
    between = gap(ours, exact_sum(figure, value.copy_negate()), price)
    claim = Claim(name, text, value, ours.unit, between, "ours", [], 0)
    if written.given_by(job, outcome) is not None:
        return claim

    trials: dict[object, tuple[Hypothesis, list[Cause]]] = {}
    for cause, hypothesis in _suspects(job, name, against):
        key = (
            hypothesis.worksheet_rules(job.rules),
            frozenset(hypothesis.inputs.items()),
            hypothesis.always_one,
        )
        if key != (job.rules, frozenset(), False):
            causes = trials.setdefault(key, (hypothesis, []))[1]
            causes += [cause] * (cause not in causes)
    matches = []
    for number, (hypothesis, causes) in enumerate(trials.values()):
        progress(number / len(trials))
        if hypothesis.always_one:
            found = Decimal(1) if written.fits(Real.of(1), Rounding()) else None
        elif not written.may_be_from(suspect := _under(job, hypothesis)):
            continue
        else:
            found = written.given_by(job, other := attempt(suspect))
            bearing = cited(outcome, other)
            causes = [c for c in causes if c.kind != "discrepancy" or c.id in bearing] or causes
        if found is not None:
            matches.append(Match(hypothesis.detail, found, causes))
    verdict: Literal["reproduced", "not reproduced"] = "reproduced" if matches else "not reproduced"
    return claim._replace(verdict=verdict, matches=matches, tried=len(trials))


def _read(name: str, text: str, numeric: Mapping[str, Result]) -> _Written:
    quantity, our_unit = quantity_of(numeric[name].unit)
    text = text.replace("\N{MINUS SIGN}", "-")
    try:
        number, unit = quantity.read(text)
        unit.to_default(number)
    except InputError as error:
        alike = [f"{k}={text}" for k, x in numeric.items() if named_unit(text, quantity_of(x.unit)[0])]
        hint = f". It is taken for {name}; name another result, as {' or '.join(alike[-2:])}" * bool(alike)
        raise InputError(f"claimed = {quoted(text)} {error}{hint}") from None
    digits = NUMBER.findall(text)[0]
    return _Written(
        name, number, printed.decimals(digits) or 0, our_unit if digits == text else unit, our_unit
    )


def _suspects(job: Job, name: str, against: Rules | None) -> Iterator[tuple[Cause, Hypothesis]]:
    def reading(choices: Mapping[str, object], detail: str = "") -> Hypothesis:
        return Hypothesis((), detail or change_text(choices), choices)

    for entry in register.load().values():
        sides = list(sides_of(entry))
        for side in sides + [{name: FORMER[name]} for named in sides for name in named if name in FORMER]:
            yield Cause("discrepancy", entry.id, entry.title), reading(side)
    for choice, (kind, about, clause) in CHOICES.items():
        with suppress(ValueError):  # a choice of digits has no short list of values
            for value in [kind.read(word) for word in kind.allowed.split(" | ")]:
                yield Cause("choice", choice, f"{about} ({clause})"), reading({choice: value})
    if against is not None:
        yield (
            Cause("reading", "against", "the second reading"),
            reading(against.choices(), described(against)),
        )
    for preset, rules in PRESETS.items():
        # The level says what the job is, and not how a standard is read.
        changes = differences(rules.replace(hierarchy=job.rules.hierarchy), job.rules)
        # To a job that keeps a former default, as an old record does, a preset means what it did then.
        changes = {
            k: v
            for k, v in changes.items()
            if not FORMER.get(k) == getattr(job.rules, k) != v == getattr(Rules, k)
        }
        yield Cause("preset", preset, "a preset of the rules"), reading(changes, f"rules {preset}")
    inputs = inputs_of(job.name)
    for entry in register.load().values():
        if (stated := dict(entry.other.inputs)) and stated.keys() <= {item.name for item in inputs}:
            yield (
                Cause("discrepancy", entry.id, entry.title),
                Hypothesis((), change_text(stated), inputs=stated),
            )
    outputs = [o.name for o in CATALOGUE[job.name].outputs] if job.name in CATALOGUE else ["ccf", name]
    base = next((item for item in inputs if item.name == "base" and "base" in job.options), None)
    at_60f = base is not None and Real.of(base.read(job.options["base"], job.rules).value) in SIXTY_F
    for hypothesis in faults.hypotheses(inputs, outputs, job.rules, at_60f=at_60f):
        for fault in filter(None, (hypothesis.name, hypothesis.formerly)):
            yield Cause("fault", fault, FAULTS[fault]), hypothesis


def _under(job: Job, hypothesis: Hypothesis) -> Job:
    """The job with its rules, options and cells as a hypothesis has them."""
    inputs = {item.name: item for item in inputs_of(job.name)}

    def changed(given: Mapping[str, str], defaults: bool = False) -> dict[str, str]:
        values = dict(given)
        for item in inputs.values():  # a modulus keeps its steel, though that steel's name is replaced
            if item.material_of in hypothesis.inputs and item.name not in job.options:
                values |= {k: str(v) for k, v in completed([item], given).items()}
        for name, change in hypothesis.inputs.items():
            if defaults or values.get(name):
                default = inputs[name].default
                if text := faults.changed(inputs[name], values.get(name, default), change, job.rules):
                    values[name] = text
        return values

    files = dict(job.files)
    if hypothesis.inputs and files:
        files["file"] = [row._replace(cells=changed(row.cells)) for row in files["file"]]
    return replace(
        job, options=changed(job.options, True), files=files, rules=hypothesis.worksheet_rules(job.rules)
    )
