"""When a device's answer counts as the right one."""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meterproof.errors import InputError
from meterproof.exact.decimals import NUMBER, exact, quoted
from meterproof.exact.rounding import Mode
from meterproof.fast.cases import Cases, Rows
from meterproof.fast.operands import Doubles
from meterproof.firmware.digits import NOISE, last_figure, single
from meterproof.firmware.display import Display
from meterproof.firmware.imitation import habits, imitating
from meterproof.model import schedule
from meterproof.model.calculation import Output
from meterproof.model.rules import FACTORS, Rules

Flags = NDArray[np.bool_]
Overrides = tuple[tuple[str, int], ...]  # decimals, by output

# By an output's unit: the fewest and the most decimals at which it is judged. A column of "1" may
# have lost its zeros, but no level of ISO 4267-2 Table 1 has fewer than 4. Past the most, a device
# shows the noise of its doubles, and one unit is allowed in the last decimal that is judged.
# A volume may be in whole numbers of its column's unit, which may be the larger.
JUDGED_DECIMALS = {
    "": (4, 10),
    "kg/m3": (1, 7),
    "volume": (-6, 4),
    "pulses/volume": (-6, 6),
    "kg": (-6, 4),
    "kPa": (-2, 7),
}
UNROUNDED = {
    "": 10,
    "kg/m3": 7,
    "volume": 6,
    "pulses/volume": 7,
    "kg": 4,
    "kPa": 7,
}  # decimals that stand for no rounding
_WAYS: tuple[Mode, Mode] = ("away", "toward-zero")
_INNER_PLACES = ("rho1", "rho2", "t_step", "density_step", "alpha", "compressibility", "csw", "net_ccf")
_INNER_PLACES_OF_A_CHAIN = ("prover_volume", "meter_volume", *(f"ccf_before_{name}" for name in FACTORS[2:]))


class Tolerance(NamedTuple):
    amount: float
    kind: str  # "absolute", "%", "ppm" or "digits"

    @classmethod
    def read(cls, text: str) -> "Tolerance":
        found = re.fullmatch(rf"({NUMBER.pattern})\s*(%|ppm|digits?|lsd|)", text.strip().lower())
        if not found or len(text) > 40 or not 0 <= float(found[1]) < 1e15:
            raise InputError(f"--tolerance {quoted(text)} is not like 0.000002, 0.001%, 10ppm or 1digit")
        return cls(
            float(exact(found[1])),
            found[2] if found[2] in ("%", "ppm") else "digits" if found[2] else "absolute",
        )

    def allowed(self, expected: Doubles, step: Doubles) -> Doubles | float:
        per_unit = {"%": expected * 1e-2, "ppm": expected * 1e-6, "digits": step}
        return self.amount * per_unit.get(self.kind, 1.0)


@dataclass(frozen=True, eq=False)
class Answers:
    """Cases, and what the device made of them."""

    cases: Cases
    given: Mapping[Output, Doubles]  # in the order of the chain; NaN for no number
    decimals: Mapping[Output, int]  # as its column prints them
    displays: Mapping[Output, Display] = field(default_factory=dict)  # these outputs are in its unit
    registers: Mapping[str, int] = field(default_factory=dict)  # inputs from a float32, with their decimals

    def take(self, rows: Rows) -> "Answers":
        return replace(self, cases=self.cases.take(rows), given={o: x[rows] for o, x in self.given.items()})

    def joined(self, other: "Answers") -> "Answers":
        given = {o: np.concatenate([values, other.given[o]]) for o, values in self.given.items()}
        return replace(self, cases=self.cases.joined(other.cases), given=given)

    def from_registers(self, stored: Flags | bool) -> "Answers":
        """A device may calculate with the decimal that it was given, or with the float32 that is `stored`."""
        columns = dict(self.cases.columns)
        for name in self.registers.keys() & columns.keys():
            held = np.round(columns[name].numbers, self.registers[name])
            columns[name] = replace(columns[name], numbers=np.where(stored, single(held), held))
        return replace(self, cases=replace(self.cases, columns=columns))

    def displayed(self, output: Output, results: Doubles) -> Doubles:
        return self.displays[output].of(results) if output in self.displays else results

    @property
    def silent(self) -> Flags:
        """The rows in which the device gave no number at all."""
        return every(np.isnan(given) for given in self.given.values())

    def fewest(self, output: Output) -> int:
        relative = output in self.displays and self.displays[output].unit.symbol == "RD"
        return JUDGED_DECIMALS["" if relative else output.unit][0]

    def judged_decimals(self, output: Output) -> int:
        most = JUDGED_DECIMALS["" if output in self.displays else output.unit][1]
        return min(max(self.decimals[output], self.fewest(output)), most)

    def finer(self, rules: Rules) -> dict[Output, Overrides]:
        """For each column that may have more digits than the standard gives, what calculates it so."""
        plan = self.cases.plan(rules)
        own = {output: output.rounding(plan.schedule, plan.words) for output in self.given}
        digits = {
            o: UNROUNDED[o.unit] if o in self.displays else max(self.judged_decimals(o), 0) for o in own
        }
        finer = [
            o
            for o, rounding in own.items()
            if rounding.figures or o in self.displays or digits[o] > rounding.decimals
        ]
        volumes = [o for o in finer if o.kind == "volume"]  # none enters another, so one run gives them all
        # A change of unit leaves the arithmetic as it is; more digits of the result itself need not.
        converted = {o for o, display in self.displays.items() if not display.register}
        keys = {o: schedule.UNROUNDED * (o in converted) + o.name for o in finer}
        return {o: tuple((keys[k], digits[k]) for k in (volumes if o in volumes else [o])) for o in finer}


