"""Which column each field is read from, and in which unit. Where the file points two ways, a question."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from meterproof.exact import units
from meterproof.exact.decimals import NUMBER, quoted
from meterproof.exact.units import Quantity, Unit
from meterproof.files import customary, spellings
from meterproof.files.grid import listed
from meterproof.files.headings import Field, Match, Rank, base_in, find_unit, fold, words
from meterproof.files.layout import Layout
from meterproof.files.numerals import NUMERIC, Labelled
from meterproof.files.questions import Questions, option
from meterproof.files.search import Search
from meterproof.files.unit_clues import Evidence

RISING = 0.7  # the share of its steps in which a capacity table rises, slips included
_OF_A_METER = ("t_meter", "t_tank", "mf", "mf_before", "k_factor", "k_before", "pulses", "cumulative")
_FRACTIONS = re.compile(r"frac|1 ?/ ?(\d+)|(eighth|8ths)|(sixteenth|16ths)", re.IGNORECASE)


@dataclass
class Column:
    """A column's heading as the file has it, and its unit if one is known."""

    heading: str
    position: int
    match: Match
    unit: Unit | None = None
    labels_count: bool = False  # its cells' formats, or its column of units, name several
    units_at: int | None = None  # the column that holds its units
    inches_at: tuple[int, ...] = ()  # the columns that hold its inches and their fractions
    denominator: str = ""  # of those fractions, if their heading gives it

    @property
    def positions(self) -> list[int]:
        return [self.position, *self.inches_at, *([] if self.units_at is None else [self.units_at])]

    @property
    def ours(self) -> bool:
        """Whether the heading is the field's own name, as our files spell it."""
        return bool(re.match(rf"{self.match.field.name}(?:$| ?[(\[])", self.heading))


def absolute_twin(unit: Unit | None) -> Unit | None:
    """Of a unit of gauge pressure."""
    return units.PRESSURE.find(f"{(unit or units.PRESSURE.default).symbol}a")


