from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Name(IntEnum):
    NAMES = ...

class Status(IntEnum):
    CAUTION = 1
    DOUBT = 2
    REFUSED = 4

class LiquidKernel: ...

class Kernel:
    def __init__(
        self,
        name: str,
        parameters: dict[str, Any],
        liquid: LiquidKernel,
        inputs: list[dict[str, Any]],
        outputs: list[int],
    ) -> None: ...
    def run(
        self,
        inputs: list[float | NDArray[np.float64]],
        outputs: list[NDArray[np.float64]],
        mass_scale: float,
        wanted: bytes | None = None,
    ) -> bytes | None: ...

class Form:
    def __init__(
        self,
        kernel: Kernel,
        places: list[int],
        fixed: list[float],
        package: Callable[[list[float]], Any] | None,
    ) -> None: ...

class Shortcut:
    def __init__(
        self,
        general: Callable[..., Any],
        find_form: Callable[[tuple[Any, ...], dict[str, Any]], Form | None],
        settings: frozenset[str],
    ) -> None: ...
    def __call__(self, *args: Any, **kwargs: Any) -> Any: ...

def widen(narrow: NDArray[np.float32], wide: NDArray[np.float64]) -> None: ...
def code_words(bytes_of_items: NDArray[np.uint8], count: int, most: int) -> tuple[bytearray, list[int]]: ...
def instruction_sets() -> list[str]: ...