class Comparison:
    """A device's answers beside those of one set of rules, at the digits that the device prints.

    An answer is right if it is the standard's own value, or that value shown to fewer digits, or
    the same calculation with its last rounding taken to the more digits that the column has.
    """

    def __init__(self, answers: Answers, rules: Rules):
        self.answers, self.rules = answers, rules
        self.plan = answers.cases.plan(rules)
        self.standard, self.findings = answers.cases.compute(rules)
        self._own: dict[Output, Doubles] = {}  # the standard's value, where a display has changed it
        self.expected: dict[Output, Doubles] = {}
        self.right: dict[Output, Flags] = {}
        self._longer: dict[Output, Doubles] = {}  # at the column's digits, where those are more
        finer = answers.finer(rules)
        computed = functools.cache(lambda overrides: answers.cases.compute(rules, dict(overrides)).values)
        for output, given in answers.given.items():
            decimals, standard = answers.judged_decimals(output), self.standard[output.name]
            if display := answers.displays.get(output):
                full, half = computed(finer[output])[output.name], 10.0 ** -UNROUNDED[output.unit] / 2
                figures = output.rounding(self.plan.schedule, self.plan.words).figures
                nearest, self.right[output] = display.compared(
                    given, decimals, standard, (full - half, full + half), figures
                )
                self.expected[output] = self._longer[output] = nearest
                self._own[output], self.standard[output.name] = standard, display.of(standard)
                continue
            step, longer, expected = 10.0**-decimals, standard, standard
            right = np.abs(given - standard) <= step / 2 + NOISE * standard
            if output in finer and not right.all():
                coarser = self.own_step(output) > 1.5 * step
                longer = np.where(coarser & ~right, computed(finer[output])[output.name], standard)
                allowed = step if answers.decimals[output] > decimals else step / 2 * (decimals < 0)
                right |= np.abs(given - longer) <= allowed + NOISE * longer
                expected = np.where(~right & self._has_own_figures(output), standard, longer)
            self.expected[output], self.right[output], self._longer[output] = expected, right, longer

    @property
    def refused(self) -> Flags:
        return np.isnan(self.standard[self.plan.outputs[0].name])

    @property
    def all_right(self) -> Flags:
        return every(self.right.values())

    def own_step(self, output: Output) -> Doubles | float:
        """The size of the standard's last digit, in the unit of the answers."""
        own = output.rounding(self.plan.schedule, self.plan.words)
        values = self._own.get(output, self.standard[output.name])
        step = last_figure(values, own.figures) if own.figures else 10.0**-own.decimals
        if output not in self._own:
            return step
        return np.abs(self.answers.displayed(output, values + step) - self.standard[output.name])

    def _has_own_figures(self, output: Output) -> Flags | bool:
        """Where the answer has no more significant figures than the standard's, whatever its column has."""
        if output in self._own or not output.rounding(self.plan.schedule, self.plan.words).figures:
            return False
        with np.errstate(all="ignore"):
            steps = self.answers.given[output] / self.own_step(output)
            return np.asarray(np.abs(steps - np.rint(steps)) < 1e-6)

    def step(self, output: Output) -> Doubles:
        """The size of each row's last digit: the column's, unless the standard's own is coarser there."""
        step = np.full(self.answers.cases.size, 10.0 ** -self.answers.judged_decimals(output))
        return np.where(self._has_own_figures(output), np.fmax(self.own_step(output), step), step)

    def within(self, tolerance: Tolerance) -> Flags:
        """Against the standard's value or the one at the column's digits, whichever is nearer."""
        found = []
        for output, given in self.answers.given.items():
            near = self.right[output]
            for expected in (self._longer[output], self.standard[output.name]):
                allowed = tolerance.allowed(expected, self.step(output))
                near = near | (np.abs(given - expected) <= allowed * (1 + 1e-12) + NOISE * expected)
            found.append(near)
        return every(found)


