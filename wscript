"""Lets the whole project sit in contrib/ of an ns-3 that builds with waf."""

from typing import Any


def configure(conf: Any) -> None:
    conf.recurse("ns3-module")


def build(bld: Any) -> None:
    bld.recurse("ns3-module")
