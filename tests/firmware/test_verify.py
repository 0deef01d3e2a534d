"""`verify`: each row's status, the digits, the allowances, the summary and the files."""

import csv
import io
import sys
from decimal import Decimal

import openpyxl
import polars as pl
import pytest
import referee
from firmware.devices import Device
from firmware.logs import as_csv, kept_by, nudged

from meterproof.files import text

STATUSES = (
    "exact",
    "permitted",
    "within_tolerance",
    "within_resolution",
    "rightly_refused",
    "failed",
    "invalid",
)
STEEL = ("--gamma", "33e-6")
AT_BASE = ("--mf", "1", "--t", "15", "--p", "0", "--density", "850", "--product", "crude")


def counts(verdict):
    return {status: verdict[status] for status in STATUSES if verdict[status]}


@pytest.mark.parametrize(
    ("row", "status"),
    [
        ("20,20,1.000090", "exact"),
        ("20,20,1.000091", "failed"),
        ("20,20,", "failed"),
        ("20,20,NaN", "failed"),
        ("20,20,inf", "failed"),
        ("20,20,1e308", "failed"),
        ("20,20,1e-300", "failed"),
        ("20,20,0", "failed"),
        ("20,41,1.000000", "failed"),
        ("20,41,1.0.0", "failed"),
        ("20,41,", "rightly_refused"),
        ("20,25.01,E12", "rightly_refused"),
        (",20,1.000090", "invalid"),
        ("abc,20,", "invalid"),
        ("NaN,20,", "invalid"),
        ("1e999,20,", "invalid"),
        ("20,20,1.000090,5", "invalid"),
    ],
)
def test_status(verify, row, status):
    log = "t1,t2,cc\n15,15,1.000000\n15,15,1.000000\n" + row
    verdict = verify("cc", log, "--alpha1", "stainless-steel", "--alpha2", "mild-steel")
    assert counts(verdict) == ({"exact": 3} if status == "exact" else {"exact": 2, status: 1})
    assert [row["line"] for row in verdict["worst"]] == ([4] if status in ("failed", "invalid") else [])
    assert (verdict["verdict"] == "fail") == (status in ("failed", "invalid"))


@pytest.mark.parametrize(
    ("options", "expected"),
    [((), {"exact": 1, "permitted": 1}), (("--ties", "even"), {"exact": 1, "failed": 1})],
)
def test_a_tie_may_go_either_way_unless_a_rule_is_named(verify, options, expected):
    assert counts(verify("cts", "t,cts\n15.5,1.000016\n15.5,1.000017\n", *STEEL, *options)) == expected


def test_ties_above_and_below_the_line_do_not_hide_each_other(verify):
    # The volumes are both 1000.15: a device may take one up and the other down.
    log = "base_volume,iv,mf\n1000.15,1000.15,1.0001\n1000.15,1000.15,0.9999\n1000.15,1000.15,1.0002\n"
    still = ("--prover-t", 15, "--meter-t", 15, "--prover-p", 0, "--meter-p", 0, "--product", "water")
    assert counts(verify("meter-factor", log, *STEEL, *still)) == {"permitted": 2, "failed": 1}


@pytest.mark.parametrize(
    ("enough", "too_little"),
    [("0.000003", "0.0000029"), ("3digits", "2 digits"), ("3ppm", "2.99ppm"), ("0.0003%", "0.000299 %")],
)
def test_tolerance(verify, enough, too_little):
    log = "t,cts\n20,1.000168\n20,1.000162\n"
    assert counts(verify("cts", log, *STEEL, "--tolerance", enough)) == {"within_tolerance": 2}
    assert counts(verify("cts", log, *STEEL, "--tolerance", too_little)) == {"failed": 2}


def test_no_tolerance_excuses_a_missing_answer(verify):
    assert counts(verify("cts", "t,cts\n20,\n20,NaN\n900,1\n", *STEEL, "--tolerance", "99%")) == {"failed": 3}


