"""What the rest of a file says against the columns that were chosen."""

import re
from itertools import pairwise

from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.decimals import NUMBER, quoted
from meterproof.exact.units import Quantity
from meterproof.files import spellings
from meterproof.files.columns import Column, Columns
from meterproof.files.headings import Field, Rank, Vocabulary, as_observed, base_in, kinds, resembles, words
from meterproof.files.numerals import NUMERIC
from meterproof.files.questions import option

SAME_BASE = 0.05  # C: 15.56 and 15.6 both stand for 60 F
_TO_BASE = "`calc base-density` takes an observed density to base"
MOST_WORDS = 4  # that a question spells out
_QUIETLY_ABSENT = ("ambient", "p")  # they have no default, yet a result changes without them


def raise_doubts(columns: Columns) -> None:
    """Adds to the columns' questions and warnings."""
    _missing(columns)
    _passed_over(columns)
    _above_the_headings(columns)
    _bases(columns)
    _sample_temperature(columns)
    _line_density(columns)
    _gross(columns)
    if "cumulative" in columns.fields:
        _tank_sheet(columns)


def _value(text: str, quantity: Quantity, unit: units.Unit | None = None) -> float | None:
    try:
        number, own = quantity.read(text.replace(",", "."))
    except InputError:
        return None
    return float((unit if unit and NUMBER.fullmatch(text.replace(",", ".")) else own).to_default(number))


def _candidates(columns: Columns, field: Field) -> list[int]:
    """The unused columns that may be meant for a field."""
    layout = columns.layout
    levels = any(spellings.LEVELS.search(words(heading)) for heading in layout.headings)

    def may_be(i: int) -> bool:
        heading, below = layout.headings[i], kinds(layout.unit_row[i])
        if (levels and words(heading) == "water") or (below and field.quantity not in below):
            return False
        if field.output and i < layout.grid.shared:
            return False
        return resembles(heading, field) and any(map(NUMERIC.match, layout.cells(i))) == bool(field.quantity)

    return [i for i in columns.unused if i not in columns.disputed | layout.ignored and may_be(i)]


def _missing(columns: Columns) -> None:
    if not (lacking := columns.options.lacking([*columns.chosen, *columns.options.columns])):
        return
    fields = [f for name, f in columns.fields.items() if re.search(rf"(?:: |; |, |or ){name}\b", lacking)]
    found = [(field, i) for field in fields for i in _candidates(columns, field)]
    for field in fields if not found else ():  # then its kind of unit is all there is to go by
        free = (i for i in columns.unused if i not in columns.disputed | columns.layout.ignored)
        if field.quantity and field.name not in spellings.AT_BASE and not found:
            found = [(field, i) for i in free if columns.evidence.stated_for(i, field.quantity)]
    columns.disputed |= {i for _, i in found}
    observed = any(as_observed(columns.layout.headings[i]) for i in columns.unused)
    an_option = not fields or any(field.name in columns.options.quantities for field in fields)
    give = "Give it as an option, or name" if an_option else "Name"
    answers = list(dict.fromkeys(answer for field, i in found for answer in columns.answers(field, i)))
    # One line settles them all, where each has one column and one way to read it.
    together = len(answers) == len({field for field, _ in found}) == len({i for _, i in found}) == len(found)
    columns.questions.ask(
        f"{lacking}. {give} its column with --column NAME=HEADING"
        + f"; {_TO_BASE}" * (observed and " density (" in lacking)
        + ":" * bool(found),
        [" ".join(answers)] if answers and together else answers,
    )


