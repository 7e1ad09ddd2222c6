"""Finds the scheme of a Python file."""

import importlib.machinery
import importlib.util
import inspect
import sys
from pathlib import Path
from types import ModuleType

from ._core import Error
from ._outline import HOOKS, hooks_of
from ._scheme import Parameter


def run_as_module(path: Path) -> ModuleType:
    """The modules beside it that it imports are its own, and are read again for each load."""
    name, folder = f"relaykit_scheme_{path.stem}", path.resolve().parent
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, loader))
    module.__file__, sys.modules[name] = str(path), module
    known = set(sys.modules)
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        # Not from cached bytecode, which would hide an edit within the same second.
        exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(str(folder))
        for imported in set(sys.modules) - known:
            file = Path(getattr(sys.modules[imported], "__file__", None) or "")
            first = imported.split(".")[0]
            if file == folder / f"{first}.py" or file.is_relative_to(folder / first):
                del sys.modules[imported]
    # For what a hook imports later.
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    return module


def load_file(path: Path) -> object:
    module = run_as_module(path)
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
    return scheme
