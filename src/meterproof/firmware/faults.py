"""Faults met in the field, and other readings of the standards, as changes to rules and inputs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from meterproof.exact import units
from meterproof.exact.decimals import plain
from meterproof.exact.real import Real
from meterproof.firmware.imitation import Regrouping, imitating
from meterproof.model.inputs import Input
from meterproof.model.materials import MATERIALS
from meterproof.model.rules import FACTORS, PRESETS, Rules, differences
from meterproof.oracle import water, weight
from meterproof.oracle.liquids import api2004, tables1980
from meterproof.oracle.liquids.method import Product

FLOAT32 = "float32"
# About five roundings of 2^-24 each stand between a factor's inputs and its last digit.
SINGLE_PRECISION = 3e-7

# Every fault's id, and what it means. Where several fit alike, they are reported in this order.
FAULTS: Mapping[str, str] = {
    "truncation": "digits are cut off instead of rounded",
    "unrounded-intermediates": "values that the standard rounds are used unrounded",
    "e-sign": "the water equation has the other sign of E",
    "air-slope": "the air correction has the other slope",
    "air-state": "the water is taken in the other state of air",
    "water-equation": "another equation gives the density of water",
    "density-decimals": "water densities are rounded to other decimals",
    "ctdw-rounded-first": "Ctdw is rounded before it enters Cc",
    "inverted-ratio": "the ratio of the water densities is upside down",
    "wrong-steel": "the expansion coefficient is that of another steel",
    "linear-coefficient": "a linear or area coefficient stands for the cubical one",
    "base-temperature": "the base temperature is another",
    "absolute-pressure": "absolute and gauge pressure are confused",
    "product-group": "the constants are those of another product group",
    "table-edition": "the petroleum tables are of the other edition",
    "metric-tables-at-60f": "the tables for 15 C are used at a base of 60 F",
    "table-arithmetic": "the 1980 tables are worked in the other arithmetic, stepwise or smooth",
    "break-point-778": "a group of Table 54B is taken to change at 778 kg/m3",
    "per-f-constants": "constants per degree F are used with degrees C",
    "density-not-rounded": "the density is not taken to 0.5 kg/m3",
    "temperature-not-rounded": "the temperature is not taken to 0.05 C",
    "ccf-rounded-once": "the CCF is rounded once, not at each step",
    "ccf-order": "the factors of the CCF are multiplied in another order",
    "factor-decimals": "factors are kept to other decimals",
    "factor-left-at-1": "a factor is left at 1",
    "pe-left-at-0": "the vapour pressure is left at 0",
    "cpl-applied-twice": "Cpl is applied again to a composite meter factor",
    "compensated-twice": "a meter that compensates for temperature is corrected again",
    "mass-for-weight": "the mass in vacuum is given as the weight in air",
    "other-reading": "a choice in the rules is made the other way",
    FLOAT32: "the arithmetic is in single precision",
}


class Linear(NamedTuple):
    """An input, in its default unit, times `scale` plus `offset`. It is first taken to any `step`."""

    scale: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)
    step: Fraction | None = None


class Rewrite(NamedTuple):
    """Another value for one step. A kernel has no steps, so it is given inputs that come to the same."""

    symbol: str
    value: Callable[[Real], Real]
    inputs: Callable[[Mapping[str, Any]], Mapping[str, Any]]  # arrays, in their default units


@dataclass(frozen=True, eq=False)
class Hypothesis:
    faults: tuple[str, ...]
    detail: str
    choices: Mapping[str, object] = field(default_factory=dict)
    inputs: Mapping[str, str | Linear] = field(default_factory=dict)
    unmoved: str = ""  # a factor that keeps the temperatures that `inputs` changes for the others
    tables: tuple[Regrouping, ...] = ()
    rewrites: tuple[Rewrite, ...] = ()
    cut: tuple[str, ...] = ()  # the symbols or kinds that are cut off
    formerly: str = ""  # the id that released records have for it
    always_one: bool = False  # the result itself is 1
    slack: float = 0.0  # see Imitation

    @property
    def name(self) -> str:
        return "+".join(self.faults)

    def rules(self, rules: Rules) -> Rules:
        """For the fast path, whose inputs are rewritten."""
        modes = tuple((place, "cut") for place in self.cut)
        return imitating(rules, **self.choices, modes=modes, slack=self.slack, tables=self.tables)

    def worksheet_rules(self, rules: Rules) -> Rules:
        return imitating(self.rules(rules), values=tuple((r.symbol, r.value) for r in self.rewrites))

    def goes_with(self, other: "Hypothesis") -> bool:
        clash = self.choices.keys() & other.choices.keys() or self.inputs.keys() & other.inputs.keys()
        alike = self.faults == other.faults and self.faults != ("factor-left-at-1",)
        return not (clash or alike or self.always_one or other.always_one)

    def __add__(self, other: "Hypothesis") -> "Hypothesis":
        return Hypothesis(
            self.faults + other.faults,
            "; and ".join(filter(None, (self.detail, other.detail))),
            {**self.choices, **other.choices},
            {**self.inputs, **other.inputs},
            self.unmoved or other.unmoved,
            self.tables + other.tables,
            self.rewrites + other.rewrites,
            self.cut + other.cut,
            slack=max(self.slack, other.slack),
        )


SINGLE = Hypothesis(
    (FLOAT32,),
    "the errors are of its size, and fall only where a value is near a boundary",
    slack=SINGLE_PRECISION,
)


def hypotheses(
    inputs: Sequence[Input], outputs: Sequence[str], rules: Rules, *, at_60f: bool
) -> list[Hypothesis]:
    """All that could bear on a job with these inputs and results. Some will turn out to change nothing."""
    names = {item.name for item in inputs}
    words = {item.name: item.words for item in inputs if item.words}
    totals = ("gsv", "nsv", "total_volume", "mass", "weight_in_air", "mf", "k_factor")
    quantities = [name for name in outputs if name in totals]
    last = quantities or outputs[-1:]
    has_chain = any(name.endswith("ccf") for name in outputs)
    found = [
        *_roundings(tuple(last), has_chain, rules),
        *(_water(outputs, rules) if "air" in names or "water" in words.get("product", ()) else ()),
        *_steel([item for item in inputs if item.material in ("cubical", "nist")]),
        *_conditions(inputs),
        *(_rebased(names) if "product" in names and "cpl" not in outputs[-1:] else ()),
        *(_tables(rules) if "product" in names else ()),
        *(_chain(rules) if has_chain else ()),
        *_left_at_one(names, outputs),
        *_us_practice(names, outputs, at_60f),
    ]
    usable = (h for h in found if all(k in names and v in words.get(k, (v,)) for k, v in h.inputs.items()))
    changing = (h for h in usable if h.inputs or h.rewrites or h.always_one or h.rules(rules) != rules)
    return sorted(changing, key=lambda hypothesis: list(FAULTS).index(hypothesis.faults[0]))


def _choice(fault: str, **choices: object) -> Hypothesis:
    return Hypothesis((fault,), ", ".join(f"{k}={str(v).lower()}" for k, v in choices.items()), choices)


def _roundings(last: tuple[str, ...], has_chain: bool, rules: Rules) -> Iterator[Hypothesis]:
    results = (
        *last,
        "ctdw",
        "cc",
        *FACTORS,
        "water_ctl",
        "ccf_step",
        "ccf",
        "volume",
        "proving_volume",
        "base_volume",
    )
    densities = ("free", "saturated")
    yield Hypothesis(("truncation",), "at the last step", cut=last)
    yield Hypothesis(("truncation",), "at every step", cut=(*results, *densities, "alpha", "compressibility"))
    yield Hypothesis(("truncation",), "in every factor and result", cut=results)
    if has_chain:
        yield Hypothesis(
            ("truncation",), "in the CCF and the volumes", cut=(*last, "ccf_step", "ccf", "volume")
        )
    fault = "unrounded-intermediates"
    everything = differences(PRESETS["unrounded"], Rules())
    steps = ("fahrenheit_step", "density_step", "t_step")
    inner = ("alpha_decimals", "compressibility_decimals")
    yield Hypothesis((fault,), "nothing is rounded before the result", everything)
    yield Hypothesis(
        (fault,), "only the inputs are rounded", {k: v for k, v in everything.items() if k not in steps}
    )
    yield _choice(fault, **dict.fromkeys(inner))
    if has_chain:
        yield _choice(fault, round_factors=False, ccf_rounding="never", proving_volume_digits=None)
        yield _choice(fault, round_factors=False, ccf_rounding="once")
        yield _choice(fault, ccf_rounding="never")
        yield _choice(fault, proving_volume_digits=None)
    yield _choice("other-reading", fahrenheit_step=None if rules.fahrenheit_step else "0.01")


def _densities_at(above: str, below: str) -> Callable[[Mapping[str, Any]], Mapping[str, Any]]:
    """Ctdw gets these temperatures. Each shell's reference moves with its own, so its factor stays."""

    def moved(x: Mapping[str, Any]) -> Mapping[str, Any]:
        found = {"t1": x[above], "t2": x[below]} if "t1" in x else {}
        return found | {k: x[k] + found[t] - x[t] for k, t in (("tsm", "t1"), ("tst", "t2")) if k in x}

    return moved


