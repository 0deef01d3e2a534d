"""Which field a heading names, in which unit, and at which base."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from meterproof.exact import units
from meterproof.exact.units import Quantity, Unit
from meterproof.files import spellings
from meterproof.files.numerals import FEET_AND_INCHES

MAX_HEADING = 200  # characters; anything longer is prose

QUANTITIES = [value for value in vars(units).values() if isinstance(value, Quantity)]
_BRACKETED = re.compile(r"\(.*\)|\[.*\]|\{.*\}")
_HUMP = r"(?<=[a-z])(?=[A-Z])"
_DEGREES = r"[\s_]*(?:[°º]|deg(?:rees?)?\.?)?[\s_]*"
_BASE = re.compile(
    rf"(?:(?:@|(?<![a-z])at(?![a-z]))[\s_]*(?P<at>\d\d?(?:[.,]\d+)?)"
    rf"|(?<![\d.,/])(?P<usual>60 ?/ ?60|15(?:[.,]\d+)?|20|60|\d\d(?={_DEGREES}[cf](?![a-z])))(?![\d/]))"
    rf"(?:{_DEGREES}(?P<scale>[cf])(?![a-z])|[°º])?",
    re.IGNORECASE,
)
_FEET_AND_INCHES = re.compile(r"\W*(?:ft|feet)\W*(?:in|ins|inch|inches)\b.*", re.IGNORECASE)


@dataclass(frozen=True)
class Field:
    """A column that a command can use. It holds text if it has no quantity."""

    name: str
    quantity: Quantity | None
    words: tuple[str, ...] = ()  # all that its text can be
    default: str | None = None
    output: bool = False  # its figures are checked, not calculated with


class Rank(IntEnum):
    OPTION = 0
    NAME = 1
    SPELLING = 2
    WEAK = 3


@dataclass(frozen=True)
class Match:
    field: Field
    rank: Rank
    stated: str = ""  # the unit that the heading gives, not yet checked
    given: str = ""  # the unit that --column adds
    closeness: int = 0  # of the heading to what --column says


@lru_cache(maxsize=1 << 14)
def words(text: str) -> str:
    """A heading without its case, accents and punctuation, and with its usual words cut short."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", re.sub(_HUMP, " ", text)))
    found = map(str.casefold, re.findall(r"[^\W\d_]+|\d+", plain))
    return " ".join(filter(None, (spellings.SHORT.get(word, word) for word in found)))


def fold(text: str) -> str:
    return words(text).replace(" ", "")


def find_unit(text: str, quantity: Quantity) -> Unit | None:
    if quantity is units.LENGTH and _FEET_AND_INCHES.fullmatch(text):
        return FEET_AND_INCHES
    return quantity.find(text)


def kinds(text: str) -> list[Quantity]:
    """The quantities of which text is a unit."""
    return [] if units.RATIO.find(text) else [q for q in QUANTITIES if find_unit(text, q)]


def is_unit(text: str) -> bool:
    """Whether text has the look of a unit, of whatever kind."""
    return bool(_BRACKETED.fullmatch(text) or kinds(text))


def base_in(heading: str) -> tuple[str, str]:
    """The base temperature that a heading states, if any, and the heading without it."""
    if (found := _BASE.search(heading[:MAX_HEADING])) is None:
        return "", heading
    number = (found["at"] or found["usual"]).partition("/")[0].strip().replace(",", ".")
    scale = (found["scale"] or ("F" if float(number) >= 50 else "C")).upper()
    rest = re.sub(r"[(\[]\s*[)\]]", "", f"{heading[: found.start()]} {heading[found.end() :]}")
    return f"{number}{scale}", rest.strip(" _")


