"""Hydrocarbons by the 1980 tables 53 and 54 (ISO 91-1, ISO 91-2) and by ISO 9770."""

from functools import cached_property

from meterproof import constants
from meterproof.constants import TABLE_BASE, Group
from meterproof.errors import RangeError
from meterproof.exact.limits import Limits
from meterproof.exact.real import Real
from meterproof.oracle.hydrocarbon import Hydrocarbon
from meterproof.worksheet import Source

DENSITY_STEP = Source("ISO 91-1", "agreed")
T_STEP = Source("ISO 91-1", "one source")
TABLE_53 = Source("ISO 91-1 Table 53, solved with nothing rounded", "derived")
TABLE_54 = Source("ISO 91-1 Table 54", "confirmed")
ISO_9770 = Source("ISO 9770", "agreed", ("table-1-cell",))
ISO_9770_ROUNDING = Source("ISO 9770", "one source")
ISO_9770_STEP = Source("ISO 9770", "unconfirmed")
# Printed cells confirm only these groups.
CONFIRMED_GROUPS = ("crude", "gasolines", "jet fuels")


def ctl_15(alpha: Real, t: Real) -> Real:
    d = t - TABLE_BASE
    return (-alpha * d * (1 + constants.CURVATURE * alpha * d)).exp()


def compressibility_exponential(density: Real, t: Real) -> Real:
    """F of ISO 9770, in 1e-6 per kPa."""
    a, b, c, d = constants.ISO_9770
    s = density / 1000
    return (a + b * t + c / s**2 + d * t / s**2).exp()


class Tables1980(Hydrocarbon):
    def ctl(self, t: Real) -> tuple[Real, Source]:
        constants.TEMPERATURES_1980.require(t)
        t = self.sheet.stepped(t, T_STEP, "t_step")
        alpha, source = self._alpha
        if t < constants.PRINTED_FROM or t > self._printed_to:
            self.sheet.warn(f"{t.name} = {t} C is outside the printed 1980 tables: the equation is extended")
        if self._base == TABLE_BASE:
            return ctl_15(alpha, t), source
        if self._base == 20:
            source = Source("ISO 91-2", "one source")
        else:
            source = Source("ISO 91-2's ratio at another base, which is not the 1980 Table 6", "derived")
        return Real.of(1) if t == self._base else ctl_15(alpha, t) / ctl_15(alpha, self._base), source

    def compressibility(self, t: Real, p: Real, pe: Real, symbol: str) -> Real | None:
        """F per kPa; None where p = pe, since the ranges of ISO 9770 then do not apply."""
        if p == pe:
            return None
        assert self.density is not None
        density = self.density if self._base == TABLE_BASE else self._density_15
        constants.ISO_9770_DENSITIES.require(density)
        constants.ISO_9770_TEMPERATURES.require(t)
        constants.ISO_9770_PRESSURES.require(p)
        density = self.sheet.stepped(density, ISO_9770_STEP, "compressibility_density_step")
        t = self.sheet.stepped(t, ISO_9770_STEP, "compressibility_t_step")
        exponential = compressibility_exponential(density, t)
        millionths = self.sheet.step(
            f"{symbol}_millionths", exponential, ISO_9770_ROUNDING, "compressibility"
        )
        return self.sheet.step(symbol, millionths / 10**6, ISO_9770)

    def base_density(self, observed: Real, t: Real, p: Real) -> tuple[Real, Source]:
        constants.TEMPERATURES_1980.require(t)
        if p != 0:
            constants.ISO_9770_TEMPERATURES.require(t)
            constants.ISO_9770_PRESSURES.require(p)
        observed = self.sheet.stepped(observed, DENSITY_STEP, "density_step")
        t = self.sheet.stepped(t, T_STEP, "t_step")
        density = self._solve(observed, t, p)
        if t == self._base and p == 0:
            return observed, TABLE_53
        if self._base == TABLE_BASE:
            return density, TABLE_53
        return density * ctl_15(self._unrounded_alpha(self._group(density), density), self._base), TABLE_53

    @cached_property
    def _base(self) -> Real:
        return self.sheet.stepped(self.base, T_STEP, "t_step")

    @cached_property
    def _density_15(self) -> Real:
        assert self.density is not None
        if self._base == TABLE_BASE:
            self._table.densities.require(self.density)
        density = self.sheet.stepped(self.density, DENSITY_STEP, "density_step")
        return density if self._base == TABLE_BASE else self._solve(density, self._base, Real.of(0))

    @cached_property
    def _alpha(self) -> tuple[Real, Source]:
        """Alpha as Table 54 rounds it, and how well the table is confirmed for this group."""
        if self.liquid_alpha is not None:
            value, group = self.liquid_alpha, "special"
        else:
            found = self._table.group(self._density_15)
            value, group = self._unrounded_alpha(found, self._density_15), found.name
        alpha = self.sheet.step("alpha", value, Source(f"{TABLE_54.clause}, {group}", "agreed"), "alpha")
        return alpha, TABLE_54 if group in CONFIRMED_GROUPS else TABLE_54._replace(grade="agreed")

    @property
    def _printed_to(self) -> Real:
        if self.liquid_alpha is not None:
            return constants.PRINTED_TO[-1]
        return constants.PRINTED_TO[sum(self._density_15 > edge for edge in constants.PRINTED_TO_DENSITIES)]

    def _group(self, density: Real) -> Group | None:
        return self._table.group(density) if self._table.groups else None

    def _unrounded_alpha(self, group: Group | None, density: Real) -> Real:
        if group is None:
            assert self.liquid_alpha is not None
            return self.liquid_alpha
        return group.k0 / density**2 + group.k1 / density + group.k2

    def _solve(self, observed: Real, t: Real, p: Real) -> Real:
        """Table 53: the density r at 15 C for which r x Ctl x Cpl is the observed density.

        That product rises with r inside a group, but jumps at a group's edge: there it can pass
        over the observed density, or reach it twice.
        """

        def excess(group: Group | None, r: Real) -> Real:
            at_t = r * ctl_15(self._unrounded_alpha(group, r), t)
            return (at_t if p == 0 else at_t / (1 - p * compressibility_exponential(r, t) / 10**6)) - observed

        limits = self._table.densities
        if p != 0:
            narrow = constants.ISO_9770_DENSITIES
            clause = f"{limits.clause}; {narrow.clause}"
            limits = Limits(max(limits.low, narrow.low), min(limits.high, narrow.high), limits.unit, clause)
        groups: tuple[Group | None, ...] = self._table.groups or (None,)
        edges = [limits.low, *(group.start for group in self._table.groups[1:]), limits.high]
        if not excess(groups[0], limits.low) <= 0 <= excess(groups[-1], limits.high):
            raise RangeError(
                f"{observed.name} = {observed} at {t} C gives a density at 15 C outside the range {limits}"
            )
        if t == TABLE_BASE and p == 0:
            return observed
        index = next(i for i, group in enumerate(groups) if excess(group, edges[i + 1]) >= 0)
        group, start, end = groups[index], edges[index], edges[index + 1]
        if excess(group, start) > 0:
            self.sheet.warn(
                f"no density at 15 C gives {observed} at {t} C: the groups' edge, {start}, is taken"
            )
            return self.sheet.step("density_15", start, TABLE_53)
        if group is not groups[-1] and excess(groups[index + 1], end) <= 0:
            self.sheet.warn(
                f"two densities at 15 C, either side of {end}, give {observed}: the lower is taken"
            )
        return self.sheet.step("density_15", Real.root(lambda r: excess(group, r), start, end), TABLE_53)
