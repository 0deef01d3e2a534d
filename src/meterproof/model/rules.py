"""Rules: one frozen value for every choice on which standards, editions or readings differ."""

import dataclasses
import difflib
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from meterproof.errors import InputError, MeterproofWarning
from meterproof.exact.decimals import quoted
from meterproof.exact.rounding import Rounding
from meterproof.model.tomlfile import read_toml

FORMAT_VERSION = 1
FACTORS = ("mf", "cts", "cps", "cpl", "ctl", "csw")  # in the order of ISO 4267-2 5.1.6
LEVELS = ("prover", "meter-factor", "k-factor", "ticket")  # ISO 4267-2 Table 1

Value: TypeAlias = str | int | bool | None
Handed = TypeVar("Handed")

# What was in force before a choice was added, or its default corrected. A record that lacks the choice
# gets this value, and so does a rules file that spells out every choice but those added since.
ADDED: Mapping[str, Value] = {
    "table_arithmetic": "smooth",
    "ccf_ones": "omit",
    "round_mf": False,
    "tables_at_60f": "metric",
    "weight_in_air": "by-edition",
    "worksheet_units": "metric",
    "lpg_ctl_digits": 5,
    "vapour_pressure_decimals": 2,
    "mass_digits": "5sf",
    "pulse_decimals": 3,
    **dict.fromkeys(("step_f", "step_psi", "step_api", "mean_mf_decimals")),
    "proving_method": "mean-of-runs",
    "range_limit": "fixed",
}
FORMER: Mapping[str, Value] = {
    **ADDED,
    "below_vapour_pressure": "refuse",
    "fill_rounding": "resolution",
    "drift_limit": "0.1",
}


class Kind(NamedTuple):
    """The values that a choice can take. `read` gives one in its own type, or raises ValueError."""

    allowed: str
    read: Callable[[str], Value]


def _matching(allowed: str, pattern: str, convert: Callable[[str], Value] = str) -> Kind:
    def read(text: str) -> Value:
        if not re.fullmatch(pattern, text):
            raise ValueError(text)
        return convert(text)

    return Kind(allowed, read)


def _one_of(*words: str) -> Kind:
    return _matching(" | ".join(words), "|".join(map(re.escape, words)))


def _or_none(kind: Kind) -> Kind:
    return Kind(f"{kind.allowed} | none", lambda text: None if text == "none" else kind.read(text))


def _order(text: str) -> str:
    names = [name.strip() for name in text.split(",")]
    if sorted(names) != sorted(FACTORS):
        raise ValueError(text)
    return ",".join(names)


_SWITCH = _matching("true | false", "true|false", "true".__eq__)
_DECIMALS = _matching("0 to 9 decimals", "[0-9]", int)
_DIGITS = _matching(
    "0 to 9 decimals | 1sf to 9sf", "[0-9]|[1-9]sf", lambda text: text if "sf" in text else int(text)
)
_STEP = _matching("a step such as 0.05", r"(?=.*[1-9])[0-9]{1,3}(\.[0-9]{1,4})?")
_T_STEP = _one_of("0.01", "0.05", "0.1", "0.25", "0.5", "1")  # the tables' base and limits lie on each
_SLOPE = _matching("0.106 | 0.10", r"0\.106|0\.10?", lambda text: text.ljust(4, "0"))
_ACCUMULATION = _one_of("add-batches", "restate")


class Choice(NamedTuple):
    kind: Kind
    about: str
    clause: str


def _choice(default: Value, kind: Kind, about: str, clause: str) -> Any:
    return field(default=default, metadata={"choice": Choice(kind, about, clause)})


