"""What the field calls each input and output. Words are compared as `headings.words` leaves them."""

import re
from collections.abc import Container

from meterproof.exact import units

SHORT = {
    **dict.fromkeys(("temperature", "tmp"), "temp"),
    **dict.fromkeys(("pressure", "pres"), "press"),
    **dict.fromkeys(("volume", "quantity", "qty", "amount"), "vol"),
    **dict.fromkeys(("at", "avg", "average", "ave", "fwa", "of", "and"), ""),
    "density": "dens",
    "absolute": "abs",
    "gravity": "grav",
    "standard": "std",
    "observed": "obs",
    "reference": "ref",
    "vapour": "vapor",
    "correction": "corr",
    "corrected": "corr",
}

_GRAVITY = "api, grav, api grav, grav api, deg api, sg, rd, specific grav, relative dens, rel dens"
_AT_BASE = ", ".join(
    f"{at} {name}" for at in ("base", "std", "ref", "corr") for name in ("dens", "api", "grav", "api grav")
)
_OBSERVED = "obs dens, dens obs, obs api, api obs, obs grav, obs api grav, hydrometer, hydrometer reading"

# A spelling that ends in "@" holds only for a heading that states a base, as "Litres @ 15 C" does.
SPELLINGS = {
    "t": "temp, obs temp, line temp, liquid temp, water temp, product temp, measure temp, flowing temp,"
    " load temp, delivery temp, meter temp",
    "t1": "temp 1, measure temp, temp measure",
    "t2": "temp 2, tank temp, temp tank, prover temp, temp prover",
    "air": "air state",
    "gamma": "cubical expansion, cubical coefficient",
    "base": "base temp, ref temp, std temp, temp base, temp ref, temp std, contract temp,"
    " tb, t base, t ref, t std",
    "p": "press, gauge press, line press, obs press, flowing press, meter press",
    "pe": "vapor press, equilibrium press, equilibrium vapor press, true vapor press, saturation press,"
    " bubble point press, vap press, eq press, tvp, evp, vp, p vap, p eq",
    "diameter": "inside diameter, internal diameter, inner diameter",
    "wall": "wall thickness",
    "modulus": "elastic modulus, modulus of elasticity, youngs modulus",
    "density": f"dens, rho, d @, water dens, {_GRAVITY}, {_AT_BASE}",
    "observed_density": f"dens, rho, {_GRAVITY}, {_OBSERVED}",
    "observed_t": "obs temp, temp obs, sample temp, dens temp, grav temp, hydrometer temp",
    "base_density": f"{_AT_BASE}, dens @, rho @, d @, {_GRAVITY.replace(',', ' @,')} @",
    "product": "product group, product type, product name, commodity, commodity group",
    "mf": "meter factor, imf, run mf, intermediate meter factor",
    "ctl": "vcf, vol corr factor, temp corr factor",
    "cpl": "press corr factor",
    "ccf": "combined corr factor, combined factor",
    "iv": "indicated vol, metered vol, meter vol, indicated, metered, raw vol",
    "opening": "opening reading, opening meter reading, opening meter, open meter, meter open, open,"
    " start reading, meter start, start meter",
    "closing": "closing reading, closing meter reading, closing meter, close meter, meter close, close,"
    " end reading, meter end, end meter",
    "pulses": "pulse count, counts, meter pulses, ni, interpolated pulses, total pulses",
    "nominal_k": "nominal k factor, nkf",
    "k_factor": "kf",
    "sw": "bsw, sediment water, water sediment, basic sediment water, water cut, water content, wc",
    "gsv": "gross std vol, gross std, std vol, corr vol, compensated vol, tc vol, vol @, gross @,"
    " gross vol @, v @, @",
    "nsv": "net std vol, net std, net @, net vol @",
    "base_volume": "base vol, base prover vol, bpv, prover vol, measure vol, prover tank reading,"
    " prover reading",
    "prover_t": "prover temp, temp prover, t prover, tp",
    "prover_p": "prover press, press prover, p prover, pp",
    "meter_t": "meter temp, temp meter, t meter, tm",
    "meter_p": "meter press, press meter, p meter, pm",
    "rod_t": "rod temp, detector temp, switch bar temp, td",
    "master_mf": "master meter factor, mmf",
    **{
        f"{side}_{factor}": f"{factor} {side[0]}, {factor} {side}"
        for side in ("prover", "meter")
        for factor in ("cts", "cps", "cpl", "ctl", "ccf")
    },
    "p100": "p 100, vapor press 100",
    "detector_time": "time between detectors, tdvol",
    "pulse_time": "whole pulse time, tdfmp",
    "weight_in_air": "air weight, apparent mass, wt in air",
    "mass": "mass in vacuum, weight in vacuum, vacuum mass",
    "scale_reading": "scale",
    "run": "run no, run number, pass, trial",
    "volume": "vol, batch vol, metered batch vol, metered vol, increment",
    "cumulative": "cumulative vol, cum vol, total vol, capacity",
    "below_datum": "below datum vol, vol below datum",
    "level": "liquid level, dip, innage, sounding, snd",
    "ullage": "outage",
    "level_repeat": "repeat level, level 2, second dip",
    "t_meter": "temp meter, meter temp, meter t",
    "t_tank": "temp tank, tank temp, tank t",
    "ambient": "ambient temp, air temp",
    "flow_rate": "rate of flow, flow, rate",
    "day": "date",
    "id": "case, case id",
}


