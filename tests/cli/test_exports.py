"""Simulated exports and disputes, as an engineer first brings them."""

import json
from decimal import Decimal

import openpyxl
import pytest
import referee

import meterproof
from meterproof.files import text

CPL = str(referee.cpl(20, 500, 0, 850, "refined"))  # at 5 bar gauge, which is 6.01325 bar absolute
OIL = ("--product=refined", "--density=850")
TICKET = (*OIL, "--mf=1", "--p=0")


@pytest.fixture
def saved(tmp_path):
    def save(content, name="log.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def delivery(examples):
    levels = ("--level=3.27m", "--opening-level=1m", "--t=34", "--opening-t=30")
    return (
        "gauge",
        examples / "bunker-tank.csv",
        *levels,
        "--density=990.3",
        "--product=refined",
        "--unit=mass=t",
    )


@pytest.mark.parametrize(
    ("heading", "cell", "more"),
    [
        ("Pressure abs [bar]", "6.01325", ()),
        ("Absolute pressure", "601.325", ()),
        ("Abs Pressure (kPa)", "601.325 0", ()),
        ("Abs Pressure (bar);p", "1;500", ()),
        ("Outlet, abs (bar)", "6.01325", ("--column=p=Outlet, abs (bar)",)),
        ("Pressure [bar]", "6.01325", ("--column=p=Pressure [bar] (bara)",)),
        ("Pressure abs [bar]", "5", ("--column=p=Pressure abs [bar] (barg)",)),
        ("PT-101 Pressure [barg]", "5", ()),
    ],
)
def test_a_pressure_is_absolute_where_that_is_said(cli, saved, heading, cell, more):
    log = saved(f"t;{heading};cpl\n20;{cell};{CPL}\n")
    assert cli("verify", "cpl", log, *OIL, *more).status == 0


def test_a_title_that_speaks_of_absolute_pressure_raises_a_question(cli, answering, saved):
    log = "All pressures are absolute\nt,Pressure [{}],cpl\n20,{},{}\n"
    assert answering("verify", "cpl", saved(log.format("bar", "6.01325", CPL)), *OIL).status == 0
    assert cli("verify", "cpl", saved(log.format("barg", "5", CPL)), *OIL).status == 0


@pytest.mark.parametrize("title", ["Atmospheric pressure 101.325 kPa abs", "Pressure test witnessed by ABS"])
def test_a_title_about_another_pressure_raises_none(cli, saved, title):
    assert cli("verify", "cpl", saved(f"{title}\nt,p,cpl\n20,500,{CPL}\n"), *OIL).status == 0


def test_cells_in_bar_under_an_absolute_heading_raise_a_question(cli, saved):
    log = "t,Abs Pressure,cpl\n20,6.01325 {},{}\n"
    assert "speaks of absolute" in cli("verify", "cpl", saved(log.format("bar", CPL)), *OIL).err
    assert cli("verify", "cpl", saved(log.format("bara", CPL)), *OIL).status == 0


@pytest.mark.parametrize("headings", ["t,TT-102 Temp (C),DT-1 Density", "t,x,DT-1 Density @15C"])
def test_a_tagged_heading_gives_way(cli, saved, headings):
    found = cli("calc", "ctl", saved(f"{headings}\n20,50,700\n"), *OIL, "--format=json").json
    assert found["results"]["ctl"] == [str(referee.ctl(20, 850, "refined"))]


def test_a_tag_counts_only_for_its_own_kind_of_instrument(cli, saved):
    log = "{} Temperature [°C],FQI-7 Indicated Volume [m³],GSV [Sm3]\n15,2,2.0000\n"
    assert cli("verify", "ticket", saved(log.format("TT-101")), *TICKET).status == 0
    assert "missing: t " in cli("verify", "ticket", saved(log.format("DT-101")), *TICKET).err


def test_columns_that_are_all_missing_are_named_in_one_answer(answering, saved):
    log = saved(f"Skid 2 temp out (C),Skid 2 press out (bar),cpl\n20,5,{CPL}\n")
    assert answering("verify", "cpl", log, *OIL).status == 0


def test_a_result_of_a_line_is_not_passed_over(cli, saved):
    asked = cli("verify", "ticket", saved("iv,t,ctl,Line 1 GSV\n100,15,1.0000,99\n"), *TICKET)
    assert (asked.status, "may be gsv, which would go unchecked" in asked.err) == (2, True)


def test_a_line_density_is_not_offered_as_one_at_base(cli, saved):
    command = ("calc", "ctl", saved("t,Line Density [kg/m3]\n20,850\n"), "--product=refined")
    asked = cli(*command).err
    assert ("calc base-density" in asked, '--column "density' in asked) == (True, False)
    assert "suggests one as observed" in cli(*command, "--column=density=#2").out


@pytest.mark.parametrize("verb", ["calc", "verify"])
def test_alarms_and_footers_can_be_skipped_by_their_lines(cli, saved, monkeypatch, verb):
    monkeypatch.setattr(text, "BATCH_ROWS", 2)
    row = "06:00,15,100,100.00\n"
    log = saved(f"time,t,iv,gsv\n{row * 3}06:10,ALARM\n{row * 4}End of report\n")
    first = cli(verb, "ticket", log, *TICKET)
    assert (first.status > 0, "--skip 5,10" in first.out + first.err) == (True, True)
    found = cli(verb, "ticket", log, *TICKET, "--skip=5,10", "--skip=7-8", "--format=json")
    assert (found.status, found.json["skipped"]) == (0, [5, 7, 8, 10])


@pytest.mark.parametrize("lines", ["", "x", "5-3", "1,,2", "-4"])
def test_skip_takes_only_lines(cli, saved, lines):
    assert "numbers of lines" in cli("calc", "water-density", saved("t\n20\n"), f"--skip={lines}").err


def test_the_command_line_replaces_a_job_files_entries_one_by_one(cli, saved):
    job = saved('t = 20\n[set]\nair_free_decimals = 5\ne-sign = "plus"\n', "job.toml")
    wanted = "iso with air_free_decimals=5"
    assert (
        cli("calc", "water-density", "--job", job, "--set=e_sign=minus", "--format=json").json["rules"]
        == wanted
    )
    assert meterproof.calc("water-density", job=job, set={"e_sign": "minus"}).as_dict()["rules"] == wanted


def test_results_in_another_unit_say_so_and_a_workbook_holds_numbers(cli, saved, tmp_path):
    command = ("calc", "ticket", saved("t,iv (m3)\n15.5,2\n"), *TICKET)
    assert "calculated are in m3" in cli(*command, "--format=csv").err
    cli(*command, "-o", tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Rows"]["A3"].value == 15.5


@pytest.mark.parametrize("engine", ["oracle", "fast"])
def test_a_file_has_the_warnings_of_one_case(cli, saved, engine):
    sample = saved("iv,t,observed_density (API),observed_t\n100,20,35,20\n")
    command = ("calc", "ticket", sample, "--product=crude", "--mf=1", "--p=0", "--engine", engine)
    assert "usually stated at 60 F" in cli(*command).out
    assert "usually stated" not in cli(*command, "--base=60F").out
    steel = cli("calc", "cts", saved("t\n20\n"), "--gamma=stainless-steel 32e-6", "--engine", engine)
    assert "check its kind" in steel.out


def test_a_bare_gravity_is_told_its_unit(cli):
    assert "as 41.2API" in cli("calc", "ctl", "--t=20", "--density=41.2", "--product=crude").err


def test_a_delivery_is_disputed_in_tonnes(cli, delivery, tmp_path):
    ours = cli(*delivery, "--format=json").json["results"]
    asked = ("--principal=weight-in-air", f"--claimed={ours['moved_mass']}", "--price=0.585/kg")
    record = tmp_path / "record.json"
    found = cli(*delivery, *asked, "--uncertainty=density=0.5", "--format=json", "--record", record).json
    gap = Decimal(ours["moved_mass"]) - Decimal(ours["moved_weight_in_air"])
    assert (found["claim"]["name"], Decimal(found["claim"]["gap"]["money"])) == (
        "moved_weight_in_air",
        gap * 585,
    )
    assert "mass-for-weight" in json.dumps(found["claim"]["matches"])
    assert "closing one's density" in found["notes"][-1]
    assert f"Claimed moved_weight_in_air: {ours['moved_mass']}" in cli("replay", record).out


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("--claimed=100t", "moved_weight_in_air=100t"),
        ("--principal=nsv", "needs sw"),
        ("--level=3270", "read in mm, though the table is in m"),
    ],
)
def test_a_gauging_says_what_may_be_amiss(cli, delivery, option, said):
    finished = cli(*delivery, option)
    assert said in finished.out + finished.err


def test_a_price_must_be_per_the_results_own_kind(cli, delivery):
    assert "is per mass" in cli(*delivery, "--claimed=100", "--price=585/t").err
    assert "write it as" in cli(*delivery, "--claimed=100", "--price=585/day").err


def test_an_annex_shows_a_reading_whole(cli, tmp_path):
    readings = ("--opening=1204310.25", "--closing=1210560.65", "--t=20")
    cli("calc", "ticket", *readings, *TICKET, "--report", tmp_path / "ticket.html")
    assert "1210560.6\u00a0" not in (tmp_path / "ticket.html").read_text(encoding="utf-8")
