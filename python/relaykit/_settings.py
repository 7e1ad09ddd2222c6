"""Python's values as the text that settings take, and the library's notices as warnings."""

import csv
import numbers
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ._core import Error


class ResultWarning(UserWarning):
    """A run or a file has been accepted, but may not be what was meant."""


def is_flag(value: object) -> bool:
    """Whether it is Python's bool or NumPy's."""
    return type(value).__name__ in ("bool", "bool_")


def as_text(key: str, value: object) -> str:
    if is_flag(value):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    raise Error(f"{key} takes one number, flag, text or path, not a {type(value).__name__}")


def as_pairs(settings: Mapping[str, object]) -> list[tuple[str, str]]:
    """A setting that is None keeps its default."""
    return [(key, as_text(key, value)) for key, value in settings.items() if value is not None]


def write_traffic(rows: Any, path: Path) -> Path:
    """Writes a list of dicts, or a DataFrame, as a table of traffic. Row 0 is on line 2."""
    rows = rows.to_dict("records") if hasattr(rows, "to_dict") else list(rows)
    if not all(isinstance(row, Mapping) for row in rows):
        raise Error("traffic takes a path, or a list of dicts with the keys from, to and start")
    columns = dict.fromkeys(["from", "to", "start", *(key for row in rows for key in row)])
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(columns), quoting=csv.QUOTE_ALL)
        writer.writeheader()
        for row in rows:
            # A DataFrame marks an empty cell with NaN, which differs from itself.
            writer.writerow(dict(as_pairs({key: it for key, it in row.items() if it == it})))
    return path


def warn_of(notices: Iterable[str], depth: int = 1) -> None:
    """`depth` is the number of this package's functions between here and the user's code."""
    for notice in dict.fromkeys(text.removeprefix("warning: ") for text in notices):
        if not notice.startswith("note: "):
            warnings.warn(notice, ResultWarning, stacklevel=depth + 2)