def _passed_over(columns: Columns) -> None:
    """An unused heading that resembles an input left at its default, or an output left unchecked."""
    layout = columns.layout
    fields_by_column: dict[int, list[Field]] = {}
    for name, field in columns.fields.items():
        if name in columns.chosen or name in columns.options.stated or not field.quantity:
            continue
        for i in (
            _candidates(columns, field) if field.default or field.output or name in _QUIETLY_ABSENT else ()
        ):
            unit = next(iter(columns.evidence.units_of(i, field.quantity)), None)
            values = {_value(cell, field.quantity, unit) for cell in layout.cells(i)}
            if not (field.default and layout.whole and values == {_value(field.default, field.quantity)}):
                fields_by_column.setdefault(i, []).append(field)
    for i, fields in fields_by_column.items():
        fates = (
            f"{f.name}, which would "
            + ("go unchecked" if f.output else f"be taken as {f.default}" if f.default else "be left out")
            for f in fields
        )
        columns.questions.ask(
            f"{layout.shown(i)} is not used, but may be {'; or '.join(fates)}:",
            [*(answer for f in fields for answer in columns.answers(f, i)), option("ignore", layout.name(i))],
        )


def _above_the_headings(columns: Columns) -> None:
    """A line such as "Base temperature: 20 C", while that input is left at its default."""
    taken = {*columns.chosen, *columns.options.stated}
    base = Field("base", units.TEMPERATURE, default=columns.options.base or None)
    fields = [
        field for field in {"base": base, **columns.fields}.values() if field.default and field.quantity
    ]
    vocabulary = Vocabulary([field for field in fields if field.name not in taken])
    for cells in columns.layout.titles:
        parts = [part.strip(" #") for cell in cells for part in re.split("[:=;]", cell) if part.strip(" #")]
        for name, text in pairwise(parts):
            if not (match := vocabulary.match(name)) or not match.field.quantity or not match.field.default:
                continue
            text = f"{text} {match.stated.strip('()[]')}".strip() if NUMBER.fullmatch(text) else text
            value, default = (_value(x, match.field.quantity) for x in (text, match.field.default))
            if value not in (None, default):
                columns.questions.ask(
                    f"{name!r} above the headings is {quoted(text)}, but {match.field.name} would be taken as"
                    f" {match.field.default}:",
                    (option(match.field.name, x.replace(",", ".")) for x in (text, match.field.default)),
                )


def _bases(columns: Columns) -> None:
    """A base in a heading must be the job's."""
    layout, options, own = columns.layout, columns.options, columns.chosen.get("base")
    texts = layout.cells(own.position) if own else [options.base] * bool(options.base)
    bases = {text: _value(text, units.TEMPERATURE, own.unit if own else None) for text in texts}
    at_base = [column.position for name, column in columns.chosen.items() if name in spellings.AT_BASE]
    if not own and "base" not in options.stated:  # then any standard volume in the file speaks against it
        standard = Vocabulary([Field("gsv", units.VOLUME), Field("nsv", units.VOLUME)])
        at_base += [
            i for i in columns.unused if i not in layout.ignored and standard.match(layout.headings[i])
        ]
    named: dict[str, list[int]] = {}
    for i in at_base:
        base = base_in(layout.headings[i])[0]
        value = _value(base, units.TEMPERATURE)
        if value is not None and any(x is not None and abs(x - value) > SAME_BASE for x in bases.values()):
            named.setdefault(base, []).append(i)
    for base, positions in named.items():
        of_density = any(
            columns.chosen.get("density") is c and c.position in positions for c in columns.chosen.values()
        )
        columns.questions.ask(
            f"{' and '.join(map(layout.shown, positions))} is at {base}, but the job's base is"
            f" {', '.join(list(bases)[:MOST_WORDS])}"
            + ("; `calc base-density` takes a density to another base:" if of_density else ":"),
            [
                " ".join(
                    [*([option("ignore", layout.name(own.position))] if own else []), option("base", base)]
                ),
                *(option("ignore", layout.name(i)) for i in positions if i in columns.unused),
            ],
        )


def _sample_temperature(columns: Columns) -> None:
    """A density that has a temperature of its own may not be the one at base."""
    layout, density, base = columns.layout, columns.chosen.get("density"), columns.options.base
    for i in set(columns.unused) - columns.disputed - layout.ignored if density and base else ():
        unit = next(iter(columns.evidence.units_of(i, units.TEMPERATURE)), None)
        values = {_value(cell, units.TEMPERATURE, unit) for cell in layout.cells(i)}
        if spellings.OF_THE_SAMPLE.match(words(layout.headings[i])) and values != {
            _value(base, units.TEMPERATURE)
        }:
            columns.questions.ask(
                f"{layout.shown(i)} suggests that the density is as observed, and not at base. If so, take it"
                " there with `calc base-density` or, on a ticket, name it observed_density; if not:",
                [option("ignore", layout.name(i))],
            )


