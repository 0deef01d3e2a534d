"""`examples`: the example inputs that ship with the package."""

from importlib.resources import files
from pathlib import Path

import click

from meterproof.cli import streams
from meterproof.errors import InputError
from meterproof.files.output import whole_file


def command(name: str) -> click.Command:
    return click.Command(
        name,
        help="Copy the example inputs into FOLDER (default: examples). No file is written over.",
        short_help="Copy the example inputs into a folder.",
        callback=_copy,
        params=[click.Argument(["folder"], default="examples", type=Path)],
    )


def _copy(folder: Path) -> None:
    shipped = files("meterproof") / "reference_data" / "examples"
    contents = {folder / item.name: item.read_bytes() for item in shipped.iterdir() if item.is_file()}
    changed = [str(path) for path, data in contents.items() if path.exists() and path.read_bytes() != data]
    if changed:
        raise InputError(f"{', '.join(changed)} would be written over: name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, data in contents.items():
        with whole_file(path) as stream:
            stream.write(data)
    streams.tell(f"{len(contents)} files are in {folder}; {folder / 'README.md'} says what each is.")
