"""The schemes of one call, under the names by which the library asks for them."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from ._core import Error, protocols
from ._host import Host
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
        self.has_python = False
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
            self.has_python |= is_python
            is_file = is_python or "." in first or "/" in first or os.path.isfile(text)
            return text, not isinstance(entry, str) or (is_file and first not in dict(protocols()))
        if self._only_files:
            raise Error(
                f"{self._only_files} runs a scheme in other processes, so it needs the scheme's file: "
                'give a path such as "mine.py"'
            )
        name, self.has_python = f"<scheme {len(self._hosts)}>.py", True
        self._hosts[name] = Host(entry)
        return name, True

    def find_host(self, path: str) -> Host | None:
        if path not in self._hosts and path.endswith(".py"):
            if not Path(path).is_file():
                self._hosts[path] = Host(Path(path))
                self._hosts[path].fault = missing = Error(f"there is no file {path}")
                raise missing
            self._hosts[path] = Host(Path(path))
        return self._hosts.get(path)

    def doubts(self) -> list[str]:
        return [doubt for host in self._hosts.values() for doubt in host.doubts()]

    @contextmanager
    def own_exceptions(self) -> Iterator[None]:
        """Raises a scheme's own exception in place of the library's report of it."""
        try:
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