def test_input_resolution(verify):
    rows = kept_by(Device(), "cts", 50)
    coarse = [row | {"t": f"{float(row['t']):.1f}"} for row in rows]
    assert verify("cts", coarse)["failed"] > 30
    assert verify("cts", coarse, "--input-resolution")["verdict"] == "pass"
    # 19.95 to 20.05 C gives 1.000163 to 1.000167.
    log = "t,cts\n" + "".join(f"20.0,1.00016{digit}\n" for digit in range(2, 9))
    verdict = verify("cts", log, *STEEL, "--input-resolution")
    assert counts(verdict) == {"exact": 1, "within_resolution": 4, "failed": 2}


@pytest.mark.parametrize("decimals", [4, 5, 6, 8, 10])
def test_a_column_is_judged_at_its_own_digits(verify, decimals):
    given = [str(referee.cts(t, "33.48e-6", decimals=decimals)) for t in ("21.37", "30.11", "-3.93")]
    rows = [{"t": t, "cts": cts} for t, cts in zip(("21.37", "30.11", "-3.93"), given, strict=True)]
    rows.append(rows[0] | {"cts": nudged(given[0], 1)})
    verdict = verify("cts", rows, "--gamma", "33.48e-6")
    assert (counts(verdict), verdict["decimals"]) == ({"exact": 3, "failed": 1}, {"cts": decimals})


def test_dropped_zeros_are_zeros(verify):
    verdict = verify("cts", "t,cts\n15,1\n25,1.00033\n20,1.000165\n20,1.0002\n", *STEEL)
    assert (counts(verdict), verdict["worst"][0]["line"]) == ({"exact": 3, "failed": 1}, 5)
    assert counts(verify("cts", "t,cts\n20,1\n", *STEEL)) == {"failed": 1}


@pytest.mark.parametrize(
    "log",
    [
        "Temp (degF),density (kg/L)\n68,0.998206\n68,0.9982\n",
        "t,density\n68 F,998.206 kg/m3\n20 C,998.2 kg/m3\n",
        "t,density\n20,0.998206 kg/L\n20,0.9982 kg/L\n",
        "t;density\nC;-\n20;998,206\n20;998,2\n",
    ],
)
def test_units_in_headings_and_cells(verify, log):
    assert str(referee.water_density(20)) == "998.206"
    assert counts(verify("water-density", log)) == {"exact": 1, "failed": 1}


def test_each_row_may_have_its_own_product(verify):
    rows = [
        {"t": "30", "density": density, "product": product, "ctl": referee.ctl(30, density or None, product)}
        for density, product in (("850", "crude"), ("850", "lube"), ("740", "refined"), ("", "water"))
    ]
    rows += [rows[0] | {"product": "diesel"}, rows[0] | {"density": ""}, rows[0] | {"product": "refined"}]
    assert counts(verify("ctl", rows)) == {"exact": 4, "invalid": 2, "failed": 1}


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        ("iv,gsv\n", (), "no rows"),
        ("iv\n5\n", (), "no column of results"),
        ("iv,Gross\n5,5\n", (), "--column"),
        ("iv,gsv\n5,5\n", ("--tolerance", "-1"), "--tolerance"),
        ("iv,gsv\n5,5\n", ("--tolerance", "nan"), "--tolerance"),
        ("iv,gsv\n5,5 L\n5,5 m3\n", (), "one unit only"),
    ],
)
def test_bad_input_is_never_a_verdict(cli, saved, log, options, message):
    finished = cli("verify", "ticket", saved(log), *AT_BASE, *options)
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


def test_the_first_wrong_factor_and_the_bias(verify):
    sound, faulty = (kept_by(device, "ticket", 20) for device in (Device(), Device(unity="cpl")))
    verdict = verify("ticket", faulty)
    pairs = [(Decimal(a["gsv"]), Decimal(b["gsv"])) for a, b in zip(faulty, sound, strict=True)]
    assert verdict["first_wrong"] == {"cpl": 20}
    assert Decimal(verdict["bias_volume"]["gsv"]["value"]) == sum(a - b for a, b in pairs)
    assert verdict["bias_ppm"]["gsv"] == f"{sum(a / b - 1 for a, b in pairs) * 10**6 / 20:.3f}"
    worst = max(range(20), key=lambda k: float(sound[k]["cpl"]))
    shown = verdict["worst"][0]
    assert (shown["line"], shown["expected"], shown["given"]) == (worst + 2, sound[worst]["cpl"], "1.0000")


