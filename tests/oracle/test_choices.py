"""Each choice of Rules that a calculation reads has its stated effect."""

from decimal import Decimal
from fractions import Fraction

import pytest
import referee
from referee import rounded

from meterproof import MeterproofWarning, RangeError, Rules, oracle

CRUDE = {"density": "850.2", "product": "crude"}
HOT = {"t": "61.33"} | CRUDE
PRESSED = HOT | {"p": "9020"}
PAIR = {"t1": "20.5", "t2": "23.3"}
SHELLS = {"alpha1": "51e-6", "alpha2": "33e-6"}
WET = {"t": "39.5", "air": "saturated"}
TICKET = PRESSED | {"iv": "12345.678", "mf": "1.0012"}
RUN = CRUDE | {"base_volume": "700.004", "pulses": "69999.6", "nominal_k": 100, "gamma": "33e-6"}
RUN |= {"prover_t": 15, "meter_t": 15, "prover_p": 0, "meter_p": 0}
FINE = {"decimals": 12}
RAW = {"preset": "unrounded"}


def rho(t, **options):
    return Fraction(referee.water_density(t, **options))


def unrounded_f(t, density):
    """F of ISO 9770 per kPa, from the referee's Cpl at 1 kPa."""
    return 1 - 1 / Fraction(referee.cpl(t, 1, 0, density, "crude", decimals=40, **RAW))


def cpl_from(f):
    return rounded(1 / (1 - 9020 * f), 12)


def case(choices, name, inputs, expected, output=None):
    return pytest.param(choices, name, inputs, output, expected, id=f"{name}: {choices}")


CASES = [
    *(
        case({"water_equation": x}, "water_density", WET | FINE, rho(**WET, **FINE, equation=x))
        for x in ("tanaka", "wagenbreth-blanke")
    ),
    case({"e_sign": "plus"}, "water_density", {"t": 40}, rho(40, preset="iso4269-as-printed")),
    case({"air_slope": "0.10"}, "water_density", WET | FINE, rho(**WET, **FINE) - Fraction("0.000237")),
    # ISO 4269 Table B.2 has 999.4010 at 12.8 C, where the equation gives 999.4011.
    case(
        {"water_source": "table-a1"},
        "water_density",
        {"t": "12.8", "air": "saturated", "decimals": 4},
        "999.4010",
    ),
    case({"air_free_decimals": 5}, "water_density", {"t": 21}, rho(21, decimals=5)),
    case(
        {"air_free_decimals": 1}, "ctdw", PAIR, rounded(rho("20.5", decimals=1) / rho("23.3", decimals=1), 6)
    ),
    case({"air_saturated_decimals": 4}, "water_density", WET, rho(**WET, preset="iso4269")),
    case({"round_densities": False}, "ctdw", PAIR | FINE, referee.ctdw(**PAIR, **FINE, **RAW)),
    case(
        {"round_ctdw_in_cc": True},
        "cc",
        PAIR | SHELLS | FINE,
        rounded(Fraction(referee.ctdw(**PAIR)) * Fraction("1.0002805") / Fraction("1.0002739"), 12),
    ),
    case({"water_factor_decimals": 4}, "ctdw", PAIR, referee.ctdw(**PAIR, decimals=4)),
    case({"water_factor_decimals": 8}, "cc", PAIR | SHELLS, referee.cc(**PAIR, **SHELLS, decimals=8)),
    case({"fahrenheit_step": None}, "water_density", {"t": "80F"} | FINE, rho(Fraction(80, 3), **FINE)),
    case({"fahrenheit_step": "0.1"}, "water_density", {"t": "80F"}, rho("26.7")),
    # Kell's compressibility at 20 C is 45.8918e-6 per bar.
    case({"water_compressibility": "kell"}, "cpl", {"t": 20, "p": 10000, "product": "water"}, "1.004610"),
    case({"steel": "nist"}, "cts", {"t": 25, "gamma": "stainless-steel"}, "1.000477"),
    case({"edition": "2004"}, "ctl", HOT | FINE, referee.ctl(**HOT, **FINE, preset="api2004")),
    case({"density_step": "2"}, "ctl", HOT | {"density": "850.9"}, referee.ctl("61.33", 850, "crude")),
    case({"t_step": "1"}, "ctl", HOT, referee.ctl(61, **CRUDE)),
    case({"alpha_decimals": None}, "ctl", HOT | FINE, referee.ctl("61.35", 850, "crude", **FINE, **RAW)),
    case({"compressibility_decimals": None}, "cpl", PRESSED | FINE, referee.cpl(**PRESSED, **FINE, **RAW)),
    case(
        {"compressibility_decimals": 1},
        "cpl",
        PRESSED | FINE,
        cpl_from(Fraction(rounded(unrounded_f("61.33", "850.2"), 7))),
    ),
    case(
        {"compressibility_density_step": "2"},
        "cpl",
        PRESSED | {"density": "850.9"},
        referee.cpl(**PRESSED | {"density": 850}),
    ),
    case({"compressibility_t_step": "5"}, "cpl", PRESSED, referee.cpl(**PRESSED | {"t": 60})),
    case(
        {"psi": "6.894757"},
        "cps",
        {"p": "1000psi", "diameter": 100, "wall": 1, "modulus": "1e8", "decimals": 12},
        "1.006894757",
    ),
    case({"factor_decimals": 4}, "cts", {"t": 28, "gamma": "33e-6"}, "1.0004"),
    case({"cpl_decimals": 4}, "cpl", PRESSED, referee.cpl(**PRESSED, decimals=4)),
    case({"ctl_digits": "5sf"}, "ctl", HOT, referee.ctl(**HOT, decimals=5)),
    case(
        {"base_density_decimals": 3},
        "base_density",
        {"t": 40, "observed_density": 800, "product": "crude"},
        referee.base_density(40, 800, "crude", decimals=3),
    ),
    case({"hierarchy": "prover"}, "ccf", {"mf": "1.000429", "cps": "1.000037"}, "1.000466"),
    case({"hierarchy": "prover"}, "ctl", HOT, referee.ctl(**HOT, decimals=5)),
    case({"hierarchy": "prover", "prover_decimals": 7}, "ccf", {"mf": "1.00000014"}, "1.0000001"),
    case({"hierarchy": "prover", "prover_ctl_digits": 7}, "ctl", HOT, referee.ctl(**HOT, decimals=7)),
    case({"proving_decimals": 5}, "meter_factor", RUN | {"prover_t": 25}, "1.00033", "prover_cts"),
    case({"ticket_decimals": 6}, "ticket", TICKET, referee.ctl(**HOT, decimals=6), "ctl"),
    case({"volume_digits": 2}, "ticket", TICKET, "12360.49", "total_volume"),
    case({"proving_decimals": 6, "proving_volume_digits": None}, "meter_factor", RUN, "1.000011", "mf"),
    case({"k_factor_digits": "7sf"}, "meter_factor", RUN, "99.99943", "k_factor"),
    case({"round_readings": True}, "ticket", TICKET, referee.ctl("61.5", **CRUDE), "ctl"),
    case(
        {"round_readings": True},
        "meter_factor",
        RUN | {"meter_t": "61.33"},
        referee.ctl("61.25", **CRUDE),
        "meter_ctl",
    ),
    case(
        {"round_readings": True, "hierarchy": "prover"},
        "cps",
        {"p": 280, "diameter": 100, "wall": 1, "modulus": "1e8"},
        "1.0003",
    ),
    # Cpl is 1.000046: rounded first it is 1, and the CCF is 1.00002 rounded.
    case(
        {"round_factors": False},
        "ticket",
        {"iv": 1, "mf": "1.00002", "t": 15, "p": 100, "product": "water"},
        "1.0001",
        "ccf",
    ),
    case({"ccf_rounding": "once"}, "ccf", {"mf": "1.00002", "cpl": "1.00002", "ctl": "1.00002"}, "1.0001"),
    case(
        {"ccf_order": "ctl,cpl,mf,cts,cps,csw"},
        "ccf",
        {"mf": "1.00002", "cpl": "1.00002", "ctl": 10},
        "10.0004",
    ),
]


