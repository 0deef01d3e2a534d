"""A worksheet for a checker: each equation once, and a table of the values that it took."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Context, Decimal
from typing import Any, NamedTuple

from meterproof.exact.decimals import SHORT_DIGITS
from meterproof.model.worksheet import Step
from meterproof.report.paper import tables, words
from meterproof.report.paper.model import Block, Heading, Paragraph, Span, Text
from meterproof.report.text import input_texts

FIGURES = 8  # of a value that the method does not round: two more than any factor has
MAX_ROWS = 400
MAX_TERMS = 12  # of a sum over runs or fills
WORTH_A_REFERENCE = 60  # characters of an equation that differs from another only in its symbols
GRADES = {
    "read": "taken from the standard's own text",
    "confirmed": "second-hand, and reproduces published figures",
    "agreed": "second-hand, the same in at least two sources",
    "one source": "second-hand, found once",
    "unconfirmed": "reported but not established",
    "derived": "inferred from a definition or a neighbouring method",
    "supplied": "given, and used as it stands",
}
_OF_A_KIND = re.compile(r"\b(run|batch|line|fill|liquid at|provings on day) .*?(?=, fill \d+$|$)")
_TITLES = {
    "run, fill": "Each fill",
    "liquid at": "The liquid at each temperature",
    "provings on day": "Each day's provings",
}
_NAME = re.compile(r"(?<![\d.])\b[A-Za-z]\w*")
_SHOWN_ABOVE = re.compile(r"(corrected|mf|k_factor|base_volume)_\d+")  # the terms of a sum over fills or runs
_THERMOMETER = re.compile(r"\bt_(meter|tank)\b")
_SHORT = Context(prec=FIGURES)

_Data = Mapping[str, Any]  # a step as the record has it


class _Equation(NamedTuple):
    text: str
    clause: str
    grade: str
    rounding: str


@dataclass
class _Column:
    name: str
    equations: dict[_Equation, _Data] = field(default_factory=dict)  # none, for an input
    cells: dict[int, str] = field(default_factory=dict)  # by row


@dataclass
class _Part:
    """The sections of one kind, such as the batches: a row for each."""

    rows: list[str] = field(default_factory=list)
    columns: dict[tuple[str, int], _Column] = field(default_factory=dict)


def digits(text: str, figures: int = FIGURES) -> str:
    """No more than mean anything."""
    if len(text) <= figures:
        return text
    value = Decimal(text)
    value = (_SHORT if figures == FIGURES else Context(prec=figures)).create_decimal(value)
    return f"{value:e}" if value and value.adjusted() < -4 else f"{value:f}"


def _of_any_thermometer(step: _Data) -> _Data:
    """A tank's liquid is worked once for each temperature, under the name of whichever read it first."""
    inputs = {_THERMOMETER.sub("t", name): value for name, value in step["inputs"].items()}
    return {**step, "equation": _THERMOMETER.sub("t", step["equation"]), "inputs": inputs}


