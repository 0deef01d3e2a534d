"""Whole commands, each beside what it is measured against."""

import subprocess
import sys

import numpy as np
import polars as pl
import pytest

from meterproof import fast
from meterproof.bench.workloads import WORKLOADS
from meterproof.procedures.job import Job, run
from meterproof.procedures.procedure import Row

ROWS = 10_000_000
STEELS = {"alpha1": 51e-6, "alpha2": 33e-6}


def python(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    """Simulated: a sound device, one that is wrong at random in every row, and one with two faults."""
    folder, inputs = tmp_path_factory.mktemp("logs"), WORKLOADS["cc"].arrays(ROWS)
    noise = np.random.default_rng(1).choice([-3e-6, -2e-6, -1e-6, 1e-6, 2e-6, 3e-6], ROWS)
    sound = fast.cc(**inputs, **STEELS)
    answers = {
        "sound": sound,
        "noise": sound + noise,
        "faults": fast.cc(**inputs, alpha1=51e-6, alpha2=51e-6, tst=20),
    }
    for name, cc in answers.items():
        frame = pl.DataFrame({**inputs, "cc": cc}).cast({"t1": pl.Decimal(4, 2), "t2": pl.Decimal(4, 2)})
        frame.write_csv(folder / f"{name}.csv", float_precision=6)
    return folder


@pytest.mark.parametrize(("log", "status"), [("sound", 0), ("noise", 1), ("faults", 1)])
def test_verify(benchmark, logs, log, status):
    benchmark.group = "verify"
    arguments = [
        "-m",
        "meterproof",
        "verify",
        "cc",
        logs / f"{log}.csv",
        *(f"--{k}={v}" for k, v in STEELS.items()),
    ]
    finished = benchmark.pedantic(python, arguments, rounds=5)
    assert (finished.returncode, f"{ROWS:,} rows" in finished.stdout) == (status, True)


def test_polars_only_reads(benchmark, logs):
    """In this process, so without the start-up that `verify` pays."""
    benchmark.group = "verify"
    assert benchmark.pedantic(pl.read_csv, [logs / "sound.csv"], rounds=5).height == ROWS


START_UPS = {
    "calc": ["-m", "meterproof", "calc", "cc", "--t1=20.5", "--t2=21", "--alpha1=51e-6", "--alpha2=33e-6"],
    "imports": ["-c", "import numpy, mpmath"],
}


@pytest.mark.parametrize("process", START_UPS)
def test_start_up(benchmark, process):
    benchmark.group = "start-up"
    assert benchmark.pedantic(python, START_UPS[process], rounds=15).returncode == 0


@pytest.mark.parametrize("batches", [100, 1000])
def test_tank_table_grows_linearly(benchmark, batches):
    """Simulated: 20 mm a batch, at every millimetre, with no two temperatures alike."""
    temperatures = (
        {"t_meter": f"{10 + k / 100:.2f}", "t_tank": f"{21 + k / 1000:.3f}"} for k in range(batches + 1)
    )
    rows = [
        Row(k + 2, {"volume": str(900 + k % 7), "level": str(20 * k), **t})
        for k, t in enumerate(temperatures)
    ]
    options = {"product": "water", "material": "mild-steel", "mf": "0.9992", "step": "1"}
    benchmark.group = "tank-table"
    job = Job("tank-table", options, {"file": rows})
    assert len(benchmark.pedantic(run, [job], rounds=3).tables["table"].rows) > 20 * batches
