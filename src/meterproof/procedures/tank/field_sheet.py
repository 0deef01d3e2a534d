"""Reading a field sheet (ISO 4269 7.5 and Table B.1) into batches."""

from typing import NamedTuple

from meterproof import catalogue
from meterproof.catalogue import need, one_of
from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.limits import Limits
from meterproof.exact.real import Real
from meterproof.inputs import Case, Input
from meterproof.procedures.procedure import Row, Work
from meterproof.procedures.tank import meter
from meterproof.worksheet import Source, Worksheet

LEVELS = Limits.of("0", "1000000", "mm")
THERMOMETERS = ("t_meter", "t_tank", "ambient")
# Read at intervals (7.5.4 to 7.5.6) or once a day (7.4.2): an empty cell repeats the one above.
CARRIED = (
    *THERMOMETERS,
    *(f"{name}_correction" for name in THERMOMETERS),
    "tape_t",
    "p",
    "day",
    *meter.FACTORS,
)
BATCHES_PER_READING = 5  # 7.5.4


def _length(name: str, about: str) -> Input:
    return Input(name, about, units.LENGTH, LEVELS, optional=True)


def _volume(name: str, about: str) -> Input:
    return Input(name, about, units.VOLUME, catalogue.ANY_NUMBER, optional=True)


def _temperature(name: str, about: str) -> Input:
    return Input(name, about, units.TEMPERATURE, catalogue.SHELL_TEMPERATURES, optional=True)


SETTINGS = (
    catalogue.PRODUCT,
    catalogue.DENSITY,
    catalogue.LIQUID_ALPHA,
    catalogue.AIR.but(default="saturated"),  # as in Table B.2
    catalogue.expansion("material", "linear expansion coefficient of the tank", "linear"),
    catalogue.expansion("tape_alpha", "linear coefficient for A.7, if not the tank's", "linear").but(
        optional=True
    ),
    catalogue.BASE.but(about="standard temperature, at which the density is given"),
    _temperature("table_t", "temperature at which the table is correct, if not the base"),
    _length("reference_height", "height of the upper reference point above the dip-point"),
    Input("by", "what the table is entered with", words=("dip", "ullage"), default="dip"),
    Input("step", "step of the table", units.LENGTH, catalogue.LENGTHS, default="10"),
    _length("at_level", "a dip or ullage whose volume is wanted"),
    _volume("at_volume", "a volume whose dip or ullage is wanted"),
    _volume(
        "opening", "meter reading before the first batch, if the cumulative column does not start from 0"
    ),
    Input("tank", "reference number of the tank", optional=True),
    Input("location", "where it stands", optional=True),
    Input("date", "date of the calibration", optional=True),
    Input("level_method", "how a level is to be taken for this table", optional=True),
)
COLUMNS = (
    _volume("volume", "the batch; the first is the volume below datum"),
    _volume("cumulative", "cumulative meter reading"),
    _volume("below_datum", "volume below datum, if the first batch is left empty"),
    Input("pulses", "the batch, in pulses", units.COUNT, catalogue.ANY_NUMBER, optional=True),
    _length("level", "dip after the batch"),
    _length("ullage", "ullage after the batch, in place of the dip"),
    _length("level_repeat", "the same measurement, repeated"),
    _temperature("t_meter", "temperature of the liquid at the meter"),
    _temperature("t_tank", "temperature of the liquid in the tank"),
    _temperature("ambient", "temperature of the air near the tank"),
    _temperature("tape_t", "temperature of the dip-tape, if not the liquid's"),
    *(
        Input(
            f"{name}_correction",
            f"certified correction, added to {name}",
            units.TEMPERATURE_DIFFERENCE,
            Limits.of("-10", "10", "C"),
            optional=True,
        )
        for name in THERMOMETERS
    ),
    catalogue.P.but(about="pressure at the meter", optional=True, reading_step=""),
    meter.DAY,
    *meter.FACTOR_COLUMNS,
)


class Batch(NamedTuple):
    line: int
    section: str
    case: Case
    metered: Real  # litres
    mf: Real
    dip: Real
    t_meter: Real
    t_tank: Real


