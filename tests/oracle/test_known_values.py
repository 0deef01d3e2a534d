"""Figures that were published, or that are short enough to work by hand."""

from decimal import Decimal

import pytest
import referee

from meterproof import Rules, oracle

US_FACTORS = {"cts": "1.00034", "cps": "1.00013", "cpl": "0.99173", "ctl": "1.00048"}


@pytest.mark.parametrize(("t", "published"), [(0, "999.8428"), (20, "998.2067")])
def test_tanaka_2001(t, published):
    assert str(oracle.water_density(t, rules=Rules(water_equation="tanaka"), decimals=4)) == published


def test_the_factors_of_iso_4267_2_example_6_7():
    assert str(oracle.cts("28.00", "mild-steel")) == "1.000429"
    assert str(oracle.cts("29.00", "mild-steel")) == "1.000462"
    assert str(oracle.cps(280, "254.56", "9.27", "mild-steel")) == "1.000037"
    assert str(oracle.cpl("28.00", 280, product="water")) == "1.000126"
    prover = Rules(hierarchy="prover")
    assert str(oracle.ccf(cts="1.000429", cps="1.000037", cpl="1.000126", rules=prover)) == "1.000592"
    # The example prints 0.999710, from densities older than ISO 8222:2002.
    assert str(oracle.ctdw("29.00", "28.00")) == "0.999711"


@pytest.mark.parametrize(("when", "expected"), [("once", "0.99267"), ("each-step", "0.99268")])
def test_us_practice_rounds_a_ccf_once(when, expected):
    rules = Rules(ties="away", hierarchy="meter-factor", proving_decimals=5, ccf_rounding=when)
    assert str(oracle.ccf(**US_FACTORS, rules=rules)) == expected


@pytest.mark.parametrize(("when", "expected"), [("once", "48302.30"), ("never", "48303.01")])
def test_us_practice_keeps_a_volume_to_2_decimals(when, expected):
    rules = Rules(ties="away", volume_digits=2, ccf_rounding=when)
    ticket = oracle.ticket("47082.85bbl", "1.0253", 15, 0, supplied_ctl=1, supplied_cpl="1.0006", rules=rules)
    assert str(ticket.gsv) == expected


def test_a_factor_of_1_is_omitted_from_a_ccf():
    # Rounding 1.00004 x 1 first would give 1.0000 x 1.00004.
    assert str(oracle.ccf(mf="1.00004", cts="1.0000", ctl="1.00004")) == "1.0001"


def test_a_ticket_from_supplied_factors():
    ticket = oracle.ticket(1000, "1.002", 30, 500, sw="0.255", supplied_ctl="0.97125", supplied_cpl="1.0031")
    # 1.002 x 1.0031 -> 1.0051; x 0.97125 -> 0.9762; x Csw, 0.99745 -> 0.9974, -> 0.9737
    assert {name: str(value) for name, value in ticket.items()} == {
        "ctl": "0.97125",
        "cpl": "1.0031",
        "ccf": "0.9762",
        "gsv": "976.20",
        "nsv": "973.70",
        "total_volume": "1002.0",
    }


@pytest.mark.parametrize(
    "stated",
    [
        {"opening": "500.5", "closing": "1735"},
        {"opening": "99000", "closing": "234.5", "rollover": "100000"},
        {"pulses": "123450", "k_factor": "100"},
    ],
)
def test_each_way_to_state_an_indicated_volume(stated):
    rest = {"mf": "1.0012", "t": 30, "p": 500, "density": 850, "product": "crude"}
    assert oracle.ticket(**stated, **rest).gsv == referee.ticket("1234.5", **rest)["gsv"]


def test_a_compact_prover_and_a_master_meter():
    run = {"base_volume": 100, "iv": 100, "prover_t": 35, "meter_t": 35, "prover_p": 0, "meter_p": 0}
    oil = {f"supplied_{side}_{factor}": 1 for side in ("prover", "meter") for factor in ("ctl", "cpl")}
    compact = oracle.meter_factor(**run, **oil, area_gamma="20e-6", rod_t=25, rod_alpha="10e-6")
    assert str(compact.prover_cts) == str(compact.mf) == "1.0005"  # 1.0004 x 1.0001
    assert str(oracle.meter_factor(**run, **oil, master_mf="0.9987").mf) == "0.9987"


def test_a_glass_hydrometers_reading_is_corrected_first():
    exact = 850 * (1 - Decimal("0.0007475") - Decimal("0.000021125"))
    found = oracle.base_density(
        "47.5", 850, "crude", instrument="glass-hydrometer", rules="unrounded", decimals=9
    )
    assert found == referee.base_density("47.5", exact, "crude", preset="unrounded", decimals=9)
