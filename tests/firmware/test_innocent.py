"""Sound devices, simulated, whose logs are kept in odd ways; and wrong ones that must not hide among them."""

import random
from pathlib import Path

import pytest
import referee
from firmware.devices import EVERY, SINGLE, Device
from firmware.logs import (
    WIDTHS,
    in_unit,
    kept_by,
    nudged,
    outputs_of,
    padded,
    register,
    rewritten,
    with_hidden_digits,
    with_noise,
)

from meterproof.files import text

STEEL = ("--gamma", "33e-6")
MEASURED = [name for name in EVERY if name != "ccf"]


def outcome(verdict):
    """The verdict, the faults named, and the innocent causes."""
    causes = {cause["cause"] for cause in verdict["innocent_causes"]}
    return verdict["verdict"], [diagnosis["fault"] for diagnosis in verdict["diagnoses"]], causes


@pytest.mark.parametrize("name", MEASURED)
def test_hidden_digits_fail_until_they_are_allowed_for(verify, name):
    rows = with_hidden_digits(Device(), name, 200)
    if name in ("ctl", "base-density"):  # the tables' own steps swallow the digits that were hidden
        rows = rewritten(kept_by(Device(), name, 200), ["t"], "{:.1f}".format)
    verdict = verify(name, rows)
    assert outcome(verdict) == ("fail", [], {"hidden-digits"})
    assert verdict["innocent_causes"][0]["option"] == "--input-resolution"
    assert verify(name, rows, "--input-resolution")["verdict"] == "pass"


@pytest.mark.parametrize("write", [padded, register(".17g"), register(".8g")])
def test_hidden_digits_behind_a_longer_print(verify, write):
    rows = rewritten(with_hidden_digits(Device(), "cc", 100), ["t1", "t2"], write)
    assert "hidden-digits" in outcome(verify("cc", rows))[2]
    verdict = verify("cc", rows, "--input-resolution")
    assert (verdict["verdict"], verdict["allowance"]["t1"]) == ("pass", {"value": "0.005", "unit": "C"})


@pytest.mark.parametrize(
    ("name", "fault", "form"),
    [
        ("cts", "float32", SINGLE),
        ("cc", "float32", SINGLE),
        ("water-density", "truncation", {"cuts": "last"}),
    ],
)
def test_a_fault_that_hidden_digits_cover_is_still_named(verify, name, fault, form):
    rows = kept_by(Device(**form), name, 400)
    covered = verify(name, rows, "--input-resolution")
    assert covered["within_resolution"] > 4 * covered["failed"]
    assert outcome(verify(name, rows)) == ("fail", [fault], set())


@pytest.mark.parametrize("errors", [(1,), (-1, 1)])
def test_errors_too_many_for_hidden_digits_are_not_put_down_to_them(verify, errors):
    draw = random.Random(1)
    rows = [row | {"cc": nudged(row["cc"], draw.choice(errors))} for row in kept_by(Device(), "cc", 200)]
    assert outcome(verify("cc", rows)) == ("fail", [], set())


def test_no_sound_row_fails_on_a_saw_tooth(verify):
    assert verify("cc", with_hidden_digits(Device(), "cc", 5000), "--input-resolution")["failed"] == 0


@pytest.mark.parametrize(
    ("column", "cell", "used", "allowed"),
    [
        ("mf", "1", "1.0003", "0.00005"),
        ("mf", "1.0", "1.0003", "0.00005"),
        ("sw", "0", "0.04", "0.005"),
        ("base", "15", "15.4", "0.005"),
    ],
)
def test_a_round_setting_opens_no_wide_window(verify, column, cell, used, allowed):
    case = {"iv": "90000.0", "mf": "1.0000", "t": "20.00", "p": "300", "density": "850.0", "product": "crude"}
    row = case | {column: cell, "nsv": Device().answer("ticket", **case | {column: used})["nsv"]}
    verdict = verify("ticket", [row], "--input-resolution")
    assert (verdict["verdict"], verdict["allowance"][column]["value"]) == ("fail", allowed)


def test_the_width_of_the_allowance_is_said(cli, saved):
    # 19.95 to 20.05 C gives 1.000163 to 1.000167.
    out = cli("verify", "cts", saved("t,cts\n20.0,1.000164\n"), *STEEL, "--input-resolution").out
    assert "either way: t 0.05 C" in out
    assert "either way: cts 2.0 ppm" in out


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("name", ["ctl", "cc", "water-density", "ticket"])
def test_registers_printed_in_full(verify, name, width):
    rows = kept_by(Device(), name, 60)
    verdict = verify(name, rewritten(rows, list(rows[0]), register(width)))
    assert outcome(verdict)[:2] == ("pass", [])
    assert width in (".7g", "") or "float32-register" in outcome(verdict)[2]


@pytest.mark.parametrize("width", WIDTHS)
def test_a_register_may_hold_the_unrounded_result(verify, width):
    rows = rewritten(kept_by(Device(more=8), "ctl", 60), ["ctl"], register(width))
    assert outcome(verify("ctl", rows))[:2] == ("pass", [])


@pytest.mark.parametrize("write", [padded, *map(register, WIDTHS)])
@pytest.mark.parametrize("more", [0, 1])
def test_a_longer_print_hides_no_wrong_digit(verify, write, more):
    rows = with_noise(kept_by(Device(more=more), "ctl", 40), "ctl", 1, 0.1, random.Random(2))
    assert verify("ctl", rewritten(rows, ["ctl"], write))["failed"] == 4


