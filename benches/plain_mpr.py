"""RFC 3626, section 8.3.1, as one would write it in Python for nodes of equal willingness."""


def plain_mpr(graph: dict[int, set[int]]) -> dict[int, list[int]]:
    return {node: relays_of(node, graph) for node in graph}


def relays_of(node: int, graph: dict[int, set[int]]) -> list[int]:
    near = graph[node] | {node}
    reach = {y: graph[y] - near for y in graph[node]}
    uncovered: set[int] = set().union(*reach.values())
    relays = set()
    for far in uncovered:
        providers = [y for y in reach if far in reach[y]]
        if len(providers) == 1:
            relays.add(providers[0])
    for relay in relays:
        uncovered -= reach[relay]
    while uncovered:
        best = max(reach, key=lambda y: (len(reach[y] & uncovered), len(reach[y]), -y))
        relays.add(best)
        uncovered -= reach[best]
    return sorted(relays)