def test_the_summary_fits_one_screen(cli, saved):
    finished = cli("verify", "cc", saved(kept_by(Device(inverts=True), "cc", 3000)))
    assert len(finished.out.splitlines()) <= 30


@pytest.mark.parametrize("inverts", [False, True])
def test_only_a_pass_says_what_it_does_not_prove(cli, saved, inverts):
    finished = cli("verify", "cc", saved(kept_by(Device(inverts=inverts), "cc", 30)))
    assert ("says nothing of other inputs" in " ".join(finished.out.split())) == (not inverts)


def test_every_failing_row_goes_to_a_file_and_none_is_a_formula(verify, tmp_path):
    log = "id,t,cts\n=A1,20,@x\nok,20,1.000165\nbad,+cmd,1\n" + "low,20,1.000164\n" * 20
    verify("cts", log, *STEEL, "--failures", tmp_path / "failed.csv")
    first, second, *rest = csv.DictReader((tmp_path / "failed.csv").read_text().splitlines())
    assert (first["id"], first["given"], second["t"], second["status"]) == ("'=A1", "'@x", "'+cmd", "invalid")
    assert [(row["line"], row["gap"]) for row in rest] == [(str(k), "-0.000001") for k in range(5, 25)]


@pytest.mark.parametrize("kind", ["input", "xlsx", "parquet"])
def test_other_sources_give_the_same_verdict(cli, verify, tmp_path, monkeypatch, kind):
    rows, path = kept_by(Device(cuts="last"), "cts", 40), tmp_path / "log"
    numbers = [{name: float(cell) for name, cell in row.items()} for row in rows]
    if kind == "input":
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(as_csv(rows).encode())))
    elif kind == "parquet":
        pl.DataFrame(numbers).write_parquet(path)
    else:
        book = openpyxl.Workbook()
        for cells in (list(rows[0]), *(list(row.values()) for row in numbers)):
            book.active.append(cells)
        book.save(path)
    found = cli("verify", "cts", "-" if kind == "input" else path, "--format", "json").json
    assert counts(found) == counts(verify("cts", rows))
    assert found["diagnoses"][0]["fault"] == "truncation"


class TestSeveralBatches:
    @pytest.fixture(autouse=True)
    def _small_batches(self, monkeypatch):
        monkeypatch.setattr(text, "BATCH_ROWS", 40)

    def test_a_late_digit_bears_on_earlier_rows(self, verify, tmp_path):
        log = "t,cts\n" + "20,1.0002\n" * 200 + "20,1.000165\n"
        verdict = verify("cts", log, *STEEL, "--failures", tmp_path / "failed.csv")
        assert counts(verdict) == {"failed": 200, "exact": 1}
        assert len((tmp_path / "failed.csv").read_text().splitlines()) == 201

    def test_late_failures_are_diagnosed(self, verify):
        rows = sorted(kept_by(Device(product="crude"), "ctl", 300), key=lambda row: row["product"])
        rows[0]["ctl"] = nudged(rows[0]["ctl"], 7)
        verdict = verify("ctl", rows)
        best = verdict["diagnoses"][0]
        assert (best["fault"], best["explains"]) == ("product-group", verdict["failed"] - 1)

    @pytest.mark.parametrize("order", [1, -1])
    def test_a_fault_that_breaks_a_passed_row_anywhere_is_no_explanation(self, verify, order):
        rows = kept_by(Device(base=20.0), "cts", 300) + kept_by(Device(), "cts", 1)
        verdict = verify("cts", rows[::order])
        assert (verdict["failed"], verdict["diagnoses"]) == (300, [])


def test_the_example_logs(cli, examples):
    assert cli("verify", "cc", examples / "cc-log.csv").status == 0
    verdict = cli("verify", "ticket", examples / "ticket-log.csv", "--format", "json").json
    assert [diagnosis["fault"] for diagnosis in verdict["diagnoses"]] == ["absolute-pressure"]