def read(work: Work, provings: meter.Provings) -> list[Batch]:
    """The batches that can be read. What is wrong with the others goes to `work.problems`."""
    rows = work.files["file"]
    stated = {*rows[0].cells, *work.options}
    one_of(stated, ("level",), ("ullage",))
    need(stated, "no column or option gives it", "t_meter", "t_tank")
    if not stated & {"volume", "cumulative", "pulses"}:
        raise InputError("missing: volume (the batch), or cumulative, or pulses")
    if len(rows) < 2:
        raise InputError("a table needs at least two batches")

    batches: list[Batch] = []
    litres = Case()
    count: Real | None = work.settings.numbers.get("opening", Real.of(0)) * work.settings.volume_unit.scale
    last_dip = None
    for number, row in enumerate(_filled(work.sheet, list(rows)), 1):
        sheet = work.sheet.within(f"batch {number}")
        before, count = count, None
        with work.problems.at(row.line):
            case = work.read(sheet, row, COLUMNS, litres)
            count = case.get("cumulative")
            with work.problems.at(row.line):
                below, last_dip = last_dip, _dip(sheet, case)
                if below is not None and last_dip <= below:
                    change = f"falls from {below} to" if last_dip < below else "repeats at"
                    raise InputError(f"the level {change} {last_dip} mm")
            metered, mf = _metered(sheet, case, provings, before, first=number == 1)
            t_meter, t_tank, _ = (_thermometer(sheet, case, name) for name in THERMOMETERS)
            if t_meter is None or t_tank is None:
                missing = "t_meter" if t_meter is None else "t_tank"
                raise InputError(f"{missing} is empty, and no reading stands above it (ISO 4269 7.5.4)")
            if last_dip is not None:
                batches.append(Batch(row.line, sheet.section, case, metered, mf, last_dip, t_meter, t_tank))
    return batches


def _filled(sheet: Worksheet, rows: list[Row]) -> list[Row]:
    above: dict[str, str] = {}
    unread = dict.fromkeys(("t_meter", "t_tank"), 0)
    for index, row in enumerate(rows):
        for name in unread:
            unread[name] = unread[name] + 1 if row.cells.get(name) == "" else 0
            if unread[name] == BATCHES_PER_READING and name in above:
                sheet.warn(f"line {row.line}: {name} was not read in five batches running (ISO 4269 7.5.4)")
        if row.cells.get("day") not in ("", None, above.get("day")):  # a new day has its own provings
            above = {name: cell for name, cell in above.items() if name not in meter.FACTORS}
        above |= {name: cell for name, cell in row.cells.items() if cell and name in CARRIED}
        rows[index] = Row(row.line, {**row.cells, **above})
    return rows


def _dip(sheet: Worksheet, case: Case) -> Real:
    if "level" in case:
        return case["level"].named("dip")
    if "ullage" not in case:
        raise InputError("the level is empty")
    need(case, "an ullage is measured down from it", "reference_height")
    if case["ullage"] > case["reference_height"]:
        raise InputError(
            f"ullage = {case['ullage']} is more than reference_height = {case['reference_height']}"
        )
    return sheet.step("dip", case["reference_height"] - case["ullage"], Source("ISO 4269 7.1.11"))


def _metered(
    sheet: Worksheet, case: Case, provings: meter.Provings, before: Real | None, first: bool
) -> tuple[Real, Real]:
    """The batch in litres as the meter gave it, and the meter factor."""
    factor, is_k = provings.factor(sheet, case)
    if is_k:
        need(case, "a K-factor turns pulses into volume", "pulses")
        metered, factor = sheet.step("metered", case["pulses"] / factor, Source("ISO 4269 3.1")), Real.of(1)
    elif "volume" in case:
        metered = case["volume"].named("metered")
    elif first and "below_datum" in case:
        metered = case["below_datum"].named("metered")
    elif "cumulative" in case and before is not None:
        metered = sheet.step("metered", case["cumulative"] - before.named("before"), Source("ISO 4269 10.3"))
    else:
        raise InputError("the batch has no volume, and no cumulative readings that give one")
    if metered < 0 or (metered == 0 and not first):
        raise InputError(f"the batch is {metered} L: only the first may be zero, and none negative")
    return metered, factor.named("mf")


def _thermometer(sheet: Worksheet, case: Case, name: str) -> Real | None:
    if name in case and f"{name}_correction" in case:
        case.numbers[name] = sheet.step(
            name, case[name] + case[f"{name}_correction"], Source("ISO 4269 7.1.3")
        )
    return case.get(name)
