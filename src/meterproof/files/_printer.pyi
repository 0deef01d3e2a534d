import numpy as np
from numpy.typing import NDArray

from meterproof.files.spans import Spans

def print_numbers(values: NDArray[np.float64], decimals: int, figures: int) -> tuple[bytes, bytes]: ...
def join(spans: list[Spans], quoting: list[bool], as_csv: bool) -> tuple[bytes, bytes]: ...
