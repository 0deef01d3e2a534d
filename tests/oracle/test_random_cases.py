"""The oracle equals the referee on seeded random cases, some of which lie outside the ranges."""

import random

import pytest
import referee

CASES = 10


def number(rng, low, high, *decimals):
    return f"{rng.uniform(low, high):.{rng.choice(decimals)}f}"


def temperature(rng, low, high):
    if rng.random() < 0.2:
        return number(rng, low * 1.8 + 32, high * 1.8 + 32, 0, 1, 3) + "F"
    return number(rng, low, high, 0, 1, 2, 3)


def pressure(rng, low=-50, high=10500):
    return rng.choice(["0", number(rng, low, high, 0, 1), number(rng, low / 7, high / 7, 1) + "psi"])


def expansion(rng):
    return number(rng, 30, 55, 0, 1) + "e-6"


def base(rng):
    return rng.choice(["15", "15", "20", "60F", "12"])


def decimals(rng):
    return {"decimals": rng.choice([None, None, 2, 12, 25])}


def air(rng):
    return {"air": rng.choice(["free", "saturated"])}


def oil(rng, density="density"):
    product = rng.choice(["crude", "refined", "refined", "lube", "special"])
    low = 795 if product == "lube" else 640
    inputs = {"product": product, density: number(rng, low, rng.choice([860, 1080]), 1, 2), "base": base(rng)}
    return inputs | ({"liquid_alpha": number(rng, 480, 1680, 0, 2) + "e-6"} if product == "special" else {})


def liquid(rng):
    return {"product": "water", "base": base(rng)} if rng.random() < 0.15 else oil(rng)


def vapour(rng):
    return {"pe": rng.choice(["0", "0", "0", "0", "-20", number(rng, 0, 400, 0)])}


def pipe(rng):
    modulus = rng.choice(["2.1e8", "1.93e8", "30e6psi"])
    return {"diameter": number(rng, 100, 900, 1), "wall": number(rng, 5, 20, 2), "modulus": modulus}


def water_density(rng):
    return {"t": temperature(rng, 0, 41)} | air(rng) | decimals(rng)


def ctdw(rng):
    t = rng.uniform(2, 39)
    return {name: temperature(rng, t - 3.5, t + 3.5) for name in ("t1", "t2")} | air(rng) | decimals(rng)


def cc(rng):
    return ctdw(rng) | {
        "alpha1": expansion(rng),
        "alpha2": expansion(rng),
        "tsm": base(rng),
        "tst": base(rng),
    }


def cts(rng):
    return {"t": temperature(rng, -40, 150), "gamma": expansion(rng), "base": base(rng)} | decimals(rng)


def cps(rng):
    return {"p": pressure(rng)} | pipe(rng) | decimals(rng)


def ctl(rng):
    return {"t": temperature(rng, *rng.choice([(0, 40), (-52, 152)]))} | liquid(rng) | decimals(rng)


def cpl(rng):
    t = temperature(rng, *rng.choice([(0, 50), (-32, 92)]))
    return {"t": t, "p": pressure(rng, 300)} | vapour(rng) | liquid(rng) | decimals(rng)


def base_density(rng):
    return {"t": temperature(rng, -32, 95), "p": pressure(rng)} | oil(rng, "observed_density") | decimals(rng)


def ccf(rng):
    names = rng.sample(["mf", "cts", "cps", "cpl", "ctl", "csw"], rng.randint(1, 6))
    return {name: number(rng, 0.95, 1.05, 1, 2, 4, 5, 6) for name in names} | decimals(rng)


def ticket(rng):
    return {
        "iv": number(rng, 0, 10 ** rng.randint(1, 7), 0, 2),
        "mf": number(rng, 0.98, 1.02, 2, 4, 5),
        "t": temperature(rng, 0, 45),
        "p": pressure(rng),
        "sw": rng.choice(["0", number(rng, 0, 2, 1, 3)]),
        **vapour(rng),
        **liquid(rng),
    }


def meter_factor(rng):
    pulses = {"pulses": number(rng, 69000, 71000, 0, 2), "nominal_k": number(rng, 99, 101, 0, 3)}
    return {
        "base_volume": number(rng, 690, 710, 2, 3),
        "gamma": expansion(rng),
        **{f"{side}_t": temperature(rng, 0, 45) for side in ("prover", "meter")},
        **{f"{side}_p": pressure(rng, 0, 5000) for side in ("prover", "meter")},
        **rng.choice([pulses, {"iv": number(rng, 690, 710, 2)}]),
        **pipe(rng),
        **liquid(rng),
    }


DRAWS = [water_density, ctdw, cc, cts, cps, ctl, cpl, base_density, ccf, ticket, meter_factor]


@pytest.mark.parametrize("ties", referee.TIES)
@pytest.mark.parametrize("preset", referee.PRESETS)
@pytest.mark.parametrize("draw", DRAWS, ids=lambda draw: draw.__name__)
def test_oracle_equals_referee(agreed, draw, preset, ties):
    rng = random.Random(f"{draw.__name__} {preset} {ties}")
    results = [agreed(draw.__name__, preset, ties, **draw(rng)) for _ in range(CASES)]
    assert sum(result is not None for result in results) >= CASES * 0.4, "too few cases were valid"
