"""What a liquid method provides: its products, its equations, and its constants for the kernel."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import ClassVar, NamedTuple

from meterproof.exact import units
from meterproof.exact.limits import Limits
from meterproof.exact.real import Real
from meterproof.exact.rounding import Rounding
from meterproof.model.calculation import Output
from meterproof.model.inputs import Case, Span
from meterproof.model.rules import Rules
from meterproof.model.schedule import Schedule
from meterproof.model.worksheet import Source, Worksheet

CPL = Source("ISO 4267-2 5.4.1, equation 7")
ZERO = Real.of(0)
RELATIVE_STEP = Rounding(4, mode="away")
WATER_AT_60F = Real.of(Real.of(units.WATER_AT_60F).digits())  # what gives a relative density its kg/m3


class Group(NamedTuple):
    """A band of density, from `start` to the next group, in which alpha = K0/r^2 + K1/r + K2."""

    name: str
    start: Real
    k0: Real
    k1: Real
    k2: Real
    da: Real  # only the 2004 iteration uses it
    owns_start: bool = True


class Product(NamedTuple):
    densities: Limits | None = None  # None if its density is no input
    groups: tuple[Group, ...] = ()
    alphas: Limits | None = None  # if it has no groups, but is told its `liquid_alpha`
    bands: tuple[Limits, Limits] | None = None  # of jet fuels and the transition, in the 1980 procedure
    found: Limits | None = None  # the base densities that this procedure accepts
    cpl_needs: tuple[str, ...] = ("density",)
    usual: Mapping[str, Span] = {}  # where an input's usual values are its own

    def group(self, density: Real) -> Group:
        """The group of a density; the first one also takes what lies below the range."""
        later = (g for g in self.groups[:0:-1] if (density >= g.start if g.owns_start else density > g.start))
        return next(later, self.groups[0])

    @property
    def range(self) -> Limits:
        assert self.densities is not None
        return self.densities


def group(name: str, start: str, k0: str, k1: str, k2: str, da: str = "0") -> Group:
    return Group(name, Real.of(start), Real.of(k0), Real.of(k1), Real.of(k2), Real.of(da))


def grouped(clause: str, end: str, *groups: Group) -> Product:
    usual = {"crude": Span(760, 1000, 1), "lube": Span(840, 950, 1)}.get(groups[0].name)
    densities = Limits(groups[0].start, Real.of(end), "kg/m3", clause)
    return Product(densities, groups, usual={"density": usual} if usual else {})


def special(alphas: Limits) -> Product:
    return Product(Limits.of("300", "2000", "kg/m3"), alphas=alphas)  # no source gives a range


def ties_away(sheet: Worksheet, symbol: str, value: Real, source: Source, kind: str) -> Real:
    """A step that the method itself rounds, with ties away from zero whatever the rules' do."""
    rounding = sheet.schedule.at(kind, symbol)
    return sheet.step(symbol, value, source, rounding and _away(rounding))


@lru_cache
def _away(rounding: Rounding) -> Rounding:
    return rounding if rounding.mode == "cut" else replace(rounding, mode="away")


def own_step(schedule: Schedule, like: str, step: str, *, away: bool) -> Rounding | None:
    """A method's own step for an input. It is taken if the rules take the 1980 tables' step, `like`."""
    theirs = schedule.at(like, like)
    return theirs and Rounding.to(step, "away" if away else theirs.mode)


def entered(sheet: Worksheet, symbol: str, value: Real, source: Source, step: Rounding | None) -> Real:
    """A value converted to a table's unit, at its step. Within a billionth of a step of a half it is a tie.

    No double holds 68.15 F in C, and its error must not decide which way that goes.
    """
    near = value.rounded(step.decimals + 9) if step else value
    return sheet.step(
        symbol, near if step and near.round(step).tie and near != value else value, source, step
    )


def fahrenheit(t: Real) -> Real:
    return Real.of("1.8") * t + 32


def psi(rules: Rules) -> Real:
    """In kPa."""
    return Real.of(units.PSI if rules.psi == "exact" else rules.psi, "kPa_per_psi")


class Method(ABC):
    """The liquid of one case, of known `density` at `base`."""

    name: ClassVar[str]  # of its module, and of its kernel
    products: ClassVar[Mapping[str, Product]]
    limits: ClassVar[Mapping[str, Sequence[Limits]]] = {}  # of t, p and density, besides the product's own
    density_step: ClassVar[float] = 0.1  # the least change of density that it tells
    names_ties: ClassVar[bool] = False  # its standard says where an exact half goes
    benchmarks: ClassVar[Mapping[str, tuple[str, Mapping[str, object]]]] = {}  # a calculation; what is fixed

    def __init__(self, sheet: Worksheet, case: Case):
        self.sheet, self.case, self.product = sheet, case, case.words["product"]
        self.density, self.liquid_alpha = case.get("density"), case.get("liquid_alpha")
        self.base, self.table = case["base"], self.table_of(sheet.rules, self.product)
        if self.table.alphas and self.liquid_alpha is not None:
            self.table.alphas.require(self.liquid_alpha)

    @classmethod
    def serves(cls, rules: Rules) -> bool:
        return True

    @classmethod
    def of(cls, sheet: Worksheet, case: Case) -> "Method":
        """For this case, which it may leave to another method."""
        return cls(sheet, case)

    @classmethod
    def table_of(cls, rules: Rules, product: str) -> Product:
        return rules._table(cls.products[product], cls.name)

    @classmethod
    def constants(cls, schedule: Schedule, product: str, outputs: Sequence[Output]) -> Mapping[str, object]:
        """The kernel's struct, by member: Reals, Limits, Roundings and Products, or collections of them."""
        return {}

    @abstractmethod
    def ctl(self, sheet: Worksheet, t: Real, symbol: str, kind: str) -> Real:
        """As a step of `sheet`, rounded as that kind of value."""

    @abstractmethod
    def compressibility(self, sheet: Worksheet, t: Real, p: Real, pe: Real, symbol: str) -> Real | None:
        """F per kPa, or None if Cpl is 1 without it."""

    @property
    def is_relative(self) -> bool:
        """Whether it states a density at base as a relative density."""
        return False

    def cpl_source(self, pe: Real) -> Source:
        return CPL

    def vapour_pressure(self, sheet: Worksheet, t: Real, symbol: str) -> Real:
        """In kPa gauge, for a product whose Cpl needs `pe`."""
        raise NotImplementedError

    def base_density(self, observed: Real, t: Real, p: Real, by_hydrometer: bool) -> Real:
        """For a product that has `densities`."""
        raise NotImplementedError
