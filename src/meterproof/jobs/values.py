"""An option's value, from whatever a program or the command line gives for it."""

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from meterproof.errors import InputError
from meterproof.exact.decimals import quoted
from meterproof.files.held import as_text
from meterproof.jobs.commands import COMMAND, FILE, Option
from meterproof.model.rules import Rules, spelled

_YES, _NO = ("true", "1", "yes", "on", "t", "y"), ("false", "0", "no", "off", "f", "n", "")


def text(name: str, given: object) -> str:
    """A value as it would be typed."""
    if _several(given):
        raise InputError(f"{name} takes one value, not a {type(given).__name__}")
    if isinstance(given, os.PathLike):
        return os.fsdecode(given)
    return spelled(given) if isinstance(given, bool | None) else as_text(name, given)


def value(option: Option, given: Any) -> Any:
    """A bool, an int, a text or Rules; for an option that repeats, a list of texts or of pairs."""
    name, takes = option.name, option.takes
    if option.repeats:
        if isinstance(given, Mapping) and "=" in str(takes):
            return [(text(name, key), text(name, item)) for key, item in given.items()]
        listed = _several(given) and not isinstance(given, Mapping)
        texts = [text(name, item) for item in (given if listed else [given])]
        return [pair(name, item) for item in texts] if "=" in str(takes) else texts
    if (takes == "RULES" and isinstance(given, Rules)) or (takes == COMMAND and callable(given)):
        return given
    if takes == FILE and not isinstance(given, str | os.PathLike):
        raise InputError(f"{name} takes a path, not a {type(given).__name__}")
    typed = text(name, given)
    if isinstance(takes, str) or (isinstance(takes, tuple) and typed in takes):
        return typed
    if isinstance(takes, tuple):
        raise InputError(f"{name} = {quoted(given)} is not one of: {', '.join(takes)}")
    if takes is bool:
        if typed.lower() not in _YES + _NO:
            raise InputError(f"{name} = {quoted(given)} is neither true nor false")
        return typed.lower() in _YES
    with suppress(ValueError):
        if not isinstance(takes, range) or int(typed) in takes:
            return int(typed)
    within = f" from {takes[0]} to {takes[-1]}" if isinstance(takes, range) else ""
    raise InputError(f"{name} = {quoted(given)} is not a whole number{within}")


def pair(name: str, typed: str) -> tuple[str, str]:
    key, equals, item = typed.partition("=")
    if not equals:
        raise InputError(f"--{name} takes NAME=VALUE, not {typed!r}")
    return key.strip(), item.strip()


def lines(typed: str) -> list[range]:
    found = [re.fullmatch(r"\s*([0-9]{1,12})(?:\s*-\s*([0-9]{1,12}))?\s*", part) for part in typed.split(",")]
    spans = [range(int(ends[1]), int(ends[2] or ends[1]) + 1) for ends in found if ends]
    if len(spans) < len(found) or not all(spans):
        raise InputError(f"--skip takes the numbers of lines, as 28,90-92, not {quoted(typed)}")
    return spans


def _several(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "ndim", 1) > 0
