"""The 1980 procedure's own arithmetic, which cuts and rounds as it goes. Its ties go away from zero."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from meterproof.errors import RangeError
from meterproof.exact.limits import Limits
from meterproof.exact.real import Real, series
from meterproof.exact.rounding import Rounding
from meterproof.model.calculation import Output
from meterproof.model.schedule import Schedule
from meterproof.model.worksheet import Source, Worksheet
from meterproof.oracle.liquids.method import Group, Product
from meterproof.oracle.liquids.smooth import Scale

HALF_A_DIGIT = Real.of("5e-9")
TERMS = 6  # of the series for exp
MOST_DECIMALS = {"ctl": 5, "base_density": 3}
# Table 53's search, after a port of that for Table 5. The second of two is the transition's.
TRANSITION_START = Real.of("778.84")
SETTLED_WITHIN = series("0.05", "0.07")
MOST_PASSES = (20, 40)
ASTRAY = Real.of(10)  # kg/m3 beyond the transition's band: our own, and met only beyond the printed tables


def serves(schedule: Schedule, product: Product, kind: str, symbol: str) -> bool:
    """Whether the procedure can give this Ctl or base density: it has its own steps and digits."""
    rules, last, alpha = schedule.rules, schedule.at(kind, symbol), schedule.at("alpha")
    if not (rules.table_arithmetic == "stepwise" and rules.t_step and rules.density_step and last and alpha):
        return False
    wanted = Rounding.to(schedule.digits(kind, symbol) or 0)
    return (
        len(rules.density_step.partition(".")[2].rstrip("0")) <= 2
        and last.carried
        and (wanted.figures or wanted.decimals) <= MOST_DECIMALS.get(kind, MOST_DECIMALS["ctl"])
        and (alpha.decimals == 7 and alpha.mode != "cut")
        and (kind != "base_density" or not product.groups[1:] or product.bands is not None)
    )


def found_range(product: Product) -> Limits:
    """Where the search may end: unless the table says, at a density that rounds into its range."""
    low, high = product.range.low, product.range.high
    return product.found or Limits(low - Real.of("0.05"), high + Real.of("0.049"), "", "")


def constants(
    schedule: Schedule, product: Product, scale: Scale, outputs: Sequence[Output]
) -> dict[str, object]:
    jet_band, transition_band = product.bands or (product.range, product.range)
    return {
        **{
            f"for_{kind}": any(serves(schedule, product, kind, o.name) for o in outputs if o.kind == kind)
            for kind in MOST_DECIMALS
        },
        "alpha": schedule.at("alpha", "alpha"),
        "hydrometer": scale.hydrometer,
        "found": found_range(product),
        "astray": ASTRAY,
        "jet_band": jet_band,
        "transition_band": transition_band,
        "transition_start": TRANSITION_START,
        "settled_within": SETTLED_WITHIN,
        "most_passes": MOST_PASSES,
    }


def alpha(group: Group, r: Real) -> Real:
    """Before it is rounded to 7 decimals."""
    if group.k2 != 0:
        return ((group.k0 / r).cut(6) / r).rounded(8) + group.k2
    return ((group.k0 / r).cut(8) / r).cut(10) + (group.k1 / r).cut(10)


def factor(sheet: Worksheet, symbol: str, alpha: Real, d: Real, source: Source) -> Real:
    """V, at 8 decimals, d degrees above the base."""
    p = sheet.step(f"{symbol}_p", (alpha * d).cut(8), source)
    terms = [sheet.step(f"{symbol}_s1", -(p + (4 * p * (p / 5).cut(8)).rounded(8)), source)]
    for k in range(2, TERMS + 1):
        term = ((terms[0] * terms[-1] + HALF_A_DIGIT).cut(8) / k).cut(8)
        terms.append(sheet.step(f"{symbol}_s{k}", term, source))
    return sum(terms, Real.of(1))


def corrected_for_glass(reading: Real, t: Real, scale: Scale) -> Real:
    (linear, square), d = scale.hydrometer, t - scale.base
    return (reading * (1 - linear * d - (square * d**2).rounded(9))).rounded(2)


class Table53(NamedTuple):
    """The density at base of a liquid whose density at t is `observed`. Table 5's search is the same."""

    sheet: Worksheet
    product: Product
    given_alpha: Real | None  # a special product's
    observed: Real
    t: Real
    scale: Scale
    source: Source

    def of_reading(self, glass: Source | None) -> Real | None:
        """`observed` is first corrected, if `glass` says on whose word. None if the search loses its way."""
        corrected = corrected_for_glass(self.observed, self.t, self.scale)
        observed = self.sheet.step(self.observed.name, corrected, glass) if glass else self.observed
        return self._replace(observed=observed)._solved(self.observed)

    def _solved(self, reading: Real) -> Real | None:
        groups = self.product.groups
        n = self._in_bands(reading, *groups) if groups[1:] else self._with(groups[0] if groups else None)
        if n is not None and n not in found_range(self.product):
            raise self._out_of_range
        return n

    def _in_bands(
        self, reading: Real, gasolines: Group, transition: Group, jet_fuels: Group, fuel_oils: Group
    ) -> Real | None:
        assert self.product.bands is not None
        jet_band, transition_band = self.product.bands

        def band(density: Real) -> Group:
            return jet_fuels if density in jet_band else gasolines if density < jet_band.low else fuel_oils

        first = band(reading)
        n, undecided = self._with(first), False
        if band(n) is not first:
            second = band(n) if first is jet_fuels else jet_fuels
            n = self._with(second)
            undecided = band(n) is not second and (first is gasolines or second is gasolines)
        if not (undecided or n in transition_band):
            return n
        warned = len(self.sheet.warnings)
        with suppress(RangeError):
            n = self._with(transition)
            if transition_band.low - ASTRAY <= n <= transition_band.high + ASTRAY:
                return n
        del self.sheet.warnings[warned:]  # they are of a result that is not taken
        self.sheet.warn(
            f"{self._case}: {self.scale.table}'s procedure ends far outside the group whose constants it has"
            " taken, so its equation is solved instead"
        )
        return None

    def _with(self, group: Group | None) -> Real:
        in_transition = group is not None and group.k2 != 0
        within, passes = SETTLED_WITHIN[in_transition], MOST_PASSES[in_transition]
        r = TRANSITION_START if in_transition else self.observed
        limits, found = self.product.range, list[Real]()
        while len(found) < passes:
            if not limits.low / 2 <= r <= 2 * limits.high:
                raise self._out_of_range
            a = alpha(group, r).rounded(7) if group else self.given_alpha
            assert a is not None
            v = (
                factor(self.sheet.scratch(), "v", a, self.t - self.scale.base, self.source)
                .rounded(6)
                .named("v")
            )
            found.append((self.observed / v).cut(3))
            if found[1:] and abs(found[-1] - found[-2]) < within:
                return self._step(group, found[-1], len(found))
            r = found[-1].rounded(2)
        if not in_transition:
            raise RangeError(
                f"{self._case}: {self.scale.table}'s procedure does not settle in {passes} passes;"
                " table_arithmetic=smooth solves its equation"
            )
        before, last = found[-2].named("before"), found[-1].named("last")
        self.sheet.warn(
            f"{self._case}: {self.scale.table}'s procedure ends between {before} and {last},"
            " and takes their mean; table_arithmetic=smooth solves its equation"
        )
        return self._step(group, ((before + last) / 2).cut(3), passes)

    def _step(self, group: Group | None, n: Real, passes: int) -> Real:
        name = group.name if group else "special"
        clause = f"{self.source.clause}, {name}, after {passes} passes"
        return self.sheet.step(f"n_{name.replace(' ', '_')}", n, self.source._replace(clause=clause))

    @property
    def _case(self) -> str:
        return f"{self.observed.name} = {self.observed} at {self.t} {self.scale.degree}"

    @property
    def _out_of_range(self) -> RangeError:
        return self.scale.out_of_range(self.observed, self.t, self.product.range)