@pytest.mark.parametrize("write", [padded, register(".17g")])
def test_a_longer_print_hides_no_fault(verify, write):
    rows = rewritten(kept_by(Device(cuts="last"), "cts", 60), ["t", "cts"], write)
    assert outcome(verify("cts", rows))[:2] == ("fail", ["truncation"])


@pytest.mark.parametrize("more", [-1, 1])
def test_padded_zeros(verify, more):
    verdict = verify("cts", rewritten(kept_by(Device(more=more), "cts", 30), ["cts"], padded))
    assert (verdict["verdict"], verdict["decimals"]) == ("pass", {"cts": 6 + more})
    assert "padded-zeros" in outcome(verdict)[2]


def test_zeros_that_round_inputs_give_are_not_padding(verify):
    rows = [{"t": t, "cts": referee.cts(t, "33e-6")} for t in range(5, 200, 10)]
    verdict = verify("cts", [*rows, {"t": "25.1", "cts": "1.000330"}], *STEEL)
    assert (verdict["failed"], verdict["decimals"]) == (1, {"cts": 6})


def test_a_result_too_short_to_judge_neither_passes_nor_is_accused(verify):
    rows = kept_by(Device(more=-1), "ctl", 40)
    verdict = verify("ctl", rows)
    assert outcome(verdict) == ("fail", [], {"fewer-digits"})
    assert verify("ctl", rows, *verdict["innocent_causes"][0]["option"].split())["verdict"] == "pass"


@pytest.mark.parametrize(
    ("name", "output", "unit", "decimals"),
    [
        ("ticket", "gsv", "m3", 2),
        ("ticket", "gsv", "gal", 0),
        ("ticket", "nsv", "bbl", 2),
        ("base-density", "base_density", "API", 1),
        ("base-density", "base_density", "RD", 4),
        ("water-density", "density", "kg/L", 5),
    ],
)
def test_a_result_in_another_unit(verify, name, output, unit, decimals):
    rows = kept_by(Device(), name, 40)
    shown, heading = in_unit(rows, output, unit, decimals), f"{output} ({unit})"
    assert outcome(verify(name, shown))[:2] == ("pass", [])
    wrong = [row | {heading: nudged(row[heading], 2)} for row in shown[:1]]
    assert verify(name, wrong + shown[1:])["failed"] == 1

    bare = in_unit(rows, output, unit, decimals, stated=False)
    verdict = verify(name, bare)
    assert outcome(verdict)[:2] == ("fail", [])
    assert verdict["innocent_causes"][-1]["option"] == f'--column "{output}={heading}"'
    assert verify(name, bare, "--column", f"{output}={heading}")["verdict"] == "pass"


def test_a_fault_is_named_in_another_unit(verify):
    rows = in_unit(kept_by(Device(base=20.0), "base-density", 40), "base_density", "API", 1)
    assert outcome(verify("base-density", rows))[:2] == ("fail", ["base-temperature"])


@pytest.mark.parametrize(("k", "expected"), [("200.10", "pass"), ("8404.2", "pass"), ("200.12", "fail")])
def test_a_k_factor_may_be_in_the_unit_of_the_nominal_one(verify, k, expected):
    still = ("--prover-t", 15, "--meter-t", 15, "--prover-p", 0, "--meter-p", 0, "--product", "water")
    options = (*STEEL, *still, "--base-volume", "1bbl", "--nominal-k", "200/gal")
    verdict = verify("meter-factor", f"pulses,k_factor\n8404.2,{k}\n", *options)
    assert outcome(verdict) == (expected, [], {"other-unit"} if k.startswith("200") else set())


def test_no_fault_is_named_on_one_row(verify):
    rows = kept_by(Device(inverts=True), "cc", 2)
    assert outcome(verify("cc", rows[:1]))[:2] == ("fail", [])
    assert outcome(verify("cc", rows))[1][0] == "inverted-ratio"


def test_every_view_gives_the_cause(cli, saved, tmp_path):
    log, page = saved(with_hidden_digits(Device(), "cts", 100)), tmp_path / "report.html"
    for view in (cli("verify", "cts", log, "--report", page).out, page.read_text(encoding="utf-8")):
        assert "more digits of t than the log shows" in view
        assert "--input-resolution" in view


def test_a_late_digit_shows_that_zeros_were_no_padding(verify, monkeypatch):
    monkeypatch.setattr(text, "BATCH_ROWS", 40)
    rows = rewritten(kept_by(Device(more=-2), "cts", 200), ["cts"], "{:.6f}".format)
    assert verify("cts", rows)["verdict"] == "pass"
    assert verify("cts", [*rows, {"t": "20", "gamma": "33e-6", "cts": "1.000165"}])["failed"] > 180


def test_outputs_of_a_chain_are_each_read_in_their_own_way(verify):
    rows = rewritten(kept_by(Device(), "meter-factor", 20), outputs_of("meter-factor")[:3], register(".9g"))
    assert outcome(verify("meter-factor", rewritten(rows, ["mf"], padded)))[:2] == ("pass", [])


def test_the_unit_option_says_what_bare_answers_are_in(verify):
    rows = in_unit(kept_by(Device(), "base-density", 30), "base_density", "API", 2, stated=False)
    assert verify("base-density", rows)["verdict"] == "fail"
    assert verify("base-density", rows, "--unit", "density=API")["verdict"] == "pass"


def test_a_fault_may_take_a_register_as_it_is_stored(cli):
    """Two rows lie so near a boundary of the 2004 tables that the float32's last bit decides them."""
    verdict = cli(
        "verify", "ticket", Path(__file__).with_name("probed-table-edition.csv"), "--format=json"
    ).json
    assert [(found["fault"], found["explains"]) for found in verdict["diagnoses"]] == [("table-edition", 26)]
