import hashlib
import json
import subprocess
import sys

import pytest
import referee

from meterproof.firmware.verdict import Point
from meterproof.report.paper.log_page import telling_input
from meterproof.report.paper.tables import figures

CC = ("calc", "cc", "--t1", "30.5", "--t2", "34", "--alpha1", "stainless-steel", "--alpha2", "mild-steel")
MARKUP = "</text></svg><script>$x^$ & {{7*7}}"


def test_a_report_is_deterministic_with_its_parts_in_order(report, tmp_path):
    page = report(*CC, "--particular", "Site=Quay 3", "--record", tmp_path / "r.json")
    assert page.source == report(*CC, "--particular", "Site=Quay 3").source
    parts = [
        "Place Quay 3",
        "Material of the measure stainless-steel",
        "Reference temperature of the tank 15 °C",
        f"Combined correction factor, Cc {referee.cc('30.5', '34', '51e-6', '33e-6')}",
        "No uncertainty was stated",
        "ISO 8222:2002.",
        json.loads((tmp_path / "r.json").read_text())["sha256"],
        "Accepted by",
        "Annex",
        "The sign of E minus",
        "with e_sign=plus, combined correction factor is"
        f" {referee.cc('30.5', '34', '51e-6', '33e-6', preset='iso4269-as-printed')}",
    ]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)


def test_a_report_is_self_contained(report, tank):
    page = report(*tank, "--tank", "XON 13")
    assert "Tank No. XON 13" in page.text
    assert "L per mm" in page.text
    assert page.count("svg") == 1
    assert "://" not in page.source
    assert not any(map(page.count, ("script", "link", "img")))
    ids = [attributes["id"] for _, attributes in page.tags if "id" in attributes]
    assert len(ids) == len(set(ids))
    assert {a["xlink:href"] for _, a in page.tags if "xlink:href" in a} <= {f"#{id_}" for id_ in ids}


def test_users_text_is_escaped_in_tables_and_plots(report, tmp_path):
    runs = tmp_path / "a&amp;b.csv"
    runs.write_text(f"run,iv\n{MARKUP},1000\n<i>$^$,1000.1\n")
    same = (f"--{side}-{name}" for side in ("prover", "meter") for name in ("t=20", "p=0"))
    page = report(
        *("prove", runs, *same, "--base-volume=1000", "--master-mf=1", "--product=water"),
        *("--particular", f"{MARKUP}={MARKUP}", "--against", "ties=away"),
    )
    assert page.count("script") == 0
    assert "<i>$" not in page.source
    assert f"{MARKUP} {MARKUP}" in page.text
    assert "as given in a&amp;b.csv" in page.text
    assert "&lt;i&gt;$^$</text>" in page.source


def test_a_failed_check_stands_with_the_result(report):
    test = ("--nominal=100gal", "--reading=65in3", "--t=80F", "--material=stainless-steel", "--tolerance=0.3")
    page = report("meter-test", *test, status=1)
    assert "FAILED: meter error" in page.text.partition("Checks")[0]


def test_a_long_worksheet_keeps_its_start_and_its_end(report, tmp_path):
    (tmp_path / "t.csv").write_text("t\n" + "".join(f"{n / 10}\n" for n in range(500)))
    text = report("calc", "cts", tmp_path / "t.csv", "--gamma", "33e-6").text
    values = text.partition("Each line")[2]
    assert "100 lines are left out here" in values
    assert [f" {referee.cts(t, '33e-6')}" in values for t in ("0", "31.8", "49.9")] == [True, False, True]
    assert (text.count("Cts = 1 + "), "base temperature = 15 °C" in text) == (1, True)


def test_no_cell_is_lost_when_a_table_is_cut_to_the_page():
    wide = [[f"{row}.{column:07}" for column in range(30)] for row in range(3)]
    narrow = [["level", "volume"], *([str(n), f"{n}.5"] for n in range(601))]
    for rows in (wide, narrow):
        parts = [*figures(rows[:1], rows[1:])]
        assert len(parts) > 1
        shown = {cell for part in parts for row in part.body for cell in row}
        assert shown - {""} == {cell for row in rows[1:] for cell in row}


def test_a_logs_report_plots_a_bounded_sample(report, tmp_path):
    rows = [f"{t},{referee.water_density(t, preset='iso4269-as-printed')},ok" for t in range(1, 41)]
    log = tmp_path / "log.csv"
    log.write_text("\n".join(["t,density,id", f"20,998.000,{MARKUP}", *rows * 1000]))
    page = report("verify", "water-density", log, status=1)
    assert "FAIL" in page.text
    assert "The error of density against t" in page.text
    assert "of the 40,001 rows" in page.text
    assert "over-represents" in page.text
    assert hashlib.sha256(log.read_bytes()).hexdigest() in page.text
    assert page.count("script") == 0
    assert len(page.source) < 300_000


