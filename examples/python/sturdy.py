"""Covers every two-hop neighbour, and by a good link wherever there is one."""

from relaykit import Peer, Surroundings, parameter


def select(
    around: Surroundings,
    min_quality: float = parameter(0.8, 0, 1, "The share of packets that a good link delivers."),
) -> list[Peer]:
    choices = []
    for far in around.two_hop:
        good = [peer for peer in far.via if peer.quality >= min_quality]
        choices.append(good or [max(far.via, key=lambda peer: peer.quality)])
    relays = []
    while choices:
        best = max(choices[0], key=lambda peer: sum(peer in others for others in choices))
        relays.append(best)
        choices = [others for others in choices if best not in others]
    return relays
