"""Simulated inputs, in the short decimals that instruments give, so that ties occur as in the field."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from meterproof.fast.operands import Doubles

SEED = 8222


class Spread(NamedTuple):
    """Evenly from low to high, in steps of 1/per_unit, added to the input `beside` if one is named."""

    low: float
    high: float
    per_unit: int
    beside: str = ""


@dataclass(frozen=True)
class Workload:
    calculation: str
    varying: Mapping[str, Spread]
    fixed: Mapping[str, Any] = field(default_factory=dict)

    def arrays(self, rows: int) -> dict[str, Doubles]:
        generator = np.random.default_rng(SEED)
        steps: dict[str, Any] = {}
        for name, (low, high, per_unit, beside) in self.varying.items():
            drawn = generator.integers(round(low * per_unit), round(high * per_unit), rows, endpoint=True)
            steps[name] = drawn + steps.get(beside, 0)
        return {name: steps[name] / spread.per_unit for name, spread in self.varying.items()}


_PAIR = {"t1": Spread(6, 35, 100), "t2": Spread(-5, 5, 100, beside="t1")}
_T, _P, _DENSITY = Spread(-10, 60, 100), Spread(0, 6000, 1), Spread(700, 1000, 10)
_MF = Spread(0.99, 1.01, 10_000)
_REFINED = {"product": "refined"}
_REFINED_2004 = {"product": "refined", "rules": "api2004"}
_PIPE = {"diameter": 254.56, "wall": 9.27, "modulus": 2.1e8}
_FACTORS = {
    "mf": _MF,
    "cts": Spread(0.999, 1.002, 10_000),
    "cps": Spread(1, 1.001, 10_000),
    "cpl": Spread(1, 1.008, 10_000),
    "ctl": Spread(0.95, 1.03, 10_000),
    "csw": Spread(0.98, 1, 10_000),
}
_TICKET = {
    "iv": Spread(1000, 99_999, 10),
    "mf": _MF,
    "t": _T,
    "p": _P,
    "density": _DENSITY,
    "sw": Spread(0, 2, 1000),
}
_RUN = {
    "prover_t": Spread(0, 50, 20),
    "prover_p": _P,
    "meter_t": Spread(-1, 1, 20, beside="prover_t"),
    "meter_p": Spread(0, 200, 1, beside="prover_p"),
    "iv": Spread(695, 707, 100),
    "density": _DENSITY,
}

WORKLOADS: Mapping[str, Workload] = {
    "water-density": Workload("water-density", {"t": Spread(1, 40, 100)}),
    "ctdw": Workload("ctdw", _PAIR),
    "cc": Workload("cc", _PAIR, {"alpha1": 51e-6, "alpha2": 33e-6}),
    "cts": Workload("cts", {"t": Spread(-20, 100, 20)}, {"gamma": 33e-6}),  # one in twenty is a tie
    "cps": Workload("cps", {"p": _P}, _PIPE),
    "ctl": Workload("ctl", {"t": _T, "density": _DENSITY}, _REFINED),
    "ctl-2004": Workload("ctl", {"t": _T, "density": _DENSITY}, _REFINED_2004),
    "cpl": Workload("cpl", {"t": _T, "p": _P, "density": _DENSITY}, _REFINED),
    "cpl-2004": Workload("cpl", {"t": _T, "p": _P, "density": _DENSITY}, _REFINED_2004),
    "base-density": Workload("base-density", {"t": _T, "observed_density": _DENSITY}, _REFINED),
    "ccf": Workload("ccf", _FACTORS),
    "ticket": Workload("ticket", _TICKET, _REFINED),
    "meter-factor": Workload(
        "meter-factor", _RUN, {"base_volume": 701.23, "gamma": 33e-6, **_PIPE, **_REFINED}
    ),
}
