"""Relays on a fixed graph."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from . import _core
from ._core import Error
from ._plugins import Entry, Plugins
from ._settings import as_pairs, warn_of


def read_graph(path: str | os.PathLike[str], **options: Any) -> dict[str, list[str]]:
    """Each node's neighbours, from any file that `relaykit select` reads."""
    names, rows, warnings = _core.read_graph(path, as_pairs(options))
    warn_of(warnings)
    return {name: [names[it] for it in row] for name, row in zip(names, rows, strict=True)}


def may_be_a_matrix(rows: list[Any]) -> bool:
    is_square = len(rows) > 2 and all(
        hasattr(row, "__len__") and len(row) == len(rows) for row in rows
    )
    return is_square and all(rows[a][b] == rows[b][a] for a in range(len(rows)) for b in range(a))


def of_edges(edges: list[Any]) -> dict[Any, list[Any]]:
    if may_be_a_matrix(edges):
        raise Error("these rows may be a matrix: give networkx.from_numpy_array of it, or edges")
    rows: dict[Any, list[Any]] = {}
    for place, edge in enumerate(edges):
        if isinstance(edge, str | bytes) or not hasattr(edge, "__len__") or len(edge) not in (2, 3):
            raise Error(f"edge {place} is {edge!r}: an edge is two nodes, and perhaps a weight")
        first, second, *_ = edge
        rows.setdefault(first, []).append(second)
    return rows


def is_networkx(graph: Any) -> bool:
    return hasattr(graph, "adjacency") and hasattr(graph, "is_directed")


def adjacency_of(graph: Any) -> tuple[list[Any], Iterable[tuple[Any, Iterable[Any]]]]:
    """The nodes, and pairs of a node and its neighbours."""
    if is_networkx(graph):
        if graph.is_directed():
            raise Error("links are symmetric: give graph.to_undirected(reciprocal=True)")
        return list(graph), graph.adjacency()
    if hasattr(graph, "itertuples"):
        if {"source", "target"} <= set(graph.columns):
            graph = graph[["source", "target"]]
        elif len(graph.columns) != 2:
            raise Error("a table of edges has two columns, or those named source and target")
        graph = list(graph.itertuples(index=False, name=None))
    is_view_of_edges = type(graph).__name__.endswith("EdgeView")
    rows = graph if isinstance(graph, Mapping) and not is_view_of_edges else of_edges(list(graph))
    for node, row in rows.items():
        if isinstance(row, str | bytes) or not isinstance(row, Collection):
            raise Error(f"the neighbours of {node!r} must be a list or set, not {row!r}")
    nodes = dict.fromkeys(it for node, row in rows.items() for it in (node, *row))
    return list(nodes), rows.items()


def select(graph: Any, scheme: Entry = "mpr", **settings: Any) -> dict[Any, list[Any]]:
    """Each node's relays.

    `graph` is a networkx graph, a list or table of edges, a dict of neighbours or a file. `scheme`
    is "mpr", "minimum", or a protocol or scheme of your own, which is run until it has settled.
    Ties go to the node that sorts first, or that comes first if nodes cannot be sorted.
    A scheme of your own sees the nodes in that order as the addresses 1, 2 and so on.
    """
    if isinstance(graph, str | os.PathLike):
        graph = read_graph(graph)
        nodes, adjacency = list(graph), graph.items()
    else:
        nodes, adjacency = adjacency_of(graph)
        try:
            nodes = sorted(nodes)
        except TypeError:
            pass
    plugins = Plugins()
    entry, pairs = plugins.name(scheme), as_pairs(settings)
    with plugins.running():
        relays, notices = _core.relays(
            nodes, adjacency, is_networkx(graph), entry, pairs, plugins.finder
        )
    warn_of(plugins.doubts() + notices)
    return relays
