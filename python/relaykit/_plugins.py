"""The schemes of one call, under the names by which the library asks for them."""

from __future__ import annotations

import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TypeAlias

from ._core import Error, protocols
from ._host import Host
from ._imports import taking_a_turn
from ._settings import as_pairs

Entry: TypeAlias = object
"""A protocol's name or a plug-in's path, each with any :key=value; a scheme's function or class; or
a pair of one of those and a dict of its settings."""


def name_this_interpreter() -> None:
    """Other processes then run Python schemes with the packages that this one has."""
    os.environ.setdefault("RELAYKIT_PYTHON", sys.executable)


class Plugins:
    def __init__(self, only_files: str | None = None) -> None:
        """`only_files` names what cannot take a function or class."""
        self._only_files = only_files
        self._hosts: dict[str, Host] = {}
        self._has_python = self._has_files = False
        self._sources: list[str] = []
        name_this_interpreter()

    def name(self, entry: Entry) -> tuple[str, bool]:
        """The entry as text, and whether it is a plug-in."""
        if isinstance(entry, tuple) and len(entry) == 2 and isinstance(entry[1], dict):
            text, is_plugin = self.name(entry[0])
            return text + "".join(f":{key}={value}" for key, value in as_pairs(entry[1])), is_plugin
        if isinstance(entry, str | os.PathLike):
            text = os.fsdecode(entry)
            first = text.split(":")[0]
            is_python = bool(re.search(r"\.py(:|$)", text)) and not re.match(r"[\w-]+:\w+=", text)
            self._has_python |= is_python
            self._has_files |= is_python
            is_file = is_python or "." in first or "/" in first or os.path.isfile(text)
            return text, not isinstance(entry, str) or (is_file and first not in dict(protocols()))
        if self._only_files:
            raise Error(
                f"{self._only_files} runs a scheme in other processes, so it needs the scheme's file: "
                'give a path such as "mine.py"'
            )
        name, self._has_python = f"<scheme {len(self._hosts)}>.py", True
        self._hosts[name] = Host(entry)
        code: Any = getattr(entry, "func", entry)
        with suppress(TypeError, OSError):
            is_code = inspect.isroutine(code) or inspect.isclass(code)
            self._sources.append(inspect.getfile(code if is_code else type(code)))
        return name, True

    def find_host(self, path: str) -> Host | None:
        if path not in self._hosts and path.endswith(".py"):
            self._hosts[path] = Host(Path(path))
        return self._hosts.get(path)

    @property
    def finder(self) -> Callable[[str], Host | None] | None:
        """What the library finds hosts with, if any scheme runs in this interpreter."""
        return self.find_host if self._has_python and not self._only_files else None

    def sources(self) -> list[Path]:
        """The files in which the functions and classes among the schemes are written."""
        return [Path(file).absolute() for file in self._sources]

    def doubts(self) -> list[str]:
        return [doubt for host in self._hosts.values() for doubt in host.doubts()]

    @contextmanager
    def running(self) -> Iterator[None]:
        """Lets the schemes run, and raises one's own exception in place of the library's report of it."""
        try:
            with taking_a_turn() if self._has_files and self.finder else nullcontext():
                yield
        except Error as report:
            fault = next((host.fault for host in self._hosts.values() if host.fault), None)
            if fault is None:
                raise
            place = str(report).split(": ")[0]
            if place.startswith("node ") and hasattr(fault, "add_note"):
                fault.add_note(f"in the scheme of {place}")
        else:
            return
        raise fault