def every(flags: Iterable[Flags]) -> Flags:
    return functools.reduce(np.logical_and, flags)


@functools.lru_cache(maxsize=4096)
def _tied(rules: Rules, **modes: Mode) -> Rules:
    """A rounding that a fault has made a cut stays one."""
    cut = dict(habits(rules)["modes"])
    return imitating(rules, modes=tuple({**{k: v for k, v in modes.items() if k not in cut}, **cut}.items()))


def other_ties(rules: Rules) -> list[Rules]:
    """Ties in a divisor go the opposite way, or they would cancel those above the line."""
    return [_tied(rules, all=a, rho2=b, meter_volume=b) for a, b in (_WAYS, _WAYS[::-1])]


def right_by_other_ties(answers: Answers, rules: Rules) -> Flags:
    """The rows that are right if some ties go the other way. With slack in the rules, near-ties count too."""
    ways, right = other_ties(rules), np.zeros(answers.cases.size, bool)
    # Most rows have no tie, and it costs less to find that out than to compare them.
    overrides = {(), *answers.finer(rules).values()}
    results = [[answers.cases.compute(way, dict(more)).values for way in ways] for more in overrides]
    rows = np.flatnonzero(~every(up[name] == down[name] for up, down in results for name in up))
    if rows.size:
        right[rows] = _right_with_ties(answers.take(rows), rules, *ways)
    return right


def right_by_input_ties(answers: Answers, rules: Rules) -> Flags:
    """The rows that are right if only a tie in an input's step goes another way."""
    ways = (_tied(rules, inputs=a, density_step=b, step_API=b) for a, b in itertools.product(_WAYS, _WAYS))
    return ~every(~Comparison(answers, way).all_right for way in ways)


def _right_with_ties(answers: Answers, rules: Rules, upward: Rules, downward: Rules) -> Flags:
    up, down = Comparison(answers, upward), Comparison(answers, downward)
    right = up.all_right | down.all_right
    if habits(rules)["slack"]:
        right |= every(_between(answers, output, up, down) for output in answers.given)
    rows = np.flatnonzero(~right & ~up.refused)
    if not rows.size:
        return right

    # Several ties in one row need not all go one way. The volumes end the chain, each on its own.
    answers = answers.take(rows)
    matched = {output: np.zeros(len(rows), bool) for output in answers.given}
    for modes in _mixtures(up):
        trial = Comparison(answers, _tied(rules, **modes))
        factors = every(
            [np.ones(len(rows), bool), *(v for o, v in trial.right.items() if o.kind != "volume")]
        )
        for output in matched:
            matched[output] |= factors & trial.right[output]
    right[rows] = every(matched.values())
    return right


def _between(answers: Answers, output: Output, up: Comparison, down: Comparison) -> Flags:
    """Where the slack spans several last digits, any of them may come out."""
    given, (low, high) = answers.given[output], np.sort([up.expected[output], down.expected[output]], axis=0)
    spans_digits = habits(up.rules)["slack"] * given > 0.5 * 10.0 ** -answers.judged_decimals(output)
    between: Flags = spans_digits & (low <= given) & (given <= high)
    return up.right[output] | down.right[output] | between


def _mixtures(comparison: Comparison) -> Iterator[dict[str, Mode]]:
    """Every tie one way but one at most, and the volumes' either way."""
    outputs, inputs = comparison.plan.outputs, {item.name for item in comparison.plan.inputs}
    inner = (
        _INNER_PLACES[:2] if inputs & {"t1"} else _INNER_PLACES if "product" in comparison.plan.words else ()
    )
    chain = _INNER_PLACES_OF_A_CHAIN if any(output.kind == "ccf" for output in outputs) else ()
    places = [*inner, *chain, *(output.name for output in outputs if output.kind != "volume")]
    volumes = _WAYS if any(output.kind == "volume" for output in outputs) else _WAYS[:1]
    for place, (one, others), volume in itertools.product(places, (_WAYS, _WAYS[::-1]), volumes):
        yield {"all": others, "volume": volume, place: one}
    yield from ({"all": mode} for mode in _WAYS)
