"""The report on a calculation or a procedure: a certificate to sign, its tables, and an annex."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cache, partial
from typing import TYPE_CHECKING

from meterproof.evidence.disputed import cited
from meterproof.evidence.dossier import Dossier
from meterproof.evidence.figures import principal, results
from meterproof.evidence.record import Record
from meterproof.exact import units
from meterproof.model.rules import described
from meterproof.procedures import outcome as outcomes
from meterproof.report import uncertainty
from meterproof.report.findings import disputed_choices, disputes, side_by_side
from meterproof.report.paper import common, tables, words
from meterproof.report.paper.annex import Annex
from meterproof.report.paper.capacity import capacity_pages
from meterproof.report.paper.common import MAX_LINE, NOT_STATED
from meterproof.report.paper.heads import IN_THE_FIELDS, TITLES, Head, stated_text
from meterproof.report.paper.model import (
    Block,
    Closing,
    Document,
    Fields,
    Figure,
    Heading,
    Headline,
    Paragraph,
    Span,
    Table,
    Text,
)
from meterproof.report.paper.tables import shortened
from meterproof.report.text import assumed_lines

if TYPE_CHECKING:
    from meterproof.evidence.uncertainty.assessment import Budget

ON_THE_CERTIFICATE = 5  # warnings; the annex has the rest
MAX_WARNINGS = 60
MAX_RUNS = 15  # on the certificate
MAX_BUDGET = 20
MAX_RESULTS = 4000  # lines
_STATUS = {"pass": Span("pass", "pass"), "warn": Span("warn", "warning"), "fail": Span("fail", "FAIL")}


def certificate(dossier: Dossier, content: Record, record: Callable[[], bytes], remark: str = "") -> Document:
    """`content` is the dossier's record, and `record` gives the bytes that a PDF is to carry."""
    job, outcome, head, digest = dossier.job, dossier.outcome, Head(dossier), content["sha256"]
    clauses = [
        job.about,
        *(s.source.clause for s in outcome.sheet.steps),
        *(c.clause for c in outcome.checks),
    ]
    if job.name not in TITLES or job.name == "ticket":  # its title cites every edition that it can follow
        clauses = clauses[1:]
    assessed = dossier.uncertainty
    jcgm = ["JCGM 100"] * bool(assessed) + ["JCGM 106"] * bool(assessed and assessed.conformity)
    headline = _headline(dossier)
    signed: list[Text] = [  # with the result again, as the signatures may stand on another page
        [
            "Signed for: ",
            Span("b", shortened(tables.bare(headline.figure), 80)),
            ", with a failed check" * outcome.failed,
            ".",
        ],
        ["SHA-256 of the record: ", Span("code", digest)],
        f"The record holds every input, choice and step, and meterproof replay recomputes it. A PDF of this"
        f" report has it attached, and --record saves it. The digest shows change, but is no"
        f" signature. {remark}",
    ]
    blocks = [
        *head.blocks(),
        headline,
        *_results(dossier),
        *_uncertainty(dossier),
        *_checks(outcome),
        *_assumed(dossier),
        *_plots(dossier),
        *common.standards(clauses, jcgm),
        Closing(
            signed, [("Prepared by, and date", head.values["calibrator"]), ("Accepted by, and date", "")]
        ),
        *_capacity(dossier, head),
        Heading("Annex", 1, new_page=True),
        *_annex(dossier, content),
    ]
    title = TITLES.get(job.name, "Certificate of calculation")
    return Document(
        title,
        job.about,
        common.report_number(head.number),
        common.footer(digest, "the record"),
        blocks,
        record,
    )


def _amount(value: outcomes.Cell, unit: str) -> str:
    unit = words.unit_text(unit)
    return f"{words.number(tables.bare(tables.text_of(value)))} {unit}".rstrip()


def _headline(dossier: Dossier) -> Headline:
    job, outcome, assessed = dossier.job, dossier.outcome, dossier.uncertainty
    lines: list[Text] = []
    if name := principal(job, outcome):
        value, unit, about = results(job, outcome)[name]
        figure = _amount(value, unit)
        own = words.words(name.removeprefix("moved_"))
        rest = about[len(own) :].lstrip(", ") if about.lower().startswith(own.lower()) else about
        told = bool(rest) and not name.startswith("sum_of_")  # a sum's label says it all
        label = [*words.labelled(name), f": {words.typeset(rest)}" * told]
        if assessed:
            figure += f" ± {_amount(assessed.main.expanded, unit)}"
    else:
        count = len([*dossier.tables.values()][-1].rows)
        label, figure = ["The results are in the annex"], f"{count:,} row{'s' * (count != 1)}"
    if assessed:
        stated = uncertainty.expanded(assessed.main, job.name != "meter-test")
        largest = "" if name else f", in {assessed.main.name.partition(' in ')[2]}, where it is largest"
        lines.append(words.typeset(f"Expanded uncertainty {stated}, for 95.45 % coverage{largest}."))
        lines += [words.typeset(uncertainty.conformity(assessed.conformity))] if assessed.conformity else []
    else:
        lines.append("No uncertainty was stated. The result is exact for the inputs as given.")
    for check in (check for check in outcome.checks if check.status == "fail"):
        lines.append([Span("fail", f"FAILED: {check.name}: "), words.typeset(shortened(check.detail, 300))])
    if count := len(outcome.sheet.warnings) + sum(check.status == "warn" for check in outcome.checks):
        lines.append([Span("warn", f"{count:,} warning{'s' * (count > 1)}: see below.")])
    for title, parts in disputes(dossier, words.of_figure):
        lines.append([Span("b", f"{title}. "), words.typeset(words.capital(str(parts[0])))])
    return Headline(label, figure, lines, outcome.failed)


