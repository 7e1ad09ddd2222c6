"""As every_hook.c."""

import math

from relaykit import parameter


class EveryHook:
    name = "every_hook"
    carries = ["motion"]
    chance = parameter(0.05, 0, 1)
    enough = parameter(3, 1, 9, whole=True)

    def __init__(self):
        self.calls = 0

    def elect(self, around):
        self.calls += 1
        around.announce(bytes([self.calls % 256]))
        return around.random() < (0.7 if around.was_elected else self.chance)

    def select(self, around):
        return around.mpr(
            lambda peer: peer.signal
            + min(peer.connection_time, 20)
            + peer.link_age / 4
            + (peer.extra[0] % 3 if peer.extra else 0)
            + peer.was_chosen
            - peer.is_selector
            + (peer.motion.speed - around.motion.speed)
        )

    def cost(self, around, peer):
        return math.inf if peer.quality < 0.3 else 1 / peer.quality + around.random()

    def forward(self, around, flood):
        if flood.kind == "topology":
            return flood.by_default
        if flood.copies >= self.enough:
            return False
        return flood.copies > 1 or around.random() / 50 + (0.02 if flood.signal > -70 else 0)