@pytest.mark.parametrize(("choices", "name", "inputs", "output", "expected"), CASES)
def test_a_choice_has_its_effect(choices, name, inputs, output, expected):
    def run(chosen):
        result = getattr(oracle, name)(**inputs, rules=Rules(**chosen))
        return Fraction(result[output] if output else result)

    assert run(choices) == Fraction(expected)
    assert run(dict(list(choices.items())[:-1])) != Fraction(expected), "the case does not show the choice"


def test_the_limit_on_the_temperature_difference():
    assert oracle.ctdw(10, 30, rules=Rules(max_temperature_difference=None)) == rounded(rho(10) / rho(30), 6)
    with pytest.raises(RangeError, match="limit of 2 C"):
        oracle.ctdw(20, "22.01", rules=Rules(max_temperature_difference="2"))


def test_a_pressure_below_the_vapour_pressure_can_count_as_it():
    with pytest.warns(MeterproofWarning, match="counts as pe"):
        found = oracle.cpl(**HOT, p=100, pe=200, rules=Rules(below_vapour_pressure="count-as-pe"))
    assert found == Decimal(1)


@pytest.mark.parametrize("equation", ["tanaka", "wagenbreth-blanke"])
def test_the_other_water_equations_reach_0_c_only_for_a_density(equation):
    rules = Rules(water_equation=equation)
    assert oracle.water_density(0, rules=rules) == referee.water_density(0, equation=equation)
    assert oracle.ctdw(1, 5, rules=rules) == referee.ctdw(1, 5, equation=equation)
    with pytest.raises(RangeError, match="1 to 40"):
        oracle.ctdw("0.5", 5, rules=rules)
