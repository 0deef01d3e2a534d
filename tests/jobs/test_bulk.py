"""`calc NAME FILE` on the fast engine."""

import csv
import json
import random
from itertools import product

import openpyxl
import polars as pl
import pytest
import referee
from firmware.devices import EVERY
from firmware.logs import as_csv, conditions

import meterproof
from meterproof.files import scanned, text
from meterproof.jobs import bulk


@pytest.fixture
def saved(tmp_path):
    def save(log):
        (path := tmp_path / "log.csv").write_text(log if isinstance(log, str) else as_csv(log))
        return path

    return save


@pytest.mark.parametrize("name", EVERY)
def test_both_engines_write_the_same(cli, saved, tmp_path, monkeypatch, name):
    monkeypatch.setattr(text, "BATCH_ROWS", 2)
    draw = random.Random(name)
    path = saved([conditions(name, draw) for _ in range(3)])

    def written(engine):
        command = ("calc", name, path, "--engine", engine)
        assert cli(*command, "-o", tmp_path / "out.xlsx").status == 0
        book = openpyxl.load_workbook(tmp_path / "out.xlsx")
        cells = [[(cell.value, cell.number_format) for cell in row] for sheet in book for row in sheet]
        views = [cli(*command, "--format", view) for view in ("csv", "text", "json")]
        return cells, views[0].out, views[1].out, views[2].json["results"]

    assert written("fast") == written("oracle")


def test_results_follow_the_inputs(cli, saved):
    temperatures = [f"{k / 20:.2f}" for k in range(-400, 2001)]
    finished = cli(
        "calc", "cts", saved("t\n" + "\n".join(temperatures)), "--gamma", "33e-6", "--format", "csv"
    )
    expected = [[t, "33e-6", str(referee.cts(t, "33e-6"))] for t in temperatures]
    assert list(csv.reader(finished.out.splitlines())) == [["t", "gamma", "cts"], *expected]


@pytest.mark.parametrize(
    ("engine", "output"),
    [*product(["fast", "oracle"], [None, "out.csv", "out.json", "out.xlsx"]), ("fast", "out.parquet")],
)
@pytest.mark.parametrize("cell", ["41", "abc"])
def test_a_late_bad_row_leaves_nothing_written(cli, saved, tmp_path, monkeypatch, engine, output, cell):
    monkeypatch.setattr(text, "BATCH_ROWS", 2)
    path = saved("t\n" + "20\n" * 8 + cell)
    where = ("-o", tmp_path / output) if output else ("--format", "csv")
    finished = cli("calc", "water-density", path, "--engine", engine, *where)
    assert (finished.status, finished.out, list(tmp_path.iterdir())) == (2, "", [path])
    assert "line 10" in finished.err


def test_a_steel_named_in_a_column_gives_its_modulus(cli, saved):
    draw = random.Random(1)
    rows = [conditions("meter-factor", draw) for _ in range(3)]
    stated = cli("calc", "meter-factor", saved(rows), "--format", "json").json["results"]
    named = [{k: v for k, v in row.items() if k != "modulus"} | {"gamma": "mild-steel"} for row in rows]
    found = cli("calc", "meter-factor", saved(named), "--format", "json").json["results"]
    assert found["prover_cps"] == stated["prover_cps"] != ["1.0000"] * 3


def test_a_factor_that_no_column_gives_is_no_step_of_the_chain(cli, saved):
    # 1.00004 x 1.2500 is 1.25005, which goes up; by way of 1.0000 it would be 1.2500.
    log = saved("mf,ctl\n1.00004,1.2500\n")
    assert cli("calc", "ccf", log, "--set", "ccf_ones=keep", "--ties", "away").out.count("1.2501") == 1


@pytest.mark.parametrize("keep", [False, True])
def test_rows_that_went_to_a_file_can_still_be_asked_for(cli, saved, tmp_path, monkeypatch, keep):
    monkeypatch.setattr(text, "BATCH_ROWS", 2)
    path = saved("note,t\n" + "".join(f"n{k},{k}\n" for k in range(7)))
    command = ("calc", "cts", path, "--gamma=33e-6", *["--keep-columns"] * keep)
    wanted = [cli(*command, "--format", view) for view in ("csv", "json", "text")]
    result = meterproof.calc("cts", path, gamma="33e-6", keep_columns=keep, output=tmp_path / "out.csv")
    path.unlink()
    assert (tmp_path / "out.csv").read_text() == wanted[0].out
    assert (result.as_dict(), str(result)) == (wanted[1].json, wanted[2].out)


