"""A record beside its recomputation, value by value. No value is found by its wording alone."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from meterproof.evidence.record import Record

_T = TypeVar("_T")
_Object = Mapping[str, Any]
# A number in a sentence, unless it is part of a citation
_NUMBER = re.compile(r"((?:ISO|API MPMS|NIST|JCGM) [^)]*)|[-+]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?")


class Value(NamedTuple):
    name: str
    recorded: Any
    recomputed: Any


Values = Iterator[Value]


def paired(
    recorded: Sequence[_T],
    again: Sequence[_T],
    label: Callable[[_T], Hashable],
    value: Callable[[_T], object],
) -> Iterator[tuple[_T | None, _T | None]]:
    """Those that are labelled alike; then the reworded ones, in their order; then those left over.

    A later release may have more. Its surplus is passed over where the value shows it to be another item.
    """
    places: dict[Hashable, deque[int]] = defaultdict(deque)
    for place, item in enumerate(again):
        places[label(item)].append(place)
    partners = [found.popleft() if (found := places.get(label(item))) else None for item in recorded]
    free = deque(sorted(place for found in places.values() for place in found))
    surplus, passed = len(free) - partners.count(None), list[int]()
    for item, partner in zip(recorded, partners, strict=True):
        if partner is None:
            while len(passed) < surplus and value(again[free[0]]) != value(item):
                passed.append(free.popleft())
            partner = free.popleft() if free else None
        yield item, None if partner is None else again[partner]
    yield from ((None, again[place]) for place in (*passed, *free))


def wording(text: str) -> str:
    """A sentence without its numbers."""
    return _NUMBER.sub(lambda found: found[1] or "#", text)


class Comparer:
    def __init__(self, recorded: Record, again: Record, steps_of_both: Sequence[_Object]):
        self._recorded, self._again, self._steps_of_both = recorded, again, steps_of_both
        # An earlier release may have given less. This one's own record must hold all that it gives.
        self._whole = recorded["versions"]["meterproof"] == again["versions"]["meterproof"]
        self.reworded = 0  # sentences whose numbers could not be compared

    def values(self) -> Values:
        """In the order of the calculation."""
        old, new = self._recorded, self._again
        for key in old["rows_read"] | new["rows_read"]:
            yield from self._rows(key, old["rows_read"].get(key, []), new["rows_read"].get(key, []))
        yield from self._outcome(old["outcome"], new["outcome"])
        for name, key, compare in (
            ("second reading", "against", self._against),
            ("claim", "claim", self._claim),
            ("uncertainty", "uncertainty", lambda one, other: self._tree("uncertainty", one, other)),
        ):
            one, other = old.get(key), new.get(key)
            if key in old or key in new:
                yield Value(f"{name}: given", one is not None, other is not None)
            if one is not None and other is not None:
                yield from compare(one, other)

    def _outcome(self, old: _Object, new: _Object) -> Values:
        yield from self._tree("input", old["inputs"], new["inputs"], " ")
        yield from self._tree("assumed", old.get("assumed", {}), new["assumed"])
        yield from self._steps(old["steps"], new["steps"])
        for name in self._keys(old["tables"], new["tables"]):
            one, other = (side["tables"].get(name, {"units": {}, "rows": []}) for side in (old, new))
            yield from self._tree(f"unit in table {name}", one["units"], other["units"])
            yield from self._rows(f"table {name}", one["rows"], other["rows"])
        principals = (x["principal"] if x["principal"] in x["results"] else None for x in (old, new))
        yield Value("principal result", *principals)
        for name in self._keys(old["results"], new["results"]):
            one, other = (side["results"].get(name, {}) for side in (old, new))
            yield Value(f"result {name}", one.get("value"), other.get("value"))
            yield Value(f"unit of result {name}", one.get("unit"), other.get("unit"))
            yield from self._sentence(f"meaning of result {name}", one.get("about"), other.get("about"))
        yield from self._checks(old["checks"], new["checks"])
        yield from self._headings([*old["headings"].items()], [*new["headings"].items()])
        yield from self._warnings(old["warnings"], new["warnings"])

    def _headings(self, ones: Sequence[tuple[str, str]], others: Sequence[tuple[str, str]]) -> Values:
        for one, other in paired(ones, others, lambda item: item[0], lambda item: item[1]):
            if one and other:
                yield from self._sentence(f"heading {one[0]}", one[1], other[1])
            elif self._whole:
                yield Value("heading", one and ": ".join(one), other and ": ".join(other))

    def _steps(self, old: Sequence[_Object], new: Iterable[_Object]) -> Values:
        """A step's key is its symbol, and its place among the steps of that symbol."""
        by_symbol: dict[str, tuple[list[_Object], list[_Object]]] = defaultdict(lambda: ([], []))
        for side, steps in enumerate((old, new)):
            for step in steps:
                by_symbol[step["symbol"]][side].append(step)
        pairs = [
            pair
            for ones, others in by_symbol.values()
            for pair in paired(ones, others, lambda step: step["section"], lambda step: step["unrounded"])
        ]
        order = {id(step): place for place, step in enumerate(old)}
        for one, other in sorted(pairs, key=lambda pair: order.get(id(pair[0]), len(old))):
            step = one or other or {}
            place = f"step {step['symbol']}" + f" of {step['section']}" * bool(step["section"])
            if one is None or other is None:
                if one or self._whole:
                    yield Value(f"{place}, unrounded", one and one["unrounded"], other and other["unrounded"])
                continue
            yield from _fields(place, one, other, "rounded", "unrounded", "tie", "carried")
            yield from self._sentence(f"{place}, rounding", one["rounding"], other["rounding"])
            # An equation that is written otherwise may have other symbols.
            alike = self._whole or one["equation"] == other["equation"]
            for name in one["inputs"] | other["inputs"]:
                given, used = one["inputs"].get(name), other["inputs"].get(name)
                if alike or None not in (given, used):
                    yield Value(f"{place}, input {name}", given, used)
            if self._whole:  # its constants
                yield from self._sentence(f"{place}, equation", one["equation"], other["equation"])

    def _checks(self, old: Sequence[_Object], new: Sequence[_Object]) -> Values:
        for one, other in paired(old, new, lambda check: check["name"], lambda check: check["status"]):
            name = f"check of {(one or other or {})['name']}"
            if one or self._whole or (other and other["status"] == "fail"):
                yield Value(name, one and one["status"], other and other["status"])
            if one and other:
                yield from self._sentence(f"{name}, figures", one["detail"], other["detail"])

    def _warnings(self, old: Sequence[str], new: Sequence[str]) -> Values:
        """The record may have more: those on how its files and options were written."""
        for one, other in paired(old, new, wording, wording):
            if one is None:
                yield from [Value("warning", None, other)] * self._whole
            elif other is not None:
                yield from self._sentence("warning", one, other)

    def _against(self, old: _Object, new: _Object) -> Values:
        yield Value("second reading: refused", old["outcome"] is None, new["outcome"] is None)
        for name, one, other in (
            self._outcome(old["outcome"], new["outcome"]) if old["outcome"] and new["outcome"] else ()
        ):
            yield Value(f"second reading: {name}", one, other)
        yield from self._parting(old["parting"], new["parting"])
        sides = ("first", "second", "unit", "gap")
        differences = paired(
            old["differences"], new["differences"], lambda d: d["name"], lambda d: (d["first"], d["second"])
        )
        for one, other in ((old["result"], new["result"]), *differences):
            if one or self._whole:
                yield from _fields(f"both readings: {(one or other or {})['name']}", one, other, *sides)
        shares = [{share["choice"]: share for share in side["shares"]} for side in (old, new)]
        for choice in self._keys(*shares):
            one, other = (side.get(choice) for side in shares)
            yield from _fields(f"share of {choice}", one, other, "first", "second", "gap")
        yield from _fields("interaction", {"gap": old["interaction"]}, {"gap": new["interaction"]}, "gap")

    def _parting(self, old: _Object | None, new: _Object | None) -> Values:
        """A step that was added since may part sooner. The recorded one must then still be found."""
        names = ("symbol", "first", "second")
        if old and not self._whole:
            new = next((p for p in self._steps_of_both if all(p[k] == old[k] for k in names)), new)
        return _fields("where the readings part", old, new, *names)

    def _claim(self, old: _Object, new: _Object) -> Values:
        yield from _fields("claim", old, new, "name", "claimed", "ours", "unit", "gap")
        yield Value("claim: is our own result", old["verdict"] == "ours", new["verdict"] == "ours")
        # A later release may know more causes, and must still find these.
        if self._whole or old["verdict"] == "reproduced" or old["matches"]:
            yield Value("claim, verdict", old["verdict"], new["verdict"])
        if self._whole:
            yield Value("claim, tried", old["tried"], new["tried"])
        recorded, found = [
            {f"{c['kind']} {c['id']} gives {m['value']}": True for m in side["matches"] for c in m["causes"]}
            for side in (old, new)
        ]
        yield from self._tree("claim:", recorded, found, " ")

    def _rows(self, place: str, old: Sequence[_Object], new: Sequence[_Object]) -> Values:
        yield Value(f"{place}, number of rows", len(old), len(new))
        for number, (one, other) in enumerate(zip(old, new, strict=False), 1):
            yield from self._tree(f"{place}, row {number}", one, other)

    def _tree(self, place: str, old: Any, new: Any, joint: str = ", ") -> Values:
        """Data that holds no wording."""
        if isinstance(old, dict) and isinstance(new, dict):
            for key in self._keys(old, new):
                yield from self._tree(f"{place}{joint}{key}", old.get(key), new.get(key))
        elif isinstance(old, list) and isinstance(new, list):
            yield from self._rows(place, old, new)
        else:
            yield Value(place, old, new)

    def _keys(self, old: _Object, new: _Object) -> list[str]:
        return [*{**old, **new}] if self._whole else [*old]

    def _sentence(self, name: str, old: str | None, new: str | None) -> Values:
        """The numbers in it, unless it is worded otherwise today."""
        if old and new and old != new and wording(old) != wording(new):
            self.reworded += 1
        elif old is not None or new is not None:
            yield Value(name, old, new)


def _fields(place: str, old: _Object | None, new: _Object | None, *names: str) -> Values:
    for name in names:
        one, other = (side and side.get(name) for side in (old, new))
        if name == "gap":
            yield from _fields(place, one, other, "difference", "ppm", "money")
        else:
            yield Value(f"{place}, {name}", one, other)
