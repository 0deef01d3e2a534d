"""Logs as the simulated devices would keep them in the field."""

import csv
import io
import random

from firmware.devices import Device


def _between(draw, low, high, decimals):
    return f"{draw.uniform(low, high):.{decimals}f}"


def conditions(name, draw):
    """The inputs of one row."""

    def near(text, spread, decimals):
        return _between(draw, float(text) - spread, float(text) + spread, decimals)

    water, t, p = _between(draw, 6, 35, 2), _between(draw, -5, 45, 2), _between(draw, 100, 6000, 0)
    pair = {"t1": water, "t2": near(water, 4.9, 2), "air": draw.choice(("free", "saturated"))}
    pipe = {"diameter": draw.choice(("254.5", "387.4", "590.6")), "wall": "9.53", "modulus": "2.1e8"}
    product = draw.choice(("crude", "refined", "refined"))
    density = _between(draw, *((800, 950) if product == "crude" else (720, 860)), 1)
    oil, mf = {"density": density, "product": product}, near(1, 0.005, 4)
    if name == "base-density":
        # Clear of the group edges, where an iteration can settle on either of two densities or on none.
        at_15 = (
            float(density) if product == "crude" else draw.choice((740, 779, 812, 870)) + draw.uniform(-4, 4)
        )
        return {"t": t, "observed_density": f"{at_15 - 0.75 * (float(t) - 15):.1f}", "product": product}
    if name == "ccf":
        spreads = {"mf": 0.005, "cts": 0.001, "cps": 0.0005, "cpl": 0.005, "ctl": 0.03, "csw": 0.005}
        return {factor: near(1, spread, 4) for factor, spread in spreads.items()}
    if name == "meter-factor":
        run = {"prover_t": t, "prover_p": p, "meter_t": near(t, 0.5, 2), "meter_p": near(p, 50, 0)}
        return {"base_volume": "2384.7", "iv": near(2384.7, 8, 2), **run, "gamma": "33e-6", **pipe, **oil}
    delivery = {"iv": _between(draw, 2000, 40000, 1), "mf": mf, "sw": _between(draw, 0, 1, 2)}
    return {
        "water-density": {"t": water, "air": pair["air"]},
        "ctdw": pair,
        "cc": pair | {"alpha1": "51e-6", "alpha2": "33e-6"},
        "cts": {"t": t, "gamma": draw.choice(("33e-6", "51e-6"))},
        "cps": {"p": p, **pipe},
        "ctl": {"t": t, **oil},
        "cpl": {"t": t, "p": p, **oil},
        "ticket": delivery | {"t": t, "p": p, **oil},
    }[name]


def kept_by(device, name, count, seed=1):
    draw = random.Random(seed)
    return [(row := conditions(name, draw)) | device.answer(name, **row) for _ in range(count)]


def nudged(text, digits):
    """A printed number, moved by some last digits."""
    decimals = len(text.partition(".")[2])
    return f"{float(text) + digits / 10**decimals:.{decimals}f}"


def with_noise(rows, output, size, share, draw):
    """At least one row has an error of up to `size` last digits."""
    hit = set(draw.sample(range(len(rows)), max(round(share * len(rows)), 1)))
    errors = (draw.choice((-1, 1)) * draw.randint(1, size) * (k in hit) for k in range(len(rows)))
    return [row | {output: nudged(row[output], error)} for row, error in zip(rows, errors, strict=True)]


def filled_in(pack, device, name):
    """A pack of vectors, with the device's answers in place of those that it came with."""
    rows, outputs = [], outputs_of(name)
    for row in csv.DictReader(io.StringIO(pack)):
        inputs = {k: v for k, v in row.items() if k not in ("id", "purpose", "total_volume", *outputs)}
        rows.append(
            {"id": row["id"], **inputs, **dict.fromkeys(outputs, ""), **device.answer(name, **inputs)}
        )
    return rows


def outputs_of(name):
    return list(Device().answer(name, **conditions(name, random.Random(0))))


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(name for row in rows for name in row), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
