"""Finds the scheme of a Python file."""

import importlib.machinery
import importlib.util
import inspect
import os
from pathlib import Path
from types import ModuleType

from ._core import Error
from ._hooks import HOOKS
from ._imports import Space
from ._outline import hooks_of
from ._scheme import Parameter


def run_as_module(space: Space, path: Path) -> ModuleType:
    name = f"relaykit_scheme_{path.stem}"
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, loader))
    module.__file__ = str(path)
    space.add(module)
    exec(compile(space.uses.source(), str(path), "exec", dont_inherit=True), vars(module))
    space.is_loaded = True
    return module


def data_files_of(owner: object) -> list[str]:
    declared = getattr(owner, "data_files", ())
    files = [declared] if isinstance(declared, str | os.PathLike) else declared
    try:
        return [os.fsdecode(file) for file in files]
    except TypeError:
        raise Error(f"data_files takes a path or a list of paths, not {declared!r}") from None


def load_file(space: Space, path: Path) -> object:
    """`space` has been entered, and `path` is its file."""
    module = run_as_module(space, path)
    defined = vars(module)
    own = [
        it for it in defined.values() if inspect.isclass(it) and it.__module__ == module.__name__
    ]
    classes = [it for it in dict.fromkeys(own) if hooks_of(it)]
    if "scheme" in defined:
        scheme = defined["scheme"]
    elif len(classes) + bool(hooks_of(module)) > 1:
        names = " and ".join([*hooks_of(module), *(it.__name__ for it in classes)])
        raise Error(f"{path.name} has {names}; choose one with scheme = {classes[-1].__name__}")
    elif classes or hooks_of(module):
        scheme = classes[0] if classes else module
    else:
        hooks = ", ".join(HOOKS)
        raise Error(f"{path.name} has no scheme: no function, or class's method, named {hooks}")
    for name, value in defined.items():
        if scheme is not module and (
            name in ("protocol", "carries") or isinstance(value, Parameter)
        ):
            raise Error(f"{path.name} has {name} outside its scheme; make it an attribute of that")
    for file in data_files_of(module) + data_files_of(scheme):
        space.uses.declare(os.path.join(space.folder, file))
    return scheme
