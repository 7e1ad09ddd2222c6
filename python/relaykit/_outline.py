"""Finds a scheme's hooks and parameters, and makes each node's copy of it."""

from __future__ import annotations

import copy
import dataclasses
import difflib
import functools
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from ._core import Error
from ._hooks import HOOKS
from ._scheme import Parameter

Values = dict[str, float]


def hooks_of(owner: object) -> dict[str, Callable[..., Any]]:
    found = {name: getattr(owner, name, None) for name in HOOKS}
    # A file may have imported relaykit's own select.
    return {
        name: hook
        for name, hook in found.items()
        if callable(hook) and not getattr(hook, "__module__", "").startswith("relaykit._")
    }


def arguments_of(call: Callable[..., Any]) -> dict[str, Parameter]:
    arguments = inspect.signature(call).parameters.items()
    return {name: it.default for name, it in arguments if isinstance(it.default, Parameter)}


def attributes_of(owner: object) -> dict[str, Parameter]:
    values = {name: inspect.getattr_static(owner, name, None) for name in dir(owner)}
    slots = [name for name, it in values.items() if inspect.ismemberdescriptor(it)]
    values |= {name: getattr(owner, name, None) for name in slots}
    return {name: it for name, it in values.items() if isinstance(it, Parameter)}


class Outline:
    """What a scheme declares: a class, an object, a function or a file's module."""

    def __init__(self, scheme: Any, file: Path | None = None) -> None:
        named = scheme.func if isinstance(scheme, functools.partial) else scheme
        name = getattr(named, "__name__", type(scheme).__name__)
        hook = name if name in HOOKS else "select"
        self.scheme: Any
        if inspect.ismethod(scheme):
            # Its object is copied for each node, with this as its only hook.
            self.scheme, self.methods = scheme.__self__, {hook: name}
        elif callable(scheme) and not inspect.isclass(scheme) and not hooks_of(scheme):
            self.scheme = SimpleNamespace(**getattr(scheme, "__dict__", {}) | {hook: scheme})
            self.methods = {hook: hook}
        else:
            self.scheme, self.methods = scheme, {it: it for it in hooks_of(scheme)}
        if file and (isinstance(scheme, ModuleType) or name in (*HOOKS, "<lambda>")):
            name = file.stem
        stated = getattr(self.scheme, "name", None)
        self.name: str = stated if isinstance(stated, str) else name
        if not self.methods:
            raise Error(f"{self.name} is no scheme: it has none of {', '.join(HOOKS)}")
        carries = getattr(self.scheme, "carries", ())
        self.carries: list[str] = [carries] if isinstance(carries, str) else sorted(carries)
        self.is_class = inspect.isclass(self.scheme)
        self.for_init = arguments_of(self.scheme) if self.is_class else {}
        self.attributes = attributes_of(self.scheme)
        self.arguments = {hook: arguments_of(self.hook(self.scheme, hook)) for hook in self.methods}
        self.parameters: dict[str, Parameter] = {}
        for declared in [self.for_init, self.attributes, *self.arguments.values()]:
            for name, it in declared.items():
                first = self.parameters.setdefault(name, it)
                if dataclasses.astuple(first) != dataclasses.astuple(it):
                    raise Error(f"{self.name} declares {name} twice, in different ways")
        self.has_globals = isinstance(self.scheme, ModuleType) and bool(self.attributes)
        """Whether it has parameters that are globals of its file."""
        self._subclasses: dict[tuple[float, ...], type] = {}

    def hook(self, owner: object, hook: str) -> Any:
        return getattr(owner, self.methods[hook])

    def doubts(self) -> list[str]:
        """Functions that may be mistyped hooks."""
        missing = [hook for hook in HOOKS if hook not in self.methods]
        names = [it for it in dir(self.scheme) if it not in HOOKS and not it.startswith("_")]
        return [
            f"{self.name} has {name}, which is no hook and is not called; the nearest is {near}"
            for name in names
            if inspect.isfunction(inspect.getattr_static(self.scheme, name, None))
            for near in difflib.get_close_matches(name.lower(), missing, 1, cutoff=0.85)
        ]

    def _subclass(self, values: Values) -> type:
        """The class with values for its attributes, which __init__ can then read too."""
        own = {name: values[name] for name in self.attributes}
        key = tuple(own.values())
        if key not in self._subclasses:
            self._subclasses[key] = type(
                self.scheme.__name__, (self.scheme,), own | {"__slots__": ()}
            )
        return self._subclasses[key]

    def for_node(self, values: Values) -> Any:
        """A node's own object. Functions and files have no state, and are shared."""
        owner: Any
        if isinstance(self.scheme, ModuleType | SimpleNamespace):
            owner = self.scheme
        elif self.is_class:
            owner = self._subclass(values)(**{name: values[name] for name in self.for_init})
        else:
            owner = copy.deepcopy(self.scheme)
            self.change(owner, values)
        for hook in self.methods:
            arguments = HOOKS[hook].arguments
            try:
                inspect.signature(self.hook(owner, hook)).bind(*arguments)
            except TypeError:
                raise Error(
                    f"{self.name} is called as {hook}({', '.join(arguments)}), which it does not "
                    "take; a function is select unless it has another hook's name"
                ) from None
        return owner

    def change(self, owner: Any, values: Values) -> None:
        """Gives other values to a node's object, which keeps what it has worked out from the old."""
        if self.is_class:
            object.__setattr__(owner, "__class__", self._subclass(values))
        if not isinstance(owner, ModuleType | SimpleNamespace):
            for name in self.for_init if self.is_class else self.attributes:
                object.__setattr__(owner, name, values[name])

    def set_globals(self, values: Values) -> None:
        """A file's nodes share its globals, and their parameters may differ."""
        vars(self.scheme).update({name: values[name] for name in self.attributes})

    def describe(self) -> dict[str, Any]:
        def limit(value: float) -> float | None:
            return None if math.isinf(value) else value

        return {
            "name": self.name,
            "protocol": str(getattr(self.scheme, "protocol", "olsr")),
            "hooks": list(self.methods),
            "carries": self.carries,
            "parameters": [
                vars(it) | {"name": name, "min": limit(it.min), "max": limit(it.max)}
                for name, it in self.parameters.items()
            ],
        }
