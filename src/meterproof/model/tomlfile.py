"""Reading the TOML files that users keep."""

import re
import tomllib
from pathlib import Path
from typing import Any

from meterproof.errors import InputError
from meterproof.exact.decimals import MAX_LENGTH, quoted

MAX_SIZE = 128 << 10  # bytes
MAX_DEPTH = 16

# Sought before parsing, whose cost grows with the square of a key's parts.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}""")
_TOO_DEEP = f"nests keys or lists beyond the limit of {MAX_DEPTH} levels"
_TOO_LONG = f"has an integer of more than the limit of {MAX_LENGTH:,} digits"
_HUGE = 10**MAX_LENGTH


def read_toml(path: Path, newest: int) -> dict[str, Any]:
    """A rules or job file, less its `format_version`. Floats stay text, so that they keep their digits."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_SIZE + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    try:
        content = _parsed(data)
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    if (version := content.pop("format_version", 1)) not in range(1, newest + 1):
        typed = ", which must be a whole number without quotes" * isinstance(version, str)
        raise InputError(
            f"{path} has format_version {quoted(version)}{typed}; this release reads up to {newest}"
        )
    return content


def _parsed(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_SIZE:
        raise InputError(f"is larger than the limit of {MAX_SIZE >> 10} KiB")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        if _DEEP_KEY.search(text):
            raise RecursionError
        content = tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise InputError(f"is not TOML in UTF-8: {error}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:  # Python's own limit on the digits of an int
        raise InputError(_TOO_LONG) from None
    _check(content, 0)
    return content


def _check(value: object, depth: int) -> None:
    """Refuse what could be neither written out nor used as a path."""
    if depth > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(item, depth + 1)
    elif isinstance(value, int) and abs(value) >= _HUGE:
        raise InputError(_TOO_LONG)
    elif isinstance(value, str) and "\0" in value:
        raise InputError(f"has a NUL character in {value[:40]!r}")
