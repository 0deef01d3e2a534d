"""What each job takes. The command line, the keywords of a function and a job file all follow this."""

import importlib
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from meterproof.model.calculation import MAX_DECIMALS
from meterproof.model.inputs import Input
from meterproof.model.rules import LEVELS, PRESETS
from meterproof.procedures.job import PROCEDURES, inputs_of
from meterproof.report.views import Views

if TYPE_CHECKING:
    from meterproof.jobs.request import Request

FILE = "FILE"  # an option that names a file, which a job file gives relative to itself
COMMAND = "COMMAND"  # an option that names a program, for which Python may give a function
Progress = Callable[[str, float], None]  # is told what is being done, and how much of it is


class Option(NamedTuple):
    name: str
    about: str
    takes: str | tuple[str, ...] | range | type = bool  # a text of this form, one of these, int or bool
    repeats: bool = False
    default: int | None = None


class Command(NamedTuple):
    verb: str
    options: tuple[Option, ...]
    name: str = ""  # of its calculation or procedure
    table: str = ""  # what its main table is called, if it has one; in brackets if it can do without

    @property
    def words(self) -> str:
        return " ".join(filter(None, dict.fromkeys(("meterproof", self.verb, self.name))))

    @property
    def inputs(self) -> tuple[Input, ...]:
        return inputs_of(self.name) if self.name else ()

    @property
    def tables(self) -> list[str]:
        more = PROCEDURES[self.name].more_files if self.name in PROCEDURES else ()
        return ["file"] * bool(self.table) + list(more)

    def run(self, request: "Request", progress: Progress = lambda label, done: None) -> Views:
        """A verb's module is imported only now, since most of them bring in NumPy."""
        module = "calc" if self.verb in PROCEDURES else self.verb
        views: Views = importlib.import_module(f"meterproof.jobs.{module}").run(request, progress)
        return views


def output_options(formats: Sequence[str] = ("text", "json", "csv")) -> tuple[Option, ...]:
    endings = "its ending sets the format" + ", also .xlsx" * ("csv" in formats)
    return (
        Option("format", f"[default: {formats[0]}]", tuple(formats)),
        Option("output", f"Write to a file; {endings}.", FILE),
    )


def _unit(meaning: str) -> Option:
    return Option("unit", f"{meaning}, as volume=bbl, length=in or density=API.", "KIND=UNIT", True)


RULES = (
    Option("rules", f"A preset ({', '.join(PRESETS)}) or a TOML file.", "RULES"),
    Option("ties", "Where an exact half goes.", ("even", "away")),
    Option("hierarchy", "Level in ISO 4267-2 Table 1.", tuple(LEVELS)),
    Option("set", "Change one choice; see `meterproof rules`.", "CHOICE=VALUE", True),
)
REPORT = (
    Option("report", "Write a report, as HTML or, if FILE ends in .pdf, as PDF.", FILE),
    Option("particular", "A site, a serial number or a date, to stand in the report.", "NAME=VALUE", True),
)
_READING = (
    Option("column", "Name a column's heading.", "OURS=THEIRS", True),
    Option("ignore", "Leave a column out.", "HEADING", True),
    Option("skip", "Leave out lines that hold no measurement, as 28,90-92.", "LINES", True),
    Option("alias", "Translate a word in a cell.", "THEIRS=OURS", True),
    Option("decimal_mark", "Settles an ambiguous file.", ("point", "comma")),
    Option("encoding", "Encoding of a text file, such as cp1251.", "NAME"),
    Option("sheet", "Worksheet of a workbook.", "NAME"),
)
_ENGINES = "Both give the same digits. [default: oracle for one case, fast for a file]"
_AGAINST = "Run a second reading beside the first: a preset, a TOML file, or one CHOICE=VALUE."
_UNCERTAINTY = (
    "Of an input, or of the method: in its unit or in per cent. KIND is k=2, rectangular (a half-width)"
    " or resolution; without one, AMOUNT is a standard uncertainty."
)
_COMPUTING = (  # of `calc` and the procedures
    _unit("Give results in this unit"),
    Option("explain", "Show each step, with its clause."),
    Option("against", _AGAINST, "RULES"),
    Option("claimed", "Say which reading or known fault gives another party's figure.", "[NAME=]VALUE"),
    Option(
        "price", "Put money on the difference: per unit of the result, or as 72.50/bbl or 585/t.", "AMOUNT"
    ),
    Option("uncertainty", _UNCERTAINTY, "NAME=AMOUNT[,KIND]", True),
    Option("record", "Save a JSON record, for `meterproof replay`.", FILE),
    *REPORT,
)
_CALC = (
    Option("engine", _ENGINES, ("oracle", "fast")),
    Option("decimals", f"Decimals of the final rounding, up to {MAX_DECIMALS}.", int),
    Option("keep_columns", "Write the file's own columns, then the results."),
    *_READING,
    *_COMPUTING,
)
_VERIFY = (
    Option("tolerance", "As 0.000002, 0.001%, 10ppm or 1digit. [default: none]", "AMOUNT"),
    Option("input_resolution", "Pass a row that inputs within their printed digits explain."),
    Option("failures", "Write every failed or invalid row, as CSV.", FILE),
    *_READING,
    _unit("The unit of the answers that state none"),
    *REPORT,
)
_VECTORS = (
    Option("seed", "", range(2**32), default=1),
    Option("short", "About 25 cases, for keying by hand."),
)
_PROBE = (
    Option("program", "Firmware for the desk: a command that reads and writes CSV.", COMMAND),
    Option("device", "The map of a device on Modbus, as TOML.", FILE),
    Option("allow_writes", "Override the device's inputs. This changes a live meter's billing."),
    Option("cases", "The most that may be asked.", range(1, 10_001), default=60),
    Option("seed", "", range(2**32), default=1),
    Option("timeout", "Seconds that the program has for a round.", range(1, 86_401), default=10),
    Option("log", "Write the cases and the answers as CSV, for `verify`.", FILE),
    *(option for option in _VERIFY if option not in _READING and option.name != "input_resolution"),
)
_JOB = Option("job", "A TOML file of options. One on the command line replaces the same one there.", FILE)

# The verbs that name a calculation, each with its table and its own options.
VERBS = {
    "calc": ("[FILE]", _CALC),
    "verify": ("LOG", _VERIFY),
    "vectors": ("", _VECTORS),
    "probe": ("", _PROBE),
}
REPLAY = Command("replay", (REPORT[0], *output_options(("text", "json"))), table="RECORD")


def command_for(verb: str, name: str = "") -> Command:
    """A verb with its calculation, or a procedure."""
    if verb in VERBS:
        table, own = VERBS[verb]
    else:
        name, table = verb, PROCEDURES[verb].file
        more = (
            Option(key, f"A table with the columns {', '.join(column.name for column in columns)}.", FILE)
            for key, columns in PROCEDURES[verb].more_files.items()
        )
        own = (*_READING * bool(table), *more, *_COMPUTING)
    return Command(verb, (*RULES, *own, *output_options(), _JOB), name, table)
