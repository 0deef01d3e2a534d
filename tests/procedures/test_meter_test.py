from fractions import Fraction as F

import pytest

STAINLESS_PER_F = F("0.0000265")  # as NIST's article prints it


@pytest.fixture
def go(cli):
    usual = ("--material", "stainless-steel", "--format", "json")
    return lambda options: cli("meter-test", *usual, *options.split())


@pytest.mark.parametrize(
    ("options", "decimals", "printed", "verdicts", "status"),
    [
        ("--nominal 100gal --reading 65in3 --t 80F", 0, ("12", "77", "69.3"), ("fail", "pass"), 1),
        ("--nominal 200gal --reading 150in3 --t 35F", 1, ("-30.6", "119.4", "138.6"), ("pass", "fail"), 0),
    ],
)
def test_both_cases_of_the_article(go, options, decimals, printed, verdicts, status):
    done = go(f"{options} --tolerance 0.3%")
    results = done.json["results"]
    figures = [round(F(results[name]), decimals) for name in ("correction", "corrected_reading")]
    assert [*figures, F(results["allowed_error"])] == list(map(F, printed))
    assert (results["verdict"], results["uncorrected_verdict"], done.status) == (*verdicts, status)
    assert done.json["warnings"] == [f"without the correction, this meter would wrongly {verdicts[1]}"]


@pytest.mark.parametrize(
    ("reading", "status"), [("57.057", 0), ("57.0571", 1), ("-81.543", 0), ("-81.5431", 1)]
)
def test_the_verdict_is_taken_on_the_exact_error(go, reading, status):
    """The correction is 12.243 in3, and the limit 69.3."""
    done = go(f"--nominal 100gal --reading {reading}in3 --t 80F --tolerance 0.3")
    assert done.status == status
    assert ("69.3001 in3" in done.json["checks"][0]["detail"]) == bool(status)


def test_results_are_in_the_unit_of_the_reading(go):
    done = go("--nominal 100gal --reading 0.25gal --t 80F --tolerance 0.3").json
    assert (done["results"]["corrected_reading"], done["units"]["corrected_reading"]) == ("0.3030", "gal")


def test_a_meter_that_did_not_stop_on_the_nominal(go):
    results = go("--nominal 1000 --indicated 998 --reading 1 --t 60F --tolerance 0.3").json["results"]
    assert (results["error"], results["allowed_error"], results["verdict"]) == ("0.301", "2.994", "fail")


@pytest.mark.parametrize(
    ("options", "correction"), [("--material mild-steel", "8.59"), ("--set steel=iso", "13.09")]
)
def test_whose_steel(go, options, correction):
    """20 F x 23,100 in3, at 0.0000186 per F or at 51e-6 per C."""
    assert go(f"--nominal 100gal --t 80F {options}").json["results"]["correction"] == correction


@pytest.mark.parametrize(("gallons", "decimals"), [("5", 3), ("105", 2), ("1500", 1), ("50000", 1)])
def test_a_table_for_any_size(go, gallons, decimals):
    done = go(f"--nominal {gallons}gal").json
    assert done["units"]["corrections"] == {"t": "F", "correction": "in3"}
    assert [(F(row["t"]), F(row["correction"])) for row in done["results"]["corrections"]] == [
        (t, round(STAINLESS_PER_F * (t - 60) * F(gallons) * 231, decimals)) for t in range(0, 121, 5)
    ]


@pytest.mark.parametrize(
    ("options", "temperatures"),
    [("", range(-20, 51, 5)), ("--table-from 10", range(10, 51, 5)), ("--table-step 35", (-20, 15, 50))],
)
def test_a_metric_prover_gets_a_table_in_celsius(go, options, temperatures):
    done = go(f"--nominal 2000 --base 15 --material 48e-6 {options}").json
    assert done["units"]["corrections"] == {"t": "C", "correction": "L"}
    assert [(F(row["t"]), F(row["correction"])) for row in done["results"]["corrections"]] == [
        (t, F("48e-6") * (t - 15) * 2000) for t in temperatures
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--nominal 100gal --reading 65in3 --t 80F", "missing: tolerance"),
        ("--nominal 100gal --reading 65in3 --tolerance 0.3", "missing: t "),
        ("--nominal 5gal --reading 65 --t 80F --tolerance 0.3", "reading = 65 L"),
        ("--nominal 0", "nominal = 0"),
        ("--nominal 100gal --table-from 90F --table-to 80F", "1 to 10,000 rows"),
        ("--nominal 100gal --table-step 1e-9", "1 to 10,000 rows"),
        ("--nominal 100gal --material wood", "mild-steel, stainless-steel"),
    ],
)
def test_bad_input(go, options, cause):
    done = go(options)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
