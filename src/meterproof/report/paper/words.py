"""The field's own word, symbol and unit for each of our names."""

# ruff: noqa: RUF001

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from meterproof.report.paper.model import Span, Text

VOLUME = "V"  # stands for the job's unit of volume


class Term(NamedTuple):
    words: str
    letter: str  # of its symbol; empty if it has none
    subscript: str = ""
    unit: str = ""


_TERMS = {
    name: Term(words, *symbol.partition("_")[::2], unit)
    for line in """
    air              | air in the water                       |          |
    alpha            | expansion coefficient of the liquid    | α        |
    alpha1           | cubical expansion of the measure       | α_V1     | /C
    alpha2           | cubical expansion of the tank          | α_V2     | /C
    allowed_error    | permitted error                        | MPE      | V
    ambient          | ambient temperature                    | t_a      | C
    area_gamma       | area expansion of the prover           | γ_A      | /C
    at_level         | level looked up                        |          | mm
    at_volume        | volume looked up                       |          | V
    base             | base temperature                       | t_b      | C
    base_density     | density at base conditions             | ρ_b      | kg/m3
    base_volume      | base volume                            | BV       | V
    by               | table entered by                       |          |
    capacity         | capacity                               |          | V
    cc               | combined correction factor             | C_c      |
    ccf              | combined correction factor             | CCF      |
    certified        | certified volume of the measure        | V_cert   | V
    closing          | closing reading                        | R_2      | V
    composite_mf     | composite meter factor                 | CMF      |
    content          | content, at the tank's temperature     | V_t      | V
    corrected        | corrected volume                       | V_c      | V
    corrected_reading| corrected prover reading               | R_c      | V
    correction       | correction                             | ΔV       | V
    cpl              | correction for pressure on the liquid  | C_pl     |
    cps              | correction for pressure on the steel   | C_ps     |
    csw              | correction for sediment and water      | C_sw     |
    ctdw             | correction for the water's temperatures| C_tdw    |
    ctl              | correction for temperature on the liquid | C_tl   |
    cts              | correction for temperature on the steel| C_ts     |
    cumulative       | cumulative meter reading               | R        | V
    density          | density                                | ρ        | kg/m3
    density_meter    | density at the meter                   | ρ_m      | kg/m3
    density_tank     | density in the tank                    | ρ_tank   | kg/m3
    diameter         | inside diameter                        | D        | mm
    dip              | dip, as observed                       | h_obs    | mm
    drift            | drift of the meter                     |          | %
    error            | error of the meter                     | E        | %
    excess           | delivered beyond the indication        | e        | V
    expanded_uncertainty | expanded uncertainty               | U        |
    f                | compressibility                        | F        | /kPa
    f_millionths     | compressibility, in millionths         | F′       | 1e-6/kPa
    free_water       | free water                             | FW       | V
    gamma            | cubical expansion of the steel         | γ        | /C
    gsv              | gross standard volume                  | GSV      | V
    indicated        | indicated volume                       | IV       | V
    interpolation_difference | linear against cubic interpolation |      | V
    iv               | indicated volume                       | IV       | V
    k_factor         | K-factor                               | K        | pulses/V
    level            | level                                  | h        | mm
    liquid_alpha     | expansion coefficient of the liquid    | α        | /C
    liquid_factor    | correction for the liquid              | C_f      |
    mass             | mass                                   | m        |
    material         | expansion coefficient of the steel     | α        | /C
    mean_factor      | mean of the provings                   |          |
    measure_base     | reference temperature of the measure   | t_b,M    | C
    measure_material | cubical expansion of the measure       | γ_M      | /C
    measure_shell    | growth of the measure                  | C_ts,M   |
    measured         | measured volume                        | V_M      | V
    method           | the method itself                      |          |
    metered          | metered volume                         | V_m      | V
    mf               | meter factor                           | MF       |
    modulus          | modulus of elasticity                  | E        | kPa
    nominal          | nominal volume of the prover           | V_n      | V
    nominal_k        | nominal K-factor                       | K_n      | pulses/V
    nsv              | net standard volume                    | NSV      | V
    observed_density | observed density                       | ρ_obs    | kg/m3
    observed_t       | temperature of the sample              | t_obs    | C
    observed_volume  | gross observed volume                  | GOV      | V
    opening          | opening reading                        | R_1      | V
    outside_diameter | outside diameter                       | D_o      | mm
    p                | gauge pressure                         | P        | kPa
    pe               | equilibrium vapour pressure            | P_e      | kPa
    principal        | result that is certified               |          |
    previous_k       | previous K-factor                      | K_prev   | pulses/V
    previous_mf      | previous meter factor                  | MF_prev  |
    prover           | type of prover                         |          |
    prover_material  | cubical expansion of the prover        | γ_p      | /C
    pulses           | pulses                                 | N        |
    reading          | prover reading                         | R        | V
    reference_height | reference height                       | H        | mm
    repeatability    | repeatability                          |          | %
    resolution       | step of a corrected fill               |          | V
    rho              | density                                | ρ        | kg/m3
    rho0             | greatest density of water              | ρ_0      | kg/m3
    rho1             | density in the measure                 | ρ_1      | kg/m3
    rho2             | density in the prover                  | ρ_2      | kg/m3
    rod_alpha        | linear expansion of the rod            | α_rod    | /C
    rod_t            | temperature of the detector rod        | t_rod    | C
    scale_reading    | scale reading                          | R        | V
    shell_factor     | correction for the shell               | C_s      |
    shell_t          | temperature of the shell               | t_s      | C
    shift            | shift from the last proving            |          | %
    step             | step of the table                      |          | mm
    sum              | sum of the corrected volumes           | ΣV       | V
    sw               | sediment and water                     | S&W      | %
    t                | temperature                            | t        | C
    t0               | temperature of greatest density        | t_0      | C
    t1               | temperature in the measure             | t_1      | C
    t2               | temperature in the tank                | t_2      | C
    t_meter          | temperature at the meter               | t_m      | C
    t_tank           | temperature in the tank                | t_tank   | C
    table_t          | temperature of the table               | t_table  | C
    tank_shell       | growth of the tank                     | C_ts,T   |
    tape_alpha       | linear expansion of the tape           | α_tape   | /C
    tape_factor      | correction for the dip-tape            | C_tape   |
    tape_t           | temperature of the dip-tape            | t_tape   | C
    tolerance        | tolerance                              |          | %
    top_level        | top level                              |          | mm
    total            | content, at base temperature           | V_b      | V
    total_before     | total before this batch                | V_prev   | V
    total_observed_volume | total observed volume             | TOV      | V
    total_volume     | total volume                           | TV       | V
    tsm              | reference temperature of the measure   | t_sm     | C
    tst              | reference temperature of the tank      | t_st     | C
    ullage           | ullage                                 | h_u      | mm
    vcf              | volume correction factor               | VCF      |
    vcf_meter        | volume correction factor at the meter  | VCF_m    |
    vcf_tank         | volume correction factor in the tank   | VCF_tank |
    volume           | volume                                 | V        | V
    wall             | wall thickness                         | e        | mm
    water_level      | dip of the free water                  | h_w      | mm
    weigh            | volume that is weighed                 |          |
    weight_in_air    | weight in air                          | W        |
    """.strip().splitlines()
    for name, words, symbol, unit in [map(str.strip, line.split("|"))]
}
# A name may be one of those, with something before or after it: its words, and what its index gains.
_BEFORE = {
    "prover": ("{}, prover", "p"),
    "meter": ("{}, meter", "m"),
    "measure": ("{}, measure", "M"),
    "master": ("{}, master meter", "master"),
    "net": ("{}, net", "net"),
    "normal": ("{}, in service", "n"),
    "opening": ("{}, opening", "open"),
    "moved": ("{} moved", "moved"),
    "supplied": ("{}, as supplied", "given"),
    "sum_of": ("sum of the {}s", "sum"),
}
_AFTER = {  # likewise, and its unit if that is another
    "air_free": ("{}, air-free", "free", None),
    "air": ("{}: correction for air", "air", None),
    "correction": ("correction to the {}", "corr", None),
    "observed": ("{}, as observed", "obs", None),
    "repeat": ("{}, repeated", "rep", None),
    "before": ("{}, before", "before", None),
    "after": ("{}, after", "after", None),
    "68": ("{}, on IPTS-68", "68", ""),
    "60": ("{}, at 60 F", "60", None),
    "15": ("{}, at 15 C", "15", None),
}
_NAMELESS = "an intermediate term"
_UNITS = {"C": "°C", "F": "°F", "/C": "/°C", "/F": "/°F", "R": "°R", "1e-6/kPa": "10⁻⁶/kPa"}
_TOKEN = re.compile(
    r"(?P<number>\d[\d.]*(?:e[-+]?\d+)?)|\^(?P<power>[\d.]+)|(?P<name>the [a-z ]*[a-z]|[A-Za-z]\w*)"
)


