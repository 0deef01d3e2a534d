"""A liquid's correction for temperature (ISO 4267-2 5.5) and for pressure (5.4), whatever its method."""

from collections.abc import Iterator
from contextlib import contextmanager

from meterproof.errors import RangeError
from meterproof.exact.real import Real
from meterproof.exact.units import API, LARGEST_GRAVITY, RD
from meterproof.model.inputs import Case
from meterproof.model.rules import PRESETS
from meterproof.model.worksheet import Source, Worksheet
from meterproof.oracle.liquids import PRODUCTS, method_for
from meterproof.oracle.liquids.method import CPL, RELATIVE_STEP, ZERO, Method

CARRIED = Source("the density at base, in the scale of the observed one", "derived")


class Liquid:
    """The liquid of a case: its `product`, `base` and `pe`, and its density at base or as observed."""

    def __init__(self, sheet: Worksheet, case: Case):
        self.sheet, self.case = sheet, case
        self.is_water = case.words.get("product") == "water"
        self.found: list[Real] = []  # the density at base as it is shown, if it was not given
        if "product" in case:  # none is needed if every factor is supplied
            self._method = self._method_for_the_case()
        if "observed_t" in case:
            case.numbers["density"] = self._from_the_sample()
            self._method = self._method_for_the_case()

    def ctl(self, t: Real, symbol: str = "ctl", kind: str = "ctl") -> Real:
        with self._advice():
            return self._method.ctl(self.sheet, t, symbol, kind)

    def cpl(self, t: Real, p: Real, symbol: str = "cpl", kind: str = "cpl") -> Real:
        by_tp_15 = self.case.words.get("pe_source") == "tp-15"
        p, pe = self._pressures(p, self.vapour_pressure(t, symbol.replace("cpl", "pe")) if by_tp_15 else None)
        with self._advice():
            f = self._method.compressibility(self.sheet, t, p, pe, symbol.replace("cpl", "f"))
        if f is None:
            return self.sheet.step(symbol, Real.of(1), CPL, kind)
        if (p - pe) * f >= 1:
            raise RangeError(f"{p.name} = {p} kPa would compress this liquid to nothing (ISO 4267-2 5.4.1)")
        return self.sheet.step(symbol, 1 / (1 - (p - pe) * f), self._method.cpl_source(pe), kind)

    def vapour_pressure(self, t: Real, symbol: str = "pe") -> Real:
        return self._method.vapour_pressure(self.sheet, t, symbol)

    def base_density(self, t: Real, p: Real = ZERO) -> Real:
        """From the case's `observed_density`, read at t and p."""
        glass = self.case.words.get("instrument") == "glass-hydrometer"
        with self._advice():
            return self._method.base_density(
                self.case["observed_density"], t, self._pressures(p, ZERO)[0], glass
            )

    def _method_for_the_case(self) -> Method:
        return method_for(self.sheet.rules, self.case.words["product"]).of(self.sheet, self.case)

    def _from_the_sample(self) -> Real:
        """The density that the factors are looked up by: as a ticket prints it, in the sample's own scale."""
        sheet, density = self.sheet, self.base_density(self.case["observed_t"])
        unit, step = RD, RELATIVE_STEP if self._method.is_relative else None
        if not step and (gravity := sheet.schedule.at("step_API")):
            reading = API.from_default(self.case["observed_density"]).rounded(gravity.decimals + 9)
            unit, step = API, gravity if reading == reading.round(gravity).value else None
        if step:
            unrounded = sheet.steps.pop()
            density = sheet.step("density_at_base", unrounded.expression, unrounded.source)
            number = sheet.step(f"base_density_in_{unit.symbol}", unit.from_default(density), CARRIED, step)
            density = Real.of(unit.to_default(number.rational), "density")
            self.found = [sheet.step("base_density", unit.to_default(number), CARRIED, "base_density")]
            return density
        self.found = [density]
        return Real.of(density, "density")

    @contextmanager
    def _advice(self) -> Iterator[None]:
        """To a density that is out of range, add what would cover it."""
        try:
            yield
        except RangeError as error:
            given = self.case.get("density") or self.case.get("observed_density")
            if given is None or "density" not in str(error).split()[0] or "the range" not in str(error):
                raise
            if given < LARGEST_GRAVITY:
                example = f"{given}API" if given > 2 else f"{given}kg/L or {given}RD"
                raise RangeError(
                    f"{error}. A bare density is in kg/m3: give its unit, as {example}"
                ) from None
            rules, own = self.sheet.rules, self.case.words["product"]
            others = [(f"--product {name}", rules, name) for name in PRODUCTS if name != own]
            others += [("--rules api2004", PRESETS["api2004"], own)] * (
                method_for(rules, own) is not method_for(PRESETS["api2004"], own)
            )
            tables = {option: method_for(how, name).products[name] for option, how, name in others}
            ways = [
                option
                for option, t in tables.items()
                if t.densities and not t.alphas and given in t.densities
            ]
            ways.append(
                "--product special with its --liquid-alpha"
                if not PRODUCTS[own].alphas
                else "a supplied factor"
            )
            raise RangeError(f"{error}. If the liquid is of that kind, try {', or '.join(ways)}") from None

    def _pressures(self, p: Real, stated: Real | None) -> tuple[Real, Real]:
        """p and pe as equation 7 takes them: a vapour pressure below the atmosphere's counts as 0."""
        stated, rule = stated or self.case.numbers.get("pe", ZERO), self.sheet.rules.below_vapour_pressure
        pe = max(stated, ZERO)
        if p >= pe:
            return p, pe
        if rule == "allow-suction" and (stated == 0 or p >= stated):
            self.sheet.warn(
                f"{p.name} = {p} kPa is a suction: the liquid is taken to stay above its vapour pressure"
            )
            return p, pe
        limit = stated if rule == "allow-suction" else pe
        below = f"{p.name} = {p} kPa is below the vapour pressure, pe = {limit} kPa gauge"
        if rule != "count-as-pe":
            raise RangeError(f"{below}, where the liquid would boil")
        self.sheet.warn(f"{below}, and counts as pe")
        return pe.named(p.name), pe
