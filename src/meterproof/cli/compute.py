"""`calc` and the procedures: each builds a job, runs it and shows the outcome."""

from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import click

from meterproof.catalogue import CATALOGUE, MAX_DECIMALS
from meterproof.cli import FAILED, LazyGroup, evidence, streams
from meterproof.cli import options as shared
from meterproof.cli.options import Options
from meterproof.cli.outcomes import present
from meterproof.errors import InputError
from meterproof.evidence.dossier import Request, gather
from meterproof.inputs import Input
from meterproof.procedures.job import MAX_ROWS, PROCEDURES, Job, inputs_of, main_columns
from meterproof.procedures.procedure import Row

# Options that need a worksheet, which only the oracle keeps.
NEED_ORACLE = ("explain", "against", "claimed", "price", "record", "report", "particular")


def command(name: str) -> click.Command:
    if name == "calc":
        return LazyGroup(name, CATALOGUE, _calculation, help="Calculate one case, or each row of a file.")
    procedure = PROCEDURES[name]
    own: list[click.Parameter] = []
    if procedure.file:
        own += [click.Argument(["file"], metavar=procedure.file), *shared.reading_options()]
    for option, columns in procedure.more_files.items():
        names = ", ".join(column.name for column in columns)
        own.append(
            click.Option([f"--{option}"], metavar=shared.FILE, help=f"A table with the columns {names}.")
        )
    return _command(name, procedure.about, own, bool(procedure.file))


def _calculation(name: str) -> click.Command:
    calculation = CATALOGUE[name]
    own = [
        click.Argument(["file"], required=False),
        click.Option(
            ["--engine"],
            type=click.Choice(["oracle", "fast"]),
            help="Both give the same digits. [default: oracle for one case, fast for a file]",
        ),
        click.Option(["--decimals"], type=int, help=f"Decimals of the final rounding, up to {MAX_DECIMALS}."),
        *shared.reading_options(),
    ]
    outputs = ", ".join(output.name for output in calculation.outputs)
    return _command(name, f"{calculation.about}.\n\nGives {outputs}", own, True)


def _command(name: str, about: str, own: list[click.Parameter], has_file: bool) -> click.Command:
    return click.Command(
        name,
        help=f"{about}.",
        short_help=shared.short_help(about),
        epilog="A value may carry its unit: 80F, 40psi, 100gal."
        + " What varies from row to row comes from a column of that name." * has_file,
        callback=partial(_compute, name),
        params=[
            *shared.input_options(inputs_of(name)),
            *shared.rules_options(),
            *own,
            click.Option(["--explain"], is_flag=True, help="Show each step, with its clause."),
            *evidence.dispute_options(),
            *evidence.report_options(),
            *shared.output_options(),
            shared.job_option(),
        ],
    )


def _compute(name: str, /, **options: Any) -> int:
    streams.check_paths(options)
    streams.output_format(options)
    job = Job(
        name,
        shared.stated(inputs_of(name), options),
        {},
        shared.chosen_rules(options),
        options.get("decimals"),
    )
    if name in CATALOGUE and _wants_fast(options):
        from meterproof.cli.bulk import calculate

        return calculate(job, options)
    tables = {"file": main_columns(name), **(PROCEDURES[name].more_files if name in PROCEDURES else {})}
    files = {key: _rows(key, wanted, job, options) for key, wanted in tables.items() if options.get(key)}
    request = Request(
        evidence.second_reading(options["against"], job.rules),
        options["claimed"],
        options["price"],
        evidence.particulars(options),
        {key: Path(options[key]).name for key in files},  # no folder, so a digest is the same anywhere
    )
    with streams.progress("tracing the claim") as progress:
        dossier = gather(Job(name, job.options, files, job.rules, job.decimals), request, progress)
    present(dossier, options)
    return FAILED if dossier.outcome.failed else 0


def _wants_fast(options: Options) -> bool:
    needing = [name for name in NEED_ORACLE if options[name] not in (None, False, ())]
    if options["engine"] == "fast" and needing:
        raise InputError(f"--{needing[0]} needs the oracle's worksheet: leave out --engine fast")
    if options["engine"]:
        return bool(options["engine"] == "fast")
    return bool(options["file"]) and not needing and (options["decimals"] or 0) <= 9


def _rows(key: str, columns: Sequence[Input], job: Job, options: Options) -> list[Row]:
    with streams.opened(options[key], streams.fields(columns), options, main=key == "file") as table:
        rows = [Row(row.line, row.cells) for row in islice(table.rows(), MAX_ROWS + 1)]
        streams.tell("\n".join(streams.how_read(table, job.options if key == "file" else {})))
        if len(rows) > MAX_ROWS:
            raise InputError(
                f"{table.name} has more than {MAX_ROWS:,} rows, the most that a worksheet is kept for"
            )
        if not rows:
            raise InputError(f"{table.name} has no rows")
        return rows
