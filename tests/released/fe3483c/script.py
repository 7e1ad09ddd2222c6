"""A script that uses what no signature shows: attributes, tables, kinds of argument and schemes.

It runs in a copy of this folder.
"""

import math
import warnings
from pathlib import Path
from typing import Any

import schemes

import relaykit

ROAD: dict[str, Any] = {"trace": "study/road.csv", "flows": 2, "energy": 1000}


def traces() -> None:
    trace = relaykit.Trace.open(Path("study/road.csv"), max_gap="never")
    assert (trace.ids, trace.start, trace.end, trace.warnings) == (list("abcd"), 0, 40, [])
    x, y, speed, heading = motion = trace.at(20)["a"]
    assert (x, y, speed, round(heading)) == (200, 0, 10, 90)
    assert relaykit.connection_time(motion, motion, 500) == math.inf
    assert trace.graph(0, 500)["b"] == ["a", "c"]
    assert {"time", "id", "x", "y", "speed", "heading"} <= set(trace.to_pandas().columns)
    trace.save_csv("saved.csv")
    assert relaykit.run(trace=relaykit.Trace.open("saved.csv")).metrics["nodes"] == 4
    grid = relaykit.Trace.scenario("grid", seed=2, stop=20, nodes=4)
    assert relaykit.run("flood", trace=grid, stop=20).metrics["nodes"] == 4


def graphs() -> None:
    Path("edges.csv").write_text("a,b\nb,c\n")
    neighbours = relaykit.read_graph("edges.csv")
    for graph in (neighbours, [("a", "b"), ("b", "c")], "edges.csv"):
        assert relaykit.select(graph, "mpr", mpr_coverage=1) == {"a": ["b"], "b": [], "c": ["b"]}
    assert relaykit.select(neighbours, scheme=schemes.everyone)["b"] == ["a", "c"]


def runs() -> None:
    assert relaykit.__version__ and "olsr" in relaykit.protocols()
    result = relaykit.run("olsr:link_feedback=true", simulator="csma", seed=3, seeds=2, **ROAD)
    assert result.label.startswith("olsr") and result.config["link_feedback"] is True
    assert result.document["metrics"] == result.metrics and "hops" in result.ci95
    assert isinstance(result.warnings, list) and result.differences is not None
    assert [run.config["seed"] for run in result.runs] == [3, 4]
    assert result.to_pandas().loc[3, "hops"] == result.runs[0].metrics["hops"]
    try:
        relaykit.run("no-such-protocol")
    except relaykit.Error:
        return
    raise AssertionError("an unknown protocol was run")


def comparisons() -> None:
    entries: list[Any] = ["aodv", (schemes.EveryHook, {"wait": 0.1}), schemes.NoRequests]
    ranked = relaykit.compare(
        [*entries, schemes.weight], seeds=2, rank_by="hops", baseline="aodv", replay=True, **ROAD
    )
    own = next(result for label, result in ranked.items() if label.startswith("released"))
    assert len(ranked) == 4 and own.metrics["delivery_ratio"] > 0.5 and own.config["wait"] == 0.1
    assert "delivery_ratio" in own.differences
    assert ranked.document["results"] and isinstance(ranked.warnings, list)
    assert ranked.to_pandas().loc["aodv", "delivery_ratio"] > 0.5
    ranked.save_report("ranked.html")
    assert Path("ranked.html").read_text("utf-8") == ranked.html


def sweeps() -> None:
    study = relaykit.sweep(
        protocols=["olsr"],
        plugins=["schemes.py:link_cost=3"],
        traces=["study/road.csv"],
        sweep={"flows": [1, 2]},
        seeds=[5, 6],
        metrics=["hops"],
        baseline="olsr",
        output="swept",
        energy=1000,
    )
    assert study.document["runs"] == 8 and isinstance(study.warnings, list) and study.html
    assert {"label", "flows", "delivery_ratio"} <= set(study.to_pandas().columns)
    assert set(study.to_pandas("runs")["seed"]) == {5, 6}
    assert len(study.to_pandas(of="differences")) > 0
    stored = relaykit.sweep("study/study.toml", keep_stale=True, jobs=1)
    assert stored.document["ran"] == 0 and set(stored.to_pandas("runs")["version"]) == {"0.1.0"}


warnings.simplefilter("ignore", relaykit.ResultWarning)
for part in (traces, graphs, runs, comparisons, sweeps):
    part()
