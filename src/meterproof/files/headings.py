"""Which field a heading names, and in which unit."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from meterproof.exact import units
from meterproof.exact.units import Quantity

MAX_HEADING = 200  # characters; anything longer is prose

# Spellings are compared as `fold` leaves them, so "temp" stands for "Temperature" and "Temp." too.
# "Gross" and "net" alone are left out: they differ by vendor.
_BASE_DENSITY = "base dens, standard dens, reference dens, dens 15, dens 15 c, rho 15, d15"
_GRAVITY = "api, api gravity, gravity api, deg api"
_GRAVITY_60 = "api 60, api 60 f, api gravity 60, api gravity 60 f"
_RELATIVE = "relative dens, rel dens, specific gravity, rd, sg"
SPELLINGS = {
    "t": "temp, observed temp, obs temp, line temp, liquid temp, water temp, product temp, measure temp",
    "t1": "temp 1, measure temp, temp measure",
    "t2": "temp 2, tank temp, temp tank, prover temp, temp prover",
    "air": "air state",
    "gamma": "cubical expansion, cubical coefficient",
    "base": "base temp, reference temp, ref temp, tb",
    "p": "press, gauge press, line press, observed press, obs press",
    "pe": "vapour press, vapor press, equilibrium press, equilibrium vapour press, equilibrium vapor press",
    "diameter": "inside diameter, internal diameter, inner diameter",
    "wall": "wall thickness",
    "modulus": "elastic modulus, modulus of elasticity, youngs modulus",
    "density": f"dens, rho, water dens, {_BASE_DENSITY}, {_GRAVITY}, {_GRAVITY_60}, {_RELATIVE}",
    "observed_density": f"observed dens, obs dens, dens obs, dens, rho, {_GRAVITY}, {_RELATIVE}",
    "base_density": _BASE_DENSITY,
    "product": "product group, product type, commodity, commodity group",
    "mf": "meter factor",
    "ctl": "vcf, vol correction factor",
    "ccf": "combined correction factor, combined factor",
    "iv": "indicated vol, metered vol, meter vol",
    "opening": "opening reading, opening meter reading, open, start reading",
    "closing": "closing reading, closing meter reading, close, end reading",
    "pulses": "pulse count, counts, meter pulses",
    "nominal_k": "nominal k factor, nkf",
    "k_factor": "kf",
    "sw": "bsw, s and w, bs and w, sediment and water, sediment water",
    "gsv": "gross standard vol",
    "nsv": "net standard vol",
    "base_volume": "base vol, base prover vol, bpv, prover vol, measure vol",
    "prover_t": "prover temp, temp prover, t prover, tp",
    "prover_p": "prover press, press prover, p prover, pp",
    "meter_t": "meter temp, temp meter, t meter, tm",
    "meter_p": "meter press, press meter, p meter, pm",
    "rod_t": "rod temp, detector temp, switch bar temp",
    "master_mf": "master meter factor, mmf",
    "prover_cts": "ctsp",
    "prover_cps": "cpsp",
    "prover_cpl": "cplp",
    "prover_ctl": "ctlp",
    "prover_ccf": "ccfp",
    "meter_cpl": "cplm",
    "meter_ctl": "ctlm",
    "meter_ccf": "ccfm",
    "scale_reading": "scale",
    "run": "run no, run number",
    "volume": "vol, batch vol, metered batch vol, metered vol",
    "cumulative": "cumulative vol, cum vol",
    "below_datum": "below datum vol, vol below datum",
    "level": "liquid level, dip, innage",
    "level_repeat": "repeat level, level 2, second dip",
    "t_meter": "temp meter, meter temp, meter t",
    "t_tank": "temp tank, tank temp, tank t",
    "ambient": "ambient temp, air temp",
    "flow_rate": "rate of flow, flow",
    "day": "date",
    "id": "case, case id",
}
_SHORT = {"temperature": "temp", "pressure": "press", "density": "dens", "volume": "vol"}
_SHORT |= dict.fromkeys(("at", "avg", "average"), "")
_QUANTITIES = [value for value in vars(units).values() if isinstance(value, Quantity)]
_BRACKETED = re.compile(r"\(.*\)|\[.*\]|\{.*\}")


@dataclass(frozen=True)
class Field:
    """A column that a command can use. It holds text if it has no quantity."""

    name: str
    quantity: Quantity | None


@dataclass(frozen=True)
class Match:
    field: Field
    rank: int  # 0 by --column, 1 by name, 2 by a usual spelling
    stated: str = ""  # the unit that the heading gives, not yet checked
    given: str = ""  # the unit that --column adds


def fold(text: str) -> str:
    """A heading without its case, accents, spaces and punctuation, and with its usual words cut short."""
    words = re.findall(r"[^\W\d_]+|\d+", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)))
    return "".join(_SHORT.get(word, word) for word in map(str.casefold, words))


_IMPLIED = {
    fold(word): unit
    for unit, words in (("API", f"{_GRAVITY}, {_GRAVITY_60}"), ("RD", _RELATIVE))
    for word in words.split(",")
}


def is_unit(text: str) -> bool:
    """Whether text has the look of a unit, of whatever kind."""
    known = any(quantity.find(text) for quantity in _QUANTITIES)
    return bool(_BRACKETED.fullmatch(text)) or (known and not units.RATIO.find(text))


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a folded name and a possible unit, the longest name first."""
    cuts = [cut.start() for cut in re.finditer(r"(?<=[^\s_])[\W_º]", heading)]
    for cut in reversed([*cuts, len(heading)]):
        name, rest = heading[:cut], re.sub(r"^[\s_,:.-]*(?:in |/ )?", "", heading[cut:])
        if not name.endswith("%"):
            yield fold(name), rest


