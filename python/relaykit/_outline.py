"""Finds a scheme's hooks and parameters, in a function, a class or a file."""

from __future__ import annotations

import importlib.machinery
import importlib.util
import inspect
import math
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from ._core import Error
from ._scheme import Parameter

HOOKS = ("elect", "select", "cost", "forward", "weight")


def load_file(path: Path) -> object:
    """Runs a file as a module, and gives its scheme. Modules beside it can be imported."""
    name = f"relaykit_scheme_{path.stem}"
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, loader))
    module.__file__, sys.modules[name] = str(path), module
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    # Not from cached bytecode, which would hide an edit within the same second.
    exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    if hasattr(module, "scheme"):
        return module.scheme
    if hooks_of(module):
        return module
    own = [it for it in vars(module).values() if inspect.isclass(it) and it.__module__ == name]
    classes = [it for it in dict.fromkeys(own) if hooks_of(it)]
    if len(classes) == 1:
        return classes[0]
    if classes:
        names = " and ".join(it.__name__ for it in classes)
        raise Error(f"{path.name} has {names}; choose one with scheme = {classes[-1].__name__}")
    raise Error(
        f"{path.name} has no scheme: no function, or class's method, named {', '.join(HOOKS)}"
    )


def hooks_of(owner: object) -> dict[str, Callable[..., Any]]:
    found = {name: getattr(owner, name, None) for name in HOOKS}
    # A file may have imported relaykit's own select.
    return {
        name: hook
        for name, hook in found.items()
        if callable(hook) and not getattr(hook, "__module__", "").startswith("relaykit._")
    }


def arguments_of(hook: Callable[..., Any]) -> dict[str, Parameter]:
    arguments = inspect.signature(hook).parameters.items()
    return {name: it.default for name, it in arguments if isinstance(it.default, Parameter)}


class Outline:
    """What a scheme declares, and how to make a node's copy of it."""

    def __init__(self, scheme: Any, file: Path | None = None) -> None:
        name = getattr(scheme, "__name__", type(scheme).__name__)
        if callable(scheme) and not inspect.isclass(scheme) and not hooks_of(scheme):
            hook = {name if name in HOOKS else "select": scheme}
            scheme = SimpleNamespace(**getattr(scheme, "__dict__", {}), **hook)
        if file and (isinstance(scheme, ModuleType) or name in (*HOOKS, "<lambda>")):
            name = file.stem
        stated = getattr(scheme, "name", None)
        self.name: str = stated if isinstance(stated, str) else name
        self.scheme = scheme
        self.hooks = hooks_of(scheme)
        if not self.hooks:
            raise Error(f"{self.name} is no scheme: it has none of {', '.join(HOOKS)}")
        carries = getattr(scheme, "carries", ())
        self.carries: list[str] = [carries] if isinstance(carries, str) else sorted(carries)
        values = {name: inspect.getattr_static(scheme, name, None) for name in dir(scheme)}
        self.attributes = {name: it for name, it in values.items() if isinstance(it, Parameter)}
        self.arguments = {name: arguments_of(hook) for name, hook in self.hooks.items()}
        self.parameters = dict(self.attributes)
        for declared in self.arguments.values():
            for name, it in declared.items():
                first = self.parameters.setdefault(name, it)
                if (first, vars(first)) != (it, vars(it)):
                    raise Error(f"{self.name} declares {name} twice, in different ways")

    def for_node(self) -> Any:
        """Each node has its own object of a class. Anything else is shared."""
        return self.scheme() if inspect.isclass(self.scheme) else self.scheme

    def describe(self) -> dict[str, Any]:
        def limit(value: float) -> float | None:
            return None if math.isinf(value) else float(value)

        return {
            "name": self.name,
            "protocol": str(getattr(self.scheme, "protocol", "olsr")),
            "hooks": list(self.hooks),
            "carries": self.carries,
            "parameters": [
                {"name": name, "default": it, "min": limit(it.min), "max": limit(it.max)}
                | {"is_whole": it.is_whole, "help": it.help}
                for name, it in self.parameters.items()
            ],
        }
