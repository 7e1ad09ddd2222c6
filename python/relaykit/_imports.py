"""Gives a scheme's file modules of its own, made of the bytes that its runs are stored under.

Two schemes in one interpreter may each have a policy.py beside them. So a scheme's modules and search
path are in `sys` only while its space is entered.
"""

from __future__ import annotations

import importlib
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from ._core import Uses
from ._folders import Folders


class Entered(threading.local):
    space: Space | None = None


entered = Entered()
# There is one sys.modules for all threads.
_turn = threading.RLock()


def enter(space: Space | None) -> None:
    """Stays in it until another is entered, since the next call is nearly always of the same scheme."""
    if space is not entered.space:
        if entered.space:
            entered.space.swap_out()
        entered.space = space
        if space:
            space.swap_in()


@contextmanager
def taking_a_turn() -> Iterator[None]:
    """Spaces may be entered within this."""
    with _turn:
        before = entered.space
        try:
            yield
        finally:
            enter(before)


def compile_kept(uses: Uses, path: str) -> CodeType:
    """Not from cached bytecode, which would hide an edit within the same second."""
    return compile(uses.module(os.path.abspath(path)), path, "exec", dont_inherit=True)


class KeptLoader(SourceFileLoader):
    uses: Uses

    def get_code(self, fullname: str) -> CodeType:
        return compile_kept(self.uses, self.path)


class SessionLoader(SourceFileLoader):
    """Gives the module that the session has made of the same file."""

    module: ModuleType

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self.name] = self.module


class Space:
    """It is also the finder of its modules."""

    def __init__(self, uses: Uses, has_session: bool) -> None:
        """With `has_session`, the interpreter is a user's, whose own search path stays the user's."""
        self.uses, self.folder = uses, str(uses.real().parent)
        self.folders = Folders(self.folder)
        self.is_loaded = False
        self.doubts: list[str] = []
        self._session_path = {os.path.abspath(it) for it in sys.path} if has_session else None
        self._path = [self.folder, *sys.path]
        self._modules: dict[str, ModuleType] = {}
        self._hidden: dict[str, ModuleType] = {}
        importlib.invalidate_caches()
        beside = {name.removesuffix(".py") for name in os.listdir(self.folder)} - {"__main__"}
        self._names = {
            name
            for name, module in list(sys.modules.items())
            if name.partition(".")[0] in beside and self._is_users(module)
        }

    def _is_users(self, module: ModuleType) -> bool:
        file = getattr(module, "__file__", None)
        places = [file] if file else getattr(module, "__path__", [])
        return any(self.folders.has_module(place) for place in places)

    def _take_out(self) -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in self._names if name in sys.modules}

    def swap_in(self) -> None:
        self._hidden = self._take_out()
        sys.modules.update(self._modules)
        sys.path[:], self._path = self._path, sys.path[:]
        sys.meta_path.insert(0, self)

    def swap_out(self) -> None:
        sys.meta_path.remove(self)
        sys.path[:], self._path = self._path, sys.path[:]
        # An installed package that the scheme has imported stays, and so does what it has added to the path.
        added = [it for it in self._path if it not in sys.path]
        sys.path.extend(it for it in added if not self.folders.has_module(it))
        self._modules = self._take_out()
        sys.modules.update(self._hidden)

    def add(self, module: ModuleType) -> None:
        self._names.add(module.__name__)
        sys.modules[module.__name__] = module

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_standard = name.partition(".")[0] in sys.stdlib_module_names
        searched = list(sys.path if path is None else path)
        if is_standard and self.is_loaded:
            # A library that a hook imports must not get the user's select.py for Python's.
            searched = [it for it in searched if it != self.folder]
        finders = [it for it in sys.meta_path if it is not self and hasattr(it, "find_spec")]
        specs = (it.find_spec(name, searched if it is PathFinder else path) for it in finders)
        spec = next(filter(None, specs), None)
        origin = spec.origin if spec and spec.has_location else None
        places = [origin] if origin else (spec and spec.submodule_search_locations) or []
        place = next((os.path.abspath(it) for it in places if self.folders.has_module(it)), None)
        if self.is_loaded and not is_standard:
            self._note_search(name, searched, path is None and (place is not None or not spec))
        if spec and place:
            self._adopt(spec, place, origin)
        return spec

    def _note_search(self, name: str, folders: list[str], follows_variable: bool) -> None:
        """A late import may find another file next time, though no file that it has read has changed."""
        last = name.rpartition(".")[2]
        for folder in filter(self.folders.has_data, filter(os.path.isdir, folders)):
            files = [Path(folder, f"{last}.py"), Path(folder, last, "__init__.py")]
            absent = [file for file in files if not file.exists()]
            for file in absent:
                self.uses.watch(file.absolute())
            if absent != files:
                follows_variable &= folder != self.folder
                break
        if follows_variable:
            self.uses.variable("PYTHONPATH")

    def _adopt(self, spec: ModuleSpec, place: str, origin: str | None) -> None:
        """`place` is a file of the user's, or the folder of a package that has none."""
        depth = spec.name.count(".") + (os.path.basename(place) == "__init__.py")
        entry = str(Path(place).parents[min(depth, len(Path(place).parents) - 1)])
        added = {os.path.abspath(it) for it in sys.path} - (self._session_path or set())
        is_own = self._session_path is None or entry == self.folder or entry in added
        if is_own:
            self._names.add(spec.name)
        if origin is None:
            return
        session = self._hidden.get(spec.name)
        if session and os.path.realpath(session.__file__ or "") == os.path.realpath(origin):
            spec.loader = shared = SessionLoader(spec.name, origin)
            shared.module = session
            self.doubts.append(
                f"{self.uses.real().name} uses the module {spec.name} as this session has "
                "imported it, and not as its file is now"
            )
            self.uses.module(place)
        elif is_own and isinstance(spec.loader, SourceFileLoader):
            spec.loader = kept = KeptLoader(spec.name, origin)
            kept.uses = self.uses
        else:
            self.uses.watch(place)
