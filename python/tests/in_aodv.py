"""As every_hook.c with IN_AODV."""

import every_hook


class InAodv(every_hook.EveryHook):
    protocol, carries = "aodv", []
    elect = select = cost = None
