"""What an option or a route costs, each beside its plain twin. Arguments: [NAME]..."""

import math
import re
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import mpmath
import numpy as np
import pandas as pd
import polars as pl

from meterproof import fast, oracle
from meterproof.bench.workloads import SEED, WORKLOADS

ROWS = 4_000_000
REPORTING = """
import sys, meterproof.cli
assert meterproof.cli.run(sys.argv[1:]) == 0
print(open("/proc/self/status").read())
"""


def race(repeats, **calls):
    """Each call's best time, taken in turn, over that of the first."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(repeats):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    first = next(iter(best.values()))
    for name, seconds in best.items():
        print(f"  {name:24}{seconds:8.3f} s{seconds / first:7.2f}", flush=True)


def command(*arguments):
    """Runs it as a process of its own, on Linux, and gives its peak memory in MiB."""
    said = subprocess.run(
        [sys.executable, "-c", REPORTING, *map(str, arguments)], capture_output=True, check=True
    )
    return int(re.search(rb"VmHWM:\s*(\d+)", said.stdout)[1]) >> 10


def on_arrays(name, **changes):
    workload = WORKLOADS[name]
    call = partial(getattr(fast, workload.calculation), **workload.arrays(ROWS), **workload.fixed, threads=1)
    found = call()
    return partial(call, out=found if isinstance(found, np.ndarray) else dict(found), **changes)


def editions(folder):
    names = ("ticket", "ticket-2004-60f", "ticket-2004", "ticket-20c")
    race(7, **{name: on_arrays(name) for name in names})


def products(folder):
    """Two products, at random from row to row."""
    words = np.random.default_rng(SEED).choice(["crude", "refined"], ROWS)
    columns = {"pandas categories": pd.Series(words, dtype="category"), "NumPy text": words}
    for name in ("ticket", "ctl", "cpl"):
        one = on_arrays(name)
        race(7, **{name: one}, **{kind: partial(one, product=column) for kind, column in columns.items()})


def bare_mpmath(folder):
    """A fuel oil at 40 digits: by the smooth equation, and by the procedure that the oracle follows."""
    mp = mpmath.mp.clone()
    mp.dps = 40
    k0, k1, curvature, half = map(mp.mpf, ("186.9696", "0.4862", "0.8", "0.5"))
    draw = np.random.default_rng(SEED)
    cases = [
        (f"{draw.integers(0, 1800) / 20:.2f}", f"{draw.integers(1700, 2000) / 2:.1f}") for _ in range(500)
    ]

    def cut(x, decimals, plus=0):
        return mp.mpf(int(x * 10**decimals + (plus if x > 0 else -plus))) / 10**decimals

    def equation(t, density):
        r, d = mp.mpf(density), mp.mpf(t) - 15
        growth = (k0 / r**2 + k1 / r) * d
        return mp.nstr(mp.exp(-growth * (1 + curvature * growth)), 5)

    def procedure(t, density):
        r, d = mp.mpf(density), mp.mpf(t) - 15
        p = cut(cut(cut(cut(k0 / r, 8) / r, 10) + cut(k1 / r, 10), 7, half) * d, 8)
        terms = [-(p + cut(4 * p * cut(p / 5, 8), 8, half))]
        for k in range(2, 7):
            terms.append(cut(cut(terms[0] * terms[-1] + half / 10**8, 8) / k, 8))
        return mp.nstr(1 + mp.fsum(terms), 5)

    ours = partial(oracle.ctl, product="refined")
    for peer in (equation, procedure):
        assert all(abs(float(peer(*case)) - float(ours(*case))) < 2e-4 for case in cases)
        race(
            9, **{k: lambda f=f: [f(*x) for x in cases] for k, f in ((peer.__name__, peer), ("oracle", ours))}
        )


def tickets(folder, rows):
    pl.DataFrame(WORKLOADS["ticket"].arrays(rows)).write_csv(folder / "tickets.csv")
    return "calc", "ticket", folder / "tickets.csv", "--product=refined"


def claimed(folder):
    job = partial(command, *tickets(folder, 30))
    race(5, **{"30 tickets": job, "--claimed": partial(job, "--claimed=1234567")})


def record(folder):
    for rows in (2_000, 20_000):
        job, start = tickets(folder, rows), time.perf_counter()
        peak = command(*job, "--record", folder / "record.json", "-o", folder / "out.csv")
        print(f"  {rows:6} tickets{(time.perf_counter() - start) / rows * 1e3:8.2f} ms a row{peak:6} MiB")


def tank_report(folder):
    """Simulated: 340 batches, of 8 mm each."""
    k = np.arange(341)
    sheet = {"volume": 150 + k % 7, "level": 8 * k, "t_meter": 12 + k // 34 / 10, "t_tank": 13 + k // 17 / 10}
    pl.DataFrame(sheet).write_csv(folder / "tank.csv", float_precision=1)
    job = partial(
        command, "tank-table", folder / "tank.csv", "--product=water", "--material=mild-steel", "--mf=1"
    )
    evidence = ("--record", folder / "tank.json", "--report", folder / "tank.html")
    race(3, **{"tank-table": job, "--record --report": partial(job, *evidence)})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    every = {part.__name__: part for part in (editions, products, bare_mpmath, claimed, record, tank_report)}
    with TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or every:
            print(name, flush=True)
            every[name](Path(scratch))