def _line_density(columns: Columns) -> None:
    density = columns.chosen.get("density")
    if density and as_observed(density.heading):
        columns.warnings.append(
            f"column {columns.layout.shown(density.position)} is taken as the density at base, though its"
            f" heading suggests one as observed; {_TO_BASE}"
        )


def _gross(columns: Columns) -> None:
    iv = columns.chosen.get("iv")
    if iv and iv.match.rank == Rank.WEAK and iv.position not in columns.disputed:
        others = [columns.chosen[name].heading for name in ("mf", "sw") if name in columns.chosen]
        if others and re.search("gross|gov", words(iv.heading)):
            columns.questions.ask(
                f"{columns.layout.shown(iv.position)} beside {others[0]!r} may already be corrected."
                " If it is what the meter showed:",
                columns.answers(iv.match.field, iv.position),
            )


def _tank_sheet(columns: Columns) -> None:
    layout, chosen = columns.layout, columns.chosen
    if "level" in chosen and "ullage" in chosen:
        level, ullage = chosen["level"].position, chosen["ullage"].position
        columns.questions.ask(
            f"{layout.shown(level)} and {layout.shown(ullage)} each give the level. Leave one out:",
            (option("ignore", layout.name(i)) for i in (ullage, level)),
        )
    volume = chosen.get("volume")
    if volume and volume.position not in columns.disputed and columns.looks_like_capacities(volume.position):
        doubt = (
            f"{layout.shown(volume.position)} rises with the level as a capacity table does, and the"
            " sheet has no column from a meter or a thermometer"
        )
        totals = list(columns.answers(volume.match.field, volume.position))
        if volume.ours or volume.match.rank == Rank.OPTION:
            columns.warnings.append(
                f"{doubt}. It is added up as batches; if it holds totals, give {totals[0]}"
            )
        else:
            batches = totals[0].replace("cumulative=", "volume=", 1)
            columns.questions.ask(f"{doubt}. Say whether it holds totals or batches:", [*totals, batches])


def translations(columns: Columns, column: Column) -> dict[str, str]:
    """The user's aliases; and in a column of words that are all unknown, the option's word for each."""
    field, aliases = column.match.field, {k.casefold(): v for k, v in columns.options.aliases.items()}
    cells = dict.fromkeys(columns.layout.cells(column.position)) if field.words else {}
    left = [cell for cell in cells if cell.casefold() not in aliases]
    if not left or any("-".join(words(cell).split()) in field.words for cell in left):
        return aliases
    stated, shown = columns.options.stated.get(field.name), columns.layout.shown(column.position)
    hinted = {cell: word for cell in left for word in field.words if word in words(cell).split()}
    against = {cell: word for cell, word in hinted.items() if word != (stated or "").lower()}
    if stated and not against and len(left) == len(cells):
        columns.warnings.append(
            f"column {shown} has no known word ({', '.join(map(quoted, left[:MOST_WORDS]))}),"
            f" so {field.name} is {stated} there"
        )
        return aliases | dict.fromkeys(map(str.casefold, left), stated)
    ignoring = option("ignore", columns.layout.name(column.position))
    each = (f"{cell}={hinted.get(cell) or stated or 'WORD'}" for cell in left[:MOST_WORDS])
    columns.questions.ask(
        f"column {shown} has {', '.join(map(quoted, left[:MOST_WORDS]))}, where {field.name} is one of:"
        f" {', '.join(field.words)}. Translate it, or give one for all rows:",
        [
            " ".join(option("alias", text) for text in each),
            f"{ignoring} {option(field.name, stated or 'WORD')}",
        ],
    )
    return aliases
