"""Where the 1980 procedure's own arithmetic serves, and the other readings of ISO 4267-2's letter."""

from fractions import Fraction as F

import pytest
import referee

from meterproof import MeterproofWarning, RangeError, Rules, fast, oracle

CELL = ("--t", "46.75", "--density", "702", "--product", "refined")
READING = ("--t", "30", "--observed-density", "831", "--product", "refined")


@pytest.mark.parametrize(
    ("name", "options", "arithmetic"),
    [
        ("ctl", CELL, "stepwise"),
        ("ctl", (*CELL, "--decimals", 5), "stepwise"),
        ("ctl", (*CELL, "--decimals", 6), "smooth"),
        ("ctl", (*CELL, "--base", 20), "smooth"),
        ("ctl", (*CELL, "--rules", "unrounded"), "smooth"),
        ("ctl", (*CELL, "--set", "table_arithmetic=smooth"), "smooth"),
        ("base-density", READING, "stepwise"),
        ("base-density", (*READING, "--p", 100), "smooth"),
        ("base-density", (*READING, "--base", "60F"), "smooth"),
    ],
)
def test_the_worksheet_says_which_arithmetic(cli, name, options, arithmetic):
    assert (
        arithmetic in cli("calc", name, *options, "--explain", "--format", "json").json["steps"][-1]["clause"]
    )


@pytest.mark.parametrize("engine", [oracle, fast])
def test_its_own_ties_go_away_from_zero_while_the_steps_follow_the_rules(engine):
    alphas = referee.whole_alphas("crude")
    r, t, v = next(
        (r, t, v)
        for r in range(85000, 90000, 50)
        for t in range(1600, 6000, 5)
        if (v := referee.whole_factor(alphas[r], t)) % 20_000 == 5000  # above an even digit
    )
    assert F(str(engine.ctl(F(t, 100), F(r, 100), "crude", ties="even"))) == F(v + 5000, 10**8)
    assert engine.ctl(60, "850.25", "crude", ties="even", decimals=5) == engine.ctl(
        60, 850, "crude", decimals=5
    )


@pytest.mark.parametrize(
    ("t", "observed", "said"), [(120, 687, "takes their mean"), (125, 683, "its equation is solved instead")]
)
def test_a_procedure_that_does_not_settle_says_so(t, observed, said):
    with pytest.warns(MeterproofWarning, match=said) as caught:
        found = oracle.base_density(t, observed, "refined")
    assert (found, len(caught)) == (referee.base_density(t, observed, "refined"), 1)


@pytest.mark.parametrize("engine", [oracle, fast])
def test_suction(engine):
    case = {"t": 15, "density": 850, "product": "crude"}
    with pytest.warns(MeterproofWarning, match="suction"):
        assert str(engine.cpl(p=-60, **case)) == str(referee.cpl(p=-60, **case)) < "1"
    for more in ({"pe": -50}, {"pe": 10}, {"rules": Rules(below_vapour_pressure="refuse")}):
        with pytest.raises(RangeError, match="below the vapour pressure"):
            engine.cpl(p=-60, **case, **more)


@pytest.mark.parametrize("engine", [oracle, fast])
@pytest.mark.parametrize(
    ("choices", "given", "ccf"),
    [
        ({}, {"cpl": 1}, "0.9881"),  # 1.00006 x 0.9880 = 0.988059
        ({"ccf_ones": "keep"}, {"mf": "1.00005", "cpl": 1}, "0.9880"),  # 1.0000 x 0.9880
        ({"ccf_ones": "keep"}, {"mf": "1.000051"}, "0.9881"),  # a factor that is not given is no step
        ({"ccf_ones": "keep"}, {"mf": "1.000149", "cpl": 1, "ctl": "1.04"}, "1.0401"),  # not 1.040155
        ({"round_mf": True}, {"mf": "1.000149", "ctl": "1.04"}, "1.0401"),
        ({}, {"mf": "1.000149", "cpl": 1, "ctl": "1.04"}, "1.0402"),
    ],
)
def test_the_letter_of_the_ccf(engine, choices, given, ccf):
    factors = {"mf": "1.00006", "ctl": "0.9880"} | given
    assert F(str(engine.ccf(**factors, rules=Rules(**choices)))) == F(ccf)


@pytest.mark.parametrize("engine", [oracle, fast])
@pytest.mark.parametrize(("t", "observed"), [(105, 778), (128, 692.5)])
def test_a_search_that_loses_its_way_yields_to_the_equation(engine, t, observed):
    with pytest.warns(MeterproofWarning):
        found = engine.base_density(t, observed, "refined")
    assert float(found) == float(referee.base_density(t, observed, "refined", smooth=True))


def test_a_result_in_the_transitions_range_still_gets_its_second_band():
    # The gasolines' constants give 52.8 API, outside the transition's range, so that stands.
    options = {"base": "60F", "rules": "api1980", "instrument": "glass-hydrometer", "decimals": 3}
    density = oracle.base_density("3F", "46.5API", "refined", **options)
    assert round(141360.764 / float(density) - 131.5, 1) == 52.8
