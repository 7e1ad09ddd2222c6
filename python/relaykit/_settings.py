"""Python's values as the text that settings take, and the library's notices as warnings."""

import numbers
import os
import warnings
from collections.abc import Iterable, Mapping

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


def warn_of(notices: Iterable[str], depth: int = 1) -> None:
    """`depth` is the number of this package's functions between here and the user's code."""
    for notice in dict.fromkeys(text.removeprefix("warning: ") for text in notices):
        if not notice.startswith("note: "):
            warnings.warn(notice, ResultWarning, stacklevel=depth + 2)
