"""Exact reference calculations for liquid petroleum volume measurement.

The public interface is what `__all__` lists here, in `meterproof.oracle` and in `meterproof.fast`.
Every other module and name is private, and may change in any release.
"""

import importlib
from typing import TYPE_CHECKING

from meterproof.errors import (
    DeviceError,
    InputError,
    MeterproofError,
    MeterproofWarning,
    PrecisionError,
    RangeError,
)

__version__ = "0.3.0"
__all__ = [
    "Calculated", "DeviceError", "InputError", "MeterproofError", "MeterproofWarning", "PrecisionError",
    "RangeError", "Result", "Results", "Rules",
    "calc", "gauge", "master_meter", "meter_test", "probe", "prove", "replay", "tank_table", "vectors",
    "verify", "water_draw",
]  # fmt: skip

if TYPE_CHECKING:
    from meterproof.jobs.functions import (
        calc,
        gauge,
        master_meter,
        meter_test,
        probe,
        prove,
        replay,
        tank_table,
        vectors,
        verify,
        water_draw,
    )
    from meterproof.jobs.result import Calculated, Result
    from meterproof.model.results import Results
    from meterproof.model.rules import Rules
else:
    # Nothing is imported until it is used, so that the command can report a broken dependency itself.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = {"Results": "model.results", "Rules": "model.rules"}.get(name, "jobs.functions")
        return getattr(importlib.import_module(f"{__name__}.{home}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
