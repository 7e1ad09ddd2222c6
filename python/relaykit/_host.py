"""Answers the library's calls of a scheme, each a line of JSON. src/script is the other end."""

from __future__ import annotations

import functools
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
from ._files import load_file
from ._outline import Outline, Values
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
        addresses = [int(operator.index(it)) for it in relays]
    except TypeError:
        if hasattr(relays, "__next__"):
            raise
        raise Error(f"select must return neighbours or their addresses, not {relays!r}") from None
    if wrong := [it for it in addresses if not 0 <= it < 1 << 32]:
        raise Error(f"select has returned {wrong[0]}, which is no address")
    return addresses


def as_peer(row: list[Any], carries: list[str]) -> Peer:
    peer = Peer(row[0])
    peer.address, peer.willingness, peer.links, peer.link_age, quality, dbm = row[:6]
    peer.is_selector, peer.was_chosen, extra, peer._motion, peer._energy, lasts = row[6:]
    peer.quality, peer.signal, peer.extra = or_nan(quality), or_nan(dbm), bytes(extra)
    peer._connection_time, peer._carries = lasts, carries
    return peer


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
        if isinstance(delay, numbers.Integral) and not is_flag(delay) and int(delay) in (0, 1):
            raise Error(
                f"forward has returned {delay}: write {bool(delay)}, or {delay}.0 for seconds"
            )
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
        self._nodes: dict[int, tuple[Any, Surroundings, Values]] = {}
        self.fault: BaseException | None = None
        """The first exception, for whoever has started the run."""

    @property
    def outline(self) -> Outline:
        if self._outline is None:
            file = self._scheme if isinstance(self._scheme, Path) else None
            self._outline = Outline(load_file(file) if file else self._scheme, file)
        return self._outline

    @property
    def is_loaded(self) -> bool:
        return self._outline is not None

    def doubts(self) -> list[str]:
        return self.outline.doubts() if self.is_loaded else []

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
        given = zip(outline.parameters.items(), request["parameters"], strict=True)
        values = {name: int(value) if it.is_whole else value for (name, it), value in given}
        if node not in self._nodes:
            self._nodes[node] = (outline.for_node(values), Surroundings(), values)
        owner, around, last_values = self._nodes[node]
        if values != last_values:
            outline.change(owner, values)
            last_values.update(values)
        self._update(around, request)
        arguments = {name: values[name] for name in outline.arguments[hook]}
        with outline.globals_set(values):
            call = functools.partial(outline.hook(owner, hook), **arguments)
            value = answer(hook, call, around, request)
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
        peers = {row[0]: as_peer(row, self.outline.carries) for row in request["neighbours"]}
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
            is_first, reply = not host.is_loaded, host.exchange(line)
            for doubt in host.doubts() if is_first else []:
                print(f"warning: {doubt}", file=sys.stderr)
            print(reply, file=answers, flush=True)
