import warnings
from collections.abc import Mapping

import pytest
import referee

from meterproof import InputError, MeterproofWarning, oracle


def _digits(result):
    return {name: f"{x:f}" for name, x in result.items()} if isinstance(result, Mapping) else f"{result:f}"


@pytest.fixture
def agreed():
    """Assert that oracle and referee give the same digits, or both refuse. Gives the digits, or None."""

    def check(name, preset="iso", ties="even", **inputs):
        case = f"{name} {preset} {ties} {inputs}"
        try:
            expected = _digits(getattr(referee, name)(**inputs, preset=preset, ties=ties))
        except referee.Refused:
            expected = None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", MeterproofWarning)
                found = _digits(getattr(oracle, name)(**inputs, rules=preset, ties=ties))
        except InputError:
            found = None
        assert found == expected, case
        return found

    return check