@dataclass(frozen=True, kw_only=True)
class Rules:
    """How the standards are read. `Rules()` is the preset `iso`; `meterproof rules` lists every choice."""

    ties: Literal["even", "away"] = _choice(
        "even", _one_of("even", "away"), "where an exact half goes", "ISO 80000-1; the standards name no rule"
    )

    # Water
    water_equation: str = _choice(
        "patterson-morris",
        _one_of("patterson-morris", "tanaka", "wagenbreth-blanke"),
        "the equation for the density of water",
        "ISO 8222 A.1",
    )
    e_sign: str = _choice(
        "minus", _one_of("minus", "plus"), "the sign of E", "ISO 8222 A.1; ISO 4269 equation A.2"
    )
    air_slope: str = _choice(
        "0.106", _SLOPE, "slope of the air correction", "ISO 8222 A.2; ISO 4269 equation A.3"
    )
    water_source: str = _choice(
        "equation",
        _one_of("equation", "table-a1"),
        "table-a1 takes a density to 4 decimals, and the air correction from the middle of its row",
        "ISO 4269 8.3.3 and Table A.1",
    )
    air_free_decimals: int = _choice(3, _DECIMALS, "decimals of an air-free density", "ISO 8222 A.1")
    air_saturated_decimals: int | None = _choice(
        None,
        _or_none(_DECIMALS),
        "decimals of an air-saturated density; none is 3, or 4 in a tank table",
        "ISO 8222 A.2; ISO 4269 A.1.1",
    )
    round_densities: bool = _choice(True, _SWITCH, "round water densities before use", "ISO 8222 4.2 and A.1")
    round_ctdw_in_cc: bool = _choice(False, _SWITCH, "round Ctdw before it enters Cc", "ISO 8222 4.2 and 5.2")
    water_factor_decimals: int = _choice(6, _DECIMALS, "decimals of Ctdw and Cc", "ISO 8222 4.2 and 6")
    fahrenheit_step: str | None = _choice(
        "0.01", _or_none(_STEP), "step in C to which ISO 8222 takes a temperature in F", "ISO 8222 3.3"
    )
    max_temperature_difference: str | None = _choice(
        "5.0", _or_none(_STEP), "the most, in C, between measure and tank", "ISO 8222 3.1"
    )
    water_compressibility: str = _choice(
        "table-2", _one_of("table-2", "kell"), "source of F for water", "ISO 4267-2 Table 2; Kell 1975"
    )

    # Steel
    steel: str = _choice(
        "by-standard",
        _one_of("by-standard", "iso", "nist"),
        "whose cubical coefficient a material's name stands for",
        "ISO 8222 4.1; NIST 2004",
    )

    # Hydrocarbons
    edition: str = _choice(
        "1980", _one_of("1980", "2004"), "edition of the petroleum tables", "ISO 91-1; API MPMS 11.1-2004"
    )
    table_arithmetic: str = _choice(
        "stepwise",
        _one_of("stepwise", "smooth"),
        "stepwise is the 1980 procedure's own, wherever it has one; smooth is the bare equation and its root",
        "ISO 91-1",
    )
    tables_at_60f: str = _choice(
        "metric",
        _one_of("metric", "table-6"),
        "the 1980 tables at a base of 60 F: Table 54 by a ratio, or Tables 5, 6, 23 and 24",
        "API MPMS 11.1-1980 and 11.2.1",
    )
    density_step: str | None = _choice("0.5", _or_none(_STEP), "density step of the 1980 tables", "ISO 91-1")
    t_step: str | None = _choice("0.05", _or_none(_T_STEP), "temperature step of the 1980 tables", "ISO 91-1")
    alpha_decimals: int | None = _choice(7, _or_none(_DECIMALS), "decimals of alpha, 1980", "ISO 91-1")
    compressibility_decimals: int | None = _choice(
        3, _or_none(_DECIMALS), "decimals of the exponential in F", "ISO 9770"
    )
    compressibility_density_step: str | None = _choice(
        None, _or_none(_STEP), "density step for F; 2 is unconfirmed", "ISO 9770"
    )
    compressibility_t_step: str | None = _choice(
        None, _or_none(_STEP), "temperature step for F; 0.25 is unconfirmed", "ISO 9770"
    )
    below_vapour_pressure: str = _choice(
        "allow-suction",
        _one_of("allow-suction", "refuse", "count-as-pe"),
        "what becomes of a pressure below pe; allow-suction computes a negative one where pe is 0",
        "ISO 4267-2 5.4.1; API MPMS 11.1-2004",
    )
    psi: str = _choice("exact", _one_of("exact", "6.894757"), "kPa in one psi", "API MPMS 11.1-2004")
    weight_in_air: str = _choice(
        "by-edition",
        _one_of("by-edition", "table-56", "api-11.5"),
        "the allowance for the air's buoyancy; by-edition is Table 56 with the 1980 tables",
        "ISO 91-1 Table 56; API MPMS 11.5",
    )

    # Digits
    factor_decimals: int = _choice(6, _DECIMALS, "decimals of Cts and Cps alone", "ISO 4267-2 6.3")
    cpl_decimals: int = _choice(6, _DECIMALS, "decimals of Cpl alone", "ISO 4267-2 6.3")
    ctl_digits: int | str = _choice(4, _DIGITS, "digits of Ctl alone", "ISO 91-1")
    lpg_ctl_digits: int | str = _choice(5, _DIGITS, "digits of LPG's Ctl alone", "API MPMS 11.2.4")
    vapour_pressure_decimals: int = _choice(
        2, _DECIMALS, "decimals of pe in kPa", "our own; GPA TP-15's are unknown"
    )
    mass_digits: int | str = _choice(
        "5sf", _DIGITS, "digits of a mass or a weight", "derived from ISO 4267-2 Table 1"
    )
    base_density_decimals: int = _choice(1, _DECIMALS, "decimals of a base density", "ISO 91-1")
    hierarchy: str | None = _choice(
        None,
        _or_none(_one_of(*LEVELS)),
        "whose digits to use, if not the job's own: a prover's, a factor's or a ticket's",
        "ISO 4267-2 Table 1",
    )
    prover_decimals: int = _choice(6, _DECIMALS, "decimals in prover calibration", "ISO 4267-2 Table 1")
    prover_ctl_digits: int | str = _choice(
        "5sf", _DIGITS, "digits of a hydrocarbon's Ctl in prover calibration", "ISO 4267-2 Table 1, note 1"
    )
    proving_decimals: int = _choice(4, _DECIMALS, "decimals in meter proving", "ISO 4267-2 Table 1")
    ticket_decimals: int = _choice(4, _DECIMALS, "decimals on a ticket", "ISO 4267-2 Table 1")
    volume_digits: int | str = _choice("5sf", _DIGITS, "digits of a ticket's volumes", "ISO 4267-2 Table 1")
    base_volume_digits: int | str = _choice("5sf", _DIGITS, "digits of a base volume", "ISO 4267-2 6.3")
    proving_volume_digits: int | str | None = _choice(
        "5sf", _or_none(_DIGITS), "digits of the two volumes in a meter factor", "ISO 4267-2 Table 1"
    )
    k_factor_digits: int | str = _choice(
        "5sf", _DIGITS, "digits of a K-factor", "derived from ISO 4267-2 Table 1"
    )
    round_readings: bool = _choice(
        False, _SWITCH, "take temperatures and pressures to the level's steps", "ISO 4267-2 Table 1"
    )
    round_factors: bool = _choice(True, _SWITCH, "round each factor before use", "ISO 4267-2 Table 1")
    ccf_rounding: str = _choice(
        "each-step", _one_of("each-step", "once", "never"), "when a CCF is rounded", "ISO 4267-2 5.1.6"
    )
    ccf_order: str = _choice(
        ",".join(FACTORS), Kind("the six, in any order", _order), "order of the factors", "ISO 4267-2 5.1.6"
    )
    ccf_ones: str = _choice(
        "omit",
        _one_of("omit", "keep"),
        "whether a factor that is required, and comes out as 1, is a step of the CCF",
        "ISO 4267-2 5.1.6",
    )
    round_mf: bool = _choice(
        False, _SWITCH, "take a meter factor that is given to the level's decimals", "ISO 4267-2 Table 1"
    )
    net_volume: str = _choice(
        "own-ccf",
        _one_of("own-ccf", "from-gsv"),
        "how the net volume is found; from-gsv is the rounded gross times Csw, as in many devices",
        "ISO 4267-2 5.1.6",
    )

    # US practice
    step_f: str | None = _choice(None, _or_none(_STEP), "step of a reading given in F", "API MPMS 12.2")
    step_psi: str | None = _choice(None, _or_none(_STEP), "step of a reading given in psi", "API MPMS 12.2")
    step_api: str | None = _choice(
        None, _or_none(_STEP), "step of a density given as API gravity", "API MPMS 11.1-1980 and 12.2"
    )
    pulse_decimals: int | None = _choice(3, _or_none(_DECIMALS), "decimals of interpolated pulses", "our own")
    mean_mf_decimals: int | None = _choice(
        None, _or_none(_DECIMALS), "decimals of a proving's final factor, if not a run's", "API MPMS 12.2"
    )
    proving_method: str = _choice(
        "mean-of-runs",
        _one_of("mean-of-runs", "average-data"),
        "average-data works one factor from the mean readings",
        "API MPMS 12.2",
    )
    range_limit: str = _choice(
        "fixed",
        _one_of("fixed", "by-runs"),
        "whether the most that proving runs may spread depends on their number",
        "API MPMS 4.8",
    )
    worksheet_units: str = _choice(
        "metric", _one_of("metric", "as-given"), "the units in which a worksheet shows US inputs", "our own"
    )

    # Water draw
    fill_rounding: str = _choice(
        "five-digits",
        _one_of("five-digits", "resolution", "cut-off", "same-digits", "never"),
        "how a corrected fill is rounded; five-digits is resolution, but no coarser than five digits of the"
        " largest fill; cut-off is what example 6.7 prints",
        "ISO 4267-2 6.3 and 6.7",
    )
    open_tank_routine: str = _choice(
        "equation-14",
        _one_of("equation-14", "iso8222"),
        "how an open tank's fills are corrected",
        "ISO 4267-2 6.6; ISO 8222 6",
    )

    # Tank table
    water_accumulation: str = _choice(
        "add-batches", _ACCUMULATION, "how the tank's content of water is totalled", "ISO 4269 Table B.2"
    )
    product_accumulation: str = _choice(
        "restate", _ACCUMULATION, "how the tank's content of a product is totalled", "ISO 4269 Table B.4"
    )
    vcf_digits: int | str | None = _choice("5sf", _or_none(_DIGITS), "digits of a VCF", "ISO 4269 Table B.4")
    tank_factor_digits: int | str | None = _choice(
        None, _or_none(_DIGITS), "digits of a tank table's computed factors", "ISO 4269 10.5"
    )
    shell_temperature: str = _choice(
        "weighted",
        _one_of("weighted", "liquid"),
        "weighted is (7 x liquid + ambient)/8, where an ambient temperature is given",
        "ISO 4269 Tables B.2 and B.4",
    )
    tape_temperature: str = _choice(
        "by-material",
        _one_of("by-material", "liquid"),
        "by-material corrects a level from 20 C in a mild-steel tank, else from the tape's temperature",
        "ISO 4269 A.3; Tables B.2 and B.4",
    )
    tape_sign: str = _choice(
        "as-a7",
        _one_of("as-a7", "as-a6"),
        "order of the temperatures in the tape's factor",
        "ISO 4269 equations A.6 and A.7",
    )
    drift_limit: str = _choice(
        "0.05", _one_of("0.05", "0.1"), "drift of the meter, in per cent, that fails", "ISO 4269 8.2.2"
    )
    interpolation: str = _choice(
        "linear",
        _one_of("linear", "monotone-cubic"),
        "how the table is interpolated",
        "ISO 4269 9.2.4 and 10.8",
    )

    def __post_init__(self) -> None:
        for name, choice in CHOICES.items():
            given = getattr(self, name)
            if given is getattr(Rules, name):  # a default needs no reading, and diagnosis makes many rules
                continue
            try:
                object.__setattr__(self, name, choice.kind.read(spelled(given)))
            except ValueError:
                raise InputError(f"{name} = {quoted(given)} is not one of: {choice.kind.allowed}") from None

    @cached_property
    def _values(self) -> tuple[object, ...]:
        return tuple(getattr(self, f.name) for f in dataclasses.fields(self))

    def __hash__(self) -> int:
        return hash(self._values)

    @classmethod
    def load(cls, source: "Rules | str | Path") -> "Rules":
        """A preset by its name, or a TOML file that changes one."""
        rules, remarks = read_rules(source)
        for remark in remarks:
            warnings.warn(remark, MeterproofWarning, stacklevel=2)
        return rules

    def replace(self, /, **choices: object) -> "Rules":
        """These rules with some choices changed."""
        for name in choices.keys() - CHOICES.keys():
            near = difflib.get_close_matches(name, CHOICES, 1)
            hint = f"did you mean {near[0]}?" if near else "`meterproof rules` lists them"
            raise InputError(f"there is no choice named {name!r}: {hint}")
        changes: dict[str, Any] = choices
        return dataclasses.replace(self, **changes) if choices else self

    def choices(self) -> dict[str, Value]:
        """Every choice by name. `Rules(**rules.choices())` gives the rules back."""
        return {name: getattr(self, name) for name in CHOICES}

    # Where a subclass can hand in its own. These rules hand in nothing.

    def _rounding(self, own: Rounding, kind: str, symbol: str) -> Rounding:
        return own

    def _applied(self, own: Rounding) -> Rounding:
        """Any rounding at all, where it is made."""
        return own

    def _table(self, own: Handed, method: str) -> Handed:
        """A product's constants in a liquid method."""
        return own

    def _value(self, own: Handed, symbol: str) -> Handed:
        """Of a worksheet's step."""
        return own


