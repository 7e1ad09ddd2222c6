"""Measures the Python package beside plain Python and a built-in protocol. `make bench` runs it."""

import math
import sys
import time
from collections.abc import Callable

import networkx
from plain_mpr import plain_mpr

import relaykit

NODES, DEGREE = 10_000, 20


def seconds(work: Callable[[], object]) -> float:
    """The least processor time of three tries, over all of this process's threads."""
    spent = []
    for _ in range(3):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return min(spent)


def show(name: str, slow: float, fast: float) -> None:
    print(f"{name:40}{slow / fast:.1f} times ({slow:.4g} against {fast:.4g} s)")


def main() -> None:
    graph = networkx.random_geometric_graph(NODES, math.sqrt(DEGREE / math.pi / NODES), seed=1)

    def plain() -> object:
        return plain_mpr({node: set(graph[node]) for node in graph})

    if plain() != relaykit.select(graph):
        sys.exit("the two selections differ")
    show(
        "MPR sets of 10,000 nodes from Python",
        seconds(plain),
        seconds(lambda: relaykit.select(graph)),
    )
    scheme = seconds(lambda: relaykit.run("examples/python/sturdy.py", scenario="S2", stop=500))
    show(
        "500 s of S2, the tutorial's scheme",
        scheme,
        seconds(lambda: relaykit.run("olsr", stop=500)),
    )


if __name__ == "__main__":
    main()