_INVERTED = Rewrite("ctdw", lambda ctdw: 1 / ctdw, _densities_at("t2", "t1"))
_NO_RATIO = Rewrite("ctdw", lambda _: Real.of(1), _densities_at("t1", "t1"))


def _water(outputs: Sequence[str], rules: Rules) -> Iterator[Hypothesis]:
    yield _choice("e-sign", e_sign="plus" if rules.e_sign == "minus" else "minus")
    yield _choice("air-slope", air_slope="0.10" if rules.air_slope == "0.106" else "0.106")
    for air in ("free", "saturated"):
        yield Hypothesis(("air-state",), f"air = {air}", inputs={"air": air})
    for equation in water.WATER_RANGES:
        yield _choice("water-equation", water_equation=equation)
    for decimals in (3, 4) if "density" not in outputs else ():  # a printed density shows its own
        yield _choice("density-decimals", air_free_decimals=decimals, air_saturated_decimals=decimals)
    yield _choice("ctdw-rounded-first", round_ctdw_in_cc=True)
    yield Hypothesis(("inverted-ratio",), "rho2/rho1", rewrites=(_INVERTED,))
    yield Hypothesis(("factor-left-at-1",), "Ctdw = 1", rewrites=(_NO_RATIO,))
    yield _choice("other-reading", water_source="table-a1")
    yield _choice("other-reading", water_compressibility="kell")