def spellings_of(name: str, beside: Container[str]) -> str:
    """A `volume` is a batch on a field sheet, a tank's content in its table, and else a standard volume."""
    if name == "volume" and "cumulative" not in beside:
        others = ("cumulative",) if "level" in beside else ("gsv", "nsv")
        return ", ".join(("vol, content", *others, *(SPELLINGS[other] for other in others)))
    return SPELLINGS.get(name, "")


# Taken only where the file and the options have none of the fields that follow. On a bill of lading
# "gross" is what the meter showed; beside a meter factor or a water content it may be more than that.
WEAK = {
    "iv": (
        "gross, gross vol, gross obs vol, obs vol, gov, vol",
        ("iv", "opening", "closing", "pulses"),
    ),
    "nsv": ("net, net vol", ("nsv",)),
    "level": ("height, depth, gauge", ("level", "ullage")),
    "volume": ("", ("volume", "cumulative", "pulses")),
    "t": ("", ("t",)),
    "p": ("abs press, press abs", ("p",)),
    "density": ("", ("density",)),
}
BY_UNIT_ALONE = {
    units.VOLUME: ("iv", "volume"),
    units.LENGTH: ("level",),
    units.TEMPERATURE: ("t",),
    units.PRESSURE: ("p",),
    units.DENSITY: ("density",),
}
OF_A_SAMPLE = ("observed_density", "observed_t", "instrument", "base_density")  # on a ticket, for `density`
AT_BASE = ("density", "base_density", "gsv", "nsv", "ctl")  # whose headings may state a base

_BASE = r"\b(?:base|ref|std|contract|normal|comp\w*|t ?b)\b"
_NEAR_BASE = rf"{_BASE}.*\bt(?:emp)?\b|\bt(?:emp)?\b.*{_BASE}|^(?:ref|base|std)$"
# What an unused heading may be, beyond one that holds a field's name or spelling.
RESEMBLES = {
    name: re.compile(pattern)
    for name, pattern in {
        "sw": r"water|sedim|\bsed\b|\bcut\b|\bh 2 o\b|\bb? ?s ?w\b|moisture",
        "pe": r"vap|equil|\bsat|bubble|\b[rtes]?vp|\bpe\b",
        "base": _NEAR_BASE,
        "tsm": _NEAR_BASE,
        "tst": _NEAR_BASE,
        "measure_base": _NEAR_BASE,
        "p": r"\bpress|\bpt\b",
        "t": r"\btemp|\btt\b",
        "ambient": r"\bamb|\b(?:air|outside|outdoor)\b",
        "density": r"\b(?:dens|grav|api|rho|sg)\b(?!.*\btemp)",
        "iv": r"\b(?:gross|vol|iv|indicated|metered|delivered|loaded)\b",
        "gsv": r"\b(?:gsv|gross|tc|std|corr|compensated)\b(?!.*\b(?:factor|temp|dens|press))",
        "nsv": r"\b(?:nsv|net|nett|dry)\b",
        "ctl": r"\b(?:ctl|vcf|tcf)\b|\btemp.*\b(?:factor|corr)",
        "cpl": r"\bcpl\b|\bpress.*\b(?:factor|corr)",
        "ccf": r"\b(?:ccf|ctpl|combined)\b",
        "base_density": r"\b(?:dens|grav|api|rho|sg)\b(?!.*\btemp)",
        "volume": r"\b(?:vol|v|content|batch vol)\b",
    }.items()
}
# A heading with one of these words is about something else, whatever it resembles.
OTHER_THINGS = re.compile(
    r"\b(?:prev\w*|old|last|diff\w*|dev\w*|error|limit|min|max|date|time|id|no|number|price|cost|value"
    r"|rate|flow|weight|wt|mass|tons?|alarm|status|uncertainty|preset)\b"
)
IN_THE_LINE = re.compile(r"\b(?:line|flowing|live|actual)\b")  # said of a density
# A title, as it is written, that calls the readings of pressure absolute.
ABSOLUTE = re.compile(r"(?i:(?=.*press)(?!.*(?:atmos|baro|vapo))).*(?:(?i:absolute)|\babs\b)")
GAUGE = re.compile(r"(?:bar|psi|pa) ?g\b|gauge")
# The first letter of an instrument's tag, as in TT-101, and what that instrument measures (ISA 5.1).
TAG = re.compile(r"([TPDF])[QIRTE]{1,3}[-_ ]?\d{1,5}[A-Z]?[\s_:.-]+(?=\w)")
TAGGED = {"T": units.TEMPERATURE, "P": units.PRESSURE, "D": units.DENSITY, "F": units.VOLUME}
OF_THE_SAMPLE = re.compile(r"(?=.*\btemp\b).*\b(?:dens|grav|obs|sample|hydrometer)\b")  # its temperature
LEVELS = re.compile(r"\b(?:height|level|ullage|dip)\b")  # beside which "water" is the water's level
KINDS = ("temp", "press", "vol", "dens", "length", "level")
UNIT_HEADING = re.compile(r"\b(?:units?|uom|u m|eu)\b(?: measure\w*)?")