def read_rules(source: Rules | str | Path) -> tuple[Rules, list[str]]:
    """As `Rules.load`, with its warnings as text."""
    if isinstance(source, Rules):
        return source, []
    if not isinstance(source, str | Path):
        raise InputError(f"rules = {quoted(source)} is neither Rules, a preset's name nor a file")
    if source in PRESETS:
        return PRESETS[str(source)], []
    if not Path(source).exists():
        raise InputError(f"rules {str(source)!r} is neither a preset ({', '.join(PRESETS)}) nor a file")
    content = read_toml(Path(source), FORMAT_VERSION)
    try:
        preset = content.pop("preset", "iso")
        if not isinstance(preset, str) or preset not in PRESETS:
            raise InputError(f"preset = {quoted(preset)} is not one of: {', '.join(PRESETS)}")
        rules = PRESETS[preset].replace(**content)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    in_full = content.keys() >= CHOICES.keys() - ADDED.keys()
    kept = {k: v for k, v in ADDED.items() if in_full and k not in content and v != getattr(rules, k)}
    return rules.replace(**kept), [
        f"{Path(source).name} spells out every choice of an earlier release, so it keeps {name} ="
        f" {spelled(value)}, as then. Today's default is {spelled(getattr(rules, name))}:"
        " state either in the file"
        for name, value in kept.items()
    ]


