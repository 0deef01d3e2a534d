"""The command line: options in, exit status out, and no arithmetic."""

import importlib
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any

import click

from meterproof import __version__
from meterproof.constants import EDITIONS
from meterproof.errors import MeterproofError

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

# Each command's module, which is imported only when the command is used. It has `command(name)`.
_MODULES = {
    "calc": "compute",
    "verify": "verify",
    "vectors": "vectors",
    "water-draw": "compute",
    "master-meter": "compute",
    "prove": "compute",
    "meter-test": "compute",
    "tank-table": "compute",
    "replay": "replay",
    "audit": "audit",
    "discrepancies": "audit",
    "rules": "rules",
    "examples": "examples",
    "bench": "bench",
}


class LazyGroup(click.Group):
    """A group whose commands are built on demand, and listed in the order given."""

    def __init__(
        self, name: str, names: Mapping[str, object], build: Callable[[str], click.Command], **more: Any
    ):
        super().__init__(name, **more)
        self._names, self._build = names, build

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._names)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in self._names:
            ctx.fail(f"No such command {cmd_name!r}. Choose from: {', '.join(self._names)}.")
        return self._build(cmd_name)


def _command(name: str) -> click.Command:
    command: click.Command = importlib.import_module(f"{__name__}.{_MODULES[name]}").command(name)
    return command


_GROUP = click.version_option(__version__, message="\n".join(["meterproof %(version)s", *EDITIONS]))(
    LazyGroup(
        "meterproof",
        _MODULES,
        _command,
        help="Exact reference calculations for liquid petroleum volume measurement.",
        epilog="Exit status: 0 done or passed; 1 the thing under test failed; 2 bad input.",
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
)


def run(arguments: list[str]) -> int:
    """Run a command line and give its exit status."""
    try:
        with _GROUP.make_context("meterproof", arguments) as context:
            status = _GROUP.invoke(context)
        sys.stdout.flush()
        return int(status or 0)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit
        return PIPE_CLOSED
    except (MeterproofError, OSError) as error:
        click.echo(f"Error: {error}", err=True)
        return BAD_INPUT
    except KeyboardInterrupt:
        click.echo("Interrupted.", err=True)
        return INTERRUPTED


def main() -> None:
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")  # a console may lack the letters in a user's text
    sys.exit(run(sys.argv[1:]))
