"""The figures of a tank table: against annex B, against geometry, and by hand."""

import math
from fractions import Fraction as F
from itertools import pairwise

import openpyxl
import pytest

HEAD = "volume,level,t_meter,t_tank,mf"
KEROSENE = ("--product", "refined", "--density", "792", "--ambient", "14")
# At 15 C nothing is corrected, and the tape moves no level below 9 m by half a millimetre.
PLAIN = (HEAD, "5,0,15,15,1", "100,100,15,15,1", "301,200,15,15,1", "400,305,15,15,1")
AIR_FREE = {10: F("999.702"), 15: F("999.102"), 20: F("998.206")}  # ISO 4269 Table A.1, to 3 decimals

# ISO 4269 Table B.2 column 13 and Table B.4 column 14, in litres. Model-transcribed.
B2 = """5 505 1004 2004 3003 4002 5501 7000 8499 9998 11997 13995 15994 17992 19991 22489 24987 27485 29983
31982 33980 35979 37977 39976 41974 43973 45471 46970 48469 49968 50967 51967 52466 52966"""
# Batches 4 and 13 are misprinted in our copy, as 869 and 7484: they stand here as column 12 x column 13.
B4 = """10 209 459 698 948 1347 1746 2195 2794 3692 4690 6087 7584 9580 11975 13976 15774 17570 19087 21033
22979 25075 26871 28371 29868 31160 32432 33410 34341 34890 35289 35742 36094 36289 36303"""


def column(done, table, name):
    return [F(row[name]) for row in done.json["results"][table]]


def pairs(done):
    return dict(zip(column(done, "table", "level"), column(done, "table", "volume"), strict=True))


@pytest.mark.parametrize(
    ("name", "options", "printed"), [("tank-water.csv", (), B2), ("tank-kerosene.csv", KEROSENE, B4)]
)
def test_annex_b_within_a_litre(tank, examples, name, options, printed):
    done = tank(examples / name, *options)
    for ours, theirs in zip(column(done, "batches", "volume"), printed.split(), strict=True):
        assert abs(ours - int(theirs)) < 1
    assert done.json["results"]["capacity"] == printed.split()[-1]
    assert column(done, "batches", "level") == column(done, "batches", "dip")
    assert (done.status, done.json["warnings"]) == (0, [])
    assert "was not applied" in done.json["notes"][0]


