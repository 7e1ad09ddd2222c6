"""Answers the library's calls of a scheme, each a line of JSON. src/script is the other end."""

from __future__ import annotations

import json
import math
import numbers
import operator
import os
import signal
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._core import Error
from ._outline import Outline, load_file
from ._scheme import Flood, Motion, Peer, Surroundings, TwoHop

VERSION = 1
# What is left of a C error's message, after the node and the time.
MAX_FAULT = 900


def or_nan(number: float | None) -> float:
    return math.nan if number is None else number


def is_flag(value: object) -> bool:
    return type(value).__name__ in ("bool", "bool_")


def as_number(hook: str, value: object, wanted: str) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise Error(f"{hook} must return {wanted}, not {value!r}")
    return float(value)


def as_addresses(relays: Any) -> list[int]:
    try:
        addresses = [it.address if isinstance(it, Peer) else operator.index(it) for it in relays]
    except TypeError:
        if hasattr(relays, "__next__"):
            raise
        raise Error(f"select must return neighbours or their addresses, not {relays!r}") from None
    if wrong := [it for it in addresses if not 0 <= it < 1 << 32]:
        raise Error(f"select has returned {wrong[0]}, which is no address")
    return addresses


def answer(hook: str, call: Callable[..., Any], around: Surroundings, request: Any) -> object:
    """Calls a hook, and gives its answer as the library takes it."""
    if hook == "select":
        return as_addresses(call(around))
    if hook == "cost":
        costs = [call(around, peer) for peer in around.neighbours]
        return [None if it == math.inf else as_number(hook, it, "a number") for it in costs]
    if hook == "forward":
        flood = Flood(**request["flood"] | {"signal": or_nan(request["flood"]["signal"])})
        delay = call(around, flood)
        return bool(delay) if is_flag(delay) else as_number(hook, delay, "True, False or seconds")
    value = call(around)
    if hook == "weight":
        return as_number(hook, value, "a finite number")
    if not is_flag(value):
        raise Error(f"elect must return True or False, not {value!r}")
    return bool(value)


def describe_fault(fault: BaseException) -> str:
    """Its traceback, without this package's frames."""
    own = str(Path(__file__).parent) + os.sep
    frames = [
        it for it in traceback.extract_tb(fault.__traceback__) if not it.filename.startswith(own)
    ]
    if isinstance(fault, Error) and not frames:
        return str(fault)
    last = "".join(traceback.format_exception_only(fault)).rstrip()[:MAX_FAULT]
    while frames and len("".join(traceback.format_list(frames)) + last) > MAX_FAULT:
        del frames[0]
    return "the scheme has raised an exception\n" + "".join(traceback.format_list(frames)) + last


class Host:
    """One scheme, with the nodes that run it."""

    def __init__(self, scheme: object) -> None:
        self._scheme = scheme
        self._outline: Outline | None = None
        self._nodes: dict[int, tuple[Any, Surroundings]] = {}
        self.fault: BaseException | None = None
        """The first exception, for whoever has started the run."""

    @property
    def outline(self) -> Outline:
        if self._outline is None:
            file = self._scheme if isinstance(self._scheme, Path) else None
            self._outline = Outline(load_file(file) if file else self._scheme, file)
        return self._outline

    def exchange(self, line: str) -> str:
        try:
            return json.dumps(self._reply(json.loads(line)), allow_nan=False)
        except BaseException as fault:
            self.fault = self.fault or fault
            return json.dumps({"error": describe_fault(fault).encode(errors="replace").decode()})

    def _reply(self, request: Any) -> dict[str, object]:
        hook, node, outline = request["hook"], request["node"], self.outline
        if hook == "describe":
            return {"value": outline.describe() | {"version": VERSION}}
        if hook == "forget":
            self._nodes.pop(node, None)
            return {}
        if node not in self._nodes:
            self._nodes[node] = (outline.for_node(), Surroundings())
        owner, around = self._nodes[node]
        self._update(around, request)
        given = zip(outline.parameters.items(), request["parameters"], strict=True)
        values = {name: int(value) if it.is_whole else value for (name, it), value in given}
        arguments = {name: values[name] for name in outline.arguments[hook]}
        method = getattr(owner, hook)
        for name in outline.attributes:
            setattr(owner, name, values[name])
        try:
            value = answer(hook, lambda *seen: method(*seen, **arguments), around, request)
        finally:
            # An owner that nodes share must still declare them when it is used again.
            for name, declared in outline.attributes.items():
                setattr(owner, name, declared)
        if around._extra is not None and hook not in ("elect", "select"):
            raise Error(f"announce works in elect and select, not in {hook}")
        return {"value": value, "extra": None if around._extra is None else list(around._extra)}

    def _update(self, around: Surroundings, request: Any) -> None:
        around.now, around.address, around.range = request["now"], request["own"], request["range"]
        around.motion = request["motion"] and Motion(*request["motion"])
        around.energy, around.was_elected = request["energy"], request["was_elected"]
        around._seed, around._random, around._extra = request["seed"], None, None
        if request["neighbours"] is None:
            return
        carries = self.outline.carries
        peers = {
            address: Peer(
                address,
                will,
                links,
                age,
                or_nan(quality),
                or_nan(dbm),
                selects,
                chosen,
                bytes(extra),
                motion,
                joules,
                lasts,
                carries,
            )
            for address, will, links, age, quality, dbm, selects, chosen, extra, motion, joules, lasts in request[
                "neighbours"
            ]
        }
        around.neighbours = list(peers.values())
        around.two_hop = [TwoHop(far, [peers[it] for it in via]) for far, via in request["two_hop"]]


def serve(path: str) -> None:
    """Answers on standard output until standard input ends. What the scheme prints goes to error."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    with open(os.dup(0), encoding="utf-8") as requests, open(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        sys.stdout = sys.stderr
        host = Host(Path(path))
        for line in requests:
            print(host.exchange(line), file=answers, flush=True)
