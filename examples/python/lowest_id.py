"""Lowest-ID clustering with the least change of heads. MPRs join the heads."""

from relaykit import Surroundings


def elect(around: Surroundings) -> bool:
    heads = [peer.address for peer in around.neighbours if peer.is_elected]
    undecided = [peer.address for peer in around.neighbours if peer.extra]
    if around.was_elected:
        # A head gives way only to another head.
        return all(around.address < head for head in heads)
    is_head = not heads and around.state.get("has_asked", False)
    is_head = is_head and all(around.address < other for other in undecided)
    # One that has no head says so, and hears its neighbours' word before it decides.
    around.state["has_asked"] = not heads and not is_head
    if around.state["has_asked"]:
        around.announce(b"?")
    return is_head