def _each_and_all(names: Sequence[str]) -> Iterator[Sequence[str]]:
    yield from ([name] for name in names)
    if len(names) > 1:
        yield names


def _stated(fault: str, values: Mapping[str, str]) -> Hypothesis:
    return Hypothesis(
        (fault,), ", ".join(f"{name} = {value}" for name, value in values.items()), inputs=values
    )


def _steel(inputs: Sequence[Input]) -> Iterator[Hypothesis]:
    names = [item.name for item in inputs]
    steels = [
        [MATERIALS[kind][name] for name in ("mild-steel", "stainless-steel")] for kind in ("cubical", "nist")
    ]
    for some in _each_and_all(names):
        for steel in (*steels[0], *steels[1], MATERIALS["cubical"]["stainless-304"]):
            yield _stated("wrong-steel", dict.fromkeys(some, steel))
        for share, kind in ((Fraction(1, 3), "linear"), (Fraction(2, 3), "area")):
            yield Hypothesis(
                ("linear-coefficient",),
                f"{kind}: {', '.join(some)}",
                inputs=dict.fromkeys(some, Linear(share)),
            )
        per_f = dict.fromkeys(some, Linear(units.DEGREE_F))
        yield Hypothesis(("per-f-constants",), f"{', '.join(some)} per F", inputs=per_f)
        yield Hypothesis(
            ("factor-left-at-1",), f"Cts = 1 for {', '.join(some)}", inputs=dict.fromkeys(some, "0")
        )
    if names:  # where a column has either steel by turns, a line through two points maps both
        (mild, stainless), nist = ([inputs[0].read(x, Rules()).value for x in steel] for steel in steels)
        for detail, (a, b) in (("the steels are swapped", (stainless, mild)), ("NIST's coefficients", nist)):
            scale = (b - a) / (stainless - mild)
            yield Hypothesis(
                ("wrong-steel",), detail, inputs=dict.fromkeys(names, Linear(scale, a - scale * mild))
            )


