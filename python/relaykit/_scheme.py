"""What a scheme of your own sees, and how it declares its parameters."""

from __future__ import annotations

import ipaddress
import math
import numbers
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, NoReturn, cast

from . import _core
from ._settings import is_flag


@dataclass(frozen=True, eq=False)
class Parameter:
    """A declaration. It is no number, so that nothing can run on its default by mistake."""

    default: float
    min: float
    max: float
    help: str
    is_whole: bool

    def _refuse(self, *_: object) -> NoReturn:
        raise _core.Error(
            "a parameter has no value here: read it inside a hook, as an argument or a global, "
            "or from self"
        )

    __bool__ = __float__ = __index__ = __neg__ = __abs__ = __round__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = _refuse
    __add__ = __sub__ = __mul__ = __truediv__ = __floordiv__ = __mod__ = __pow__ = _refuse
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rfloordiv__ = __rmod__ = __rpow__ = _refuse
    __hash__ = object.__hash__


def parameter(
    default: float,
    min: float = -math.inf,
    max: float = math.inf,
    help: str = "",
    *,
    whole: bool = False,
) -> float:
    """Declares a number that users set by name, as they do a protocol's settings.

    Make it the default of an argument of a hook or of __init__, or an attribute of the scheme's
    class or file. With `whole`, its value is an int.
    """
    return cast(float, Parameter(float(default), float(min), float(max), help, whole))


class Motion(NamedTuple):
    """Metres east and north, metres a second, and degrees clockwise from north."""

    x: float
    y: float
    speed: float
    heading: float


def connection_time(a: Motion, b: Motion, range: float) -> float:
    """The seconds until two nodes are more than `range` metres apart, which may be infinite."""
    return _core.connection_time(a, b, range)


class Peer(int):
    """A symmetric one-hop neighbour, as of one call. It is equal to its address."""

    address: int
    willingness: int
    """From 0, which may not be chosen, to 7."""
    links: list[int]
    """The addresses of its own symmetric neighbours, this node's among them."""
    link_age: float
    """Seconds since the link became symmetric."""
    quality: float
    """The share of its packets that have arrived within quality_window. NaN in AODV."""
    signal: float
    """The dBm of its last HELLO. NaN if the host does not report it, and in AODV."""
    is_selector: bool
    """Whether it has chosen this node."""
    was_chosen: bool
    """Whether this node chose it last time."""
    extra: bytes
    """What its scheme has announced."""
    _motion: list[float] | None
    _energy: float | None
    _connection_time: float | None
    _carries: Collection[str]

    def __repr__(self) -> str:
        return f"<Peer {ipaddress.IPv4Address(self.address)}>"

    def _require(self, carried: str) -> None:
        if carried not in self._carries:
            raise _core.Error(
                f"a neighbour's {carried} is known only if it is sent: "
                f'give the scheme carries = ["{carried}"]'
            )

    @property
    def is_elected(self) -> bool:
        """Whether it has made itself a relay."""
        return self.willingness == 7

    @property
    def motion(self) -> Motion | None:
        """Reckoned from its last HELLO, if both hosts report motion."""
        self._require("motion")
        return None if self._motion is None else Motion(*self._motion)

    @property
    def connection_time(self) -> float:
        """Seconds until the two are out of range. It may be infinite, and is NaN without motion."""
        if self.motion is None:
            return math.nan
        return math.inf if self._connection_time is None else self._connection_time

    @property
    def energy(self) -> float | None:
        """Its residual joules, if it has a battery."""
        self._require("energy")
        return self._energy


class TwoHop(NamedTuple):
    """A node exactly two hops away, with the willing neighbours that reach it."""

    address: int
    via: list[Peer]


class Flood(NamedTuple):
    """A copy of a flooded message that has just been heard."""

    kind: Literal["message", "topology", "request"]
    """An application's broadcast; OLSR's TC, MID or HNA; or AODV's route request."""
    originator: int
    sequence: int
    sender: int
    hops: int
    """That this copy has come, 1 from the originator."""
    copies: int
    """That have been heard, this one included."""
    signal: float
    """This copy's dBm, or NaN."""
    by_default: bool
    """Whether the protocol itself would forward it, going by the first copy."""


@dataclass(slots=True, eq=False)
class Surroundings:
    """What a node's scheme sees. Neighbours of both kinds are in order of address."""

    now: float = 0.0
    address: int = 0
    motion: Motion | None = None
    energy: float | None = None
    range: float = 0.0
    """The metres of range that the protocol is told."""
    was_elected: bool = False
    """Whether this node elected itself last time."""
    neighbours: list[Peer] = field(default_factory=list)
    two_hop: list[TwoHop] = field(default_factory=list)
    state: dict[Any, Any] = field(default_factory=dict)
    """This node's own, kept from call to call."""
    _seed: int = field(default=0, repr=False)
    _random: _core.Random | None = field(default=None, repr=False)
    _extra: bytes | None = field(default=None, repr=False)

    def random(self) -> float:
        """Uniform in [0, 1). It follows from the run's seed, and disturbs nothing else."""
        self._random = self._random or _core.Random(self._seed, 0)
        return self._random.draw()

    def announce(self, extra: bytes) -> None:
        """From elect or select, adds up to 64 bytes to this HELLO for the neighbours' schemes."""
        self._extra = bytes(memoryview(extra))

    def mpr(
        self, tie_break: Callable[[Peer], float] | None = None, coverage: int = 1
    ) -> list[Peer]:
        """The MPRs of RFC 3626.

        Of the candidates that cover equally many, that with the highest `tie_break` is taken.
        """
        rows = []
        for peer in self.neighbours:
            score = tie_break(peer) if tie_break else 0.0
            if not isinstance(score, numbers.Real) and not is_flag(score):
                raise _core.Error(f"tie_break must return one number, not {score!r}")
            rows.append((peer.address, peer.willingness, peer.links, float(score)))
        chosen = _core.mpr(self.address, rows, coverage)
        return [peer for peer in self.neighbours if peer.address in chosen]