def test_more_rows_than_memory_is_given_for_go_only_to_csv(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "MAX_IN_MEMORY", 3)
    path = saved("t\n" + "20\n" * 4)
    result = meterproof.calc("cts", path, gamma=33e-6, output=tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().count("1.000165") == 4
    assert repr(result).startswith("4 rows were written to")
    for asking in (result.as_dict, lambda: meterproof.calc("cts", path, gamma=33e-6)):
        with pytest.raises(meterproof.InputError, match="only as CSV"):
            asking()


def tickets(draw, count):
    """In US units, with some cells that are spelled otherwise."""

    def cell(low, high, decimals, unit):
        number = f"{draw.uniform(low, high):.{decimals}f}"
        odd = [f"{number}{unit}", f" {number} {unit}", f"{number}0 {unit}", f"{number}e0 {unit}"]
        return draw.choice(odd) if draw.random() < 0.2 else f"{number} {unit}"

    return "note,iv,mf,t,p,density,product\n" + "".join(
        f"{draw.choice(['', 'a', '=1+1', '-5', '-5 F', '@x', ' é '])},{cell(10, 200_000, 2, 'bbl')},1.0012,"
        f"{cell(-10, 120, 1, 'F')},{draw.choice([cell(0, 900, 1, 'psi'), '0', ''])},"
        f"{cell(25, 45, 1, 'API')},{draw.choice(['crude', 'refined'])}\n"
        for _ in range(count)
    )


@pytest.mark.parametrize("more", [(), ("--keep-columns",), ("--rules=api12.2", "--unit=volume=m3")])
@pytest.mark.parametrize("quoted", [False, True])
def test_every_route_writes_units_and_text_as_the_oracle_does(cli, saved, monkeypatch, more, quoted):
    log = tickets(random.Random(1), 40)
    command = (
        "calc",
        "ticket",
        saved(log.replace("\na,", '\n"a,""b",') if quoted else log),
        "--p=5psi",
        *more,
    )
    wanted = cli(*command, "--format=csv", "--engine=oracle")
    for least_framed, few in ((0, 2000), (0, 12), (1 << 18, 12)):
        monkeypatch.setattr(text, "MIN_FRAME", least_framed)
        monkeypatch.setattr(scanned, "FEW_ROWS", few)
        found = cli(*command, "--format=csv")
        assert (found.status, found.out) == (0, wanted.out)


def test_verify_quotes_a_cell_with_its_unit_as_it_stands(cli, saved, monkeypatch):
    monkeypatch.setattr(text, "BATCH_ROWS", 2)
    rows = ["59.0 F,1.000000"] * 4 + ["15 C,1.000000", "68.50 F,1.000999", "-4.00 F,1.000999"]
    finished = cli("verify", "cts", saved("\n".join(["t,cts", *rows])), "--gamma=33e-6", "--format=json")
    assert finished.status == 1
    assert all(f'"{cell}"' in finished.out for cell in ("68.50 F", "-4.00 F"))


def test_a_kept_column_does_not_change_how_its_cells_are_read(cli, saved):
    finished = cli("calc", "cts", saved("t\n68.0 F\n9000.50 F\n"), "--gamma=33e-6", "--keep-columns")
    assert "line 3: t = 9000.50 F" in finished.err


@pytest.mark.parametrize("more", [(), ("--keep-columns",)])
def test_parquet_holds_what_csv_does(cli, saved, tmp_path, monkeypatch, more):
    monkeypatch.setattr(text, "BATCH_ROWS", 4)
    command, path = (
        ("calc", "ticket", saved(tickets(random.Random(2), 10)), "--p=0"),
        tmp_path / "out.parquet",
    )
    assert cli(*command, *more, "-o", path).status == 0
    found, wanted = pl.read_parquet(path), pl.read_csv(cli(*command, *more, "--format=csv").out.encode())
    assert found.columns == wanted.columns
    assert found["t", "ctl", "gsv"].equals(wanted["t", "ctl", "gsv"])
    assert json.loads(pl.read_parquet_metadata(path)["units"])["gsv"] == "bbl"
    assert cli("verify", "ticket", path, "--p=0").status == 0


def test_parquet_gives_each_kept_column_a_name_of_its_own(saved, tmp_path):
    path = tmp_path / "out.parquet"
    meterproof.calc("cts", saved("note,note,t\n=a,b,20\n"), gamma=33e-6, keep_columns=True, output=path)
    assert pl.read_parquet(path).to_dicts() == [{"note": "=a", "note #2": "b", "t": "20", "cts": 1.000165}]


def test_parquet_is_refused_where_there_are_no_columns_of_results(cli, saved, tmp_path):
    for command in (["--t=20"], [saved("t\n20\n"), "--engine=oracle"]):
        finished = cli("calc", "water-density", *command, "-o", tmp_path / "out.parquet")
        assert (finished.status, "Parquet is for" in finished.err) == (2, True)


@pytest.mark.parametrize("keep", [(), ("--keep-columns",)])
def test_a_long_european_file_is_written_as_the_oracle_writes_it(cli, tmp_path, keep):
    notes = [b"caf\xc3\xa9", b"\xc2\xa0a\xc2\xa0", b" b ", b"bad \xff byte", b"-1,5", b"-2", b"x,y"]
    rows = [b"%s%d; %d,%d;%d,5bar\n" % (notes[k % 7], k, k - 15, k % 10, k) for k in range(40)]
    (path := tmp_path / "log.csv").write_bytes("note;t (°F);p\n".encode() + b"".join(rows))
    command = (
        "calc",
        "cpl",
        path,
        "--product=crude",
        "--density=850",
        "--rules=api2004",
        "--format=csv",
        *keep,
    )
    found = cli(*command)
    assert (found.status, found.out) == (0, cli(*command, "--engine=oracle").out)
