from decimal import Decimal
from fractions import Fraction

import pytest
import referee

WATER = ("calc", "water-density", "--t", "38", "--air", "saturated")
CC = ("calc", "cc", "--t1", "20", "--t2", "30", "--alpha1", "33e-6", "--alpha2", "33e-6")
TICKET = {"iv": "47082.85", "mf": "1.0253", "t": "29", "p": "500", "density": "867.9", "product": "crude"}
NIST = (
    "meter-test",
    "--nominal",
    "100gal",
    "--t",
    "80F",
    "--material",
    "stainless-steel",
    "--tolerance",
    "0.3",
)


def options(inputs):
    return [f"--{name}={value}" for name, value in inputs.items()]


def test_example_6_7_parts_at_the_first_fill_that_is_cut_off(cli, examples):
    job = ("water-draw", "--job", examples / "water-draw.toml", "--against", "fill_rounding=cut-off")
    against = cli(*job, "--price", "100", "--format", "json").json["against"]
    assert against["results"]["base_volume"] == "701.21"
    assert against["result"]["gap"] == {"difference": "-0.02", "ppm": "-28.52", "money": "-2.00"}
    assert against["parting"] == {
        "section": "run 1, fill 2",
        "symbol": "corrected",
        "clause": "ISO 4267-2 6.3",
        "first": "200.73",
        "second": "200.72",
    }
    (share,) = against["shares"]
    assert (share["choice"], share["discrepancies"]) == ("fill_rounding", ["example-cut-off"])
    assert ["run", "1", "sum", "701.65", "701.63", "*"] in map(str.split, cli(*job).out.splitlines())


def test_shares_and_interaction_add_up_exactly(cli):
    against = cli(*WATER, "--against", "iso4269-as-printed", "--format", "json").json["against"]
    ours, decimals, theirs = (
        referee.water_density("38", "saturated", preset)
        for preset in ("iso", "iso4269", "iso4269-as-printed")
    )
    shares = {share["choice"]: Decimal(share["gap"]["difference"]) for share in against["shares"]}
    interaction = Decimal(against["interaction"]["difference"])
    assert shares["air_saturated_decimals"] == decimals - ours
    assert shares["max_temperature_difference"] == 0
    assert interaction != 0
    assert (
        sum(shares.values()) + interaction == theirs - ours == Decimal(against["result"]["gap"]["difference"])
    )


def test_a_difference_keeps_more_digits_than_decimal_would(cli):
    found = cli(*WATER, "--decimals", "60", "--against", "water_equation=tanaka", "--format", "json").json
    ours, theirs = (
        Fraction(referee.water_density("38", "saturated", decimals=60, equation=equation))
        for equation in ("patterson-morris", "tanaka")
    )
    assert Fraction(found["against"]["result"]["gap"]["difference"]) == theirs - ours


def test_a_price_may_be_per_another_volume(cli):
    found = cli(
        "calc", "ticket", *options(TICKET), "--against", "api2004", "--price", "72.50/bbl", "--format=json"
    )
    litres = Fraction(referee.ticket(**TICKET, preset="api2004")["nsv"] - referee.ticket(**TICKET)["nsv"])
    assert litres != 0
    money = referee.rounded(litres / Fraction("158.987294928") * Fraction("72.50"), 2)
    assert found.json["against"]["result"]["gap"]["money"] == str(money)


def test_a_file_of_tickets_is_compared_on_its_total(cli, tmp_path):
    (tmp_path / "t.csv").write_text("iv\n1000\n47082.85\n")
    shared = {name: value for name, value in TICKET.items() if name != "iv"}
    found = cli(
        "calc", "ticket", tmp_path / "t.csv", *options(shared), "--against", "api2004", "--format=json"
    )
    result = found.json["against"]["result"]
    assert result["name"] == "sum_of_nsv"
    for side, preset in (("first", "iso"), ("second", "api2004")):
        total = sum(referee.ticket(iv, **shared, preset=preset)["nsv"] for iv in ("1000", "47082.85"))
        assert result[side] == str(total)


def test_a_file_of_factors_is_compared_where_it_differs_most(cli, tmp_path):
    (tmp_path / "t.csv").write_text("t\n30\n39\n5\n")
    found = cli(
        "calc", "water-density", tmp_path / "t.csv", "--against", "iso4269-as-printed", "--format=json"
    )
    result = found.json["against"]["result"]
    assert result["name"] == "density in row 2"
    assert result["second"] == str(referee.water_density("39", preset="iso4269-as-printed"))


def test_a_second_reading_that_refuses_is_a_finding(cli):
    found = cli(*CC, "--rules", "iso4269", "--against", "iso")
    assert found.status == 0
    assert "The second reading refuses this input" in found.out
    assert "Enough alone to refuse it: max_temperature_difference=5.0." in found.out


def test_readings_that_agree_do_not_part(cli):
    found = cli(
        "calc", "cts", "--t", "28.1", "--gamma", "33e-6", "--against", "unrounded", "--format=json"
    ).json
    assert found["against"]["parting"] is None
    assert found["against"]["result"]["gap"]["difference"] == "0.000000"


def test_a_verdict_that_turns_is_named_and_the_status_is_the_first_readings(cli):
    # 56.5 in3 with NIST's 12.24 is within 69.3 in3; with ISO's 13.09 it is not.
    found = cli(*NIST, "--reading", "56.5in3", "--against", "steel=iso")
    assert found.status == 0
    assert " ".join(found.out.split()).count("The check of meter error is fail in place of pass.") == 2


def test_csv_keeps_its_form_and_the_finding_goes_to_standard_error(cli):
    found = cli(*WATER, "--against", "iso4269-as-printed", "--format", "csv")
    assert found.out == f"t,air,density\n38,saturated,{referee.water_density('38', 'saturated')}\n"
    assert "e_sign: minus -> plus" in found.err


@pytest.mark.parametrize(
    ("preset", "other"), [("iso4269", "iso4269-as-printed"), ("iso4269-as-printed", "iso4269")]
)
def test_explain_gives_the_other_side_of_a_disputed_choice(cli, preset, other):
    found = cli("calc", "water-density", "--t", "38", "--rules", preset, "--explain", "--format=json").json
    effects = {entry["id"]: entry["effect"] for entry in found["disputed"]}
    assert effects["e-sign"]["second"] == str(referee.water_density("38", preset=other))
    assert effects["rho0-missing"] is None


def test_explain_says_when_a_tie_decided_a_digit(cli):
    found = cli("calc", "cts", "--t", "27.5", "--gamma", "33e-6", "--explain")
    assert f"with ties=away, cts is {referee.cts('27.5', '33e-6', ties='away')} in place of" in found.out


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (("--against", "nothing"), "neither a preset"),
        (("--against", "e_sgn=plus"), "did you mean e_sign"),
        (("--against", "iso", "--engine", "fast"), "needs the oracle"),
        (("--price", "1"), "give --against or --claimed"),
        (("--against", "iso", "--price", "dear"), "price = 'dear'"),
        (("--against", "iso", "--price", "70/bbl"), "give a bare number"),
        (("--particular", "a=1", "--particular", "a=2"), "a name of its own"),
    ],
)
def test_bad_options(cli, more, cause):
    found = cli(*WATER, *more)
    assert (found.status, found.out) == (2, "")
    assert cause in found.err
