"""Exact ties equal the referee's, and are settled in compiled code."""

import math

import numpy as np
import pytest
import referee

from meterproof import fast

pytestmark = [pytest.mark.usefixtures("without_oracle"), pytest.mark.parametrize("ties", ["even", "away"])]
TICKET = ("ctl", "cpl", "ccf", "gsv", "nsv", "total_volume")


def check(engines, name, columns, ties, least_ties, **fixed):
    """`least_ties` is how many rows the two tie rules must part on, for the case to be worth having."""
    rows = [dict(zip(columns, map(repr, row), strict=True)) for row in zip(*columns.values(), strict=True)]
    texts = {key: value if isinstance(value, str) else repr(value) for key, value in fixed.items()}
    by_rule = {
        rule: [getattr(referee, name)(**row, **texts, ties=rule) for row in rows] for rule in ("even", "away")
    }
    assert sum(a != b for a, b in zip(*by_rule.values(), strict=True)) >= least_ties
    wanted = [[float(x) for x in (map(r.get, TICKET) if isinstance(r, dict) else [r])] for r in by_rule[ties]]
    size = max(len(rows), 1100)
    for _ in engines.each_instruction_set():
        for step in (1, 2):
            arrays = {
                key: np.repeat(np.resize(values, size), step)[::step] for key, values in columns.items()
            }
            found = engines.fast(name, **arrays, **fixed, ties=ties)
            assert np.array_equal(found, np.resize(wanted, found.shape))


def test_cts(engines, ties):
    check(engines, "cts", {"t": [k / 20 for k in range(-400, 2001)]}, ties, 60, gamma=33e-6)


def test_cts_a_hair_from_a_tie(engines, ties):
    """The double next to a tie's means a longer decimal, which is no tie."""
    t = [math.nextafter(k + 0.5, k + side) for k in range(-20, 100) for side in (0, 0.5, 1)]
    check(engines, "cts", {"t": t}, ties, 60, gamma=33e-6)


def test_cps(engines, ties):
    check(engines, "cps", {"p": [float(p) for p in range(600)]}, ties, 15, diameter=300, wall=10, modulus=2e8)


def test_each_step_of_a_ccf(engines, ties):
    columns = {
        "mf": [1 + k / 200 for k in range(-8, 8) for _ in range(9)],
        "cpl": [1.01, 1.005, 1.0, 1.0025, 1.03, 1.000500, 1.25, 0.99, 1.0002] * 16,
        "ctl": [0.5, 0.975, 0.99, 1.01] * 36,
    }
    check(engines, "ccf", {key: [round(x, 6) for x in values] for key, values in columns.items()}, ties, 10)


def test_the_steps_of_the_1980_tables(engines, ties):
    columns = {
        "t": [(-17025 + 2650 * k) / 1000 for k in range(40)],
        "density": [700.25 + 3.5 * k for k in range(40)],
    }
    check(engines, "ctl", columns, ties, 5, product="refined")


def test_alpha_of_a_lube_of_800(engines, ties):
    found = fast.ctl(np.full(600, 85.0), 800, "lube", decimals=9, ties=ties)
    assert set(found) == {float(referee.ctl("85", "800", "lube", decimals=9, ties=ties))}


def test_volumes_and_sediment(engines, ties):
    columns = {"iv": [5000.0, 25.0, 1500.0, 15000.0, 2.5e6] * 12, "sw": [k * 5 / 1000 for k in range(60)]}
    columns["mf"] = [(9970 + k) / 10_000 for k in range(60)]
    check(engines, "ticket", columns, ties, 10, t=15, p=0, density=850, product="crude")


def test_volumes_from_readings_and_from_pulses(engines, ties):
    liquid = {"mf": 1.0001, "t": 15, "p": 0, "density": 850, "product": "crude", "ties": ties}
    # 15,000 x 1.0001 is 15001.5, and 25,000 x 1.0001 is 25002.5.
    wanted = [15002, 25002 if ties == "even" else 25003]
    assert (
        fast.ticket(opening=[1234567.8] * 2, closing=[1249567.8, 1259567.8], **liquid).gsv.tolist() == wanted
    )
    assert (
        fast.ticket(opening=95000.1, closing=[10000.1, 20000.1], rollover=1e5, **liquid).gsv.tolist()
        == wanted
    )
    assert fast.ticket(pulses=[45_000, 75_000], k_factor=3, **liquid).gsv.tolist() == wanted


def test_temperatures_exactly_five_apart(engines, ties):
    t1 = [k / 100 for k in range(100, 3501, 5)]
    assert sum(round(t + 5, 2) - t > 5 for t in t1) > 20
    check(engines, "cc", {"t1": t1, "t2": [round(t + 5, 2) for t in t1]}, ties, 0, alpha1=51e-6, alpha2=33e-6)


def test_factors_that_are_exactly_1_though_unrounded(engines, ties):
    columns = {"iv": [5000.0, 15000.0] * 10, "mf": [(9971 + 2 * k) / 10_000 for k in range(20)]}
    found = fast.ticket(**columns, t=15, p=0, density=850, product="crude", rules="unrounded", ties=ties)
    rows = zip(*columns.values(), strict=True)
    oil = {"density": "850", "product": "crude", "preset": "unrounded", "ties": ties}
    assert found.gsv.tolist() == [
        float(referee.ticket(repr(iv), repr(mf), "15", "0", **oil)["gsv"]) for iv, mf in rows
    ]


def test_a_density_observed_at_the_base(engines, ties):
    wanted = [850.2 if ties == "even" else 850.3, 850.4]
    for rules, base in (("unrounded", 15), ("api2004", "60F")):
        found = fast.base_density(base, [850.25, 850.35], "crude", base=base, rules=rules, ties=ties)
        assert found.tolist() == wanted
