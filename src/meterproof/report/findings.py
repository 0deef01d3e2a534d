"""The wording of a second reading, a claim and the disputed choices, for both text and paper."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from meterproof.evidence.against import Comparison, Pair
from meterproof.evidence.claims import Claim
from meterproof.evidence.dossier import Dossier
from meterproof.evidence.figures import Difference, Gap, verdicts
from meterproof.exact.decimals import NUMBER, plain
from meterproof.model.rules import described, spelled
from meterproof.procedures.outcome import Cell
from meterproof.report import uncertainty

DIFFERENCES_LISTED = 20
Naming = Callable[[str], str]  # the words for one of our names
Grid = list[Sequence[Cell]]  # the first row holds the headings


class Finding(NamedTuple):
    title: str
    parts: list[str | Grid]  # sentences and tables; the first sums up


def findings(dossier: Dossier) -> list[Finding]:
    """What was asked for by name."""
    if not dossier.uncertainty:
        return disputes(dossier)
    return [Finding("Uncertainty", [*uncertainty.parts(dossier)]), *disputes(dossier)]


def disputes(dossier: Dossier, named: Naming = str) -> list[Finding]:
    price, comparison, claim = dossier.inquiry.price, dossier.comparison, dossier.claim
    found = {"against": _second_reading(_renamed(comparison, named), price)} if comparison else {}
    found |= {"claim": _claim(claim._replace(name=named(claim.name)), price)} if claim else {}
    for key, sentence in uncertainty.beside_gaps(dossier).items():
        found[key].parts[0] = f"{found[key].parts[0]} {sentence}"
    return [*found.values()]


def _renamed(comparison: Comparison, named: Naming) -> Comparison:
    return replace(
        comparison,
        result=comparison.result and comparison.result._replace(name=named(comparison.result.name)),
        differences=[found._replace(name=named(found.name)) for found in comparison.differences],
        steps=[pair._replace(symbol=named(pair.symbol)) for pair in comparison.steps],
    )


def _second_reading(comparison: Comparison, price: str | None) -> Finding:
    title, result = f"Second reading: {described(comparison.rules)}", comparison.result
    if comparison.outcome is None:
        parts: list[str | Grid] = [f"The second reading refuses this input: {comparison.refused}"]
        if blamed := [f"{s.choice}={spelled(s.second)}" for s in comparison.shares if s.refused]:
            parts.append(f"Enough alone to refuse it: {', '.join(blamed)}.")
        return Finding(title, parts)
    assert result is not None
    if result.gap and result.gap.difference:
        summary = f"{_change(result)}{_money(result.gap, result.unit, price)}."
    else:
        summary = f"Both readings give {result.name} = {_amount(result.first, result.unit)}."
        summary += " Other figures differ." * bool(comparison.differences)
    parts = [summary + _flips(verdicts(comparison.differences)), _parting(comparison)]
    if others := [found for found in comparison.differences if found.name != result.name]:
        rows = [
            (d.name, d.first, "none" if d.second is None else d.second, d.unit, *_gap_cells(d.gap)[:2])
            for d in others[:DIFFERENCES_LISTED]
        ]
        parts.append([("also differs", "first", "second", "unit", "difference", "ppm"), *rows])
        if len(others) > len(rows):
            parts.append(f"{len(others) - len(rows):,} more figures differ; --format json lists them.")
    parts += _attribution(comparison, result, price is not None)
    parts += [f"Warning in the second reading: {warning}" for warning in comparison.outcome.sheet.warnings]
    return Finding(title, parts)


def _parting(comparison: Comparison) -> str:
    if not comparison.shares:
        return "They make every choice alike."
    if (pair := comparison.parting) is None:
        return "No step of the worksheets passes on a different value."
    text = f"They first part at {_step(pair)}."
    shared = next((p for p in comparison.steps if p.first != p.second and None not in p), pair)
    return text + f" Of the steps that both take, the first to differ is {_step(shared)}." * (shared != pair)


def _step(pair: Pair) -> str:
    first, second = ("no such step" if value is None else plain(value) for value in (pair.first, pair.second))
    place = pair.symbol + f" of {pair.section}" * bool(pair.section)
    return f"{place} ({pair.clause}): {first} in the first, {second} in the second"


def _attribution(comparison: Comparison, result: Difference, priced: bool) -> list[str | Grid]:
    rows: Grid = []
    idle, refusals = [], []
    for share in comparison.shares:
        if share.gap and not share.gap.difference:
            idle.append(f"{share.choice}={spelled(share.second)}")
            continue
        change = f"{share.choice}: {spelled(share.first)} -> {spelled(share.second)}"
        rows.append((change, *_gap_cells(share.gap), share.clause, ", ".join(share.discrepancies)))
        if share.refused:
            refusals.append(
                f"{share.choice} alone is refused, so the interaction holds its share: {share.refused}"
            )
    parts: list[str | Grid] = []
    if result.gap and (rows or result.gap.difference):
        heading = (
            "each choice alone",
            f"{result.name} {result.unit}".strip(),
            "ppm",
            "money",
            "clause",
            "register",
        )
        rows.append(("interaction (the remainder)", *_gap_cells(comparison.interaction), "", ""))
        rows.append(("whole difference", *_gap_cells(result.gap), "", ""))
        parts.append([row if priced else (*row[:3], *row[4:]) for row in (heading, *rows)])
    return parts + refusals + [f"No effect alone on {result.name}: {', '.join(idle)}."] * bool(idle)


def _claim(claim: Claim, price: str | None) -> Finding:
    claimed = _amount(claim.claimed, claim.unit if NUMBER.fullmatch(claim.claimed) else "")
    title, ours = f"Claimed {claim.name}: {claimed}", _amount(claim.ours, claim.unit)
    if claim.verdict == "ours":
        digits = ", taken to the digits that the claim is written with" * bool(claim.gap.difference)
        return Finding(title, [f"The claim is our own result, {ours}{digits}."])
    worth = _money(claim.gap, claim.unit, price)
    apart = f"It differs from our {ours} by {_gap_text(claim.gap, claim.unit)}{worth}."
    tried = f"of the {claim.tried} readings and known faults that were tried"
    limits = (
        "Each was tried alone. Single-precision arithmetic was not, as it gives no single value, and neither"
        " were mistakes in the inputs."
    )
    if not claim.matches:
        return Finding(title, [f"{apart} None {tried} reproduces it.", limits])
    rows: Grid = [("change", "gives", "known as", "meaning")]
    for change, value, causes in claim.matches:
        names = (cause.about if cause.kind == "reading" else f"{cause.kind} {cause.id}" for cause in causes)
        rows.append((change, value, ", ".join(names), causes[0].about))
    leading = list(
        dict.fromkeys(m.causes[0].id if m.causes[0].kind == "fault" else m.change for m in claim.matches)
    )
    named = "; ".join(leading[:3] + ["and others"] * (len(leading) > 3))
    count = f"It is reproduced by {len(claim.matches)} {tried}: {named}."
    caution = "A match shows that a cause gives these digits, and not that it was the cause."
    presets = [f"--rules {cause.id}" for m in claim.matches for cause in m.causes if cause.kind == "preset"]
    exact = f" It is exact under {', and under '.join(presets)}." * bool(presets)
    return Finding(title, [f"{apart}{exact} {count}", rows, f"{caution} {limits}"])


def disputed_choices(dossier: Dossier, named: Naming = str) -> Finding:
    parts: list[str | Grid] = []
    idle: list[str] = []
    untried: list[str] = []
    for id_, title, change, effect, changed, flipped, refused in dossier.disputed:
        if effect or refused:
            told = (
                _change(effect._replace(name=named(effect.name)))
                if effect
                else f"the input is refused: {refused}"
            )
            more = _flips(d for d in flipped if d != effect) + f" In all, {changed:,} figures change." * (
                changed > 1
            )
            parts.append(f"{title}{f' ({id_})' * bool(id_)}: with {change}, {told}.{more}")
        else:
            (idle if change else untried).append(id_ or "the tie rule")
    parts += [f"The other reading changes no result: {', '.join(idle)}."] * bool(idle)
    parts += [f"Not tried, as no choice selects another reading: {', '.join(untried)}."] * bool(untried)
    return Finding(
        "Disputed choices", parts or ["No step cites an entry of the register, and none is a tie."]
    )


def side_by_side(pairs: Sequence[Pair]) -> Grid:
    """Both worksheets: the value that each step passes on."""
    rows: Grid = [("part", "step", "first", "second", "differs")]
    for section, symbol, _, first, second in pairs:
        values = ("-" if value is None else value for value in (first, second))
        rows.append((section, symbol, *values, "*" * (first != second)))
    return rows if any(pair.section for pair in pairs) else [row[1:] for row in rows]


def _change(found: Difference) -> str:
    if found.second is None:
        return f"{found.name} is not given"
    text = (
        f"{found.name} is {_amount(found.second, found.unit)} in place of {_amount(found.first, found.unit)}"
    )
    return text + (f": {_gap_text(found.gap, found.unit)}" if found.gap else "")


def _flips(checks: Iterable[Difference]) -> str:
    return "".join(f" The {_change(check)}." for check in checks)


def _amount(value: Cell, unit: str) -> str:
    return f"{plain(value) if isinstance(value, Decimal) else value} {unit}".rstrip()


def _signed(value: Decimal | None) -> str:
    return "" if value is None else f"{value:+f}" if value else plain(value)


def _gap_cells(gap: Gap | None) -> list[str]:
    return [_signed(value) for value in gap or (None, None, None)]


def _gap_text(gap: Gap, unit: str) -> str:
    return _amount(_signed(gap.difference), unit) + f" ({_signed(gap.ppm)} ppm)" * (gap.ppm is not None)


def _money(gap: Gap, unit: str, price: str | None) -> str:
    if price is None:
        return ""
    per = f" per {unit or 'unit'}" if NUMBER.fullmatch(price.strip()) else ""
    return f", worth {_signed(gap.money)} at {price}{per}"
