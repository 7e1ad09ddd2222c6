"""Answers the library's calls of a scheme, each a line of JSON. src/script is the other end."""

from __future__ import annotations

import json
import os
import signal
import sys
import traceback
from functools import partial
from pathlib import Path
from typing import Any

from ._core import Error, Uses
from ._files import load_file
from ._hooks import HOOKS, or_nan
from ._imports import Space, enter
from ._outline import Outline, Values
from ._scheme import Motion, Peer, Surroundings, TwoHop
from ._watch import watch_process, watch_session

VERSION = 2
# What is left of a C error's message, after the node and the time.
MAX_FAULT = 900


def as_peer(row: list[Any], carries: list[str]) -> Peer:
    peer = Peer(row[0])
    peer.address, peer.willingness, peer.links, peer.link_age, quality, dbm = row[:6]
    peer.is_selector, peer.was_chosen, extra, peer._motion, peer._energy, lasts = row[6:]
    peer.quality, peer.signal, peer.extra = or_nan(quality), or_nan(dbm), bytes(extra)
    peer._connection_time, peer._carries = lasts, carries
    return peer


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

    def __init__(self, scheme: object, inputs: str | None = None) -> None:
        """`scheme` may be a file's path. `inputs` is their address, if another process has them."""
        self._scheme, self._inputs = scheme, inputs
        self._space: Space | None = None
        self._outline: Outline | None = None
        self._nodes: dict[int, tuple[Any, Surroundings, Values]] = {}
        self.fault: BaseException | None = None
        """The first exception, for whoever has started the run."""

    @property
    def outline(self) -> Outline:
        if self._outline is None:
            scheme = self._scheme
            self._outline = self._load(scheme) if isinstance(scheme, Path) else Outline(scheme)
        return self._outline

    def _load(self, file: Path) -> Outline:
        if self._inputs is None and not file.exists():
            raise Error(f"there is no file {file}")
        uses = Uses(file, self._inputs)
        self._space = space = Space(uses, has_session=self._inputs is None)
        (watch_process if self._inputs else watch_session)(space)
        enter(space)
        file = uses.real() if self._inputs else file
        return Outline(load_file(space, file), file)

    @property
    def is_loaded(self) -> bool:
        return self._outline is not None

    def doubts(self) -> list[str]:
        of_modules = self._space.doubts if self._space else []
        return self.outline.doubts() + of_modules if self.is_loaded else []

    def exchange(self, line: str) -> str:
        try:
            enter(self._space)
            return json.dumps(self._reply(json.loads(line)), allow_nan=False)
        except KeyboardInterrupt:
            if self._inputs is None:
                raise
            return json.dumps({"error": "the scheme has been interrupted"})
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
        if outline.has_globals:
            outline.set_globals(values)
        call = partial(outline.hook(owner, hook), **arguments)
        value = HOOKS[hook].answer(call, around, request["subject"])
        if around._extra is not None and not HOOKS[hook].may_announce:
            allowed = " and ".join(name for name, it in HOOKS.items() if it.may_announce)
            raise Error(f"announce works in {allowed}, not in {hook}")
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
    # An earlier release gives no address, and learns from the first answer that it is one.
    inputs = sys.argv[2] if len(sys.argv) > 2 else None
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    with open(os.dup(0), encoding="utf-8") as requests, open(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        sys.stdout = sys.stderr
        host = Host(Path(path), inputs)
        for line in requests:
            is_first, reply = not host.is_loaded, host.exchange(line)
            for doubt in host.doubts() if is_first else []:
                print(f"warning: {doubt}", file=sys.stderr)
            print(reply, file=answers, flush=True)
