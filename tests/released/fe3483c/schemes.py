"""A file with a scheme of each form. They check what they are shown."""

import relaykit
from relaykit import Flood, Peer, Surroundings, parameter


class EveryHook:
    name = "released"
    carries = ["motion", "energy"]
    link_cost = parameter(2, 1, 100, "Of every link.", whole=True)

    def __init__(self, wait: float = parameter(0, min=0, max=5)) -> None:
        self.wait = wait

    def elect(self, around: Surroundings) -> bool:
        assert around.was_elected == around.state.get("elected", False)
        assert around.motion and around.energy and around.range == 500 and around.now >= 0
        around.announce(around.address.to_bytes(4, "big"))
        around.state["elected"] = around.random() < 1
        return True

    def select(self, around: Surroundings) -> list[Peer]:
        for address, via in around.two_hop:
            assert all(address in peer.links for peer in via)
        return around.mpr(tie_break=lambda peer: peer.link_age, coverage=1)

    def cost(self, around: Surroundings, peer: Peer) -> float:
        assert peer in around.neighbours and peer == peer.address
        assert peer.extra == peer.address.to_bytes(4, "big")
        assert peer.is_elected and peer.willingness == 7 and 0 < peer.quality <= 1
        assert peer.motion and peer.energy and peer.connection_time > 0
        assert {peer.is_selector, peer.was_chosen} <= {True, False}
        assert isinstance(peer.signal, float)
        return self.link_cost

    def forward(self, around: Surroundings, flood: Flood) -> bool | float:
        assert flood.copies >= 1 and (flood.hops == 1) == (flood.sender == flood.originator)
        return self.wait if flood.kind == "message" and flood.by_default else flood.by_default


class NoRequests:
    protocol = "aodv"

    def forward(self, around: Surroundings, flood: Flood) -> bool:
        return flood.kind != "request"


def weight(around: relaykit.Surroundings) -> float:
    return len(around.neighbours)


def everyone(around: relaykit.Surroundings) -> list[int]:
    return [peer.address for peer in around.neighbours]


scheme = EveryHook