def test_a_pass_says_what_it_does_not_prove(report, tmp_path):
    (tmp_path / "log.csv").write_text(f"t,cts\n20,{referee.cts(20, '33e-6')}\n")
    text = report("verify", "cts", tmp_path / "log.csv", "--gamma", "33e-6", "--tolerance", "1digit").text
    assert "PASS" in text
    assert "It says nothing of other inputs" in text
    assert "Tolerance 1digit" in text


def test_errors_are_plotted_against_the_input_that_explains_them():
    grid = [(a, b) for a in range(20) for b in range(20)]
    assert (
        telling_input(
            [Point({"a": a, "b": b, "c": 1}, {"y": (b - 10) ** 2}, True) for a, b in grid], "y", "abc"
        )
        == "b"
    )
    assert (
        telling_input([Point({"b": b, "a": a}, {"y": a * (-1) ** (a + b)}, True) for a, b in grid], "y", "ab")
        == "a"
    )
    assert telling_input([Point({"c": 1}, {"y": 5}, True)], "y", "c") is None


def test_the_audits_report_lists_the_cells_that_differ(report):
    text = report("audit", "--table", "example 6.7").text
    assert "PASS" in text
    assert "701.21 701.23 explained example-cut-off" in text
    assert "Example 6.7 cuts its corrected volumes off" in text


def test_only_a_report_loads_the_heavy_libraries(tmp_path):
    arguments = [*CC, "--against", "unrounded", "--claimed", "1.0", "--record", str(tmp_path / "r.json")]
    code = (
        f"import sys; from meterproof.cli import run; status = run({arguments!r});"
        " sys.exit(status or sorted({'numpy', 'jinja2', 'matplotlib', 'jsonschema'} & set(sys.modules)) or 0)"
    )
    finished = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


def test_the_plot_is_of_the_first_output_to_go_wrong(report, examples):
    text = report("verify", "ticket", examples / "ticket-log.csv", status=1).text
    assert text.partition("The error of cpl, the first output to go wrong, against ")[2].split(",")[0] in (
        "t",
        "p",
        "density",
    )


def test_the_fields_of_a_water_draw(report, tmp_path):
    (fills := tmp_path / "fills.csv").write_text(
        "measure_serial,base_volume,scale_reading\nm,100.00,0\nn,200.00,0\n,200.00,0\n"
    )
    text = report(
        *("water-draw", fills, "--t=20", "--prover-t=20", "--prover=tank", "--prover-material=mild-steel"),
        *("--measure-material=stainless-steel", "--report-number=R7", "--prover-serial=P1", "--direction=up"),
        *("--calibrator=Lab 2", "--prover-thermometer=T9", "--measure-nominal=large"),
    ).text.partition("Annex")[0]
    for field in (
        "Report No. R7",
        "Prover serial No. P1",
        "Direction up",
        "Calibrator Lab 2",
        "Thermometer, prover T9",
    ):
        assert field in text
    steel = "stainless-steel 5.1e-05 /°C 15 °C"
    assert f"m large 100.00 L {steel} n large 200.00 L {steel} Base volume" in text


def test_the_annex_keeps_us_units(report):
    ticket = (
        "--iv=1000bbl",
        "--mf=1",
        "--t=80.04F",
        "--p=50psi",
        "--density=35API",
        "--product=crude",
        "--base=60F",
    )
    text = report("calc", "ticket", *ticket, "--rules=api12.2").text.partition("Calculation")[2]
    assert "t = 80.0 °F (26.666667 °C)" in text
    assert "80.04 °C" not in text


@pytest.mark.parametrize(
    ("job", "bearing", "idle"),
    [
        (
            "water-draw --job {}/water-draw.toml",
            "fill_rounding e_sign water_compressibility",
            "edition tape_sign air_slope",
        ),
        (
            "calc ticket {}/tickets.csv --product crude",
            "edition net_volume density_step",
            "e_sign fill_rounding steel",
        ),
    ],
)
def test_only_the_choices_that_bear_on_the_job_are_listed(report, examples, job, bearing, idle):
    text = report(*(word.format(examples) for word in job.split())).text
    listed = set(text.partition("Name in the rules")[2].partition("Disputed choices")[0].split())
    assert (set(bearing.split()) - listed, set(idle.split()) & listed) == (set(), set())


def test_only_what_bears_on_the_liquid_is_listed(report, tank, examples):
    assert "air in the water" in report(*tank).text
    kerosene = (*tank[:3], "refined", "--density", "792", *tank[4:])
    assert "air in the water" not in report(*kerosene).text
    fuel = ("--level", "3.27m", "--t", "34", "--density", "990.3", "--product", "refined")
    assert "air_slope" not in report("gauge", examples / "bunker-tank.csv", *fuel).text


def test_a_second_reading_is_summed_up_in_words(report, examples):
    page = report("calc", "ticket", examples / "tickets.csv", "--product", "crude", "--against", "api2004")
    assert "sum_of_" not in page.text.partition("Annex")[0]
