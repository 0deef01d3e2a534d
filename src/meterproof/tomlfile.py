"""Reading the TOML files that users keep."""

import tomllib
from pathlib import Path
from typing import Any

from meterproof.errors import InputError
from meterproof.exact.decimals import quoted


def read_toml(path: Path, newest: int) -> dict[str, Any]:
    """A rules or job file, less its `format_version`. Floats stay text, so that they keep their digits."""
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        content = tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not TOML in UTF-8: {error}") from None
    if (version := content.pop("format_version", 1)) not in range(1, newest + 1):
        raise InputError(f"{path} has format_version {quoted(version)}; this release reads up to {newest}")
    return content
