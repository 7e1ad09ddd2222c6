"""The hooks that a scheme may have: what each is given, and what it must return."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from ._core import Error
from ._scheme import Flood, Surroundings
from ._settings import is_flag

Call: TypeAlias = Callable[..., Any]


class Hook(NamedTuple):
    arguments: list[str]
    answer: Callable[[Call, Surroundings, Any], object]
    """Calls the scheme about the request's subject, and gives its answer as the library takes it."""
    may_announce: bool = False


def or_nan(number: float | None) -> float:
    return math.nan if number is None else number


def as_number(hook: str, value: object, wanted: str) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise Error(f"{hook} must return {wanted}, not {value!r}")
    return float(value)


def elect(call: Call, around: Surroundings, _: None) -> bool:
    if not is_flag(value := call(around)):
        raise Error(f"elect must return True or False, not {value!r}")
    return bool(value)


def select(call: Call, around: Surroundings, _: None) -> list[int]:
    relays = call(around)
    try:
        addresses = [int(operator.index(it)) for it in relays]
    except TypeError:
        if hasattr(relays, "__next__"):
            raise
        raise Error(f"select must return neighbours or their addresses, not {relays!r}") from None
    if wrong := [it for it in addresses if not 0 <= it < 1 << 32]:
        raise Error(f"select has returned {wrong[0]}, which is no address")
    return addresses


def cost(call: Call, around: Surroundings, _: None) -> list[float | None]:
    costs = [call(around, peer) for peer in around.neighbours]
    return [None if it == math.inf else as_number("cost", it, "a number") for it in costs]


def forward(call: Call, around: Surroundings, flood: dict[str, Any]) -> bool | float:
    delay = call(around, Flood(**flood | {"signal": or_nan(flood["signal"])}))
    if is_flag(delay):
        return bool(delay)
    if isinstance(delay, numbers.Integral) and int(delay) in (0, 1):
        raise Error(f"forward has returned {delay}: write {bool(delay)}, or {delay}.0 for seconds")
    return as_number("forward", delay, "True, False or seconds")


def weight(call: Call, around: Surroundings, _: None) -> float:
    return as_number("weight", call(around), "a finite number")


HOOKS = {
    "elect": Hook(["around"], elect, may_announce=True),
    "select": Hook(["around"], select, may_announce=True),
    "cost": Hook(["around", "peer"], cost),
    "forward": Hook(["around", "flood"], forward),
    "weight": Hook(["around"], weight),
}
