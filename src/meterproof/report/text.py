"""An outcome as plain text."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from meterproof.exact.decimals import NUMBER, plain
from meterproof.procedures.job import Job
from meterproof.procedures.outcome import Cell, Outcome, Table
from meterproof.rules import described
from meterproof.worksheet import Step


def cell_text(cell: Cell) -> str:
    """A cell for a terminal, where a user's control characters must not act."""
    text = "" if cell is None else plain(cell) if isinstance(cell, Decimal) else str(cell)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def columns(rows: Iterable[Sequence[Cell]], indent: str = "") -> list[str]:
    """Aligned lines: a column of numbers to the right, any other to the left."""
    texts = [[cell_text(cell) for cell in row] for row in rows]
    aligned = []
    for column in zip(*texts, strict=True):
        numeric = any(NUMBER.fullmatch(text) for text in column[-2:])
        width = max(map(len, column))
        aligned.append([text.rjust(width) if numeric else text.ljust(width) for text in column])
    return [f"{indent}{'  '.join(row)}".rstrip() for row in zip(*(c for c in aligned if c[0]), strict=True)]


def paragraphs(*blocks: Sequence[str]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def table_rows(table: Table) -> list[list[Cell]]:
    """Names, units if there are any, and cells."""
    units: list[Cell] = [table.units[name] for name in table.columns]
    return [list(table.columns), *([units] if any(units) else []), *table.cells()]


def outcome_text(job: Job, outcome: Outcome, *, steps: bool) -> str:
    results = [(name, result.value, result.unit, result.about) for name, result in outcome.results.items()]
    checks = [(check.status, check.name, f"{check.detail} ({check.clause})") for check in outcome.checks]
    headings = {**outcome.headings, "Rules": described(job.rules)}
    return paragraphs(
        columns(results),
        [f"{name}: {cell_text(value)}" for name, value in headings.items()],
        ["Checks", *columns(checks, "  ")] if checks else [],
        [f"Warning: {cell_text(warning)}" for warning in outcome.sheet.warnings] + outcome.notes,
        *([table.title, *columns(table_rows(table), "  ")] for table in outcome.tables.values()),
        *([input_lines(outcome), step_lines(outcome.sheet.steps)] if steps else []),
    )


def input_lines(outcome: Outcome) -> list[str]:
    rows = [
        (name, read, unit, f"given as {given}" if given != cell_text(read) else "")
        for name, (given, read, unit) in outcome.inputs.items()
    ]
    return ["Inputs", *columns(rows, "  ")] if rows else []


def step_lines(steps: Sequence[Step]) -> list[str]:
    lines, section = ["Steps"], ""
    for step in steps:
        if step.section != section:
            section = step.section
            lines.append(f"  -- {cell_text(section) or 'overall'}")
        clause, grade, discrepancies = step.source
        lines.append(f"  {step.symbol} = {step.equation}")
        if used := ", ".join(f"{name} = {plain(value)}" for name, value in step.inputs.items()):
            lines.append(f"      with {used}")
        lines.append(f"      = {plain(step.unrounded)}{_rounding_text(step)}")
        cited = f"; see discrepancies {', '.join(discrepancies)}" if discrepancies else ""
        lines.append(f"      {clause} [{grade}]{cited}")
    return lines


def _rounding_text(step: Step) -> str:
    if step.rounding is None or step.rounded is None:
        return ""
    remarks = [str(step.rounding)]
    remarks += [f"an exact tie, rounded {step.rounding.mode}"] * step.tie
    remarks += ["carried on unrounded"] * (not step.rounding.carried)
    return f" -> {plain(step.rounded)} ({'; '.join(remarks)})"