def with_ties(rules: Rules | str | Path, ties: str | None) -> Rules:
    """The rules that a function's `rules` and `ties` arguments ask for."""
    loaded = Rules.load(rules)
    return loaded if ties in (None, loaded.ties) else loaded.replace(ties=ties)


def spelled(value: object) -> str:
    """A choice's value as it is typed."""
    return str(value).lower()


def differences(rules: Rules, base: Rules) -> dict[str, Value]:
    """The choices that `rules` makes otherwise than `base`."""
    return {name: value for name, value in rules.choices().items() if value != getattr(base, name)}


def described(rules: Rules) -> str:
    """The nearest preset, with what was changed in it."""
    preset = min(PRESETS, key=lambda name: len(differences(rules, PRESETS[name])))
    changes = ", ".join(
        f"{name}={spelled(value)}" for name, value in differences(rules, PRESETS[preset]).items()
    )
    return f"{preset} with {changes}" if changes else preset


CHOICES: Mapping[str, Choice] = {
    f.name: f.metadata["choice"] for f in dataclasses.fields(Rules) if f.metadata
}

_ISO_4269 = Rules(air_saturated_decimals=4, max_temperature_difference=None)
_API_2004 = Rules(
    edition="2004",
    below_vapour_pressure="count-as-pe",
    psi="6.894757",
    ctl_digits=5,
    cpl_decimals=5,
    prover_ctl_digits=5,
    vcf_digits=5,
)
_US_TABLES: dict[str, Any] = {
    "ties": "away",
    "tables_at_60f": "table-6",
    "step_api": "0.1",
    "worksheet_units": "as-given",
}
PRESETS: Mapping[str, Rules] = {
    "iso": Rules(),
    "iso4269": _ISO_4269,
    "iso4269-as-printed": _ISO_4269.replace(e_sign="plus", air_slope="0.10"),
    "api1980": Rules(**_US_TABLES),
    "api2004": _API_2004,
    "api12.2": _API_2004.replace(
        **_US_TABLES,
        steel="nist",
        step_f="0.1",
        step_psi="0.1",
        proving_decimals=5,
        mean_mf_decimals=4,
        proving_volume_digits=None,
        range_limit="by-runs",
        ccf_rounding="once",
        volume_digits=2,
        net_volume="from-gsv",
    ),
    "unrounded": Rules(
        round_densities=False,
        table_arithmetic="smooth",
        fahrenheit_step=None,
        density_step=None,
        t_step=None,
        alpha_decimals=None,
        compressibility_decimals=None,
        proving_volume_digits=None,
        round_factors=False,
        ccf_rounding="never",
        fill_rounding="never",
        vcf_digits=None,
    ),
}