def _can_follow(rest: str, quantity: Quantity | None) -> bool:
    """Whether the rest of a heading is meant as a unit. In "t_in" and "mf 1" it is part of another name."""
    if not rest or _BRACKETED.fullmatch(rest):
        return True
    return is_unit(rest) and quantity is not None and (len(rest) > 2 or bool(quantity.find(rest)))


def by_option(heading: str, field: Field, theirs: str) -> Match | None:
    """The match that `--column OURS=THEIRS` makes with this heading, if any."""
    if len(heading) > MAX_HEADING:
        return None
    ways = [(name, rest) for name, rest in _splits(heading) if _can_follow(rest, field.quantity)]
    stated = next((rest for _, rest in ways if rest), "")
    if heading == theirs or fold(heading) == fold(theirs) != "":
        return Match(field, 0, stated)
    for name, given in _splits(theirs):
        known = not given or (field.quantity and field.quantity.find(given))
        if name and known and any(name == ours for ours, _ in ways):
            return Match(field, 0, stated, given)
    return None


class Vocabulary:
    """The names and the usual spellings of the fields that a command asks for."""

    def __init__(self, fields: Sequence[Field]) -> None:
        spelt: dict[str, list[Field]] = {}
        for field in fields:
            for word in {fold(word) for word in SPELLINGS.get(field.name, "").split(",") if word}:
                spelt.setdefault(word, []).append(field)
        # A spelling that would fit two of these fields is left to --column.
        self._words = {word: (fits[0], 2) for word, fits in spelt.items() if len(fits) == 1}
        self._words |= {fold(field.name): (field, 1) for field in fields}

    def match(self, heading: str) -> Match | None:
        for name, rest in _splits(heading) if len(heading) <= MAX_HEADING else ():
            if name in self._words:
                field, rank = self._words[name]
                if _can_follow(rest, field.quantity):
                    implied = _IMPLIED.get(name, "") if units.RATIO.find(rest) else ""
                    return Match(field, rank, implied or rest)
        return None
