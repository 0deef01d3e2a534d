"""The compiled kernels, in the widest instruction set that this processor has."""

import importlib
import os
from typing import TYPE_CHECKING

from meterproof.errors import InputError

try:
    import meterproof.fast._kernels as _baseline
except ImportError as error:
    raise ImportError(
        "meterproof's compiled kernels are missing, and nothing stands in for them:"
        " install the package with pip, which builds them, or use meterproof.oracle"
    ) from error

AVAILABLE = tuple(_baseline.instruction_sets())
INSTRUCTION_SET = os.environ.get("METERPROOF_INSTRUCTION_SET") or AVAILABLE[-1]


def build(instruction_set: str) -> object:
    if instruction_set not in AVAILABLE:
        raise InputError(f"the instruction set {instruction_set!r} is not one of: {', '.join(AVAILABLE)}")
    baseline = instruction_set == "baseline"
    return _baseline if baseline else importlib.import_module(f"{_baseline.__name__}_{instruction_set}")


if TYPE_CHECKING:
    kernels = _baseline
else:
    kernels = build(INSTRUCTION_SET)
