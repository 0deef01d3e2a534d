"""`vectors`: packs that are right, repeatable, and catch the faults."""

import csv
from decimal import Decimal

import pytest
import referee
from firmware.devices import EVERY, FAULTS, WATER, Device
from firmware.logs import filled_in, outputs_of


@pytest.fixture
def pack(cli):
    def written(name, *options):
        finished = cli("vectors", name, "--format", "csv", *options)
        assert finished.status == 0, finished.err
        return finished.out

    return written


def rows_of(pack):
    return list(csv.DictReader(pack.splitlines()))


def by_referee(name, row, **reading):
    """The outputs, which are empty for a case that is refused."""
    outputs = outputs_of(name)
    inputs = {k: v for k, v in row.items() if k not in ("id", "purpose", "total_volume", *outputs)}
    try:
        found = getattr(referee, name.replace("-", "_"))(**inputs, **reading)
    except referee.Refused:
        return dict.fromkeys(outputs, "")
    return {k: f"{found[k] if isinstance(found, dict) else found:f}" for k in outputs}


def differs(row, answers):
    return any((row[k] and Decimal(row[k])) != (v and Decimal(v)) for k, v in answers.items())


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, ("--air", "saturated") * (name in WATER)) for name in EVERY),
        ("cc", ("--alpha1", "51e-6", "--alpha2", "33e-6", "--air", "saturated", "--seed", 2)),
        ("cts", ("--gamma", "33e-6", "--seed", 3)),
        ("cps", ("--diameter", "387.4", "--wall", "9.53", "--modulus", "2.1e8", "--seed", 4)),
        ("ctl", ("--seed", 5)),
        ("ticket", ("--mf", "1.0012", "--seed", 6)),
    ],
)
def test_a_short_pack_catches_every_fault(pack, verify, name, options):
    text = pack(name, "--short", *options)
    assert 20 <= len(rows_of(text)) <= 30
    assert verify(name, filled_in(text, Device(), name))["verdict"] == "pass"
    even, away = ([by_referee(name, row, ties=ties) for row in rows_of(text)] for ties in referee.TIES)
    assert not any(map(differs, rows_of(text), even))
    # A tie may go either way, so it catches nothing.
    clear = [a == b for a, b in zip(even, away, strict=True)]
    harmless = ({"air": "saturated"}, {"product": "refined"})  # what these packs are of
    for form, names in (form for forms in FAULTS.values() for form in forms):
        if name in names and form not in harmless:
            answers = zip(filled_in(text, Device(**form), name), even, clear, strict=True)
            assert any(no_tie and differs(row, right) for row, right, no_tie in answers), form


@pytest.mark.parametrize(
    ("name", "fault", "form"),
    [
        ("cc", "wrong-steel", {"steels": ((33e-6, 51e-6), (51e-6, 33e-6))}),
        ("cts", "float32", FAULTS["float32"][0][0]),
        ("ctl", "table-edition", {"edition": 2004}),
        ("ctl", "break-point-778", {"edges": (770, 778, 839)}),
    ],
)
def test_a_filled_in_pack_names_the_fault(pack, verify, name, fault, form):
    verdict = verify(name, filled_in(pack(name), Device(**form), name))
    assert verdict["diagnoses"][0]["fault"] == fault
    assert verdict["worst"][0]["id"].startswith(name)


@pytest.mark.parametrize(
    ("name", "preset", "options"),
    [
        ("cc", "iso4269", ("--air", "saturated")),
        ("ctdw", "iso4269-as-printed", ("--t1", "20")),
        ("ctl", "api2004", ("--product", "refined", "--base", "60F")),
        ("cpl", "unrounded", ("--product", "water")),
        ("ctl", "iso", ("--liquid-alpha", "900e-6")),
    ],
)
def test_other_rules_and_stated_inputs(pack, verify, name, preset, options):
    text = pack(name, "--rules", preset, *options)
    assert [row["id"] for row in rows_of(text) if differs(row, by_referee(name, row, preset=preset))] == []
    verdict = verify(name, text, "--rules", preset)
    assert verdict["rightly_refused"] == text.count("must be refused") > 0
    assert verdict["exact"] + verdict["rightly_refused"] == verdict["rows"]


@pytest.mark.parametrize("name", ["cts", "cps", "ccf"])
def test_ties_are_ties(pack, name):
    ties = [row for row in rows_of(pack(name)) if row["purpose"] == "exact tie, rounded down here"]
    assert len(ties) >= 2
    assert all(differs(row, by_referee(name, row, ties="away")) for row in ties)


@pytest.mark.parametrize(
    "words",
    ["cts --t 15", "cts --t 15.5", "cpl --p 0 --short", "ctl --density 700", "ticket --iv 9bbl --short"],
)
def test_a_pack_goes_back_into_verify_however_little_is_left_to_vary(pack, verify, words):
    name, *options = words.split()
    verdict = verify(name, pack(name, *options))
    assert verdict["rows"] == verdict["exact"] + verdict["rightly_refused"] > 0


def test_a_seed_gives_one_pack(pack):
    first = pack("cc", "--seed", 7)
    assert first == pack("cc", "--seed", 7) != pack("cc", "--seed", 8)
    rows = rows_of(first)
    assert len({row["id"] for row in rows}) == len(rows)
    assert max(len(row[name].lstrip("0.")) for row in rows for name in ("t1", "t2", "alpha1", "alpha2")) <= 5


@pytest.mark.parametrize("options", [("--t", "20", "--gamma", "33e-6"), ("--t", "900"), ("--gamma", "wood")])
def test_bad_options(cli, options):
    finished = cli("vectors", "cts", *options)
    assert (finished.status, finished.out) == (2, "")