class Annex:
    def __init__(self, unit_of: Callable[[str], str], with_asides: bool):
        self._unit_of, self._with_asides = unit_of, with_asides
        self._numbers: dict[tuple[str, str], int] = {}  # by symbol and equation
        self._shapes: dict[str, tuple[int, list[str]]] = {}  # and without its symbols

    def blocks(self, steps: Sequence[Step], data: Sequence[_Data]) -> Iterator[Block]:
        for title, part in self._parts(steps, data).items():
            if title:
                yield Heading(title, 3)
            yield from self._drawn(part)
        if steps:
            used = {step.source.grade for step in steps}
            grades = "; ".join(f"{grade}, {meaning}" for grade, meaning in GRADES.items() if grade in used)
            ties = " A star marks an exact tie." * any(step.tie for step in steps)
            yield Paragraph(
                f"An unrounded value is shown to {FIGURES} digits, and carried in full.{ties}"
                f" Grades of the sources: {grades}.",
                quiet=True,
            )

    def _parts(self, steps: Sequence[Step], data: Sequence[_Data]) -> dict[str, _Part]:
        last = max((place for place, step in enumerate(steps) if step.section), default=-1)
        sections: dict[tuple[str, str], list[tuple[Step, _Data]]] = defaultdict(list)
        for place, (step, its) in enumerate(zip(steps, data, strict=True)):
            overall = "" if step.section or last < 0 else "Throughout" if place < last else "The result"
            if step.section.startswith("liquid at") and not (self._with_asides and step.asides):
                its = _of_any_thermometer(its)
            sections[step.section, overall].append((step, its))
        parts: dict[str, _Part] = defaultdict(_Part)
        for (section, title), some in sections.items():
            kind = _OF_A_KIND.sub(r"\1", section)
            title = title or _TITLES.get(kind) or (words.capital(kind) if kind == section else f"Each {kind}")
            self._enter(parts[title], re.sub(r"^(run|batch|line|liquid at) ", "", section), some)
        order = sorted(parts, key=lambda title: (title != "Throughout", not title.startswith("The liquid")))
        return {title: parts[title] for title in order}

    def _enter(self, part: _Part, name: str, steps: Sequence[tuple[Step, _Data]]) -> None:
        row, held = len(part.rows), Counter[str]()
        part.rows.append(words.typeset(name))

        def column(symbol: str) -> _Column:
            """A symbol that is used again for another value gets another column."""
            held[symbol] += 1
            key = symbol, held[symbol]
            return part.columns.get(key) or part.columns.setdefault(key, _Column(symbol))

        known, taken = set[tuple[str, Decimal]](), set[tuple[str, str, str]]()
        for step, its in steps:
            texts = input_texts(step) if self._with_asides and step.asides else its["inputs"]
            # A reading at its US step: there the symbol stands for the reading in that unit.
            as_given = step.symbol.startswith(f"{its['equation']}_in_")
            for symbol, value in () if as_given else its["inputs"].items():
                if (symbol, number := Decimal(value)) not in known and not _SHOWN_ABOVE.fullmatch(symbol):
                    known.add((symbol, number))
                    aside = texts[symbol].partition(" (")[0] if texts[symbol] != value else ""
                    whole = (
                        value if FIGURES < len(value) <= SHORT_DIGITS and abs(number) >= 1 else digits(value)
                    )
                    column(symbol).cells[row] = f"{aside} ({digits(value)})" if aside else whole
            carried = its["rounded"] if its["carried"] else its["unrounded"]
            if (done := (step.symbol, its["equation"], carried)) in taken:  # as for both Ctl and Cpl
                continue
            taken.add(done)
            known.add((step.symbol, Decimal(carried)))
            rounding = (its["rounding"] or "") + "; carried on unrounded" * (
                bool(its["rounding"]) and not its["carried"]
            )
            found, its = column(step.symbol), {**its, "equation": "the reading"} if as_given else its
            found.equations.setdefault(_Equation(its["equation"], its["clause"], its["grade"], rounding), its)
            found.cells[row] = (its["rounded"] or digits(its["unrounded"])) + "*" * step.tie

    def _drawn(self, part: _Part) -> Iterator[Block]:
        columns = [*part.columns.values()]
        varying = [c for c in columns if len({*c.cells.values()}) > 1 or len(c.cells) < len(part.rows)]
        tabled = {id(column) for column in varying}
        rows = [
            self._row(column, equation, its, id(column) in tabled, len(part.rows) == 1)
            for column in columns
            for equation, its in column.equations.items()
        ]
        head = [["", "Equation", "Value", "Rounded to", "Source"]]
        yield tables.table(head, rows)._replace(wide=[1, 4], right=[False, False, True, False, False])
        where: list[str | Span] = []
        for column in (c for c in columns if not c.equations and id(c) not in tabled):
            value = self._amount(column.name, column.cells[0])
            where += [";  " if where else "With ", *words.symbol(column.name), f"\u00a0=\u00a0{value}"]
        if where:
            yield Paragraph([*where, "."], quiet=True)
        if varying:
            heads: list[list[Text]] = [["", *(words.symbol(c.name) for c in varying)]]
            # A value that was given in another unit stands in brackets, and so does its unit.
            asides = (any(cell.endswith(")") for cell in c.cells.values()) for c in varying)
            units = (self._unit_of(c.name) for c in varying)
            heads.append(
                ["", *(f"({unit})" if aside else unit for unit, aside in zip(units, asides, strict=True))]
            )
            body = [[name, *(c.cells.get(row, "") for c in varying)] for row, name in enumerate(part.rows)]
            yield from tables.figures(heads, body, MAX_ROWS)

    def _amount(self, name: str, value: str) -> str:
        unit = self._unit_of(name)
        if value.endswith(")"):  # as given, and then as the equation takes it
            return words.typeset(f"{value[:-1]} {unit}".rstrip()) + ")"
        return f"{value}\u00a0{unit}".rstrip("\u00a0")

    def _row(self, column: _Column, equation: _Equation, its: _Data, tabled: bool, alone: bool) -> list[Text]:
        name, text = column.name, equation.text
        meaning = [Span("small", f"   {words.words(name)}")] * (
            words.term(name).letter not in ("", words.words(name))
        )
        if (name, text) in self._numbers:
            number, written = "", [f"as ({self._numbers[name, text]})"]
        else:
            count = self._numbers[name, text] = len(self._numbers) + 1
            number, written = f"({count})", self._written(text, count)
        value: list[str | Span] = [Span("small", "below")]
        if not tabled:
            value = [self._amount(name, column.cells[0])]
            if alone and its["rounded"] and Decimal(its["rounded"]) != Decimal(its["unrounded"]):
                figures = len(Decimal(its["rounded"]).as_tuple().digits) + 3
                meaning.append(Span("small", f"; unrounded, {digits(its['unrounded'], figures)}"))
        return [
            number,
            [*words.symbol(name), " = ", *written, *meaning],
            value,
            [Span("small", equation.rounding.replace("significant ", ""))],
            [Span("small", f"{equation.clause} [{equation.grade}]")],
        ]

    def _written(self, text: str, number: int) -> list[Any]:
        names, shape = _NAME.findall(text), _NAME.sub("x", text)
        first, theirs = self._shapes.setdefault(shape, (number, names))
        renamed = {ours: other for ours, other in zip(names, theirs, strict=True) if ours != other}
        if first != number and len(text) > WORTH_A_REFERENCE and len(renamed) <= 2:
            found: list[str | Span] = [f"as ({first})"]
            for ours, other in renamed.items():
                found += [", with ", *words.symbol(ours), " for ", *words.symbol(other)]
            return found
        terms = text.split(" + ")
        return [*words.equation(" + ".join([*terms[:2], "…", terms[-1]] if terms[MAX_TERMS:] else terms))]
