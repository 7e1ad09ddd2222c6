"""MOBIC (Basu, Khan and Little): the node whose neighbours' signals change least becomes head."""

import struct

from relaykit import Peer, Surroundings, parameter


class Mobic:
    name = "mobic"
    contention = parameter(4, 0, 60, "Seconds for which two heads may be neighbours.")

    def __init__(self) -> None:
        self.signals: dict[int, float] = {}
        self.has_asked = False

    def elect(self, around: Surroundings) -> bool:
        # Relative mobility is the ratio of two successive powers, in dB. Its mean square counts.
        before, self.signals = self.signals, {it.address: it.signal for it in around.neighbours}
        changes = [(dbm - before[it]) ** 2 for it, dbm in self.signals.items() if it in before]
        # Neighbours compare what this node has last said, so it does too.
        said = around.state.get("mobility", 0.0)
        around.state["mobility"] = mobility = sum(changes) / max(len(changes), 1)

        def beats(peer: Peer) -> bool:
            return (struct.unpack("!d?", peer.extra)[0], peer.address) < (said, around.address)

        known = [peer for peer in around.neighbours if peer.extra]
        heads = [peer for peer in known if peer.is_elected]
        if around.was_elected:
            is_head = not any(beats(it) and it.link_age >= self.contention for it in heads)
        else:
            undecided = [peer for peer in known if peer.extra[-1]]
            is_head = not heads and self.has_asked and not any(map(beats, undecided))
        self.has_asked = not heads and not is_head
        around.announce(struct.pack("!d?", mobility, self.has_asked))
        return is_head
