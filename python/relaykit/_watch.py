"""Notes the files that a scheme opens and the variables that it reads, though it declares none."""

from __future__ import annotations

import functools
import math
import os
import sys
import time
from importlib.machinery import SourceFileLoader
from types import CodeType, FrameType
from typing import Any
from weakref import WeakKeyDictionary

from ._imports import Space, compile_kept, entered

# The audit events by which a scheme starts another program, and all those that are followed.
STARTS = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.fork"}
EVENTS = {"open", "os.rename", *STARTS}
# A file's time comes from a clock that may be this many seconds behind.
CLOCK_LAG = 0.02
# The modules whose frames stand between a scheme and the environment.
GO_BETWEENS = ("os", "collections.abc", "posixpath", "pathlib")


class Opened:
    """The files that one scheme opens."""

    def __init__(self) -> None:
        self._start = os.getcwd()
        self._written: set[str] = set()
        self._first_program = math.inf
        """When the scheme first started a program. A newer file is that program's answer, and no input."""

    def hear(self, space: Space, event: str, arguments: tuple[Any, ...]) -> None:
        if event in STARTS:
            self._first_program = min(self._first_program, time.time() - CLOCK_LAG)
        elif event == "os.rename":
            self._note(space, arguments[1], os.O_WRONLY)
        # A traceback reads the source of the modules with tokenize, and those are kept already.
        elif sys._getframe(2).f_globals.get("__name__") != "tokenize":
            self._note(space, arguments[0], arguments[2])

    def _note(self, space: Space, file: object, flags: int) -> None:
        if not isinstance(file, str | bytes | os.PathLike):
            return
        path = os.fsdecode(file)
        whole = os.path.join(os.getcwd(), path)
        is_bytecode = os.path.basename(os.path.dirname(whole)) == "__pycache__"
        if is_bytecode or whole in self._written or not space.folders.has_data(whole):
            return
        # A relative path names another file when the command is started in another folder.
        path = path if os.getcwd() == self._start else whole
        if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL) and self._may_be_input(whole):
            space.uses.watch(path)
        if flags & (os.O_WRONLY | os.O_RDWR):
            self._written.add(whole)
            space.uses.wrote(path)

    def _may_be_input(self, path: str) -> bool:
        if os.path.isfile(path):
            return not self._first_program <= os.path.getmtime(path) <= time.time()
        return not os.path.lexists(path)


# By space, for as long as that is in use.
_opened: WeakKeyDictionary[Space, Opened] = WeakKeyDictionary()


@functools.cache
def audit(only: Space | None) -> None:
    """Python cannot remove such a hook, so one serves all the schemes of a session."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in EVENTS and (space := only or entered.space):
            _opened[space].hear(space, event, arguments)

    sys.addaudithook(hook)


def watch_session(space: Space) -> None:
    """In a user's interpreter, only the thread that runs the scheme is watched."""
    _opened[space] = Opened()
    audit(None)


def watch_process(space: Space) -> None:
    """In an interpreter that runs nothing but this scheme, Python's own classes can be changed too."""
    _opened[space] = Opened()
    audit(space)
    get_code, get_variable = SourceFileLoader.get_code, type(os.environ).__getitem__

    def get_kept_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        """For a module that is loaded by its path."""
        is_users = space.folders.has_module(loader.path)
        return compile_kept(space.uses, loader.path) if is_users else get_code(loader, name)

    def get_noted_variable(environment: Any, name: Any) -> Any:
        frame: FrameType | None = sys._getframe(1)
        while frame and frame.f_globals.get("__name__") in GO_BETWEENS:
            frame = frame.f_back
        file = frame and frame.f_globals.get("__file__")
        if file and isinstance(name, str) and space.folders.has_module(file):
            space.uses.variable(name)
        return get_variable(environment, name)

    SourceFileLoader.get_code = get_kept_code  # type: ignore[method-assign, assignment]
    type(os.environ).__getitem__ = get_noted_variable  # type: ignore[method-assign]
