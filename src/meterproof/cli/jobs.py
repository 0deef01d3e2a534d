"""The commands that are public functions too: words to a request, and its result to the screen."""

from functools import partial
from typing import Any

import click

from meterproof.cli import LazyGroup, streams
from meterproof.cli.options import parameters
from meterproof.jobs.commands import REPLAY, Command, command_for
from meterproof.jobs.request import read_request
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.procedures.job import PROCEDURES

# Each verb's help, and what it adds to the description of a calculation.
_HELP = {
    "calc": ("Calculate one case, or each row of a file.", "Gives {outputs}."),
    "verify": (
        "Check a device's log, and say why it is wrong.",
        "Checks each of these that LOG has a column for: {outputs}. An input comes from its column or,"
        " for all rows, from its option.",
    ),
    "vectors": (
        "Write a repeatable pack of cases to try a device with.",
        "An input that is stated is the same in every case; the others vary."
        " With the device's answers in place of ours, the pack goes back into `verify`.",
    ),
    "probe": (
        "Question a device or its firmware, and say where and why it is wrong.",
        "Give --program or --device. An input that is stated is the same in every case; the others vary."
        " Each of these that the device gives is checked: {outputs}.",
    ),
}
_REPLAY_HELP = (
    "Recompute a record that --record saved, or that a PDF report holds; no other file is needed."
    " The exit status is 0 if it is"
    " identical, 1 if the digest or a value differs, and 2 if this release cannot read it."
)


def command(verb: str) -> click.Command:
    if verb in PROCEDURES:
        return _built(command_for(verb), PROCEDURES[verb].about, f"{PROCEDURES[verb].about}.")
    if verb == "replay":
        return _built(REPLAY, "Recompute a record", _REPLAY_HELP)
    return LazyGroup(verb, CATALOGUE.keys, partial(_for_calculation, verb), help=_HELP[verb][0])


def _for_calculation(verb: str, name: str) -> click.Command:
    about, outputs = CATALOGUE[name].about, ", ".join(output.name for output in CATALOGUE[name].outputs)
    return _built(command_for(verb, name), about, f"{about}.\n\n{_HELP[verb][1].format(outputs=outputs)}")


def _built(declared: Command, about: str, described: str) -> click.Command:
    columns = " What varies from row to row comes from a column of that name." * bool(declared.table)
    epilog = f"A value may carry its unit: 80F, 40psi, 100gal.{columns}"
    return click.Command(
        declared.name or declared.verb,
        help=described,
        short_help=about.partition(" (")[0] + ".",  # without its citation
        epilog=epilog if declared.verb in ("calc", *PROCEDURES) else None,
        callback=partial(_run, declared),
        params=parameters(declared),
    )


def _run(declared: Command, /, **options: Any) -> int:
    request = read_request(
        declared, options, screen=True, filed=click.get_current_context().default_map or {}
    )
    with streams.progress() as show:
        views = declared.run(request, show)
    return streams.emit(views, request.to)