def _endings(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a folded name and what follows, the longest name first."""
    cuts = [cut.start() for cut in re.finditer(rf"(?<=[^\s_])[\W_º]|{_HUMP}", heading)]
    for cut in reversed([*cuts, len(heading)]):
        name, rest = heading[:cut], re.sub(r"^[\s_,:.-]*(?:in |/ )?", "", heading[cut:])
        if not name.endswith("%"):
            yield fold(name), rest


@lru_cache(maxsize=1 << 14)
def units_within(heading: str) -> list[tuple[str, str]]:
    """Each unit among a heading's words, the longest first, with the rest of the heading folded."""
    spans = [word.span() for word in re.finditer(r"[^\s_,:;()\[\]]+", heading[:MAX_HEADING])]
    found = []
    for size in (2, 1):
        for (start, _), (_, end) in zip(spans, spans[size - 1 :], strict=False):
            text, marked = heading[start:end], heading[start - 1 : start] in ("(", "[")
            # A letter or two is more often something else: "in", "t", "m".
            plain = len(text) > 2 or marked or not text.isalpha() or text.lower() in ("mm", "cm", "sg", "ft")
            if plain and kinds(text):
                found.append((fold(f"{heading[:start]} {heading[end:]}"), text))
    return found


def _can_follow(rest: str, quantity: Quantity | None) -> bool:
    """Whether the rest of a heading is meant as a unit. In "t_in" and "mf 1" it is part of another name."""
    if not rest or _BRACKETED.fullmatch(rest):
        return True
    return is_unit(rest) and quantity is not None and (len(rest) > 2 or bool(quantity.find(rest)))


def unit_text(heading: str, quantity: Quantity | None) -> str:
    """What a heading offers as the unit of such a quantity: its ending, all of it, or a word in it."""
    if quantity is None:
        return ""
    text = base_in(heading)[1]
    if kinds(text) and find_unit(text, quantity) and text.lower() not in ("t", "k"):
        return text
    # The longest ending that is a unit: "US gal" before "gal", "ft/in" before "in".
    endings = [rest for _, rest in _endings(text) if not units.RATIO.find(rest)]
    known = [rest for rest in reversed(endings) if find_unit(rest, quantity)]
    bracketed = [rest for rest in endings if _BRACKETED.fullmatch(rest)]
    inner = [unit for _, unit in units_within(text.replace("/G", " G")) if quantity.find(unit)]
    return next(iter([*known, *bracketed, *inner, *(e for e in endings if _can_follow(e, quantity))]), "")


def by_option(heading: str, position: int, field: Field, theirs: str) -> Match | None:
    """The match that `--column OURS=THEIRS` makes with this heading, if any. "#3" is the third column."""
    if len(heading) > MAX_HEADING:
        return None
    spaced = " ".join(heading.split())
    names = {fold(heading), *(name for name, rest in _endings(heading) if _can_follow(rest, field.quantity))}
    stated = unit_text(heading, field.quantity)
    if theirs in (spaced, f"#{position + 1}"):
        return Match(field, Rank.OPTION, stated, closeness=3)
    for name in (spaced, f"#{position + 1}"):
        given = theirs.removeprefix(name).strip()
        if name and theirs.startswith(f"{name} ") and field.quantity and find_unit(given, field.quantity):
            return Match(field, Rank.OPTION, stated, given, closeness=2)
    if fold(heading) == fold(theirs) != "":
        return Match(field, Rank.OPTION, stated, closeness=1)
    for name, given in _endings(theirs):
        if name and name in names and (not given or (field.quantity and find_unit(given, field.quantity))):
            return Match(field, Rank.OPTION, stated, given)
    return None


def _keys(listed: str) -> list[str]:
    return [fold(word) + "@" * word.endswith("@") for word in listed.split(",") if word]


def as_observed(heading: str) -> bool:
    """Whether a density under it is not at base. "Line 1 Density at 15C" is."""
    text = words(heading)
    return "obs" in text.split() or bool(spellings.IN_THE_LINE.search(text) and not base_in(heading)[0])


def resembles(heading: str, field: Field) -> bool:
    """Whether a heading that names no field may be meant for this one."""
    base, rest = base_in(heading)
    text = words(rest)
    of_kinds = {kind for _, unit in units_within(rest) for kind in kinds(unit)}
    if spellings.OTHER_THINGS.search(text) or (of_kinds and field.quantity not in of_kinds):
        return False
    observed = as_observed(heading) if field.quantity is units.DENSITY else "obs" in text.split()
    if field.name in spellings.AT_BASE and observed:
        return False
    if base and field.name == "gsv" and units.VOLUME in of_kinds:
        return True
    known = [words(word) for word in (field.name, *spellings.SPELLINGS.get(field.name, "").split(","))]
    if difflib.get_close_matches(text, [word for word in known if len(word) > 5], 1, 0.88):
        return True
    if pattern := spellings.RESEMBLES.get(field.name):
        return bool(pattern.search(text))
    return any(f" {word} " in f" {text} " for word in known if len(word) > 1)


class Vocabulary:
    """The names and the usual spellings of the fields that a command asks for."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self._fields = {field.name: field for field in fields}
        spelt: dict[str, list[Field]] = {}
        for field in fields:
            for word in set(_keys(spellings.spellings_of(field.name, self._fields))):
                spelt.setdefault(word, []).append(field)
        weak = ((field, spellings.WEAK.get(field.name, ("",))[0]) for field in fields)
        self._words = {word: (field, Rank.WEAK) for field, listed in weak for word in _keys(listed)}
        # A spelling that would fit two of these fields is left to --column, unless it is the sample's.
        spelt = {word: [f for f in fits if f.name == "observed_t"] or fits for word, fits in spelt.items()}
        self._words |= {word: (fits[0], Rank.SPELLING) for word, fits in spelt.items() if len(fits) == 1}
        self._words |= {fold(field.name): (field, Rank.NAME) for field in fields}

    def match(self, heading: str) -> Match | None:
        if not 0 < len(heading) <= MAX_HEADING:
            return None
        if tag := spellings.TAG.match(heading):
            return self._tagged(spellings.TAGGED[tag[1]], heading[tag.end() :])
        base, rest = base_in(heading)
        found = (self._match(rest, "@") or self._match(rest, "")) if base else None
        if found and found.field.name in spellings.AT_BASE:
            return found
        return self._match(heading, "") or self._by_unit_alone(heading)

    def _tagged(self, measured: Quantity, rest: str) -> Match | None:
        """A skid has several instruments, so any other heading comes first."""
        found = self.match(rest)
        if not found or found.field.quantity is not measured:
            return None
        if found.field.name == "density" and not base_in(rest)[0]:  # a densitometer reads in the line
            return None
        return replace(found, rank=Rank.WEAK) if found.field.name in spellings.WEAK else found

    def _match(self, heading: str, suffix: str) -> Match | None:
        for name, rest in [*_endings(heading), *units_within(heading)]:
            field, rank = self._words.get(name + suffix, (None, Rank.WEAK))
            if field and _can_follow(rest, field.quantity):
                unit = unit_text(heading, field.quantity)
                # "Net (kg)" is simply another column, where "NSV (kg)" is a mistake.
                sure = rank < Rank.WEAK and name
                if sure or (field.quantity and (name or unit) and field.quantity.find(unit)):
                    return Match(field, rank, unit)
        return None

    def _by_unit_alone(self, heading: str) -> Match | None:
        for kind in kinds(heading) if len(heading) > 1 else ():
            for name in spellings.BY_UNIT_ALONE.get(kind, ()):
                if name in self._fields:
                    return Match(self._fields[name], Rank.WEAK, heading)
        return None
