"""`replay`: a record against its recomputation."""

from typing import Any

import click

from meterproof.cli import FAILED, streams
from meterproof.cli import options as shared
from meterproof.errors import InputError
from meterproof.report.document import json_text


def command(name: str) -> click.Command:
    return click.Command(
        name,
        help="Recompute a record that --record saved; no other file is needed. The exit status is 0 if it is"
        " identical, 1 if the digest or a value differs, and 2 if this release cannot read it.",
        short_help="Recompute a record.",
        callback=_replay,
        params=[click.Argument(["file"], metavar="RECORD"), *shared.output_options(("text", "json"))],
    )


def _replay(**options: Any) -> int:
    from meterproof.evidence.replay import replay
    from meterproof.report.replay import replay_document, replay_text

    streams.check_paths(options)
    try:
        with click.open_file(options["file"], "rb") as stream:
            found = replay(stream, options["file"])
    except OSError as error:
        raise InputError(f"cannot read {options['file']}: {error.strerror}") from None
    streams.emit(
        options, {"text": lambda: replay_text(found), "json": lambda: json_text(replay_document(found))}
    )
    return 0 if found.identical else FAILED