@lru_cache(maxsize=1024)
def term(name: str) -> Term:
    if name in _TERMS:
        return _TERMS[name]

    def with_more(stem: str, words: str, index: str, unit: str | None = None) -> Term:
        own = term(stem)
        indices = ",".join(filter(None, (own.subscript, index)))
        return Term(words.format(own.words), own.letter, indices, own.unit if unit is None else unit)

    for before, (words, index) in _BEFORE.items():
        if name.startswith(f"{before}_") and term(stem := name.removeprefix(f"{before}_")).letter:
            return with_more(stem, words, index)
    if found := re.fullmatch(r"(.+)_before_(\w+)", name):
        symbol = "".join(term(found[2])[1:3])
        return with_more(found[1], f"{{}}, before {symbol}", f"<{symbol}")
    if (found := re.fullmatch(r"(.+)_in_(F|K|R|psia?|RD|API)", name)) and term(found[1]).letter:
        return with_more(found[1], f"{{}}, in {found[2]}", found[2], found[2])
    for after, (words, index, unit) in _AFTER.items():
        if name.endswith(f"_{after}") and term(stem := name.removesuffix(f"_{after}")).letter:
            return with_more(stem, words, index, unit)
    stem, _, ending = name.rpartition("_")
    if stem and ending.isdigit() and term(stem).letter:
        return with_more(stem, f"{{}} {ending}", ending)
    if stem and term(stem).letter and len(ending) <= 2:  # a term of a method's own
        return with_more(stem, _NAMELESS, ending, "")
    return Term(name.replace("_", " "), name if len(name) <= 2 else "")