def _conditions(inputs: Iterable[Input]) -> Iterator[Hypothesis]:
    bases = [item.name for item in inputs if item.name in ("base", "tsm", "tst", "measure_base")]
    for some in _each_and_all(bases):
        for base in ("15", "20", "60F", "15.56" if "base" in some else "15.5555556"):
            yield _stated("base-temperature", dict.fromkeys(some, base))
    pressures = [item.name for item in inputs if item.quantity is units.PRESSURE and item.name != "pe"]
    for sign, detail in (
        (1, "absolute is taken as gauge"),
        (-1, "an atmosphere is taken off a gauge pressure"),
    ):
        if pressures:
            change = dict.fromkeys(pressures, Linear(offset=sign * units.ATMOSPHERE))
            yield Hypothesis(("absolute-pressure",), detail, {"below_vapour_pressure": "count-as-pe"}, change)
    if pressures:
        yield _choice("other-reading", below_vapour_pressure="count-as-pe")


def _rebased(names: set[str]) -> Iterator[Hypothesis]:
    """The base is changed in the tables' equation alone, with no thought for the density's own."""
    temperatures = sorted(names & {"t", "prover_t", "meter_t"})
    unmoved = "cpl" if names & {"supplied_cpl", "supplied_meter_cpl"} else ""
    to_60f = Linear(offset=-Fraction(5, 9))
    for detail, change, choices in (
        ("t - 20 for t - 15", Linear(offset=Fraction(-5)), {}),
        ("t - 60F for t - 15", to_60f, {"t_step": None}),
        ("t - 60F for t - 15, with t to 0.05 C", to_60f._replace(step=Fraction(1, 20)), {"t_step": None}),
    ):
        yield Hypothesis(("base-temperature",), detail, choices, dict.fromkeys(temperatures, change), unmoved)


def _regrouped(*kept: str, **starts: bool) -> Regrouping:
    """Refined products with only some groups, of which those in `starts` begin at 778, or just above.

    That is where the printed table's temperature range changes, and it gets taken for a group's edge.
    """

    def regrouped(product: Product, method: str) -> Product:
        if method != tables1980.Tables1980.name or not product.groups[1:]:
            return product
        edge, named = tables1980.PRINTED_TO_DENSITIES[0], {g.name.split()[0]: g for g in product.groups}
        for name in starts.keys() & named.keys():
            named[name] = named[name]._replace(start=edge, owns_start=starts[name])
        return product._replace(
            groups=tuple(g for k, g in named.items() if k in kept or not kept), bands=None
        )

    return regrouped


def _per_f(product: Product, method: str) -> Product:
    if method != tables1980.Tables1980.name:
        return product
    per_f = {g.name: g for other in api2004.PRODUCTS.values() for g in other.groups}
    groups = (
        g._replace(**{k: getattr(per_f[g.name], k) for k in ("k0", "k1", "k2")}) for g in product.groups
    )
    return product._replace(groups=tuple(groups))


_REGROUPINGS = (
    ("product-group", "only gasolines", _regrouped("gasolines")),
    ("product-group", "only jet fuels", _regrouped("jet")),
    ("product-group", "only fuel oils", _regrouped("fuel")),
    ("break-point-778", "jet fuels from 778", _regrouped(jet=True)),
    ("break-point-778", "jet fuels above 778", _regrouped(jet=False)),
    ("break-point-778", "gasolines to 778", _regrouped(transition=False)),
    ("break-point-778", "no transition group", _regrouped("gasolines", "jet", "fuel", jet=True)),
    ("per-f-constants", "K0, K1 and K2 per F", _per_f),
)