def test_a_simulated_cylinder_gives_back_its_geometry_when_restated(tank, table):
    """2.5 m by 10 m, while the water in it warms from 10 to 25 C."""

    def geometric(mm):
        return (1250**2 * math.acos(1 - mm / 1250) - (1250 - mm) * math.sqrt(mm * (2500 - mm))) / 100

    def density(t):  # Tanaka 2001, which is not the equation under test
        return 999.97495 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))

    rows, mass = [], 0
    for level in range(0, 2501, 50):
        t_tank, t_meter = round(10 + level * 0.006, 1), 18
        held = geometric(level) * (1 + 22e-6 * (t_tank - 15)) * density(t_tank)
        rows.append((f"{(held - mass) / density(t_meter) / 0.9992:.4f}", level, t_meter, t_tank, 0.9992))
        mass = held
    sheet = table(HEAD, *rows)

    restated = tank(sheet, "--set", "water_accumulation=restate")
    assert restated.json["warnings"] == []
    for level, volume in zip(range(0, 2501, 50), column(restated, "batches", "volume"), strict=True):
        assert abs(volume - geometric(level)) < 0.05
    for level, volume in pairs(restated).items():
        below = min(level // 50 * 50, 2450)
        chord = geometric(below) + (geometric(below + 50) - geometric(below)) * (level - below) / 50
        assert abs(volume - chord) < 0.55  # the 0.05 above, and whole litres

    added = tank(sheet)
    gain = column(restated, "batches", "volume")[-1] - column(added, "batches", "volume")[-1]
    (warning,) = added.json["warnings"]
    assert gain > 50
    assert abs(F(warning.split(" by ")[1].split()[0]) - gain) <= F("0.01")


@pytest.mark.parametrize(
    ("options", "content"),
    [
        ((), 10000 * AIR_FREE[10] / AIR_FREE[15] + 20000 * AIR_FREE[15] / AIR_FREE[20]),
        (
            ("--set", "water_accumulation=restate"),
            (10000 * AIR_FREE[10] + 20000 * AIR_FREE[15]) / AIR_FREE[20],
        ),
    ],
)
def test_water_is_added_up_or_restated(tank, table, options, content):
    done = tank(table(HEAD, "10000,0,10,15,1.001", "20000,900,15,20,1.001"), "--air", "free", *options)
    assert column(done, "batches", "volume")[-1] == round(content * F("1.001") * (1 - 5 * F("22e-6")), 2)


@pytest.mark.parametrize(
    ("options", "shell", "tape"),
    [
        ("", 1 - 15 * F("22e-6"), 1 + 5 * F("11e-6")),
        ("--ambient 6", 1 - 12 * F("22e-6"), 1 + 5 * F("11e-6")),
        ("--ambient 6 --set shell_temperature=liquid", 1 - 15 * F("22e-6"), 1 + 5 * F("11e-6")),
        ("--table-t 20", 1 - 10 * F("22e-6"), 1),
        ("--base 20", 1 - 10 * F("22e-6"), 1),
        ("--table-t 80", (1 - 15 * F("22e-6")) * (1 + 65 * F("22e-6")), 1 - 60 * F("11e-6")),
        ("--set tape_temperature=liquid", 1 - 15 * F("22e-6"), 1 + 15 * F("11e-6")),
        ("--set tape_sign=as-a6", 1 - 15 * F("22e-6"), 1 - 5 * F("11e-6")),
        ("--material stainless-steel", 1 - 15 * F("34e-6"), 1 + 15 * F("17e-6")),
        ("--material stainless-steel --tape-t 5", 1 - 15 * F("34e-6"), 1 - 10 * F("17e-6")),
        ("--material stainless-steel --tape-alpha 11e-6", 1 - 15 * F("34e-6"), 1 + 15 * F("11e-6")),
    ],
)
def test_shell_tape_and_reference_height(tank, table, options, shell, tape):
    sheet = table(HEAD, "0,0,30,30,1", "1000000,18000,30,30,1")
    results = tank(sheet, "--reference-height", "20m", "--step", "1m", *options.split()).json["results"]
    assert F(results["batches"][-1]["volume"]) == round(1000000 * shell, 2)
    assert int(results["top_level"]) == round(18000 * tape)
    assert int(results["reference_height"]) == round(20000 * tape)


def test_a_product_under_pressure_expands_into_the_tank(tank, table):
    """By ISO 9770, F is exp(-0.15803) = 0.854 millionths per kPa at 800 kg/m3 and 15 C."""
    sheet = table(f"{HEAD},p", "0,0,15,15,1,100", "1000000,900,15,15,1,")
    done = tank(sheet, "--product", "refined", "--density", "800")
    assert column(done, "batches", "volume")[-1] == round(1000000 / (1 - 100 * F("0.854e-6")), 2)


def test_each_other_reading_shows_what_choosing_it_does(tank, table):
    """The tank holds 100 L to the millimetre, so a level 1 mm higher takes 100 L off the table."""
    sheet = table(HEAD, "50000,500,35,38,1", "50000,1000,36,39.5,1")
    usual = tank(sheet, "--ambient", "10", "--step", "500")
    top = usual.json["results"]["batches"][-1]
    for row in usual.json["results"]["readings"]:
        done = tank(sheet, "--ambient", "10", "--step", "500", "--set", row["choice"])
        other = done.json["results"]["batches"][-1]
        rise = 1000 * (F(other["tape_factor"]) - F(top["tape_factor"]))
        assert abs(F(row["level"]) - rise) <= F("0.006")
        assert abs(F(row["volume"]) - (F(other["volume"]) - F(top["volume"]) - 100 * rise)) < F("0.15")
    assert len(usual.json["results"]["readings"]) == 7


def test_the_table_is_linear_and_stops_at_the_last_batch(tank, table):
    done = tank(table(*PLAIN), "--step", "50")
    assert pairs(done) == {0: 5, 50: 55, 100: 105, 150: 256, 200: 406, 250: 596, 300: 787}


@pytest.mark.parametrize(("ties", "volume"), [("even", 0), ("away", 1)])
def test_half_a_litre_is_a_tie(tank, table, ties, volume):
    assert pairs(tank(table(HEAD, "0,0,15,15,1", "1,20,15,15,1"), "--ties", ties))[10] == volume


def test_the_table_starts_at_the_first_level(tank, table):
    assert pairs(tank(table(HEAD, "70,7,15,15,1", "180,25,15,15,1"))) == {10: 100, 20: 200}


def test_by_ullage_at_a_step_in_inches(tank, table):
    options = ("--by", "ullage", "--reference-height", "354", "--step", "5in", "--at-level", "354")
    done = tank(table(*PLAIN), *options, "--at-volume", "105")
    assert pairs(done) == {127: 509, 254: 105}  # dips of 227 and 100
    results = done.json["results"]
    assert (results["volume_at_level"], results["level_at_volume"]) == ("5", "254.0")
    assert done.json["headings"]["Level determined by"].startswith("ullage")


def test_the_cubic_by_hand_and_its_gap_does_not_depend_on_the_step(tank, table):
    """Through three points of V = h^2, the end slopes are the parabola's, and the middle one is 150."""
    sheet = table(HEAD, "0,0,15,15,1", "10000,100,15,15,1", "30000,200,15,15,1")

    def hermite(h):
        x, (v0, v1, s0, s1) = F(h % 100, 100), (0, 10000, 0, 150) if h < 100 else (10000, 40000, 150, 400)
        return v0 + (v1 - v0) * x * x * (3 - 2 * x) + 100 * x * (1 - x) * (s0 * (1 - x) - s1 * x)

    cubic = pairs(tank(sheet, "--step", "1", "--set", "interpolation=monotone-cubic"))
    assert [cubic[h] for h in range(200)] == [round(hermite(h)) for h in range(200)]
    widest = max(abs(hermite(h) - max(100 * h, 300 * h - 20000)) for h in range(200))
    assert F(tank(sheet, "--step", "100").json["results"]["interpolation_difference"]) == round(widest, 1)


def test_the_cubic_never_falls(tank, table):
    sheet = table(HEAD, "0,0,15,15,1", "10,100,15,15,1", "9000,110,15,15,1", "10,300,15,15,1")
    volumes = column(tank(sheet, "--step", "1", "--set", "interpolation=monotone-cubic"), "table", "volume")
    assert all(a <= b for a, b in pairwise(volumes))
    assert (volumes[0], volumes[-1]) == (0, 9020)


@pytest.mark.parametrize("interpolation", ["linear", "monotone-cubic"])
@pytest.mark.parametrize(("level", "volume"), [("0", "5"), ("200", "406"), ("305", "806")])
def test_look_ups_at_the_batches_and_the_ends(tank, table, interpolation, level, volume):
    options = ("--at-level", level, "--at-volume", volume, "--set", f"interpolation={interpolation}")
    results = tank(table(*PLAIN), *options).json["results"]
    assert (results["volume_at_level"], results["level_at_volume"]) == (volume, f"{level}.0")


def test_look_ups_between_batches(tank, table):
    results = tank(table(*PLAIN), "--at-level", "12.34cm", "--at-volume", "0.2m3").json["results"]
    assert F(results["volume_at_level"]) == round(105 + F("23.4") * F("3.01"))
    assert F(results["level_at_volume"]) == round(100 + 95 / F("3.01"), 1)


def test_the_capacity_as_shown_can_be_looked_up(tank, examples):
    """52,966 L is a little more than the unrounded top."""
    assert (
        tank(examples / "tank-water.csv", "--at-volume", 52966).json["results"]["level_at_volume"] == "2893.0"
    )


@pytest.mark.parametrize("option", ["--at-level=305.1", "--at-volume=806.1", "--at-volume=4.9"])
def test_nothing_is_extrapolated(tank, table, option):
    done = tank(table(*PLAIN), option)
    assert (done.status, done.out) == (2, "")
    assert "outside the calibrated" in done.err


def test_the_workbook_has_both_sheets_with_headings_and_real_numbers(cli, table, tmp_path):
    options = "--product water --material mild-steel --step 100 --tank T-12 --location Quay --date 2024-05-06"
    assert cli("tank-table", table(*PLAIN), *options.split(), "-o", tmp_path / "t.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    capacity = [row[:2] for row in book["Capacity table by dip"].values]
    assert capacity[-4:] == [(0, 5), (100, 105), (200, 406), (300, 787)]
    headings = {"Tank": "T-12", "Location": "Quay", "Date of calibration": "2024-05-06"}
    assert (headings | {"Table correct at": "15 C"}).items() <= dict(capacity).items()
    last = list(book["Calculation sheet"].values)[-1]
    assert last == (4, 400, 1, 15, 15, 999.0987, 999.0987, 806, 1, 806, 305, 1.000055, 305)


def test_csv_is_the_capacity_table_and_the_note_goes_beside_it(cli, table):
    options = "--product water --material mild-steel --step 200 --format csv"
    done = cli("tank-table", table(*PLAIN), *options.split())
    assert done.out.split() == ["level,volume", "0,5", "200,406"]
    assert "liquid-head" in done.err