def _table(table: outcomes.Table, most: int = tables.MAX_LINES) -> Iterator[Block]:
    names = table.columns
    heads: list[list[Text]] = [[table.headings.get(name) or words.symbol(name) for name in names]]
    of_results = [words.unit_text(table.units[name]) for name in names]
    return tables.figures(heads + [[*of_results]] * any(of_results), table.cells(), most)


def _results(dossier: Dossier) -> Iterator[Block]:
    job, outcome = dossier.job, dossier.outcome
    first = principal(job, outcome)
    rows: list[list[Text]] = []
    for name, (value, unit, about) in results(job, outcome).items():
        # These speak of this job's own figures. The rest only repeat the label.
        telling = (
            name in ("interpolation_difference", "volume_at_level", "level_at_volume") or "verdict" in name
        )
        label = [
            *words.labelled(name),
            *[Span("small", f"   {about}")] * (telling or name.startswith("moved_")),
        ]
        rows += [[label, [Span("b", _amount(value, unit))]]] * (name != first)
    if rows:
        half = -(-len(rows) // 2)
        rows += [["", ""]] * (len(rows) % 2)
        pairs = [[*one, *other] for one, other in zip(rows[:half], rows[half:], strict=True)]
        yield tables.table([], pairs)._replace(wide=[0, 2], right=[False, True] * 2, fold=2)
    if (runs := outcome.tables.get("runs")) and len(runs.rows) <= MAX_RUNS:
        yield Heading("Runs", 3)
        for part in _table(runs):
            yield part._replace(wide=[*range(len(part.right))]) if isinstance(part, Table) else part


def _budget(found: "Budget", named: Callable[[str], str]) -> Iterator[Block]:
    unit = words.unit_text(found.unit)
    head: list[Text] = ["Input", "As stated", ["Standard ", Span("i", "u")], "Sensitivity"]
    head += [", ".join(filter(None, ("Contribution", unit))), "Share, %", "Degrees"]
    rows: list[list[outcomes.Cell | Text]] = []
    for line in found.budget[:MAX_BUDGET]:
        stated, standard, own, *rest, degrees = uncertainty.budget_row(line)
        label: list[str | Span] = [
            words.capital(named(line.input)),
            *[Span("small", f"   {shortened(line.instrument, 60)}")] * bool(line.instrument),
        ]
        size = f"{standard} {words.unit_text(str(own))}".rstrip()
        rows.append(
            [label, shortened(str(stated), 30), size, *rest, "∞" if line.degrees is None else degrees]
        )
    total = [Span("b", uncertainty.short(found.standard))]
    rows.append(
        [[Span("b", "Combined")], "", "", "", total, "", "∞" if found.degrees is None else found.degrees]
    )
    yield tables.table([head], rows)._replace(wide=[0], right=[False, False, *[True] * 5])
    if len(found.budget) > MAX_BUDGET:
        yield tables.left_out(len(found.budget) - MAX_BUDGET, "smaller contributions")


def _uncertainty(dossier: Dossier) -> Iterator[Block]:
    def named(name: str) -> str:
        own = "certified" if (dossier.job.name, name) == ("water-draw", "base_volume") else name
        return re.sub(", (.*)", r" (\1)", words.words(own))

    if assessed := dossier.uncertainty:
        yield Heading("Uncertainty budget")
        yield from _budget(assessed.main, named)
        if assessed.conformity:
            yield Heading("Of the meter's error", 3)
            yield from _budget(assessed.conformity.error, named)
        yield from (Paragraph(words.typeset(remark)) for remark in uncertainty.remarks(dossier, named))


def _warning(text: str) -> Paragraph:
    return Paragraph([Span("warn", "Warning: "), shortened(text, MAX_LINE)])


def _checks(outcome: outcomes.Outcome) -> Iterator[Block]:
    warnings = outcome.sheet.warnings
    if outcome.checks or warnings:
        yield Heading("Checks")
    rows: list[list[Text]] = [
        [
            words.capital(shortened(name, 80)),
            [_STATUS.get(status) or Span("small", "not\u00a0checked")],
            words.typeset(shortened(detail, MAX_LINE)),
            [Span("small", clause)],
        ]
        for name, clause, status, detail in outcome.checks
    ]
    if rows:
        yield tables.table([], rows)._replace(wide=[2], right=[False] * 4)
    yield from map(_warning, warnings[:ON_THE_CERTIFICATE])
    if more := warnings[ON_THE_CERTIFICATE:]:
        yield Paragraph(f"{len(more):,} more warnings are in the annex.")


def _assumed(dossier: Dossier) -> Iterator[Block]:
    job, outcome = dossier.job, dossier.outcome
    yield Heading("Assumed, and left out")
    said = (
        line.partition(" = ")[2]
        for name, v in outcome.assumed.items()
        for line in assumed_lines(job.name, {name: v})
    )
    each = [
        f"{words.words(name)} = {words.typeset(value)}"
        for name, value in zip(outcome.assumed, said, strict=True)
    ]
    yield Paragraph(
        f"Rules: {described(job.rules)}." + f" Not given, and so assumed: {'; '.join(each)}." * bool(each)
    )
    for key, account in dossier.inquiry.accounts.items():
        left = [f"the columns {shortened(', '.join(account.unused), 300)}"] * bool(account.unused)
        left += [
            f"{len(account.skipped):,} line{'s' * (len(account.skipped) > 1)}, named in the annex"
        ] * bool(account.skipped)
        if left:
            yield Paragraph(f"Not used of {dossier.inquiry.file_names.get(key, key)}: {'; '.join(left)}.")
    yield from (Paragraph(note) for note in outcome.notes)
    if "readings" not in outcome.tables and any(found.effect for found in dossier.disputed):
        yield Paragraph(
            "Another reading of the standards would change a result: see Disputed choices, in the annex."
        )


def _plots(dossier: Dossier) -> Iterator[Block]:
    outcome = dossier.outcome
    batches, runs = outcome.tables.get("batches"), outcome.tables.get("runs")
    if not (batches or (runs and runs.rows[1:]) or "verdict" in outcome.results):
        return
    from meterproof.report.paper import plots  # Matplotlib takes longer to import than most jobs to run

    def column(table: outcomes.Table, name: str) -> list[float]:
        return [float(row[name] or 0) for row in table.rows]

    if batches:
        length, volume = (words.unit_text(batches.units[name]) for name in ("level", "volume"))
        yield Figure(
            plots.tank(column(batches, "level"), column(batches, "volume"), length, volume),
            "The corrected volume after each batch, and what each batch took per unit of level. A level that"
            " was misread shows as a peak beside a trough.",
        )
    elif runs:
        name, limit = outcome.principal, outcome.inputs["repeatability_limit"].read
        label = ", ".join(filter(None, (words.label(name), words.unit_text(runs.units[name]))))
        names = ["".join(c if c.isprintable() else " " for c in str(row["run"])) for row in runs.rows]
        yield Figure(
            plots.runs(names, column(runs, name), float(limit), label),
            f"Each run's {words.words(name)}, as rounded. The band reaches {limit} % above the smallest.",
        )
    else:
        judged = dossier.uncertainty and dossier.uncertainty.conformity
        error, limit = outcome.results["error"].value, outcome.inputs["tolerance"].read
        yield Figure(
            plots.error(float(error), float(judged.error.expanded) if judged else None, float(limit)),
            "The meter's error"
            + ", with its expanded uncertainty," * bool(judged)
            + " against the tolerance.",
        )


def _capacity(dossier: Dossier, head: Head) -> Iterator[Block]:
    if table := dossier.tables.get("table"):
        told = {
            "Tank No.": head.values["tank"],
            "Place": head.values["location"],
            "Date of calibration": head.values["date"],
        }
        for label in ("Table correct at", "Level determined by", "Reference height"):
            told[label] = words.typeset(dossier.outcome.headings[label]).replace("not stated", "")
        yield from capacity_pages(
            table, [(k, shortened(value, 120) or NOT_STATED) for k, value in told.items()]
        )


def _unit_of(dossier: Dossier, name: str) -> str:
    """That in which the equations take a value."""
    unit, outcome = words.term(name).unit, dossier.outcome
    if not unit.endswith(words.VOLUME):
        return words.unit_text(unit)
    named = [result.unit for result in outcome.results.values()]
    named += [unit for table in outcome.tables.values() for unit in table.units.values()]
    named += [stated.unit for stated in outcome.inputs.values()]
    volumes = (re.sub(".*/", "", unit) for unit in named if "kg" not in unit)
    volume = next((unit for unit in volumes if unit and units.VOLUME.find(unit)), "L")
    in_litres = dossier.job.name == "tank-table" or (
        dossier.job.name == "water-draw" and name.partition("_")[0] in ("measured", "corrected", "sum")
    )
    return words.unit_text(unit.replace(words.VOLUME, "L" if in_litres else volume))


def _annex(dossier: Dossier, content: Record) -> Iterator[Block]:
    job, outcome, comparison = dossier.job, dossier.outcome, dossier.comparison
    for title, parts in disputes(dossier, words.of_figure):
        if parts[1:]:
            yield Heading(title)
            yield from common.prose([words.capital(str(parts[0])), *parts[1:]])
    for name, table in dossier.tables.items():
        if name in ("rows", "corrections", "fills") or (name == "runs" and len(table.rows) > MAX_RUNS):
            yield from (Heading("Results" if name == "rows" else table.title), *_table(table, MAX_RESULTS))
    if more := outcome.sheet.warnings[ON_THE_CERTIFICATE:]:
        yield Heading("Further warnings")
        yield from map(_warning, more[:MAX_WARNINGS])
        if len(more) > MAX_WARNINGS:
            yield tables.left_out(len(more) - MAX_WARNINGS, "warnings")
    yield from _inputs(dossier)
    annex = Annex(cache(partial(_unit_of, dossier)), job.rules.worksheet_units == "as-given")
    if outcome.sheet.steps:
        yield Heading("Calculation")
    yield from annex.blocks(outcome.sheet.steps, content["outcome"]["steps"])
    if comparison and (
        parted := [pair for pair in comparison.steps if pair.first != pair.second and None not in pair]
    ):
        yield Heading("Steps that both readings take, and in which they differ")
        head, *rows = (
            row[:-1]
            for row in side_by_side([pair._replace(symbol=words.of_figure(pair.symbol)) for pair in parted])
        )
        yield from tables.figures([head], [[_briefly(cell) for cell in row] for row in rows], 60)
    yield from common.choices_made(job.rules, outcome.sheet.steps)
    yield from _disputed(dossier)


def _briefly(cell: outcomes.Cell) -> outcomes.Cell:
    return uncertainty.short(cell, 12) if isinstance(cell, Decimal) and len(str(cell)) > 14 else cell


def _inputs(dossier: Dossier) -> Iterator[Block]:
    job, inquiry = dossier.job, dossier.inquiry
    pairs: list[tuple[Text, Text]] = [
        (
            words.labelled(name),
            [
                shortened(stated_text(stated), MAX_LINE),
                *[Span("small", "   assumed")] * (name not in job.options),
            ],
        )
        for name, stated in dossier.outcome.inputs.items()
        if name not in IN_THE_FIELDS
    ]
    yield Heading("Inputs")
    if pairs:
        yield Fields(pairs)
    for key, rows in job.files.items():
        yield Heading(f"Readings, as given in {inquiry.file_names.get(key) or 'the table'}", 3)
        names = [*dict.fromkeys(name for row in rows for name in row.cells)]
        bare = [words.unit_text(words.term(name).unit.replace(words.VOLUME, "L")) for name in names]
        # A cell names its unit, unless that is the default.
        own = [any(re.search(r"[A-DF-Za-df-z]", row.cells.get(name, "")) for row in rows) for name in names]
        heads: list[list[Text]] = [["Line", *map(words.symbol, names)]]
        heads.append(["", *("" if has else unit for unit, has in zip(bare, own, strict=True))])
        yield from tables.figures(heads, [[row.line, *map(row.cells.get, names)] for row in rows], 400)
        told: list[str | Span] = []
        for name in (name for name in names if words.term(name).letter):
            told += [*words.symbol(name), f", {words.words(name)}.  "]
        read = inquiry.accounts[key].lines if key in inquiry.accounts else []
        yield Paragraph([*told, shortened("; ".join(read), 4 * MAX_LINE)], quiet=True)


def _disputed(dossier: Dossier) -> Iterator[Block]:
    """A tank's own table of other readings is far quicker than running the whole job under each."""
    if not (ids := cited(dossier.outcome)) and not any(step.tie for step in dossier.outcome.sheet.steps):
        return
    yield Heading("Disputed choices")
    if readings := dossier.outcome.tables.get("readings"):
        yield Paragraph("What another reading of the standards would change, at the top of the table:")
        head = [
            ["Other reading", "Volume", "Level"],
            [words.unit_text(unit) for unit in readings.units.values()],
        ]
        yield tables.folded(head, readings.cells(), 2)._replace(wide=[0, 3])
    else:
        yield from common.prose(disputed_choices(dossier, words.of_figure).parts)
    if ids:
        titles = ", ".join(ids)
        yield Paragraph(
            f"The steps cite these entries, which meterproof discrepancies sets out: {titles}.", quiet=True
        )
