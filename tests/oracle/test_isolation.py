"""A result depends on its inputs alone: not on the caller's contexts, nor on other threads."""

import decimal
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import mpmath
import referee

from meterproof import oracle

CASES = [
    ("cc", {"t1": Decimal("20.125"), "t2": 21, "alpha1": Decimal("51e-6"), "alpha2": "33e-6"}),
    ("ctl", {"t": "31.7", "density": "781.3", "product": "refined"}),
    ("base_density", {"t": "31.7", "observed_density": "781.3", "product": "refined"}),
]


def results(module, decimals):
    return [str(getattr(module, name)(**inputs, decimals=decimals)) for name, inputs in CASES]


def test_the_callers_decimal_context_is_neither_read_nor_changed():
    expected = results(referee, 40)
    strict = decimal.Context(
        prec=2, rounding=decimal.ROUND_UP, Emax=2, Emin=-2, traps=list(decimal.Context().flags)
    )
    with decimal.localcontext(strict) as context:
        assert results(oracle, 40) == expected
        assert str(oracle.ticket(1234567, 1, 15, 0, 850, "crude").gsv) == "1234600"
        assert context.prec == 2
        assert not any(context.flags.values())


def test_mpmaths_contexts_are_neither_read_nor_changed(monkeypatch):
    monkeypatch.setattr(mpmath.mp, "prec", 10)
    monkeypatch.setattr(mpmath.iv, "prec", 10)
    assert results(oracle, 60) == results(referee, 60)
    assert (mpmath.mp.prec, mpmath.iv.prec) == (10, 10)


def test_threads_at_different_precisions():
    wanted = [3, 50, 12, 120] * 3
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda decimals: results(oracle, decimals), wanted))
    finally:
        sys.setswitchinterval(interval)
    assert found == [results(referee, decimals) for decimals in wanted[:4]] * 3