def _tables(rules: Rules) -> Iterator[Hypothesis]:
    for product in ("crude", "refined", "lube", "lpg"):
        yield _stated("product-group", {"product": product})
    for fault, detail, regrouping in _REGROUPINGS:
        yield Hypothesis((fault,), detail, tables=(regrouping,))
    yield _choice("table-edition", edition="2004" if rules.edition == "1980" else "1980")
    for arithmetic in ("stepwise", "smooth"):
        yield _choice("table-arithmetic", table_arithmetic=arithmetic)
    yield _choice("density-not-rounded", density_step=None)
    yield _choice("temperature-not-rounded", t_step=None)
    yield _choice("other-reading", compressibility_density_step="2", compressibility_t_step="0.25")
    yield _choice("other-reading", round_readings=True)
    yield _choice("other-reading", step_f=None, step_psi=None)


def _chain(rules: Rules) -> Iterator[Hypothesis]:
    yield _choice("ccf-rounded-once", ccf_rounding="once")
    yield _choice("other-reading", ccf_rounding="each-step")
    yield _choice("other-reading", net_volume="from-gsv" if rules.net_volume == "own-ccf" else "own-ccf")
    yield _choice("other-reading", ccf_ones="keep" if rules.ccf_ones == "omit" else "omit")
    yield _choice("other-reading", round_mf=not rules.round_mf)
    orders = (
        "csw,ctl,cpl,cps,cts,mf",
        "mf,cts,cps,ctl,cpl,csw",
        "cts,cps,cpl,ctl,mf,csw",
        "cts,cps,ctl,cpl,csw,mf",
        "ctl,cpl,mf,cts,cps,csw",
        "mf,ctl,cpl,cts,cps,csw",
        "mf,csw,cts,cps,cpl,ctl",
        "ctl,mf,cts,cps,cpl,csw",
    )
    for order in orders:
        yield _choice("ccf-order", ccf_order=order)
    for decimals in (4, 5, 6):
        yield _choice("factor-decimals", ticket_decimals=decimals, proving_decimals=decimals)


def _left_at_one(names: set[str], outputs: Sequence[str]) -> Iterator[Hypothesis]:
    fault = ("factor-left-at-1",)
    for name in FACTORS:
        sides = [f"supplied_{side}{name}" for side in ("", "prover_", "meter_")]
        for some in _each_and_all([given for given in (name, *sides) if given in names]):
            yield Hypothesis(
                fault, f"{', '.join(some).replace('supplied_', '')} = 1", inputs=dict.fromkeys(some, "1")
            )
    yield Hypothesis(fault, "csw = 1", inputs={"sw": "0"})
    if len(outputs) > 1:
        yield Hypothesis(fault, "cps = 1", inputs={"modulus": "1e12"})
    elif "density" not in outputs[0]:
        yield Hypothesis(fault, f"{outputs[0]} = 1", always_one=True)


def _no_buoyancy(line: Any, method: str) -> Any:
    return (Real.of(1), Real.of(0)) if method == "mass" else line


def _us_practice(names: set[str], outputs: Sequence[str], at_60f: bool) -> Iterator[Hypothesis]:
    at_0 = {"pe": "0"} | ({"pe_source": "stated"} if "pe_source" in names else {})
    yield Hypothesis(("pe-left-at-0",), "pe = 0", inputs=at_0, formerly="other-reading")
    yield _stated("cpl-applied-twice", {"mf_kind": "plain"})
    yield _stated("compensated-twice", {"compensation": "none"})
    if any(name.endswith("weight_in_air") for name in outputs):
        yield Hypothesis(("mass-for-weight",), "no allowance for buoyancy", tables=(_no_buoyancy,))
        yield from (_choice("other-reading", weight_in_air=line) for line in weight.LINES)
    if at_60f and "product" in names:
        fault, metric = ("metric-tables-at-60f",), {"edition": "1980", "tables_at_60f": "metric"}
        yield Hypothesis(fault, "Table 54 by the ratio to 60 F", metric)
        yield Hypothesis(fault, "Table 54 as it stands, to 15 C", metric, {"base": "15"})


def changed(item: Input, given: str | None, change: str | Linear, rules: Rules) -> str | None:
    """One input's text under a hypothesis."""
    if isinstance(change, str) or given is None:
        return change if isinstance(change, str) else None
    value = Real.of(item.read(given, rules).value)
    if change.step:
        value = (value / change.step).rounded(0) * change.step
    return plain((value * change.scale + change.offset).digits(13))
