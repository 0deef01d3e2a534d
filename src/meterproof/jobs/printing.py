"""`printed` for a whole column at once."""

import numpy as np

from meterproof.exact.rounding import Rounding
from meterproof.fast.cases import printed
from meterproof.fast.operands import Doubles
from meterproof.files._printer import print_numbers
from meterproof.files.spans import Spans


def printed_column(values: Doubles, rounding: Rounding | None) -> Spans:
    """Any value that is not already a short decimal is left to `printed` itself."""
    digits = (rounding.decimals, rounding.figures) if rounding else (-1, 0)
    column = Spans.packed(*print_numbers(values, *digits))
    if not (rest := np.flatnonzero(column.empty())).size:
        return column
    distinct, codes = np.unique(values[rest].view(np.int64), return_inverse=True)
    return column.with_cells(rest, Spans.of(printed(distinct.view(np.float64), rounding)).take(codes))
