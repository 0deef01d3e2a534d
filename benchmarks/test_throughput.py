"""The workloads of `meterproof bench`, each beside its peers in one group, so that the table shows ratios.

pytest benchmarks --benchmark-columns=min,median
"""

import functools

import numpy as np
import pytest

from meterproof import fast
from meterproof.bench.measure import Contenders
from meterproof.bench.workloads import WORKLOADS

ROWS = 10_000_000
pytestmark = pytest.mark.filterwarnings("ignore::meterproof.MeterproofWarning")


@functools.lru_cache(maxsize=1)
def contenders(workload):
    found = Contenders(workload, ROWS)
    return found, found.calls()


@pytest.mark.parametrize("contender", ["fast", "fast_threads", "stream", "numpy", "numba"])
@pytest.mark.parametrize("workload", WORKLOADS)
def test_workload(benchmark, workload, contender):
    found, calls = contenders(workload)
    if contender not in calls:
        pytest.skip("this workload has no such peer")
    benchmark.group = workload
    outputs = benchmark.pedantic(calls[contender], rounds=2 if contender == "numpy" else 7, warmup_rounds=1)
    rows = list(range(0, ROWS, ROWS // 10))
    timed, exact = np.column_stack([output[rows] for output in outputs]), found.oracle_rows(rows)
    if contender.startswith("fast"):
        assert timed.tolist() == exact
    elif contender != "stream":  # a peer may miss a last digit, but must be the same formula
        assert np.allclose(timed, exact, rtol=2e-4, atol=0)


@pytest.mark.parametrize("grid", ["one tie in twenty", "no ties"])
def test_cts_ties(benchmark, grid):
    twentieths = np.random.default_rng(1).integers(-400, 2001, ROWS)
    if grid == "no ties":
        twentieths[twentieths % 20 == 10] += 1
    t, out = twentieths / 20, np.empty(ROWS)
    benchmark.group = "cts ties"
    benchmark.pedantic(lambda: fast.cts(t, gamma=33e-6, out=out, threads=1), rounds=7, warmup_rounds=1)
    assert np.allclose(out, 1 + (t - 15) * 33e-6, rtol=0, atol=5.1e-7)


def density(t):
    x = t - 3.9818
    return 999.97358 * (
        1 - x * (7.0134e-8 + x * (7.926504e-6 + x * (-7.575677e-8 + x * (7.314894e-10 - x * 3.596458e-12))))
    )


def python_floats(t1, t2, alpha1, alpha2):
    measure, tank = (
        round(density(t1), 3) * (1 + alpha1 * (t1 - 15)),
        round(density(t2), 3) * (1 + alpha2 * (t2 - 15)),
    )
    return round(measure / tank, 6)


def python_floats_unrounded(t1, t2, alpha1, alpha2):
    return density(t1) * (1 + alpha1 * (t1 - 15)) / (density(t2) * (1 + alpha2 * (t2 - 15)))


@pytest.mark.parametrize("cc", [fast.cc, python_floats, python_floats_unrounded], ids=lambda cc: cc.__name__)
def test_one_scalar_call(benchmark, cc):
    benchmark.group = "scalar cc"
    assert benchmark(lambda: cc(20.5, 21.0, alpha1=51e-6, alpha2=33e-6)) == pytest.approx(1.000190, abs=1e-6)
