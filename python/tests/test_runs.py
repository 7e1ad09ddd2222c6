import html
import subprocess
import sys
from pathlib import Path

import networkx
import numpy
import pandas
import pytest
from conftest import ROAD, ROOT, SIMULATORS, command, document

import relaykit
from relaykit import Error, Trace


@pytest.mark.parametrize("simulator", SIMULATORS)
@pytest.mark.parametrize("protocol", ["olsr", "aodv", "olsr-backbone"])
def test_python_and_the_command_line_give_equal_metrics(simulator, protocol):
    expected = document("run", "--protocol", protocol, "--simulator", simulator, "--seed=3", **ROAD)
    result = relaykit.run(protocol=protocol, simulator=simulator, seed=3, **ROAD)
    assert result.metrics == expected["metrics"] and result.config == expected["config"]


def test_a_comparison_is_the_commands_and_converts_to_pandas():
    ranked = relaykit.compare(["olsr", ("olsr", {"link_feedback": True})], seeds=3, **ROAD)
    assert ranked.document == document(
        "compare", "--protocols=olsr,olsr:link_feedback=true", "--seeds=3", **ROAD
    )
    result = ranked["olsr:link_feedback=true"]
    assert ranked.to_pandas().loc[result.label, "control_bytes"] == result.metrics["control_bytes"]
    assert result.to_pandas()["control_bytes"].mean() == pytest.approx(
        result.metrics["control_bytes"]
    )
    assert result.differences["control_bytes"]["pairs"] == 3


def test_a_notebook_shows_the_report_and_a_name_stays_text():
    class Marked:
        name = '"><script>alert(1)</script>'

        def elect(self, around):
            return False

    ranked = relaykit.compare(["olsr", Marked], replay=True, **ROAD)
    frame = ranked._repr_html_()
    assert (
        frame.count("<") == 2
        and html.unescape(frame.split('srcdoc="')[1].split('"')[0]) == ranked.html
    )
    assert "<script>alert" not in ranked.html
    ranked.save_report("report.html")
    assert Path("report.html").read_text("utf-8") == ranked.html


def test_the_installed_command_is_the_same_command():
    program = Path(sys.executable).with_name("relaykit")
    assert document("run", program=program, **ROAD) == document("run", **ROAD)
    refused = command("run", "--protocol=none", program=program)
    assert refused.returncode == 1 and "unknown protocol" in refused.stderr


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"protocol": "olsrr"}, "unknown protocol"),
        ({"protocol": "absent.py"}, "there is no file absent.py"),
        ({"protocol": 7}, "is no scheme"),
        ({"stpo": 3}, 'the nearest is "stop"'),
        ({"flows": [1, 2]}, "not a list"),
        ({"simulator": "ns2"}, "there is no simulator"),
        ({"seeds": 0}, "seeds cannot be 0"),
        ({"trace": "absent.xml"}, "absent.xml"),
    ],
)
def test_a_refusal_is_an_exception_with_the_cause(settings, cause):
    with pytest.raises(Error, match=cause):
        relaykit.run(**settings)


def test_numpy_values_are_taken_and_a_doubt_is_a_warning():
    with pytest.warns(relaykit.ResultWarning, match="HELLO interval") as caught:
        result = relaykit.run(
            scenario="grid", stop=numpy.float32(5), hello=numpy.int64(100), reroute=numpy.True_
        )
    assert caught[0].filename == __file__ and result.config["reroute"] is True


@pytest.mark.parametrize("protocol", ["'olsr'", "lambda around: around.mpr()"])
def test_ctrl_c_stops_a_run_and_the_next_one_works(protocol):
    # Another thread sends the signal, which it could not do unless the run had released the GIL.
    script = f"""
import os, signal, threading, relaykit
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    relaykit.run({protocol}, scenario="grid", stop=3000, seeds=10000)
except KeyboardInterrupt:
    print(relaykit.run(scenario="grid", stop=5).metrics["nodes"])
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300
    )
    assert (done.stdout, done.returncode) == ("49\n", 0), done.stderr


def test_select_takes_a_graph_in_each_form():
    edges = [("a", "b"), ("b", "c"), ("c", "d")]
    expected = {"a": ["b"], "b": ["c"], "c": ["b"], "d": ["c"]}
    Path("edges.csv").write_text("a,b\nb,c\nc,d\n")
    forms = [networkx.Graph(edges), edges, iter(edges), pandas.DataFrame(edges), numpy.array(edges)]
    for graph in [
        *forms,
        {"b": ["a", "c"], "c": ["d"]},
        "edges.csv",
        networkx.Graph(edges).edges(data=True),
    ]:
        assert relaykit.select(graph) == expected
    weighted = pandas.DataFrame([(0.5, *edge) for edge in edges], columns=["w", "source", "target"])
    assert relaykit.select(weighted) == expected
    assert relaykit.select(edges, scheme="minimum") == relaykit.select(edges, "olsr") == expected
    mixed = networkx.Graph([(1, "x"), ("x", (2, 3))])
    mixed.add_node("alone")
    assert relaykit.select(mixed) == {1: ["x"], "x": [], (2, 3): ["x"], "alone": []}


def test_select_agrees_with_the_command_and_with_a_plain_reading_of_the_rfc():
    sys.path.append(str(ROOT / "benches"))
    from plain_mpr import plain_mpr

    graph = networkx.random_geometric_graph(200, 0.15, seed=1)
    assert relaykit.select(graph) == plain_mpr({node: set(graph[node]) for node in graph})
    # From few nodes within two hops to more than the quick way holds.
    dense = networkx.barabasi_albert_graph(400, 4, seed=1)
    assert relaykit.select(dense) == plain_mpr({node: set(dense[node]) for node in dense})
    networkx.write_edgelist(graph, "edges.txt")
    expected = document("select", "edges.txt", mpr_coverage=2)["relays"]
    assert relaykit.select("edges.txt", mpr_coverage=2) == expected


@pytest.mark.parametrize(
    "graph, cause",
    [
        (networkx.DiGraph([(1, 2)]), "links are symmetric"),
        ({"ab": "cd"}, "must be a list or set"),
        (pandas.DataFrame([(0.5, 1, 2)]), "has two columns"),
        (["ab"], "an edge is two nodes"),
        (numpy.ones((3, 3)), "may be a matrix"),
        ([[0, 1, 1], [1, 0, 0], [1, 0, 0]], "may be a matrix"),
    ],
)
def test_a_graph_that_could_be_misread_is_refused(graph, cause):
    with pytest.raises(Error, match=cause):
        relaykit.select(graph)


def test_a_trace_gives_positions_a_graph_a_table_and_a_run():
    Path("road.txt").write_text("0 007 0 0\n0 b 100 0\n10 007 100 0\n10 b 400 0\n")
    trace = Trace.open("road.txt", columns="time,id,x,y")
    assert (trace.ids, trace.start, trace.end) == (["007", "b"], 0, 10)
    assert trace.at(5)["b"] == relaykit.Motion(250, 0, 30, 90)
    assert trace.graph(5, 200) == {"007": ["b"], "b": ["007"]} and trace.graph(6, 200)["b"] == []
    assert list(trace.to_pandas()["id"]) == ["007", "b"] * 2
    assert relaykit.run(trace=trace).metrics["nodes"] == 2
    assert relaykit.connection_time(*trace.at(0).values(), 200) == pytest.approx(5)
    with pytest.raises(Error, match="own file"):
        trace.save_csv("road.txt")
    made = Trace.scenario("waypoint", nodes=7, stop=20)
    assert relaykit.run(trace=made).metrics["nodes"] == 7
