"""Describes the public API of the installed Python package, and compares it with a release's.

usage: python python_api.py > api.json
"""

import inspect
import json
from collections.abc import Callable, Iterator
from typing import Any

import relaykit

Entry = dict[str, Any]
# Those of a class's special methods that users' code calls.
SPECIAL = ("__getitem__", "__iter__", "__len__", "_repr_html_")
# The package makes these itself, so their constructors are no part of the API.
MADE_BY_THE_PACKAGE = ("Comparison", "Peer", "Result", "Sweep", "Trace")


def of_function(function: Callable[..., Any]) -> Entry:
    signature = inspect.signature(function).parameters
    given = [it for name, it in signature.items() if name != "self" and not name.startswith("_")]
    named = [it for it in given if it.kind not in (it.VAR_POSITIONAL, it.VAR_KEYWORD)]
    return {
        "positional": [it.name for it in named if it.kind is not it.KEYWORD_ONLY],
        "keywords": [it.name for it in named if it.kind is not it.POSITIONAL_ONLY]
        + ["**" for it in given if it.kind is it.VAR_KEYWORD],
        "required": [it.name for it in named if it.default is it.empty],
    }


def of_class(path: str, cls: type) -> Iterator[tuple[str, Entry]]:
    own = [it for it in cls.__mro__ if it.__module__.startswith("relaykit")]
    bases = [it for it in cls.__mro__ if it not in own or it.__name__ in relaykit.__all__]
    entry: Entry = {"bases": [it.__name__ for it in bases[1:-1]]}
    if hasattr(cls, "_fields"):
        entry["fields"] = list(cls._fields)
    if cls.__name__ not in MADE_BY_THE_PACKAGE and not issubclass(cls, BaseException):
        entry |= of_function(cls)
    yield path, entry
    names = {name for it in own for name in [*vars(it), *inspect.get_annotations(it)]}
    for name in sorted(names):
        if name in SPECIAL or not name.startswith("_"):
            member = getattr(cls, name, None)
            yield f"{path}.{name}", of_function(member) if inspect.isroutine(member) else {}


def describe() -> dict[str, Entry]:
    api: dict[str, Entry] = {}
    for name in relaykit.__all__:
        item = getattr(relaykit, name)
        if inspect.isclass(item):
            api.update(of_class(name, item))
        else:
            api[name] = of_function(item) if callable(item) else {}
    return api


# Whether code that was written for the first list still works with the second.
COMPATIBLE: dict[str, Callable[[list[str], list[str]], bool]] = {
    "positional": lambda then, now: now[: len(then)] == then,
    "keywords": lambda then, now: set(then) <= set(now),
    "required": lambda then, now: set(now) <= set(then),
    "bases": lambda then, now: set(then) <= set(now),
    # A named tuple may be unpacked, so it cannot grow.
    "fields": lambda then, now: then == now,
}


def breaks(released: dict[str, Entry], present: dict[str, Entry]) -> Iterator[str]:
    for path, entry in released.items():
        if path not in present:
            yield f"{path} is gone"
            continue
        for key, then in entry.items():
            now = present[path].get(key)
            if now is None or not COMPATIBLE[key](then, now):
                yield f"{path} had the {key} {then}, and has {now}"


if __name__ == "__main__":
    lines = [f"{json.dumps(path)}: {json.dumps(entry)}" for path, entry in describe().items()]
    print("{\n" + ",\n".join(lines) + "\n}")