def words(name: str) -> str:
    return term(name).words


def of_figure(name: str) -> str:
    """For a result, a step or "gsv in row 3". A term that has only a symbol keeps its name."""
    first, space, rest = name.partition(" ")
    return name if words(first) == _NAMELESS else f"{words(first)}{space}{rest}"


def label(name: str) -> str:
    return capital(words(name))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def symbol(name: str) -> list[str | Span]:
    """Its words, if it has no symbol."""
    own = term(name)
    letter = Span("i", own.letter) if len(own.letter) == 1 else own.letter or own.words
    return [letter, Span("sub", own.subscript)] if own.letter and own.subscript else [letter]


def labelled(name: str) -> list[str | Span]:
    return [label(name), ", ", *symbol(name)] if term(name).letter else [label(name)]


def unit_text(unit: str) -> str:
    return _UNITS.get(unit) or re.sub(r"(?<=m|n)3", "³", unit)


def typeset(sentence: str) -> str:
    """The units in one of our own sentences."""
    return re.sub(r"(?<=\d )(/?[CF]|kg/m3|m3|in3)\b", lambda found: unit_text(found[0]), sentence)


def number(text: str) -> str:
    """With its thousands set apart, as ISO 80000-1 has them."""
    return re.sub(r"^-?\d{5,}", lambda found: f"{int(found[0]):,}".replace(",", "\u00a0"), text)


def equation(text: str) -> Text:
    def parts() -> Iterator[str | Span]:
        done = 0
        for token in _TOKEN.finditer(text):
            yield text[done : token.start()].replace("*", "×").replace("-", "−")
            done = token.end()
            if token["power"]:
                yield Span("sup", token["power"])
            else:
                yield from symbol(token["name"]) if token["name"] else [token["number"]]
        yield text[done:]

    return [part for part in parts() if part]