class Columns:
    def __init__(self, layout: Layout, search: Search) -> None:
        self.layout, self.fields, self.options = layout, search.fields, search.options
        self.evidence = Evidence(layout, search.options)
        self.questions, self.warnings = Questions(), list[str]()
        self.us = [*self.evidence.us, *customary.us_options(self.options.stated, self.options.quantities)]
        self.disputed: set[int] = set()  # the columns that a question is already about
        for text in self.options.ignore:
            if not search.ignored(layout.headings, text):
                self.questions.ask(f"--ignore {text} fits no heading: they are {listed(layout.headings)}")
        chosen = (self._choose(field) for field in self.fields.values())
        self.chosen = {c.match.field.name: c for c in sorted(filter(None, chosen), key=lambda c: c.position)}
        self._attach_unit_columns()
        for column in self.chosen.values():
            if column.match.field.quantity and column.position not in self.disputed:
                self._find_unit(column, column.match.field.quantity)
                if column.match.field.quantity is units.PRESSURE and not column.match.given:
                    self._mind_absolute(column)

    @property
    def unused(self) -> list[int]:
        used = {position for column in self.chosen.values() for position in column.positions}
        return [i for i, heading in enumerate(self.layout.headings) if heading and i not in used]

    def answers(self, field: Field, position: int) -> Iterator[str]:
        """The options that read a field from a column, each complete enough to raise no further question."""
        name, quantity, heading = field.name, field.quantity, self.layout.name(position)
        if name == "volume" and self.looks_like_capacities(position):
            name = "cumulative"
        if quantity is None or not self._needs_unit(field, position):
            yield option("column", f"{name}={heading}")
            return
        for unit in self._likely_units(quantity, position):
            yield option("column", f"{name}={heading} ({unit.symbol})")

    def looks_like_capacities(self, position: int) -> bool:
        """Whether a sheet's batches rise as a capacity table does, and no meter's column says otherwise."""
        of_a_meter = any(match.field.name in _OF_A_METER for _, match in self.layout.matches)
        if of_a_meter or "cumulative" not in self.fields:
            return False
        numbers = (NUMBER.match(re.sub("[, ']", "", cell)) for cell in self.layout.cells(position))
        rises = [b > a for a, b in pairwise(float(number[0]) for number in numbers if number)]
        ullages = [i for i, match in self.layout.matches if match.field.name == "ullage"]
        return bool(rises) and (sum(rises) >= RISING * len(rises) or (bool(ullages) and not any(rises)))

    def _choose(self, field: Field) -> Column | None:
        layout, name = self.layout, field.name
        rivals = [(i, match) for i, match in layout.matches if match.field is field]
        if name in self.options.columns:
            rivals = [(i, match) for i, match in rivals if match.rank == Rank.OPTION]
            closest = max((match.closeness for _, match in rivals), default=0)
            rivals = [(i, match) for i, match in rivals if match.closeness == closest]
            if not rivals:
                self.questions.ask(
                    f"--column {name}={self.options.columns[name]} fits no heading, or adds a unit that"
                    f" {name} cannot have; the headings are {listed(layout.headings)}"
                )
        elif layout.grid.shared:  # a run's own figure, not that of the whole proving
            own = [(i, match) for i, match in rivals if i >= layout.grid.shared]
            rivals = own if own or field.output else rivals
        if name in spellings.WEAK:
            present = {m.field.name for _, m in layout.matches if m.rank < Rank.WEAK}
            if present.union(self.options.stated).intersection(spellings.WEAK[name][1]):
                rivals = [(i, match) for i, match in rivals if match.rank < Rank.WEAK]
        if not rivals:
            return None
        column = Column(layout.headings[rivals[0][0]], *rivals[0])
        if len(rivals) > 1 and not self._joins_inches(column, [i for i, _ in rivals]):
            shown = {
                (*layout.cells(i), *self._shown_units(field, i), base_in(layout.headings[i])[0])
                for i, _ in rivals
            }
            if len(shown) > 1 or not layout.whole:
                self.disputed |= {i for i, _ in rivals}
                self.questions.ask(
                    f"{' and '.join(layout.shown(i) for i, _ in rivals)} could each be {name}:",
                    (answer for i, _ in rivals for answer in self.answers(field, i)),
                )
        return column

    def _shown_units(self, field: Field, position: int) -> set[Unit]:
        return self.evidence.units_of(position, field.quantity) if field.quantity else set()

    def _joins_inches(self, column: Column, rivals: list[int]) -> bool:
        """Whole feet in one column and the odd inches in another are one length."""
        layout, field = self.layout, column.match.field
        rivals = sorted(rivals, key=lambda i: self._shown_units(field, i) != {units.FT})
        if [self._shown_units(field, i) for i in rivals] != [{units.FT}, {units.IN}]:
            return False
        feet, inches = (
            [float(n[0]) for c in layout.cells(i) if (n := NUMBER.match(c.replace(",", ".")))] for i in rivals
        )
        if any(x % 1 for x in feet) or any(x >= 12 for x in inches):
            return False
        column.heading, column.position = layout.headings[rivals[0]], rivals[0]
        column.match = next(match for i, match in layout.matches if i == rivals[0] and match.field is field)
        column.inches_at, after = (rivals[1],), rivals[1] + 1
        if after not in layout.ignored and (part := _FRACTIONS.search("".join(layout.headings[after:][:1]))):
            column.inches_at += (after,)
            column.denominator = part[1] or ("8" if part[2] else "16" if part[3] else "")
        return True

    def _attach_unit_columns(self) -> None:
        """Such a column serves the one that it names, or else those of its kind that have none yet."""
        layout, of = self.layout, self.evidence.unit_columns
        for position, quantity in of.items():
            if any(position == column.position for column in self.chosen.values()):
                continue
            kind = [c for c in self.chosen.values() if c.match.field.quantity is quantity]
            bare = [c for c in kind if not (self._shown_units(c.match.field, c.position) or c.match.given)]
            called = self.evidence.called_units(position)
            named = [c for c in kind if called in (fold(c.heading), fold(c.match.field.name))]
            left = [c for c in kind if c.position == position - 1]
            alone = list(of.values()).count(quantity) == 1
            if called is not None and (named or called in ("", *spellings.KINDS) or left):
                of_another = called and called in map(fold, layout.headings)
                for column in named or ([] if of_another else bare if alone else left):
                    column.units_at = position
            elif bare:
                self.disputed |= {column.position for column in bare}
                units_shown = {quantity.find(cell) for cell in layout.cells(position)}
                stated = " ".join(
                    option("column", f"{c.match.field.name}={layout.name(c.position)} ({unit.symbol})")
                    for c in bare
                    for unit in filter(None, units_shown)
                )
                self.questions.ask(
                    f"{layout.shown(position)} holds units of {quantity.name}, but does not say whose:",
                    [*[stated] * (len(units_shown) == 1), option("ignore", layout.name(position))],
                )

    def _find_unit(self, column: Column, quantity: Quantity) -> None:
        """The one unit that the heading, the row of units, the formats and --column state between them."""
        layout, match, position = self.layout, column.match, column.position
        by_cell = {cell.label for cell in layout.cells(position) if isinstance(cell, Labelled)}
        by_cell |= set() if column.units_at is None else set(layout.cells(column.units_at))
        texts = dict.fromkeys([match.stated, *self.evidence.beside(position, quantity), *sorted(by_cell)])
        found = {text: find_unit(text, quantity) for text in texts if not units.RATIO.find(text)}
        if not quantity.default.symbol:
            found = {text: unit for text, unit in found.items() if text not in by_cell}
        known, shown = set(filter(None, found.values())), layout.shown(position)
        given = find_unit(match.given, quantity) if match.given else None

        def stating(symbols: list[str]) -> list[str]:
            return [option("column", f"{match.field.name}={layout.name(position)} ({s})") for s in symbols]

        # "bar" does not say gauge, so the user may add that it is absolute.
        if given and (given in known or not known or given in map(absolute_twin, known)):
            column.unit = given
        elif unknown := [text for text, unit in found.items() if unit is None and not given]:
            page = "" if unknown[0].isascii() else ", or the file's code page with --encoding"
            self.questions.ask(
                f"{unknown[0]!r} in column {shown} is not a unit of {quantity.name}. State the unit{page}:",
                stating([unit.symbol or "-" for unit in quantity.units]),
            )
        elif given or (len(known) > 1 and any(text not in by_cell for text in found)):
            symbols = sorted(unit.symbol for unit in {*known, given} if unit)
            self.questions.ask(
                f"column {shown} is said to be in both {' and '.join(symbols)}:",
                stating(sorted(unit.symbol for unit in known)),
            )
        elif known:
            column.unit = next(iter(known)) if len(known) == 1 else None
            column.labels_count = bool(by_cell) and (len(known) > 1 or not layout.whole)
        elif not match.field.output:
            self._settle_bare(column, quantity)

    def _mind_absolute(self, column: Column) -> None:
        """A heading or a title may call a pressure absolute, though its unit does not."""
        layout, at, twin = self.layout, column.position, absolute_twin(column.unit)
        own = words(f"{column.heading} {layout.unit_row[at]}")
        absolute = "abs" in own.split()
        titles = [cell for cells in layout.titles for cell in cells if spellings.ABSOLUTE.match(cell)]
        # A cell's own unit wins, and so can only be questioned.
        in_cells = [
            cell for cell in layout.cells(at) if NUMERIC.match(cell) and re.search("(?i)bar|psi|pa", cell)
        ]
        unsaid = [cell for cell in in_cells if not re.search(r"(?i)(?:bar|psi|pa)\W*[ag]", cell)]
        if twin is None or (in_cells and in_cells == layout.cells(at) and not unsaid):
            return
        gauge = spellings.GAUGE.search(own)
        if absolute and not (gauge or unsaid):
            column.unit = twin
        elif absolute or (titles and not gauge):
            name, unit = column.match.field.name, twin.symbol.removesuffix("a")
            remedy = ". If it is absolute, write bara, kPaa or psia in its cells; if not" * bool(unsaid)
            self.questions.ask(
                f"{quoted(column.heading if absolute else titles[0])} speaks of absolute pressure, but"
                f" {layout.shown(at)} would be read as gauge{remedy}:",
                (
                    option("column", f"{name}={layout.name(at)} ({unit}{end})")
                    for end in ("g" if unsaid else "ag")
                ),
            )

    def _settle_bare(self, column: Column, quantity: Quantity) -> None:
        field, shown = column.match.field, self.layout.shown(column.position)
        if not self._needs_unit(field, column.position):
            return
        beside = self.us[0] if self.us else ""
        named = self.evidence.in_file(quantity)
        # Volumes come out in the unit that they go in, so among themselves they need none.
        unitless = quantity is units.VOLUME and not named and not self.evidence.in_options(quantity)
        if column.ours or (unitless and column.match.rank == Rank.OPTION):
            self.warnings += [customary.taken_as_metric(f"column {shown}", quantity, beside)] * bool(beside)
        elif quantity is units.VOLUME and len(named) == 1 and customary.is_us(named[0]):
            column.unit = named[0]
            self.warnings.append(
                f"column {shown} has no unit, and is read in {named[0].symbol}, like the other volumes"
            )
        else:
            why = f"beside US units ({beside})" if beside else "and its figures are too small for kg/m3"
            self.questions.ask(f"{shown} has no unit, {why}:", self.answers(field, column.position))

    def _needs_unit(self, field: Field, position: int) -> bool:
        quantity = field.quantity
        if field.output or quantity is None or self.evidence.stated_for(position, quantity):
            return False
        suspect = self.us or quantity is units.DENSITY
        return bool(suspect) and customary.depends_on_unit(self.layout.cells(position), quantity)

    def _likely_units(self, quantity: Quantity, position: int) -> list[Unit]:
        if quantity is units.DENSITY:
            small = all(re.match(r"[01]?[.,]", c) for c in self.layout.cells(position) if NUMERIC.match(c))
            return [unit for unit in quantity.units if unit.symbol in (("RD", "kg/L") if small else ("API",))]
        seen = [*self.evidence.in_file(quantity), *self.evidence.in_options(quantity)]
        us = [unit for unit in quantity.units if customary.is_us(unit) and "3" not in unit.symbol]
        return [*filter(customary.is_us, seen), *us, quantity.default]
